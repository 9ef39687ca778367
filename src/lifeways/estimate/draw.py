"""Rates drawn from their sampling distribution."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.estimate.layout import (
    ZERO_EVENTS_LIMIT,
    curve_columns,
    numbered,
    read_rates,
    refuse_smoothed,
)
from lifeways.tables.read import Source


def draw_rates(rates: Source, *, seed: int | Sequence[int]) -> pd.DataFrame:
    """A table of rates that another sample of the same survey might have given.

    Each rate comes from a gamma distribution with mean `rate` and standard deviation `se`, independently
    of the others, and `events` follows it. The bands of a transition and group that saw no event share
    half an event by their exposure, so they are uncertain too, yet fine bands add no more than coarse ones.
    Rows without an `se`, such as those of a life table, stay as they are.

    Neighbouring smoothed rates err together, so draw first and smooth afterwards:
    `smooth_rates(draw_rates(rates, seed=1))`.

    Args:
        rates: A file or DataFrame as `estimate_rates` returns it.
        seed: A whole number from 0 up, or several, such as a study's seed and a replicate.
    """
    table = read_rates(rates, needs=["se"])
    refuse_smoothed(table, "Its errors are not independent: draw from the estimated one, then smooth that.")
    if np.min(seed) < 0:
        raise InputError(f"seed: {seed} is negative. Use a whole number from 0 up.")
    known = table.reindex(columns=["rate", "se", "upper", "exposure"])
    rate, se, upper, exposure = known.to_numpy(float).T
    some, none = (rate > 0) & (se > 0), (rate == 0) & (upper > 0) & (exposure > 0)
    curve = numbered(table, curve_columns(table))
    curve_exposure = np.bincount(curve, np.nan_to_num(exposure))[curve]

    shape, scale = np.zeros(len(table)), np.zeros(len(table))
    shape[some], scale[some] = (rate[some] / se[some]) ** 2, se[some] ** 2 / rate[some]
    shape[none], scale[none] = 0.5 * exposure[none] / curve_exposure[none], upper[none] / ZERO_EVENTS_LIMIT
    drawn = some | none
    table.loc[drawn, "rate"] = np.random.default_rng(seed).gamma(shape[drawn], scale[drawn])
    if "events" in table and "exposure" in table:
        table.loc[drawn, "events"] = table["rate"] * exposure
    return table
