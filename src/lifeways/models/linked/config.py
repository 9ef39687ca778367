"""The config of the linked model: its keys, and what they assume."""

from lifeways.models.linked import assumptions
from lifeways.models.linked.keys import Keys

# On disk, as measured on the default study: for a person-year, and for the rest of a run's step.
_COURSE_BYTES, _HISTORY_BYTES, _SUMMARY_MB = 1.8, 10.6, 0.6


class Config(Keys):
    """Linked lives (Klabunde, Zinn, Leuchter and Willekens 2016)."""

    def notes(self) -> list[str]:
        return assumptions.notes(self)

    def warnings(self) -> list[str]:
        return assumptions.warnings(self)

    def _disk_mb(self, step: str, *, closely: bool = False) -> float:
        if closely:
            from lifeways.models.linked.stage1.everyone import growth_by_year  # which reads the tables

            years = float(growth_by_year(self).sum())
        else:
            years = (self.end + 1 - self.first_year) * self._growth()
        each = _COURSE_BYTES if step == "lifecourses" else _HISTORY_BYTES * bool(self.histories)
        return self.persons * years * each / 2**20 + _SUMMARY_MB * self._district_count()
