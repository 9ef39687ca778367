from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from toy_models import Counted, emigration, ishigami, noisy_ishigami, one_number

from lifeways.experiment.sensitivity import sensitivity
from lifeways.experiment.sobol import indices, indices_with_intervals, sobol_design
from lifeways.settings.experiments import Sensitivity

# The closed form for a = 7 and b = 0.1.
V1, V2, V13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
VARIANCE = V1 + V2 + V13
EXACT = {"first": np.array([V1, V2, 0]) / VARIANCE, "total": np.array([V1 + V13, V2, V13]) / VARIANCE}
BOX = {name: [-np.pi, np.pi] for name in ("x1", "x2", "x3")}
STOCK = pd.DataFrame({"measure": ["stock"]})


def pages(samples, rng):
    return ishigami(*np.moveaxis(2 * np.pi * sobol_design(samples, 3, rng) - np.pi, -1, 0))


def test_without_noise_the_indices_are_scipys_and_ishigamis():
    results = pages(2**14, np.random.default_rng(1))
    scipy = stats.sobol_indices(
        func={"f_A": results[:1], "f_B": results[1:2], "f_AB": results[3:, None]}, n=2**14
    )
    assert indices(results) == pytest.approx(np.array([scipy.first_order, scipy.total_order]))
    assert indices(results) == pytest.approx(np.array(list(EXACT.values())), abs=1 / 2**7)


@pytest.mark.parametrize("in_step", [True, False])
def test_intervals_cover_the_noiseless_indices_whether_or_not_seeds_keep_runs_in_step(in_step):
    rng, covered = np.random.default_rng(2), []
    for _ in range(20):
        results, noise = pages(1024, rng), rng.standard_normal((6, 1024))
        if in_step:
            noise = noise[[0, 1, 1, 0, 0, 0]]
        found = indices_with_intervals((results + (2 + 0.2 * results) * noise)[None], rng)
        covered += [
            (found[f"{k}_lower"] < exact) & (exact < found[f"{k}_upper"]) for k, exact in EXACT.items()
        ]
    assert np.mean(covered) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / 120)


@pytest.mark.parametrize(("method", "sd"), [("direct", 2.0), ("emulator", 0.0), ("emulator", 1.0)])
def test_ishigami_as_a_simulator(method, sd):
    settings = Sensitivity(parameters=BOX, method=method, samples=1024 if method == "direct" else 2048)
    result = sensitivity(partial(noisy_ishigami, sd=sd), STOCK, settings, seed=1)
    for name, exact in EXACT.items():
        se = (result.indices[f"{name}_upper"] - result.indices[f"{name}_lower"]) / 3.92
        assert ((result.indices[name] - exact).abs() < 3 * se).all()
        assert (se < 0.1).all()
    assert result.outputs["chance"].item() == pytest.approx(sd**2 / (sd**2 + VARIANCE), abs=0.04)
    assert result.notes() == []


def test_on_the_log_scale_factors_add_up():
    ranges = {"a": [1, 100, "log"], "b": [1, 10, "log"]}
    settings = Sensitivity(parameters=ranges, method="direct", samples=128, log=True)
    table = sensitivity(
        lambda given, seed: one_number(given["a"] * given["b"]), STOCK, settings, seed=1
    ).indices
    assert table["total"].tolist() == pytest.approx([0.8, 0.2], abs=0.03)


@pytest.mark.parametrize("method", ["direct", "emulator"])
def test_an_output_that_never_varies_has_no_indices(method):
    settings = Sensitivity(parameters=BOX, method=method, samples=8, runs=16)
    result = sensitivity(lambda given, seed: one_number(0.1), STOCK, settings, seed=1)
    assert result.indices["total"].isna().all()
    assert "no effect" in result.notes()[0]


@pytest.mark.parametrize(
    ("method", "more", "new_runs"), [("direct", {"samples": 16}, 8 * 4), ("emulator", {"runs": 24}, 8)]
)
def test_more_runs_extend_the_stored_ones(method, more, new_runs, tmp_path):
    outputs = pd.DataFrame({"measure": ["flow"]})
    settings = Sensitivity(parameters={"move.women": [0, 1]}, method=method, samples=8, runs=16)
    sensitivity(emigration, outputs, settings, seed=1, store=tmp_path)
    simulator, larger = Counted(), settings.model_copy(update=more)
    extended = sensitivity(simulator, outputs, larger, seed=1, store=tmp_path)
    assert simulator.calls == new_runs
    pd.testing.assert_frame_equal(extended.indices, sensitivity(emigration, outputs, larger, seed=1).indices)
