"""The stored tables of one replicate or district, read a few rows at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifeways._errors import InputError


@dataclass(frozen=True)
class Run:
    results: Path
    scenario: str
    replicate: int
    file: Callable[[str], Path]  # of a table
    stamp: dict[str, Any]
    first_id: int = 0
    district: str = ""  # in words, if the replicate has several

    def rows(self, name: str, filters: Any) -> pd.DataFrame:
        try:
            return pq.read_table(self.file(name), filters=filters).to_pandas().drop(columns="replicate")
        except (pa.ArrowException, OSError):
            remedy = f"Delete {self.results / self.scenario}, and run again."
            raise InputError(f"{self.file(name)} is missing or damaged. {remedy}") from None
