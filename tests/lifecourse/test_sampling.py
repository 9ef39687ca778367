"""The sampler against closed forms, the matrix exponential and its own estimator."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from lifeways.lifecourse.roundtrip import plot_round_trip, reestimate_rates
from lifeways.lifecourse.simulate import simulate_lifecourses
from lifeways.lifecourse.streams import derive_all, person_keys, uniform_all

pytestmark = pytest.mark.filterwarnings("ignore:.*appears nowhere else")


def cohort(size, born=2000.0, **states):
    return pd.DataFrame({"id": np.arange(size), "born": born, **states})


def state_at(lives, time, variable="state"):
    moves = lives.transitions.query("time <= @time and variable == @variable")
    last = moves.groupby("id")["to"].last().astype(str)
    return lives.persons["id"].map(last).fillna(lives.persons[variable].astype(str))


def assert_shares(observed, expected, size):
    assert np.all(np.abs(observed - expected) <= 4 * np.sqrt(expected * (1 - expected) / size) + 1e-12)


def test_occupancy_matches_the_matrix_exponential_across_age_bands():
    young = np.array([[0, 0.3, 0.05], [0.2, 0, 0.1], [0.0, 0.4, 0]])
    old = np.array([[0, 0.05, 0.3], [0.5, 0, 0.0], [0.1, 0.1, 0]])
    rows = [
        {"from": "abc"[i], "to": "abc"[j], "rate": q[i, j], "age_from": low, "age_to": high}
        for q, low, high in ((young, 0, 4), (old, 4, None))
        for i, j in zip(*np.nonzero(q), strict=True)
    ]
    lives = simulate_lifecourses(pd.DataFrame(rows), cohort(100_000, state="a"), start=2001, end=2010, seed=1)
    young, old = (q - np.diag(q.sum(axis=1)) for q in (young, old))
    for time, chances in (
        (2003, linalg.expm(2 * young)),
        (2009, linalg.expm(3 * young) @ linalg.expm(5 * old)),
    ):
        assert_shares(state_at(lives, time).value_counts(normalize=True)[list("abc")], chances[0], 100_000)


def test_variables_that_depend_on_each_other_match_their_joint_chain():
    rates = pd.DataFrame(
        [
            ("work", "out", "in", 0.5, None, "no"),
            ("work", "out", "in", 0.1, None, "yes"),
            ("work", "in", "out", 0.2, None, None),
            ("ill", "no", "yes", 0.3, "out", None),
            ("ill", "yes", "no", 0.4, None, None),
        ],
        columns=["variable", "from", "to", "rate", "work", "ill"],
    )
    lives = simulate_lifecourses(rates, cohort(100_000, work="out", ill="no"), start=2000, end=2004, seed=2)
    joint = np.array([[0, 0.3, 0.5, 0], [0.4, 0, 0, 0.1], [0.2, 0, 0, 0], [0, 0.2, 0.4, 0]])
    states = state_at(lives, 2004, "work") + state_at(lives, 2004, "ill")
    observed = states.value_counts(normalize=True)[["outno", "outyes", "inno", "inyes"]]
    assert_shares(observed, linalg.expm(4 * (joint - np.diag(joint.sum(axis=1))))[0], 100_000)


def test_rates_survive_the_round_trip_on_all_three_clocks():
    random = np.random.default_rng(3)
    rows = [
        {"from": origin, "to": to, "rate": random.uniform(0.1, 0.8)}
        | dict(
            zip(
                ("age_from", "age_to", "period_from", "period_to", "duration_from", "duration_to"),
                (*age, *period, *duration),
                strict=True,
            )
        )
        for origin, to in (("a", "b"), ("b", "a"), ("b", "b"))
        for age in ((0, 20), (20, None))
        for period in ((None, 2005), (2005, None))
        for duration in ((0, 1.5), (1.5, None))
    ]
    rates = pd.DataFrame(rows)
    people = cohort(30_000, born=random.uniform(1975, 1995, 30_000), state="a")
    people["state_since"] = 2000 - random.uniform(0, 3, len(people))
    lives = simulate_lifecourses(rates, people, start=2000, end=2010, seed=3)
    keys = ["from", "to", "age_to", "period_to", "duration_to"]
    both = reestimate_rates(rates, lives).merge(rates, on=keys, suffixes=("", "_given"))
    assert len(both) == len(rates)
    assert (np.abs(both["rate"] - both["rate_given"]) < 4 * both["se"]).all()
    assert len(plot_round_trip(rates, lives).axes) >= 3


def test_a_spell_under_way_keeps_its_duration():
    rates = pd.DataFrame({"from": ["a"], "to": "b", "rate": 0.5, "duration_from": 3})
    lives = simulate_lifecourses(
        rates, cohort(20_000, 1990, state="a", state_since=1999), start=2000, end=2100, seed=4
    )
    assert stats.kstest(lives.transitions["time"] - 2002, stats.expon(scale=2).cdf).pvalue > 0.001


def test_searching_one_clock_equals_walking_two():
    ages = np.arange(0, 100, 5)
    rates = pd.DataFrame({"from": "alive", "to": "dead", "age_from": ages, "age_to": [*ages[1:], None]})
    rates["rate"] = np.where(ages == 20, 0, 0.001 * np.exp(0.06 * ages))
    people = cohort(5000, born=np.linspace(1900, 2000, 5000), state="alive")
    searched, walked = (
        simulate_lifecourses(table, people, start=2000, end=2200, seed=5).transitions
        for table in (rates, rates.assign(period_from=1000))
    )
    np.testing.assert_allclose(searched["time"], walked["time"], atol=1e-8, rtol=0)


def test_streams_are_uniform_and_unrelated():
    keys = person_keys(7, np.arange(200_000))
    draws = [
        uniform_all(keys, 0),
        uniform_all(keys, 1),
        uniform_all(keys, 0, 1),
        uniform_all(derive_all(keys, 0), 0),
    ]
    draws += [uniform_all(person_keys(8, np.arange(200_000)), 0), np.roll(draws[0], 1)]
    assert all(stats.kstest(sample, "uniform").pvalue > 0.001 for sample in draws)
    assert np.abs(np.corrcoef(draws) - np.eye(len(draws))).max() < 4 / np.sqrt(200_000)


@given(st.integers(0, 2**63 - 1), st.lists(st.floats(0, 5), min_size=4, max_size=4), st.floats(0.5, 40))
def test_every_life_is_a_chain_within_its_window(seed, levels, max_age):
    rates = pd.DataFrame({"from": ["a", "b", "b", None], "to": ["b", "a", "b", "dead"], "rate": levels})
    people = cohort(30, born=np.linspace(1970, 2012, 30), state="a").assign(enters=[np.nan, 2013] * 15)
    lives = simulate_lifecourses(rates, people, start=2000, end=2015, seed=seed, max_age=max_age)
    moves = lives.transitions.merge(lives.persons, on="id")
    assert len(lives.persons) == 30
    assert (moves["time"] >= moves[["born", "enters"]].max(axis=1).clip(lower=2000)).all()
    assert (moves["time"] < np.minimum(2015, moves["born"] + max_age)).all()
    assert (moves.groupby("id")["time"].diff().dropna() >= 0).all()
    assert (
        moves.groupby("id")["to"].shift().astype(object).fillna("a") == moves["from"].astype(object)
    ).all()
    assert "dead" not in set(moves["from"])
