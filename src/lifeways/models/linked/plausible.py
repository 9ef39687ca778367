"""`decision.plausible`: each run draws one of the sets of weights that fit."""

from functools import lru_cache
from pathlib import Path

import pandas as pd

from lifeways._errors import Problems, suggest
from lifeways.lifecourse.streams import uniform_all
from lifeways.models.linked.config import Config
from lifeways.models.linked.keys import DECISION_NUMBERS

_PURPOSE = 1 << 26


def read_factors(file: str) -> pd.DataFrame:
    from lifeways.tables.read import Column, read_table, row_problems  # slow to import

    names = read_table(file, {}, what="factors").columns
    problems = Problems(
        f"{file}: the decision has no number '{name}'. {suggest(name, DECISION_NUMBERS)}"
        for name in names
        if name not in DECISION_NUMBERS
    )
    problems.raise_any()
    table = read_table(file, dict.fromkeys(names, Column("number")), what="factors")
    problems += row_problems(table, (table < 0).any(axis=1), "a factor is negative. Correct it.")
    problems += [f"{file}: there are no rows. Add one for each set of factors."] * table.empty
    problems.raise_any()
    return table


@lru_cache(maxsize=4)
def _in_order(file: str, content: bytes | None) -> pd.DataFrame:
    """Read once for all the runs of a job. `content` only tells whether the file has changed."""
    table = read_factors(file).sort_index(axis=1)
    return table.sort_values(list(table.columns))


def draw_factors(config: Config, seed: int) -> dict[str, float]:
    """The order of the file's rows makes no difference."""
    if (file := config.decision.plausible) is None:
        return {}
    table = _in_order(file, Path(file).read_bytes() if Path(file).is_file() else None)
    return table.iloc[min(int(uniform_all(seed, _PURPOSE)[0] * len(table)), len(table) - 1)].to_dict()
