"""Adding a scenario to the text of a config. Text is only inserted, so comments and layout stay."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import yaml

from lifeways._errors import InputError
from lifeways.study.config.yaml_files import parse_yaml

_KEY = "scenarios"
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp1252")  # all keep a BOM
_LINE_END = re.compile(r"\r\n|\n|\r")
Changes = list[dict[str, Any]]
Events = list[Any]  # of the YAML parser


def decoded(data: bytes, values: dict[Any, Any]) -> tuple[str, str]:
    """The exact text of a file that was read as `values`, and its encoding."""
    for encoding in _ENCODINGS:
        with suppress(UnicodeDecodeError, InputError):
            if parse_yaml(_readable(text := data.decode(encoding)), "") == values:
                return text, encoding
    raise InputError("The config's text cannot be edited safely.")


def _readable(text: str) -> str:
    """As the config's reader forgives it, but with every character in its place."""
    text = text.replace("\xa0", " ").replace("\x1a", " ")
    return re.sub(r"[ \t]+(?=[\r\n]|\Z)", lambda found: " " * len(found[0]), text)


def as_lines(name: str, changes: Changes, step: int = 2) -> list[str]:
    return [f"{_word(name)}:", f"{' ' * step}changes:", *(f"{' ' * 2 * step}- {_flow(c)}" for c in changes)]


def with_scenario(text: str, name: str, changes: Changes) -> str:
    events: Events = list(yaml.parse(_readable(text), yaml.SafeLoader))
    root, *inside, end = events[2:-2]  # within the stream and its document
    nodes = list(_nodes(inside))
    pairs = zip(nodes[::2], nodes[1::2], strict=True)
    value = next((own for key, own in pairs if getattr(key[0], "value", None) == _KEY), None)
    entry = f"{_word(name)}: {{ changes: [{', '.join(map(_flow, changes))}] }}"
    margin = nodes[0][0].start_mark.column

    if value is None and root.flow_style:
        return _inserted(text, _end(inside), f", {_KEY}: {{ {entry} }}")
    if value is None:
        lines = ["", f"{_KEY}:", *(f"  {line}" for line in as_lines(name, changes))]
        return _below(text, len(text[: end.start_mark.index].rstrip("\x1a")), lines, margin)
    first, start, stop = value[0], value[0].start_mark.index, value[-1].end_mark.index
    is_mapping = isinstance(first, yaml.MappingStartEvent)
    if is_mapping and not first.flow_style:
        indent = value[1].start_mark.column
        return _below(text, _end(value), as_lines(name, changes, max(indent - margin, 2)), indent)
    if is_mapping and len(value) > 2:
        return _inserted(text, _end(value[:-1]), f", {entry}")
    if is_mapping and (root.flow_style or "#" in text[start:stop]):
        return _inserted(text, first.end_mark.index, f" {entry} ")
    if root.flow_style:
        return f"{text[:start]} {{ {entry} }}{text[stop:]}"
    # Nothing, `null` or `{}` gives way to the first scenario.
    before = text[:start].rstrip(" ")
    return _below(before + text[stop:], len(before), as_lines(name, changes), margin + 2)


def _nodes(events: Events) -> Iterator[Events]:
    depth, first = 0, 0
    for at, event in enumerate(events):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth == 0:
            yield events[first : at + 1]
            first = at + 1


def _end(events: Events) -> int:
    """Of their last character. An indented block ends only at the next key, so it does not count."""
    written = (e for e in events if isinstance(e, yaml.ScalarEvent) or e.end_mark.index > e.start_mark.index)
    return max(event.end_mark.index for event in written)


def _inserted(text: str, at: int, words: str) -> str:
    return text[:at] + words + text[at:]


def _below(text: str, at: int, lines: list[str], indent: int) -> str:
    """After the line that holds the character before `at`, with the file's own line ends."""
    newline = found[0] if (found := _LINE_END.search(text)) else "\n"
    block = "".join((" " * indent + line).rstrip() + newline for line in lines)
    if line_end := _LINE_END.search(text, at - 1):
        return _inserted(text, line_end.end(), block)
    return _inserted(text, len(text.rstrip("\x1a")), newline + block)


def _flow(change: dict[str, Any]) -> str:
    return "{ " + ", ".join(f"{key}: {_word(value)}" for key, value in change.items()) + " }"


def _word(value: Any) -> str:
    """Quoted if YAML would read it as something else, such as 2030 or `no`."""
    is_plain = isinstance(value, str) and re.fullmatch(r"[^\W\d][\w.+-]*", value)
    return value if is_plain and yaml.safe_load(value) == value else json.dumps(value, ensure_ascii=False)
