"""The districts' summary tables, added up to a file for each replicate."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from lifeways.models.interface import load_divisible
from lifeways.study.parts import Part
from lifeways.study.storage.folders import ReplicateOutput
from lifeways.tables.write import read_result, read_stamp


def add_up(model: str, name: str, pieces: Sequence[Path], folder: Path) -> None:
    """To `folder/name`. The hashes of the life courses stay in the districts' own files."""
    in_order = sorted(pieces, key=lambda piece: piece.name)
    for replicate, group in groupby(in_order, lambda piece: int(piece.name.partition("-")[0])):
        files = list(group)
        stamp = {key: value for key, value in read_stamp(files[0]).items() if key != "district"}
        stamp["inputs"] = {
            file: hash for file, hash in stamp["inputs"].items() if "lifecourses" not in Path(file).parts
        }
        tables = (read_result(file).drop(columns="replicate") for file in files)
        with ReplicateOutput(folder, Part(replicate), stamp) as output:
            output.write(name, load_divisible(model).add_up(name, tables, stamp["replicate_seed"]))
