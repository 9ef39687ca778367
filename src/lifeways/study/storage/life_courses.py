"""A batch of life courses as one file, its listing, which has the hash of each file as it was drawn.

Snakemake takes minutes to plan tens of thousands of files, so it is told of the listings alone.
Users may still edit or delete any one file, and the listing shows that they did.
"""

import json
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from lifeways.study.storage.layout import PROVENANCE, batch_name
from lifeways.tables.hashing import file_hash

_FILES = ("persons.parquet", "transitions.parquet", PROVENANCE)

Entry = dict[str, tuple[int, str]]  # the files of a replicate or district, each with its size and hash


def listing(folder: Path, batch: range) -> Path:
    return folder / f"batch-{batch_name(batch)}.json"


def unfinished(listing: Path) -> Path:
    """Lists the districts that a job has drawn so far, so that they outlive it."""
    return listing.with_suffix(".unfinished.json")


def listings(folder: Path) -> list[Path]:
    return sorted(folder.glob("batch-*.json"))


def entry(folder: Path) -> Entry:
    return {name: ((folder / name).stat().st_size, file_hash(folder / name)) for name in _FILES}


def write_listing(path: Path, made_from: str, entries: dict[str, Entry]) -> None:
    partial = path.with_name(f".partial-{path.name}")
    partial.write_text(json.dumps({"made_from": made_from, "replicates": entries}), encoding="ascii")
    partial.replace(path)


def drawn_already(folder: Path, made_from: str) -> dict[str, Entry]:
    """The parts of other batches, and of a killed job. Cutting batches anew keeps them, edits and all."""
    entries: dict[str, Entry] = {}
    for path in listings(folder):
        with suppress(OSError, ValueError):
            written = json.loads(path.read_bytes())
            if written["made_from"] == made_from and edits(path) is not None:
                entries |= written["replicates"]
    return entries


def edits(path: Path) -> dict[str, dict[str, str]] | None:
    """The hashes of edited files, by folder. None if a file is gone, or was drawn anew by another job."""
    try:
        return _edits(path.absolute(), path.stat().st_mtime_ns)
    except (OSError, ValueError):
        return None


@cache  # each scenario asks
def _edits(path: Path, listed: int) -> dict[str, dict[str, str]] | None:
    found: dict[str, dict[str, str]] = {}
    for part, files in json.loads(path.read_bytes())["replicates"].items():
        for name, (size, drawn) in files.items():
            status = os.stat(file := os.path.join(path.parent, part, name))
            if (status.st_mtime_ns >= listed or status.st_size != size) and (now := file_hash(file)) != drawn:
                if name == PROVENANCE:
                    return None
                found.setdefault(part, {})[name] = now
    return found
