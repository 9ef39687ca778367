"""Gathering the batches' files into `results/<scenario>/<table>`."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from lifeways._errors import InputError
from lifeways._version import __version__
from lifeways.models.interface import STEPS
from lifeways.study.config import FORMAT, RESULTS
from lifeways.study.storage.forecast import write_forecast
from lifeways.study.storage.layout import BRANCHES, FINISHED, INDEX, Layout, batch_name
from lifeways.study.storage.life_courses import listing, listings
from lifeways.study.storage.trajectories import write_trajectories

CORE_TABLES = ("runs", "stocks", "flows")
_PART = re.compile(r"\d{6}(-\d{5})?\.parquet")


def collect(layout: Layout) -> None:
    """The index is written last: results are whole when it is there."""
    INDEX.unlink(missing_ok=True)
    tables = {scenario: _collect(layout, scenario) for scenario in layout.study.configs}
    write_forecast(layout)
    write_trajectories(layout)
    for folder in (BRANCHES, FINISHED):
        shutil.rmtree(folder, ignore_errors=True)
    index = {"format": FORMAT, "version": __version__, "model": layout.study.baseline.model, "tables": tables}
    if layout.districts > 1:
        index["districts"] = layout.districts
    partial = INDEX.with_name(f".partial-{INDEX.name}")
    partial.write_text(json.dumps(index, indent=1), encoding="utf-8")
    partial.replace(INDEX)


def _collect(layout: Layout, scenario: str) -> list[str]:
    folder = RESULTS / scenario
    batches = [folder / "simulate" / batch_name(batch) for batch in layout.batches(scenario)]
    tables: dict[str, list[Path]] = {}
    for batch in batches:
        if not batch.is_dir():
            raise InputError(f"{batch} is missing. Make it with `lifeways run simulate`.")
        for piece in batch.glob("*/*.parquet"):
            tables.setdefault(piece.parent.name, []).append(piece)
    for path in list(_stale(layout, scenario, batches)):
        if path.is_dir():
            shutil.rmtree(path)
        elif path.parent.name == "lifecourses":
            path.unlink()
    partial, config = folder / ".partial-tables", layout.study.baseline
    partial.mkdir()
    for name, pieces in tables.items():
        if layout.districts > 1 and name not in config._KEPT_IN_PARTS:
            from lifeways.study.storage.districts import add_up

            add_up(config.model, name, pieces, partial)
        else:
            for piece in pieces:
                link(piece, partial / name / piece.name)
        (partial / name).replace(folder / name)
    partial.rmdir()
    return sorted(tables)


def _stale(layout: Layout, scenario: str, batches: list[Path]) -> Iterator[Path]:
    """What earlier runs left. Whatever else a user keeps in the folder is left alone."""
    folder = RESULTS / scenario
    yield from set((folder / "simulate").iterdir()) - set(batches)
    for path in folder.iterdir():
        if path.name in STEPS and scenario not in layout.owners(path.name):
            yield path
        elif path.name == "lifecourses":
            numbered = (each for each in path.iterdir() if re.fullmatch(r"\d+(-\d{5})?", each.name))
            yield from set(numbered) - {path / part.name for part in layout.parts(layout.all_parts)}
            yield from set(listings(path)) - {listing(path, batch) for batch in layout.batches(scenario)}
        elif path.name == "traces":
            yield from path.glob(".run-*")
        elif path.name.startswith(".partial-") or any(
            _PART.fullmatch(f.name) for f in path.glob("*.parquet")
        ):
            yield path


def link(source: Path, target: Path) -> None:
    target.parent.mkdir(exist_ok=True)
    try:
        os.link(source, target)
    except OSError:  # a file system without hard links
        shutil.copyfile(source, target)
