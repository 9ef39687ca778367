"""What closed districts change: the Senegal study as one population, and split in several ways.

    python benchmarks/districts.py            about ten minutes on two cores
    python benchmarks/districts.py 1 8        these numbers of districts; the first is the yardstick

Each figure is a mean over replicates. Replicates share their path of migration across the splits,
so the standard errors are those of paired differences.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import lifeways

PERSONS, REPLICATES, COUNTS = 200_000, 6, [1, 8, 20, 50]


def measure(districts, replicate):
    values = {"persons": PERSONS, "districts": districts, "end": 2020, "histories": False, "scenarios": None}
    config = lifeways.load_config("config/senegal.yaml", overrides=values)
    tables = lifeways.run_step(config, "simulate", replicate=replicate)
    counts, leavers = tables["demography"].sum(numeric_only=True), tables["flows_by_age"]
    flows, leavers = (
        leavers.groupby("origin", observed=True)["persons"].sum(),
        leavers.query("origin == 'home'"),
    )
    return {
        "births": counts["births"],
        "deaths": counts["deaths"],
        "weddings": counts["marriages"] / 2,
        "given up, %": 100 * counts["marriages_given_up"] / counts[["marriages", "marriages_given_up"]].sum(),
        "departures": flows["home"],
        "returns": flows["host"],
        "mean age of leaving": np.average(leavers["age"] + 2.5, weights=leavers["persons"]),
    }


def main(counts):
    runs = pd.MultiIndex.from_product([counts, range(1, REPLICATES + 1)])
    with ProcessPoolExecutor(2) as pool:
        table = pd.DataFrame(pool.map(measure, *zip(*runs, strict=True)), runs)
    yardstick = table.loc[counts[0]]
    shown = {f"{counts[0]} of {PERSONS // counts[0]:,}": yardstick.mean().map("{:,.2f}".format)}
    for count in counts[1:]:
        change = 100 * (table.loc[count] - yardstick) / yardstick.mean()
        column = change.mean().combine(change.sem(), "{:+.2f}% ± {:.2f}".format)
        shown[f"{count} of {PERSONS // count:,}"] = column
    print(pd.DataFrame(shown).to_string())


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or COUNTS)
