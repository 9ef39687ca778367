"""A stored run once more, with the histories that were not kept. It needs no config file."""

import sys
from pathlib import Path
from typing import Any

from lifeways._errors import InputError
from lifeways.models.interface import STEPS, Tables, config_class
from lifeways.settings.study import StudyConfig
from lifeways.study.config import BASELINE
from lifeways.study.config.keys import validated
from lifeways.study.config.slices import located
from lifeways.study.parts import Part
from lifeways.study.simulator import simulate
from lifeways.study.storage.folders import ReplicateOutput, read_folder
from lifeways.tables.hashing import file_hash
from lifeways.tables.write import atomic, read_result, read_stamp

_COMPARED = ("stocks_by_age", "flows_by_age", "money")


def with_histories(results: Path, scenario: str, part: Part) -> Path:
    """The folder of its tables. They are kept until the run itself is replaced."""
    runs = _stored(results, scenario, part, "runs")
    folder = results / scenario / "traces" / f".run-{part.name}-{file_hash(runs)[:12]}"
    if folder.is_dir():
        return folder
    print("lifeways: simulating this run again, since its histories were not kept.", file=sys.stderr)
    stamp = read_stamp(runs)
    config, given = _config(stamp, results.parent), _given(results, scenario, part, stamp)
    with atomic(folder) as partial:
        partial.mkdir()
        with ReplicateOutput(partial, part, stamp) as output:
            simulate(config, given, stamp["replicate_seed"], part.district, output)
        for name in _COMPARED:
            if not read_result(part.file(partial / name)).equals(
                read_result(_stored(results, scenario, part, name))
            ):
                raise InputError(
                    f"Replicate {part.replicate} of {scenario} comes out differently now: lifeways, its "
                    "stage 1 files or the kind of processor have changed. Run the study again, then trace."
                )
    return folder


def _stored(results: Path, scenario: str, part: Part, name: str) -> Path:
    """Only the jobs' own folders keep a district's summary tables."""
    folders = [results / scenario, *sorted((results / scenario / "simulate").glob("[!.]*"))]
    for folder in folders:
        if (file := part.file(folder / name)).is_file():
            return file
    raise InputError(f"{results / scenario / 'simulate'} is missing or incomplete. Run the study again.")


def _config(stamp: dict[str, Any], study: Path) -> StudyConfig:
    values = {key: value for step in STEPS for key, value in stamp["config"].get(step, {}).items()}
    values.pop("parameter_rows", None)  # the slices hold this replicate's row
    return located(validated(config_class(values["model"]), values | {"histories": True}, "results"), study)


def _given(results: Path, scenario: str, part: Part, stamp: dict[str, Any]) -> Tables:
    given: Tables = {}
    for step in STEPS[:-1]:
        folder = results / (scenario if (results / scenario / step).is_dir() else BASELINE) / step
        given |= read_folder(folder / part.name if step == "lifecourses" else folder)
    for name in stamp.get("replays", ()):
        given[name] = read_result(_stored(results, BASELINE, part, name)).drop(columns="replicate")
    return given
