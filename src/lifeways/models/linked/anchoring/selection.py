"""Aligning who leaves: yearly factors for teenagers, and for the last value of each trait."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from lifeways.models.linked.config import Config
from lifeways.models.linked.output.record import Kept, Tally
from lifeways.models.linked.sections import TEENS
from lifeways.models.linked.stage1.traits import GROWN, Trait, shares_abroad
from lifeways.models.linked.world.state import HOME, HOST, World

_AT_ONCE, _A_YEAR = 1.0, 0.1  # how much of a trait's shortfall its factor answers, in logarithms
_FEW = 5  # persons added to each count, so that chance among a few moves little
_HELD = 10  # years over which a factor is averaged for the forecast
_MOST_DECIDED = 0.85  # a last value's share of the adults who leave by their own decision. An assumption
_RECENT = 10  # years over which they are counted
_YOUNG = 40  # most leave before this age


class Factor(ABC):
    """It follows the run's counts up to the year `last`, and is then held. Or it replays a `baseline`."""

    _most: float

    def __init__(self, config: Config, name: str, last: int, baseline: pd.DataFrame | None) -> None:
        self._column = f"{name}_factor"
        self._first_year, self._last = config.first_year, last - config.first_year
        years = np.arange(config.first_year, config.end + 1)
        self._factors, self._replays = np.ones(len(years)), False
        if baseline is not None and self._column in baseline:
            yearly = baseline[self._column].groupby(baseline["time"].astype(int)).first()
            self._factors, self._replays = yearly.reindex(years, method="nearest").to_numpy(), True

    def begin_year(self, world: World) -> None:
        year, factors = world.year, self._factors
        if year and not self._replays:
            factors[year] = self._aligned(world) if year <= self._last else self._held()
        self._set(world, factors[year])

    def _aligned(self, world: World) -> float:
        factor = self._factors[world.year - 1] * np.exp(self._step(world))
        return float(np.clip(factor, 1 / self._most, self._most))

    def _held(self) -> float:
        return float(np.exp(np.log(self._factors[: self._last + 1][-_HELD:]).mean()))

    def columns(self, times: pd.Series) -> dict[str, np.ndarray]:
        """For the table `steering`."""
        return {self._column: self._factors[times.to_numpy(int) - self._first_year]}

    @abstractmethod
    def _step(self, world: World) -> float:
        """The change in the factor's logarithm at this new year."""

    @abstractmethod
    def _set(self, world: World, factor: float) -> None: ...


class Teenagers(Factor):
    """On their opportunities, so that they are a `share` of all who leave. The displaced are not counted."""

    _most = 30

    def __init__(self, config: Config, share: float, last: int, baseline: pd.DataFrame | None) -> None:
        super().__init__(config, "teenage", last, baseline)
        self._share, self._may_decide = share, config.decision.first_age < TEENS[1]

    def _step(self, world: World) -> float:
        if not self._may_decide:  # it would climb to its bound, and a scenario might replay that
            return 0.0
        counts = world.tallies[world.year - 1, HOME].sum(axis=0)
        left = counts[:, Tally.EMIGRATIONS] - counts[:, Tally.DISPLACED]
        due = self._share * left.sum()
        shortfall = (due - left[slice(*TEENS)].sum()) / (due + _FEW)  # all of it: a flow answers at once
        # Few leave in a year, so their counts alone would trail a change in the size of cohorts.
        people = world.tallies[max(world.year - 2, 0) : world.year, HOME, ..., Tally.PERSONS].sum(axis=1)
        teens, young = (people[:, TEENS[0] : end].sum(axis=1) + _FEW for end in (TEENS[1], _YOUNG))
        shares = teens / young
        return float(shortfall + np.log(shares[0] / shares[-1]))

    def _set(self, world: World, factor: float) -> None:
        world.teenage_factor = float(factor)


class Selection(Factor):
    """So that the last value of the `number`th trait is abroad as often as its rate of leaving implies.

    The rates alone fall short: few graduates are left to go, and their families follow them unselected.
    """

    _most = 10

    def __init__(
        self, config: Config, number: int, trait: Trait, last: int, baseline: pd.DataFrame | None
    ) -> None:
        super().__init__(config, trait.name, last, baseline)
        self._number, self._leaving, self._shortfalls = number, trait.leaving, np.zeros(len(self._factors))

    def _step(self, world: World) -> float:
        year = world.year
        counts = world.by_trait[self._number, max(year - _RECENT, 0) : year, :, : len(self._leaving)]
        self._shortfalls[year] = self._shortfall(counts.reshape(len(counts), 2, 2, -1, *counts.shape[2:]))
        before, now = self._shortfalls[year - 1 : year + 1]
        return float(_AT_ONCE * (now - before) + _A_YEAR * now)

    def _set(self, world: World, factor: float) -> None:
        world.traits.alignment[self._number, len(self._leaving) - 1] = factor

    def _shortfall(self, counts: np.ndarray) -> float:
        """In the log odds of the last value among the grown emigrants, or less if few others decide to go.

        `counts` are by recent year, place, sex, age group, value and what is kept.
        """
        census = counts[-1, :, :, GROWN // 5 :].sum(axis=(1, 2))
        by_place = census[..., Kept.PERSONS] - census[..., Kept.BORN_ABROAD]
        abroad, born = by_place[HOST], by_place.sum(axis=0)
        if not 0 < abroad.sum() < born.sum():
            return 0.0
        due = born * shares_abroad(self._leaving, born / born.sum(), abroad.sum() / born.sum())
        decided = counts[:, HOST, :, TEENS[1] // 5 :, :, Kept.DECIDED].sum(axis=(0, 1, 2))
        room = _room(decided, max(_MOST_DECIDED, due[-1] / due.sum()))
        return min(_log_odds(due) - _log_odds(abroad), room)


def _log_odds(counts: np.ndarray) -> float:
    return float(np.log((counts[-1] + _FEW) / (counts[:-1].sum() + _FEW)))


def _room(counts: np.ndarray, most: float) -> float:
    """By how much the log odds of the last value may rise. It is linear, so that chance cancels out."""
    if not counts.any() or most >= 1:
        return np.inf
    return float((most * counts.sum() - counts[-1]) / (most * (1 - most) * (counts.sum() + _FEW)))
