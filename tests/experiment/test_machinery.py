import os

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import Matern
from toy_models import emigration, one_number, worker_facts

from lifeways._errors import InputError
from lifeways.experiment.emulator import Emulator
from lifeways.experiment.gauge import Gauge
from lifeways.experiment.region import _temper
from lifeways.experiment.runner import Runner
from lifeways.experiment.targets import read_targets
from lifeways.settings.experiments import Calibration, Range, Sensitivity


def runner(simulator, workers=1):
    gauge = Gauge(read_targets(pd.DataFrame({"measure": ["stock"]}), values=False))
    return Runner(simulator, gauge, workers=workers, store=None, fingerprint="", progress=None, expected=1)


def test_workers_outlive_their_runs_and_use_one_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    with runner(worker_facts, workers=2) as running:
        ids = {value for seed in range(6) for value in running.run([{"threads": 0}], [seed]).ravel()}
        assert running.run([{"threads": 1}], [0]).item() == 1
    assert len(ids) <= 2
    assert os.getpid() not in ids


def test_a_failed_run_names_its_parameters():
    with runner(emigration) as running, pytest.raises(ValueError, match=r"seed 3 and move\.rate=-1"):
        running.run([{"move.rate": -1}], [3])
    with runner(lambda *_: one_number(np.nan)) as running, pytest.raises(InputError, match=r"a=2.*finite"):
        running.run([{"a": 2}], [3])


def test_the_emulator_predicts_as_scikit_learn_does_and_its_draws_agree():
    rng = np.random.default_rng(1)
    points, new = rng.random((200, 2)), rng.random((10, 2))
    values = np.sin(6 * points[:, 0]) + 0.2 * rng.standard_normal(200)
    emulator = Emulator(points, values, np.zeros(200), np.arange(200) < 40)
    assert emulator.noise == pytest.approx(0.04, rel=3 * np.sqrt(2 / 160))
    kernel = emulator._signal * emulator._unit**2 * Matern(emulator._lengths, nu=2.5)
    process = GaussianProcessRegressor(kernel, alpha=emulator.noise, optimizer=None)
    mean, sd = process.fit(points, values - emulator._centre).predict(new, return_std=True)
    assert np.array(emulator.predict(new)) == pytest.approx(np.array([mean + emulator._centre, sd**2]))
    drawn = emulator.draw(new, 400, rng)
    assert (np.abs(drawn.mean(axis=0) - emulator._centre - mean) < 4 * sd / 20).all()
    assert drawn.std(axis=0) == pytest.approx(sd, rel=4 / np.sqrt(800))


def test_held_out_runs_do_not_inform_their_own_prediction():
    points, held_out = np.linspace(0, 1, 30)[:, None], np.arange(30) % 5 == 0
    first, second = (
        Emulator(points, points[:, 0] + shift * held_out, np.zeros(30), held_out) for shift in (0, 9)
    )
    np.testing.assert_array_equal(first.check, second.check)


def test_the_sampler_finds_a_tiny_ridge_and_leaves_free_parameters_uniform():
    def log_likelihood(x):
        return -0.5 * (((x[:, 0] - x[:, 1]) / 0.001) ** 2 + ((x[:, 2] - 0.3) / 0.002) ** 2)

    x = _temper(log_likelihood, (2000, 6), np.random.default_rng(1))
    spreads = [(x[:, 0] - x[:, 1]).std(), x[:, 2].std(), x[:, 0].std(), x[:, 5].std()]
    assert spreads == pytest.approx([0.001, 0.002, 12**-0.5, 12**-0.5], rel=4 / np.sqrt(2000))


def test_ranges_have_short_forms_and_sensitivity_borrows_from_calibration():
    calibration = Calibration(targets="t.csv", parameters={"a": [1, 2, "log"], "b": None})
    assert calibration.parameters == {"a": Range(low=1, high=2, log=True)}
    completed = Sensitivity().completed(calibration)
    assert (completed.parameters, completed.outputs) == (calibration.parameters, "t.csv")


@pytest.mark.parametrize("span", [[1], [2, 1], [0, 1, "log"], [1, 2, "linear"], [0, float("inf")]])
def test_bad_ranges_are_refused(span):
    with pytest.raises(ValidationError):
        Calibration(parameters={"a": span})
