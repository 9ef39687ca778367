"""A run's conditions and rates, as the levers that `forecast.effects` takes."""

import numpy as np
import pandas as pd

from lifeways.forecast.history import ARRIVAL_AGE, LONGEST_STAY, stay_weights, straight_line
from lifeways.forecast.observed import SEXES, Observed
from lifeways.models.linked.config import Config
from lifeways.models.linked.world.state import HOST, VALUES
from lifeways.models.linked.world.years import Conditions, crossing
from lifeways.tables.memo import remembering

GOING_BACK_YEARS = 5


def lever_columns(
    config: Config,
    observed: Observed,
    rates: pd.DataFrame,
    economy: pd.DataFrame,
    now: Conditions,
    usual_border: np.ndarray,
) -> dict[str, np.ndarray]:
    """By year and destination: all of `Levers` but `agents`, and all `Conditions`.

    `usual_border` is the baseline's first, against which a border counts as harder or softer.
    """
    stocks = [yearly_stocks(observed, name) for name in config.destinations]
    shares = np.array([own[-1] + 1 for own in stocks]) / sum(own[-1] + 1 for own in stocks)
    exits = _all_exits(np.arange(config.first_year, config.end + 1), rates, *stocks)
    ease = np.where(now.free_movement > 0, 1.0, crossing(config, now.border) / crossing(config, usual_border))
    open_ = np.minimum(ease, 1)
    fleeing, going_back = _displacement(config, now.displacement[:, 0])
    columns = now._asdict() | {
        "income_gap": _income_gaps(config, observed, economy),
        "border_arrivals": ease
        + config.opportunity.diverted * np.maximum(open_ - (open_ @ shares)[:, None], 0),
        "border_returns": np.maximum(1 + config.returns.border_effect * (ease - 1), 0)
        * config.uses("returns"),
        "displaced": np.outer(fleeing, shares),
        "going_back": going_back[:, None],
        **dict(zip(("death_rate", "return_rate"), exits.copy().transpose(1, 2, 0), strict=True)),
    }
    return {name: np.broadcast_to(values, now.income.shape) for name, values in columns.items()}


def long_table(config: Config, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """A row for each year, destination and sex. An array may lack the last."""
    cells = [range(config.first_year, config.end + 1), config.destinations, SEXES]
    index = pd.MultiIndex.from_product(cells, names=["year", "destination", "sex"])
    shape = tuple(map(len, cells))
    flat = {name: np.broadcast_to(np.atleast_3d(values), shape).ravel() for name, values in columns.items()}
    return pd.DataFrame(flat, index).reset_index()


@remembering(2)
def _all_exits(years: np.ndarray, rates: pd.DataFrame, *stocks: np.ndarray) -> np.ndarray:
    return np.array([usual_exits(years, rates, country, own) for country, own in enumerate(stocks, HOST)])


def usual_exits(years: np.ndarray, rates: pd.DataFrame, country: int, stocks: np.ndarray) -> np.ndarray:
    """By year, one destination's rates of death and of return. Its `stocks` give the mix of stays."""
    stays = np.arange(LONGEST_STAY) + 0.5
    rates = rates[rates["variable"].isin(["life", "place"])]
    for column, label in {"place": "host", "country": VALUES["country"][country], "poor": "no"}.items():
        rates = rates[rates[column].isna() | (rates[column] == label)] if column in rates else rates
    deaths = _by_year(rates[rates["variable"] == "life"], "age_from", ARRIVAL_AGE + stays, years)
    # The forecast was fitted without returns by age. These decide who returns, and not how many.
    going = rates[
        (rates["variable"] == "place")
        & ~(rates["age_from"] > ARRIVAL_AGE)
        & ~(rates["age_to"] <= ARRIVAL_AGE)
    ]
    returns = _by_year(going, "duration_from", stays, years)
    return np.array([deaths, returns]) @ stay_weights(returns[0], stocks)


def _by_year(rows: pd.DataFrame, clock: str, times: np.ndarray, years: np.ndarray) -> np.ndarray:
    """The mean of the sexes' rates, by year and at each of `times`."""
    if rows.empty:
        return np.zeros((len(years), len(times)))
    starts = rows.reindex(columns=["period_from", clock]).astype(float).fillna(0)
    wide = (
        rows["rate"].groupby([starts["period_from"], starts[clock]]).mean().unstack().ffill(axis=1).fillna(0)
    )
    at = (
        np.maximum(np.searchsorted(axis, own, "right") - 1, 0)
        for axis, own in zip(wide.axes, (years, times), strict=True)
    )
    return wide.to_numpy()[np.ix_(*at)]


def yearly_stocks(observed: Observed, destination: str) -> np.ndarray:
    """Of both sexes, from the first observation to the last."""
    known, years = (
        observed.stock_years(destination),
        observed.span(*observed.stock_years(destination)[:1] * 2),
    )
    line = straight_line(observed.arrays(destination, years)[0]).sum(axis=1)
    return line[known[0] - years[0] : known[-1] + 1 - years[0]]


def _income_gaps(config: Config, observed: Observed, economy: pd.DataFrame) -> np.ndarray:
    if "country" not in economy:
        return np.zeros(1)
    wide = np.log(economy.pivot(index="year", columns="country", values="consumption"))
    return np.array(
        [
            np.interp(observed.last_year(name), wide.index, wide[label] - wide["home"])
            for name, label in zip(config.destinations, VALUES["country"][HOST:], strict=False)
        ]
    )


def _displacement(config: Config, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By year: those who flee as a share of the national table's population; and the extra rate of return."""
    fleeing, going_back, away = np.zeros_like(shares), np.zeros_like(shares), 0.0
    for at, share in enumerate(shares):
        if share == 0 and shares[max(at - GOING_BACK_YEARS, 0) : at].any() and config.uses("returns"):
            going_back[at] = config.returns.displaced
        fleeing[at] = share * (1 - away)
        away = (away + fleeing[at]) * np.exp(-going_back[at])
    return fleeing, going_back
