import multiprocessing

import numpy as np
import pandas as pd
import pytest
from toy_models import RANGES, TRUTH, Counted, emigration

from lifeways._errors import InputError
from lifeways.experiment.calibration import calibrate
from lifeways.experiment.targets import measure
from lifeways.settings.experiments import Calibration

CELLS = pd.DataFrame(
    [("stock_share", "home", year, sex) for year in (2001, 2005, 2010) for sex in "fm"],
    columns=["measure", "origin", "year", "sex"],
)
TARGETS = CELLS.assign(value=measure(emigration(TRUTH, 0, persons=10**10), CELLS)["simulated"])
QUICK = {
    "parameters": {key: RANGES[key] for key in ("move.rate", "move.growth")},
    "runs": 16,
    "waves": 2,
    "confirmation_sets": 4,
    "confirmation_runs": 2,
}
CONFIRMING = (4 + 16) * 2


def quick(simulator=emigration, targets=TARGETS, settings=None, **options):
    return calibrate(simulator, targets, Calibration(**QUICK | (settings or {})), seed=1, **options)


def assert_same(first, second):
    for name, table in first.tables().items():
        pd.testing.assert_frame_equal(table, second.tables()[name], check_exact=True)


@pytest.fixture(scope="module")
def recovered():
    return calibrate(emigration, TARGETS, Calibration(parameters=RANGES, runs=48, waves=3), seed=1)


@pytest.fixture(scope="module")
def undisturbed():
    return quick()


def test_known_parameters_are_recovered_and_the_unused_one_is_flagged(recovered):
    table = recovered.parameters.set_index("parameter")
    for name in ("move.rate", "move.growth", "move.women"):
        row = table.loc[name]
        assert row["identified"]
        assert row["lower"] < TRUTH[name] < row["upper"]
        assert row["lower"] < recovered.best[name] < row["upper"]
    assert recovered.mean_error < 0.05
    assert "The targets do not pin down unused." in recovered.notes()
    assert np.ptp(recovered.plausible["unused"]) > 0.5


def test_the_intervals_match_the_exact_posterior(recovered):
    # Six targets with errors of 5%: linearise the noiseless model at the truth, with no emulator.
    names, step = ["move.growth", "move.women"], 1e-3
    moves = [{"boost": 1 + step}, *({name: TRUTH[name] + step} for name in names)]
    moved = [measure(emigration(move, 0, persons=10**17), CELLS)["simulated"] for move in [{}, *moves]]
    slopes = np.log(np.array(moved[1:]) / moved[0].to_numpy()) / step
    exact = 2 * 1.645 * 0.05 * np.sqrt(np.diag(np.linalg.inv(slopes @ slopes.T)))[1:]
    table = recovered.parameters.set_index("parameter").loc[names]
    # The emulator's own uncertainty may widen them, but nothing should narrow them.
    assert ((table["upper"] - table["lower"]) / exact).between(0.85, 1.5).all()


def test_plausible_sets_fit_in_a_far_larger_population(recovered):
    assert list(recovered.plausible) == sorted(RANGES)
    assert recovered.plausible.iloc[0].to_dict() == recovered.best
    chance = 1 / np.sqrt(4 * 100_000 * TARGETS["value"])
    for parameters in recovered.plausible.to_dict("records"):
        error = measure(emigration(parameters, 5, persons=10**10), CELLS)["simulated"] / TARGETS["value"] - 1
        assert (error.abs() < 3 * np.hypot(0.05, chance) + 3 * chance).all()


def test_waves_close_in_and_confirmation_uses_fresh_seeds(recovered):
    runs = recovered.runs
    seeds = runs.groupby("stage")["seed"].agg(set)
    assert sum(map(len, seeds)) == runs["seed"].nunique()
    first = runs.query("stage == 'wave' and wave == 1")
    assert sorted((first["unused"] * 48).astype(int)) == list(range(48))
    last = runs.query("stage == 'wave' and wave == 3")
    assert np.log(last["move.rate"]).std() < np.log(first["move.rate"]).std() / 2
    assert recovered.emulator["held_out"].min() >= 48 // 5
    assert recovered.emulator["coverage"].mean() > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 30)


def test_the_tables_can_be_stored(recovered, tmp_path):
    for name, table in recovered.tables().items():
        table.to_parquet(tmp_path / name)
        assert pd.read_parquet(tmp_path / name).shape == table.shape


def test_parameters_that_trade_off_are_named():
    ranges = {"move.rate": [2e-4, 2e-2, "log"], "boost": [0.1, 10, "log"]}
    table = quick(settings={"parameters": ranges, "runs": 32}).parameters
    assert not table["identified"].any()
    assert table["trades_with"].tolist() == ["move.rate", "boost"]


def test_it_says_so_when_nothing_fits():
    result = quick(settings={"parameters": {"move.rate": [1e-5, 5e-4]}})
    assert not result.fits
    assert result.plausible.empty
    assert result.notes()[0].startswith("No parameter set fits")
    assert result.parameters["at_edge"].item()


def test_a_model_that_never_moves_anyone_fits_nothing():
    result = quick(settings={"parameters": {"move.rate": [1e-30, 1e-29]}})
    assert not result.fits
    assert result.mean_error == 1


def test_a_killed_calibration_resumes_to_the_same_result(undisturbed, tmp_path):
    arguments, options = (Counted(limit=21), TARGETS, Calibration(**QUICK)), {"seed": 1, "store": tmp_path}
    process = multiprocessing.get_context("spawn").Process(target=calibrate, args=arguments, kwargs=options)
    process.start()
    process.join()
    assert process.exitcode == 9
    (journal,) = tmp_path.glob("runs-*")
    journal.write_bytes(journal.read_bytes()[:-9])  # It died while writing, too.
    simulator, shares = Counted(), []
    assert_same(quick(simulator, store=tmp_path, progress=shares.append), undisturbed)
    assert simulator.calls == len(undisturbed.runs) - 20
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_a_store_is_extended_and_reused_only_where_it_is_valid(undisturbed, tmp_path):
    def calls(**options):
        simulator = Counted()
        return quick(simulator, store=tmp_path, **options), simulator.calls

    assert calls(settings={"waves": 1})[1] == 16 + CONFIRMING
    extended, count = calls()
    assert_same(extended, undisturbed)
    assert count <= 16 + CONFIRMING
    assert 2 * 5 <= calls(settings={"runs": 21})[1] <= 2 * 5 + CONFIRMING
    assert calls(targets=TARGETS.assign(value=TARGETS["value"] * 2))[1] == 16 + CONFIRMING
    assert calls(settings={"waves": 1}, fingerprint="other code")[1] == 16 + CONFIRMING


def test_workers_change_no_result(undisturbed):
    assert_same(quick(workers=2), undisturbed)


def test_later_and_unweighted_targets_do_not_reach_the_fit():
    targets, settings = TARGETS.assign(weight=[0, 1, 1, 1, 1, 1]), {"fit_until": 2005, "runs": 24}
    result = quick(targets=targets, settings=settings)
    altered = targets.assign(value=targets["value"] * [9, 1, 1, 1, 9, 9])
    assert quick(targets=altered, settings=settings).best == result.best
    assert result.fit["role"].tolist() == ["shown", *3 * ["fitted"], *2 * ["forecast"]]
    past = TARGETS["value"].to_numpy().reshape(3, 2)
    table = result.validation
    assert table["constant_share"].tolist() == past[1].tolist()
    assert table["linear_trend"].tolist() == pytest.approx(past[1] + (past[1] - past[0]) * 5 / 4)
    assert table["model_error"].tolist() == pytest.approx(table["model"] / past[2] - 1)
    assert "constant share" in result.notes()[-1]


@pytest.mark.parametrize(
    ("change", "settings", "message"),
    [
        ({}, {"parameters": {"move.rate": None}}, "nothing to fit"),
        ({}, {"fit_until": 1999}, "raise fit_until"),
        ({}, {"fit_until": 2010}, "no target is later"),
        ({"year": None}, {"fit_until": 2005}, "without a year"),
        ({"origin": "hmoe"}, {}, "Did you mean 'home'"),
    ],
)
def test_impossible_requests_are_refused(change, settings, message):
    with pytest.raises(InputError, match=message):
        quick(targets=TARGETS.assign(**change), settings=settings)
