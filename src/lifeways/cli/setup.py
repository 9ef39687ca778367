"""The commands that make a study folder and check it."""

import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from lifeways._errors import InputError
from lifeways.cli.options import Decimal, Encoding, Missing, Sheet, option, read_options

_READ_KEY = re.compile(r"`(?:read\.)?(sheet|encoding|decimal|missing)`")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study folder to make.")],
    example: Annotated[
        str | None,
        option("senegal (the default), senegal-paper, paper, slides, bilateral or gravity.", "NAME"),
    ] = None,
    home: Annotated[str | None, option("The country that people leave, by code or name.", "COUNTRY")] = None,
    to: Annotated[
        str | None, option("Destinations: FRA,ESP,ITA are three, and FRA+ESP+ITA is one pool.", "COUNTRIES")
    ] = None,
    stocks: Annotated[
        list[Path] | None,
        option("Migrant stocks: our layout, the UN's, Eurostat's or the OECD's. May be repeated.", "FILE"),
    ] = None,
    flows: Annotated[
        list[Path] | None,
        option("Yearly arrivals and returns: our layout, Eurostat's or the OECD's. May be repeated.", "FILE"),
    ] = None,
    download: Annotated[
        bool,
        typer.Option("--download", help="Fetch the UN's stocks from the internet, in place of --stocks."),
    ] = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    missing: Missing = None,
) -> None:
    """Make a study folder, with a commented config and its data.

    With --home and --to it is a study of those countries, and otherwise a shipped example.
    """
    reading = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "missing": missing}
    if (flag := next(filter(reading.get, reading), None)) and not (stocks or flows or download):
        raise InputError(
            f"--{flag} says how to read --stocks and --flows. Give such a file, or leave it out."
        )
    if home is None and to is None and not (stocks or flows or download):
        from lifeways.study.examples import create_study

        files = create_study(folder, "senegal" if example is None else example)
    elif example is not None:
        raise InputError(
            "--example brings its own countries. "
            "Leave it out, or --home, --to, --stocks, --flows and --download."
        )
    elif home is None or to is None:
        raise InputError("A study of a country needs both --home and --to, as in --home GHA --to GBR.")
    else:
        from lifeways.study.country.create import create_country_study

        options = read_options(missing, sheet=sheet, encoding=encoding, decimal=decimal)
        try:
            files = create_country_study(
                folder,
                home,
                to,
                stocks,
                lambda text: print(_with_flags(text)),
                flows,
                options=options,
                download=download,
            )
        except InputError as error:
            raise InputError(*map(_with_flags, error.problems)) from None
        print("Some inputs are borrowed from Senegal or assumed; `lifeways check` lists them.")
    go_there = "" if folder.samefile(".") else f"cd {shlex.quote(str(folder))} && "
    print(f"Wrote {folder / 'config.yaml'} and {len(files) - 1} more files. Next: {go_there}lifeways run")


def _with_flags(message: str) -> str:
    """The readers advise keys of the config, which does not exist yet."""
    return _READ_KEY.sub(r"--\1", message)


def check(
    context: typer.Context,
    cluster: Annotated[bool, typer.Option("--cluster", help="Do not check this machine's memory.")] = False,
) -> None:
    """List all problems of the study's config and data.

    Takes --config and --configfile as `run` does.
    """
    from lifeways.study.check import check_study
    from lifeways.study.config import parse_overrides
    from lifeways.study.workflow.run_command import config_arguments

    files, entries = config_arguments(context.args)
    study = check_study(files, parse_overrides(entries), cluster=cluster)
    config = study.baseline
    verdict = "The study runs, but heed the warning." if study.warnings else "No problems."
    districts = f" in {config._district_count():,} districts" * (config._district_count() > 1)
    print(
        f"{verdict} The {config.model} model, {config.persons:,} persons{districts}, {config.start} to "
        f"{config.end}, {config.replicates:,} replicate{'s' * (config.replicates > 1)} of: "
        f"{', '.join(study.configs)}."
    )
    for note in study.notes:
        print(f"Note: {note}")
    for warning in study.warnings:
        print(f"WARNING: {warning}")
