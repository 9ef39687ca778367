"""A model's steps in memory."""

import uuid
from collections import OrderedDict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from lifeways._errors import InputError, suggest
from lifeways.experiment.ensemble import replicate_seed
from lifeways.models.districts import WHOLE, District
from lifeways.models.interface import (
    NO_BRANCHING,
    Branching,
    InMemory,
    Output,
    Progress,
    Tables,
    load_divisible,
    load_model,
)
from lifeways.settings.study import StudyConfig
from lifeways.study.config.keys import overridden
from lifeways.study.config.parameter_rows import replicate_configs, variant_of
from lifeways.study.config.slices import PER_REPLICATE, lineage, restricted, steps_before, steps_of
from lifeways.study.joining import as_one, given_to, held_mb
from lifeways.study.machine import MEMO_MB, require_memory
from lifeways.study.storage.folders import read_folder

# Kept by the process, not the simulator, which is pickled anew for each task that a worker gets.
_memo: OrderedDict[tuple[Any, ...], tuple[Tables, int]] = OrderedDict()


class Simulator:
    """Parameters and a seed in, tables out. Stage 1 is redone only where the parameters reach it."""

    def __init__(self, config: StudyConfig, stored: Mapping[str, Path] | None = None) -> None:
        """`stored` has the folders of steps that were already run, by their lineage."""
        self.config = config
        self._stored = dict(stored or {})
        self._identity = uuid.uuid4()  # the files behind equal configs may differ between simulators

    def __call__(self, parameters: Mapping[str, Any], seed: int) -> Tables:
        config = overridden(self.config, {**parameters, "histories": False})
        return as_one(config, seed, lambda district: self.compute(config, "simulate", seed, district))

    def compute(
        self,
        config: StudyConfig,
        step: str,
        seed: int = 0,
        district: District = WHOLE,
        more: Tables | None = None,
    ) -> Tables:
        """`more` is given to the step beside the tables of the earlier ones."""
        given: Tables = {}
        for earlier in steps_before(config, step):
            given |= self.tables(config, earlier, seed, district)
        return _call(config, step, given | (more or {}), seed, district)

    def replicate(self, config: StudyConfig, number: int) -> Tables:
        """The tables of `simulate`. `config` already has its row of `uncertainty.parameters`."""
        seed = replicate_seed(config.seed, number)
        return as_one(
            config, seed, lambda own: self.compute(config, "simulate", seed, own, self.replayed(number, own))
        )

    def replayed(self, number: int, district: District) -> Tables:
        """What a scenario takes from that run of its baseline, which is made for the purpose."""
        if (baseline := self.config._baseline) is None or not (names := self.config.replays(baseline)):
            return {}
        config = variant_of(baseline.model_copy(update={"histories": False}), number)
        tables = self.compute(config, "simulate", replicate_seed(config.seed, number), district)
        return {name: tables[name] for name in names}

    def shared(self, config: StudyConfig) -> Tables:
        """The tables of the steps that all replicates share."""
        steps = [step for step in steps_of(config) if step not in PER_REPLICATE]
        return {name: table for step in steps for name, table in self.tables(config, step).items()}

    def tables(self, config: StudyConfig, step: str, seed: int = 0, district: District = WHOLE) -> Tables:
        """`compute`, remembered."""
        made_from = lineage(config, step)
        key = (self._identity, made_from, (seed, district) if step in PER_REPLICATE else None)
        if key not in _memo:
            folder = self._stored.get(made_from)
            tables = read_folder(folder) if folder else self.compute(config, step, seed, district)
            _remember(key, tables)
        _memo.move_to_end(key)
        return {name: table.copy(deep=False) for name, table in _memo[key][0].items()}


def _remember(key: tuple[Any, ...], tables: Tables) -> None:
    """The latest of each of the three stage 1 steps stays, however large."""
    _memo[key] = tables, sum(map(_size, tables.values()))
    held = sum(size for _, size in _memo.values())
    while len(_memo) > 3 and (len(_memo) > 256 or held > MEMO_MB << 20):
        held -= _memo.popitem(last=False)[1][1]


def _size(table: pd.DataFrame) -> int:
    """In bytes, roughly. Measuring each column would take longer than a small run."""
    return len(table) * sum(68 if kind.name in ("object", "str", "string") else 8 for kind in table.dtypes)


def _call(config: StudyConfig, step: str, given: Tables, seed: int, district: District = WHOLE) -> Tables:
    model, part = load_model(config.model), restricted(config, step)
    if step == "estimate":
        return model.estimate(part)
    if step == "align":
        return model.align(part, given)
    if step == "simulate":
        simulate(config, given, seed, district, output := InMemory())
        return output.tables()
    if district == WHOLE:
        return model.lifecourses(part, given, seed)
    return load_divisible(config.model).lifecourses(part, given, seed, district)


def simulate(
    config: StudyConfig,
    given: Tables,
    seed: int,
    district: District,
    output: Output,
    progress: Progress = lambda share: None,
    branching: Branching = NO_BRANCHING,
) -> None:
    """One replicate or district, of any model."""
    run = (restricted(config, "simulate"), given, seed, output, progress)
    if district != WHOLE:
        load_divisible(config.model).branch(*run, branching, district)
    elif branching is not NO_BRANCHING:
        load_model(config.model).branch(*run, branching)
    else:
        load_model(config.model).simulate(*run)


def run_step(config: StudyConfig, step: str, *, given: Tables | None = None, replicate: int = 1) -> Tables:
    """Run one step of a study in memory. Nothing is written.

    Args:
        config: From `load_config`.
        step: `estimate`, `align`, `lifecourses` or `simulate`. Only the linked model has all four.
        given: The tables of all earlier steps, by name, perhaps edited. They are computed if left out,
            and so are those that a scenario replays from its baseline.
        replicate: Which replicate, from 1. It has the draws that it has in the workflow.

    Returns:
        The step's own tables, by name.
    """
    if step not in steps_of(config):
        raise InputError(f"The {config.model} model has no step '{step}'. {suggest(step, steps_of(config))}")
    if replicate < 1:
        raise InputError(f"replicate is {replicate}. Count replicates from 1.")
    simulator = Simulator(config)
    if step not in PER_REPLICATE:
        return simulator.compute(config, step) if given is None else _call(config, step, dict(given), 0)
    config = variant_of(config, replicate)
    require_memory(held_mb(config, step), "One replicate")
    seed, baseline = replicate_seed(config.seed, replicate), simulator.config._baseline
    replays = simulator.config.replays(baseline) if baseline and step == "simulate" else ()

    def run(district: District) -> Tables:
        replayed = {} if (given or {}).keys() >= set(replays) else simulator.replayed(replicate, district)
        if given is None:
            return simulator.compute(config, step, seed, district, replayed)
        return _call(config, step, replayed | given_to(district, given), seed, district)

    return as_one(config, seed, run, step)


def run_study(config: StudyConfig) -> Tables:
    """Run all steps and replicates of one scenario in memory, on one core. Nothing is written.

    Args:
        config: From `load_config`. A scenario that replays its baseline runs that too.

    Returns:
        The tables that the workflow writes to `results/<scenario>/`, by name.
    """
    simulator, variants, gathered = Simulator(config), replicate_configs(config), InMemory()
    require_memory(max(held_mb(variant, "simulate") for variant in variants), "One replicate")
    for replicate in range(1, config.replicates + 1):
        variant = variants[(replicate - 1) % len(variants)]._in_replicate(replicate)
        for name, table in simulator.replicate(variant, replicate).items():
            table.insert(0, "replicate", pd.Series(replicate, table.index, "int32"))
            gathered.write(name, table)
    return gathered.tables()
