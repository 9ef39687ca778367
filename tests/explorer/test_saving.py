"""Levers become a scenario's changes, and are added to a config that otherwise stays as it is."""

import re
import shutil
from difflib import SequenceMatcher
from itertools import cycle

import pytest

from lifeways import Exploration, InputError, load_config
from lifeways.study.config import load_study
from lifeways.study.examples import create_study
from lifeways.study.exploring.saving import save_scenario

COST = [{"target": "migration.cost", "since": 2025, "scale": 2}]
OLD = "old: {seed: 2}"
LAYOUTS = {
    "no key": "# é\nseed: 3 # mine\n# the end\n",
    "no last line end": "seed: 3 # mine",
    "empty": "scenarios: # none yet\n  # old: {seed: 2}\nseed: 3\n",
    "empty and last": "seed: 3\nscenarios:",
    "null": "scenarios: null # none\nseed: 3\n",
    "braces": "scenarios: {} # none\nseed: 3\n",
    "braces with a comment": "scenarios: { # none\n  }\nseed: 3\n",
    "flow": f"scenarios: {{{OLD}}} # one\nseed: 3\n",
    "flow with a last comma": f"scenarios: {{\n  {OLD}, # one\n}}\n",
    "block": "scenarios:\n    old:\n        seed: 2 # two\n\n# About the seed\nseed: 3\n",
    "switched off": "scenarios:\n  old:\nseed: 3\n",
    "alias": "scenarios:\n  old: &same {seed: 2}\n  twin: *same\nseed: 3\n",
    "long text": "scenarios:\n  old:\n    countries:\n      home: >-\n        SEN\nseed: 3\n",
    "indented document": "---\n  seed: 3\n...\n",
    "pasted": f"scenarios:\t\n\xa0\xa0{OLD}\t\nseed: 3\n",
    "json": '{"seed": 3}',
    "json with null": '{"scenarios": null, "seed": 3}',
    "json with one": '{"scenarios": {"old": {"seed": 2}}, "seed": 3}',
}


def save(file, name="new"):
    explored = load_study([file], [{"changes": COST}]).baseline
    return save_scenario(file, file.parent, name, COST, explored)


@pytest.mark.parametrize(
    ("layout", "encoding", "newline"),
    [
        *((layout, "utf-8", "\n") for layout in LAYOUTS),
        *((layout, own, "\r\n") for layout, own in zip(LAYOUTS, cycle(["utf-8-sig", "utf-16", "cp1252"]))),
    ],
)
def test_text_is_only_added(tmp_path, layout, encoding, newline):
    file, before = tmp_path / "config.yaml", f"# été\n{LAYOUTS[layout]}".replace("\n", newline)
    file.write_bytes(before.encode(encoding))
    others = set(load_study([file]).configs)
    assert save(file, " côte  2 ") == "côte-2"

    configs, after = load_study([file]).configs, file.read_bytes().decode(encoding)
    assert set(configs) == {*others, "côte-2"} and configs["côte-2"].changes[0].scale == 2
    remaining = iter(after)
    assert all(letter in remaining for letter in re.sub(r" (null|\{\})", "", before))
    assert all(comment in after for comment in re.findall(r"#.*", before))
    assert after.count("\n") == after.count(newline)
    assert [path.name for path in tmp_path.iterdir()] == ["config.yaml"]


@pytest.mark.parametrize("name", ["2030", "true", "null", "no", "1e3"])
def test_a_name_that_yaml_would_misread(tmp_path, name):
    (file := tmp_path / "config.yaml").write_text("seed: 3\n")
    assert save(file, name) in load_study([file]).configs


@pytest.mark.parametrize(
    ("name", "said"),
    [
        *((name, "already has") for name in ("old", "OLD", "off")),
        *((name, "cannot name") for name in ("../up", "a: b", "a.b", "-a", "a#", "x" * 51)),
        *((name, "kept for another use") for name in ("Baseline", "figures", "backtest", "nul")),
        (" ", "Give the scenario a name"),
    ],
)
def test_a_bad_name_changes_nothing(tmp_path, name, said):
    (file := tmp_path / "config.yaml").write_text(text := f"scenarios:\n  {OLD}\n  off:\n")
    with pytest.raises(InputError, match=said):
        save(file, name)
    assert file.read_text() == text


def test_what_would_be_misread_is_left_to_the_user(tmp_path):
    (file := tmp_path / "config.yaml").write_text(text := f"<<: {{scenarios: {{{OLD}}}}}\n")
    with pytest.raises(InputError, match=r"(?s)yourself.*target: migration.cost"):
        save(file)
    assert file.read_text() == text and len(list(tmp_path.iterdir())) == 1


def test_a_link_and_the_permissions_stay(tmp_path):
    (real := tmp_path / "real.yaml").write_text("seed: 3\n")
    real.chmod(0o640)
    (link := tmp_path / "config.yaml").symlink_to(real)
    save(link)
    assert link.is_symlink() and "new:" in real.read_text() and real.stat().st_mode & 0o777 == 0o640


@pytest.fixture
def study(tmp_path):
    create_study(tmp_path, "senegal")
    return Exploration(tmp_path)


@pytest.fixture(scope="module")
def unchanged(tmp_path_factory):
    create_study(folder := tmp_path_factory.mktemp("unchanged"), "senegal")
    return Exploration(folder)


def edit(file, old, new):
    file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_each_kind_of_lever_in_a_checkouts_own_config(tmp_path, repository):
    create_study(tmp_path, "senegal")
    (tmp_path / "config").mkdir()
    shutil.copy(repository / "Snakefile", tmp_path)
    file = (tmp_path / "config.yaml").rename(tmp_path / "config/senegal.yaml")
    before = file.read_text(encoding="utf-8").splitlines()
    values = {"destinations.FRA.free_movement": 1, "destinations.ESP.border": 2.5, "migration.cost": 0}
    values |= {"destinations.ITA.income": -7, "reunion.delay": 0, "migration.displaced": 0.7}
    Exploration(tmp_path).save("mine", values, 2023)

    after = file.read_text(encoding="utf-8").splitlines()
    ((how, _, _, first, last),) = (
        op for op in SequenceMatcher(None, before, after).get_opcodes() if op[0] != "equal"
    )
    assert how == "insert" and after[first:last] == [
        "  mine:",
        "    changes:",
        "      - { target: destinations.FRA.free_movement, since: 2023, value: 1 }",
        "      - { target: destinations.ESP.border, since: 2023, scale: 2.5 }",
        "      - { target: destinations.ITA.income, since: 2023, scale: 0.93 }",
        "      - { target: reunion.delay, since: 2023, value: 0 }",
        "      - { target: migration.displaced, since: 2023, value: 0.007 }",
        "      - { target: migration.displaced, since: 2024, value: 0 }",
    ]


def test_every_lever_can_be_saved_at_both_ends(study):
    for end in ("least", "most"):
        study.save(end, {lever.target: getattr(lever, end) for lever in study.levers})
    measured = {lever.target.rpartition(".")[2] for lever in study.levers if lever.measured}
    assert measured == {"free_movement", "income", "income_home", "unemployment_rise"}
    assert (study.years, study.since) == (range(2021, 2031), 2025)


def test_free_movement_in_the_baseline_can_be_ended(study):
    target = "destinations.ITA.free_movement"
    edit(study.file, "seed: 1\n", f"seed: 1\nchanges: [{{target: {target}, since: 2004, value: 1}}]\n")
    study = Exploration(study.file)
    with pytest.raises(InputError, match="Nothing differs"):
        study.save("same", {target: 1})
    study.save("exit", {target: 0})
    assert [change.value for change in load_config(study.file, scenario="exit").changes] == [1, 0]


def test_edits_since_the_start_are_kept_unless_they_change_the_figures(study):
    edit(study.file, "seed: 1\n", "seed: 1 # typed meanwhile\n")
    study.save("first", {"migration.cost": 50})
    assert "# typed meanwhile" in study.file.read_text(encoding="utf-8")
    for old, new in [("seed: 1", "seed: 2"), ("replicates: 8", "replicates: 9")]:
        edit(study.file, old, new)
        before = study.file.read_bytes()
        with pytest.raises(InputError, match="has changed since it was opened"):
            study.save("second", {"migration.cost": 50})
        assert study.file.read_bytes() == before
        edit(study.file, new, old)


@pytest.mark.parametrize(
    ("values", "since", "said"),
    [
        ({"migration.costs": 1}, 2025, "Did you mean 'migration.cost'"),
        ({"migration.cost": float("nan")}, 2025, "from -100 to 300"),
        ({"migration.cost": "10"}, 2025, "from -100 to 300"),
        ({"destinations.FRA.free_movement": 0.5}, 2025, "1 to open"),
        ({"migration.cost": 10}, 2020, "Choose 2021 to 2030"),
    ],
)
def test_a_question_that_cannot_be_asked(unchanged, values, since, said):
    with pytest.raises(InputError, match=said):
        unchanged.answers(values, since)
