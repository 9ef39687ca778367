"""The report: one HTML file that needs no other, and each figure again for print with its numbers."""

import base64
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

import jinja2
import pandas as pd

from lifeways._version import __version__
from lifeways.report import experiments, provenance
from lifeways.report.blocks import Chart, Section, Story, present
from lifeways.report.draw import GREY, as_svg, style
from lifeways.report.forecasts import no_forecast
from lifeways.report.migration import Migration
from lifeways.report.results import Results
from lifeways.report.scenarios import Effects
from lifeways.report.words import counted, span
from lifeways.settings.study import StudyConfig
from lifeways.tables.write import atomic, write_table

_MOST_ROWS = 300  # of a table on the page; its file has all


def write_report(
    tell: Callable[[Migration], Story],
    configs: dict[str, StudyConfig],
    folders: dict[str, dict[str, Path]],
    results: Path,
    outdated: str = "",
) -> Story:
    """Write `report.html` and `figures/`. `folders` has each scenario's stage 1 folders, by step.

    `tell` gives the model's part. `outdated` says what has changed since the stored backtest, if anything.
    """
    study = Results(configs, folders, results, outdated)
    config = study.config
    with style(), atomic(results / "figures") as figures:
        story, sections = _compose(tell, study)
        figures.mkdir()
        images = _save(sections, figures)
    facts = [
        f"{config.model.capitalize()} model",
        span(config.start, config.end),
        f"{counted(config.replicates, 'run')} of {counted(config.persons, 'person')}",
        *[f"each as {config._district_count()} districts"] * (config._district_count() > 1),
        *[counted(len(study.scenarios), "scenario")] * bool(study.scenarios),
    ]
    templates = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    source = files("lifeways.report")
    html = templates.from_string((source / "page.html").read_text("utf-8")).render(
        story=story,
        caveat="" if config.anchored else no_forecast(study.varied),
        facts=facts,
        sections=sections,
        images=images,
        css=(source / "page.css").read_text("utf-8"),
        most_rows=_MOST_ROWS,
        version=__version__,
    )
    with atomic(results / "report.html") as page:
        page.write_text(html, encoding="utf-8")
    return story


def _compose(tell: Callable[[Migration], Story], results: Results) -> tuple[Story, list[Section]]:
    migration = Migration(results)
    story = tell(migration)
    effects = Effects(migration, story.effects)
    story.answer += filter(None, [effects.headline()])
    story.warnings += results.config.warnings()
    story.warnings += ["Some inputs are assumptions."] * bool(results.config.notes())
    story.warnings += migration.warnings() + provenance.left_out(results)
    return story, present(
        Section(
            "Stock and flows", "", story.opening, present(*story.tables, migration.table()), migration.notes
        ),
        effects.section(story.on_scenarios),
        *story.sections,
        experiments.calibration(results),
        experiments.sensitivity(results),
        provenance.section(results),
    )


def _save(sections: list[Section], folder: Path) -> dict[str, str]:
    """Each figure is drawn once. Returns them by name, encoded for the page."""
    images, captions = {}, []
    for section in sections:
        for chart in section.charts:
            _mark(chart)
            svg = as_svg(chart.drawing.figure)
            (folder / f"{chart.name}.svg").write_bytes(svg)
            images[chart.name] = base64.b64encode(svg).decode()
            write_table(chart.drawing.table, folder / f"{chart.name}.csv")
            captions.append((chart.name, chart.title, chart.reading, chart.key, "; ".join(chart.marks)))
        for table in section.tables:
            if table.data is not None:
                write_table(table.data, folder / f"{table.name}.csv")
    columns = ["figure", "title", "reading", "key", "marks"]
    write_table(pd.DataFrame(captions, columns=columns), folder / "captions.csv")
    return images


def _mark(chart: Chart) -> None:
    """In the figure itself, so that the mark goes wherever the figure is copied."""
    if chart.marks:
        chart.drawing.figure.text(0.01, 0.012, "; ".join(chart.marks), size=6.5, color=GREY)
