"""Small synthetic simulators for the tests of experiments. Worker processes import them from here."""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_info

YEARS = np.arange(2000, 2011)
TRUTH = {"move.rate": 0.002, "move.growth": 0.08, "move.women": 0.4, "unused": 0.5}
RANGES = {"move.rate": [1e-5, 0.1, "log"], "move.growth": [-0.2, 0.3], "move.women": [0, 2], "unused": [0, 1]}


def emigration(parameters, seed, persons=100_000):
    """People leave home at a rate that grows by the year. Only the product of rate and `boost` matters."""
    given, rng = {"boost": 1.0, **TRUTH, **parameters}, np.random.default_rng(seed)
    hazard = given["boost"] * given["move.rate"] * np.exp(given["move.growth"] * (YEARS - 2000))
    staying = np.exp(-np.outer([given["move.women"], 1.0], np.append(0.0, hazard.cumsum())))
    moved = rng.multinomial(persons // 2, -np.diff(staying, append=0.0))[:, :-1]
    abroad = moved.cumsum(axis=1).ravel()
    cells = {"year": np.tile(YEARS, 2), "origin": "home", "sex": np.repeat(["f", "m"], len(YEARS))}
    stocks = {name: np.tile(cells[name], 2) for name in ("year", "sex")} | {
        "origin": "home",
        "residence": np.repeat(["host", "home"], len(abroad)),
        "persons": np.append(abroad, persons // 2 - abroad),
    }
    return {
        "runs": pd.DataFrame({"seed": [seed], "scale": 10.0}),
        "stocks": pd.DataFrame(stocks),
        "flows": pd.DataFrame(cells | {"destination": "host", "persons": moved.ravel()}),
    }


def one_number(value):
    """Tables in which the stock is `value`."""
    stocks = {"year": [2000], "origin": "home", "residence": "home", "sex": "f", "persons": value}
    return {"runs": pd.DataFrame({"scale": [1.0]}), "stocks": pd.DataFrame(stocks)}


def ishigami(x1, x2, x3):
    return np.sin(x1) + 7 * np.sin(x2) ** 2 + 0.1 * x3**4 * np.sin(x1)


def noisy_ishigami(parameters, seed, sd=0.0):
    return one_number(ishigami(**parameters) + sd * np.random.default_rng(seed).standard_normal())


def worker_facts(parameters, seed):
    threads = max(library["num_threads"] for library in threadpool_info())
    return one_number(threads if parameters["threads"] else os.getpid())


@dataclass
class Counted:
    """Counts the runs of `emigration`. After `limit` of them the process dies at once, as if killed."""

    limit: float = np.inf
    calls: int = 0

    def __call__(self, parameters, seed):
        if self.calls >= self.limit:
            os._exit(9)
        self.calls += 1
        return emigration(parameters, seed)
