"""What closed districts change: the Senegal study as one population, and split in several ways.

    python benchmarks/districts.py 800000 1 8                  persons, then numbers of districts
    python benchmarks/districts.py 200000 1 8 50 --paper       under the paper's rules

The first number of districts is the yardstick. Each of these takes about five minutes on two cores.
Each figure is a mean over replicates. Replicates share their path of migration across the splits,
so the standard errors are those of paired differences.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

import lifeways

REPLICATES = 6


def measure(example, persons, districts, replicate):
    values = {"persons": persons, "districts": districts, "end": 2020, "histories": False, "scenarios": None}
    config = lifeways.load_config(f"config/{example}.yaml", overrides=values)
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
        "returns": flows.get("host", np.nan),  # the paper has none
        "mean age of leaving": np.average(leavers["age"] + 2.5, weights=leavers["persons"]),
    }


def compare(example, persons, counts):
    runs = pd.MultiIndex.from_product([counts, range(1, REPLICATES + 1)])
    with ProcessPoolExecutor(2) as pool:
        table = pd.DataFrame(pool.map(partial(measure, example, persons), *zip(*runs, strict=True)), runs)
    yardstick = table.loc[counts[0]]
    shown = {f"{counts[0]} of {persons // counts[0]:,}": yardstick.mean().map("{:,.2f}".format)}
    for count in counts[1:]:
        change = 100 * (table.loc[count] - yardstick) / yardstick.mean()
        column = change.mean().combine(change.sem(), "{:+.2f}% ± {:.2f}".format)
        shown[f"{count} of {persons // count:,}"] = column
    print(pd.DataFrame(shown).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("persons", type=int)
    parser.add_argument("counts", type=int, nargs="+")
    parser.add_argument("--paper", action="store_true")
    asked = parser.parse_args()
    compare("senegal-paper" if asked.paper else "senegal", asked.persons, asked.counts)
