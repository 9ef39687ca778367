"""Whether a study's jobs fit the memory and the disk, asked before they start."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lifeways._errors import InputError
from lifeways.settings.study import StudyConfig
from lifeways.study import machine
from lifeways.study.config import RESULTS
from lifeways.study.config.slices import PER_REPLICATE
from lifeways.study.storage.layout import FINISHED, Layout, batch_name

_WORTH_DIVIDING = 150_000  # persons


class Job(NamedTuple):
    step: str  # `lifecourses` or `simulate`
    scenario: str
    batch: range


def all_jobs(layout: Layout) -> list[Job]:
    owners = ((step, name) for step in PER_REPLICATE for name in layout.owners(step))
    return [Job(step, name, batch) for step, name in owners for batch in layout.batches(name)]


def require_memory(layout: Layout, scenario: str) -> None:
    require_memory_for(layout.study.configs[scenario], layout.memory_mb(scenario), f" of {scenario}")


def require_memory_for(config: StudyConfig, needed_mb: int, whose: str = "") -> None:
    if config._district_count() > 1:
        could_fit = config.model_copy(update={"persons": 0}).memory_mb() < machine.memory_mb()
        remedy = "Raise `districts`" if could_fit else "Even a small one would not fit. Use a larger machine"
        machine.require_memory(needed_mb, f"One district{whose}", remedy)
    elif "districts" in type(config).model_fields and config.persons > _WORTH_DIVIDING:
        machine.require_memory(needed_mb, f"One replicate{whose}", "Set `districts: auto`")
    else:
        machine.require_memory(needed_mb, f"One replicate{whose}")


def require_disk(layout: Layout, jobs: Sequence[Job]) -> None:
    """What these jobs replace counts as free. The data are read only if a generous guess does not fit."""
    free = machine.free_disk_mb(RESULTS)
    if _written_mb(layout, jobs, closely=False) <= free:
        return
    free += sum(
        _size_mb(folder) for folder in [FINISHED, *(f for job in jobs for f in _folders(layout, job))]
    )
    if (needed := _written_mb(layout, jobs, closely=True)) <= free:
        return
    remedy, kept = "Lower persons or replicates, or drop scenarios", layout.study.baseline.histories
    for fewer in (False, "first") if kept else ():
        if (less := _written_mb(layout, jobs, closely=True, histories=fewer)) <= free:
            remedy = f"Set histories={str(fewer).lower()}, which leaves about {less:,.0f} MB"
    raise InputError(
        f"The results would take about {needed:,.0f} MB, and the disk has room for {free:,.0f} MB. {remedy}. "
        "LIFEWAYS_DISK_MB overrides the limit."
    )


def _written_mb(layout: Layout, jobs: Sequence[Job], *, closely: bool, **other: object) -> float:
    sizes: dict[tuple[str, str, bool], float] = {}
    total = 0.0
    for step, scenario, batch in jobs:
        in_first = len(range(batch.start, min(batch.stop, layout.districts + 1)))
        for is_first, count in ((True, in_first), (False, len(batch) - in_first)):
            if (key := (step, scenario, is_first)) not in sizes:
                config = layout.study.configs[scenario].model_copy(update=other)._in_replicate(2 - is_first)
                sizes[key] = config._disk_mb(step, closely=closely) / layout.districts
            total += count * sizes[key]
    return total


def _folders(layout: Layout, job: Job) -> list[Path]:
    folder = layout.folder(job.scenario, job.step)
    if job.step == "simulate":
        return [folder / batch_name(job.batch)]
    return [folder / part.name for part in layout.parts(job.batch)]


def _size_mb(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*.parquet")) / 2**20
