"""Ensembles, experiments and faults, on the quickest model."""

import os
import re
import resource
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import yaml
from studies import LIFEWAYS, assert_same_tables, command, jobs, scenario_tables

from lifeways.study.config import load_config
from lifeways.study.examples import create_study
from lifeways.study.simulator import run_study
from lifeways.study.storage.results import load_results

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("gravity workflow")]

CONFIG = """
model: gravity
persons: 200
replicates: 3
batch_size: 3
network: {paths: none}
inputs: {origins: "origins {v2}.csv", clusters: <b>.csv}
scenarios: {sévère: {behaviour.level: 4}}
calibration:
  targets: data/gravity/targets.csv
  parameters: {behaviour.level: [0, 4]}
  runs: 16
  waves: 1
  confirmation_sets: 2
  confirmation_runs: 2
  tolerance: 1
  overrides: {one_scale: true, persons: 2000}
sensitivity: {runs: 16, samples: 8, overrides: {one_scale: true, persons: 2000}}
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gravity") / "{v1} <i>"
    create_study(folder, "gravity")
    (folder / "data/gravity/origins.csv").rename(folder / "origins {v2}.csv")
    (folder / "data/gravity/clusters.csv").rename(folder / "<b>.csv")
    (folder / "config.yaml").write_text(CONFIG, encoding="utf-8")
    command(folder, "run")
    return folder


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


@pytest.fixture
def snakemake(repository):
    return (sys.executable, "-m", "snakemake", "--snakefile", str(repository / "Snakefile"), "--cores", "1")


def test_the_workflow_and_python_give_the_same_tables(finished):
    assert_same_tables(
        scenario_tables(finished, "sévère"), run_study(load_config(finished, scenario="sévère"))
    )


def test_the_manuals_python_example_runs(finished, repository, monkeypatch):
    page = (repository / "docs/workflow.md").read_text(encoding="utf-8")
    monkeypatch.chdir(finished)
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert set(names["stocks"]["scenario"]) == {"baseline", "sévère"}
    assert set(names["flows"]["replicate"]) == {1, 2}


def test_nothing_stale_stays_under_plain_snakemake(study, snakemake):
    overrides = ("replicates=2", "histories=false", "scenarios=", "behaviour={level: 2.5}")
    command(study, "simulate", "--config", *overrides, program=snakemake)
    results = load_results(study)
    assert results["runs"][["scenario", "replicate"]].to_numpy().tolist() == [
        ["baseline", 1],
        ["baseline", 2],
    ]
    assert "links" not in results and not (study / "results/baseline/links").exists()
    wanted = load_config(study, overrides={"replicates": 2, "histories": False, "behaviour.level": 2.5})
    assert_same_tables(scenario_tables(study), run_study(wanted))


def test_plain_snakemake_explains_a_bad_config(finished, snakemake):
    assert "Did you mean 'persons'?" in command(
        finished, "--config", "persns=5", program=snakemake, fails=True
    )


def test_a_study_too_large_for_the_machine_starts_no_job_and_loses_no_result(study):
    printed = command(study, "run", "--config", "persons=10000000000", fails=True)
    assert "this machine has" in printed and "Simulating" not in printed
    assert len(load_results(study)["runs"]) == 6


def test_files_with_brackets_in_their_names_are_watched(study):
    for name in ("origins {v2}.csv", "<b>.csv"):
        (study / name).write_bytes((before := (study / name).read_bytes()) + b"\n")
        assert jobs(command(study, "run", "-n"))["estimate_rates"] == 1
        (study / name).write_bytes(before)
    assert "Nothing to be done" in command(study, "run", "-n")


def test_of_two_runs_started_together_one_runs_and_the_other_says_why_not(study):
    words = [*LIFEWAYS, "run", "simulate", "--config", "scenarios=", "seed=5"]
    runs = [subprocess.Popen(words, cwd=study, stderr=subprocess.PIPE, text=True) for _ in range(2)]
    printed = [run.communicate()[1] for run in runs]
    (won, _), (lost, why) = sorted(zip((run.returncode for run in runs), printed, strict=True))
    assert (won, lost) == (0, 1)
    assert "already running" in why and "Traceback" not in why and "--unlock" not in why
    assert_same_tables(scenario_tables(study), run_study(load_config(study, overrides={"seed": 5})))


def test_a_failed_jobs_log_has_its_error(study):
    printed = command(study, "step", "simulate", "--scenario", "é", "--log", "new/job.log", fails=True)
    assert "no scenario 'é'" in printed and (study / "new/job.log").read_text(encoding="utf-8") == printed


def test_a_cluster_shares_out_only_a_large_experiment(study):
    words = ("run", "calibrate", "-n", "--slurm", "--config", "calibration.waves=2")
    assert jobs(command(study, *words)) == {"calibrate": 1}
    large = jobs(command(study, *words, "calibration.runs=5000"))
    assert large == {"design_round": 3, "run_share": 64 + 64 + 1, "calibrate": 1}


def test_a_full_disk_leaves_no_half_output(study):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    shutil.rmtree(study / "results/baseline/simulate/1-3")
    before = scenario_tables(study)
    assert "disk is full" in command(study, "step", "simulate", fails=True, preexec_fn=small_files)
    assert not os.listdir(study / "results/baseline/simulate")
    command(study, "step", "simulate")
    command(study, "step", "collect")
    assert_same_tables(scenario_tables(study), before)


def test_a_job_refuses_a_config_that_changed_under_it(finished):
    assert "changed while" in command(finished, "step", "estimate", "--expect", "0", fails=True)


def test_a_calibration_is_loaded_back_and_reported(study):
    assert jobs(command(study, "run", "calibrate", "sensitivity", "--cores", "1", "--verbose")) == {
        "calibrate": 1,
        "sensitivity": 1,
    }
    assert set(pd.read_parquet(study / "results/sensitivity/indices.parquet")["parameter"]) == {
        "behaviour.level"
    }
    assert jobs(command(study, "run", "--verbose")) == {"report": 1}

    best = yaml.safe_load((study / "results/calibration/best.yaml").read_text())
    loaded = load_config(study, overrides={"parameters": "results/calibration/best.yaml"})
    assert best == {"behaviour.level": loaded.behaviour.level}
    planned = command(study, "run", "-n", "calibrate", "--config", "parameters=results/calibration/best.yaml")
    assert "Nothing to be done" in planned

    sets = "uncertainty.parameters=results/calibration/plausible.csv"
    command(study, "step", "simulate", "--replicates", "1", "--config", "scenarios=", sets)
    first = pd.read_csv(study / "results/calibration/plausible.csv").iloc[0].to_dict()
    expected = run_study(load_config(study, overrides={"replicates": 1, **first}))["networks"]
    pd.testing.assert_frame_equal(pd.read_parquet(study / "results/baseline/simulate/1-1/networks"), expected)


def test_the_network_command_agrees_with_the_models_own_measures(study):
    printed = command(study, "network", "--origin", "MEX", "--replicate", "2", "-o", "mex.net")
    measures = {name: float(value) for name, value in map(str.split, printed.splitlines())}
    own = scenario_tables(study)["networks"].query("origin == 'MEX' and replicate == 2").iloc[-1]
    assert measures == pytest.approx(own[list(measures)].to_dict())
    assert (study / "mex.net").read_text().startswith(f"*Vertices {own['nodes']:.0f}")


def test_snakemake_makes_its_own_report(study):
    command(study, "run", "--report", "snakemake.zip")
    assert (study / "snakemake.zip").stat().st_size
