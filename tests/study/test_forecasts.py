"""Anchored studies on disk: replays, the forecast and the backtest. The jobs run in this process."""

import contextlib
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from pandas.testing import assert_frame_equal
from studies import assert_same_tables, command, jobs, scenario_tables

from lifeways import InputError, load_config, run_step, run_study
from lifeways.forecast.table import QUANTILES
from lifeways.models.linked import model as linked
from lifeways.models.linked.config import Config
from lifeways.study import simulator
from lifeways.study.config import load_study
from lifeways.study.examples import create_study
from lifeways.study.workflow import backtests
from lifeways.study.workflow.dependencies import Jobs
from lifeways.study.workflow.step_command import run_job

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("forecasts")]

BANDS = list(QUANTILES)
WALL = {"changes": [{"target": "migration.border", "since": 2003, "scale": 100}]}
LINKED = {
    "persons": 3000,
    "start": 1998,
    "end": 2012,
    "burn_in": 2,
    "replicates": 2,
    "histories": False,
    "countries": {"home": "SEN", "host": "FRA+ESP"},
    "demography": {"stocks": "data/senegal_stocks.csv", "stocks_until": 2010},
    "economy": {"gini": ["data/gini.csv", "data/assumed_gini.csv"], "pilot_persons": 0},
    "scenarios": {
        "wall": WALL,
        "longer": {"end": 2014, "persons": 1000},
        "earlier": {"demography.stocks_until": 2005},
    },
    "backtest": {"cutoffs": [2005]},
}
BILATERAL = {
    "persons": 500,
    "end": 2015,
    "ageing": False,
    "replicates": 2,
    "histories": False,
    "scenarios": {"wall": {"changes": [{"target": "border.GBR", "since": 2005, "value": 1}]}},
    "backtest": {"cutoffs": [2008]},
}


def step(folder, name, scenario="baseline", *entries, **options):
    with contextlib.chdir(folder):
        run_job(Jobs([], entries), name, scenario, None, options.pop("workers", 1), None, **options)


def simulated(folder, example, keys):
    create_study(folder, example)
    file = folder / "config.yaml"
    file.write_text(yaml.safe_dump(yaml.safe_load(file.read_text()) | keys, sort_keys=False))
    with contextlib.chdir(folder):
        layout = Jobs([], []).layout
    for name in layout.steps:
        for scenario in layout.owners(name):
            step(folder, name, scenario)
    step(folder, "collect")
    step(folder, "backtest")
    return folder


@pytest.fixture(scope="module")
def stocks(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("stocks"), "senegal", LINKED)


@pytest.fixture(scope="module")
def flows(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("flows"), "bilateral", BILATERAL)


def totals(folder):
    table = pd.read_csv(folder / "results/forecast.csv").query("destination == 'all' and sex == 'all'")
    return table.set_index(["scenario", "year"])


def observed_totals(folder):
    rows = pd.read_csv(folder / "data/senegal_stocks.csv").query("destination in ['FRA', 'ESP']")
    return rows.groupby("year")["persons"].sum()


def test_the_forecast_meets_the_observations_and_then_fans_out(stocks):
    table, ours = pd.read_csv(stocks / "results/forecast.csv"), totals(stocks).loc["baseline"]
    assert list(table) == ["scenario", "year", "destination", "sex", *BANDS]
    assert set(table["destination"]) == {"FRA+ESP", "all"} and set(table["sex"]) == {"f", "m", "all"}
    assert list(ours.index) == list(range(1998, 2013))
    for year in (2000, 2005, 2010):
        assert ours.loc[year, BANDS].tolist() == pytest.approx([observed_totals(stocks)[year]] * 5, abs=0.1)
    assert (np.diff(ours.loc[2012, ["lower_95", "lower_80", "median", "upper_80", "upper_95"]]) > 0).all()


def test_a_scenario_is_the_baseline_until_its_change_and_then_a_counterfactual(stocks):
    baseline, wall = (scenario_tables(stocks, name) for name in ("baseline", "wall"))
    assert_frame_equal(*(tables["steering"].query("time < 2003") for tables in (wall, baseline)))
    for name in ("stocks", "flows", "demography"):
        before, after = (
            tables[name].query("year < 2003").reset_index(drop=True) for tables in (baseline, wall)
        )
        assert_frame_equal(before, after, check_categorical=False)
    medians = totals(stocks)["median"]
    assert medians["wall"][:4].tolist() == medians["baseline"][:4].tolist()
    assert medians["wall", 2010] < 0.8 * observed_totals(stocks)[2010]  # anchored again, it would meet it


def test_a_longer_scenario_is_forecast_to_the_baselines_end_and_another_anchor_by_itself(stocks):
    table = totals(stocks)
    assert scenario_tables(stocks, "longer")["stocks"]["year"].max() == 2014
    assert table.loc["longer"].index.max() == 2012
    backtest = pd.read_csv(stocks / "results/backtest/backtest.csv").query("destination == sex == 'all'")
    assert table.loc[("earlier", 2010), BANDS].tolist() == pytest.approx(backtest[BANDS].iloc[0], abs=0.1)


@pytest.mark.parametrize(
    ("baseline", "scenario", "replayed"),
    [
        ({}, {"persons": 100, "end": 2050}, ("steering", "levels")),
        ({}, {"migration": {"enabled": False}}, ("steering",)),
        ({"demography": {}}, {"persons": 100}, ("steering",)),
        ({"demography": {}}, {"founders": {"abroad": 0.1}}, ()),
        ({}, {"rules": "paper"}, ()),
        ({"rules": "paper"}, {"rules": "full"}, ()),
        ({"migration": {"enabled": False}}, {"migration": {}}, ()),
        ({}, {"countries": {"host": "ESP"}}, ()),
        ({}, {"forecast": {"shock": 1}}, ()),
        ({}, {"education": {"enabled": True}}, ()),
        ({"education": {"enabled": True}}, {"education": {"enabled": True, "graduates_leave": 2}}, ()),
        ({"education": {"enabled": True}}, {"education": {"enabled": True, "attainment": "own.csv"}}, ()),
        ({}, {"opportunity": {"teenagers": 0.2}}, ()),
        ({}, {"education": {"graduates_leave": 2}}, ("steering", "levels")),
    ],
)
def test_what_a_scenario_replays(baseline, scenario, replayed):
    keys = {"rules": "full", "demography": {"stocks": "stocks.csv"}} | baseline
    assert Config(**keys | scenario).replays(Config(**keys)) == replayed


@pytest.mark.parametrize("study", ["stocks", "flows"])
def test_a_scenario_in_memory_is_the_workflows(study, request, monkeypatch):
    folder = request.getfixturevalue(study)
    real = simulator._call  # `estimate` is slow, and the same

    def call(config, name, *rest):
        stored = folder / "results/baseline/estimate"
        return simulator.read_folder(stored) if name == "estimate" else real(config, name, *rest)

    monkeypatch.setattr(simulator, "_call", call)
    config, ours = load_config(folder, scenario="wall"), scenario_tables(folder, "wall")
    assert_same_tables(run_study(config), ours)
    if study == "flows":
        second = ours["levels"].query("replicate == 2").drop(columns="replicate").reset_index(drop=True)
        given = run_step(config, "estimate") | run_step(config, "lifecourses", replicate=2)
        for tables in (None, given):
            assert_frame_equal(run_step(config, "simulate", given=tables, replicate=2)["levels"], second)


def test_a_scenarios_batch_waits_for_the_baselines(flows, tmp_path):
    shutil.copytree(flows, tmp_path, dirs_exist_ok=True)
    for scenario in ("baseline", "wall"):
        shutil.rmtree(tmp_path / "results" / scenario / "simulate")
    assert jobs(command(tmp_path, "run", "-n", "results/wall/simulate/1-2"))["simulate_batch"] == 3
    with pytest.raises(InputError, match="Simulate the baseline first"):
        step(tmp_path, "simulate", "wall")


def test_flows_have_a_file_of_their_own_which_goes_when_it_is_stale(flows, tmp_path):
    results = shutil.copytree(flows, tmp_path / "copy") / "results"
    table = pd.read_csv(results / "flow_forecast.csv")
    assert list(table) == ["scenario", "year", "origin", "destination", *BANDS]
    medians = table.query("origin == 'POL' and destination == 'GBR' and year == 2008")["median"]
    assert medians.iloc[1] < medians.iloc[0]
    (results / "forecast.csv").write_text("my,own\n1,2\n")
    step(results.parent, "collect", "baseline", "anchor.source=")
    assert not (results / "flow_forecast.csv").exists() and (results / "forecast.csv").exists()


@pytest.mark.parametrize(
    ("study", "file", "column", "steps"),
    [
        ("stocks", "data/senegal_stocks.csv", "persons", ["align"]),
        ("flows", "data/bilateral/eurostat.csv", "value", ["estimate"]),
    ],
)
def test_later_figures_do_not_reach_a_backtest(study, file, column, steps, request, tmp_path):
    folder = request.getfixturevalue(study)
    copy, cutoff = shutil.copytree(folder, tmp_path / "copy"), load_config(folder).backtest.cutoffs[0]
    rows = pd.read_csv(copy / file)
    factors = np.random.default_rng(1).integers(2, 9, len(rows))  # which moves the pool's weights too
    rows[column] *= np.where(rows["year"] > cutoff, factors, 1)
    rows.to_csv(copy / file, index=False)
    if study == "stocks":
        rows = pd.read_csv(copy / "data/senegal_flows.csv")
        rows.assign(persons=rows["persons"].mask(rows["year"] > cutoff, 7)).to_csv(
            copy / "data/senegal_flows.csv", index=False
        )
    for name in [*steps, "backtest"]:
        step(copy, name)
    before, after = (pd.read_parquet(each / "results/backtest/backtest.parquet") for each in (folder, copy))
    assert len(before) and (after["observed"] >= 2 * before["observed"]).all()
    assert_frame_equal(after.drop(columns="observed"), before.drop(columns="observed"), check_exact=True)


def test_a_surveys_returns_do_not_reach_a_backtest(stocks):
    given = simulator.read_folder(stocks / "results/baseline/estimate")
    given["return_rates"] = pd.DataFrame({"duration_from": [0.0], "rate": [0.777]})
    config = backtests.as_of(load_config(stocks), 2005)
    tables = run_step(config, "align", given=given)
    assert tables["rates"].query("variable == 'place' and age_from == 0")["rate"].max() == 0.035
    assert tables["national_notes"]["note"].str.contains("may reach past").any()
    assert not linked._hidden_returns(Config(rules="full"), given)


def test_a_backtest_in_shares_is_the_same_and_repeats_no_run(flows, tmp_path, capsys):
    results = shutil.copytree(flows, tmp_path / "copy") / "results"
    shutil.rmtree(results / ".runs")
    step(results.parent, "backtest", round=1)
    step(results.parent, "backtest", round=1, share="2-of-2")
    step(results.parent, "backtest")
    assert [file.read_text().count("\n") for file in results.glob(".runs/backtest/*")] == [1, 1]
    assert "last_flow" in capsys.readouterr().out
    for name in ("backtest.csv", "scores.csv"):
        assert (results / "backtest" / name).read_text() == (flows / "results/backtest" / name).read_text()


def test_a_backtest_needs_an_anchor_and_its_folder(flows):
    with pytest.raises(InputError, match="only an anchored study"):
        step(flows, "backtest", "baseline", "anchor.source=")
    assert "backtest" in load_study([], [{"scenarios.backtest.persons": 100}], Path(flows)).configs
    with pytest.raises(InputError, match="Rename that scenario"):
        step(flows, "backtest", "baseline", "scenarios.backtest.persons=100")


def test_a_sensitivity_analysis_says_that_anchored_targets_tell_nothing(flows, tmp_path, capsys):
    copy = shutil.copytree(flows, tmp_path / "copy")
    small = "sensitivity={runs: 16, samples: 8, overrides: {persons: 100, anchor: {source: eurostat}}}"
    step(copy, "sensitivity", "baseline", small)
    assert "Warning: These runs are anchored" in capsys.readouterr().out
    assert "anchor.source: null" in pd.read_parquet(copy / "results/sensitivity/notes.parquet")["note"][0]
