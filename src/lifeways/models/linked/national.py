"""The two countries' tables, read and carried to every year of a study."""

from typing import Any

import numpy as np
import pandas as pd

from lifeways._errors import Problems, suggest
from lifeways.models.demography import band_ends, by_year, mortality_rates, population_at
from lifeways.models.interface import Tables
from lifeways.models.linked.state import MOST_WIVES, VALUES
from lifeways.tables.labels import SEXES
from lifeways.tables.read import Column, read_table, row_problems
from lifeways.tables.series import read_fertility, read_mortality, read_population, read_series

_REACH = 10  # years by which a series may fall short of the study; its nearest value is then held


def read_national(config: Any) -> Tables:
    """`life_tables`, `pyramid`, `national_economy`, and where given `national_fertility` and `census`."""
    problems, files = Problems(), config.demography
    parts: dict[str, list[pd.DataFrame]] = {"life_tables": [], "national_economy": []}
    tables: Tables = {}
    for place in VALUES["place"]:
        country = getattr(config.countries, place)
        with problems.collecting():
            deaths = read_mortality(files.mortality, country, options=config.read)
            problems += _uncovered(files.mortality, country, deaths["year"], config.start, config.end)
            parts["life_tables"].append(mortality_rates(deaths, config.start, config.end).assign(place=place))
        pyramids = None
        with problems.collecting():
            pyramids = read_population(files.population, country, options=config.read)
            problems += _uncovered(files.population, country, pyramids["year"], config.start, config.start)
            if place == "home":
                tables["pyramid"] = population_at(pyramids, config.start).rename("persons").reset_index()
                tables["national_population"] = pyramids.reset_index(drop=True)
        with problems.collecting():
            parts["national_economy"].append(_economy(config, country, pyramids).assign(place=place))
    if files.fertility:
        with problems.collecting():
            births = read_fertility(files.fertility, config.countries.home, options=config.read)
            problems += _uncovered(
                files.fertility, config.countries.home, births["year"], config.start, config.start
            )
            tables["national_fertility"] = births.reset_index(drop=True)
    if config.founders.census:
        with problems.collecting():
            tables["census"] = _read_census(config)
    problems.raise_any()
    return tables | {name: pd.concat(pieces, ignore_index=True) for name, pieces in parts.items()}


def _uncovered(file: str, country: str, years: Any, first: int, last: int) -> list[str]:
    if min(years) - _REACH <= first and last <= max(years) + _REACH:
        return []
    return [
        f"{file}: {country} has the years {min(years):g} to {max(years):g}, but the study needs "
        f"{first} to {last}. Add years, or change start and end."
    ]


def _economy(config: Any, country: str, pyramids: pd.DataFrame | None) -> pd.DataFrame:
    """Monthly consumption a head, monthly income of a person of working age, and the Gini index."""
    economy, years, problems = config.economy, np.arange(config.start, config.end + 1), Problems()
    with problems.collecting():
        known = read_series(economy.accounts, country, "consumption", options=config.read).sort_index()
        problems += _uncovered(economy.accounts, country, known.index, config.start, config.start)
        if (known <= 0).any():
            problems.append(
                f"{economy.accounts}: {country}'s consumption is not above 0 in {known.idxmin()}. Fix it."
            )
    with problems.collecting():
        gini = read_series(economy.gini, country, "gini", options=config.read).sort_index()
        if not gini.between(1, 99).all():
            problems.append(
                f"{economy.gini}: {country}'s Gini index is not between 1 and 99. Give it in per cent."
            )
    problems.raise_any()
    if pyramids is None:
        return pd.DataFrame()
    consumption = np.exp(np.interp(years, known.index, np.log(known))) / 12
    consumption *= (1 + economy.later_growth) ** np.maximum(years - known.index[-1], 0)
    persons = by_year(
        pyramids.groupby(["year", "age"], as_index=False)[["persons"]].sum(), "persons", years, ["age"]
    )
    starts = persons.columns.to_series().astype(float)
    ends = band_ends(starts).fillna(starts + 5)
    working = (ends.clip(upper=config.ages.retirement) - starts.clip(lower=config.ages.adult)).clip(lower=0)
    share = persons.to_numpy() @ (working / (ends - starts)).to_numpy() / persons.sum(axis=1).to_numpy()
    columns = {
        "consumption": consumption,
        "income": consumption / share,
        "gini": np.interp(years, gini.index, gini),
    }
    return pd.DataFrame({"year": years, **columns})


def _read_census(config: Any) -> pd.DataFrame:
    optional = Column("number", required=False)
    columns = {"sex": Column("label"), "marital": Column("label"), "born": Column("time", required=False)}
    columns |= {"children": Column("number", nullable=True), "age": optional, "weight": optional}
    table = read_table(
        config.founders.census,
        columns | {"wives": Column("number", False, True)},
        what="census",
        options=config.read,
    )
    problems = Problems()
    if "age" not in table and "born" not in table:
        problems.append(f"{table.attrs['source']}: there is neither an 'age' nor a 'born' column. Add one.")
        problems.raise_any()
    table["sex"] = table["sex"].map(SEXES)
    table["marital"] = table["marital"].replace({"single": "never", "never married": "never"})
    table["exact"] = "born" in table
    table["age"] = config.start - table["born"] if "born" in table else table["age"]
    table = table.assign(weight=table.get("weight", 1.0), wives=table.get("wives", np.nan))
    unknown = ~table["marital"].isin(VALUES["marital"])
    family = (table["marital"] != "never") | (table["children"] > 0)
    for bad, message in (
        (table["sex"].isna(), "the sex is unclear. Write f or m."),
        (unknown, f"the marital state is unknown. {suggest('', VALUES['marital'])}"),
        (~table["age"].between(0, 125), f"the age in {config.start} is not between 0 and 125. Correct it."),
        (table["weight"] < 0, "the weight is negative. Use 0 to leave a person out."),
        (~table["children"].fillna(0).isin(range(41)), "children is no count from 0 to 40. Correct it."),
        (
            ~table["wives"].fillna(0).isin(range(MOST_WIVES + 1)),
            f"wives is no count up to {MOST_WIVES}. Cap it.",
        ),
        (
            family & ~unknown & (table["age"] < config.ages.adult),
            "someone below ages.adult has a spouse or a child. Lower that age, or recode these rows.",
        ),
    ):
        problems += row_problems(table, bad, message)
    if not table["weight"].sum() > 0:
        problems.append(f"{table.attrs['source']}: there is no one with a weight above 0. Add rows.")
    problems.raise_any()
    kept = table[["sex", "age", "exact", "marital", "children", "wives", "weight"]].fillna(0)
    return kept.sort_values(list(kept.columns), ignore_index=True)
