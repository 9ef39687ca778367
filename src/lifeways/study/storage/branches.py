"""A baseline's state on the day before a scenario departs from it, kept until the results are collected.

It is only a short cut. A scenario that finds no state made from its own inputs runs from the start.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from lifeways._errors import InputError
from lifeways.models.interface import Branching, State
from lifeways.study.config import BASELINE
from lifeways.study.config.slices import digest, lineage
from lifeways.study.parts import Part
from lifeways.study.storage.folders import ReplicateOutput
from lifeways.study.storage.layout import BRANCHES, Layout
from lifeways.tables.hashing import file_hash
from lifeways.tables.write import atomic


class Branches:
    """For one part of a scenario. `made_from` is all that it depends on besides its config."""

    def __init__(self, layout: Layout, scenario: str, part: Part, made_from: Any) -> None:
        self._layout, self._scenario, self._part, self._made_from = layout, scenario, part, made_from

    @staticmethod
    def are_saved(part: Part) -> bool:
        return any(BRANCHES.glob(f"{part.name}-*.json"))

    @staticmethod
    def discard(part: Part) -> None:
        for file in BRANCHES.glob(f"{part.name}-*"):
            file.unlink(missing_ok=True)

    @contextmanager
    def used_by(self, output: ReplicateOutput, baseline: Path | None) -> Iterator[Branching | None]:
        """It opens and closes the output, since a state goes with the finished files in `baseline`."""
        is_baseline, rows = self._scenario == BASELINE, {}
        years = self._layout.branch_years() if is_baseline else []
        if is_baseline:
            self.discard(self._part)

        def save(year: int, state: State) -> None:
            needed = sum(each.nbytes for each in state.values()) * len(years)
            study = self._layout.study
            held_at_once = study.baseline.replicates if self._layout.districts == 1 else 1
            if needed * held_at_once <= study.workflow.branch_mb << 20:
                with suppress(InputError):  # a full disk
                    with atomic(self._file(year, ".npz")) as partial:
                        np.savez(partial, **state)  # type: ignore[arg-type]
                    rows[year] = output.rows()

        with output:
            state = self._resume(output, baseline) if baseline else None
            yield Branching(state, years, save) if years or state else None
        for year, counts in rows.items():
            with atomic(self._file(year, ".json")) as partial:
                partial.write_text(json.dumps({"rows": counts, "files": self._hashes(output.folder, counts)}))

    def _resume(self, output: ReplicateOutput, batch: Path) -> State | None:
        """The baseline's state. The rows that it had written by then go to `output`."""
        year = self._layout.branch_year(self._scenario)
        if year is None or not self._layout.study.workflow.branch_mb:
            return None
        try:
            listed = json.loads(self._file(year, ".json").read_bytes())
            if listed["files"] != self._hashes(batch, listed["rows"]):
                return None
            with np.load(self._file(year, ".npz")) as saved:
                state = dict(saved)
        except (OSError, ValueError, EOFError, BadZipFile):
            return None
        for name, count in listed["rows"].items():
            output.copy(name, batch, count)
        return state

    def _hashes(self, batch: Path, written: Mapping[str, int]) -> dict[str, str]:
        study = self._layout.study
        names = {*written, *(name for scenario in study.configs for name in study.replays(scenario))}
        return {name: file_hash(self._part.file(batch / name)) for name in names}

    def _file(self, year: int, suffix: str) -> Path:
        config = self._layout.config(self._scenario, self._part.replicate).before(year)
        key = digest([lineage(config, "simulate"), self._made_from])
        return BRANCHES / f"{self._part.name}-{year}-{key}{suffix}"
