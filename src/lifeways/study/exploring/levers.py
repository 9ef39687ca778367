"""The levers of a study in plain words, and the scenario's `changes` that their values stand for."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from lifeways._errors import InputError, Problems, suggest
from lifeways.models.linked.config import Config
from lifeways.models.linked.report.places import place_name
from lifeways.report.words import capital, country
from lifeways.settings.study import Change, changed

_DISPLACED = "migration.displaced"
_MOST_DISPLACED = 5.0  # per cent in a year: Syria's, over its first five years of war


@dataclass(frozen=True)
class Lever:
    """`kind` says what its value is: a factor, a change in per cent, a level, a share in per cent, or 0/1."""

    target: str
    group: str
    label: str
    unit: str
    meaning: str
    kind: Literal["factor", "percent", "level", "share", "switch"]
    least: float
    most: float
    step: float
    default: float = 0
    measured: bool = False

    @property
    def slow(self) -> bool:
        """Whether it changes the life courses, so that runs cannot branch from the baseline's."""
        return self.target.startswith("rates.")

    def words(self, value: float) -> str:
        """Such as "Spain: unemployment +10 points"."""
        if self.kind == "switch":
            return f"{self.group}: {self.label.lower()} {'begins' if value else 'ends'}"
        number = f"{value:+g}" if self.least < 0 and value else f"{value:g}"
        gap = "" if self.unit[0] in "%×" else " "
        return f"{self.group}: {self.label.lower()} {number.replace('-', '−')}{gap}{self.unit}"


def levers_of(config: Config, year: int) -> list[Lever]:
    """Each starts where the baseline stands in that year."""
    levers = []
    for lever in (*_abroad(config), *_moving(config), *_at_home(config)):
        if lever.kind in ("level", "share", "switch"):
            usual = _usual(config, lever.target, year, lever.default) * (100 if lever.kind == "share" else 1)
            lever = replace(lever, default=usual, least=min(lever.least, usual), most=max(lever.most, usual))
        levers.append(replace(lever, measured=config._is_measured(Change(target=lever.target))))
    return levers


def _abroad(config: Config) -> Iterator[Lever]:
    for name in config.destinations:
        at, place = f"destinations.{name}", capital(place_name(name))
        meaning = "Anyone may come and work, and the border stops no one."
        yield Lever(f"{at}.free_movement", place, "Free movement", "", meaning, "switch", 0, 1, 1)
        meaning = "Above 1, more people are stopped on the way."
        yield Lever(f"{at}.border", place, "Border control", "× usual", meaning, "factor", 0, 8, 0.25, 1)
        meaning = "Mean income there, against the baseline."
        yield Lever(f"{at}.income", place, "Incomes", "%", meaning, "percent", -30, 30, 1)
        meaning = "Percentage points above the last observed year."
        yield Lever(f"{at}.unemployment_rise", place, "Unemployment", "points", meaning, "level", -5, 15, 0.5)


def _moving(config: Config) -> Iterator[Lever]:
    group, meaning = "Moving and family reunion", "What each person pays to leave."
    yield Lever("migration.cost", group, "Cost of moving", "%", meaning, "percent", -100, 300, 10)
    if config.uses("reunion"):
        meaning, usual = "Time abroad before one may send for a spouse.", config.reunion.delay
        yield Lever("reunion.delay", group, "Wait for reunion", "years", meaning, "level", 0, 10, 0.5, usual)
        meaning = "How often those who qualify send for a spouse."
        yield Lever("reunion.rate", group, "Reunions", "%", meaning, "percent", -100, 300, 10)


def _at_home(config: Config) -> Iterator[Lever]:
    home, meaning = capital(country(config.countries.home)), "Mean income at home, against the baseline."
    yield Lever("economy.income_home", home, "Incomes", "%", meaning, "percent", -30, 30, 1)
    # No more can flee than are simulated.
    most = float(f"{min(_MOST_DISPLACED, 50 * config.demography.sending_share):.1g}")
    meaning = "Those who flee to these destinations, in the first year only."
    yield Lever(_DISPLACED, home, "Displacement", "% of people", meaning, "share", 0, most, _tidy(most / 50))
    if config.uses("education"):
        meaning = "A child's odds of going on to each level. It shows after five years."
        yield Lever("rates.schooling", home, "Schooling", "× usual", meaning, "factor", 0.25, 4, 0.25, 1)
    meaning = "Births for each woman, against the baseline."
    yield Lever("rates.fertility", home, "Fertility", "%", meaning, "percent", -50, 50, 5)


def _usual(config: Config, target: str, year: int, unchanged: float = 0) -> float:
    return changed(unchanged, year, target, sorted(config.changes, key=config.first_year_of), config.start)


def _tidy(value: float) -> float:
    """Without the last digits that arithmetic leaves, since it is written to the config."""
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() else value


def moved(levers: list[Lever], values: Mapping[str, float]) -> list[tuple[Lever, float]]:
    """Those that are not where the baseline has them, in the order of `levers`."""
    known, problems = {lever.target: lever for lever in levers}, Problems()
    for target, value in values.items():
        if (lever := known.get(target)) is None:
            problems.append(f"This study has no lever '{target}'. {suggest(target, known)}")
        elif not (isinstance(value, int | float) and lever.least <= value <= lever.most):
            problems.append(f"{target} is {value!r}. Give a number from {lever.least:g} to {lever.most:g}.")
    problems.raise_any()
    pairs = ((lever, values.get(lever.target, lever.default)) for lever in levers)
    return [(lever, value) for lever, value in pairs if not math.isclose(value, lever.default)]


def changes_of(config: Config, pulled: list[tuple[Lever, float]], since: int) -> list[dict[str, Any]]:
    """As they are written in a config."""
    changes: list[dict[str, Any]] = []
    for lever, value in pulled:
        key = "scale" if lever.kind in ("factor", "percent") else "value"
        number = {"percent": 1 + value / 100, "share": value / 100}.get(lever.kind, value)
        changes.append({"target": lever.target, "since": since, key: _tidy(number)})
        if lever.target == _DISPLACED and since < config.end:
            usual = _tidy(_usual(config, _DISPLACED, since + 1))
            changes.append({"target": _DISPLACED, "since": since + 1, "value": usual})
    return changes


def require_levers(config: Any, source: str) -> Config:
    """Only an anchored study of the linked model has levers and a forecast."""
    otherwise = "Or make a study that can be explored, with `lifeways init DIR`."
    if not isinstance(config, Config):
        raise InputError(
            f"{source} is a study of the {config.model} model, and only the linked model can be explored. "
            f"Add `scenarios` to the config and use `lifeways run`. {otherwise}"
        )
    if not config.full:
        raise InputError(
            f"{source} follows the paper's rules, which give no forecast and lack most levers. "
            f"{config.TO_ANCHOR} {otherwise}"
        )
    if not config.anchored:
        raise InputError(
            f"{source} is not anchored to observed migration, so it has no forecast to explore. Name the "
            "stocks under demography.stocks, and leave migration.enabled and opportunity.enabled on."
        )
    return config
