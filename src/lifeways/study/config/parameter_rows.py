"""`uncertainty.parameters`: replicates take the rows of a table of plausible values."""

from functools import reduce
from typing import Any

from lifeways._errors import InputError, Problems
from lifeways.settings.study import StudyConfig
from lifeways.study.config.keys import merged, overridden
from lifeways.study.config.load import BASELINE, Study, in_districts_of
from lifeways.study.config.slices import plain


def parameter_rows(config: StudyConfig) -> dict[int, dict[str, Any]]:
    """The table's values by row number."""
    file = config.uncertainty.parameters
    if file is None:
        return {}
    from lifeways.tables.read import Column, read_table, row_problems

    names = read_table(file, {}, what="parameters").columns
    table = read_table(file, dict.fromkeys(names, Column("number")), what="parameters")
    if table.empty:
        raise InputError(f"{file}: there are no rows. Add a row for each set of parameters.")
    Problems(row_problems(table, table.isna().any(axis=1), "a value is missing. Fill it in.")).raise_any()
    for name in names:
        if name.split(".")[0] in ({*StudyConfig.model_fields, "districts"} - {"persons", "changes"}):
            raise InputError(f"{file}: all replicates share '{name}'. Remove that column.")
    return dict(zip(table.index, table.to_dict("records"), strict=True))


def replicate_configs(config: StudyConfig) -> list[StudyConfig]:
    """The configs that replicates take in turn: one for each row, or else only `config`."""
    rows = list(parameter_rows(config).items())[: config.replicates]
    return [_with_row(config, row, values) for row, values in rows] or [config]


def variant_of(config: StudyConfig, replicate: int) -> StudyConfig:
    """One replicate's, even beyond `replicates`."""
    if rows := list(parameter_rows(config).items()):
        config = _with_row(config, *rows[(replicate - 1) % len(rows)])
    return config._in_replicate(replicate)


def _with_row(config: StudyConfig, row: int, values: dict[str, Any]) -> StudyConfig:
    return in_districts_of(config, overridden(config, values, f"{config.uncertainty.parameters}, row {row}"))


def check_rows(study: Study) -> None:
    """Refuse an override that the table would undo."""
    problems = Problems()
    typed: Any = reduce(lambda base, layer: merged(base, layer, type(study.baseline)), study.overrides, {})
    for name, config in study.configs.items():
        for key in next(iter(parameter_rows(config).values()), ()):
            if name == BASELINE and _value(typed, key) is not None:
                setter = "--config"
            elif _value(plain(config), key) != _value(plain(study.baseline), key):
                setter = f"The scenario {name}"
            else:
                continue
            problems.append(
                f"{setter} sets {key}, which replicates take from {config.uncertainty.parameters}. "
                "Scale it under `changes`, or remove that column."
            )
    problems.raise_any()


def _value(values: Any, key: str) -> Any:
    for part in key.split("."):
        values = dict(enumerate(values)) if isinstance(values, list) else values
        values = plain(values).get(part) if isinstance(values, dict) else None
    return values
