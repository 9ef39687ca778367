"""Seeds of replicates, and summaries across them."""

import hashlib
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from lifeways._errors import InputError, suggest


def derived_seed(seed: int, *labels: str | int) -> int:
    """A seed below 2**63 that is independent of those with another `seed` or other `labels`."""
    text = "/".join(map(str, (seed, *labels)))
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "big") >> 1


def replicate_seed(seed: int, replicate: int) -> int:
    """The seed of a replicate, counted from 1. It is the same in every scenario and batch."""
    if replicate < 1:
        raise InputError(f"There is no replicate {replicate}. Count replicates from 1.")
    return derived_seed(seed, "replicate", replicate)


def bands(
    table: pd.DataFrame,
    by: str | Sequence[str],
    value: str = "persons",
    *,
    level: float = 0.9,
    replicates: Iterable[int] | None = None,
) -> pd.DataFrame:
    """The mean of a result and its spread across replicates.

    Args:
        table: Results with a `replicate` column.
        by: The columns that define a cell. `value` is summed over all others.
        value: The column to summarise. A cell that a replicate lacks counts as zero.
        level: The share of replicates between `lower` and `upper`.
        replicates: All replicates that were run. Pass `runs["replicate"]` if one may have no row in `table`.

    Returns:
        The `by` columns and `mean, sd, lower, median, upper, replicates`.
    """
    tail = _tail(level)
    cells = _by_replicate(table, by, value, replicates)
    summary = {
        "mean": cells.mean(axis=1),
        "sd": cells.std(axis=1),
        "lower": cells.quantile(tail, axis=1),
        "median": cells.median(axis=1),
        "upper": cells.quantile(1 - tail, axis=1),
    }
    return pd.DataFrame(summary).assign(replicates=cells.shape[1]).reset_index(drop=not by)


def paired_differences(
    baseline: pd.DataFrame,
    scenario: pd.DataFrame,
    by: str | Sequence[str],
    value: str = "persons",
    *,
    level: float = 0.95,
    replicates: Iterable[int] | None = None,
) -> pd.DataFrame:
    """A scenario less the baseline, replicate by replicate.

    Args:
        baseline: Results with a `replicate` column.
        scenario: The same table from the scenario, with the same replicates.
        by: The columns that define a cell. `value` is summed over all others.
        value: The column to compare. A cell that a replicate lacks counts as zero.
        level: The confidence of the t interval for the mean difference.
        replicates: The replicates to pair. Pass `runs["replicate"]` if one may have no row in a table.

    Returns:
        The `by` columns, the means `baseline` and `scenario`, and `difference, se, lower, upper,
        variance_saved, replicates`. `variance_saved` is the share of the variance of a difference between
        independent runs that the shared draws remove. One replicate gives no interval.
    """
    from scipy.special import stdtrit

    tail = _tail(level)
    before, after = (_by_replicate(table, by, value, None) for table in (baseline, scenario))
    if replicates is None and not before.columns.equals(after.columns):
        lone = ", ".join(map(str, before.columns.symmetric_difference(after.columns)[:5]))
        raise InputError(
            f"Replicates {lone} have rows in only one of the two tables. Pass those to pair as `replicates`."
        )
    pairs = before.columns if replicates is None else sorted(set(replicates))
    cells = before.index.union(after.index)
    before, after = (side.reindex(index=cells, columns=pairs, fill_value=0.0) for side in (before, after))
    mean, variance = (after - before).mean(axis=1), (after - before).var(axis=1)
    se = np.sqrt(variance / len(pairs))
    margin = stdtrit(len(pairs) - 1, 1 - tail) * se
    unpaired = before.var(axis=1) + after.var(axis=1)
    summary = {
        "baseline": before.mean(axis=1),
        "scenario": after.mean(axis=1),
        "difference": mean,
        "se": se,
        "lower": mean - margin,
        "upper": mean + margin,
        "variance_saved": 1 - variance / unpaired.where(unpaired > 0),
    }
    return pd.DataFrame(summary).assign(replicates=len(pairs)).reset_index(drop=not by)


def _tail(level: float) -> float:
    if not 0 < level < 1:
        raise InputError(f"level is {level}. Give a share between 0 and 1, such as 0.95.")
    return (1 - level) / 2


def _by_replicate(
    table: pd.DataFrame, by: str | Sequence[str], value: str, replicates: Iterable[int] | None
) -> pd.DataFrame:
    """A row for each cell and a column for each replicate."""
    keys = [by] if isinstance(by, str) else list(by)
    if missing := [name for name in (*keys, "replicate", value) if name not in table]:
        raise InputError(*(f"The table has no column '{name}'. {suggest(name, table)}" for name in missing))
    totals = table.groupby([*keys, "replicate"], observed=True, dropna=False)[value].sum().astype(float)
    cells = totals.unstack("replicate", fill_value=0) if keys else pd.DataFrame([totals.to_dict()])
    return cells if replicates is None else cells.reindex(columns=sorted(set(replicates)), fill_value=0.0)
