"""Which figures the page has, and the rows behind each."""

from typing import Any, NamedTuple

import pandas as pd

from lifeways import Exploration
from lifeways.explorer import svg
from lifeways.explorer.svg import BLUE, GREY, INK, Line

_PIN_LOOKS = (("#c25700", "7 3"), ("#007a59", "2 3"), ("#a8457f", "8 3 2 3"), ("#6b4fbb", "12 3"))
MOST_PINS = len(_PIN_LOOKS)
_PAST = 15  # years that are drawn before the forecast
_NAMES = {"baseline": "Baseline", "scenario": "This scenario"}
OWN_SERIES = (*_NAMES.values(), "Observed")  # a download tells its series apart by name alone
_FANS = {
    "stock": ("People living abroad", "Persons on 1 July"),
    "arrivals": ("Arrivals abroad", "Persons a year"),
    "returns": ("Returns home", "Persons a year"),
}
_GROUPS = {"age": "By age", "sex": "By sex", "education": "By education, from age 25"}


class Pin(NamedTuple):
    slot: int  # it keeps its colour when another is removed
    name: str
    question: dict[str, Any]
    answer: Any

    @property
    def look(self) -> tuple[str, str]:
        return _PIN_LOOKS[self.slot]


class Figure(NamedTuple):
    name: str  # of its files
    title: str
    drawing: svg.Drawing
    rows: pd.DataFrame
    caption: list[str]  # for a copy that leaves the page


def figures_of(
    study: Exploration, place: str, question: dict[str, Any], answer: Any, pins: list[Pin]
) -> tuple[list[Figure], list[Figure]]:
    """Those of the forecast, and those of who goes."""
    place = place if place in study.places else "all"
    changes = [f"This scenario, from {question['since']}. {'; '.join(answer.changes)}."] * bool(
        answer.changes
    )
    caption = [f"{study.title}. From {answer.done} of {answer.of} runs.", *changes, *study.warnings]
    fans = [_fan(study, measure, place, answer, pins, caption) for measure in _FANS]
    if answer.changes or pins:
        fans.insert(1, _effect(study, answer, pins, caption))
    by_kind = answer.leavers.groupby("by", sort=False)
    return fans, [_leavers(by, rows, caption) for by, rows in by_kind if rows["simulated"].any()]


def _fan(
    study: Exploration, measure: str, place: str, answer: Any, pins: list[Pin], caption: list[str]
) -> Figure:
    def own(table: pd.DataFrame, scenario: str = "") -> pd.DataFrame:
        chosen = (table["measure"] == measure) & (table["destination"] == place)
        chosen &= table["year"].between(study.years[0] - _PAST, study.years[-1])
        rows = table[chosen & (table["scenario"] == scenario)] if scenario else table[chosen]
        return rows.drop(columns="scenario", errors="ignore").sort_values("year")

    bands = [("lower_95", "upper_95"), ("lower_80", "upper_80")]
    baseline = own(answer.forecast, "baseline")
    lines = [Line("Baseline", baseline, "median", BLUE, bands=bands)]
    if answer.changes:
        lines = [
            Line(_NAMES["scenario"], own(answer.forecast, "scenario"), "median", BLUE, bands=bands),
            Line(_NAMES["baseline"], baseline, "median", INK, "4 3"),
        ]
    for pin in pins:
        rows = own(pin.answer.forecast, "scenario")
        lines.append(Line(pin.name, rows[rows["year"] >= pin.question["since"] - 1], "median", *pin.look))
    if len(observed := own(answer.observed)):
        lines.append(Line("Observed", observed, "persons", INK, dots=True))
    title, unit = _FANS[measure]
    title += f": {study.places[place]}" * (place != "all")
    key = "The darker band should hold the later count 8 times in 10, and the lighter 19 times in 20."
    return Figure(measure, title, svg.over_years(lines, unit), _rows(lines), [key, *caption])


def _effect(study: Exploration, answer: Any, pins: list[Pin], caption: list[str]) -> Figure:
    def own(each: Any) -> pd.DataFrame:
        return each.yearly[each.yearly["year"] >= study.years[0] - 1]

    lines = [Line(pin.name, own(pin.answer), "difference", *pin.look) for pin in pins]
    if answer.changes:
        lines.insert(0, Line(_NAMES["scenario"], own(answer), "difference", BLUE, bands=[("lower", "upper")]))
    drawing = svg.over_years(lines, "Persons, more or fewer than in the baseline")
    caption = ["The band is a 95% interval.", *caption]
    return Figure("effect", "Effect on the total abroad", drawing, _rows(lines), caption)


def _leavers(by: str, rows: pd.DataFrame, caption: list[str]) -> Figure:
    colours = {"baseline": GREY if rows["scenario"].nunique() > 1 else BLUE, "scenario": BLUE}
    bars = [Line(_NAMES[name], own, "share", colours[name]) for name, own in rows.groupby("scenario")]
    caption = ["Shares of all who leave from the first year of the change on.", *caption]
    return Figure(by, _GROUPS[by], svg.shares(bars), _rows(bars, 4).drop(columns="scenario"), caption)


def _rows(lines: list[Line], digits: int = 1) -> pd.DataFrame:
    """A spreadsheet would run a name that begins like a formula, unless an apostrophe comes first."""
    names = ["'" * line.label.startswith(tuple("=+-@")) + line.label for line in lines]
    rows = pd.concat([line.rows.assign(series=name) for name, line in zip(names, lines, strict=True)])
    return rows[["series", *rows.columns.drop("series")]].round(digits)
