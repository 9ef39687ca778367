"""Writing life courses to a folder, a chunk at a time."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from lifeways.lifecourse.layouts import LifeCourses
from lifeways.tables.write import atomic, stamped, without_formulas, write_table, writer_options

LAYOUTS = ("long", "wide", "micsim")


def write_lifecourses(
    pieces: Iterable[tuple[pd.DataFrame, pd.DataFrame]],
    folder: Path,
    *,
    layouts: Sequence[str] = (),
    suffix: str = "parquet",
    provenance: Mapping[str, Any] | None = None,
) -> tuple[int, int]:
    """Write `persons`, `transitions` and the layouts, and count the rows of the first two.

    Only `wide` needs all lives in memory at once, because its columns depend on the longest.
    """
    streamed = ["persons", "transitions", *(layout for layout in layouts if layout != "wide")]
    persons = transitions = 0
    wide = []
    with ExitStack() as stack:
        paths = {name: stack.enter_context(atomic(folder / f"{name}.{suffix}")) for name in streamed}
        writers: dict[str, pq.ParquetWriter] = {}
        for piece in pieces:
            lives = LifeCourses(*piece)
            persons, transitions = persons + len(lives.persons), transitions + len(lives.transitions)
            for name, path in paths.items():
                table = getattr(lives, name)() if name in LAYOUTS else getattr(lives, name)
                if suffix == "csv":
                    without_formulas(table).to_csv(path, mode="a", header=not path.exists(), index=False)
                    continue
                rows = stamped(_typed(table), provenance)
                if name not in writers:
                    writer = pq.ParquetWriter(path, rows.schema, **writer_options(rows.schema))
                    writers[name] = stack.enter_context(writer)
                writers[name].write_table(rows)
            if "wide" in layouts:
                wide.append(lives.wide())
        if wide:
            write_table(pd.concat(wide, ignore_index=True), folder / f"wide.{suffix}", provenance)
    return persons, transitions


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    """Text as text, also in a chunk where a column is empty."""
    return table.astype({column: "string" for column in table if table[column].dtype == object}, copy=False)
