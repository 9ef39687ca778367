"""Everything that is wrong with a study, at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lifeways._errors import Problems
from lifeways.models.interface import load_model
from lifeways.report.words import distinct
from lifeways.study import room
from lifeways.study.config import Study, Values, load_study, read_layers
from lifeways.study.config.keys import without_unknown_keys
from lifeways.study.config.load import device_names
from lifeways.study.config.parameter_rows import check_rows, replicate_configs
from lifeways.study.storage.layout import Layout, missing_files
from lifeways.study.workflow.experiment_steps import check_experiments


@dataclass(frozen=True)
class CheckedStudy(Study):
    warnings: list[str]
    notes: list[str]
    """All that a run would note about its inputs, the warnings aside."""


def check_study(files: Sequence[Path], overrides: Sequence[Values], *, cluster: bool = False) -> CheckedStudy:
    kind, values, _, _ = read_layers(files, overrides, Path())
    problems, study = Problems(), None
    with problems.collecting():
        study = load_study(files, overrides)
    usable = without_unknown_keys(kind, values)
    configs = list(study.configs.values()) if study else [usable] if usable else []
    notes: list[str] = []
    for config in configs:
        missing = missing_files([config])
        problems += missing
        if not cluster:
            with problems.collecting():
                room.require_memory_for(config, config.memory_mb())
        found = Problems()
        with found.collecting():
            try:
                notes += load_model(config.model).check(config) or []
            except FileNotFoundError:
                if not missing:
                    raise
        with found.collecting():
            replicate_configs(config)
        absent = tuple(problem.split("'")[1] for problem in missing)
        problems += [problem for problem in found if not problem.startswith(absent)]
    if study and not missing_files(configs):
        with problems.collecting():
            check_rows(study)
        with problems.collecting():
            check_experiments(study.baseline)
    problems.raise_any()
    assert study
    room.require_disk(layout := Layout(study), room.all_jobs(layout))
    warnings = distinct(warning for config in configs for warning in config.warnings())
    warnings += device_names(study.configs)
    notes = distinct([*(note for config in configs for note in config.notes()), *notes])
    return CheckedStudy(**vars(study), warnings=warnings, notes=[n for n in notes if n not in warnings])
