"""How soon the explorer answers once it has warmed up: python benchmarks/explore.py [STUDY].

The study is the one in the working folder unless another is named. Its baseline is run if need be.
Each time is from the question to its figures. The page adds a pause of 0.15 s and its drawing.
"""

import sys
from time import perf_counter, sleep

from lifeways import Exploration


def questions(study: Exploration) -> dict[str, tuple[dict[str, float], int]]:
    there = next(lever.target for lever in study.levers).rpartition(".")[0]
    recession, cost = {f"{there}.unemployment_rise": 10}, {"migration.cost": 100}
    return {
        "unemployment": (recession, study.since),
        "border": ({f"{there}.border": 4}, study.since),
        "cost": (cost, study.since),
        "unemployment and cost": (recession | cost, study.since),
        f"both, from {study.years[0]}": (recession | cost, study.years[0]),
    }


def timed(study: Exploration, name: str, values: dict[str, float], since: int) -> float:
    began = perf_counter()
    first, *later = (perf_counter() - began for _ in study.answers(values, since))
    print(f"{name:24} first answer {first:5.2f} s, all replicates {max([first, *later]):5.1f} s", flush=True)
    return first


def main(folder: str = ".") -> None:
    with Exploration(folder) as study:
        study.prepare()
        began = perf_counter()
        while study.warmed() < 1:
            sleep(0.1)
        print(f"Warming up took {perf_counter() - began:.0f} s.")
        slowest = max(timed(study, name, *question) for name, question in questions(study).items())
        print(f"The slowest first answer took {slowest:.2f} s. The aim is 3 s.")
        print("Fertility and schooling change the life courses, so their runs cannot branch:")
        timed(study, "fertility", {"rates.fertility": -20}, study.since)


if __name__ == "__main__":
    main(*sys.argv[1:])
