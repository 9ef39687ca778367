"""A batch of one scenario's runs, from the stored stage 1 to the job's folder."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lifeways._errors import InputError
from lifeways.models.interface import NO_BRANCHING, Progress
from lifeways.study.config import BASELINE
from lifeways.study.config.slices import digest
from lifeways.study.parts import Part
from lifeways.study.simulator import simulate
from lifeways.study.storage.branches import Branches
from lifeways.study.storage.collect import link
from lifeways.study.storage.folders import ReplicateOutput, read_folder, read_provenance
from lifeways.study.storage.layout import FINISHED, Layout, batch_name
from lifeways.study.workflow.model_steps import basis, provenance, stamp_of, stored_simulator
from lifeways.study.workflow.progress import Bar
from lifeways.tables.hashing import file_hash, file_hashes
from lifeways.tables.write import atomic, read_result


def run_simulate(layout: Layout, scenario: str, batch: range) -> None:
    runs, parts, finished = _Runs(layout, scenario), layout.parts(batch), []
    followers = [_Runs(layout, name) for name in layout.followers(scenario)]
    bar = Bar(f"simulating {scenario} {batch_name(batch)}")

    def progress(done: int) -> Progress:
        return lambda share: bar((done + share) / len(parts))

    with atomic(layout.folder(scenario, "simulate") / batch_name(batch)) as partial:
        partial.mkdir()
        for done, (number, part) in enumerate(zip(batch, parts, strict=True)):
            baseline = next(iter(layout.replayed_batches(scenario, range(number, number + 1))), None)
            if layout.districts == 1:
                runs.prepared(part, baseline)[1](partial, progress(done))
            else:
                finished.append(own := runs.finished(part, baseline, progress(done)))
                for file in own.glob("*/*.parquet"):
                    link(file, partial / file.relative_to(own))
                _branch_off(followers, part, own)
            bar((done + 1) / len(parts))
    for folder in finished:
        shutil.rmtree(folder)


def _branch_off(followers: list["_Runs"], part: Part, baseline: Path) -> None:
    """The states of a whole country would fill the disk, so a district's are used at once."""
    if followers and Branches.are_saved(part):
        for runs in followers:
            runs.finished(part, baseline, lambda _: None)
        Branches.discard(part)


class _Runs:
    """One scenario's. `baseline` is the folder with the tables that it replays, if any."""

    def __init__(self, layout: Layout, scenario: str) -> None:
        self._layout, self._scenario, self._simulator = layout, scenario, stored_simulator(layout, scenario)
        self._stamp, self._basis = (
            provenance(layout, scenario, "simulate"),
            basis(layout, scenario, "simulate"),
        )

    def finished(self, part: Part, baseline: Path | None, progress: Progress) -> Path:
        """The folder of a district's tables. It outlives a killed job, and is then not made again."""
        made_from, write = self.prepared(part, baseline)
        if not (folder := FINISHED / self._scenario / f"{part.name}-{made_from}").is_dir():
            with atomic(folder) as partial:
                partial.mkdir()
                write(partial, progress)
        return folder

    def prepared(self, part: Part, baseline: Path | None) -> tuple[str, Callable[[Path, Progress], None]]:
        """A digest of all that the run depends on, and a function that writes it to a folder."""
        layout, config = self._layout, self._layout.config(self._scenario, part.replicate)
        stamp: dict[str, Any] = stamp_of(self._stamp, config, part)
        lives = (
            layout.folder(self._scenario, "lifecourses") / part.name
            if "lifecourses" in layout.steps
            else None
        )
        if lives:
            drawn_from = read_provenance(lives)["inputs"]
            stamp["inputs"] = stamp["inputs"] | drawn_from | file_hashes(sorted(lives.glob("[!.]*.parquet")))
        if replayed := self._replayed_files(part, baseline):
            stamp["replays"] = list(replayed)

        def write(folder: Path, progress: Progress) -> None:
            given = self._simulator.shared(config) | (read_folder(lives) if lives else {})
            given |= {name: read_result(file).drop(columns="replicate") for name, file in replayed.items()}
            output = ReplicateOutput(folder, part, stamp)
            branches = Branches(layout, self._scenario, part, [self._basis, stamp["inputs"]])
            with branches.used_by(output, baseline) as branching:
                seed = stamp["replicate_seed"]
                simulate(config, given, seed, part.district, output, progress, branching or NO_BRANCHING)

        return digest([stamp, self._basis, [file_hash(file) for file in replayed.values()]]), write

    def _replayed_files(self, part: Part, baseline: Path | None) -> dict[str, Path]:
        names = self._layout.study.replays(self._scenario)
        files = {name: part.file(baseline / name) for name in names} if baseline else {}
        for file in files.values():
            if not file.is_file():
                raise InputError(
                    f"{file} is missing, and {self._scenario} replays it. Simulate the {BASELINE} first, "
                    f"after deleting {file.parents[1]} if it is there."
                )
        return files
