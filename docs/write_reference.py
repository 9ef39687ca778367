"""Writes reference.md from the commands' help and the config classes. Run it with `make reference`."""

import json
from collections.abc import Iterator
from pathlib import Path
from types import NoneType
from typing import Any, Literal, get_args, get_origin

import typer
from pydantic import BaseModel

import lifeways
from lifeways.cli.main import app
from lifeways.models.interface import MODELS, config_class
from lifeways.settings.study import StudyConfig
from lifeways.study.config import WorkflowKeys
from lifeways.study.config.keys import choices, fields_of, items_of, section_of
from lifeways.study.config.slices import plain

HEADING = """# Reference

This page lists the config keys, the commands and the Python names. `make reference` writes it from the code.
A dotted key such as `countries.home` means `home` in the section `countries`, and `*` stands for a name
that you choose or for a place in a list. [Run a study](workflow.md#the-config) shows how to override keys.
"""
MAIN_HEADING = """## The twenty keys that most users need

`lifeways init` writes many of these for you. The defaults hold where a config leaves a key out. The rest are
under [all models](#keys-of-all-models), [linked](#the-linked-model), [bilateral](#the-bilateral-model) and
[gravity](#the-gravity-model).
"""
# Keys of the linked model, each with what to say where its own description needs its neighbours.
MAIN_KEYS = {
    "countries.home": "",
    "countries.host": "",
    "start": "",
    "end": "",
    "rules": "A forecast needs `full`, which `init` writes. `paper` is the published model.",
    "demography.stocks": "The observed [migrant stocks](migrant-statistics.md), which anchor the forecast.",
    "demography.flows": "Registered [arrivals and returns](forecasts.md#registered-flows), by year.",
    "forecast.unusual_years": "",
    "scenarios": "Named [changes](scenarios.md) to this config, each run beside the baseline.",
    "persons": "",
    "districts": "",
    "replicates": "",
    "seed": "",
    "histories": "",
    "survey.preset": "`dhs` reads a [Demographic and Health Survey](your-data.md#read-a-dhs-survey).",
    "survey.women": "",
    "survey.persons": "Any other [survey](your-data.md), with a row for each respondent.",
    "survey.columns": "The survey's name for each of our columns, by table.",
    "demography.population": "Your own [national table](national-tables.md) of the population.",
    "backtest.cutoffs": "",
}
TABLE_HEAD = "| Key | Takes | Default | Meaning |\n|---|---|---|---|"
NAMES = {int: "whole number", float: "number", str: "text", bool: "true or false", Any: "anything"}
BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


def reference() -> str:
    lines = [HEADING, *main_keys(), "## Commands\n", *commands(), *functions(), "## Keys of all models\n"]
    described: dict[type, str] = {}
    shared = fields_of(WorkflowKeys) | fields_of(StudyConfig)
    lines += tables(shared, "", described)
    for model in MODELS:
        kind = config_class(model)
        own = {key: field for key, field in fields_of(kind).items() if differs(field, shared.get(key))}
        lines += [f"## The {model} model\n", f"Targets of `changes`: {quoted(kind.CHANGE_TARGETS)}.\n"]
        lines += ["| Step | Reads |", "|---|---|"]
        lines += [f"| `{step}` | {quoted(keys)} |" for step, keys in kind.STEP_KEYS.items()]
        lines += ["", *tables(own, "", described)]
    return "\n".join(lines)


def main_keys() -> Iterator[str]:
    yield from (MAIN_HEADING, TABLE_HEAD)
    for key, meaning in MAIN_KEYS.items():
        value: Any = config_class("linked")()
        for name in key.split("."):
            field, value = fields_of(type(value))[name], getattr(value, name)
        yield row(f"`{key}`", takes(field), written(value), meaning or field.description)
    yield ""


def row(*cells: str) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"


def differs(field: Any, shared: Any) -> bool:
    return shared is None or (field.default, field.description) != (shared.default, shared.description)


def commands() -> Iterator[str]:
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        context = command.context_class(command, info_name=f"lifeways {name}", terminal_width=100)
        yield f"### lifeways {name}\n\n```text\n{command.get_help(context)}\n```\n"


def functions() -> Iterator[str]:
    yield "## Python\n\nThese are the public names. `help(lifeways.NAME)` has each one's arguments.\n"
    yield "| Name | Is |\n|---|---|"
    for name in lifeways.__all__[1:]:
        summary = getattr(lifeways, name).__doc__.partition("\n\n")[0]
        yield f"| `{name}` | {' '.join(summary.split())} |"
    yield ""


def tables(
    fields: dict[str, Any], prefix: str, described: dict[type, str], usual: Any = None
) -> Iterator[str]:
    """A table of these keys, and then one for each section among them that has none yet."""
    yield TABLE_HEAD
    inner = []
    for name, field in fields.items():
        items = items_of(field.annotation)
        section = section_of(field.annotation) or (items and section_of(items))
        meaning = field.description or (section and section.__doc__) or ""
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        default = getattr(usual, name, default)
        if section and section in described:
            meaning += f" Its keys are those of `{described[section]}`."
        elif section:
            described[section] = prefix + name + ("" if section_of(field.annotation) else ".*")
            inner.append((section, default))
        shown = "required" if field.is_required() and usual is None else written(default)
        yield row(f"`{prefix}{name}`", takes(field), shown, meaning)
    yield ""
    for section, default in inner:
        yield f"### {described[section]}\n"
        usual = default if isinstance(default, section) else None
        yield from tables(fields_of(section), f"{described[section]}.", described, usual)


def written(default: Any) -> str:
    if isinstance(default, BaseModel) or default in (None, {}, (), ""):
        return ""
    text = default if isinstance(default, str) else json.dumps(plain(default), ensure_ascii=False)
    return f"`{text}`".replace('"', "")


def takes(field: Any) -> str:
    kinds = dict.fromkeys(kind_name(kind) for kind in choices(field.annotation) if kind is not NoneType)
    bounds = [
        f"{sign} {getattr(rule, name)}".replace(str(2**63), "2⁶³")
        for rule in field.metadata
        for name, sign in BOUNDS.items()
        if hasattr(rule, name)
    ]
    is_file = "FileName" in f"{field.annotation}{field.metadata}" and list(kinds) == ["text"]
    return ", ".join(["file" if is_file else " or ".join(kinds), *bounds])


def kind_name(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return quoted(get_args(kind))
    if get_origin(kind) in (dict, list, tuple):
        return "mapping" if get_origin(kind) is dict else "list"
    return NAMES.get(kind, "section")


def quoted(names: Any) -> str:
    return ", ".join(f"`{name}`" for name in names)


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), encoding="utf-8")
