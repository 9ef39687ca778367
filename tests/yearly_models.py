"""Running the bilateral and gravity models' last steps on inputs that a test has prepared."""

import contextlib
import functools
from pathlib import Path

from lifeways.models.interface import config_class
from lifeways.study.simulator import run_step


def simulate(config, inputs=None, replicate=1):
    """The tables of `simulate`, and those of `lifecourses` if the model has that step."""
    inputs, lives = inputs or shipped_inputs(config.model), {}
    if "lifecourses" in config.STEP_KEYS:
        lives = run_step(config, "lifecourses", given=inputs, replicate=replicate)
    results = run_step(config, "simulate", given=inputs | lives, replicate=replicate)
    return lives | results


def before(year, table):
    return table[table["year"] < year].reset_index(drop=True)


@functools.cache
def shipped_inputs(model):
    """The tables of `estimate` under the model's defaults."""
    with contextlib.chdir(Path(__file__).parent.parent):
        return run_step(config_class(model)(), "estimate")
