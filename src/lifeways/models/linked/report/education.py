"""Education: who leaves, who returns, and the share of graduates abroad."""

import numpy as np
import pandas as pd

from lifeways.models.linked.report.tallies import Tallies
from lifeways.models.linked.stage1.traits import GROWN
from lifeways.models.linked.world.state import VALUES
from lifeways.report.blocks import ASSUMED, Chart, Section, present
from lifeways.report.draw import Series, compare, plot
from lifeways.report.results import share
from lifeways.report.words import amount, percent, ratio

_LEVELS = list(VALUES["education"])
_NAMES = {"low": "Primary or none", "medium": "Secondary", "high": "Tertiary"}


def section(tallies: Tallies) -> Section | None:
    if not (tallies.config.uses("education") and tallies.results.has("education")):
        return None
    people = _summed(tallies, "education", ["year", "residence", "education"])
    natives = (people["persons"] - people["born_abroad"]).unstack("education")[_LEVELS]
    lead = (
        f"Among those aged {GROWN} and over. A level counts once it is begun. How readily graduates "
        "leave is an input (education.graduates_leave), so these figures are no test of it."
    )
    is_part = tallies.config.demography.sending_share < 1
    charts = present(_movers(tallies, natives.xs("home", level="residence").sum()), _abroad(natives, is_part))
    return Section("Education", " ".join([lead, *_spouses(tallies)]), charts)


def _summed(tallies: Tallies, name: str, keys: list[str]) -> pd.DataFrame:
    table = tallies.results.table(name).astype({key: str for key in keys if key != "year"})
    return table[table["age"] >= GROWN].groupby(keys).sum(numeric_only=True)


def _movers(tallies: Tallies, at_home: pd.Series) -> Chart | None:
    moves = _summed(tallies, "education_moves", ["education"]).reindex(_LEVELS, fill_value=0)
    counts = {"At home": at_home, "Leaving": moves["departures"], "Returning": moves["returns"]}
    shares = {name: (own / own.sum()).rename(_NAMES) for name, own in counts.items() if own.sum()}
    if "Leaving" not in shares:
        return None
    parts = [f"{percent(own.iloc[-1])} of those {name.lower()}" for name, own in shares.items()]
    series = [Series(name, own, "bars") for name, own in shares.items()]
    drawing = compare(series, "% of each group", what="education", shares=True)
    key = "All years together. Education has no effect of its own on returning."
    reading = f"Graduates are {', '.join(parts)}."
    return Chart("movers-by-education", "Who leaves and who returns", reading, drawing, key, [ASSUMED])


def _abroad(natives: pd.DataFrame, is_part: bool) -> Chart:
    away, born = natives.xs("host", level="residence"), natives.groupby("year").sum()
    series = [
        Series(_NAMES[level], share(away[level], born[level]), dashes=at) for at, level in enumerate(_LEVELS)
    ]
    last, of = away.iloc[-1], born.iloc[-1]
    graduates, everyone = ratio(last["high"], of["high"]), ratio(last.sum(), of.sum())
    reading = (
        f"In {away.index[-1]}, {percent(graduates)} of graduates live in the study's destinations, and "
        f"{percent(everyone)} of all adults."
    )
    reading += " These are shares of the sending population, not of the country." * is_part
    drawing = plot(series, "% of those born at home", shares=True)
    return Chart("abroad-by-education", "The share abroad", reading, drawing, "All runs together.", [ASSUMED])


def _spouses(tallies: Tallies) -> list[str]:
    couples = tallies.results.table("education_couples").query("marriages > 0")
    levels = couples[["wife", "husband"]].astype(str).map(_LEVELS.index)
    if (levels.nunique() < 2).any():
        return []
    spread = np.cov(levels.T, aweights=couples["marriages"])
    return [f"Spouses' levels correlate at {amount(spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1]))}."]
