"""The linked model at several sizes: person-years a second, peak memory and the time in each phase.

    python benchmarks/run.py                       2,000 to 2,000,000 persons, 1982-2020, one core
    python benchmarks/run.py 200000 --histories    what writing the histories adds

Each size runs in a process of its own. Run it from the repository root, on a quiet machine.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from lifeways.models.linked import engine, model
from lifeways.models.linked.config import Config
from lifeways.study.parts import Part
from lifeways.study.storage.folders import ReplicateOutput

SIZES = [2_000, 20_000, 200_000, 2_000_000]


def run_once(config, shared, seed):
    with tempfile.TemporaryDirectory() as results:
        began = time.perf_counter()
        given = shared | model.lifecourses(config, shared, seed)
        middle = time.perf_counter()
        with ReplicateOutput(Path(results), Part(seed), {}) as output:
            phases = engine.run(config, given, seed, output, lambda share: None)
        ended = time.perf_counter()
        run, stocks = (pd.read_parquet(Path(results, name)) for name in ("runs", "stocks"))
    stocks = stocks[(stocks["year"] == config.end) & (stocks["origin"] == "home")]
    living = stocks.groupby("residence")["persons"].sum()
    years, seconds = run["person_years"].item(), run["seconds"].item()
    return {
        "person-years": years,
        "person-years a second": years / seconds,
        "both stages, s": ended - began,
        "stage 1, s": middle - began,
        "reading and writing, s": ended - middle - seconds,
        "engine, s": seconds,
        **{f"  {phase}, %": 100 * spent / seconds for phase, spent in phases.items()},
        "emigrant share, %": 100 * living["host"] / living["home"],
    }


def measure(persons, end, histories, folder):
    shared = {file.stem: pd.read_parquet(file) for file in folder.glob("*.parquet")}
    model.warm_up()
    runs = []
    for seed in range(1, 1 + max(1, min(30, 1_000_000 // persons))):
        runs.append(run_once(Config(persons=persons, end=end, histories=False), shared, seed))
        if histories:
            longer = run_once(Config(persons=persons, end=end), shared, seed)["both stages, s"]
            runs[-1]["histories add, %"] = 100 * (longer / runs[-1]["both stages, s"] - 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    table = pd.DataFrame(runs)
    share = table.pop("emigrant share, %")
    summary = {"peak memory, MiB": peak, "runs (medians shown)": len(runs)}
    summary |= {"mean emigrant share, %": share.mean(), "  its standard error": share.sem()}
    return table.median().to_dict() | summary


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sizes", nargs="*", type=int, default=SIZES)
    parser.add_argument("--end", type=int, default=2020)
    parser.add_argument("--histories", action="store_true")
    parser.add_argument("--child", type=Path, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.child:
        print(json.dumps(measure(asked.sizes[0], asked.end, asked.histories, asked.child)))
        return
    config, results = Config(end=asked.end), {}
    shared = model.estimate(config)
    with tempfile.TemporaryDirectory() as folder:
        for name, table in (shared | model.align(config, shared)).items():
            table.to_parquet(Path(folder, f"{name}.parquet"))
        for persons in asked.sizes:
            print(f"{persons:,} persons …", file=sys.stderr)
            command = [sys.executable, __file__, str(persons), "--end", str(asked.end), "--child", folder]
            results[f"{persons:,}"] = json.loads(
                subprocess.check_output(command + ["--histories"] * asked.histories)
            )
    table = pd.DataFrame(results)
    growth = (table / table.shift(axis=1)).loc[["both stages, s", "engine, s", "peak memory, MiB"]]
    table = pd.concat([table, growth.rename(lambda name: f"{name.split(',')[0]}, × the size before")])
    print(table.to_string(float_format=lambda value: f"{value:,.{0 if value >= 100 else 2}f}", na_rep=""))


if __name__ == "__main__":
    main()
