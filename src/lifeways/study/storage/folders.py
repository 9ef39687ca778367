"""Tables on disk: a step's folder, and a replicate's output piece by piece."""

import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifeways._errors import InputError
from lifeways._version import __version__
from lifeways.models.interface import Tables
from lifeways.study.parts import Part
from lifeways.study.storage.layout import PROVENANCE
from lifeways.tables.write import FORMAT, atomic, read_result, stamped, writer_options


def write_provenance(folder: Path, provenance: Mapping[str, Any]) -> None:
    stamp = {"format": FORMAT, "version": __version__, **provenance}
    (folder / PROVENANCE).write_text(json.dumps(stamp, indent=1, sort_keys=True), encoding="utf-8")


def write_folder(tables: Tables, folder: Path, provenance: Mapping[str, Any]) -> None:
    with atomic(folder) as partial:
        partial.mkdir()
        for name, table in tables.items():
            rows = stamped(table, provenance)
            pq.write_table(rows, partial / f"{name}.parquet", **writer_options(rows.schema))
        write_provenance(partial, provenance)


def read_provenance(folder: Path) -> dict[str, Any]:
    if not (folder / PROVENANCE).is_file():
        raise InputError(f"{folder} is missing or incomplete. Delete it, and make it with `lifeways run`.")
    return json.loads((folder / PROVENANCE).read_text(encoding="utf-8"))


def read_folder(folder: Path) -> Tables:
    read_provenance(folder)
    return {file.stem: read_result(file) for file in sorted(folder.glob("[!.]*.parquet"))}


class ReplicateOutput:
    """An `Output` that streams each table to `folder/<table>/<part>.parquet`."""

    def __init__(self, folder: Path, part: Part, provenance: Mapping[str, Any]) -> None:
        self.folder, self._part, self._provenance = folder, part, provenance
        self._writers: dict[str, pq.ParquetWriter] = {}
        self._empty: dict[str, pd.DataFrame] = {}
        self._rows: Counter[str] = Counter()

    def write(self, name: str, rows: pd.DataFrame) -> None:
        if len(rows):
            self._append(name, rows)
        else:
            self._empty[name] = rows  # its types may be vague, so it must not fix the file's schema

    def restart(self) -> None:
        for name, writer in self._writers.items():
            writer.close()
            self._path(name).unlink()
        self._writers.clear()
        self._empty.clear()
        self._rows.clear()

    def rows(self) -> dict[str, int]:
        """How many of each table have been written."""
        return dict(self._rows)

    def copy(self, name: str, folder: Path, rows: int) -> None:
        """Begin a table with the first pieces of this replicate's in another folder."""
        with pq.ParquetFile(self._path(name, folder)) as file:
            own = stamped(pd.DataFrame(), self._provenance).schema.metadata[b"lifeways"]
            for group in range(file.num_row_groups):
                if self._rows[name] < rows:
                    piece = file.read_row_group(group, use_threads=False)
                    self._put(
                        name, piece.replace_schema_metadata({**piece.schema.metadata, b"lifeways": own})
                    )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if not failure:
                for name in self._empty.keys() - self._writers.keys():
                    self._append(name, self._empty[name])
                for writer in self._writers.values():
                    writer.close()
        finally:  # on a full disk, each open writer would print a traceback when it is collected
            for writer in self._writers.values():
                with suppress(OSError):
                    writer.close()
                writer.is_open = False

    def _append(self, name: str, rows: pd.DataFrame) -> None:
        rows = rows.copy(deep=False)
        rows.insert(0, "replicate", np.int32(self._part.replicate))
        self._put(name, stamped(rows, self._provenance))

    def _put(self, name: str, piece: pa.Table) -> None:
        self._rows[name] += len(piece)
        if name not in self._writers:
            self._path(name).parent.mkdir(exist_ok=True)
            schema = pa.schema(map(_widened, piece.schema, piece.columns), piece.schema.metadata)
            self._writers[name] = pq.ParquetWriter(self._path(name), schema, **writer_options(schema))
        schema = self._writers[name].schema
        self._writers[name].write_table(piece.select(schema.names).cast(schema))

    def _path(self, name: str, folder: Path | None = None) -> Path:
        return self._part.file((folder or self.folder) / name)


def _widened(field: pa.Field, column: pa.ChunkedArray) -> pa.Field:
    """One type for a column, however many categories or values the first piece happens to have."""
    if pa.types.is_dictionary(field.type):
        known = any(len(chunk.dictionary) for chunk in column.chunks)
        values = field.type.value_type if known else pa.string()
        return field.with_type(pa.dictionary(pa.int32(), values, field.type.ordered))
    return field.with_type(pa.string()) if pa.types.is_null(field.type) else field
