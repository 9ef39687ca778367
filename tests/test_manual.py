"""The manual's examples run as they stand, and its links and names exist."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from typer.main import get_command

import lifeways
from lifeways.cli.main import app
from lifeways.models.linked.sections import Decision
from lifeways.study.examples import create_study

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.filterwarnings("ignore:.*appears nowhere else")


def blocks(page, *languages):
    found = re.findall(
        r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    return [(language, code) for language, code in found if language in languages]


def shell(code):
    """Runs a block, and follows it if it changes folder."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", f"{code}\npwd"], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    os.chdir(done.stdout.splitlines()[-1])


def follow(page):
    """Does what a tutorial says, and returns its Python names and the report. `sh` blocks only install."""
    names = {}
    for language, code in blocks(page, "bash", "python", "yaml"):
        if language == "yaml":
            with Path("config.yaml").open("a", encoding="utf-8") as config:
                config.write(code)
        elif language == "python":
            exec(code, names)
        else:
            shell(code)
    return names, Path("results/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_tutorials_word_for_word(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, page = follow("docs/tutorial.md")
    effect = names["medians"]["recession"] - names["medians"]["baseline"]
    assert (effect.loc[:2024] == 0).all() and effect[2040] == pytest.approx(-13_000, abs=1000)
    forecast = names["forecast"].query("scenario == 'baseline'").set_index("year")
    assert forecast.loc[2020, "lower_95"] == forecast.loc[2020, "upper_95"] == 17348 + 33127
    ((_, printed),) = blocks("docs/tutorial.md", "text")
    printed = " ".join(printed.split())
    for words in ("from Botswana to South Africa", printed, "(measured)", "survey is synthetic"):
        assert words in page
    assert "Read from data/mortality.csv" in "".join(log.read_text() for log in Path().rglob("*align*.log"))

    names, page = follow("docs/tutorial-survey.md")
    (at_twenty,) = names["at_twenty"].itertuples()
    assert (at_twenty.events, round(at_twenty.exposure)) == (190, 2238)
    for words in (printed, "4,361 respondents", "The rates of divorce come", "Rates and matching"):
        assert words in page
    assert "survey is synthetic" not in page


@pytest.mark.parametrize("page", ["estimation", "lifecourses", "experiments", "bilateral", "gravity"])
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if page in ("bilateral", "gravity"):
        create_study(tmp_path, page)
    names = {"__name__": "example"}
    examples = blocks(f"docs/{page}.md", "python")
    assert examples
    for _, code in examples:
        exec(code, names)
    files = {
        "estimation": {"episodes": "episodes"},
        "lifecourses": {name: name for name in ("rates", "people", "newborns")},
    }
    for name, file in files.get(page, {}).items():
        names[name].assign(**{"sex": "f"} if page == "estimation" else {}).to_csv(f"{file}.csv", index=False)
    if page in files:
        shell(blocks(f"docs/{page}.md", "sh")[0][1])
        assert any(tmp_path.glob("*.png"))


def test_every_command_shown_has_its_options():
    commands, shown = get_command(app).commands, 0
    for page in PAGES:
        for _, code in blocks(page, "sh", "bash"):
            for line in re.findall(r"^lifeways .*", code.replace("\\\n", " "), re.MULTILINE):
                _, name, *words = shlex.split(line.partition("&&")[0], comments=True)
                known = {flag for parameter in commands[name].params for flag in parameter.opts}
                assert name == "run" or {word for word in words if word.startswith("-")} <= known, line
                shown += 1
    assert shown > 20


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_site_lists_every_page_once():
    home, *parts = yaml.safe_load((ROOT / "mkdocs.yml").read_text(encoding="utf-8"))["nav"]
    listed = [page for part in parts for pages in part.values() for page in pages]
    assert sorted([home, *listed]) == sorted(page.name for page in PAGES[1:])
    index = (ROOT / "docs" / home).read_text(encoding="utf-8")
    assert [page for page in listed if f"({page})" not in index] == []


def test_the_manual_stays_short():
    words = {page.name: len(page.read_text(encoding="utf-8").split()) for page in PAGES}
    del words["reference.md"]  # generated
    assert sum(words.values()) < 31_000, words


def test_the_reference_leads_with_twenty_keys():
    first = (ROOT / "docs/reference.md").read_text(encoding="utf-8").split("\n## ")[1]
    assert len(re.findall(r"^\| `", first, re.MULTILINE)) == 20


def test_the_examples_weights_are_the_defaults():
    assert lifeways.load_config(ROOT / "config/senegal-paper.yaml").decision == Decision()
