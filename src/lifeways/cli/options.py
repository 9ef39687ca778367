"""Options that several commands share."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from lifeways._errors import InputError

if TYPE_CHECKING:
    from lifeways.tables.options import ReadOptions


def option(help: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


Dates = Annotated[
    str | None, option("year, cmc, yyyymmdd, dmy, mdy or a pattern such as %d/%m/%Y.", "FORMAT")
]
Encoding = Annotated[str | None, option("The code page of a text file, such as cp1252.", "NAME")]
Sheet = Annotated[str | None, option("The sheet of a workbook, or an R data file's object.", "NAME")]
CmcOffset = Annotated[int, option("Months to add to month codes of another calendar.", "N")]
Decimal = Annotated[str | None, option("The decimal mark, where 1,234 could be either.", ".|,")]
Missing = Annotated[list[str] | None, option("Values that mean not known.", "VALUE,…")]


def listed(texts: list[str] | None) -> list[str]:
    """The items of an option that may be repeated, or hold several between commas."""
    return [item.strip() for text in texts or () for item in text.split(",") if item.strip()]


def read_options(missing: list[str] | None, **given: Any) -> "ReadOptions":
    from pydantic import ValidationError

    from lifeways.tables.options import ReadOptions

    try:
        return ReadOptions.model_validate(given | {"missing": listed(missing)})
    except ValidationError as error:
        flags = [(str(e["loc"][0]).replace("_", "-"), e["msg"]) for e in error.errors()]
        raise InputError(*(f"--{flag}: {why.removeprefix('Value error, ')}" for flag, why in flags)) from None
