"""The commands that run a study."""

from pathlib import Path
from typing import Annotated

import typer


def run(
    context: typer.Context,
    slurm: Annotated[
        bool, typer.Option("--slurm", help="Submit the jobs with the shipped SLURM profile.")
    ] = False,
) -> None:
    """Run the study in this folder.

    \b
    lifeways run [TARGET...] [--config KEY=VALUE...] [--configfile FILE]

    The targets are estimate, lifecourses, simulate, report (the default), backtest, calibrate and
    sensitivity. Keys may be dotted. --configfile replaces config.yaml. --verbose shows each job.
    Other flags go to Snakemake, such as --dry-run, or --cores N (all by default).
    """
    from lifeways.study.workflow.run_command import run_workflow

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
    districts: Annotated[
        str | None,
        typer.Option(
            metavar="FIRST-LAST", help="One batch of districts, numbered on through the replicates."
        ),
    ] = None,
    workers: Annotated[int, typer.Option(min=1, help="Processes for an experiment.")] = 1,
    round: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Only list this round of an experiment's runs."),
    ] = None,
    share: Annotated[
        str | None, typer.Option(metavar="K-of-N", help="With --round: make this share of those runs.")
    ] = None,
    log: Annotated[Path | None, typer.Option(metavar="FILE", help="Copy all that is printed here.")] = None,
    expect: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run one step by hand, as the workflow's rules do.

    The steps before it must have run. Takes --config and --configfile as `run` does, after STEP.
    """
    from lifeways.study.workflow.dependencies import Jobs
    from lifeways.study.workflow.log import copy_output_to
    from lifeways.study.workflow.run_command import config_arguments
    from lifeways.study.workflow.step_command import run_job

    if log:
        copy_output_to(log)
    jobs = Jobs(*config_arguments(context.args))
    run_job(jobs, name, scenario, replicates, workers, expect, round, share, districts)
