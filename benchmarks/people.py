"""Set each country's simulated people against the published figures, in studies as `init` makes them.

    python benchmarks/people.py FOLDER [--every N] [--first K] [--barro-lee] [--out DIR]

A study goes to the 20 OECD countries of Brücker, Capuano and Marfouk, as one pool. The shipped estimates
leave each country out of its own fit. `data/fit_people.py` and `world.py` describe FOLDER.
"""

import argparse
import contextlib
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import world

from lifeways import load_config
from lifeways.models.interface import InMemory, Tables
from lifeways.models.linked import model
from lifeways.study.country.create import create_country_study
from lifeways.study.country.pack import pack_countries
from lifeways.tables.write import write_table

OECD = [
    "AUS",
    "AUT",
    "CAN",
    "CHE",
    "CHL",
    "DEU",
    "DNK",
    "ESP",
    "FIN",
    "FRA",
    "GBR",
    "GRC",
    "IRL",
    "LUX",
    "NLD",
    "NOR",
    "NZL",
    "PRT",
    "SWE",
    "USA",
]
SEEDS = 1, 2, 3
LEVELS, YEARS = ["low", "medium", "high"], "2005 <= year <= 2019"


def simulated(folder: Path, country: str, barro_lee: bool) -> tuple[object, Tables]:
    stocks = world.table(folder, "un_stocks_2020").query("origin == @country and destination in @OECD")
    counts = stocks.groupby("destination").size()
    stocks = stocks[stocks["destination"].map(counts) == counts.max()]
    overrides: dict = {"end": 2020, "histories": False, "decision.plausible": None}
    if barro_lee:
        overrides["education.attainment"] = [str(folder / f"BL_v3_{sex}.csv.gz") for sex in "FM"]
    with tempfile.TemporaryDirectory() as study, contextlib.chdir(study):
        stocks.to_csv("given.csv", index=False)
        pool = "+".join(stocks["destination"].unique())
        create_country_study(Path(), country, pool, Path("given.csv"), lambda _: None)
        config = load_config("config.yaml", overrides=overrides)
        given, output = model.estimate(config), InMemory()
        given |= model.align(config, given)
        for seed in SEEDS:  # their tables are stacked, and so summed below
            model.simulate(
                config, given | model.lifecourses(config, given, seed), seed, output, lambda _: None
            )
    return config, given | output.tables()


def singulate_mean(rows: pd.DataFrame) -> float:
    sums = rows.groupby(rows["age"] // 5 * 5)[["never_married", "persons"]].sum()
    single = sums["never_married"] / sums["persons"]
    never = single.loc[45:50].mean()
    return (15 + 5 * single.loc[15:45].sum() - 50 * never) / (1 - never)


def correlation(couples: pd.DataFrame) -> float:
    spread = np.cov(couples[["wife", "husband"]].map(LEVELS.index).T, aweights=couples["marriages"])
    return spread[0, 1] / np.sqrt(spread[0, 0] * spread[1, 1])


def marriage(folder: Path, country: str, home: pd.DataFrame) -> dict[str, float]:
    """Mean misses, over the years with a figure."""
    known = pd.read_csv(folder / "marriage_ages.csv").query("country == @country and year >= 1990")
    misses = pd.DataFrame(
        {
            sex: [
                singulate_mean(home[(home["year"] == year) & (home["sex"] == sex)]) for year in known["year"]
            ]
            - known[f"smam_{sex}"]
            for sex in "fm"
        }
    )
    misses["gap"] = misses["m"] - misses["f"]
    return {f"age at marriage, {name}": own.mean() for name, own in misses.items()} | {
        f"yearly miss, {name}": own.abs().mean() for name, own in misses.items()
    }


def attainment(folder: Path, country: str, people: pd.DataFrame) -> float:
    """The largest miss in points, over sexes and levels, at ages 25 to 64."""
    misses = []
    for sex in "fm":
        rows = pd.read_csv(folder / f"BL_v3_{sex.upper()}.csv.gz").query(
            "WBcode == @country and year == 2010 and agefrom >= 25"
        )
        if len(rows):
            known = np.average([rows["lu"] + rows["lp"], rows["ls"], rows["lh"]], axis=1, weights=rows["pop"])
            own = people.query("residence == 'home' and sex == @sex and age < 65").groupby("education")[
                "persons"
            ]
            misses += list(100 * own.sum()[LEVELS] / own.sum().sum() - known)
    return np.abs(misses).max() if misses else np.nan


def graduates(folder: Path, country: str, tables: Tables) -> dict[str, float]:
    """Logarithms of the simulated multiple over the published one. Only that of 2010 is fitted to."""
    people = tables["education"].query("age >= 25")
    keys = [people[name] for name in ("year", "education", "residence")]
    born = (people["persons"] - people["born_abroad"]).groupby(keys).sum().unstack()
    rate = [own["host"] / own.sum(axis=1) for own in (born.xs("high", level=1), born.groupby("year").sum())]
    multiple = rate[0] / rate[1]
    known = pd.read_csv(folder / "emigration_by_education.csv").query("country == @country and sex == 'all'")
    misses = np.log(multiple / (known["high"] / known["all"]).set_axis(known["year"]))
    own = np.log(multiple[2010] / tables["national_schooling"]["graduates_leave"].iloc[0])
    return {f"graduates in {year}, log miss": misses[year] for year in (1990, 2000, 2010)} | {
        "graduates, log of own aim": own
    }


def scores(folder: Path, barro_lee: bool, country: str) -> dict[str, float]:
    config, tables = simulated(folder, country, barro_lee)
    home = tables["demography"].query("residence == 'home'")
    recent, homes = (
        home.query(YEARS),
        tables["households"].query("residence == 'home' and year == 2010"),
    )
    people = tables["education"].query("year == 2010 and age >= 25")
    moves = tables["destinations"].query(YEARS).sum(numeric_only=True)
    fertility = recent.query("sex == 'f'").groupby("age")[["births", "persons"]].sum()
    return {"country": country, **marriage(folder, country, home), **graduates(folder, country, tables)} | {
        "attainment, worst miss": attainment(folder, country, people),
        "spouses' correlation": correlation(tables["education_couples"].query(YEARS)),
        "leavers aged 15-19": recent.query("15 <= age < 20")["emigrations"].sum()
        / recent["emigrations"].sum(),
        "repeats, of returns": moves["repeats"] / moves["returns"],
        "household size, of aim": homes["persons"].sum() / homes["households"].sum() / config.households.size,
        "poverty, less aim": recent["poor"].sum() / recent["persons"].sum() - config.economy.poor_home,
        "fertility, of table": (fertility["births"] / fertility["persons"]).sum()
        / tables["alignment"].query(YEARS)["target_fertility"].mean(),
    }


def main(folder: Path, every: int, first: int, barro_lee: bool, out: Path) -> None:
    origins = set(world.table(folder, "un_stocks_2020")["origin"]) & set(pack_countries()) - set(OECD)
    if barro_lee:
        origins &= set(pd.read_csv(folder / "BL_v3_F.csv.gz")["WBcode"])
    with ProcessPoolExecutor(2) as pool:
        table = pd.DataFrame(pool.map(partial(scores, folder, barro_lee), sorted(origins)[first::every]))
    write_table(table, out / "people.csv")
    values = table.set_index("country").replace([np.inf, -np.inf], np.nan)
    summary = values.agg(["count", "mean", "min", "max"]).T
    summary = summary.assign(absolute=values.abs().mean(), its_error=values.abs().sem())
    teenagers = values["leavers aged 15-19"].between(0.06, 0.13).sum()
    print(f"Teenagers are 6-13% of leavers in {teenagers} of {len(values)} countries.")
    print(summary.round(3).to_string(), f"Each country is in {out}.", sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take every Nth origin")
    parser.add_argument("--first", type=int, default=0, help="beginning with this one")
    parser.add_argument("--barro-lee", action="store_true", help="give each study their files")
    parser.add_argument("--out", type=Path, default=Path("results/people-benchmark"))
    given = parser.parse_args()
    main(given.folder.resolve(), given.every, given.first, given.barro_lee, given.out)
