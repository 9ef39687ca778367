"""A scenario that goes on from its baseline's state writes what a run from the start writes."""

import contextlib
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from reported import new_study, run

from lifeways.models.linked import engine
from lifeways.study.workflow.dependencies import Jobs
from lifeways.study.workflow.step_command import run_job
from lifeways.tables.write import read_stamp

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("branches")]

SCENARIOS = {
    "richer": "changes: [{target: economy.income_home, since: 2021, growth: 0.1}]",
    "closed": "changes: [{target: migration.border, since: 2003, scale: 9},"
    " {target: migration.cost, since: 2015, scale: 3}]",
    "at-once": "changes: [{target: reunion.rate, scale: 3}]",
    "fewer": "changes: [{target: rates.fertility, since: 2021, scale: 0.5}]",
    "strict": "reunion: {income_test: 3}",
    "after": "changes: [{target: migration.cost, since: 2040, scale: 3}]",
}
SMALL = [
    "persons=2000",
    "replicates=2",
    "end=2024",
    "economy.pilot_persons=0",
    "histories=true",
    "scenarios=",
]
SMALL += [f"scenarios.{name}={{{keys}}}" for name, keys in SCENARIOS.items()]


def simulate(folder, scenario, *entries):
    """Its tables, and how many of its runs began on the first day."""
    populated = []
    with contextlib.chdir(folder), pytest.MonkeyPatch.context() as patch:
        populate = engine.populate
        patch.setattr(engine, "EVENTS_A_CALL", 3000)  # so that rows are written before and after the branch
        patch.setattr(engine, "compile_all", lambda *_: None)
        patch.setattr(engine, "populate", lambda *given: populated.append(populate(*given)))
        run_job(Jobs([Path("config.yaml")], [*SMALL, *entries]), "simulate", scenario, None, 1, None)
    files = sorted((folder / "results" / scenario / "simulate").glob("*/*/*.parquet"))
    tables = {
        file.parts[-2:]: pd.read_parquet(file).drop(columns="seconds", errors="ignore") for file in files
    }
    return tables, len(populated)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("branches") / "study"
    new_study(folder, "senegal", *SMALL, steps=["estimate", "align", "lifecourses"])
    simulate(folder, "baseline")
    return folder


@pytest.fixture
def study(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "study")


def test_only_changes_to_stage_two_within_the_run_can_branch(saved):
    with contextlib.chdir(saved):
        layout = Jobs([Path("config.yaml")], SMALL).layout
    years = {name: layout.branch_year(name) for name in layout.study.configs}
    assert years == dict.fromkeys(years) | {"richer": 2021, "closed": 2003, "at-once": 1982}


@pytest.mark.parametrize("scenario", ["richer", "closed", "at-once"])
def test_a_branch_has_the_tables_of_a_whole_run(study, scenario):
    branched, from_the_start = simulate(study, scenario)
    stamp = read_stamp(study / "results" / scenario / "simulate/1-2/events")
    assert from_the_start == 0 and stamp["config"]["simulate"]["changes"]
    whole, from_the_start = simulate(study, scenario, "branch_mb=0")
    assert from_the_start == 2 and branched.keys() == whole.keys()
    for name, table in whole.items():
        assert_frame_equal(branched[name], table, check_exact=True, obj=str(name))
    baseline = pd.read_parquet(study / "results/baseline/simulate/1-1/events/000001.parquet")
    assert not baseline["time"].equals(whole["events", "000001.parquet"]["time"])


def test_a_state_from_another_config_is_not_used(study):
    assert simulate(study, "richer", "decision.norm_weight=1.234")[1] == 2


def test_a_state_is_not_used_after_an_edit_to_the_life_courses_or_the_levels(study):
    lives = study / "results/baseline/lifecourses/1/transitions.parquet"
    pd.read_parquet(lives).iloc[:-1].to_parquet(lives)
    assert simulate(study, "richer")[1] == 1
    levels = study / "results/baseline/simulate/2-2/steering/000002.parquet"
    pd.read_parquet(levels).assign(permits=0.0).to_parquet(levels)
    assert simulate(study, "richer")[1] == 2


def test_a_damaged_state_is_not_used(study):
    (state,) = (study / "results/.branches").glob("1-2021-*.npz")
    state.write_bytes(state.read_bytes()[:-1000])
    assert simulate(study, "richer")[1] == 1


@pytest.mark.parametrize("where", ["restore", "close_month"])
def test_a_branch_that_runs_out_of_room_starts_again(study, monkeypatch, where):
    expected, failures, original = simulate(study, "richer")[0], [MemoryError], getattr(engine, where)

    def overflow_once(*given):
        if failures:
            raise failures.pop()
        original(*given)

    monkeypatch.setattr(engine, where, overflow_once)
    tables, from_the_start = simulate(study, "richer")
    assert from_the_start == 1
    for name, table in expected.items():
        assert_frame_equal(tables[name], table, check_exact=True, obj=str(name))


def test_states_keep_within_their_allowance_and_replace_older_ones(study):
    simulate(study, "baseline", "branch_mb=1")
    assert not list((study / "results/.branches").iterdir())


def test_states_go_when_results_are_collected(study):
    alone = ["scenarios=", *SMALL[6:7]]
    run(study, *SMALL, *alone, steps=["simulate", "collect"])
    assert not (study / "results/.branches").exists()
