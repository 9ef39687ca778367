"""The public interface as plain values, to hold one version against another."""

import inspect
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python
from typer.main import get_command

import lifeways
from lifeways.cli.main import app
from lifeways.models.interface import config_class

REQUIRED = "(required)"


def plain(value):
    return to_jsonable_python(value, fallback=repr, inf_nan_mode="strings")


def arguments(function):
    return [
        {
            "name": each.name,
            "kind": each.kind.name.lower(),
            "default": REQUIRED if each.default is each.empty else plain(each.default),
        }
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """The methods, with their arguments, and the attributes that lifeways gives a class."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("lifeways")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    return {
        name: arguments(member) if inspect.isfunction(member := getattr(kind, name, None)) else []
        for name in sorted(names)
        if not name.startswith(("_", "model_"))
    }


def names():
    """Each public name's arguments, and those of the members of the classes that it is or returns."""
    found = {}
    for name in sorted(set(lifeways.__all__) - {"__version__"}):
        value = getattr(lifeways, name)
        found[name] = arguments(value)
        kind = value if inspect.isclass(value) else inspect.signature(value).return_annotation
        if inspect.isclass(kind):
            prefix = name if kind is value else f"{name}()"
            found |= {f"{prefix}.{member}": taken for member, taken in members(kind).items()}
    return found


def commands():
    """Each command's flags, and its arguments by position."""
    group, found = get_command(app), {}
    for name, command in {"lifeways": group, **group.commands}.items():
        found[name], position = {}, 0
        for each in command.params:
            position += each.param_type_name == "argument"
            flags = [*each.opts, *each.secondary_opts] if each.opts[0][0] == "-" else [f"argument {position}"]
            about = {
                "default": REQUIRED if each.required else plain(each.default),
                "takes_value": not getattr(each, "is_flag", False),
                "repeats": bool(each.multiple or each.nargs == -1),
            }
            found[name] |= dict.fromkeys(flags, about)
    return found


def config_keys(model):
    """Each dotted key's default, choices and bounds. `*` stands for a name or a place in a list."""
    return dict(_keys(config_class(model), "", None))


def _keys(section, prefix, usual):
    for name, field in section.model_fields.items():
        key, kinds = prefix + (field.alias or name), list(_kinds(field.annotation, ""))
        default = REQUIRED if field.is_required() else field.get_default(call_default_factory=True)
        default = getattr(usual, name, default)
        about = {} if isinstance(default, BaseModel) else {"default": plain(default)}
        choices = [word for _, kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
        if choices and not any(kind in (bool, int) for _, kind in kinds):  # or the words are only extras
            about["choices"] = choices
        for rule in field.metadata:
            about |= {name: getattr(rule, name) for name in ("ge", "gt", "le", "lt") if hasattr(rule, name)}
        yield key, about
        for star, kind in kinds:
            if inspect.isclass(kind) and issubclass(kind, BaseModel):
                yield from _keys(kind, f"{key}{star}.", default if isinstance(default, kind) else None)


def _kinds(kind, star):
    yield star, kind
    if get_origin(kind) is not Literal:
        for inner in get_args(kind):
            yield from _kinds(inner, star + ".*" * (get_origin(kind) in (dict, list, tuple)))
