"""The page's pieces on forecasts: the opening sentence, the fan and the levels.

`bands` are one series' rows of a forecast table, and `observed` its observations by year.
"""

import math

import pandas as pd

from lifeways.report.blocks import Chart
from lifeways.report.draw import BLUE, PALETTE, Series, plot
from lifeways.report.words import amount, listing

_MOST_LINES = 6


def no_forecast(varied: list[str]) -> str:
    """The warning at the top of a study that is not anchored. `varied` is what its runs differ by."""
    shown = "chance alone" if len(varied) == 1 else f"nothing but {listing(varied)}"
    return f"This study is not anchored to observed migration, so it is no forecast. Its bands show {shown}."


def opening(bands: pd.DataFrame, observed: pd.Series, what: str) -> str:
    """`what` counts people, such as "the number born in Senegal and living abroad"."""
    last, known = bands.sort_values("year").iloc[-1], observed.sort_index()
    if math.isclose(last["lower_95"], last["upper_95"]):
        return f"In {last['year']:.0f} {what} is {amount(last['median'])}, following the observed figures."
    since = f"; it was {amount(known.iloc[-1])} in {known.index[-1]:.0f}" if len(known) else ""
    return (
        f"For {last['year']:.0f}, {what} is forecast at {amount(last['median'])} (80% band: "
        f"{amount(last['lower_80'])} to {amount(last['upper_80'])}){since}."
    )


def fan_chart(
    name: str,
    title: str,
    unit: str,
    bands: pd.DataFrame,
    observed: pd.Series,
    what: str,
    scenarios: dict[str, pd.DataFrame] | None = None,
) -> Chart:
    """The observations, continued by the median and both bands. `scenarios` has each one's `bands`."""
    rows, others = bands.set_index("year").sort_index(), list((scenarios or {}).items())

    def band(size: int) -> pd.DataFrame:
        return rows.rename(columns={"median": "value", f"lower_{size}": "lower", f"upper_{size}": "upper"})

    series = [
        Series("95% band", band(95), colour=BLUE, listed=False),
        Series("Median and 80% band", band(80), colour=BLUE),
        Series("Observed", observed[observed.index >= rows.index[0]].sort_index(), "observed"),
    ]
    series += [
        Series(label, own.set_index("year")["median"].sort_index(), "line", PALETTE[at], at, thin=True)
        for at, (label, own) in enumerate(others[:_MOST_LINES], 1)
    ]
    key = "The darker band should hold the later count 8 times in 10, and the lighter 19 times in 20."
    key += " Thin lines: the scenarios' medians." * bool(others)
    key += f" Only the first {_MOST_LINES} scenarios are drawn." * (len(others) > _MOST_LINES)
    return Chart(name, title, opening(bands, observed, what), plot(series, unit), key)


def levels_chart(levels: pd.DataFrame, corridor: pd.Series, last_observed: int) -> Chart:
    """The baseline's `levels` up to the last observed year. `corridor` has a label for each of its rows."""
    past = levels["year"] <= last_observed
    lines = levels[past].groupby([corridor[past], "year"], observed=True)["level"].median().unstack(0)
    largest = levels[past].groupby(corridor[past], observed=True)["arrivals"].sum().nlargest(_MOST_LINES)
    lines = lines[largest.index] / lines[largest.index].mean()
    series = [Series(str(label), lines[label], "line", PALETTE[at], at) for at, label in enumerate(lines)]
    reading = "No one arrives in the observed years."
    if len(relative := lines.stack().dropna()):
        year, label = relative.idxmax()
        reading = f"The highest is that of “{label}” in {year}, at {amount(relative.max())} times its mean."
    key = "The factor by which the model must be scaled to meet the observations: what it does not explain. "
    key += "A model that explained every change would have flat lines."
    key += f" The {_MOST_LINES} largest corridors are drawn." * (corridor.nunique() > _MOST_LINES)
    return Chart("levels", "Alignment factors", reading, plot(series, "Multiple of the corridor's mean"), key)
