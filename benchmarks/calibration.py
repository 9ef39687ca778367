"""The cost and the accuracy of calibration, on a synthetic model that is cheap but hard to fit.

The model has nine parameters and a feedback through networks. Hardly anyone leaves in part of the ranges
and nearly everyone in another. Its targets are its own mean results at known parameters.

    python benchmarks/calibration.py [--runs 128] [--waves 4] [--persons 20000] [--seeds 3]
"""

import argparse
import time
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from lifeways.experiment.calibration import calibrate
from lifeways.experiment.targets import measure
from lifeways.settings.experiments import Calibration

YEARS = np.arange(1985, 2011)
PARAMETERS = {  # name: (truth, range)
    "rate": (0.004, [1e-4, 1.0, "log"]),
    "network": (40.0, [1.0, 1000.0, "log"]),
    "income": (1.0, [0.0, 5.0]),
    "cost": (2.0, [0.0, 8.0]),
    "border": (0.5, [0.0, 3.0]),
    "women": (0.3, [0.02, 2.0, "log"]),
    "family": (30.0, [1.0, 300.0, "log"]),
    "threshold": (0.0, [-3.0, 3.0]),
    "unused": (0.5, [0.0, 1.0]),
}


def simulate(given: Mapping[str, float], seed: int, persons: int) -> dict[str, pd.DataFrame]:
    rng, abroad, rows = np.random.default_rng(seed), np.array([0.002, 0.004]) * persons // 1, []
    for year in YEARS:
        pull = given["income"] * (year - 1995) / 15 + given["network"] * abroad.sum() / persons
        barrier = given["cost"] + given["border"] * (1993 < year < 2001) + given["threshold"]
        women = given["women"] * (1 + given["family"] * abroad[1] / persons)
        hazard = given["rate"] * np.logaddexp(0, pull - barrier) * np.array([women, 1.0])
        abroad = abroad + rng.binomial((persons // 2 - abroad).astype(int), -np.expm1(-hazard))
        rows.append([*abroad, *(persons // 2 - abroad)])
    stocks = {
        "year": np.repeat(YEARS, 4),
        "origin": "home",
        "residence": np.tile(["host", "host", "home", "home"], len(YEARS)),
        "sex": np.tile(["f", "m"], 2 * len(YEARS)),
        "persons": np.ravel(rows),
    }
    return {"runs": pd.DataFrame({"scale": [1.0]}), "stocks": pd.DataFrame(stocks)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"runs": 128, "waves": 4, "persons": 20_000, "seeds": 3}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    truth = {name: value for name, (value, _) in PARAMETERS.items()}
    cells = [("stock_share", "home", year, sex) for year in range(1990, 2011, 5) for sex in "fm"]
    targets = pd.DataFrame(cells, columns=["measure", "origin", "year", "sex"])
    targets["value"] = measure(simulate(truth, 0, 10**9), targets)["simulated"]
    ranges = {name: span for name, (_, span) in PARAMETERS.items()}
    settings = Calibration(parameters=ranges, runs=options.runs, waves=options.waves)
    for seed in range(1, options.seeds + 1):
        began = time.process_time()
        result = calibrate(partial(simulate, persons=options.persons), targets, settings, seed=seed)
        found = result.parameters.set_index("parameter")
        covered = pd.Series(truth)[found.index].between(found["lower"], found["upper"])
        print(
            f"seed {seed}: {len(result.runs)} runs, {time.process_time() - began:.0f} s of CPU, "
            f"mean error {result.mean_error:.1%}, "
            f"{len(result.plausible)} of {len(result.confirmed)} sets fit, "
            f"{covered.sum()} of {len(truth)} true values within their 90% intervals"
        )


if __name__ == "__main__":
    main()
