"""Education as a trait: attainment by sex and cohort, and its effects."""

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.models.interface import Tables
from lifeways.models.linked.config import Config
from lifeways.models.linked.stage1.changes import factors_by_year
from lifeways.models.linked.stage1.estimates import TYPICAL_YEAR, error_of, estimated
from lifeways.models.linked.stage1.graduates import (
    adults,
    estimated_multiple,
    leaving_rates,
    notes_on_multiple,
    possible_multiple,
    share_abroad,
    shares_at_birth,
    with_fewer_graduates,
)
from lifeways.models.linked.stage1.traits import Trait, cohorts_of, shares_abroad
from lifeways.models.linked.world.state import GRADUATES_AGE, VALUES
from lifeways.tables.memo import remembering

LEVELS = list(VALUES["education"])
_TABLES = ("national_schooling", "survey_schooling", "national_population", "national_stocks")
_REACHED_AT = np.array([0, 12, GRADUATES_AGE])  # when secondary and tertiary school begin. Assumptions,
_YEARS_AT_SCHOOL = np.array([3, 10, 15])  # like these
_TREND_YEARS, _TREND_FADES = 20, 25
_ROUNDS = 8  # in which the shares at birth and the rates of leaving settle
_PRIOR = 30  # respondents' worth of trust in the table, in each of a survey's cohorts


def read_education(
    config: Config, population: pd.DataFrame, stocks: pd.DataFrame, surveyed: bool = False
) -> tuple[Tables, list[str]]:
    """`national_schooling`, with the graduates' multiple as a column; and notes on where both come from."""
    from lifeways.sources.schooling import read_schooling

    own, home = config.education, config.countries.home
    if own.attainment:
        table = read_schooling(own.attainment, home, config.read, TYPICAL_YEAR)
        notes = [
            f"Attainment is read for the cohorts {table['cohort'].min():.0f} to {table['cohort'].max():.0f}. "
            f"Where a cohort was counted in several years, the nearest to {TYPICAL_YEAR} is taken."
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
    if own.graduates_leave is not None:
        usual = multiple = own.graduates_leave
        gone = share_abroad(population, stocks, config.founders.abroad)
    else:
        people = _shipped("people", home, "education.graduates_leave").iloc[0]
        # The usual figures, so that the destinations do not change schooling at home.
        usual, gone = people["graduates_leave"], people["usually_abroad"]
        multiple = estimated_multiple(people, population, stocks)
        missed = np.exp(error_of("graduates' emigration"))
        notes.append(
            f"Graduates are estimated to emigrate at {multiple:g} times everyone's rate. Such estimates miss "
            f"by a factor of {missed:.1f} on average. Set education.graduates_leave."
        )
    if not (own.attainment or surveyed):
        table, lowered = with_fewer_graduates(table, population, usual, gone, own.graduates_leave is not None)
        notes += lowered
    notes.append(
        "It is an assumption that schooling goes on rising for later cohorts, ever more slowly. So are its "
        "effects on marriage and births, and, without a survey of them, on the choice of spouse (education)."
    )
    return {"national_schooling": table.assign(graduates_leave=multiple)}, notes


def notes_on_graduates(config: Config, given: Tables) -> list[str]:
    if not config.uses("education"):
        return []
    return list(_by_cohort(*_grounds(config, given))[2])


def _shipped(name: str, country: str, key: str) -> pd.DataFrame:
    if (rows := estimated(name, country)).empty:
        raise InputError(f"{key}: we ship no estimate for {country}. Set this key, or switch education off.")
    return rows


def education(config: Config, given: Tables) -> Trait:
    own, cohorts = config.education, cohorts_of(config)
    odds, leaving, _ = _by_cohort(*_grounds(config, given))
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


def _grounds(config: Config, given: Tables) -> tuple[Tables, np.ndarray, float, float]:
    tables = {name: given[name] for name in _TABLES if name in given}
    return tables, cohorts_of(config), config.founders.abroad, config.demography.sending_share


@remembering(2)
def _by_cohort(
    given: Tables, cohorts: np.ndarray, assumed_abroad: float, sending: float
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """The log odds of going on, by cohort, sex and step; the relative rates of leaving; and notes.

    The sending part is born like the whole country, so its size does not change who the emigrants are.
    """
    at_home = _shares(np.exp(np.stack([_going_on(given, sex, cohorts) for sex in VALUES["sex"]], axis=1)))
    people = adults(given["national_population"])
    gone = share_abroad(given["national_population"], given["national_stocks"], assumed_abroad)

    def mix(shares: np.ndarray) -> np.ndarray:
        born = np.clip(people.index - cohorts[0], 0, len(cohorts) - 1)
        return np.average(shares[born].mean(axis=1), axis=0, weights=people)

    asked, shares = given["national_schooling"]["graduates_leave"].iloc[0], at_home
    multiple = possible_multiple(asked, mix(at_home)[-1], gone, sending)
    for _ in range(_ROUNDS):
        leaving = leaving_rates(multiple, mix(shares), gone)
        shares = shares_at_birth(at_home, sending * shares_abroad(leaving, mix(shares), gone))
    return _log_odds(shares), leaving, notes_on_multiple(asked, multiple, gone)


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
