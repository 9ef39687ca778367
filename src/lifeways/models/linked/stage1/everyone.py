"""The real persons behind a study, for `persons: all` and for the size of its results."""

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.models.linked.config import Config
from lifeways.models.linked.stage1.downloads import read_among
from lifeways.models.linked.stage1.emigrants import read_emigrants
from lifeways.models.linked.stage1.national import home_population, people_at_home
from lifeways.sources.series import read_population


def real_persons(config: Config) -> int:
    """The `persons` with which each stands for one real person, the first emigrants included."""
    population = _population(config)
    at_home, stocks = people_at_home(population, config.start), read_emigrants(config)[0]
    if not (config.anchored and len(stocks)):
        return round(at_home / max(1 - config.founders.abroad, 1e-3))
    abroad = 0.0
    for _, own in stocks.groupby("destination"):
        totals = own.groupby("year")["persons"].sum()
        shares = totals / [people_at_home(population, year + 0.5) for year in totals.index]
        abroad += np.interp(config.first_year - 0.5, totals.index, shares)
    return round(at_home * (1 + abroad))


def growth_by_year(config: Config) -> np.ndarray:
    """The population in each year of the run, as a multiple of that at the start."""
    population, years = _population(config), np.arange(config.first_year, config.end + 1)
    return np.interp(years, population.index, population) / people_at_home(population, config.start)


def _population(config: Config) -> pd.Series:
    file, countries = config.demography.population, config.countries
    try:
        rows = read_among(
            read_population,
            file,
            countries.home,
            among=(countries.home, *countries.members),
            options=config.read,
        )
    except FileNotFoundError as error:
        raise InputError(
            f"demography.population: there is no file '{error.filename}'. "
            "Give its path from the study folder."
        ) from None
    return home_population({"national_population": rows})
