"""Bands of age, period and duration."""

from collections.abc import Iterable

import numpy as np

from lifeways._errors import InputError

INSTANT = 1e-9
"""Times this close, in years, are the same time: a twelfth of a year has no exact binary form."""
MOST_ROWS = 5_000_000

Breaks = Iterable[float] | None


def checked_breaks(breaks: Iterable[float], name: str) -> np.ndarray:
    """The breaks as an array, if they are numbers that rise."""
    if isinstance(breaks, range) and len(breaks) > MOST_ROWS:
        raise InputError(f"{name}: {len(breaks):,} breaks are too many. Use wider bands.")
    try:
        values = np.array([breaks] if isinstance(breaks, str) else list(breaks), float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: {breaks!r} is no list of numbers. Write it like [0, 15, 20].") from None
    if values.ndim != 1 or not np.isfinite(values).any() or np.isnan(values).any():
        raise InputError(f"{name}: give one or more numbers, such as 0, 15, 20.")
    if falls := np.flatnonzero(values[1:] <= values[:-1] + INSTANT).tolist():
        first, second = values[falls[0] : falls[0] + 2]
        raise InputError(f"{name}: {second:g} follows {first:g}. List each break once, in rising order.")
    return values


def band_edges(breaks: np.ndarray | None) -> np.ndarray:
    """Edges that hold every time: the breaks, with an open band at each end."""
    inner = [] if breaks is None else breaks[np.isfinite(breaks)]
    return np.concatenate([[-np.inf], inner, [np.inf]])


def listed_bands(breaks: np.ndarray | None, used: np.ndarray) -> np.ndarray:
    """The bands that a table lists: those between the breaks, and an open one if anything falls in it."""
    listed = np.ones(len(used), bool)
    if breaks is not None:
        listed[0] = used[0] or np.isinf(breaks[0])
        listed[-1] = used[-1] or np.isinf(breaks[-1])
    return np.flatnonzero(listed)
