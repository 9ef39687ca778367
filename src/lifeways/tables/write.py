"""Writing results: whole or not at all, and stamped with what made them."""

import errno
import io
import json
import os
import re
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifeways._errors import InputError
from lifeways._version import __version__

FORMAT = 1

_FORMULA = re.compile(r"'*\s*[=+\-@]|[\t\r]")
_CANNOT_WRITE = (
    errno.EACCES,
    errno.EPERM,
    errno.EROFS,
    errno.EEXIST,
    errno.ENOTDIR,
    errno.EISDIR,
    errno.ENOENT,
    errno.ENAMETOOLONG,
)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary path for a file or folder, which replaces `path` if the block succeeds."""
    partial, old = (path.with_name(f".{state}-{path.name}") for state in ("partial", "old"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _remove(partial)
        _remove(old)
        yield partial
        if partial.is_dir() and path.exists():
            os.replace(path, old)  # deleting in place could be cut short, and leave half a result
        os.replace(partial, path)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise InputError(f"{path}: the disk is full. Free some space and run again.") from error
        if error.errno in _CANNOT_WRITE and _concerns(error, path):
            reason = os.strerror(error.errno).lower()
            raise InputError(f"{path}: it cannot be written ({reason}). Choose another place.") from error
        raise
    finally:
        with suppress(OSError):
            _remove(partial)
            _remove(old)


def _concerns(error: OSError, path: Path) -> bool:
    """Whether the error is about the output rather than about something that the block read."""
    if error.filename is None:
        return f".partial-{path.name}" in str(error)
    return f".partial-{path.name}" in str(error.filename) or Path(error.filename) in (path, *path.parents)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def stamped(table: pd.DataFrame, provenance: Mapping[str, Any] | None = None) -> pa.Table:
    """The table for Parquet, with the format, our version and `provenance` in its metadata."""
    table = table.copy(deep=False)
    table.attrs = {}  # they name an input file, and Arrow would store them
    arrow = pa.Table.from_pandas(table, preserve_index=False, nthreads=1)
    stamp = json.dumps({"format": FORMAT, "version": __version__, **(provenance or {})}, sort_keys=True)
    return arrow.replace_schema_metadata({**arrow.schema.metadata, b"lifeways": stamp})


def writer_options(schema: pa.Schema) -> dict[str, Any]:
    """Dictionaries and statistics for numbers would take most of the time of writing, to little use."""
    labels = [field.name for field in schema if not pa.types.is_primitive(field.type)]
    return {"use_dictionary": labels, "write_statistics": False, "compression": "zstd"}


def write_table(table: pd.DataFrame, path: Path, provenance: Mapping[str, Any] | None = None) -> None:
    """Write Parquet, or CSV if the name ends in `.csv`."""
    with atomic(path) as partial:
        if path.suffix.lower() == ".csv":
            without_formulas(table).to_csv(partial, index=False)
        else:
            pq.write_table(stamped(table, provenance), partial)


def print_table(table: pd.DataFrame) -> None:
    """CSV on standard output, the same as `write_table` puts in a file."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # the locale's may lack a label's letters
    without_formulas(table).to_csv(sys.stdout, index=False, lineterminator="\n")


def without_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """An apostrophe before any text that a spreadsheet would run. `read_table` takes it off again."""
    safe = table.copy(deep=False)
    for position, (_, values) in enumerate(table.items()):
        if values.dtype.kind in "OU" and any(_guarded(cell) is not cell for cell in values.unique()):
            safe.isetitem(position, values.astype(object).map(_guarded).to_numpy())
    return safe.rename(columns=_guarded)


def _guarded(cell: Any) -> Any:
    return (
        f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
    )


def replicate_file(table: Path, replicate: int) -> Path:
    """A replicate's part of a result table."""
    return table / f"{replicate:06}.parquet"


def read_stamp(path: str | Path) -> dict[str, Any]:
    """The `format`, `version` and provenance of a Parquet file or folder. Empty if it is not ours."""
    file = min(Path(path).rglob("[!._]*.parquet"), default=path) if Path(path).is_dir() else path
    with _opening(path):
        return json.loads((pq.read_schema(file).metadata or {}).get(b"lifeways", "{}"))


def read_result(path: str | Path) -> pd.DataFrame:
    """A stored table. One that a user has edited and saved again has no stamp, and is taken as it is."""
    stamp = read_stamp(path)
    if stamp.get("format", FORMAT) > FORMAT:
        raise InputError(
            f"{path}: lifeways {stamp.get('version')} wrote it in format {stamp['format']}, and this version "
            f"reads up to {FORMAT}. Upgrade lifeways, or delete the file and run again."
        )
    with _opening(path):
        if Path(path).is_dir():
            return pd.read_parquet(path)
        with pq.ParquetFile(path) as file:  # spares each job the import of pyarrow.dataset
            return file.read().to_pandas()


@contextmanager
def _opening(path: str | Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such result. Run the step that writes it.") from None
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: it is damaged or not the table expected. Delete its folder and run again."
        ) from error
