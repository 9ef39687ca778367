"""The tables of each place: the home country, and destinations that may pool several countries."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifeways._errors import InputError, Problems
from lifeways.models.demography import band_ends, by_year, mortality_rates, population_at
from lifeways.models.interface import Tables
from lifeways.models.linked.config import Config
from lifeways.models.linked.sections import members_of
from lifeways.models.linked.stage1.census import read_census
from lifeways.models.linked.stage1.country import Country, read_country
from lifeways.models.linked.stage1.education import read_education
from lifeways.models.linked.stage1.emigrants import (
    pool_weights,
    pooled_stocks,
    read_emigrants,
    require_possible,
)
from lifeways.models.linked.stage1.registers import read_registers, require_possible_flows
from lifeways.models.linked.world.state import VALUES
from lifeways.sources.countries import country_name, place_code


@dataclass(frozen=True)
class Place:
    life_table: pd.DataFrame  # rate rows by sex, age and each year
    economy: pd.DataFrame  # year, consumption, income, gini
    fertility: pd.DataFrame | None  # year, age, rate
    population: pd.DataFrame | None  # year, sex, age, persons; a pool has none
    notes: list[str]


def read_national(config: Config, survey_has_education: bool = False) -> Tables:
    """`life_tables`, `pyramid`, and `national_` `population`, `economy`, `stocks`, `flows` and `notes`.

    Where the config names them, also `national_fertility` and `census`.
    """
    problems, countries = Problems(_repeated(config.countries.members)), config.countries
    tables: Tables = {}
    notes: list[str] = []
    stocks = None
    with problems.collecting():
        stocks, notes = read_emigrants(config)
    with problems.collecting():
        flows, on_flows = read_registers(config)
    with problems.collecting():
        home = read_place(config, countries.home, with_fertility=True)
    hosts = []
    for entry in config.destinations:
        with problems.collecting():
            hosts.append(read_place(config, entry, stocks))
    if config.founders.census:
        with problems.collecting():
            tables["census"] = read_census(config)
    problems.raise_any()

    assert stocks is not None and home.population is not None
    at_home = home.population.groupby("year")["persons"].sum()
    require_possible(stocks, at_home, config.demography.stocks)
    require_possible_flows(flows, at_home, config.demography.flows)
    notes += on_flows
    population = _sending(config, home.population, stocks)
    if config.uses("education"):
        schooling, on_schooling = read_education(config, home.population, stocks, survey_has_education)
        tables, notes = tables | schooling, notes + on_schooling
    if len(countries.destinations) > len(hosts):
        notes.append("The paper's rules know one destination, so they pool these. `rules: full` does not.")
    if home.fertility is not None:
        tables["national_fertility"] = home.fertility.reset_index(drop=True)
    if config.uses("families"):
        try:
            tables["host_fertility"] = _host_fertility(config, stocks)
        except InputError as error:
            notes.append(
                f"The destinations' total fertility is assumed to be {config.families.host_fertility:g} "
                f"(families.host_fertility). {error.problems[0]}"
            )
    labels = [{"place": "home"}, *[{"place": "host"}] * len(hosts)]
    if config.full:
        labels = [own | {"country": country} for own, country in zip(labels, VALUES["country"], strict=False)]
    places = list(zip([home, *hosts], labels, strict=True))
    notes = list(dict.fromkeys([*(note for place, _ in places for note in place.notes), *notes]))
    return tables | {
        "pyramid": population_at(population, config.first_year).rename("persons").reset_index(),
        "national_population": population.reset_index(drop=True),
        "life_tables": _stacked([place.life_table.assign(**own) for place, own in places]),
        "national_economy": _stacked([place.economy.assign(**own) for place, own in places]),
        "national_stocks": _stacked([pooled_stocks(stocks, entry) for entry in countries.destinations]),
        "national_flows": flows,
        "national_notes": pd.DataFrame({"note": pd.Series(notes, dtype=object)}),
    }


def _sending(config: Config, population: pd.DataFrame, stocks: pd.DataFrame) -> pd.DataFrame:
    """The part of the home country that is simulated."""
    if (share := config.demography.sending_share) == 1:
        return population
    people = population.groupby("year")["persons"].sum() * share
    for year, abroad in stocks.groupby("year")["persons"].sum().items():
        if abroad > (there := np.interp(float(str(year)), people.index, people)):
            raise InputError(
                f"demography.sending_share: {there:,.0f} people cannot have sent the {abroad:,.0f} emigrants "
                f"of {year}. Raise it."
            )
    return population.assign(persons=population["persons"] * share)


def _host_fertility(config: Config, stocks: pd.DataFrame) -> pd.DataFrame:
    """`year, total` of all destinations, pooled."""
    rates = read_place(config, "+".join(config.destinations), stocks, with_fertility=True).fertility
    if rates is None:
        raise InputError("demography.fertility is empty.")
    rates = _closed(rates).reset_index(drop=True)
    births = rates["rate"] * (band_ends(rates["age"]) - rates["age"]).fillna(0)
    return births.groupby(rates["year"].to_numpy()).sum().rename_axis("year").reset_index(name="total")


def home_population(given: Tables) -> pd.Series:
    """At mid-year, by year."""
    totals = given["national_population"].groupby("year")["persons"].sum()
    return pd.Series(totals.to_numpy(float), totals.index)  # without notes, which pandas copies at each step


def people_at_home(population: pd.Series, time: float) -> float:
    return float(np.exp(np.interp(time - 0.5, population.index, np.log(population.to_numpy(float)))))


def burn_in_growth(config: Config, given: Tables) -> float:
    """The population at the start over that on the first day of the burn-in."""
    if config.first_year == config.start:
        return 1.0
    population = home_population(given)
    return people_at_home(population, config.start) / people_at_home(population, config.first_year)


def read_place(
    config: Config,
    entry: str,
    stocks: pd.DataFrame | None = None,
    *,
    with_fertility: bool = False,
) -> Place:
    """One country or pool, for each year of the run.

    `stocks`, from `read_emigrants`, weight a pool's countries.
    """
    names, problems, countries = members_of(entry), Problems(), []
    years = np.arange(config.first_year, config.end + 1)
    for name in names:
        with problems.collecting():
            countries.append(read_country(config, name, years, with_fertility=with_fertility))
    problems.raise_any()
    notes = [note for country in countries for note in country.notes]
    if len(countries) == 1:
        (only,) = countries
        life_table = mortality_rates(only.mortality, years[0], config.end)
        return Place(life_table, only.economy, only.fertility, only.population, notes)

    weights = None if stocks is None else pool_weights(stocks, names, years)
    how = "by where the emigrants live"
    if weights is None:
        weights, how = np.full((len(names), len(years)), 1 / len(names)), "equally, which is an assumption"
    listed = ", ".join(map(country_name, names))
    notes.append(f"Incomes, inequality and vital rates of {listed} are averaged, weighted {how}.")
    return _pool(countries, weights, years, notes)


def _pool(countries: Sequence[Country], weights: np.ndarray, years: np.ndarray, notes: list[str]) -> Place:
    deaths = _mean_rates([country.mortality for country in countries], weights, years)
    births = [_closed(country.fertility) for country in countries if country.fertility is not None]
    economy = sum(
        country.economy.set_index("year").mul(weight, axis=0)
        for country, weight in zip(countries, weights, strict=True)
    )
    return Place(
        mortality_rates(deaths, years[0], years[-1]),
        pd.DataFrame(economy).reset_index(),
        _mean_rates(births, weights, years) if births else None,
        None,
        notes,
    )


def _closed(fertility: pd.DataFrame) -> pd.DataFrame:
    """With a band of no births after the last, which is as wide as the one before."""
    ages = np.unique(fertility["age"])
    end = ages[-1] + (ages[-1] - ages[-2] if len(ages) > 1 else 5)
    return pd.concat([fertility, fertility[fertility["age"] == ages[-1]].assign(age=end, rate=0.0)])


def _mean_rates(tables: Sequence[pd.DataFrame], weights: np.ndarray, years: np.ndarray) -> pd.DataFrame:
    """`year, [sex], age, rate`, in bands that begin wherever one of the tables' does."""
    ages, parts = np.unique(np.concatenate([table["age"] for table in tables])), []
    for table, weight in zip(tables, weights, strict=True):
        for sex, rows in table.groupby("sex") if "sex" in table else [("", table)]:
            wide = by_year(rows, "rate", years, ["age"]).mul(weight, axis=0)
            wide = wide.reindex(columns=pd.Index(ages, name="age"), method="ffill").fillna(0.0)
            parts.append(wide.melt(value_name="rate", ignore_index=False).reset_index().assign(sex=sex))
    keys = ["year", *["sex"] * ("sex" in tables[0]), "age"]
    return pd.concat(parts).groupby(keys, as_index=False)[["rate"]].sum()


def _repeated(names: Sequence[str]) -> list[str]:
    codes = [place_code(name) for name in names]
    twice = sorted({code for code in codes if codes.count(code) > 1})
    return [f"countries.host: {country_name(code)} comes twice. Keep one." for code in twice]


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True)
