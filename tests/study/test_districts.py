"""A replicate as several districts, on disk and in memory."""

import contextlib
import shutil
from pathlib import Path

import pandas as pd
import pytest
from reported import Page, new_study, run
from studies import assert_same_tables, scenario_tables

from lifeways import InputError, load_config, load_results, run_study, trace
from lifeways.models.districts import IDS_APART, all_districts
from lifeways.models.linked import engine
from lifeways.study import room
from lifeways.study.examples import create_study
from lifeways.study.workflow.dependencies import Jobs

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("districts")]

SMALL = ["persons=3001", "districts=3", "replicates=2", "start=2012", "end=2023", "burn_in=2"]
SMALL += ["countries.host=FRA", "economy.pilot_persons=0", "scenarios="]
SMALL += ["scenarios.closed.changes=[{target: destinations.FRA.border, since: 2021, scale: 9}]"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return new_study(tmp_path_factory.mktemp("districts") / "study", "senegal", *SMALL)


@pytest.fixture
def unsimulated(finished, tmp_path):
    folder = shutil.copytree(finished, tmp_path / "study")
    for simulated in list(folder.glob("results/*/simulate")):
        shutil.rmtree(simulated)
    return folder


@pytest.fixture
def begun(monkeypatch):
    """Counts the runs that begin on the first day, and fails the one whose number is in `fails`."""
    populate, begun = engine.populate, {"runs": 0, "fails": None}

    def counted(*given):
        begun["runs"] += 1
        if begun["runs"] == begun["fails"]:
            raise KeyboardInterrupt
        populate(*given)

    monkeypatch.setattr(engine, "compile_all", lambda *_: None)
    monkeypatch.setattr(engine, "populate", counted)
    return begun


def layout_of(folder, *entries):
    with contextlib.chdir(folder):
        return Jobs([Path("config.yaml")], entries).layout


@pytest.mark.parametrize("total", [0, 7, 3001])
def test_shares_add_up_and_differ_by_one_at_most(total):
    shares = [district.share_of(total) for district in all_districts(8)]
    assert sum(shares) == total and max(shares) - min(shares) <= 1


def test_a_few_migrants_are_not_lost_to_rounding_in_every_district():
    rounded = [round(0.3 + district.rounding) for district in all_districts(100)]
    assert sum(rounded) == pytest.approx(30, abs=2)


def test_results_read_as_one_population(finished):
    tables = scenario_tables(finished)
    persons, stocks = tables["persons"], tables["stocks"].query("replicate == 1 and year == 2020")
    assert list(tables["runs"]["replicate"]) == [1, 2]
    assert set(persons["replicate"]) == {1} and persons["person"].is_unique
    assert set(persons["person"] // IDS_APART) == {0, 1, 2}
    children = persons[persons["mother"] >= 0]
    assert len(children) and (children["mother"] // IDS_APART == children["person"] // IDS_APART).all()
    gone = persons[["died", "exited"]].min(axis=1)
    # The census comes before the moves that begin its quarter.
    assert stocks["persons"].sum() == ((persons["entered"] < 2020.5) & ~(gone < 2020.5)).sum()
    assert "3 closed districts" in Page(finished).assert_whole().text


def test_districts_have_lives_of_their_own(finished):
    persons = scenario_tables(finished)["persons"]
    first, second = (set(persons.loc[persons["person"] // IDS_APART == n, "born"]) for n in (0, 1))
    assert len(first & second) < len(first) / 100


def test_the_workflow_equals_whole_runs_in_memory(finished):
    with contextlib.chdir(finished):
        overrides = {"persons": 3001, "districts": 3, "replicates": 1, "start": 2012, "end": 2023}
        overrides |= {"burn_in": 2, "countries.host": "FRA", "economy.pilot_persons": 0}
        change = {"target": "destinations.FRA.border", "since": 2021, "scale": 9}
        overrides |= {"scenarios": None, "scenarios.closed.changes": [change]}
        tables = run_study(load_config(overrides=overrides, scenario="closed"))
    stored = {
        name: table.query("replicate == 1") for name, table in scenario_tables(finished, "closed").items()
    }
    assert_same_tables(tables, stored)


def test_a_killed_job_keeps_its_districts_and_scenarios_branch_from_each(finished, unsimulated, begun):
    begun["fails"] = 5
    with pytest.raises(KeyboardInterrupt):
        run(unsimulated, *SMALL, "batch_size=6", steps=["simulate"])
    assert not list(unsimulated.glob("results/.branches/*"))
    run(unsimulated, *SMALL, "batch_size=6", steps=["simulate", "collect"])
    assert begun["runs"] == 6 + 1
    assert_same_tables(load_results(unsimulated), load_results(finished))


def test_trace_reruns_a_replicate_whose_histories_were_not_kept(finished, begun):
    kept = scenario_tables(finished)["persons"].set_index("person")
    person = 2 * IDS_APART + 5
    life = trace(person, study=finished)
    assert begun["runs"] == 0 and f"born at home in {int(kept.loc[person, 'born'])}" in str(life)
    again = [str(trace(person, study=finished, scenario="closed", replicate=2)) for _ in range(2)]
    assert begun["runs"] == 1 and again[0] == again[1] != str(life)


def test_trace_refuses_a_rerun_that_comes_out_differently(finished, tmp_path):
    folder = shutil.copytree(finished, tmp_path / "study")
    lives = folder / "results/baseline/lifecourses/2-00001/transitions.parquet"
    pd.read_parquet(lives).query("variable != 'children'").to_parquet(lives)
    with pytest.raises(InputError, match="Replicate 2 of baseline comes out differently"):
        trace(5, study=folder, replicate=2)


def test_all_persons_are_those_of_the_national_table(tmp_path):
    create_study(tmp_path, "senegal")
    config = layout_of(tmp_path, "persons=all").study.baseline
    table = pd.read_csv(tmp_path / "data/population.csv").query("country == 'SEN'")
    by_year = table.groupby("year")["persons"].sum()
    at_home = by_year[1980] * (by_year[1990] / by_year[1980]) ** 0.15  # from mid-1980 to the start of 1982
    assert config.persons == pytest.approx(at_home, rel=0.03)  # emigrants are 1 or 2%
    assert config._district_count() == round(config.persons / 100_000)
    alone = layout_of(tmp_path, "persons=100000").memory_mb("baseline")
    assert layout_of(tmp_path, "persons=all").memory_mb("baseline") < 1.3 * alone


def test_a_run_that_would_not_fit_names_the_key(tmp_path, monkeypatch):
    create_study(tmp_path, "senegal")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LIFEWAYS_MEMORY_MB", "4000")
    room.require_memory(layout_of(tmp_path, "persons=all"), "baseline")
    for count, remedy in [(1, "Set `districts: auto`"), (2, "Raise `districts`")]:
        with pytest.raises(InputError, match=remedy):
            room.require_memory(layout_of(tmp_path, "persons=all", f"districts={count}"), "baseline")
    layout = layout_of(tmp_path, "histories=true")
    for free, remedy in [("500", "Set histories=first"), ("130", "histories=false"), ("9", "Lower persons")]:
        monkeypatch.setenv("LIFEWAYS_DISK_MB", free)
        with pytest.raises(InputError, match=remedy):
            room.require_disk(layout, room.all_jobs(layout))


@pytest.mark.parametrize("value", ["0", "many", "2.5", "true", "5000"])
def test_a_bad_number_of_districts_is_refused(finished, value):
    with pytest.raises(InputError, match="districts"):
        layout_of(finished, f"districts={value}")


def test_small_districts_are_warned_of(finished):
    assert "The least safe size is" in Page(finished).text
