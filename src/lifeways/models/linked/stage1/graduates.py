"""How often graduates live abroad: their multiple of everyone's share, and the rates that give it."""

import numpy as np
import pandas as pd

from lifeways.models.demography import population_at
from lifeways.models.linked.stage1.estimates import TYPICAL_YEAR
from lifeways.models.linked.stage1.traits import GROWN, shares_abroad

_MEDIUM_LEAVING = 0.16  # its log odds of leaving, as a share of the graduates'; data/fit_people.py prints it
_DIASPORA, _LARGER = -0.27, (0.1, 10)  # a larger one is less select; that script prints the elasticity too
_ADULTS_ABROAD = 0.8  # the share of emigrants who are grown. An assumption
_MOST_GONE, _MOST_GRADUATES = 0.8, 0.7  # of the graduates, and of the emigrants. Assumptions
_MOST_ODDS = 300.0
_WITHIN_REACH = 1 / 3  # of the graduates. Runs can fall short of sending more abroad
_GIVES_WAY, _LEAST_LEFT = 0.6, 0.25  # assumptions: where two estimates clash, the share is less certain


def adults(population: pd.DataFrame) -> pd.Series:
    """By year of birth, in the typical year."""
    by_age = population_at(population, TYPICAL_YEAR).groupby("age").sum().loc[GROWN:]
    return by_age.set_axis(TYPICAL_YEAR - by_age.index.to_numpy(int) - 3)


def share_abroad(population: pd.DataFrame, stocks: pd.DataFrame, assumed: float = 0.0) -> float:
    """Of the adults who were born at home. Without stocks, the share `assumed` of everyone is abroad."""
    totals = stocks.groupby(["destination", "year"])["persons"].sum()
    abroad = sum(
        np.interp(TYPICAL_YEAR, own.index.get_level_values("year"), own) for _, own in totals.groupby(level=0)
    )
    if stocks.empty:
        abroad = population_at(population, TYPICAL_YEAR).sum() * assumed / max(1 - assumed, 1e-6)
    abroad *= _ADULTS_ABROAD
    return float(np.clip(abroad / (abroad + adults(population).sum()), 1e-6, _MOST_GONE))


def estimated_multiple(usual: pd.Series, population: pd.DataFrame, stocks: pd.DataFrame) -> float:
    """From the country's shipped estimates, for a diaspora of this size."""
    larger = share_abroad(population, stocks) / usual["usually_abroad"] if len(stocks) else 1
    return float(max(round(usual["graduates_leave"] * np.clip(larger, *_LARGER) ** _DIASPORA, 1), 1))


def with_fewer_graduates(
    estimates: pd.DataFrame, population: pd.DataFrame, multiple: float, gone: float, is_known: bool
) -> tuple[pd.DataFrame, list[str]]:
    """Estimated attainment, lowered where the multiple would make too many of the emigrants graduates."""
    people, high = adults(population), estimates.groupby("cohort")["high"].mean()
    share = np.average(np.interp(people.index, high.index, high), weights=people)
    most = _MOST_GRADUATES * (1 / multiple - min(gone, _MOST_GONE / multiple)) / (1 - gone)
    left = np.clip((most / share) ** (1 if is_known else _GIVES_WAY), _LEAST_LEFT, 1)
    fewer = estimates["high"] * (1 - left)
    note = (
        f"The estimated share of graduates among adults is lowered from {share:.1%} to {share * left:.1%}, "
        f"to suit their multiple of emigration. We assume that at most {_MOST_GRADUATES:.0%} of adult "
        "emigrants are graduates. Set education.attainment."
    )
    table = estimates.assign(medium=estimates["medium"] + fewer, high=estimates["high"] - fewer)
    return table, [note] * bool(left < 0.95)


def possible_multiple(multiple: float, at_home: float, gone: float, sending: float) -> float:
    """`at_home` is the share of graduates among the adults who stayed. `gone` is of the `sending` part."""
    most_born = at_home + (_MOST_GRADUATES - at_home) * gone * sending
    return min(multiple, _MOST_GONE / gone, _MOST_GRADUATES / most_born)


def leaving_rates(multiple: float, mix: np.ndarray, gone: float) -> np.ndarray:
    """Relative rates at which adult graduates come to live abroad at this multiple of everyone's share.

    Where many are abroad, few graduates are left to go, so their rate must be the higher.
    """
    odds = np.geomspace(1 / _MOST_ODDS, _MOST_ODDS, 401)[:, None] ** np.array([0, _MEDIUM_LEAVING, 1])
    multiples = shares_abroad(odds, mix, gone)[:, -1] / gone
    return np.array([np.interp(multiple, multiples, column) for column in odds.T])


def shares_at_birth(at_home: np.ndarray, abroad: np.ndarray) -> np.ndarray:
    """Tables and surveys count those who stayed, so the levels that leave more were more common at birth."""
    shares = at_home / (1 - np.minimum(abroad, _MOST_GONE))
    return shares / shares.sum(axis=-1, keepdims=True)


def notes_on_multiple(multiple: float, possible: float, gone: float) -> list[str]:
    """Where runs will not meet it."""
    abroad, notes = possible * gone, []
    if possible < 0.95 * multiple:
        notes.append(
            f"The graduates' multiple is lowered from {multiple:g} to {possible:.1f}. We assume that at most "
            f"{_MOST_GRADUATES:.0%} of adult emigrants are graduates, and that at most {_MOST_GONE:.0%} of "
            "the simulated graduates are abroad."
        )
    if abroad > _WITHIN_REACH:
        notes.append(
            f"By their multiple, {abroad:.0%} of the simulated graduates would live abroad in "
            f"{TYPICAL_YEAR}. Runs can fall short of that, because families follow whatever their education."
        )
    return notes
