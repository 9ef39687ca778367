"""A small study of the linked model, through Snakemake."""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import time

import pandas as pd
import pyarrow.parquet as pq
import pytest
from studies import LIFEWAYS, assert_same_tables, command, jobs

from lifeways._version import __version__
from lifeways.experiment.ensemble import replicate_seed
from lifeways.study.config import load_config
from lifeways.study.examples import create_study
from lifeways.study.storage.results import load_results

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("linked workflow")]

SMALL = ("--config", "persons=1000", "replicates=2", "scenarios=")
SMALL += ("scenarios.later.changes=[{target: migration.cost, since: 2010, scale: 0}]",)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("linked") / "étude d'été $HOME"
    create_study(folder, "senegal-paper")
    ran = jobs(command(folder, "run", *SMALL, "--cores", "2", "--verbose"))
    assert [ran[rule] for rule in ("estimate_rates", "draw_life_courses", "simulate_batch")] == [1, 2, 3]
    assert (folder / "results/report.html").stat().st_size
    return folder


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_running_again_does_nothing(finished):
    assert "Nothing to be done" in command(finished, "run", *SMALL, "--cores", "1")


def test_a_decision_parameter_reruns_only_stage_two_and_the_report(finished):
    planned = jobs(command(finished, "run", "-n", *SMALL, "decision.attitude_weight=0.123"))
    assert planned == {"simulate_batch": 3, "collect_tables": 1, "report": 1}


def test_an_edit_to_the_survey_reruns_all_that_depends_on_it(study):
    name = load_config(study).survey.persons
    with open(name, "ab") as file:
        file.write(b"\n")
    os.utime(name, (0, 0))  # as if it came out of an old archive
    planned = jobs(command(study, "run", "-n", *SMALL))
    assert set(planned) == {
        "estimate_rates",
        "align_rates",
        "draw_life_courses",
        "simulate_batch",
        "collect_tables",
        "report",
    }


def test_a_scenario_equals_the_baseline_until_it_begins(finished):
    stocks = load_results(finished)["stocks"].set_index("scenario")
    baseline, later = (stocks.loc[name].reset_index(drop=True) for name in ("baseline", "later"))
    pd.testing.assert_frame_equal(
        *(table[table["year"] < 2010].reset_index(drop=True) for table in (baseline, later))
    )
    assert not baseline.equals(later)


def test_results_record_what_made_them(finished):
    stamp = json.loads(pq.read_schema(finished / "results/later/stocks/000002.parquet").metadata[b"lifeways"])
    seed = load_config(finished).seed
    assert (stamp["version"], stamp["seed"], stamp["replicate_seed"]) == (
        __version__,
        seed,
        replicate_seed(seed, 2),
    )
    assert stamp["config"]["simulate"]["changes"][0]["since"] == 2010
    assert stamp["config"]["lifecourses"]["persons"] == 1000
    for name in ("data/mortality.csv", "results/baseline/lifecourses/2/transitions.parquet"):
        assert stamp["inputs"][name] == hashlib.sha256((finished / name).read_bytes()).hexdigest()


def test_stage_two_follows_an_edit_to_the_life_courses(study):
    folder = study / "results/baseline/lifecourses/1"
    persons, transitions = (
        pd.read_parquet(folder / f"{name}.parquet") for name in ("persons", "transitions")
    )
    # A founder, who dies so soon that nothing has her life drawn again first.
    women = persons.loc[(persons["sex"] == "f") & persons["born"].between(1920, 1930), "id"]
    deaths = transitions[
        (transitions["to"] == "dead") & transitions["id"].isin(women) & (transitions["time"] > 1990)
    ]
    row, date = deaths.index[0], 1982.0123
    transitions.loc[row, "time"] = date
    transitions.to_parquet(folder / "transitions.parquet")
    assert jobs(command(study, "run", "simulate", *SMALL, "--verbose")) == {
        "simulate_batch": 2,
        "collect_tables": 1,
    }
    died = (
        pd.read_parquet(study / "results/baseline/persons")
        .query("replicate == 1")
        .set_index("person")["died"]
    )
    assert died[transitions.loc[row, "id"]] == date
    assert "Nothing to be done" in command(study, "run", "simulate", "-n", *SMALL)

    edited = (folder / "transitions.parquet").read_bytes()
    recut = command(study, "run", "lifecourses", *SMALL, "batch_size=3", "replicates=3", "--verbose")
    assert jobs(recut) == {"draw_life_courses": 1}
    assert (folder / "transitions.parquet").read_bytes() == edited

    # Drawn anew, the edit is gone, and the run after that has nothing left to do.
    (folder / "persons.parquet").unlink()
    alone = ("run", "lifecourses", "simulate", *SMALL, "scenarios=", "--verbose")
    assert jobs(command(study, *alone)) == {"draw_life_courses": 1, "simulate_batch": 1, "collect_tables": 1}
    assert (folder / "transitions.parquet").read_bytes() != edited
    assert "Nothing to be done" in command(study, *alone, "-n")


def kill_during(folder, words, log):
    """Kill Snakemake and its jobs, without warning, once a step has begun."""
    run = subprocess.Popen([*LIFEWAYS, *words], cwd=folder, stderr=subprocess.DEVNULL, start_new_session=True)
    try:
        while not list(folder.glob(log)):
            assert run.poll() is None, f"the run ended before {log}"
            time.sleep(0.01)
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.wait()


def test_a_run_killed_in_each_stage_ends_with_the_same_results_on_one_core(finished, tmp_path):
    create_study(tmp_path, "senegal-paper")
    words = ("run", *SMALL, "batch_size=2", "--cores", "1")
    for sign in (
        "logs/baseline/estimate.log",
        "logs/baseline/align.log",
        "baseline/lifecourses/1/provenance.json",  # half of a batch
        "*/simulate/.partial-*/*/*.parquet",
        "logs/report.log",
    ):
        kill_during(tmp_path, words, f"results/{sign}")
        assert not (tmp_path / "results/report.html").exists()
    printed = command(tmp_path, *words)
    assert len(printed.splitlines()) < 10 and printed.endswith("The report is results/report.html.\n")
    assert "simulating" not in printed and "Job stats" not in printed
    assert_same_tables(load_results(tmp_path), load_results(finished))
