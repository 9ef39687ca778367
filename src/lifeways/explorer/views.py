"""The page and its changing parts as HTML. The templates escape all that they are given."""

from itertools import groupby
from typing import Any

from htmltools import HTMLDependency
from jinja2 import Environment, PackageLoader, StrictUndefined
from shiny import ui

from lifeways import Exploration
from lifeways.explorer.figures import Figure

_TEMPLATES = Environment(
    loader=PackageLoader("lifeways.explorer"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
)


def page(study: Exploration) -> ui.TagList:
    groups = [(name, list(levers)) for name, levers in groupby(study.levers, lambda lever: lever.group)]
    head = ui.head_content(
        ui.tags.title(f"{study.title} · lifeways"),
        ui.tags.meta(name="viewport", content="width=device-width, initial-scale=1"),
        ui.tags.link(rel="icon", href="data:,"),
        ui.tags.link(rel="stylesheet", href="static/page.css"),
    )
    body = ui.HTML(_TEMPLATES.get_template("page.html").render(study=study, groups=groups))
    # The page shows its own progress. A later version of the same name replaces Shiny's spinners.
    no_spinners = HTMLDependency("shiny-busy-indicators", "9999")
    return ui.TagList(head, no_spinners, ui.div(body, lang="en"), ui.tags.script(src="static/page.js"))


def part(name: str, *arguments: Any) -> str:
    return str(getattr(_TEMPLATES.get_template("parts.html").module, name)(*arguments))


def preparing(progress: tuple[float, str] | None) -> str:
    if progress is None:
        return part("status", "working", "Looking for the baseline…", None)
    return part("status", "working", f"Running the baseline first: {progress[1]}.", progress[0])


def status(study: Exploration, question: dict[str, Any] | None, answer: Any, problem: str) -> str:
    """`answer` is the latest to this question, if there is one yet."""
    if problem:
        return part("status", "problem", problem, None)
    warmed, values = study.warmed(), question["values"] if question else {}
    if answer is None:
        text = "Running the model…"
        if any(
            lever.slow and values.get(lever.target, lever.default) != lever.default for lever in study.levers
        ):
            text = "Schooling and fertility take longer, since every life is drawn again…"
        elif warmed < 1:
            text = "Running the model, which is still warming up…"
        return part("status", "working", text, None)
    if answer.done < answer.of:
        text = f"{answer.done} of {answer.of} runs have finished. The figures may still move."
        return part("status", "sharpening", text, answer.done / answer.of)
    if warmed < 1 and not answer.changes:
        return part("status", "done", "Warming up, so that answers come quickly. You can begin.", warmed)
    return part("status", "done", f"Finished: {answer.done} of {answer.of} runs.", 1)


def charts(study: Exploration, forecast: list[Figure], leavers: list[Figure]) -> str:
    counts = next((figure.rows for figure in leavers), None)
    simulated = 0 if counts is None else counts.groupby("series")["simulated"].sum().iloc[-1]
    return part("charts", forecast, leavers, f"{simulated:,}")
