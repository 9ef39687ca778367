"""The cores, memory and time that jobs ask for, and the number of jobs that share an experiment."""

import math
import os
from collections.abc import Iterable

from lifeways.study import machine
from lifeways.study.config import BASELINE
from lifeways.study.config.experiments import Experiment
from lifeways.study.storage.layout import SECONDS_A_JOB, Layout

FIXED_MB = {"compile": 2000, "collect": 1000}
LIBRARY_MB = {"estimate": 1000, "align": 1000, "report": 1500}
CLUSTER_WORKERS = 8  # of the job that finishes an experiment
DESIGN_MB, DESIGN_SECONDS = 1500, 600  # for fitting an emulator
_MOST_SHARES = 64
_SLACK_MINUTES = 10  # start-up, and compiling again on a node with another processor
# The peak of reading a table, over its size on disk. docs/clusters.md has the measurements.
_PLAIN, _PACKED = 20, 60
_PACKED_STARTS = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK\x03\x04", b"PAR1", b"ARROW1", b"$FL3")


def reading_mb(files: Iterable[str]) -> int:
    total = 0
    for name in files:
        with open(name, "rb") as file:
            total += os.path.getsize(name) * (_PACKED if file.read(8).startswith(_PACKED_STARTS) else _PLAIN)
    return total >> 20


def minutes(seconds: float) -> int:
    return _SLACK_MINUTES + math.ceil(2 * seconds / 60)


def usual_seconds(layout: Layout, step: str, scenario: str, batch: range) -> float:
    """For the progress of the whole. A scenario that branches runs only its last years."""

    def run(name: str) -> float:
        config = layout.study.configs[name]
        years = config.end + 1 - (layout.branch_year(name) or config.start)
        return config.seconds() / layout.districts * years / (config.end + 1 - config.start)

    if step == "lifecourses":
        return 0.1 * len(batch) * run(scenario)
    if scenario in layout.followers(BASELINE):
        return 0.0
    return 0.4 * len(batch) * sum(map(run, [scenario, *layout.followers(scenario)]))


def cores_held(cores: int, needed_mb: int) -> int:
    """On one machine, a job that needs more than a core's share of the memory keeps other cores idle."""
    return max(1, min(cores, math.ceil(cores * needed_mb / machine.memory_mb())))


def workers_that_fit(cores: int, each_mb: int) -> int:
    return max(1, min(cores, machine.memory_mb() // each_mb))


def shares(layout: Layout, experiment: Experiment, *, cluster: bool) -> list[int]:
    """The jobs in each round. No rounds at all where one job is to do everything."""
    config, asked = layout.study.baseline, layout.study.workflow.experiment_jobs
    seconds, counts = experiment.task_seconds(config), []
    for tasks in experiment.rounds(config):
        worthwhile = min(_MOST_SHARES, math.ceil(tasks * seconds / SECONDS_A_JOB)) if cluster else 1
        counts.append(min(tasks, asked or worthwhile))
    # Rounds wait in the queue, which pays only with more cores than the one job would have.
    return counts if max(counts) > (1 if asked else CLUSTER_WORKERS) else []
