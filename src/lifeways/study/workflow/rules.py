"""What the Snakefile needs to know of a study. It imports nothing heavy, as each start pays for it."""

import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from lifeways._errors import InputError
from lifeways.study import room
from lifeways.study.config import BASELINE, RESULTS
from lifeways.study.config.experiments import EXPERIMENTS
from lifeways.study.config.slices import PER_REPLICATE, as_json, digest, file_names
from lifeways.study.installation import code_hash, put_command_on_path
from lifeways.study.storage import life_courses
from lifeways.study.storage.collect import CORE_TABLES
from lifeways.study.storage.forecast import forecast_files
from lifeways.study.storage.layout import PROVENANCE, batch_name, parse_batch
from lifeways.study.workflow import resources
from lifeways.study.workflow.console import Console, Task
from lifeways.study.workflow.dependencies import Jobs
from lifeways.study.workflow.lock import claim_study
from lifeways.study.workflow.run_command import only_looks, shell_words, unpacked
from lifeways.tables.hashing import file_hashes

_LARGEST_HASHED = 100_000_000  # bytes; each start of Snakemake reads the files
_STEP_OF = {"draw_life_courses": "lifecourses", "simulate_batch": "simulate"}
_SECONDS_TO_ADD_UP = 0.05  # for each district
_TASKS = {  # what the console calls a rule, and its usual seconds besides any runs
    "compile_kernels": ("compiling", 0.0),
    "estimate_rates": ("estimating rates", 4.0),
    "align_rates": ("aligning rates", 8.0),
    "draw_life_courses": ("drawing life courses", 2.0),
    "simulate_batch": ("simulating", 2.0),
    "collect_tables": ("collecting", 3.0),
    "report": ("writing the report", 14.0),
}


@contextmanager
def refusing() -> Iterator[None]:
    """Snakemake would show a traceback for any exception but this one."""
    try:
        yield
    except InputError as error:
        sys.exit(str(error))


@cache
def _contents(name: str) -> str:
    status = os.stat(name)
    if status.st_size > _LARGEST_HASHED:
        return f"{status.st_size} bytes at {status.st_mtime_ns}"
    return file_hashes([name]).popitem()[1][:16]


def _names(paths: Iterable[Path]) -> list[str]:
    return [path.as_posix() for path in paths]


class Plan:
    """The files that the targets ask for."""

    def __init__(self, workflow: Any) -> None:
        self.workflow, settings = workflow, workflow.config_settings
        with refusing():
            arguments = unpacked(settings.configfiles, settings.config_args)
            self.jobs, self.words = Jobs(*arguments), shell_words(*arguments)
            if workflow.is_main_process and not (workflow.output_settings.dryrun or only_looks(sys.argv)):
                claim_study()
        self.layout, self.study = self.jobs.layout, self.jobs.layout.study
        self.scenarios, self.experiments = list(self.study.configs), EXPERIMENTS
        self.kernels = (RESULTS / f".compiled-{self.study.baseline.model}").as_posix()
        self.tables = _names(RESULTS / name / table for name in self.scenarios for table in CORE_TABLES)
        self.forecast = _names(forecast_files(self.study))
        self.unit = "replicates" if self.layout.districts == 1 else "districts"  # of a batch
        put_command_on_path()
        if workflow.is_main_process:
            for listing in map(Path, self.life_courses()):
                if life_courses.edits(listing) is None:  # a file of the batch is gone, so the batch is
                    with suppress(OSError):
                        listing.unlink()

    @property
    def cluster(self) -> bool:
        """A dry run hides its executor, so the flag is looked for too."""
        return not self.workflow.local_exec or self.workflow.remote_exec or "--slurm" in sys.argv

    def begin(self) -> None:
        """Before the first job. A login node's memory says nothing about a cluster's."""
        due = list(self.workflow.dag.needrun_jobs())
        batches = [
            room.Job(_STEP_OF[job.name], job.wildcards.scenario, self.batch(job.wildcards))
            for job in due
            if job.name in _STEP_OF
        ]
        with refusing():
            for scenario in () if self.cluster else dict.fromkeys(job.scenario for job in batches):
                room.require_memory(self.layout, scenario)
            room.require_disk(self.layout, batches)
        for console in logging.getLogger("snakemake.logging").filters:
            if isinstance(console, Console):
                console.follow({job.jobid: self._task(job) for job in due if job.log})

    def _task(self, job: Any) -> Task:
        baseline, experiment = self.study.baseline, job.wildcards.get("experiment") or job.name
        label, seconds = _TASKS.get(job.name, (experiment, 0.0))
        if job.name in _STEP_OF:
            batch = (job.wildcards.scenario, self.batch(job.wildcards))
            seconds += resources.usual_seconds(self.layout, _STEP_OF[job.name], *batch)
        elif job.name == "collect_tables" and self.layout.districts > 1:
            seconds += _SECONDS_TO_ADD_UP * len(self.layout.all_parts) * len(self.study.configs)
        elif job.name not in _TASKS:
            seconds = sum(EXPERIMENTS[label].rounds(baseline)) * EXPERIMENTS[label].task_seconds(baseline)
        return Task(label, seconds, Path(job.log[0]))

    def batch(self, wildcards: Any) -> range:
        return parse_batch(wildcards.batch, len(self.layout.all_parts))

    def stage_one(self) -> list[str]:
        """The folders of `estimate` and `align`."""
        folders = (self.layout.shared_folders(name).values() for name in self.scenarios)
        return sorted({name for each in folders for name in _names(each)})

    def life_courses(self) -> list[str]:
        return _names(
            life_courses.listing(self.layout.folder(name, "lifecourses"), batch)
            for name in self.layout.owners("lifecourses")
            for batch in self.layout.batches(name)
        )

    def simulated(self) -> list[str]:
        return _names(
            self.layout.folder(name, "simulate") / batch_name(batch)
            for name in self.scenarios
            for batch in self.layout.batches(name)
        )

    def experiments_asked_for(self) -> list[str]:
        """A report waits for these, and never starts an experiment for its own sake."""
        asked = (each for step, each in EXPERIMENTS.items() if step in self.workflow.dag_settings.targets)
        return _names(RESULTS / experiment.key / PROVENANCE for experiment in asked)


class Step:
    """A rule's inputs, params and resources, as functions of its wildcards."""

    def __init__(self, plan: Plan, name: str = "") -> None:
        self._plan, self._layout, self._baseline, self._name = plan, plan.layout, plan.study.baseline, name

    def data(self, wildcards: Any) -> list[str]:
        """Snakemake would take {v2} for a wildcard and <b> for a variable. `config` watches those files."""
        return [name for name in file_names(self._slice(wildcards)) if not re.search(r"[{}<>]", name)]

    def earlier_steps(self, wildcards: Any) -> list[str]:
        return _names(self._layout.shared_folders(self._scenario(wildcards), self._name).values())

    def life_courses(self, wildcards: Any) -> list[str]:
        if "lifecourses" not in self._layout.steps:
            return []
        owner = self._layout.owner(wildcards.scenario, "lifecourses")
        folder = self._layout.folder(owner, "lifecourses")
        batches = self._layout.batches_with(owner, self._plan.batch(wildcards))
        return _names(life_courses.listing(folder, batch) for batch in batches)

    def replayed(self, wildcards: Any) -> list[str]:
        return _names(self._layout.replayed_batches(wildcards.scenario, self._plan.batch(wildcards)))

    def config(self, wildcards: Any) -> str:
        """With the files' contents: Snakemake misses a replacement whose date is older, as unzip leaves."""
        values = self._slice(wildcards)
        return as_json({"config": values, "files": {name: _contents(name) for name in file_names(values)}})

    def code(self, wildcards: Any) -> str:
        return code_hash(self._baseline.model, self._step(wildcards))

    def edits(self, wildcards: Any) -> str:
        """The life courses that differ from those drawn. Snakemake asks again just before the job runs."""
        found = (life_courses.edits(Path(name)) or {} for name in self.life_courses(wildcards))
        own = {part.name for part in self._layout.parts(self._plan.batch(wildcards))}
        return as_json({name: files for each in found for name, files in each.items() if name in own})

    def overrides(self, wildcards: Any, output: Any) -> list[str]:
        """The user's --config and --configfile, and a guard against a config that Snakemake has not seen.

        Snakemake tracks no param whose function takes `output`, so these outdate nothing.
        """
        guard = [] if self._name == "report" else ["--expect", digest(self._slice(wildcards))]
        return [*guard, *self._plan.words]

    def threads(self, wildcards: Any) -> int:
        return 1 if self._plan.cluster else resources.cores_held(self._cores(), self._mb(wildcards))

    def mem_mb(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self._mb(wildcards) * attempt

    def runtime(self, wildcards: Any, threads: int, attempt: int) -> int:
        seconds = self._plan.study.configs[self._scenario(wildcards)].seconds()
        if self._name in PER_REPLICATE:
            seconds = self._layout.seconds(wildcards.scenario, self._plan.batch(wildcards))
        elif self._name == "report":
            seconds += self._baseline.replicates * len(self._plan.scenarios)
        return resources.minutes(seconds) * attempt

    def _mb(self, wildcards: Any) -> int:
        if self._name in resources.FIXED_MB:
            return resources.FIXED_MB[self._name]
        run = self._layout.memory_mb(self._scenario(wildcards)) + resources.LIBRARY_MB.get(self._name, 0)
        if self._name == "report":  # of the files that it names, it opens only the targets
            return run
        return run + resources.reading_mb(file_names(self._slice(wildcards)))

    def _cores(self) -> int:
        return self._plan.workflow.resource_settings.cores or 1

    def _slice(self, wildcards: Any) -> dict[str, Any]:
        return self._plan.jobs.slice(self._step(wildcards), self._scenario(wildcards))

    def _step(self, wildcards: Any) -> str:
        return self._name or wildcards.experiment

    def _scenario(self, wildcards: Any) -> str:
        return wildcards.get("scenario") or BASELINE
