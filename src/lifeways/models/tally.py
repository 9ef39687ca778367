"""Arrays of counts as result tables, for the models that move in yearly steps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

SEXES = ("f", "m")
AGE_BANDS = tuple(range(0, 101, 5))


def long_table(counts: np.ndarray, **axes: Sequence[Any]) -> pd.DataFrame:
    """A row for each cell of `counts`, empty ones too, with a column for each axis and `persons`."""
    places = np.indices(counts.shape).reshape(counts.ndim, -1)
    columns = {
        name: np.array(labels, object if isinstance(labels[0], str) else None)[place]
        for (name, labels), place in zip(axes.items(), places, strict=True)
    }
    return pd.DataFrame({**columns, "persons": counts.ravel()})


def with_and_without_age(name: str, counts: np.ndarray, **axes: Sequence[Any]) -> dict[str, pd.DataFrame]:
    """The tables `name` and `name_by_age`. The last two axes of `counts` are sex and age band."""
    return {
        name: long_table(counts.sum(axis=-1), **axes, sex=SEXES),
        f"{name}_by_age": long_table(counts, **axes, sex=SEXES, age=AGE_BANDS),
    }


def share_out(total: int, weights: np.ndarray) -> np.ndarray:
    """Whole numbers that sum to `total`, in proportion to `weights`, by largest remainders."""
    exact = total * weights / weights.sum()
    shares = np.floor(exact).astype(np.int64)
    shares[np.argsort(shares - exact, kind="stable")[: total - shares.sum()]] += 1
    return shares
