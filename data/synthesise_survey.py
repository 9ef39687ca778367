"""Write the SYNTHETIC survey in survey/. Nobody was interviewed: every row is drawn by this script.

It has the shape of MAFE-Senegal and follows published margins. Its emigration rates prove nothing.

    python data/synthesise_survey.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
SEED = 2008

# Published. Klabunde, Zinn and Leuchter's slides count MAFE's events up to the first emigration.
RESPONDENTS = {"f": 868, "m": 798}
EMIGRANTS = {"f": 273, "m": 333}
COUNTS = {
    "f": {"divorce": 166, "widowhood": 102, "remarriage": 77 + 32},
    "m": {"divorce": 114, "widowhood": 22, "remarriage": 66 + 8, "further_wife": 126},
}
CO_WIVES = np.array([390, 129, 61, 10]) / 590  # married women with 0, 1, 2, and 3 or more
MENS_AGE_AT_MARRIAGE = 28.5  # UN World Marriage Data 2017, census of 1988
ABROAD = {"f": (63_973 + 74_910) / 2, "m": (129_216 + 172_737) / 2}  # UN DESA, mean of 2005 and 2010
GAP_EDGES = [-10, -5, -1, 1, 5, 10, 20]
GAP_LOG_ODDS = np.array([-3.171, -2.826, -1.139, 0, 1.107, 1.455, 1.019, -0.116])  # Klabunde 2016, Table 4

# Assumed.
YOUNGEST, OLDEST = {"f": 17, "m": 23}, 75
FIRST_AGE_AT_MARRIAGE, LAST_AGE_AT_MARRIAGE = {"f": 12, "m": 17}, {"f": 55, "m": 70}
NEVER_MARRY = 0.01
UNMARRIED_FERTILITY = 0.12  # relative to that of married women
TWINS = 0.015
RETURN_RATE = 0.01
FIND_WORK, LOSE_WORK = {"f": 0.08, "m": 0.25}, {"f": 0.06, "m": 0.03}
STRATA, CLUSTERS = 10, 6


def senegal(name):
    table = pd.read_csv(HERE / f"{name}.csv")
    return table[table.country == "SEN"]


def spread(rng, n):
    """Uniform draws, one from each of n equal slices, so that a small sample keeps its margins."""
    return (rng.permutation(n) + rng.random(n)) / n


def cumulative_mortality():
    """By sex and year, the ages of the life table and the cumulative hazard at each."""
    return {
        key: (rows.age.to_numpy(), np.r_[0, np.cumsum(np.diff(rows.age) * rows.rate[:-1])])
        for key, rows in senegal("mortality").groupby(["sex", "year"])
    }


def years_to_death(table, age, exponential):
    ages, hazard = table
    return np.interp(np.interp(age, ages, hazard) + exponential, hazard, ages) - age


def first_marriage_ages(rng, sex, n):
    if sex == "f":
        shares = pd.read_csv(HERE / "first_unions.csv")
        quantiles = np.r_[0, shares.share.cumsum() / shares.share.sum()]
        ages = np.interp(spread(rng, n), quantiles, np.r_[shares.age, shares.age.max() + 1])
    else:
        youngest = FIRST_AGE_AT_MARRIAGE[sex]
        ages = np.quantile(
            youngest + rng.gamma(4, (MENS_AGE_AT_MARRIAGE - youngest) / 4, 10**5), spread(rng, n)
        )
    return np.where(spread(rng, n) < NEVER_MARRY, np.inf, np.maximum(ages, FIRST_AGE_AT_MARRIAGE[sex]))


def draw_persons(rng, sex, migrant):
    """Ages follow the UN population of 2010. Weights undo the oversampling of migrants."""
    n = EMIGRANTS[sex] if migrant else RESPONDENTS[sex] - EMIGRANTS[sex]
    population = senegal("population").query("year == 2010 and sex == @sex")
    younger = np.r_[0, population.persons.cumsum()[:-1]]
    fewest, most = np.interp([YOUNGEST[sex] + 2 * migrant, OLDEST], population.age, younger)
    age = np.interp(fewest + spread(rng, n) * (most - fewest), younger, population.age)
    interview = 2008 + rng.uniform(0.1, 0.6, n)
    stratum = STRATA + rng.integers(1, 4, n) if migrant else rng.integers(1, STRATA + 1, n)
    weight = rng.uniform(0.8, 1.2, n) * (1 if migrant else 1.3 - 0.05 * stratum)
    represented = ABROAD[sex] if migrant else most - fewest
    return pd.DataFrame(
        {
            "sex": sex,
            "born": interview - age,
            "interview": interview,
            "weight": weight * represented / weight.sum(),
            "stratum": stratum,
            "cluster": (stratum - 1) * CLUSTERS + rng.integers(1, CLUSTERS + 1, n),
            "marries": interview - age + first_marriage_ages(rng, sex, n),
            "leaves": interview - age + 17 + rng.beta(2, 2, n) * (np.minimum(age, 45) - 17)
            if migrant
            else np.inf,
        }
    )


def union_history(person, rates, draws, life_table):
    """One respondent's unions. `draws` has a row of standard exponentials for each possible union."""
    unions, start, kind = [], person.marries, "first"
    last = min(person.interview, person.born + LAST_AGE_AT_MARRIAGE[person.sex])
    for divorce, death, again, further in draws:
        if start >= last:
            break
        partner_age = start - person.born + (10 if person.sex == "f" else -10)
        ends = {
            "divorce": start + divorce / rates["divorce"],
            "widowhood": start + years_to_death(life_table, partner_age, death / rates["widowhood"]),
        }
        cause = min(ends, key=ends.get)
        unions.append((person.id, start, ends[cause], cause, kind, person.leaves, person.interview))
        single_from = max(union[2] for union in unions)
        four_wives_until = sorted([start] * 4 + [union[2] for union in unions])[-4]
        next_wife = four_wives_until + further / rates["further_wife"] if person.sex == "m" else np.inf
        if next_wife < single_from:
            start, kind = next_wife, "further_wife"
        else:
            start, kind = single_from + again / rates["remarriage"], "remarriage"
    return unions


def draw_unions(rng, persons, sex, mortality):
    """Rates are scaled until the same draws give the published counts."""
    people = list(persons[persons.sex == sex].itertuples())
    draws = rng.exponential(size=(len(people), 8, 4))
    life_table = mortality["m" if sex == "f" else "f", 1990]
    rates = {"divorce": 0.01, "widowhood": 1.0, "remarriage": 0.1, "further_wife": 0.02}
    for _ in range(12):
        rows = [
            row for p, d in zip(people, draws, strict=True) for row in union_history(p, rates, d, life_table)
        ]
        unions = pd.DataFrame(rows, columns=["id", "start", "end", "ended_by", "kind", "leaves", "interview"])
        ended = unions.ended_by[unions.end < np.minimum(unions.leaves, unions.interview)]
        counts = pd.concat([ended, unions.kind[unions.start < unions.leaves]]).value_counts()
        for event, target in COUNTS[sex].items():
            rates[event] = min(rates[event] * target / counts[event], 2.0)
    unions.loc[unions.end >= unions.interview, ["end", "ended_by"]] = np.nan
    return unions[["id", "start", "end", "ended_by"]]


def add_partners(rng, unions, persons):
    """Partners' ages at marriage are the other sex's, tilted so that real and random pairs give Table 4."""
    who = persons.set_index("id").loc[unions.id].set_axis(unions.index)
    age, is_man = (unions.start - who.born).to_numpy(), (who.sex == "m").to_numpy()
    weight, sign = who.weight.to_numpy(), np.where(is_man, 1, -1)
    band = np.digitize(sign[:, None] * (age[:, None] - age), GAP_EDGES)
    tilt = GAP_LOG_ODDS.copy()
    for _ in range(10):
        chance = np.exp(tilt)[band] * weight * (is_man[:, None] != is_man)
        chance /= chance.sum(axis=1, keepdims=True)
        partners = weight @ chance
        men, women = weight * is_man + partners * is_man, weight * ~is_man + partners * ~is_man
        real = np.bincount(band.ravel(), (chance * weight[:, None]).ravel())
        log_odds = np.log(real / np.bincount(band.ravel(), np.outer(men, women).ravel()))
        tilt += 0.5 * (GAP_LOG_ODDS - (log_odds - log_odds[3]))
    partner, owed = np.zeros(len(age), int), np.zeros(len(tilt))
    for union in rng.permutation(len(age)):  # bands that have had less than their due are favoured
        odds = chance[union] * np.exp(owed)[band[union]]
        partner[union] = rng.choice(len(age), p=odds / odds.sum())
        owed += weight[union] * np.bincount(band[union], chance[union], len(tilt))
        owed[band[union, partner[union]]] -= weight[union]
    wives_now = ~is_man & unions.end.isna()
    co_wives = pd.Series(
        np.searchsorted(CO_WIVES.cumsum(), spread(rng, wives_now.sum())), unions.index[wives_now]
    )
    return unions.assign(
        partner_born=unions.start - age[partner],
        partner_married_before=unions.duplicated("id").to_numpy()[partner].astype(int),
        co_wives=co_wives.astype("Int64"),
    )


def draw_children(rng, women, unions, mortality):
    """Month by month of age, the UN's births are shared out among the women who can have one."""
    schedule = senegal("fertility").pivot(index="year", columns="age", values="rate")
    unions = unions[unions.id.isin(women.id)]
    wife = pd.Index(women.id).get_indexer(unions.id)
    last, parity, rows = np.full(len(women), -np.inf), np.zeros(len(women)), []
    for month in range(13 * 12, 50 * 12):
        time = women.born.to_numpy() + (month + 0.5) / 12
        rate = np.interp(time - 0.5, schedule.index, schedule[month // 60 * 5]) / (1 + TWINS)
        rate *= 2.5 if month < 15 * 12 else 1  # the UN's band 10-14, all at 13 and 14
        married = np.bincount(wife, (unions.start < time[wife]) & ~(unions.end < time[wife]), len(women)) > 0
        risk = np.where(married, 1, UNMARRIED_FERTILITY) * (time - last > 10.5 / 12) * (parity < 12)
        seen = time < women.interview.to_numpy()
        for mother in np.flatnonzero(seen & (rng.random(len(women)) < rate / 12 * risk / risk[seen].mean())):
            last[mother] = time[mother]
            for _ in range(1 + (rng.random() < TWINS)):
                table = mortality[rng.choice(["f", "m"]), max(1950, round(time[mother], -1))]
                died = time[mother] + years_to_death(table, 0, rng.exponential())
                parity[mother] += 1
                rows.append((women.id.iat[mother], time[mother], died, women.interview.iat[mother]))
    children = pd.DataFrame(rows, columns=["id", "born", "died", "interview"])
    return children[["id", "born"]].assign(died=children.died.where(children.died < children.interview))


def draw_migrations(rng, persons):
    migrants = persons[np.isfinite(persons.leaves)]
    back = migrants.leaves + rng.exponential(1 / RETURN_RATE, len(migrants))
    return pd.DataFrame(
        {"id": migrants.id, "start": migrants.leaves, "end": back.where(back < migrants.interview)}
    )


def draw_employment(rng, persons):
    rows = []
    for person in persons.itertuples():
        time = person.born + 16
        while (start := time + rng.exponential(1 / FIND_WORK[person.sex])) < person.interview:
            time = start + rng.exponential(1 / LOSE_WORK[person.sex])
            rows.append((person.id, start, time if time < person.interview else np.nan))
    return pd.DataFrame(rows, columns=["id", "start", "end"])


def synthesise():
    rng, mortality = np.random.default_rng(SEED), cumulative_mortality()
    groups = [draw_persons(rng, sex, migrant) for sex in "fm" for migrant in (False, True)]
    persons = pd.concat(groups).sort_values("cluster", kind="stable", ignore_index=True)
    persons.insert(0, "id", persons.index + 1)
    persons["weight"] /= persons.weight.mean()
    unions = pd.concat([draw_unions(rng, persons, sex, mortality) for sex in "fm"], ignore_index=True)
    return {
        "persons": persons.drop(columns=["marries", "leaves"]).assign(source="synthetic"),
        "unions": add_partners(rng, unions, persons),
        "children": draw_children(rng, persons[persons.sex == "f"], unions, mortality),
        "migrations": draw_migrations(rng, persons),
        "employment": draw_employment(rng, persons),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "survey"
    for name, table in synthesise().items():
        table = table.sort_values("id", kind="stable")
        table.to_csv(folder / f"synthetic_{name}.csv", index=False, float_format="%.4f")
