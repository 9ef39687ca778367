"""Reading tables whose rows belong to countries."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from lifeways._errors import Problems
from lifeways.tables.read import Column, read_table, row_problems


def read_by_place(
    file: str,
    columns: Mapping[str, Column],
    what: str,
    *,
    places: tuple[str, ...] = ("country",),
    keys: tuple[str, ...] = (),
) -> pd.DataFrame:
    """A table with upper-case codes in `places`, and one row for each combination of `places` and `keys`."""
    table = read_table(file, {**dict.fromkeys(places, Column("label")), **columns}, what=what)
    for place in places:
        table[place] = table[place].astype(str).str.upper()
    for key in set(keys) - set(table):  # an optional column
        table[key] = np.nan
    identity = [*places, *keys]
    message = f"an earlier row has the same {', '.join(identity)}. Keep one."
    problems = Problems(row_problems(table, table.duplicated(identity), message))
    if table.empty:
        problems.append(f"{file}: there are no rows. Add some.")
    problems.raise_any()
    return table


def absent(table: pd.DataFrame, column: str, needed: Iterable[str], what: str = "rows") -> list[str]:
    """A problem that names the `needed` places that `column` lacks, or none."""
    present = set(table[column])
    lacking = ", ".join(place for place in needed if place not in present)
    return [f"{table.attrs.get('source', 'table')}: no {what} for {lacking}. Add them."] if lacking else []
