"""What is asked of a file, which also settles which of its sheets or objects is meant."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import PurePath

from lifeways._errors import InputError, suggest
from lifeways.tables.labels import fold
from lifeways.tables.options import ReadOptions


@dataclass(frozen=True)
class Request:
    name: str
    what: str
    expected: Collection[str]
    """Headers that help to find the header row, the separator and the sheet."""
    options: ReadOptions
    only: str = ".*"
    """A pattern for the columns needed. Stata and SPSS files, which can have thousands, are cut to it."""

    def choose(self, part: str, matches: Mapping[str, int]) -> str:
        """The part that `sheet` names; else one called `what`; else that with the most expected headers."""
        if not matches:
            raise InputError(f"{self.name}: there is no table in it. It needs a header and rows below.")
        wanted = self.options.sheet or self.what
        for candidate in matches:
            if fold(wanted) in (fold(candidate), fold(PurePath(candidate).stem)):
                return candidate
        if self.options.sheet and len(matches) > 1:
            raise InputError(f"{self.name}: there is no {part} '{wanted}'. {suggest(wanted, matches)}")
        best = [candidate for candidate, count in matches.items() if count == max(matches.values())]
        if len(best) > 1:
            remedy = f"Set `sheet` to one of: {', '.join(best)}."
            raise InputError(f"{self.name}: more than one {part} could be meant. {remedy}")
        return best[0]
