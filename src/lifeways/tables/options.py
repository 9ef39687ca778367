"""How to read a file where the file itself cannot say."""

import codecs
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from lifeways._errors import suggest
from lifeways.settings.base import Section

DATE_FORMATS = ("year", "whole_year", "cmc", "yyyymmdd", "yyyymm", "excel", "dmy", "mdy")


def date_format(dates: str) -> str:
    """The format under its own name, or a ValueError."""
    if "%" in dates:
        if "%Y" not in dates:
            raise ValueError("a date pattern needs %Y, a year of four digits; two digits hide the century")
        return dates
    name = dates.strip().lower()
    if name not in (*DATE_FORMATS, "decimal", "iso"):
        raise ValueError(f"'{dates}' is no date format or pattern. {suggest(name, DATE_FORMATS)}")
    return "year" if name in ("decimal", "iso") else name


DateFormat = Annotated[str, AfterValidator(date_format)]
Codes = Annotated[
    tuple[str | float, ...],
    BeforeValidator(lambda codes: [codes] if isinstance(codes, str | int | float) else codes),
]


class ReadOptions(Section):
    """Needed only where a file is ambiguous; the error message then names the key to set."""

    dates: DateFormat | None = None
    """`year` (decimal), `whole_year`, `cmc`, `yyyymmdd`, `yyyymm`, `excel`, `dmy`, `mdy` or a pattern
    such as `%d/%m/%Y`. Detected if empty."""
    cmc_offset: int = Field(0, ge=-12_000, le=12_000)
    """Months added to century-month codes, for surveys that count in another calendar."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of a text file. Detected if empty."""
    encoding: str | None = None
    """The code page of a text file, such as `cp1252`."""
    sheet: str | None = Field(None, coerce_numbers_to_str=True)
    """The sheet of a workbook, the object in an R data file, or the file in a zip archive."""
    missing: Codes = ()
    """Values that mean "not known"."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            if encoding:
                codecs.decode(b"", encoding).encode()
        except (LookupError, AttributeError, TypeError):
            raise ValueError(f"'{encoding}' is no known encoding. Try utf-8, cp1252 or cp1250") from None
        return encoding
