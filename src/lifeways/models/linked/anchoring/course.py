"""The path of real stocks and flows that one run is to follow, and its table `levels`."""

import hashlib
import os
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifeways.forecast import series
from lifeways.forecast.accounts import Path
from lifeways.forecast.anchor import Anchor
from lifeways.forecast.paths import levers_in, with_levers
from lifeways.models.interface import Tables
from lifeways.models.linked.anchoring.levers import lever_columns, long_table
from lifeways.models.linked.anchoring.observed import grounds_of
from lifeways.models.linked.config import Config
from lifeways.models.linked.world.years import Conditions, conditions_of, is_condition
from lifeways.settings.base import FileName, Section

Columns = dict[str, np.ndarray]  # of `levels`, by year, destination and sex


class Aim(NamedTuple):
    """Real persons by quarter, destination and sex. The stock is at its start, and the rest are a year's."""

    stock: np.ndarray
    arrivals: np.ndarray  # through the stages and by reunion
    displaced: np.ndarray
    returns: np.ndarray
    unregistered: np.ndarray
    counts_arrivals: np.ndarray  # whether a register does
    counts_returns: np.ndarray


class Course:
    """A scenario's is its baseline's, moved by the levers that differ. That one's table is in `given`."""

    def __init__(self, config: Config, given: Tables, seed: int) -> None:
        self._config, self._grounds = config, grounds_of(config, given)
        self._baseline = given.get("levels") if config.anchored and "steering" in given else None
        self.before = None if self._baseline is None else self._columns(self._baseline)
        self.conditions = conditions_of(config, given["national_economy"])
        self.setup = _setup(config, given["rates"])
        self._seed, border = seed, self.conditions.border[0]
        if self._baseline is not None and "path_seed" in self._baseline:
            self._seed = int(self._baseline["path_seed"].iloc[0])
            border = self._baseline["border"].to_numpy()[: 2 * len(border) : 2]
        observed, economy = self._grounds.observed, given["national_economy"]
        self.levers = lever_columns(config, observed, given["rates"], economy, self.conditions, border)
        self.last_observed = max(map(observed.last_year, config.destinations))

        self._years = observed.span(config.first_year, config.end)
        own = self._table(np.ones(1))
        usual = own if self._baseline is None else with_levers(self._baseline, self._baseline)
        self._usual = [levers_in(usual, name, self._years) for name in config.destinations]
        self._anchors = [
            Anchor(self._grounds, name, self._years, levers, self._seed)
            for name, levers in zip(config.destinations, self._usual, strict=True)
        ]

    def _columns(self, levels: pd.DataFrame) -> Columns:
        """For this run's years. Beyond the table's ends, its nearest year holds."""
        config, first, last = self._config, levels["year"].min(), levels["year"].max()
        rows = np.clip(np.arange(config.first_year, config.end + 1), first, last) - first
        numbers = levels.select_dtypes(float)
        return {
            name: numbers[name].to_numpy().reshape(-1, len(config.destinations), 2)[rows] for name in numbers
        }

    def baseline_conditions(self) -> Conditions | None:
        """None for a baseline, and where it is too old to have recorded them."""
        if self.before is None or "agents" not in self.before:
            return None
        return Conditions(*(self.before[name][..., 0] for name in Conditions._fields))

    def parts_from_baseline(self) -> int | None:
        """The first year in which a lever with a set response differs from the baseline's."""
        if self.before is None or "agents" not in self.before:
            return None
        names = [*Conditions._fields, "border_arrivals", "going_back"]
        differs = np.any([self.levers[name] != self.before[name][..., 0] for name in names], axis=(0, 2))
        return self._config.first_year + int(differs.argmax()) if differs.any() else None

    def differs_otherwise(self) -> bool:
        """Whether anything but the conditions is not as in the baseline."""
        return self._baseline is not None and self._baseline["setup"].iloc[0] != self.setup

    def aim(self, agents: np.ndarray) -> Aim:
        def quarterly(by_half: np.ndarray) -> np.ndarray:
            return np.repeat(by_half[first:], 2, axis=0)[:quarters]

        config, path = self._config, self._path(agents)
        first, quarters = (
            2 * (config.first_year - self._years[0]) - 1,
            4 * (config.end + 1 - config.first_year),
        )
        stock = np.repeat(path.stock[first:], 2, axis=0)
        at_home = self._anchors[0].history.population[config.first_year - self._years[0] :, :1, :1]
        fleeing = self.levers["displaced"][..., None] * at_home[: quarters // 4] / 2
        displaced = np.repeat(fleeing, 4, axis=0) * np.ones(2)
        counted = (
            np.stack(
                [series.held(series.bridged(getattr(each.history, name))) for each in self._anchors], axis=1
            )
            for name in ("arrivals", "returns")
        )
        return Aim(
            series.steps(stock)[: quarters + 1],
            np.maximum(2 * quarterly(path.arrivals + path.displaced) - displaced, 0),
            displaced,
            2 * quarterly(path.returns),
            2 * quarterly(path.unregistered),
            *(quarterly(series.halves(~np.isnan(flows[..., 0]))) for flows in counted),
        )

    def table(self, agents: np.ndarray, expected: Columns) -> pd.DataFrame:
        """`levels`. A scenario's begins no earlier than its baseline's."""
        config, path = self._config, self._path(agents)
        years = slice(config.first_year - self._years[0], config.end + 1 - self._years[0])
        stock, after = path.stock[::2][years], path.stock[2::2][years]
        arrivals = 2 * series.steps(path.arrivals + path.displaced + np.maximum(path.unregistered, 0))[::2]
        usual = (self.levers["death_rate"] + self.levers["return_rate"])[..., None]
        exits = -np.log(np.clip(series.ratio(after - arrivals[years], stock, np.nan), 1e-9, 1))
        exits = np.where(np.isnan(exits), usual, exits)
        histories = [each.history for each in self._anchors]
        pressure = np.stack(
            [series.steps(own.population * own.response)[..., 0] for own in histories], axis=1
        )
        steps = {"stock": stock, "pressure": pressure[years], "exit_rate": usual, **expected}
        steps |= {
            "arrivals": arrivals[years],
            "exits": exits,
            "return_level": series.ratio(exits, usual, np.nan),
        }
        moves = {
            "year_arrivals": path.arrivals + path.displaced,
            "year_returns": path.returns,
            "year_unregistered": path.unregistered,
        }
        table = self._table(agents, steps | {name: path.calendar(own)[years] for name, own in moves.items()})
        first = config.first_year if self._baseline is None else self._baseline["year"].min()
        return (
            table[table["year"] >= first]
            .assign(path_seed=str(self._seed), setup=self.setup)
            .reset_index(drop=True)
        )

    def _table(self, agents: np.ndarray, more: Columns | None = None) -> pd.DataFrame:
        return long_table(self._config, (more or {}) | self.levers | {"agents": agents})

    def _path(self, agents: np.ndarray) -> Path:
        """Its arrays are by half-year, destination and sex."""
        own = self._table(agents)
        own = own if self._baseline is None else with_levers(own, self._baseline)
        paths = [
            anchor.path(levers_in(own, name, self._years, usual))
            for name, anchor, usual in zip(self._config.destinations, self._anchors, self._usual, strict=True)
        ]
        return Path(*(np.stack(arrays, axis=1)[..., 0] for arrays in zip(*paths, strict=True)))


def _setup(config: Config, rates: pd.DataFrame) -> str:
    """A digest of all that the agents respond to, the conditions aside."""
    keys = sorted(set(Config.STEP_KEYS["simulate"]) - {"changes", "histories"})
    changes = tuple(change for change in config.changes if not is_condition(change.target))
    text = repr(_portable((changes, *(getattr(config, key) for key in keys))))
    return hashlib.sha256(text.encode() + rates["rate"].to_numpy().tobytes()).hexdigest()[:16]


def _portable(value: object) -> object:
    """The same wherever a study is opened, and however a number or a mapping was written."""
    if isinstance(value, dict):
        return sorted((_portable(item) for item in value.items()), key=repr)
    if isinstance(value, Section | tuple | list):
        return [_portable(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return os.path.basename(value) if isinstance(value, FileName) else value
