"""MicSim's migration example, against the forward equations and MicSim's own run."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from micsim_example import BOYS, arguments_of

from lifeways.lifecourse.layouts import LifeCourses
from lifeways.lifecourse.simulate import prepare

pytestmark = pytest.mark.filterwarnings("ignore:.*(appears nowhere else|month's end)")
COUNTRIES, PARITIES = list(BOYS), ["0", "1", "2", "3", "4+", "999"]
STEPS = 73  # a year
RUNS = 30


def expected_counts(folder, start, end):
    """Expected events by stepping the expected population [age, sex, country, parity] five days at a time."""
    table = pd.read_csv(folder / "rates.csv")
    by_step = {name: np.repeat(values.to_numpy(), STEPS) / STEPS for name, values in table.items()}
    ages = 100 * STEPS
    exits = {
        event: np.array([[by_step[f"{kind}_{sex}_{c}"] for c in COUNTRIES] for sex in "fm"]).transpose(
            2, 0, 1
        )
        for event, kind in (("dead", "mort"), ("rest", "emig"))
    }
    moves = np.array(
        [[by_step.get(f"rate_{a}_{b}", np.zeros(ages)) for b in COUNTRIES] for a in COUNTRIES]
    ).transpose(2, 0, 1)
    fertility = np.zeros((ages, 2, 3, 6))
    for country, parity in np.ndindex(3, 4):
        fertility[:, 0, country, parity] = by_step[f"fert_{COUNTRIES[country]}_{parity}_{parity + 1}"]

    def years(dates):
        days = pd.to_datetime(dates // 100, format="%Y%m").dt  # some days, like 31 February, do not exist
        day = days.dayofyear + np.minimum(dates % 100, days.days_in_month) - 2
        return days.year + day / (365 + days.is_leap_year)

    initial, arriving = pd.read_csv(folder / "initPop.csv"), pd.read_csv(folder / "immigrPop.csv")
    people = pd.concat(
        [initial, arriving.rename(columns={"immigrInitState": "initState"})], ignore_index=True
    )
    enters = years(people["immigrDate"].fillna(20140101).astype(int))
    step = np.round((enters - start) * STEPS).astype(int)
    age = np.maximum((enters - years(people["birthDate"])) * STEPS, 0).astype(int)
    parts = people["initState"].str.split("/", expand=True)
    codes = [
        parts[k].map(names.index).to_numpy() for k, names in enumerate((["f", "m"], COUNTRIES, PARITIES))
    ]

    alive, totals = np.zeros((ages, 2, 3, 6)), dict.fromkeys(("birth", "dead", "rest", "move"), 0)
    leaving = (exits["dead"] + exits["rest"] + moves.sum(axis=2)[:, None])[..., None] + fertility
    for now in range(int(np.ceil((end - start) * STEPS))):
        new = (step == now) & (age < ages)
        np.add.at(alive, (age[new], *(code[new] for code in codes)), 1)
        exposed = alive * (1 - leaving / 2) * min(1, (end - start) * STEPS - now)
        births, present = exposed * fertility, exposed.sum(axis=3)
        totals["birth"] += births.sum(axis=(0, 3))
        totals["move"] += (present * moves.sum(axis=2)[:, None]).sum(axis=0)
        for event, rates in exits.items():
            totals[event] += (present * rates).sum(axis=0)
        alive += moves.transpose(0, 2, 1)[:, None] @ exposed - exposed * leaving
        alive[..., 1:] += births[..., :-1]
        alive[1:], alive[0] = alive[:-1].copy(), 0
        boys = np.array(list(BOYS.values()))
        alive[0, :, :, 0] = births.sum(axis=(0, 1, 3)) * [1 - boys, boys]
    return pd.Series(
        {
            (event, COUNTRIES[c], "fm"[s]): total[s, c]
            for event, total in totals.items()
            for s, c in np.ndindex(2, 3)
            if total[s, c]
        }
    )


def counts_of(lives):
    spells = lives.long().dropna(subset="to")
    event = (
        spells["to"]
        .astype(str)
        .where(spells["to"].isin(["dead", "rest"]), "move")
        .mask(spells["variable"] == "parity", "birth")
    )
    return spells.groupby([event, spells["country"].astype(str), spells["sex"].astype(str)]).size()


def test_mean_counts_agree_with_the_forward_equations_and_with_micsim(reference):
    folder = reference / "micsim_migration"
    arguments = arguments_of(folder)
    generator = prepare(**arguments, seed=0)
    assert len(generator.population) == 72_965 + 3758
    expected = expected_counts(folder, arguments["start"], arguments["end"])
    runs = [counts_of(LifeCourses(*replace(generator, seed=seed).tables())) for seed in range(RUNS)]
    mean = pd.concat(runs, axis=1).fillna(0).mean(axis=1)
    theirs = pd.read_csv(folder / "micsim_counts.csv").set_index(["event", "country", "sex"])["count"]
    assert set(mean.index) == set(expected.index) == set(theirs.index)
    mean, theirs = mean[expected.index], theirs[expected.index]
    assert (np.abs(mean - expected) < 4 * np.sqrt(expected / RUNS)).all()
    assert (np.abs(mean - theirs) < 4 * np.sqrt(expected * (1 + 1 / RUNS))).all()
