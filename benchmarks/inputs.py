"""CPU time of reading a million episodes, and of surveys 1, 10 and 100 times the synthetic one.

python benchmarks/inputs.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from lifeways.survey import episodes
from lifeways.survey.biographies import read_survey
from lifeways.survey.settings import SYNTHETIC, Survey
from lifeways.tables.read import Column, read_table

ROWS = 1_000_000
COLUMNS = {"id": Column("id"), "weight": Column("number"), "from": Column("label")}
COLUMNS |= {"to": Column("label", nullable=True), **dict.fromkeys(("born", "start", "end"), Column("time"))}


def seconds(function, *arguments, **options):
    start = time.process_time()
    function(*arguments, **options)
    return time.process_time() - start


def time_tables(folder):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({name: rng.uniform(1950, 2000, ROWS).round(4) for name in ("born", "start", "end")})
    table = table.assign(
        id=np.arange(ROWS), weight=rng.random(ROWS).round(4), to=rng.choice(["b", None], ROWS)
    )
    table["from"] = rng.choice(["a", "b"], ROWS)
    days = np.arange("1950", "2000", dtype="M8[D]").astype(str)
    table.to_csv(folder / "plain.csv", index=False)
    table.to_csv(folder / "semicolons.csv", index=False, sep=";", decimal=",")
    written = table.assign(**{name: rng.choice(days, ROWS) for name in ("born", "start", "end")})
    written.to_csv(folder / "written dates.csv", index=False)
    table.to_parquet(folder / "table.parquet")
    for file in sorted(folder.iterdir()):
        print(f"{file.name:20}{seconds(read_table, file, COLUMNS, what='episodes'):6.2f} s")


def all_episodes(settings):
    bio = read_survey(settings)
    for make in (episodes.marital_episodes, episodes.birth_episodes, episodes.migration_episodes):
        make(bio)
    episodes.employment_episodes(bio)
    episodes.couples(bio)


def time_surveys(folder):
    for copies in (1, 10, 100):
        files = {name: str(folder / f"{name}.csv") for name in SYNTHETIC}
        for name, file in SYNTHETIC.items():
            table = pd.read_csv(Path(__file__).parent.parent / file)
            parts = [table.assign(id=table["id"] + 10_000 * copy) for copy in range(copies)]
            pd.concat(parts).to_csv(files[name], index=False)
        print(f"{f'survey x {copies}':20}{seconds(all_episodes, Survey(**files)):6.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        time_tables(Path(scratch))
        time_surveys(Path(scratch))
