"""Opening a table, whatever saved it. The format is told from the content rather than the name."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile
from collections.abc import Callable, Collection, Mapping
from pathlib import Path, PurePath
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifeways._errors import InputError, suggest
from lifeways.tables.labels import fold
from lifeways.tables.options import ReadOptions
from lifeways.tables.sheet import Sheet, assemble, find_header
from lifeways.tables.text import read_text

Source = str | Path | pd.DataFrame
LARGEST_FILE = 2**31  # bytes, unpacked

_PACKED: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


def open_sheet(source: Source, what: str, expected: Collection[str], options: ReadOptions) -> Sheet:
    """`expected` names help to find the header, the separator and the sheet of a workbook."""
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, what, options, first_row=2)
    if not isinstance(source, str | PurePath):
        raise InputError(
            f"{what}: a {type(source).__name__} is not a table. Give a file name or a DataFrame."
        )
    name, path = str(source), Path(source)
    try:
        if path.is_dir() and any(path.glob("*.parquet")):
            return _from_arrow(pq.read_table(path), name, options)
        with path.open("rb") as file:
            return _from_bytes(_read_all(file, name), name, path.suffix.lower(), expected, options)
    except InputError:
        raise
    except FileNotFoundError:
        others = [other.name for other in path.parent.glob("*.*")]
        hint = suggest(path.name, others) if others else ""
        hint = hint if hint.startswith("Did") else "Check the path."
        raise InputError(f"{name}: there is no such file for the {what}. {hint}") from None
    except IsADirectoryError:
        raise InputError(f"{name}: this is a folder. Name the file that holds the {what}.") from None
    except PermissionError:
        raise InputError(
            f"{name}: permission to read it is denied. Close it elsewhere, or allow it."
        ) from None
    except MemoryError:
        raise InputError(
            f"{name}: it does not fit in memory. Keep only the rows and columns needed."
        ) from None
    except Exception as error:  # each library has its own errors for a damaged file
        reason = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(
            f"{name}: it cannot be read ({reason}). Save it again, or save it as CSV."
        ) from error


def _read_all(file: Any, name: str) -> bytes:
    data = io.BytesIO()
    while block := file.read(2**24):
        if data.tell() + data.write(block) > LARGEST_FILE:
            raise InputError(f"{name}: it holds over {LARGEST_FILE >> 30} GB. Keep only the rows needed.")
    return data.getvalue()


def _from_bytes(
    data: bytes, name: str, suffix: str, expected: Collection[str], options: ReadOptions
) -> Sheet:
    for magic, unpack in _PACKED.items():
        if data.startswith(magic):
            data = _read_all(unpack(io.BytesIO(data)), name)
    if data.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
            raise InputError(
                f"{name}: unpacked it holds over {LARGEST_FILE >> 30} GB. Keep only the rows needed."
            )
        if {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist()):
            # The World Bank packs two files of metadata with each indicator.
            files = [file for file in archive.namelist() if not file.startswith(("Metadata_", "__MACOSX"))]
            member = _choose({file: 0 for file in files if not file.endswith("/")}, name, "file", options)
            data, suffix = archive.read(member), PurePath(member).suffix.lower()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _from_workbook(data, name, expected, options)
    if data.startswith(b"PAR1"):
        return _from_arrow(pq.read_table(pa.BufferReader(data), use_threads=False), name, options)
    if data.startswith((b"$FL2", b"$FL3", b"<stata_dta>")) or (suffix == ".dta" and b"\x00" in data[:120]):
        return _from_stata_or_spss(data, name, options)
    if data.startswith((b"RDX", b"RDA", b"X\n\x00")) or suffix == ".rds":
        return _from_r(data, name, expected, options)
    return read_text(data, name, expected, options)


def _choose(matches: Mapping[str, int], name: str, part: str, options: ReadOptions) -> str:
    """The part that `sheet` names, or else the only one with the most expected headers."""
    if not matches:
        raise InputError(f"{name}: there is no table in it. It needs a header and rows below.")
    if options.sheet is not None and len(matches) > 1:
        for candidate in matches:
            if fold(candidate) == fold(options.sheet):
                return candidate
        raise InputError(f"{name}: there is no {part} '{options.sheet}'. {suggest(options.sheet, matches)}")
    best = [candidate for candidate, count in matches.items() if count == max(matches.values())]
    if len(best) > 1:
        raise InputError(
            f"{name}: more than one {part} could be meant. Set `sheet` to one of: {', '.join(best)}."
        )
    return best[0]


def _from_frame(frame: pd.DataFrame, name: str, options: ReadOptions, first_row: int = 1) -> Sheet:
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
    return assemble(
        name, list(frame.columns), columns, pd.RangeIndex(first_row, first_row + len(frame)), options
    )


def _from_arrow(table: pa.Table, name: str, options: ReadOptions) -> Sheet:
    return _from_frame(table.to_pandas(integer_object_nulls=True), name, options)


def _from_workbook(data: bytes, name: str, expected: Collection[str], options: ReadOptions) -> Sheet:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids = {
        title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in book.sheet_names
    }
    headers = {title: find_header(grid, expected) for title, grid in grids.items() if grid}
    title = _choose({title: matches for title, (_, matches) in headers.items()}, name, "sheet", options)
    grid, position = grids[title], headers[title][0]
    body = grid[position + 1 :]
    columns = [[None if row[column] == "" else row[column] for row in body] for column in range(len(grid[0]))]
    # Arrow would cut a column of dates and times down to the type of its first cell.
    columns = [
        [cell.isoformat() if hasattr(cell, "isoformat") else cell for cell in cells] for cells in columns
    ]
    return assemble(name, grid[position], columns, position + 2 + np.arange(len(body)), options)


def _from_stata_or_spss(data: bytes, name: str, options: ReadOptions) -> Sheet:
    import pyreadstat

    read: Any = pyreadstat.read_sav if data.startswith(b"$FL") else pyreadstat.read_dta
    frame, about = read(io.BytesIO(data), encoding=options.encoding)  # declared missing values become NaN
    for column, display in about.original_variable_types.items():
        if str(display).startswith("%tm"):  # Stata's months since January 1960
            frame[column] = frame[column].map(lambda m: f"{1960 + m // 12:.0f}-{m % 12 + 1:.0f}", "ignore")
    sheet = _from_frame(frame, name, options)
    sheet.value_labels = {fold(column): labels for column, labels in about.variable_value_labels.items()}
    return sheet


def _from_r(data: bytes, name: str, expected: Collection[str], options: ReadOptions) -> Sheet:
    import rdata

    def since_1970(unit: str) -> Callable[[Any, Any], Any]:
        return lambda values, _: (
            pd.to_datetime(np.ma.filled(np.ma.asarray(values, float), np.nan), unit=unit).array
        )

    def labelled(values: Any, attributes: Any) -> Any:
        column = pd.Series(np.ma.filled(np.ma.asarray(values, object), np.nan)).infer_objects()
        column = column.mask(column.isin(list(attributes.get("na_values", []))))
        if "na_range" in attributes:
            column = column.mask(column.between(*attributes["na_range"]))
        codes = attributes.get("labels")
        words = (
            {}
            if codes is None
            else dict(zip(codes.values.tolist(), codes[codes.dims[0]].values, strict=True))
        )
        found.append((column, words))
        return column.array

    found: list[tuple[pd.Series, dict[Any, str]]] = []
    classes = {"Date": since_1970("D"), "POSIXct": since_1970("s")}
    classes |= dict.fromkeys(["haven_labelled", "haven_labelled_spss"], labelled)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes such as tibble, which are data frames all the same
        parsed = rdata.parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
        content = rdata.conversion.convert(
            parsed,
            {**rdata.conversion.DEFAULT_CLASS_MAP, **classes},
            default_encoding=options.encoding or "utf-8",
        )
    objects = content if isinstance(content, dict) else {name: content}
    frames = {str(key): frame for key, frame in objects.items() if isinstance(frame, pd.DataFrame)}
    matches = {key: find_header([list(frame)], expected)[1] for key, frame in frames.items()}
    frame = frames[_choose(matches, name, "data frame", options)].reset_index(drop=True)
    sheet = _from_frame(frame, name, options)
    for column, words in found:  # in the order of the columns, which settles those with equal values
        same = (fold(key) for key in frame if frame[key].equals(column))
        if key := next((key for key in same if key not in sheet.value_labels), None):
            sheet.value_labels[key] = words
    return sheet
