"""`lifeways lifecourses`: rates to life courses."""

import sys
from pathlib import Path
from typing import Annotated, Any

from lifeways._errors import Problems, suggest
from lifeways.cli.options import (
    CmcOffset,
    Dates,
    Decimal,
    Encoding,
    Missing,
    Sheet,
    listed,
    option,
    read_options,
)


def lifecourses(
    rates: Annotated[Path, option("variable, from, to, rate, and any bands and conditions.", "FILE")],
    population: Annotated[list[Path], option("id, born and states, or MicSim's layout. Repeatable.", "FILE")],
    start: Annotated[float, option("The first instant, as a decimal year.", "YEAR")],
    end: Annotated[float, option("The run stops here: 2020 is the start of 2020.", "YEAR")],
    output: Annotated[Path, option("The folder for persons and transitions.", "DIR", "--output", "-o")],
    seed: Annotated[int, option("The source of all random draws; 1 by default.", "N")] = 1,
    threads: Annotated[int, option("Threads to use. They change no result.", "N")] = 1,
    absorbing: Annotated[
        list[str] | None, option("States that end a life; dead by default.", "STATE,…")
    ] = None,
    max_age: Annotated[float | None, option("Censor lives at this age.", "AGE")] = None,
    births: Annotated[str | None, option("Transitions that create a child.", "VARIABLE[=VALUE,…]")] = None,
    newborns: Annotated[Path | None, option("A child's state: variable, value, probability.", "FILE")] = None,
    forced: Annotated[
        Path | None, option("Transitions at an age: variable, from, to, age, month.", "FILE")
    ] = None,
    align: Annotated[str | None, option("Scale this transition to --totals.", "VARIABLE[:FROM:TO]")] = None,
    totals: Annotated[Path | None, option("period_from, period_to, events.", "FILE")] = None,
    state_variables: Annotated[list[str] | None, option("The parts of MicSim's states.", "NAME,…")] = None,
    layout: Annotated[list[str] | None, option("Also write long, wide or micsim tables.", "NAME,…")] = None,
    format: Annotated[str, option("parquet (the default) or csv.", "NAME")] = "parquet",
    plot: Annotated[
        Path | None, option("Draw the rates beside those re-estimated from the lives.", "PICTURE")
    ] = None,
    dates: Dates = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    cmc_offset: CmcOffset = 0,
    decimal: Decimal = None,
    missing: Missing = None,
) -> None:
    """Simulate life courses in continuous time from a table of rates."""
    from lifeways.lifecourse.files import LAYOUTS, write_lifecourses
    from lifeways.lifecourse.simulate import prepare
    from lifeways.tables.hashing import file_hash
    from lifeways.tables.write import atomic, write_table

    layouts = list(dict.fromkeys(listed(layout)))
    problems = Problems(
        f"--layout: '{name}' is not known. {suggest(name, LAYOUTS)}"
        for name in layouts
        if name not in LAYOUTS
    )
    wrong = {
        f"--format: '{format}' is not known. Use parquet or csv.": format not in ("parquet", "csv"),
        "--align and --totals go together. Give both.": (align is None) != (totals is None),
        f"{output} is a file. Name a folder.": output.is_file(),
        f"{plot}: name a picture that ends in .png, .svg or .pdf.": plot
        and plot.suffix not in (".png", ".svg", ".pdf"),
    }
    problems += [message for message, holds in wrong.items() if holds]
    files = [file for file in (rates, *population, newborns, forced, totals) if file]
    written = {(output / f"{name}.{format}").resolve() for name in ("persons", "transitions", *LAYOUTS)}
    problems += [
        f"{file} would be replaced. Choose another output folder."
        for file in files
        if file.resolve() in written
    ]
    problems.raise_any()

    settings: dict[str, Any] = {
        "start": start,
        "end": end,
        "seed": seed,
        "max_age": max_age,
        "births": births,
    }
    settings |= {"absorbing": listed(absorbing) or None, "state_variables": listed(state_variables) or None}
    options = read_options(
        missing, dates=dates, encoding=encoding, sheet=sheet, cmc_offset=cmc_offset, decimal=decimal
    )
    simulation: dict[str, Any] = settings | {
        "newborns": newborns,
        "forced": forced,
        "options": options,
        "threads": threads,
    }
    table: Any = rates
    if align and totals:
        from lifeways.lifecourse.align import align_rates

        variable, origin, to = (*align.split(":", 2), "", "")[:3]
        table, report = align_rates(
            rates, population, totals, variable=variable, origin=origin or None, to=to or None, **simulation
        )
        print(report.to_string(index=False), file=sys.stderr)
        write_table(report, output / f"alignment.{format}")
        write_table(table, output / f"aligned_rates.{format}")

    generator = prepare(table, population, **simulation)
    stamp = {"config": settings, "seed": seed, "inputs": {file.name: file_hash(file) for file in files}}
    counts = write_lifecourses(
        generator.pieces(threads), output, layouts=layouts, suffix=format, provenance=stamp
    )
    print(f"Wrote {counts[0]:,} persons and {counts[1]:,} transitions to {output}.", file=sys.stderr)
    if plot:
        from lifeways.lifecourse.layouts import LifeCourses
        from lifeways.lifecourse.roundtrip import plot_round_trip

        with atomic(plot) as partial:
            plot_round_trip(table, LifeCourses(*generator.tables(threads)), options=options).savefig(partial)
