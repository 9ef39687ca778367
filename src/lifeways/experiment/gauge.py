"""Reduces the tables of one run to a number for each target, in about a millisecond."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lifeways._errors import InputError, Problems, suggest
from lifeways.tables.read import row_problems

MEASURES = ("stock", "flow", "stock_share", "flow_rate")
SHARES = ("stock_share", "flow_rate")
BAND = 5


class Reading(NamedTuple):
    """One run. It may lack a place or an age by chance, so these are judged across runs."""

    values: list[float]
    places: list[str]
    oldest: float


class Cell(NamedTuple):
    """What a target counts. A label of None means any."""

    measure: str
    table: str
    years: tuple[int, int] | None
    ages: tuple[float, float] | None
    sex: str | None
    origin: str | None
    destination: str | None


class Gauge:
    """Measures the rows of a table from `read_targets`."""

    def __init__(self, targets: pd.DataFrame) -> None:
        self.targets = targets
        self.cells = [_cell(row) for row in targets.itertuples()]
        self.tables = sorted({"runs", "stocks", *(cell.table for cell in self.cells)})

    def read(self, tables: Mapping[str, pd.DataFrame]) -> Reading:
        self._check_tables(tables)
        counts = {name: _Counts(tables[name]) for name in self.tables if name != "runs"}
        stocks = counts["stocks"]
        whole_run = int(stocks.year.min()), int(stocks.year.max()) + 1
        self._check_years(*whole_run)
        values = []
        for cell in self.cells:
            years, rows = cell.years or whole_run, counts[cell.table]
            chosen = rows.within(years) & rows.having(
                sex=cell.sex, origin=cell.origin, destination=cell.destination
            )
            if cell.ages:
                chosen &= (rows.age >= cell.ages[0]) & (rows.age < cell.ages[1])
            if cell.measure == "stock_share" and cell.destination is None:
                chosen &= ~rows.having(destination=cell.origin)
            persons = rows.persons[chosen].sum()
            if cell.measure in SHARES:
                residents = stocks.persons[stocks.within(years) & stocks.having(destination=cell.origin)]
                # A run that empties the origin must still give a number, and a large one.
                values.append(float(persons / (residents.sum() or 1.0)))
            else:
                span = years[1] - years[0] if cell.measure == "stock" else 1
                values.append(float(persons * tables["runs"]["scale"].iloc[0] / span))
        places = set().union(*(rows.places for rows in counts.values()))
        oldest = max(float(rows.age.max(initial=0)) for rows in counts.values())
        return Reading(values, sorted(places), oldest)

    def completed(self, readings: Sequence[Reading]) -> np.ndarray:
        """A row of values for each run, once every place and age of the targets has occurred in some run."""
        places = sorted({place for reading in readings for place in reading.places})
        oldest = max(reading.oldest for reading in readings)
        problems = Problems()
        for column in ("origin", "destination"):
            for name in self.targets[column].dropna().unique():
                if name.lower() not in map(str.lower, places):
                    message = f"no run has the {column} '{name}'. {suggest(name, places)}"
                    problems += self._rows(self.targets[column] == name, message)
        # Few move in old age, so only the stocks can show that an age is beyond the model.
        too_old = (self.targets["age_from"] > oldest) & self.targets["measure"].str.startswith("stock")
        problems += self._rows(too_old, f"the model's oldest band starts at {oldest:g}. Lower age_from.")
        problems.raise_any()
        return np.array([reading.values for reading in readings])

    def _rows(self, bad: Any, message: str) -> list[str]:
        return row_problems(self.targets, np.asarray(bad), message)

    def _check_tables(self, tables: Mapping[str, pd.DataFrame]) -> None:
        if "stocks" not in tables or "runs" not in tables or tables["stocks"].empty:
            raise InputError("The results lack `runs` or `stocks`. Every model must give both.")
        problems = Problems()
        for name in sorted(set(self.tables) - set(tables)):
            remedy = "Leave age_from and age_to empty." if name.endswith("_by_age") else "Fit stocks instead."
            needing = [cell.table == name for cell in self.cells]
            problems += self._rows(needing, f"the model gives no table `{name}`. {remedy}")
        if "scale" not in tables["runs"]:
            message = "`runs` has no `scale` to turn simulated persons into real ones. Use a share or rate."
            problems += self._rows([cell.measure not in SHARES for cell in self.cells], message)
        problems.raise_any()

    def _check_years(self, start: int, stop: int) -> None:
        outside = [
            bool(cell.years and (cell.years[0] < start or cell.years[1] > stop)) for cell in self.cells
        ]
        if any(outside):
            message = f"the run covers only {start} to {stop - 1}. Change start or end, or remove the target."
            raise InputError(*self._rows(outside, message))


def _cell(row: Any) -> Cell:
    years = None if pd.isna(row.year_from) else (int(row.year_from), int(row.year_to))
    ages = None
    if pd.notna(row.age_from) or pd.notna(row.age_to):
        ages = float(np.nan_to_num(row.age_from)), float(np.nan_to_num(row.age_to, nan=np.inf))
    table = ("stocks" if row.measure.startswith("stock") else "flows") + ("_by_age" if ages else "")
    labels = (label and label.lower() for label in (row.sex, row.origin, row.destination))
    return Cell(row.measure, table, years, ages, *labels)


class _Counts:
    """A table of stocks or flows as arrays, which are far quicker to filter."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.year, self.persons = table["year"].to_numpy(), table["persons"].to_numpy(dtype=float)
        self.age = table["age"].to_numpy() if "age" in table else np.empty(0)
        self.places: set[str] = set()
        self._labels = {}
        there = "residence" if "residence" in table else "destination"
        for role, name in (("sex", "sex"), ("origin", "origin"), ("destination", there)):
            column = table[name].array
            categorical = isinstance(column, pd.Categorical)
            codes, labels = (
                (column.codes, column.categories) if categorical else pd.factorize(column.to_numpy())
            )
            self._labels[role] = codes, {str(label).lower(): code for code, label in enumerate(labels)}
            if role != "sex":
                self.places.update(map(str, labels))

    def within(self, years: tuple[int, int]) -> np.ndarray:
        return (self.year >= years[0]) & (self.year < years[1])

    def having(self, **labels: str | None) -> np.ndarray:
        chosen = np.ones(len(self.year), dtype=bool)
        for role, label in labels.items():
            if label is not None:
                codes, code_of = self._labels[role]
                chosen &= (codes == code_of[label]) if label in code_of else False
        return chosen
