"""Aligning who leaves, so that a trait's last value is abroad as often as its rate of leaving implies.

The rates alone fall short: few graduates are left to go, and their families follow them unselected.
"""

import numpy as np
import pandas as pd

from lifeways.models.linked.config import Config
from lifeways.models.linked.output.record import Kept
from lifeways.models.linked.stage1.traits import GROWN, Trait, shares_abroad
from lifeways.models.linked.world.state import HOST, World

_AT_ONCE, _A_YEAR = 1.0, 0.1  # how much of a shortfall the factor answers, in logarithms
_MOST = np.log(10)
_FEW = 5  # persons added to each count, so that chance among a few moves little
_HELD = 10  # years over which the factor is averaged for the forecast


class Selection:
    """The factor of the `number`th trait. It follows the census up to the year `last`, or a `baseline`."""

    def __init__(
        self, config: Config, number: int, trait: Trait, last: int, baseline: pd.DataFrame | None
    ) -> None:
        self._number, self._leaving, self._column = number, trait.leaving, f"{trait.name}_factor"
        self._first_year, self._last = config.first_year, last - config.first_year
        years = np.arange(config.first_year, config.end + 1)
        self._shortfalls, self._factors, self._replays = np.zeros(len(years)), np.ones(len(years)), False
        if baseline is not None and self._column in baseline:
            yearly = baseline[self._column].groupby(baseline["time"].astype(int)).first()
            self._factors, self._replays = yearly.reindex(years, method="nearest").to_numpy(), True

    def begin_year(self, world: World) -> None:
        year, factors = world.year, self._factors
        if year and not self._replays:
            factors[year] = self._aligned(world) if year <= self._last else self._held()
        world.traits.alignment[self._number, len(self._leaving) - 1] = factors[year]

    def _aligned(self, world: World) -> float:
        year = world.year
        self._shortfalls[year] = self._shortfall(world.by_trait[self._number, year - 1])
        before, now = self._shortfalls[year - 1 : year + 1]
        log = np.log(self._factors[year - 1]) + _AT_ONCE * (now - before) + _A_YEAR * now
        return float(np.exp(np.clip(log, -_MOST, _MOST)))

    def _shortfall(self, census: np.ndarray) -> float:
        """In the log odds of the last value, among the grown emigrants."""
        natives = (census[..., Kept.PERSONS] - census[..., Kept.BORN_ABROAD])[:, : len(self._leaving)]
        by_place = natives.reshape(2, 2, -1, len(self._leaving))[:, :, GROWN // 5 :].sum(axis=(1, 2))
        abroad, born = by_place[HOST], by_place.sum(axis=0)
        if not 0 < abroad.sum() < born.sum():
            return 0.0
        due = born * shares_abroad(self._leaving, born / born.sum(), abroad.sum() / born.sum())
        return _log_odds(due) - _log_odds(abroad)

    def _held(self) -> float:
        return float(np.exp(np.log(self._factors[: self._last + 1][-_HELD:]).mean()))

    def columns(self, times: pd.Series) -> dict[str, np.ndarray]:
        """For the table `steering`."""
        return {self._column: self._factors[times.to_numpy(int) - self._first_year]}


def _log_odds(counts: np.ndarray) -> float:
    return float(np.log((counts[-1] + _FEW) / (counts[:-1].sum() + _FEW)))
