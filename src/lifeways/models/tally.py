"""Arrays of counts as result tables, for the models that move in yearly steps."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

SEXES = ("f", "m")
AGE_BANDS = tuple(range(0, 101, 5))
_MOST_CELLS = 1_000_000


def long_table(
    counts: np.ndarray,
    shown: Any = True,
    more: Mapping[str, np.ndarray] | None = None,
    /,
    **axes: Sequence[Any],
) -> pd.DataFrame:
    """A row for each cell where `shown` holds, with a column for each axis, `persons`, and `more`."""
    cells = np.nonzero(np.broadcast_to(shown, counts.shape))
    columns = {
        name: np.array(labels, object if isinstance(labels[0], str) else None)[place]
        for (name, labels), place in zip(axes.items(), cells, strict=True)
    }
    columns |= {name: values[cells] for name, values in {"persons": counts, **(more or {})}.items()}
    return pd.DataFrame(columns, copy=False)


def with_and_without_age(
    name: str, counts: np.ndarray, shown: Any = True, /, **axes: Sequence[Any]
) -> dict[str, pd.DataFrame]:
    """The tables `name` and `name_by_age`. The last two axes of `counts` are sex and age band.

    Empty cells have rows too, except in a table by age that would be very long.
    """
    shown = np.broadcast_to(shown, counts.shape)
    by_age = shown if counts.size <= _MOST_CELLS else shown & (counts > 0)
    return {
        name: long_table(counts.sum(axis=-1), shown[..., 0], **axes, sex=SEXES),
        f"{name}_by_age": long_table(counts, by_age, **axes, sex=SEXES, age=AGE_BANDS),
    }


def share_out(total: int, weights: np.ndarray) -> np.ndarray:
    """Whole numbers that sum to `total`, in proportion to `weights`, by largest remainders."""
    exact = total * weights / weights.sum()
    shares = np.floor(exact).astype(np.int64)
    shares[np.argsort(shares - exact, kind="stable")[: total - shares.sum()]] += 1
    return shares
