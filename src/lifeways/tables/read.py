"""The one reader of users' tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from lifeways._errors import InputError
from lifeways.tables.options import ReadOptions

Source = str | Path | pd.DataFrame


@dataclass(frozen=True)
class Column:
    """`id` is int64, or text if any value is no whole number. `label` is lower-case text, `number` a
    float and `time` a decimal year. Empty cells become NaN, and are an error unless `nullable`."""

    kind: Literal["id", "label", "number", "time"]
    required: bool = True
    nullable: bool = False


def read_table(
    source: Source, columns: Mapping[str, Column], *, what: str, options: ReadOptions | None = None
) -> pd.DataFrame:
    """Read a file or DataFrame. Columns that are not named in `columns` are kept.

    The index is the row number as the user sees it, and `attrs["source"]` names the file.
    Labels are lower-case, so that files agree. For output, `spelt` gives back the user's spelling.
    """
    if isinstance(source, pd.DataFrame):
        table, name = source.copy(), what
    else:
        name = str(source)
        table = pd.read_parquet(source) if name.endswith(".parquet") else pd.read_csv(source)
    table.index = pd.RangeIndex(2, len(table) + 2)
    table.attrs["source"] = name
    for column, spec in columns.items():
        if column not in table:
            if spec.required:
                raise InputError(f"{name}: the column '{column}' is missing. Add it.")
        elif spec.kind == "label":
            known = table[column].dropna().drop_duplicates().astype(str).str.strip().str.removesuffix(".0")
            table.attrs.setdefault("spelling", {})[column] = dict(zip(as_labels(known), known, strict=True))
            table[column] = as_labels(table[column])
        elif spec.kind != "id":
            table[column] = table[column].astype(float)
    return table


def as_labels(values: pd.Series) -> pd.Series:
    """Values as trimmed lower-case text, so that 1, 1.0 and " 1" are one label."""
    names = {value: str(value).strip().lower().removesuffix(".0") for value in values.dropna().unique()}
    return values.astype(object).map(names)


def row_problems(table: pd.DataFrame, bad: Any, message: str) -> list[str]:
    """A problem that names the file and the rows where `bad` holds, or none. `message` ends with the remedy."""
    rows = table.index[bad]
    if not len(rows):
        return []
    return [f"{table.attrs.get('source', 'table')}, rows {', '.join(map(str, rows[:5]))}: {message}"]


def spelt(labels: pd.Series, *tables: pd.DataFrame) -> pd.Series:
    """Labels as `read_table` found them in `tables` ("ES" for "es"). The first table that has one decides."""
    spelling = {}
    for table in reversed(tables):
        for names in table.attrs.get("spelling", {}).values():
            spelling.update(names)
    return labels.map(lambda label: spelling.get(label, label), na_action="ignore")
