"""Steering a run under the full rules, quarter by quarter, to its path and to the population at home.

A baseline steers itself. A scenario replays its baseline's quarters, to show how the agents respond to it.
Once it pulls a lever whose response is set, it steers itself to the path that this gives.
"""

from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.models.districts import WHOLE, District
from lifeways.models.interface import State, Tables
from lifeways.models.linked.anchoring import control
from lifeways.models.linked.anchoring.control import PLAIN, QUARTER, Debts, Quarter
from lifeways.models.linked.anchoring.course import Aim, Columns, Course
from lifeways.models.linked.anchoring.quarter import begin_quarter, survey_prospects
from lifeways.models.linked.anchoring.response import agents_factor, expected
from lifeways.models.linked.anchoring.selection import Factor, Selection, Teenagers
from lifeways.models.linked.config import Config
from lifeways.models.linked.output.record import Count
from lifeways.models.linked.stage1.national import home_population, people_at_home
from lifeways.models.linked.stage1.study_traits import traits_of
from lifeways.models.linked.world.state import HOME, HOST, VALUES, World
from lifeways.models.linked.world.years import Conditions, is_condition

_HELD = 40  # quarters over which the levels of a run without stocks are averaged


class Rehearsal(NamedTuple):
    """The rest of a run under other settings. It parts the agents' own response from the set one."""

    year: int
    config: Config
    conditions: Conditions | None


class Steering:
    def __init__(
        self, config: Config, given: Tables, founders: int, seed: int, district: District = WHOLE
    ) -> None:
        self._rounding = district.rounding
        self._config, self._population = config, home_population(given)
        self._own, self._shape = slice(HOST, HOST + len(config.destinations)), (len(config.destinations), 2)
        self._course = course = Course(config, given, seed)
        self._before = course.before  # what the agents' response is measured against
        self._agents = np.ones(1) if self._before is None else self._before.get("agents", np.ones(1))
        self._aim = course.aim(self._agents)
        self._first = self._aim.stock[0] * config.migration.enabled
        self.scale = (people_at_home(self._population, config.first_year) + self._first.sum()) / founders

        self._replayed = _quarters(config, given["steering"], self.scale) if "steering" in given else []
        self.rehearsal: Rehearsal | None = None
        year = course.parts_from_baseline()
        if year is not None and course.differs_otherwise():
            self.rehearsal = Rehearsal(year, config, course.baseline_conditions())
        elif config.anchored and not self._replayed:
            self.rehearsal = _without_late_changes(config, course.last_observed)
        self._takes_over = None if year is None else 4 * (year - config.first_year)
        last = max(course.last_observed, config.start) if config.anchored else config.start
        self._factors: list[Factor] = [
            Selection(config, number, trait, last, given.get("steering"))
            for number, trait in enumerate(traits_of(config, given))
        ]
        if config.uses("opportunity") and (share := config.opportunity.teenagers):
            self._factors.append(Teenagers(config, share, last, given.get("steering")))
        self._quarters: list[Quarter] = []
        self._prospects: list[np.ndarray] = []
        self._counted = np.zeros((*self._shape, len(Count)))

    def begin_quarter(self, world: World) -> None:
        if world.month % 12 == 0:
            for factor in self._factors:
                factor.begin_year(world)
        if world.month == 0:
            send_first_migrants(world, self._first / self.scale, rounding=self._rounding)
        world.prospects.fill(0)
        survey_prospects(world)
        number, prospects = len(self._quarters), world.prospects[self._own].copy()
        counted = world.by_destination[:, self._own].sum(axis=0)
        unfled = (
            self._aim.displaced[:number].sum(axis=0) * QUARTER / self.scale - counted[..., Count.DISPLACED]
        )
        going_back = self._course.levers["going_back"][world.year, 0]
        if self._replays(number):
            quarter = self._replayed[number]
        elif self._is_steered(world.now):
            quarter = self._steer(world, prospects, counted - self._counted, unfled, going_back)
        else:
            quarter = self._hold(world)
        self._quarters.append(quarter)
        self._prospects.append(prospects)
        self._counted = counted

        for name in ("opportunities", "permits", "returning", "sent_home", "struck_off", "unregistered"):
            world.levels[name][self._own] = getattr(quarter, name)
        world.hurry_changed = int((world.hurry != quarter.hurry[0]).any())
        world.hurry[:], world.elsewhere = quarter.hurry[0], float(quarter.elsewhere[0, 0])
        if (fleeing := self._aim.displaced[number] * QUARTER / self.scale).any():
            world.fleeing[self._own] = np.round((fleeing + unfled).sum(axis=1) + self._rounding)
        world.going_back = float(-np.expm1(-going_back * QUARTER))
        begin_quarter(world, False)

    def snapshot(self) -> State:
        """A scenario has the earlier quarters from its baseline's table."""
        return {"prospects": np.array(self._prospects), "counted": self._counted}

    def restore(self, state: State) -> None:
        assert self._replayed, "a run that steers itself needs its own earlier quarters"
        self._prospects, self._counted = list(state["prospects"]), state["counted"]
        self._quarters = self._replayed[: len(self._prospects)]

    def understudy(self) -> Self:
        """For the rehearsal, from where this one stands."""
        other = copy(self)
        other._quarters, other._prospects, other._takes_over = [*self._quarters], [*self._prospects], None
        return other

    def learn(self, understudy: Self, years: np.ndarray) -> None:
        """From a finished rehearsal, which ran on the parameters `years`."""
        if self._before is None:  # a baseline goes on as a scenario of itself
            self._replayed, self._before = understudy._quarters, understudy._expected(years)
        else:
            self._agents = agents_factor(understudy._expected(years), self._before)
            self._aim = self._course.aim(self._agents)

    def _replays(self, number: int) -> bool:
        return bool(self._replayed) and (self._takes_over is None or number < self._takes_over)

    def _is_steered(self, time: float) -> bool:
        config = self._config
        return config.anchored or (
            config.uses("opportunity") and config.migration.enabled and time < config.start
        )

    def _steer(
        self, world: World, prospects: np.ndarray, made: np.ndarray, unfled: np.ndarray, going_back: float
    ) -> Quarter:
        """`made` has the moves of the last quarter, and `unfled` the displaced who are yet to go."""
        number, config = len(self._quarters), self._config
        aim, debts = self._aim_in(number), self._debts(number, made)
        if config.anchored and config.uses("returns"):
            aim = aim._replace(stock=aim.stock - unfled)
            values = control.steer(aim, prospects, debts, world.hurry, going_back, number)
        else:
            later = self._aim.stock[number + 1] / self.scale - aim.displaced * QUARTER
            values = control.steer_stock(aim.stock - unfled, later - unfled, prospects, debts, world.hurry)
        return self._quarter(world, values)

    def _aim_in(self, number: int) -> Aim:
        return Aim(*(each[number] if each.dtype == bool else each[number] / self.scale for each in self._aim))

    def _debts(self, number: int, made: np.ndarray) -> Debts:
        if number == self._takes_over:
            return Debts(*(getattr(self._replayed[number], name) for name in Debts._fields))
        if number == 0:
            return Debts(*np.zeros((3, *self._shape)))
        last, aim = self._quarters[-1], self._aim_in(number - 1)
        arrived = made[..., Count.DEPARTURES] - made[..., Count.DISPLACED]
        return Debts(
            last.owed_arrivals + aim.arrivals * QUARTER - arrived,
            (last.owed_returns + aim.returns * QUARTER - made[..., Count.RETURNS]) * aim.counts_returns,
            last.busy,
        )

    def _hold(self, world: World) -> Quarter:
        """Without stocks, the levels that kept the share abroad during the burn-in stay."""
        config = self._config
        steered = self._quarters[: 4 * (config.start - config.first_year)][-_HELD:]
        if steered and self._is_steered(config.first_year):
            mean = Quarter(*np.mean(steered, axis=0))
            return self._quarter(
                world, {name: getattr(mean, name) for name in ("opportunities", "permits", "hurry")}
            )
        pull = world.years[0]["pull"][self._own].sum()
        return self._quarter(world, {"opportunities": np.array(config.opportunity.rates) / max(pull, 1e-9)})

    def _quarter(self, world: World, values: dict[str, Any]) -> Quarter:
        number, share, rule = len(self._quarters), 0.0, self._config.rest_of_world
        if self._replayed:  # the rest of the world must not make up for what a scenario changes
            share = self._replayed[number].elsewhere[0, 0]
        elif rule.enabled:
            there = max(world.adults[HOME] + world.children[HOME], 1)
            due = people_at_home(self._population, world.now) / self.scale
            share = 1 - np.clip(there, due * (1 - rule.tolerance), due * (1 + rule.tolerance)) / there
        values = PLAIN | values | {"elsewhere": max(share, -1)}
        return Quarter(**{name: np.full(self._shape, value, float) for name, value in values.items()})

    def _expected(self, years: np.ndarray) -> Columns:
        config, quarters = self._config, Quarter(*np.array(self._quarters).swapaxes(0, 1))
        has_reunions = [
            config.uses("reunion") and name not in config.temporary for name in config.destinations
        ]
        rate = np.outer(years["reunion_rate"], has_reunions)
        return expected(np.array(self._prospects), quarters.opportunities, quarters.permits, rate, self.scale)

    def tables(self, world: World) -> Tables:
        """`steering`, and `levels` if the run is anchored."""
        times = self._config.first_year + QUARTER * np.arange(len(self._quarters))
        cells = [times, self._config.destinations, VALUES["sex"]]
        index = pd.MultiIndex.from_product(cells, names=["time", "destination", "sex"])
        values = np.moveaxis(np.array(self._quarters), 1, -1).reshape(len(index), -1)
        steering = pd.DataFrame(values, index, Quarter._fields).reset_index()
        for factor in self._factors:
            steering = steering.assign(**factor.columns(steering["time"]))
        tables = {"steering": steering.assign(unregistered=steering["unregistered"] * self.scale)}
        if self._config.anchored:
            own, agents = self._expected(world.years), self._agents
            if self._before is not None and self._takes_over is None:
                agents = agents_factor(own, self._before)
            tables["levels"] = self._course.table(agents, own)
        return tables


def send_first_migrants(
    world: World, numbers: np.ndarray, starts_deciding: bool = False, rounding: float = 0.0
) -> None:
    """`numbers` are by destination and sex. They are rounded so that their sum is kept."""
    whole = np.diff(np.round(np.cumsum(numbers) + rounding), prepend=0).reshape(numbers.shape)
    world.levels["first_migrants"][HOST : HOST + len(numbers)] = whole
    begin_quarter(world, starts_deciding)


def _without_late_changes(config: Config, last_observed: int) -> Rehearsal | None:
    """Steering would cancel the agents' response to a baseline's changes after the last observation."""
    late = [
        change
        for change in config.changes
        if last_observed < config.first_year_of(change) <= config.end
        and not (is_condition(change.target) or change.target.startswith("rates."))
    ]
    if not late:
        return None
    kept = tuple(change for change in config.changes if change not in late)
    year = max(min(map(config.first_year_of, late)), config.first_year)
    return Rehearsal(year, config.model_copy(update={"changes": kept}), None)


def _quarters(config: Config, table: pd.DataFrame, scale: float) -> list[Quarter]:
    """A baseline's, for each of this run's quarters. Beyond its ends, those of its nearest year."""
    if tuple(table["destination"].unique()) != config.destinations:
        raise InputError("scenarios: a scenario must have the baseline's destinations. Make it a study.")
    table = table.assign(**{name: value for name, value in PLAIN.items() if name not in table})
    table["unregistered"] = (table["unregistered"] / scale).round()
    for column, rule in {
        "elsewhere": "rest_of_world",
        "sent_home": "returns",
        "struck_off": "returns",
    }.items():
        table[column] *= config.uses(rule)  # a scenario that switches a rule off replays none of its moves
    table["unregistered"] *= config.migration.enabled
    values = table[list(Quarter._fields)].to_numpy(float)
    values = values.reshape(-1, len(config.destinations), 2, len(Quarter._fields))
    rows = np.arange(4 * (config.end + 1 - config.first_year)) + round(
        4 * (config.first_year - table["time"].min())
    )
    rows = np.where(rows < 0, rows % 4, np.where(rows < len(values), rows, len(values) - 4 + rows % 4))
    return [Quarter(*np.moveaxis(values[row], -1, 0)) for row in rows]
