"""Adding a scenario to a study's config file, which is replaced only once the new one has been read back."""

import os
import shutil
from pathlib import Path

from lifeways._errors import InputError
from lifeways.settings.study import StudyConfig
from lifeways.study.config import load_study
from lifeways.study.config.load import device_names
from lifeways.study.config.slices import lineage
from lifeways.study.config.yaml_files import read_yaml
from lifeways.study.exploring.config_text import Changes, as_lines, decoded, with_scenario
from lifeways.tables.write import atomic

_LONGEST = 50
_KEPT_NAMES = ("baseline", "backtest", "calibration", "sensitivity", "figures", "logs")


def save_scenario(file: Path, folder: Path, name: str, changes: Changes, explored: StudyConfig) -> str:
    """The name that it got. `explored` is the config that the saved scenario must have."""
    name, file = "-".join(name.split()), file.resolve()
    values = read_yaml(file)
    data, study = file.read_bytes(), load_study([file], folder=folder)
    others = values.get("scenarios") or {}
    _check_name(name, [*map(str, others), *study.configs])
    if not os.access(file, os.W_OK):
        raise InputError(f"{file} is read-only. Allow writing to it, and save again.")
    with atomic(file) as partial:
        try:
            text, encoding = decoded(data, values)
            partial.write_bytes(with_scenario(text, name, changes).encode(encoding))
            if read_yaml(partial) != values | {"scenarios": others | {name: {"changes": changes}}}:
                raise InputError
        except (InputError, UnicodeEncodeError):
            raise InputError(
                f"{file.name} is written in a way that cannot be edited safely, so it is unchanged. Add "
                "these lines under `scenarios:` yourself.",
                *(f"  {line}" for line in as_lines(name, changes)),
            ) from None
        try:
            saved = load_study([partial], folder=folder).config(name)
        except InputError as error:
            raise InputError(*(line.replace(str(partial), file.name) for line in error.problems)) from None
        if _identity(saved) != _identity(explored):
            raise InputError(
                f"The baseline in {file.name} has changed since it was opened, so the scenario would give "
                "other figures. Nothing was saved. Start `lifeways explore` again."
            )
        if file.read_bytes() != data:
            raise InputError(f"{file.name} was edited just now, so nothing was saved. Save again.")
        shutil.copymode(file, partial)
    return name


def _identity(config: StudyConfig) -> tuple[object, ...]:
    """All that its figures depend on."""
    return (
        lineage(config.model_copy(update={"histories": False}), "simulate"),
        config.replicates,
        config.uncertainty,
    )


def _check_name(name: str, taken: list[str]) -> None:
    """A name becomes a folder of the results."""
    if not name:
        raise InputError("Give the scenario a name first.")
    if len(name) > _LONGEST or not (name[0].isalnum() and all(c.isalnum() or c in "-_" for c in name)):
        raise InputError(
            f"“{name[:60]}” cannot name a scenario. Use up to {_LONGEST} letters, digits, spaces and "
            "hyphens, and begin with a letter or digit."
        )
    if name.casefold() in _KEPT_NAMES or device_names([name]):
        raise InputError(f"The name “{name}” is kept for another use. Choose another.")
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"The study already has a scenario called “{name}”. Choose another name.")
