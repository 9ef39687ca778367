"""Notes on where the registered flows and the counted stocks disagree."""

from itertools import pairwise

import numpy as np
import pandas as pd

from lifeways.forecast import series
from lifeways.forecast.accounts import Path, account
from lifeways.forecast.anchor import history_of
from lifeways.forecast.history import History
from lifeways.forecast.method import Method
from lifeways.forecast.projection import project
from lifeways.forecast.responses import plain_levers
from lifeways.forecast.shocks import Shocks
from lifeways.models.interface import Tables
from lifeways.models.linked.anchoring.levers import usual_exits, yearly_stocks
from lifeways.models.linked.anchoring.observed import grounds_of
from lifeways.models.linked.config import Config
from lifeways.models.linked.sections import file_names
from lifeways.models.linked.world.state import HOST

_SHARE, _PERSONS = 0.03, 100  # of the stock, and in all: a smaller gap is not worth a note
_MOST_PERIODS = 4
_AGREED = 1.25  # the factor between registered and implied arrivals up to which they agree
_YEARS = 5  # that make such a factor a lasting one


def gap_notes(config: Config, given: Tables, rates: pd.DataFrame) -> list[str]:
    """`given` has the national tables, and `rates` those of death and return."""
    if not (config.full and len(given.get("national_flows", ()))):
        return []
    if not config.uses("returns"):
        return [
            f"{file_names(config.demography.flows)}: returns.enabled is false, so nothing can take up what "
            "the flows and the stocks leave. Runs follow the stocks alone, and will not meet the registered "
            "flows."
        ]
    method = Method.of(config.forecast).model_copy(update={"shock": 0})
    grounds, notes = grounds_of(config, given)._replace(method=method), []
    observed = grounds.observed
    years = observed.span(config.start, config.end)
    for country, name in enumerate(config.destinations, HOST):
        exits = usual_exits(
            np.arange(config.first_year, config.end + 1), rates, country, yearly_stocks(observed, name)
        )
        in_years = np.clip(years, config.first_year, config.end) - config.first_year
        history = history_of(grounds, name, years, plain_levers(*exits[:, in_years]))
        path = account(history, project(history, Shocks(method, 0, name), method))
        counted = [year - years[0] for year in observed.stock_years(name)]
        where = f"{file_names(config.demography.flows)}: in {name}"
        if periods := _periods(history, path, counted):
            notes.append(
                f"{where} the flows and the stocks cannot both be true. {periods} Runs follow the registers "
                "for these flows and the counts for the stock. They make up the difference with moves that "
                "they list apart, as unregistered."
            )
        remarks = [*_too_many(history, path, counted), *_factor(method, history, path, counted)]
        remarks += [*_beyond_counts(history, path, counted, config.end), *_stale(history)]
        notes += [f"{where} {remark}" for remark in remarks]
    return notes


def _periods(history: History, path: Path, counted: list[int]) -> str:
    """Those between two counts, joined while the gap keeps its sign. Only years with a register add to it."""
    known = ~(np.isnan(series.bridged(history.arrivals)) & np.isnan(series.bridged(history.returns)))
    known = series.halves(known[:, 0, 0])
    unexplained = path.unregistered.sum(axis=(1, 2)) * known
    gaps = pd.DataFrame(
        [
            (first, last, unexplained[2 * first : 2 * last].sum())
            for first, last in pairwise(counted)
            if known[2 * first : 2 * last].sum() > 1
        ],
        columns=["first", "last", "gap"],
    ).astype({"gap": float})
    run = np.sign(gaps["gap"].round()).diff().ne(0).cumsum()
    gaps = gaps.groupby(run).agg({"first": "min", "last": "max", "gap": "sum"})
    stock = path.stock[::2].sum(axis=(1, 2))
    gaps = gaps[gaps["gap"].abs() > np.maximum(_SHARE * stock[gaps["last"].to_numpy(int)], _PERSONS)]
    shown = gaps.loc[gaps["gap"].abs().nlargest(_MOST_PERIODS).index].sort_index() if len(gaps) else gaps
    sentences = [
        f"From {history.years[first]} to {history.years[last]} the stock went from {stock[first]:,.0f} to "
        f"{stock[last]:,.0f}, which is {_rounded(gap)} {'more' if gap > 0 else 'fewer'} "
        "than the registered moves leave after deaths"
        + " and the fewest plausible returns" * _infers_returns(history, first, last)
        + "."
        for first, last, gap in shown.itertuples(index=False)
    ]
    return " ".join(
        sentences + [f"{len(gaps) - len(shown)} smaller gaps lie in other years."] * (len(gaps) > len(shown))
    )


def _beyond_counts(history: History, path: Path, counted: list[int], end: int) -> list[str]:
    """Before the first count and after the last, the stock is only assumed or forecast."""
    registered = np.flatnonzero(~(np.isnan(history.arrivals) & np.isnan(history.returns))[:, 0, 0])
    if not len(registered):
        return []
    periods = {
        "is taken to keep its first count's share of the people at home": (registered[0], counted[0]),
        "is forecast from its own counts too": (counted[-1], end - history.years[0]),
    }
    stock, remarks = path.stock[::2].sum(axis=(1, 2)), []
    for why, (first, last) in periods.items():
        gap = path.unregistered[2 * first : 2 * last].sum()
        if abs(gap) > max(_SHARE * stock[last], _PERSONS):
            remarks.append(
                f"the stock from {history.years[first]} to {history.years[last]} {why}. So runs have about "
                f"{_rounded(gap)} unregistered {'arrivals' if gap > 0 else 'returns'} in those years, beside "
                "the flows."
            )
    return remarks


def _stale(history: History) -> list[str]:
    last = series.last_known(history.arrivals)
    return [
        f"the registered arrivals end in {history.years[last]}. Those of later years are forecast from them, "
        f"and the stocks up to {history.years[history.last]} do not correct that. Add newer flows if you can."
    ] * (0 <= last <= history.last - _YEARS)


def _infers_returns(history: History, first: int, last: int) -> bool:
    return bool(np.isnan(series.held(history.returns)[first:last]).all())


def _too_many(history: History, path: Path, counted: list[int]) -> list[str]:
    """The period in which the most registered arrivals must have left again, if they are very many."""
    stock, periods = path.stock.sum(axis=(1, 2)), []
    extra = path.returns.sum(axis=(1, 2)) - stock[:-1] * series.halves(history.return_rate)[:, 0, 0] / 2
    for first, last in pairwise(counted):
        within = slice(2 * first, 2 * last)
        is_registered = not np.isnan(history.arrivals[first : last + 1]).all()
        if is_registered and _infers_returns(history, first, last):
            periods.append((extra[within].sum(), first, last, path.arrivals[within].sum()))
    periods = [own for own in periods if own[0] > max(stock[2 * own[1]], stock[2 * own[2]], _PERSONS)]
    return [
        f"the flows and the stocks can hardly both be true. From {history.years[first]} to "
        f"{history.years[last]} {arrivals:,.0f} arrived, but the stock went from {stock[2 * first]:,.0f} to "
        f"{stock[2 * last]:,.0f}. Runs follow both, so {_rounded(gap)} more return than is usual."
        for gap, first, last, arrivals in sorted(periods)[-1:]
    ]


def _rounded(persons: float) -> str:
    return f"{float(f'{abs(persons):.3g}'):,.0f}"


def _factor(method: Method, history: History, path: Path, counted: list[int]) -> list[str]:
    """The registered arrivals over those that the stocks would imply alone."""
    known = np.flatnonzero(~np.isnan(series.steps(series.bridged(history.arrivals))[:, 0, 0]))
    steps = known[(known >= counted[0]) & (known < counted[-1])]
    if len(steps) < _YEARS:
        return []
    stock = history.stock.sum(axis=1)
    kept = np.exp(-series.steps(history.death_rate + history.return_rate)[steps, 0])
    implied = (stock[steps + 1] - kept * stock[steps]).sum()
    implied = max(implied, method.least_inflow * stock[steps].sum(), 1)
    factor = (path.arrivals[2 * steps] + path.arrivals[2 * steps + 1]).sum() / implied
    if 1 / _AGREED <= factor <= _AGREED:
        return []
    return [
        f"the arrivals of {history.years[steps[0]]} to {history.years[steps[-1] + 1]} are {factor:.2g} "
        "times those that the stocks imply at the usual rate of return. Registers count citizens and often "
        "short stays, and stocks count birthplaces. The forecast of arrivals is of what the register will "
        "count."
    ]
