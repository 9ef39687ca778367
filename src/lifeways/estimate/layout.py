"""The columns of a table of rates, for the functions that take one."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from lifeways._errors import InputError, suggest
from lifeways.tables.labels import map_distinct, tidy
from lifeways.tables.read import Column, Source, read_table, row_problems

CLOCKS = ("age", "period", "duration")
TRANSITION = ("variable", "from", "to")
EDGES = tuple(f"{clock}_{side}" for clock in CLOCKS for side in ("from", "to"))
STATISTICS = ("rate", "events", "exposure", "se", "lower", "upper", "count")
RESERVED = (*TRANSITION, *EDGES, *STATISTICS, "flag")
SMOOTHED = "smoothed"
OBSERVED = "note_observed"
"""In a drawn table, the events before the draw."""
ZERO_EVENTS_LIMIT = -np.log(0.025)
"""The upper end of the exact 95% interval for a Poisson count of 0."""
Z = 1.959963984540054
"""Half the width of a normal 95% interval, in standard errors."""


def as_names(names: str | Iterable[str]) -> list[str]:
    """One name or several, each once."""
    return [names] if isinstance(names, str) else list(dict.fromkeys(names))


def read_rates(source: Source, needs: Sequence[str] = ()) -> pd.DataFrame:
    """A table of rates that has the columns `needs`, with its rows numbered from 0."""
    columns = {name: Column("label", required=name != "variable", nullable=True) for name in TRANSITION}
    for name in (*EDGES, *STATISTICS):
        columns[name] = Column("number", required=name == "rate" or name in needs, nullable=True)
    table = read_table(source, columns, what="rates", keep_case=True)
    numbers = table[[name for name in STATISTICS if name in table]]
    message = "a rate, count or error is negative. Correct it."
    if problems := row_problems(table, (numbers < 0).any(axis=1).to_numpy(), message):
        raise InputError(*problems)
    if table.empty:
        raise InputError(f"{table.attrs.get('source', 'rates')}: there are no rates. Check the file.")
    for name in group_columns(table):
        table[name] = map_distinct(table[name], tidy)
    table["flag"] = table["flag"].astype(object).fillna("") if "flag" in table else ""
    table.attrs = {}
    return table.reset_index(drop=True)


def group_columns(rates: pd.DataFrame) -> list[str]:
    """The columns that name the groups whose rates differ."""
    return [name for name in rates.columns if name not in RESERVED and not name.startswith("note_")]


def curve_columns(rates: pd.DataFrame, clock: str | None = None) -> list[str]:
    """The columns that are constant along `clock`, or along all three clocks."""
    bands = [name for name in EDGES if clock and not name.startswith(clock)]
    return [name for name in (*TRANSITION, *group_columns(rates), *bands) if name in rates]


def numbered(rates: pd.DataFrame, columns: Sequence[str]) -> np.ndarray:
    """A number for each row, the same where `columns` are."""
    if not columns:
        return np.zeros(len(rates), np.int64)
    return rates.groupby(list(columns), dropna=False, observed=True).ngroup().to_numpy()


def band_limits(rates: pd.DataFrame, clock: str) -> tuple[np.ndarray, np.ndarray]:
    """Each row's lower and upper edge, infinite where open."""
    if clock not in CLOCKS:
        raise InputError(f"clock: '{clock}' is not known. {suggest(clock, CLOCKS)}")
    edges = rates.reindex(columns=[f"{clock}_from", f"{clock}_to"]).to_numpy(float)
    return np.where(np.isnan(edges[:, 0]), -np.inf, edges[:, 0]), np.where(
        np.isnan(edges[:, 1]), np.inf, edges[:, 1]
    )


def is_smoothed(rates: pd.DataFrame) -> np.ndarray:
    return rates["flag"].astype(str).str.contains(SMOOTHED).to_numpy()


def refuse_smoothed(rates: pd.DataFrame, remedy: str) -> None:
    if is_smoothed(rates).any():
        raise InputError(f"rates: the table is smoothed already. {remedy}")


def with_interval(value: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """Columns for a value, its error and its 95% interval, given the error of its logarithm."""
    factor = np.exp(np.minimum(Z * spread, 100))
    return np.column_stack([value, value * spread, value / factor, value * factor])


def with_fitted(rates: pd.DataFrame, fitted: np.ndarray) -> pd.DataFrame:
    """The table with the rate, error and interval of `fitted`, in the rows where that has any."""
    columns, rows = ["rate", "se", "lower", "upper"], ~np.isnan(fitted[:, 0])
    table = rates.copy()
    table[columns] = np.where(rows[:, None], fitted, rates.reindex(columns=columns).to_numpy(float))
    table.loc[rows, "flag"] = (SMOOTHED + ", " + table["flag"][rows]).str.removesuffix(", ")
    return table


def event_weight(rates: pd.DataFrame) -> np.ndarray:
    """For each row, how many weighted events carry the information of one Poisson event.

    It is taken over all the bands of a transition and group, as single cells are too noisy.
    """
    known = rates.reindex(columns=list(STATISTICS))
    curve = numbered(rates, curve_columns(rates))
    usable = (known["exposure"] > 0).to_numpy()

    def total(values: pd.Series) -> np.ndarray:
        return np.bincount(curve, np.where(usable, values.fillna(0), 0))

    events, count = total(rates.get(OBSERVED, known["events"])), total(known["count"])
    empty = known["exposure"] * (known["se"] == 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        from_errors = total((known["se"] * known["exposure"]) ** 2) / events
        from_errors = np.maximum(from_errors, np.where(count > 0, events / count, 0))
        from_limits = total(known["upper"] * empty**2) / total(empty) / ZERO_EVENTS_LIMIT
    return np.where(from_errors > 0, from_errors, np.where(from_limits > 0, from_limits, 1))[curve]
