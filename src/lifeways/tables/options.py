"""How to read a file where the file itself cannot say."""

from lifeways.settings.base import Section


class ReadOptions(Section):
    """Needed only where a file is ambiguous; the error message then names the key to set."""

    dates: str | None = None
    """`year` (decimal), `cmc`, `yyyymmdd` or a pattern such as `%d/%m/%Y`. Detected if empty."""
    encoding: str | None = None
    """The code page of a text file, such as `cp1252`."""
    sheet: str | None = None
    """The sheet of a workbook, or the object in an R data file."""
    missing: tuple[str | float, ...] = ()
    """Values that mean "not known"."""
