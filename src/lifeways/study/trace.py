"""One person's life in a study's results, told by the study's model."""

from pathlib import Path

from lifeways._errors import InputError, suggest
from lifeways.models.districts import WHOLE, district_of
from lifeways.models.interface import MODELS, Life, Tracer, config_class, load_tracer
from lifeways.report.run import Run
from lifeways.study.config import BASELINE
from lifeways.study.parts import Part
from lifeways.study.storage.results import read_index
from lifeways.tables.write import read_stamp


def trace(person: int, *, study: str | Path = ".", scenario: str = BASELINE, replicate: int = 1) -> Life:
    """One person's life in a run of the linked model, and why they left or stayed.

    Args:
        person: An id of the table `persons`. Ids of those born during a run differ between runs.
        study: The study folder, or its `results` folder.
        scenario: The scenario of the run.
        replicate: The replicate, counted from 1. Under `histories: first`, a later one is simulated again.

    Returns:
        The life. Print it for the story. It has `why()`, the DataFrames `events` and `intentions`, and
        `figure()`, a matplotlib figure.
    """
    tracer, run = _open(Path(study), scenario, replicate, person)
    return tracer.life(run, person)


def whom_to_trace(study: Path, scenario: str, replicate: int) -> str:
    tracer, run = _open(study, scenario, replicate)
    return tracer.whom_to_trace(run)


def figure_path(study: Path, scenario: str, replicate: int, person: int) -> Path:
    folder, _ = read_index(study)
    return folder / scenario / "traces" / f"replicate-{replicate}-person-{person}.svg"


def _open(study: Path, scenario: str, replicate: int, person: int = 0) -> tuple[Tracer, Run]:
    results, index = read_index(study)
    needed = config_class(index["model"]).TRACE_TABLES
    if not needed:
        able = " or ".join(model for model in MODELS if config_class(model).TRACE_TABLES)
        raise InputError(f"The {index['model']} model records no lives. Trace a study of the {able} model.")
    if scenario not in index["tables"]:
        raise InputError(f"There are no results of '{scenario}'. {suggest(scenario, index['tables'])}")
    part = Part(replicate, district_of(person, index.get("districts", 1)))
    folder, district = results / scenario, part.district
    if district == WHOLE and not set(needed) <= set(index["tables"][scenario]):
        raise InputError(f"The results of {scenario} hold no lives. Run the study with histories=true.")
    if not (runs := Part(replicate).file(folder / "runs")).is_file():
        last = len(list(runs.parent.glob("[!.]*.parquet")))
        raise InputError(f"There is no replicate {replicate}. Choose one from 1 to {last}.")
    if not (stamp := read_stamp(runs))["config"]["simulate"]["histories"]:
        from lifeways.study.rerun import with_histories  # which loads the engine

        folder = with_histories(results, scenario, part)
    words = f"district {district.number} of {district.of}" * (district != WHOLE)
    run = Run(
        results, scenario, replicate, lambda name: part.file(folder / name), stamp, district.first_id, words
    )
    return load_tracer(index["model"]), run
