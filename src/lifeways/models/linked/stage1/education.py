"""Education as a trait: attainment by sex and cohort, and its effects."""

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.models.demography import population_at
from lifeways.models.interface import Tables
from lifeways.models.linked.config import Config
from lifeways.models.linked.stage1.changes import factors_by_year
from lifeways.models.linked.stage1.estimates import TYPICAL_YEAR, error_of, estimated
from lifeways.models.linked.stage1.traits import GROWN, Trait, cohorts_of, shares_abroad
from lifeways.models.linked.world.state import GRADUATES_AGE, VALUES
from lifeways.tables.memo import remembering

LEVELS = list(VALUES["education"])
_TABLES = ("national_schooling", "survey_schooling", "national_population", "national_stocks")
_REACHED_AT = np.array([0, 12, GRADUATES_AGE])  # when secondary and tertiary school begin. Assumptions,
_YEARS_AT_SCHOOL = np.array([3, 10, 15])  # like these
_MEDIUM_LEAVING = 0.16  # its log odds of leaving, as a share of the graduates'; data/fit_people.py prints it
_TREND_YEARS, _TREND_FADES = 20, 25
_DIASPORA, _LARGER = -0.27, (0.1, 10)  # a larger one is less select; that script prints the elasticity too
_ADULTS_ABROAD = 0.8  # the share of emigrants who are grown. An assumption
_MOST_GONE, _MOST_GRADUATES = 0.8, 0.7  # of the graduates, and of the emigrants. Assumptions
_MOST_ODDS = 300.0
_MOST_MADE_UP = 1.5  # a level's share at birth over that at home. Runs seldom take away more of it
_ROUNDS = 6
_PRIOR = 30  # respondents' worth of trust in the table, in each of a survey's cohorts


def read_education(
    config: Config, population: pd.DataFrame, stocks: pd.DataFrame
) -> tuple[Tables, list[str]]:
    """`national_schooling`, with the graduates' multiple as a column; and notes on where both come from."""
    from lifeways.sources.schooling import read_schooling

    own, home = config.education, config.countries.home
    if own.attainment:
        table = read_schooling(own.attainment, home, config.read, TYPICAL_YEAR)
        notes = [
            f"Attainment is read for the cohorts {table['cohort'].min():.0f} to {table['cohort'].max():.0f}."
        ]
    else:
        table = _shipped("schooling", home, "education.attainment")
        low, high = (100 * error_of(f"share of {level} education") for level in ("low", "high"))
        notes = [
            "The national table of attainment is estimated from the country's years of schooling, "
            "fertility and income. Such "
            f"shares miss Barro and Lee's by {low:.0f} points for the low level and {high:.0f} for the high. "
            "Name their files under education.attainment."
        ]
    multiple = own.graduates_leave
    if multiple is None:
        usual = _shipped("people", home, "education.graduates_leave").iloc[0]
        larger = _share_abroad(population, stocks) / usual["usually_abroad"] if len(stocks) else 1
        multiple = max(round(usual["graduates_leave"] * np.clip(larger, *_LARGER) ** _DIASPORA, 1), 1)
        missed = np.exp(error_of("graduates' emigration"))
        notes.append(
            f"Graduates are estimated to emigrate at {multiple:g} times everyone's rate. Such estimates miss "
            f"by a factor of {missed:.1f} on average. Set education.graduates_leave."
        )
    notes.append(
        "Runs fall short of the graduates' multiple where it would send over a fifth of them abroad, or make "
        f"them over {_MOST_GRADUATES:.0%} of the emigrants. "
        "It is an assumption that schooling goes on rising for later cohorts, ever more slowly. So are its "
        "effects on marriage and births, and, without a survey of them, on the choice of spouse (education)."
    )
    return {"national_schooling": table.assign(graduates_leave=multiple)}, notes


def _shipped(name: str, country: str, key: str) -> pd.DataFrame:
    if (rows := estimated(name, country)).empty:
        raise InputError(f"{key}: we ship no estimate for {country}. Set this key, or switch education off.")
    return rows


def education(config: Config, given: Tables) -> Trait:
    own, cohorts = config.education, cohorts_of(config)
    odds, leaving = _by_cohort({name: given[name] for name in _TABLES if name in given}, cohorts)
    more = factors_by_year(config, "rates.schooling", cohorts + _REACHED_AT[1])
    return Trait(
        "education",
        _shares(np.exp(odds)),
        _shares(np.exp(odds) * more[:, None, None]),
        _REACHED_AT,
        marrying=np.array([1, *own.marrying]),
        bearing=np.array([1, *own.births]),
        pay=np.exp(own.wage_return * _YEARS_AT_SCHOOL),
        leaving=leaving.copy(),
        homogamy=own.homogamy,
        inheritance=own.inheritance,
    )


@remembering(2)
def _by_cohort(given: Tables, cohorts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The log odds of going on, by cohort, sex and step; and the relative rates of leaving.

    Tables and surveys count those who stayed, so the levels that leave more were more common at birth.
    """
    at_home = _shares(np.exp(np.stack([_going_on(given, sex, cohorts) for sex in VALUES["sex"]], axis=1)))
    gone = _share_abroad(given["national_population"], given["national_stocks"])
    shares = at_home
    for _ in range(_ROUNDS):
        mix = _adults_mix(given["national_population"], shares, cohorts)
        leaving = _leaving(given["national_schooling"]["graduates_leave"].iloc[0], mix, gone)
        shares = at_home * np.minimum((1 - gone) / (1 - shares_abroad(leaving, mix, gone)), _MOST_MADE_UP)
        shares /= shares.sum(axis=-1, keepdims=True)
    return _log_odds(shares), leaving


def _log_odds(shares: np.ndarray) -> np.ndarray:
    """Of going on to the medium level, and from there to the high one."""
    low, medium, high = np.moveaxis(np.maximum(shares, 1e-9), -1, 0)
    return np.log(np.stack([(medium + high) / low, high / medium], axis=-1))


def _shares(odds: np.ndarray) -> np.ndarray:
    beyond, graduates = np.moveaxis(odds / (1 + odds), -1, 0)
    return np.stack([1 - beyond, beyond * (1 - graduates), beyond * graduates], axis=-1)


def _going_on(given: Tables, sex: str, cohorts: np.ndarray) -> np.ndarray:
    """[cohort, step]: log odds. A survey's cohorts replace the table's, and the others move with them."""

    def at(years: np.ndarray, known: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.column_stack([np.interp(years + 0.5, known, column) for column in values.T])

    rows = given["national_schooling"].query("sex == @sex").sort_values("cohort")
    known, odds = rows["cohort"].to_numpy(), _log_odds(rows[LEVELS].to_numpy())
    trend = np.diff(at(known[-1] - np.array([_TREND_YEARS, 0]), known, np.clip(odds, -5, 5)), axis=0)
    later = _TREND_FADES * -np.expm1(-np.maximum(cohorts - known[-1], 0) / _TREND_FADES)
    found = at(cohorts, known, odds) + later[:, None] * np.maximum(trend, 0) / _TREND_YEARS
    if "survey_schooling" in given and len(asked := given["survey_schooling"].query("sex == @sex")):
        born = asked["cohort"].to_numpy()
        table = at(born - 0.5, cohorts + 0.5, found)
        counts = asked[LEVELS].to_numpy() + _PRIOR * _shares(np.exp(table))
        found += at(cohorts, born, _log_odds(counts) - table)
    return found


def _adults(population: pd.DataFrame) -> pd.Series:
    return population_at(population, TYPICAL_YEAR).groupby("age").sum().loc[GROWN:]


def _share_abroad(population: pd.DataFrame, stocks: pd.DataFrame) -> float:
    """Of the adults who were born at home."""
    totals = stocks.groupby(["destination", "year"])["persons"].sum()
    abroad = _ADULTS_ABROAD * sum(
        np.interp(TYPICAL_YEAR, own.index.get_level_values("year"), own) for _, own in totals.groupby(level=0)
    )
    return float(np.clip(abroad / (abroad + _adults(population).sum()), 1e-6, _MOST_GONE))


def _adults_mix(population: pd.DataFrame, shares: np.ndarray, cohorts: np.ndarray) -> np.ndarray:
    people = _adults(population)
    born = np.clip(TYPICAL_YEAR - people.index.to_numpy(int) - 3 - cohorts[0], 0, len(cohorts) - 1)
    return np.average(shares[born].mean(axis=1), axis=0, weights=people)


def _leaving(multiple: float, mix: np.ndarray, gone: float) -> np.ndarray:
    """Relative rates at which adult graduates come to live abroad at this multiple of everyone's share.

    Where many are abroad, few graduates are left to go, so their rate must be the higher.
    """
    wanted = min(multiple, _MOST_GONE / gone, _MOST_GRADUATES / mix[-1])
    odds = np.geomspace(1 / _MOST_ODDS, _MOST_ODDS, 401)[:, None] ** np.array([0, _MEDIUM_LEAVING, 1])
    multiples = shares_abroad(odds, mix, gone)[:, -1] / gone
    return np.array([np.interp(wanted, multiples, column) for column in odds.T])
