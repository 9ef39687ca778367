"""What education adds to the engine's time: the default study with it and without, in turns.

    python benchmarks/education.py [PERSONS]

Run it from the repository root, on a quiet machine.
"""

import sys

import pandas as pd

from lifeways import load_config
from lifeways.models.interface import InMemory
from lifeways.models.linked import model

TURNS = 15


def main(persons: int) -> None:
    model.warm_up()
    studies, seconds = {}, []
    for enabled in (False, True):
        keys = {"persons": persons, "end": 2020, "histories": False, "decision.plausible": None}
        config = load_config(overrides=keys | {"education.enabled": enabled})
        given = model.estimate(config)
        studies[enabled] = config, given | model.align(config, given)
    for seed in range(TURNS):
        seconds.append({})
        for enabled, (config, given) in list(studies.items())[:: 1 if seed % 2 else -1]:
            output = InMemory()
            model.simulate(
                config, given | model.lifecourses(config, given, seed), seed, output, lambda _: None
            )
            run = output.tables()["runs"].iloc[0]
            seconds[-1][enabled] = 1e6 * run["seconds"] / run["person_years"]
    table = pd.DataFrame(seconds)
    ratios = table[True] / table[False]
    print(
        f"Microseconds a person-year: {table[False].median():.3f} without, {table[True].median():.3f} with."
    )
    print(f"The ratio's median is {ratios.median():.3f}, from {ratios.min():.3f} to {ratios.max():.3f}.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
