"""Running one job by name. Each imports only what it needs, because every job pays for its imports."""

from lifeways._errors import InputError, suggest
from lifeways.models.interface import load_model
from lifeways.study import machine, room
from lifeways.study.config import RESULTS
from lifeways.study.config.experiments import EXPERIMENTS
from lifeways.study.config.slices import PER_REPLICATE, digest
from lifeways.study.storage.collect import collect
from lifeways.study.storage.layout import Layout, parse_batch
from lifeways.study.workflow.dependencies import Jobs
from lifeways.study.workflow.lock import at_work


def run_job(
    jobs: Jobs,
    step: str,
    scenario: str,
    replicates: str | None,
    workers: int,
    expect: str | None,
    round: int | None = None,
    share: str | None = None,
    districts: str | None = None,
) -> None:
    layout = jobs.layout
    known = ["compile", *layout.steps, "collect", "report", *EXPERIMENTS]
    if step not in known:
        raise InputError(f"This study has no step '{step}'. {suggest(step, known)}")
    if (round and step not in EXPERIMENTS) or (share and not round):
        raise InputError("--round goes with an experiment, and --share with --round. See --help.")
    config = layout.study.config(scenario)
    if expect and expect != digest(jobs.slice(step, scenario)):
        raise InputError("The config was changed while the study was running. Run it again.")
    with at_work():
        if step == "compile":
            _compile(config.model)
        elif step == "collect":
            collect(layout)
        elif step == "report":
            _report(layout)
        elif step in EXPERIMENTS:
            from lifeways.study.workflow.experiment_steps import run_experiment

            if share or not round:
                machine.require_memory(EXPERIMENTS[step].run_config(config).memory_mb(), "One run")
            run_experiment(layout, step, workers, round, share)
        elif step in PER_REPLICATE:
            _batches(layout, step, scenario, _batch(layout, replicates, districts), by_hand=not expect)
        else:
            from lifeways.study.workflow.model_steps import run_shared

            run_shared(layout, scenario, step)


def _compile(model: str) -> None:
    from lifeways.compiled.ahead import only_compiling

    with only_compiling():
        load_model(model).warm_up()


def _batch(layout: Layout, replicates: str | None, districts: str | None) -> range | None:
    if replicates and districts:
        raise InputError("--replicates and --districts both name the batch. Leave out one of them.")
    if not replicates:
        return parse_batch(districts, len(layout.all_parts), "districts") if districts else None
    whole = parse_batch(replicates, layout.study.baseline.replicates)
    return range((whole.start - 1) * layout.districts + 1, whole[-1] * layout.districts + 1)


def _batches(layout: Layout, step: str, scenario: str, only: range | None, *, by_hand: bool) -> None:
    from lifeways.study.workflow.model_steps import run_lifecourses
    from lifeways.study.workflow.simulating import run_simulate

    room.require_memory(layout, scenario)
    for batch in [only] if only else layout.batches(layout.owner(scenario, step)):
        if step == "simulate":
            run_simulate(layout, scenario, batch)
        else:
            run_lifecourses(layout, scenario, batch, keep=not by_hand)


def _report(layout: Layout) -> None:
    from lifeways.models.interface import load_storyteller
    from lifeways.report.page import write_report
    from lifeways.study.workflow.backtests import changed_since

    configs = layout.study.configs
    folders = {name: {step: layout.folder(name, step) for step in layout.steps[:-1]} for name in configs}
    story = write_report(
        load_storyteller(layout.study.baseline.model).tell,
        configs,
        folders,
        RESULTS,
        changed_since(layout.study.baseline, "backtest"),
    )
    print(*story.answer[:1], *(f"Note: {warning}" for warning in story.warnings), sep="\n")
    print(f"The report is {RESULTS / 'report.html'}.")
