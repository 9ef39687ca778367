"""The districts' summary tables as those of one population."""

from collections.abc import Iterable
from itertools import islice

import numpy as np
import pandas as pd

from lifeways.models.linked.world.state import VALUES, Stage

_AXES = ("year", "age", "gap", "months")  # the numbers that label a cell; so does all text
_MEANS = ("attitude", "norm", "control")
_IN_ORDER = [*(value for values in VALUES.values() for value in values), *(s.name.lower() for s in Stage)]
_AT_ONCE = 32  # districts. It is fixed, because the order of additions moves the last digits of money


def add_up(name: str, pieces: Iterable[pd.DataFrame], seed: int) -> pd.DataFrame:
    """`pieces` are in the order of the districts, and `seed` is their replicate's."""
    if name == "runs":
        runs = pd.concat(pieces)
        sums = {column: runs[column].sum() for column in ("person_years", "seconds")}
        return pd.DataFrame([{"seed": seed, **sums, "scale": 1 / (1 / runs["scale"]).sum()}])
    if name in ("steering", "levels"):
        return _mean(pieces)
    if name == "motives":
        sums = _sum(_times(piece, piece["evaluations"]) for piece in pieces)
        return _times(sums, 1 / sums["evaluations"])
    return _sum(pieces)


def _times(motives: pd.DataFrame, factor: pd.Series) -> pd.DataFrame:
    return motives.assign(**{part: motives[part] * factor for part in _MEANS})


def _mean(pieces: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """As differences from the first, so that a figure which all districts share stays exactly as it is."""
    pieces, count = iter(pieces), 1
    first = next(pieces)
    numbers = first.select_dtypes(float)
    differences = np.zeros(numbers.shape)
    for piece in pieces:
        differences += np.nan_to_num(piece[numbers.columns].to_numpy() - numbers.to_numpy())
        count += 1
    return first.assign(**numbers + differences / count)


def _sum(pieces: Iterable[pd.DataFrame]) -> pd.DataFrame:
    pieces = iter(pieces)
    total = next(pieces)
    keys = [name for name in total if name in _AXES or total[name].dtype.kind not in "if"]
    while more := list(islice(pieces, _AT_ONCE)):
        if filled := [piece for piece in (total, *more) if len(piece)]:
            total = pd.concat(filled).groupby(keys, sort=False, observed=True, as_index=False).sum()
    return total.sort_values(keys, key=_rank, ignore_index=True)


def _rank(labels: pd.Series) -> pd.Series:
    """The order of one district's rows. All districts list the destinations, so those are in it already."""
    if labels.name in _AXES:
        return labels
    order = list(labels.unique()) if labels.name == "destination" and "home" not in set(labels) else _IN_ORDER
    return labels.map({label: order.index(label) for label in labels.unique()})
