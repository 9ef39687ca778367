"""The commands that work on a study folder."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The study folder to make.")],
    example: Annotated[
        str, typer.Option(metavar="NAME", help="senegal, paper, slides, bilateral or gravity.")
    ] = "senegal",
) -> None:
    """Make a study folder, with a commented config and its data."""
    from lifeways.study.examples import create_study

    files = create_study(folder, example)
    go_there = "" if folder.samefile(".") else f"cd {shlex.quote(str(folder))} && "
    print(f"Wrote {folder / 'config.yaml'} and {len(files) - 1} more files. Next: {go_there}lifeways run")


def check(
    context: typer.Context,
    cluster: Annotated[bool, typer.Option("--cluster", help="Do not check this machine's memory.")] = False,
) -> None:
    """List all problems of the study's config and data.

    Takes --config and --configfile as `run` does.
    """
    from lifeways.study.check import check_study
    from lifeways.study.config import parse_overrides
    from lifeways.study.launch import config_arguments

    files, entries = config_arguments(context.args)
    study = check_study(files, parse_overrides(entries), cluster=cluster)
    config = study.baseline
    print(
        f"No problems. The {config.model} model, {config.persons:,} persons, {config.start} to {config.end}, "
        f"{config.replicates:,} replicates of: {', '.join(study.configs)}."
    )
    for note in config.notes():
        print(f"Note: {note}")


def run(
    context: typer.Context,
    slurm: Annotated[
        bool, typer.Option("--slurm", help="Submit the jobs with the shipped SLURM profile.")
    ] = False,
) -> None:
    """Run the study in this folder.

    \b
    lifeways run [TARGET...] [--config KEY=VALUE...] [--configfile FILE]

    The targets are estimate, lifecourses, simulate, report (the default), calibrate and sensitivity.
    Keys may be dotted. --configfile replaces config.yaml. Other flags go to Snakemake, such as
    --dry-run, or --cores N (all by default).
    """
    from lifeways.study.launch import run_workflow

    run_workflow(context.args, slurm=slurm)


def step(
    context: typer.Context,
    name: Annotated[
        str,
        typer.Argument(
            metavar="STEP",
            help="compile, estimate, align, lifecourses, simulate, collect, report or an experiment.",
        ),
    ],
    scenario: Annotated[str, typer.Option(metavar="NAME", help="The scenario.")] = "baseline",
    replicates: Annotated[
        str | None, typer.Option(metavar="FIRST-LAST", help="One batch; all batches if left out.")
    ] = None,
    workers: Annotated[int, typer.Option(min=1, help="Processes for calibrate and sensitivity.")] = 1,
    expect: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run one step by hand, as the workflow's rules do.

    The steps before it must have run. Takes --config and --configfile as `run` does, after STEP.
    """
    from lifeways.study.dispatch import run_job
    from lifeways.study.jobs import Jobs
    from lifeways.study.launch import config_arguments

    run_job(Jobs(*config_arguments(context.args)), name, scenario, replicates, workers, expect)
