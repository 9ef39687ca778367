"""The bilateral model's steps."""

import time
from functools import cache

import numpy as np
import pandas as pd

from lifeways._errors import Problems
from lifeways.models.bilateral.changes import changed_places
from lifeways.models.bilateral.config import Behaviour, Config
from lifeways.models.bilateral.countries import blank_countries, describe_countries
from lifeways.models.bilateral.engine import run_year
from lifeways.models.bilateral.equations import Weights
from lifeways.models.bilateral.inputs import read_inputs
from lifeways.models.bilateral.lives import life_courses
from lifeways.models.bilateral.prepare import prepare
from lifeways.models.bilateral.world import build_world, network_tables, result_tables
from lifeways.models.interface import Output, Progress, Tables


def check(config: Config) -> None:
    problems = Problems()
    if config.ageing and not (config.inputs.mortality and config.inputs.births):
        problems.append(
            "ageing: it needs inputs.mortality and inputs.births. Name both, or set ageing to false."
        )
    with problems.collecting():
        names = np.array(read_inputs(config.inputs).names)
        for change in config.changes:
            with problems.collecting():
                changed_places(change, names)
    if not config.ageing and any(change.target.startswith("rates.") for change in config.changes):
        problems.append("changes: rates have no effect without ageing. Set ageing to true, or remove them.")
    problems.raise_any()


def warm_up() -> None:
    from lifeways.lifecourse.simulate import simulate_lifecourses

    _load_kernels()
    rates = pd.DataFrame({"variable": ["life"], "from": "alive", "to": "dead", "rate": 0.1})
    simulate_lifecourses(
        rates, pd.DataFrame({"id": [0], "born": 2000.0, "life": "alive"}), start=2000, end=2001, seed=0
    )


@cache
def _load_kernels() -> None:
    """Run a year of two people in two countries, so that `seconds` includes no compiling."""
    persons = pd.DataFrame(
        {"id": [0, 1], "born": 2000.0, "mother": None, "sex": "f", "country": "a", "died": np.nan}
    )
    world = build_world(Config(end=2002), persons, ["A", "B"], 1, 0)
    run_year(world, blank_countries(), Weights(**Behaviour().model_dump()), 0)


def estimate(config: Config) -> Tables:
    return prepare(config, read_inputs(config.inputs))


def lifecourses(config: Config, given: Tables, seed: int) -> Tables:
    return life_courses(config, given, seed)


def simulate(config: Config, given: Tables, seed: int, output: Output, progress: Progress) -> None:
    _load_kernels()
    began = time.perf_counter()
    names, steps = list(given["countries"]["country"]), config.end - config.start + 1
    countries, weights = describe_countries(config, given), Weights(**config.chosen_behaviour().model_dump())
    world = build_world(config, given["persons"], names, countries.personal.shape[-1], seed)
    for step in range(steps):
        run_year(world, countries, weights, step)
        progress((step + 1) / steps)
    run = {
        "seed": seed,
        "person_years": float(world.stocks.sum()),
        "seconds": time.perf_counter() - began,
        "scale": given["countries"]["population"].sum() / config.persons,
    }
    tables = {"runs": pd.DataFrame([run]), **result_tables(config, world, names)}
    if config.histories and config.persons <= config.network.links_up_to:
        tables |= network_tables(config, world, names)
    for name, table in tables.items():
        output.write(name, table)
