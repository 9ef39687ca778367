"""DataFrames, workbooks, and the files of Stata, SPSS and R."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from lifeways.tables.labels import fold
from lifeways.tables.request import Request
from lifeways.tables.sheet import Sheet, assemble, find_header


def from_frame(frame: pd.DataFrame, request: Request, first_row: int = 1) -> Sheet:
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
    rows = pd.RangeIndex(first_row, first_row + len(frame))
    return assemble(request.name, list(frame.columns), columns, rows, request.options)


def from_workbook(data: bytes, request: Request) -> Sheet:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    headers = {name: find_header(grid, request.expected) for name, grid in grids.items() if grid}
    chosen = request.choose("sheet", {name: matches for name, (_, matches) in headers.items()})
    header, *body = grids[chosen][headers[chosen][0] :]
    columns = [[_cell(row[column]) for row in body] for column in range(len(header))]
    rows = headers[chosen][0] + 2 + np.arange(len(body))
    return assemble(request.name, header, columns, rows, request.options)


def _cell(cell: Any) -> Any:
    """Dates become text, since Arrow would cut a column of dates and times to the type of its first cell."""
    return None if cell == "" else cell.isoformat() if hasattr(cell, "isoformat") else cell


def from_stata_or_spss(data: bytes, request: Request) -> Sheet:
    """The library turns declared missing values into NaN."""
    import pyreadstat

    read: Any = pyreadstat.read_sav if data.startswith(b"$FL") else pyreadstat.read_dta
    encoding = request.options.encoding
    _, about = read(io.BytesIO(data), encoding=encoding, metadataonly=True)
    needed = [column for column in about.column_names if re.fullmatch(request.only, fold(column))]
    frame, about = read(io.BytesIO(data), encoding=encoding, usecols=needed or None)
    for column, display in about.original_variable_types.items():
        if str(display).startswith("%tm"):  # Stata's months since January 1960
            frame[column] = frame[column].map(lambda m: f"{1960 + m // 12:.0f}-{m % 12 + 1:.0f}", "ignore")
    sheet = from_frame(frame, request)
    sheet.value_labels = {fold(column): labels for column, labels in about.variable_value_labels.items()}
    return sheet


def from_r(data: bytes, request: Request) -> Sheet:
    import rdata

    labelled: list[tuple[pd.Series, dict[Any, str]]] = []

    def from_haven(values: Any, attributes: Any) -> Any:
        labelled.append(_haven_column(values, attributes))
        return labelled[-1][0].array

    classes: dict[Any, Any] = {"Date": _since_1970("D"), "POSIXct": _since_1970("s")}
    classes |= {**rdata.conversion.DEFAULT_CLASS_MAP, "haven_labelled": from_haven}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes such as tibble, which are data frames all the same
        parsed = rdata.parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
        encoding = request.options.encoding or "utf-8"
        content = rdata.conversion.convert(parsed, classes, default_encoding=encoding)
    objects = content if isinstance(content, dict) else {request.name: content}
    frames = {str(key): frame for key, frame in objects.items() if isinstance(frame, pd.DataFrame)}
    matches = {key: find_header([list(frame)], request.expected)[1] for key, frame in frames.items()}
    frame = frames[request.choose("data frame", matches)].reset_index(drop=True)
    sheet = from_frame(frame, request)
    for column, words in labelled:  # in the order of the columns, which settles those with equal values
        same = (fold(key) for key in frame if frame[key].equals(column))
        if key := next((key for key in same if key not in sheet.value_labels), None):
            sheet.value_labels[key] = words
    return sheet


def _since_1970(unit: Any) -> Callable[[Any, Any], Any]:
    return lambda values, _: pd.to_datetime(_without_mask(values).astype(float), unit=unit).array


def _without_mask(values: Any) -> pd.Series:
    return pd.Series(np.ma.filled(np.ma.asarray(values, object), np.nan)).infer_objects()


def _haven_column(values: Any, attributes: Any) -> tuple[pd.Series, dict[Any, str]]:
    """A column that R imported from Stata or SPSS, and its value labels."""
    column = _without_mask(values)
    column = column.mask(column.isin(list(attributes.get("na_values", []))))
    if "na_range" in attributes:
        column = column.mask(column.between(*attributes["na_range"]))
    if (codes := attributes.get("labels")) is None:
        return column, {}
    return column, dict(zip(codes.values.tolist(), codes[codes.dims[0]].values.tolist(), strict=True))
