"""Which step of which scenario lives where under `results/`, and what it depends on."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lifeways._errors import InputError, Problems
from lifeways.settings.study import StudyConfig
from lifeways.study.config import BASELINE, RESULTS, Study
from lifeways.study.config.parameter_rows import check_rows, replicate_configs
from lifeways.study.config.slices import (
    PER_REPLICATE,
    data_files,
    digest,
    file_names,
    lineage,
    step_slice,
    steps_before,
    steps_of,
)
from lifeways.study.parts import Part

PROVENANCE = "provenance.json"
INDEX = RESULTS / "study.json"
STORE = RESULTS / ".runs"  # no rule's output, so that Snakemake never deletes it
ROUNDS = RESULTS / ".rounds"
BRANCHES = RESULTS / ".branches"
FINISHED = RESULTS / ".districts"  # those of jobs that have not ended, or not yet begun
_MOST_BATCHES, _MOST_DISTRICT_BATCHES = 24, 128
SECONDS_A_JOB = 60  # long enough to hide a job's start-up


def missing_files(configs: Sequence[Any]) -> list[str]:
    named = {name: key for config in configs for key, name in data_files(config)}
    return [
        f"{key}: there is no file '{name}'. Give its path from the study folder."
        for name, key in named.items()
        if not Path(name).is_file()
    ]


def batch_name(replicates: range) -> str:
    return f"{replicates[0]}-{replicates[-1]}"


def parse_batch(name: str, count: int, unit: str = "replicates") -> range:
    first, _, last = name.partition("-")
    if not (first.isdecimal() and (last or first).isdecimal() and 1 <= int(first) <= int(last or first)):
        raise InputError(f"--{unit} {name}: write one number or a range, such as 1-4.")
    if int(last or first) > count:
        raise InputError(f"--{unit} {name}: the study has {count}. Raise `{unit}` in the config.")
    return range(int(first), int(last or first) + 1)


class Layout:
    """A batch is a range of replicates, or of their districts, which are numbered on through them."""

    def __init__(self, study: Study) -> None:
        Problems(missing_files(list(study.configs.values()))).raise_any()
        check_rows(study)
        self.study = study
        self.steps = steps_of(study.baseline)
        self.districts = study.baseline._district_count()
        self.all_parts = range(1, study.baseline.replicates * self.districts + 1)
        self._variants = {name: replicate_configs(config) for name, config in study.configs.items()}
        self._slices = {
            (name, step): self._slice(name, step) for name in study.configs for step in self.steps
        }

    def _slice(self, scenario: str, step: str) -> dict[str, Any]:
        config = self.study.configs[scenario]
        values = step_slice(config, step)
        if step in PER_REPLICATE and config.uncertainty.parameters:
            varied = [lineage(variant, step) for variant in self._variants[scenario]]
            if set(varied) != {lineage(config, step)}:
                values["parameter_rows"] = {"file": config.uncertainty.parameters, "digest": digest(varied)}
        return values

    def slice(self, scenario: str, step: str) -> dict[str, Any]:
        return self._slices[scenario, step]

    def data(self, scenario: str, step: str) -> list[str]:
        return file_names(self.slice(scenario, step))

    def config(self, scenario: str, replicate: int) -> StudyConfig:
        variants = self._variants[scenario]
        return variants[(replicate - 1) % len(variants)]._in_replicate(replicate)

    def parts(self, batch: range) -> list[Part]:
        return [Part.numbered(number, self.districts) for number in batch]

    def owner(self, scenario: str, step: str) -> str:
        """A scenario uses the baseline's stage 1 for as long as its slices are the same."""
        steps = [*steps_before(self.study.baseline, step), step]
        same = all(self.slice(scenario, each) == self.slice(BASELINE, each) for each in steps)
        return BASELINE if same and step != "simulate" else scenario

    def owners(self, step: str) -> list[str]:
        return [name for name in self.study.configs if step in self.steps and self.owner(name, step) == name]

    def folder(self, scenario: str, step: str) -> Path:
        return RESULTS / self.owner(scenario, step) / step

    def shared_folders(self, scenario: str, before: str = "simulate") -> dict[str, Path]:
        """Those of the earlier steps that all replicates share."""
        steps = steps_before(self.study.baseline, before)
        return {step: self.folder(scenario, step) for step in steps if step not in PER_REPLICATE}

    def batches(self, scenario: str = BASELINE) -> list[range]:
        """One a replicate where those are long, and never more than 24.

        The baseline has two at least, to use two cores. A short scenario runs beside the others, so it
        is one job. Its batches never split one of the baseline's, and no other scenario alters them.
        """
        return self.batches_with(scenario, self.all_parts)

    def _batch_size(self, scenario: str) -> int:
        count, seconds = len(self.all_parts), max(self.study.baseline.seconds() / self.districts, 1e-3)
        if self.study.workflow.batch_size:
            return self.study.workflow.batch_size
        if self.districts > 1:  # a power of two keeps a machine's cores busy to the end
            wanted = min(max(count * seconds / (4 * SECONDS_A_JOB), 2), _MOST_DISTRICT_BATCHES)
            return math.ceil(count / 2 ** math.ceil(math.log2(wanted)))
        if scenario != BASELINE and count * self.study.configs[scenario].seconds() <= SECONDS_A_JOB:
            return count
        size = max(min(math.ceil(count / 2), int(SECONDS_A_JOB / seconds)), math.ceil(count / _MOST_BATCHES))
        return math.ceil(count / math.ceil(count / size))  # even out the last batch

    def batches_with(self, scenario: str, parts: range) -> list[range]:
        """Those of a scenario's batches that hold these parts."""
        size = self._batch_size(scenario)
        firsts = range(parts.start - (parts.start - 1) % size, parts.stop, size)
        return [range(first, min(first + size, self.all_parts.stop)) for first in firsts]

    def replayed_batches(self, scenario: str, parts: range) -> list[Path]:
        """The baseline's folders from which these parts of a scenario take tables."""
        batches = self.batches_with(BASELINE, parts) if self.study.replays(scenario) else []
        return [self.folder(BASELINE, "simulate") / batch_name(batch) for batch in batches]

    def followers(self, scenario: str) -> list[str]:
        """The scenarios whose districts this one's jobs run too, each as soon as its own is done."""
        leads = scenario == BASELINE and self.districts > 1 and self.study.workflow.branch_mb
        return [name for name in self.study.configs if leads and self.branch_year(name)]

    def seconds(self, scenario: str, batch: range) -> float:
        """A generous guess at both stages of a batch, its followers included."""
        runs = [scenario, *self.followers(scenario)]
        return len(batch) * sum(self.study.configs[name].seconds() for name in runs) / self.districts

    def branch_year(self, scenario: str) -> int | None:
        """The year up to which a scenario would only repeat the baseline, if it can go on from there."""
        own, baseline = self.study.configs[scenario], self.study.baseline
        if not (
            own.BRANCHES and self.study.replays(scenario) and self.owner(scenario, "lifecourses") == BASELINE
        ):
            return None
        differing = [
            c for c in (*own.changes, *baseline.changes) if (c in own.changes) != (c in baseline.changes)
        ]
        year = min(map(own.first_year_of, differing), default=own.end + 1)
        same = lineage(own.before(year), "simulate") == lineage(baseline.before(year), "simulate")
        return year if same and own.start <= year <= own.end else None

    def branch_years(self) -> list[int]:
        return sorted({year for name in self.study.configs if (year := self.branch_year(name))})

    def memory_mb(self, scenario: str) -> int:
        return max(config.memory_mb() for config in self._variants[scenario])
