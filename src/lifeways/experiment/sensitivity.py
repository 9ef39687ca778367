"""Which parameters a model's results depend on."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.experiment.design import generator, latin_hypercube, parameter_sets
from lifeways.experiment.emulator import Emulator, held_out_error
from lifeways.experiment.ensemble import derived_seed
from lifeways.experiment.gauge import Gauge
from lifeways.experiment.runner import Progress, Runner, Simulator
from lifeways.experiment.sobol import indices_with_intervals, noise_variance, sobol_design
from lifeways.experiment.targets import read_targets
from lifeways.settings.experiments import Sensitivity
from lifeways.tables.read import Source

_DRAWS = 64
_RUNS_A_SEED = 4
_BLOCK = 64

# For one output: results by response, page and row; the variance of chance; the emulator's error.
_Responses = Iterator[tuple[np.ndarray, float, dict[str, Any]]]


@dataclass(frozen=True)
class SensitivityResult:
    """The outcome of `sensitivity`. The manual's page on experiments lists the tables' columns."""

    indices: pd.DataFrame
    """The `first` and `total` index for each `output` and `parameter`, with 95% intervals."""
    outputs: pd.DataFrame
    """Each output's mean and spread, the share of its variance that is chance, and the emulator's error."""

    def notes(self) -> list[str]:
        """Reasons to distrust the indices, a sentence each."""
        table = self.outputs.set_index("output")
        unknown = self.indices.set_index("output")["total_upper"].isna().groupby(level=0).any()
        doubts = {
            "The parameters have no effect that can be told from chance on {}.": unknown,
            "Chance makes over half of the variance of {}. Raise persons.": table["chance"] > 0.5,
        }
        if "r2" in table:
            text = "The emulator misses over a fifth of the variance of {}. Raise runs, or set log."
            doubts[text] = table["r2"] + table["chance"] < 0.8
        return [text.format(", ".join(bad.index[bad])) for text, bad in doubts.items() if bad.any()]

    def tables(self) -> dict[str, pd.DataFrame]:
        """All tables by name, with the `notes`."""
        notes = pd.DataFrame({"note": self.notes()}, dtype=str)
        return {"indices": self.indices, "outputs": self.outputs, "notes": notes}


def sensitivity(
    simulator: Simulator,
    outputs: Source,
    settings: Sensitivity,
    *,
    seed: int,
    workers: int = 1,
    store: Path | None = None,
    fingerprint: str = "",
    progress: Progress | None = None,
) -> SensitivityResult:
    """First-order and total Sobol indices of each output's mean over seeds.

    Args:
        simulator: Takes parameters by name and a seed, and returns a run's tables by name.
        outputs: What to watch: a table of targets that needs no values; see `read_targets`.
        settings: The parameters' ranges, the method and the effort. `Sensitivity.completed` fills in
            a study's defaults; `outputs` and `overrides` in it are the caller's.
        seed, workers, store, fingerprint, progress: As for `calibrate`.

    Returns:
        The indices with their intervals, and the part that chance plays.
    """
    if not settings.parameters:
        raise InputError("sensitivity.parameters: there is nothing to vary. Give a config key and its range.")
    table, ranges = read_targets(outputs, values=False), dict(sorted(settings.parameters.items()))
    design = sobol_design(settings.samples, len(ranges), generator(seed, "sobol"))
    direct = settings.method == "direct"
    points, seeds = _direct_runs(design, seed) if direct else _training_runs(settings.runs, len(ranges), seed)
    with Runner(
        simulator,
        Gauge(table),
        workers=workers,
        store=store,
        fingerprint=fingerprint,
        progress=progress,
        expected=len(points),
    ) as runner:
        simulated = runner.run(parameter_sets(points, ranges), seeds).T
        results = np.array([_logarithm(output) for output in simulated]) if settings.log else simulated
        responses = _observed(results, design) if direct else _emulated(results, points, design, seed)
        indices, summaries = [], []
        for name, values, result, (response, noise, error) in zip(
            table["target"], simulated, results, responses, strict=True
        ):
            found = indices_with_intervals(response, generator(seed, "bootstrap"))
            indices.append(pd.DataFrame({"output": name, "parameter": list(ranges), **found}))
            chance = min(noise / result.var(), 1.0) if np.ptp(result) else np.nan
            summary = {"runs": len(points), "mean": values.mean(), "sd": values.std(), "chance": chance}
            summaries.append({"output": name, **summary, **error})
    return SensitivityResult(pd.concat(indices, ignore_index=True), pd.DataFrame(summaries))


def _direct_runs(design: np.ndarray, seed: int) -> tuple[np.ndarray, list[int]]:
    pages, rows, dimensions = design.shape
    seeds = [derived_seed(seed, "sobol", row, page in (1, 2)) for page in range(pages) for row in range(rows)]
    return design.reshape(-1, dimensions), seeds


def _training_runs(runs: int, dimensions: int, seed: int) -> tuple[np.ndarray, list[int]]:
    """Latin hypercubes of a fixed size, so that more runs extend the stored ones."""
    blocks = [
        latin_hypercube(_BLOCK, dimensions, generator(seed, "training", at)) for at in range(0, runs, _BLOCK)
    ]
    return np.vstack(blocks)[:runs], [
        derived_seed(seed, "training", run // _RUNS_A_SEED) for run in range(runs)
    ]


def _logarithm(values: np.ndarray) -> np.ndarray:
    """Zero counts as half of the smallest result above it."""
    floor = values[values > 0].min() / 2 if (values > 0).any() else 1.0
    return np.log(np.maximum(values, floor))


def _observed(results: np.ndarray, design: np.ndarray) -> _Responses:
    for result in results.reshape(-1, *design.shape[:2]):
        yield result[None], noise_variance(result), {}


def _emulated(results: np.ndarray, points: np.ndarray, design: np.ndarray, seed: int) -> _Responses:
    held_out = np.arange(len(points)) >= 0.8 * len(points)
    for result in results:
        emulator = Emulator(points, result, np.zeros(len(points)), held_out)
        drawn = emulator.draw(design.reshape(-1, points.shape[1]), _DRAWS, generator(seed, "draws"))
        if not np.ptp(result):
            drawn[:] = 0.0  # The draws of a constant differ by rounding, which has no indices.
        error = held_out_error(result[held_out], *emulator.check, np.array(emulator.noise))
        scalars = {name: np.asarray(value).item() for name, value in error.items()}
        yield drawn.reshape(_DRAWS, *design.shape[:2]), emulator.noise, scalars
