"""Writing results: whole or not at all, and stamped with what made them."""

import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifeways._version import __version__

FORMAT = 1


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary path for a file or folder, which replaces `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".partial-{path.name}")
    _remove(partial)
    try:
        yield partial
        if partial.is_dir():
            _remove(path)
        os.replace(partial, path)
    finally:
        _remove(partial)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def stamped(table: pd.DataFrame, provenance: Mapping[str, Any] | None = None) -> pa.Table:
    """The table for Parquet, with the format, our version and `provenance` in its metadata."""
    arrow = pa.Table.from_pandas(table, preserve_index=False)
    stamp = json.dumps({"format": FORMAT, "version": __version__, **(provenance or {})}, sort_keys=True)
    return arrow.replace_schema_metadata({**arrow.schema.metadata, b"lifeways": stamp})


def write_table(table: pd.DataFrame, path: Path, provenance: Mapping[str, Any] | None = None) -> None:
    """Write Parquet, or CSV if the name ends in `.csv`."""
    with atomic(path) as partial:
        if path.suffix.lower() == ".csv":
            table.to_csv(partial, index=False)
        else:
            pq.write_table(stamped(table, provenance), partial)
