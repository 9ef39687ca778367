"""The unit of work: a replicate, or one district of it."""

from pathlib import Path
from typing import NamedTuple

from lifeways.models.districts import WHOLE, District


class Part(NamedTuple):
    replicate: int
    district: District = WHOLE

    @classmethod
    def numbered(cls, number: int, districts: int) -> "Part":
        """Districts are numbered from 1, on through the replicates."""
        replicate, district = divmod(number - 1, districts)
        return cls(replicate + 1, District(district + 1, districts))

    @property
    def name(self) -> str:
        return f"{self.replicate}{self._suffix}"

    def file(self, table: Path) -> Path:
        """Its rows of a result table. The names sort as the parts do."""
        return table / f"{self.replicate:06}{self._suffix}.parquet"

    @property
    def _suffix(self) -> str:
        return "" if self.district == WHOLE else f"-{self.district.number:05}"
