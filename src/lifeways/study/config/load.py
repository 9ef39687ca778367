"""A study's config: the file, a calibration's parameters, the command line, and then each scenario."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError

from lifeways._errors import InputError, Problems, suggest
from lifeways.models.interface import MODELS, config_class, load_divisible
from lifeways.settings.base import Section
from lifeways.settings.study import StudyConfig
from lifeways.study.config.experiments import EXPERIMENTS
from lifeways.study.config.keys import merged, overridden, validated
from lifeways.study.config.slices import located
from lifeways.study.config.yaml_files import parse_yaml, read_yaml

FORMAT = 1
BASELINE = "baseline"
RESULTS = Path("results")
MAX_SCENARIOS = 200
_DEFAULT_FILES = ("config.yaml", "config/senegal.yaml")
_EXPERIMENT_KEYS = [experiment.key for experiment in EXPERIMENTS.values()]
# A scenario could be called `backtest` before that experiment came, so the experiment refuses the clash.
_RESERVED = (BASELINE, *(key for key in _EXPERIMENT_KEYS if key != "backtest"), "figures", "logs")
_NOT_IN_SCENARIOS = ("format", "model", "replicates", "districts", "scenarios", *_EXPERIMENT_KEYS)

Values = Mapping[Any, Any]


class WorkflowKeys(Section):
    """Keys that the workflow reads, and the models never see."""

    parameters: str | None = None
    """A file of config keys to lay over this one, such as a calibration's `best.yaml`."""
    batch_size: int | None = Field(None, ge=1)
    """Replicates or districts in one job; chosen from the study's size if empty. It changes no result."""
    experiment_jobs: int | None = Field(None, ge=1, le=1000)
    """Jobs that share each round of an experiment; chosen from its size if empty. It changes no result."""
    branch_mb: int = Field(4000, ge=0)
    """Disk for the baseline's states from which scenarios go on; with too little they run from the start."""


@dataclass(frozen=True)
class Study:
    configs: dict[str, StudyConfig]
    """By scenario, `baseline` first."""
    workflow: WorkflowKeys
    overrides: Sequence[Values]

    @property
    def baseline(self) -> StudyConfig:
        return self.configs[BASELINE]

    def config(self, scenario: str) -> StudyConfig:
        if scenario not in self.configs:
            raise InputError(f"There is no scenario '{scenario}'. {suggest(scenario, self.configs)}")
        return self.configs[scenario]

    def replays(self, scenario: str) -> tuple[str, ...]:
        """The tables that each of a scenario's replicates takes from the baseline's."""
        return () if scenario == BASELINE else self.configs[scenario].replays(self.baseline)


def load_config(
    study: str | Path = ".", *, scenario: str = BASELINE, overrides: Mapping[str, Any] | None = None
) -> StudyConfig:
    """Read and validate a study's config.

    Args:
        study: A study folder, or a config file in one. The names of data files are made absolute.
        scenario: The scenario whose config is wanted.
        overrides: Values by dotted or nested key, as `--config` gives them.

    Raises:
        InputError: With all that is wrong with the config. No data file is opened, except to count
            `persons: all`.
    """
    path = Path(study).absolute()
    folder, files = (path, []) if path.is_dir() else (path.parent, [path])
    if files and folder.name == "config" and (folder.parent / "Snakefile").exists():
        folder = folder.parent
    loaded = load_study(files, [overrides or {}], folder)
    config = located(loaded.config(scenario), folder)
    if loaded.replays(scenario):
        config._baseline = located(loaded.baseline, folder)
    return config


def parse_overrides(entries: Iterable[str]) -> list[Values]:
    """`KEY=VALUE` words, whose values are YAML."""
    overrides: list[Values] = []
    for entry in entries:
        key, equals, value = entry.partition("=")
        if not (equals and key.strip()):
            raise InputError(f"--config {entry}: write KEY=VALUE, such as persons=5000.")
        overrides.append({key.strip(): parse_yaml(value, f"--config {key}")})
    return overrides


def load_study(files: Sequence[Path] = (), overrides: Sequence[Values] = (), folder: Path = Path()) -> Study:
    kind, values, workflow, source = read_layers(files, overrides, folder)
    problems = Problems()
    configs = {}
    with problems.collecting():
        configs[BASELINE] = _config(kind, values, source, folder)
    inherited = {problem.removeprefix(f"{source}: ") for problem in problems}
    for name, scenario in _scenarios(values, source, problems).items():
        place = f"{source}, scenario {name}"
        try:
            config = _config(kind, _scenario_values(kind, values, scenario, place), place, folder)
            configs[name] = in_districts_of(configs.get(BASELINE, config), config, place)
        except InputError as error:
            problems += [text for text in error.problems if text.removeprefix(f"{place}: ") not in inherited]
    problems.raise_any()
    return Study(configs, workflow, overrides)


def _config(kind: type[StudyConfig], values: Values, source: str, folder: Path) -> StudyConfig:
    """`persons: all` becomes a number here, which takes the population table."""
    if str(values.get("persons")).lower() != "all":
        return validated(kind, values, source)
    if "districts" not in kind.model_fields:
        raise InputError(f"{source}: persons: only the {MODELS[0]} model takes `all`. Give a number.")
    draft = validated(kind, merged(values, {"persons": 1000, "districts": 1}, kind), source)
    whole = draft._of_everyone()
    persons = load_divisible(draft.model).real_persons(located(overridden(draft, whole, source), folder))
    config = validated(kind, merged(values, whole | {"persons": persons}, kind), source)
    config._set_aside = tuple(whole)
    return config


def in_districts_of(baseline: StudyConfig, config: StudyConfig, source: str = "parameters") -> StudyConfig:
    """Under `districts: auto`, runs of other sizes keep the baseline's number, so that they pair with its."""
    count = baseline._district_count()
    return config if config._district_count() == count else overridden(config, {"districts": count}, source)


def read_layers(
    files: Sequence[Path], overrides: Sequence[Values], folder: Path
) -> tuple[type[StudyConfig], dict[str, Any], WorkflowKeys, str]:
    """The model's config class, the baseline's unvalidated values, the workflow's keys and their source."""
    files = files or [_default_file(folder)]
    source = " + ".join([*map(str, files), *(["--config"] if any(overrides) else [])])
    layers = [read_yaml(file) for file in files]
    top = {key: value for layer in [*layers, *overrides] for key, value in layer.items()}
    kind = _config_class(top, source)
    source += "" if "model" in top else f" (no `model`, so {MODELS[0]})"
    try:
        workflow = WorkflowKeys(**{key: top[key] for key in WorkflowKeys.model_fields if key in top})
    except ValidationError as error:
        raise InputError(*(f"{source}: {bad['loc'][0]}: {bad['msg']}." for bad in error.errors())) from None
    if workflow.parameters:
        layers.append(read_yaml(folder / workflow.parameters))
        source += f" + {workflow.parameters}"
    values = merged({}, layers[0], kind, over_defaults=False)
    for layer in [*layers[1:], *overrides]:
        values = merged(values, layer, kind)
    values = {key: value for key, value in values.items() if key not in WorkflowKeys.model_fields}
    if isinstance(values.get("scenarios"), dict):
        values["scenarios"] = {str(name): scenario for name, scenario in values["scenarios"].items()}
    return kind, {"model": MODELS[0]} | values, workflow, source


def _default_file(folder: Path) -> Path:
    for name in _DEFAULT_FILES:
        if (folder / name).exists():
            return folder / name
    raise InputError(
        f"{folder.absolute()} has no config.yaml. Go to a study folder, or make one with `lifeways init DIR`."
    )


def _config_class(top: Values, source: str) -> type[StudyConfig]:
    written = top.get("format", FORMAT)
    if str(written) != str(FORMAT):
        newer = isinstance(written, int | float) and written > FORMAT
        remedy = "Upgrade lifeways" if newer else f"Write `format: {FORMAT}`"
        raise InputError(
            f"{source}: the config has format {written}, and this version reads {FORMAT}. {remedy}."
        )
    model = top.get("model", MODELS[0])
    if model not in MODELS:
        raise InputError(
            f"{source}: model: there is no model '{model}'. {suggest(str(model).lower(), MODELS)}"
        )
    return config_class(model)


def device_names(scenarios: Iterable[str]) -> list[str]:
    """Elsewhere these have always worked, so there they get only a warning."""
    return [
        f"scenarios: Windows keeps the name '{name}' for a device, so there its results can have no folder. "
        "Choose another name."
        for name in scenarios
        if re.fullmatch(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", name.casefold())
    ]


def _scenarios(values: Values, source: str, problems: Problems) -> dict[str, Values]:
    """Those that are switched on. A name becomes a folder, so it is one plain word."""
    written = values.get("scenarios")
    scenarios: dict[str, Values] = {}
    taken = set(_RESERVED)
    for name, scenario in written.items() if isinstance(written, dict) else ():
        if not re.fullmatch(r"[^\W_][\w-]{0,49}", name):
            problems.append(
                f"{source}: scenarios: {name!r} cannot name a folder. "
                "Use up to 50 letters, digits, _ and -, beginning with a letter or digit."
            )
        elif sys.platform == "win32" and device_names([name]):
            problems += [f"{source}: {problem}" for problem in device_names([name])]
        elif name.casefold() in taken:
            problems.append(
                f"{source}: scenarios: '{name}' is taken, by results/{name.casefold()}. Choose another name."
            )
        elif scenario and isinstance(scenario, dict):
            scenarios[name] = scenario
            taken.add(name.casefold())
    if len(scenarios) > MAX_SCENARIOS:
        raise InputError(
            f"{source}: more than {MAX_SCENARIOS} scenarios. Sweep parameters with `sensitivity`."
        )
    return scenarios


def _scenario_values(kind: type[StudyConfig], base: Values, scenario: Values, place: str) -> dict[str, Any]:
    tops = {str(key).split(".")[0] for key in scenario}
    if shared := sorted(tops & {*_NOT_IN_SCENARIOS, *WorkflowKeys.model_fields}):
        raise InputError(f"{place}: all scenarios share '{shared[0]}'. Set it at the top of the config.")
    values = merged({**base, "scenarios": {}, "changes": []}, scenario, kind)
    if isinstance(base.get("changes", []), list | tuple) and isinstance(values["changes"], list | tuple):
        values["changes"] = [*base.get("changes", []), *values["changes"]]
    return values
