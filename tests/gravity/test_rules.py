import math
import statistics

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from yearly_models import shipped_inputs

from lifeways.lifecourse.streams import person_keys
from lifeways.models.gravity import forces
from lifeways.models.gravity.agents import AGENT, TRAITS, create_agents, grow_older, resize_networks
from lifeways.models.gravity.community import Community
from lifeways.models.gravity.config import Behaviour
from lifeways.models.gravity.ties import NOBODY, mend_ties

MANY = 40_000
ERROR = 4 * 0.5 / math.sqrt(MANY)  # four standard errors of a share, at most


def test_equations_1_to_4_with_the_papers_values():
    # The network has Table 3's German means of 2000, and the agent those of Table 2's first cluster.
    network, agent = forces.mass(65.5, 2, 43.8, 0.476), forces.mass(168, 3, 41, 1)
    assert network == pytest.approx(4.18205 * 2 / 4.38 + 0.476, rel=1e-5)
    assert agent == pytest.approx(5.12396 * 3 / 4.1 + 1, rel=1e-5)
    force = forces.force(network, agent, 2.0, gravity=1)
    assert force == pytest.approx(2.38561 * 4.74924 / 4, rel=1e-5)
    propensity = forces.propensity(45.690, 9.686, 2468)
    assert propensity == pytest.approx(1.458833, rel=1e-6)
    assert forces.score(0.5, force, propensity) == pytest.approx(2.14565, rel=1e-5)


def german_clusters():
    return shipped_inputs("gravity")["clusters"].query("origin == 'DEU'")


def a_year_later(behaviour=None, **traits):
    agents = np.zeros(MANY, AGENT)
    agents["key"], agents["alive"] = person_keys(1, np.arange(MANY)), True
    for name, value in ({"age": 30, "education": 1, "income": 50, "household": 3} | traits).items():
        agents[name] = value
    grow_older(agents, 2001, 0.49, behaviour or Behaviour())
    return agents


def shares(values):
    return pd.Series(values).value_counts(normalize=True).to_dict()


def evenly(*values):
    return pytest.approx(dict.fromkeys(values, 1 / len(values)), abs=ERROR)


def test_rule_a_agents_die_after_95():
    assert a_year_later(age=94)["alive"].all()
    assert (a_year_later(age=94)["age"] == 95).all()
    assert not a_year_later(age=95)["alive"].any()


@pytest.mark.parametrize(
    ("age", "level", "highest", "later"),
    [
        (13, 1, 3, [1]),
        (14, 1, 3, [1, 2]),
        (40, 1, 3, [1, 2]),
        (17, 2, 3, [2]),
        (18, 2, 3, [2, 3]),
        (40, 2, 2, [2]),
        (40, 3, 3, [3]),
    ],
)
def test_rule_b_education(age, level, highest, later):
    agents = a_year_later(Behaviour(highest_education=highest), age=age, education=level)
    assert shares(agents["education"]) == evenly(*later)


def test_rule_c_income_changes_by_up_to_3_per_cent():
    income = a_year_later(income=100)["income"]
    assert np.quantile(income, [0, 0.25, 0.5, 1]) == pytest.approx([97, 98.5, 100, 103], abs=6 * ERROR)
    assert a_year_later(income=2)["income"].min() == 2


def test_rule_d_work_begins_at_16():
    assert not a_year_later(age=14)["working"].any()
    assert a_year_later(age=15)["working"].mean() == pytest.approx(0.49, abs=ERROR)


@pytest.mark.parametrize(("size", "later"), [(1, [1, 2]), (7, [6, 7, 8]), (15, [14, 15])])
def test_rule_e_households(size, later):
    assert shares(a_year_later(household=size)["household"]) == evenly(*later)


def test_rule_f_contacts_follow_the_networks_mass():
    agents = np.zeros(5, AGENT)
    agents["contacts"], agents["mass_change"] = [5, 5, 5, 2, 20], [0.1, -0.1, np.nan, -1, 1]
    resize_networks(agents)
    assert agents["contacts"].tolist() == [6, 4, 5, 2, 20]


def test_new_agents_follow_table_2():
    agents = create_agents(person_keys(1, np.arange(MANY)), german_clusters(), 2000, Behaviour())
    assert shares(agents["cluster"]) == pytest.approx({1: 0.14, 2: 0.27, 3: 0.59}, abs=ERROR)
    rich = agents[agents["cluster"] == 1]
    for name, mean, sd in (("age", 41, 17), ("income", 168, 59)):
        assert (rich[name].mean(), rich[name].std()) == pytest.approx(
            (mean, sd), abs=4 * sd / len(rich) ** 0.5
        )
    assert set(rich["household"]) == {2, 3, 4}
    assert rich["working"][rich["age"] >= 16].mean() == pytest.approx(0.689, abs=2 / len(rich) ** 0.5)


def test_scores_equal_a_plain_reading_of_the_paper():
    community = Community(person_keys(1, 0), 60, german_clusters(), 2000, Behaviour())
    people = pd.DataFrame(community.agents)[list(TRAITS)]
    scaled = (people / people.std(ddof=0) / 2).to_numpy()
    community.assess(0.3, 0.8)
    for row, me in people.iterrows():
        known = [contact for contact in community.ties[row] if contact != NOBODY]
        them = people.loc[known]
        network = math.log(them.income.mean()) * them.household.median() / (them.age.mean() / 10)
        own = math.log(me.income) * me.household / (me.age / 10) + me.working
        distance = statistics.mean(math.dist(scaled[row], scaled[other]) for other in known)
        expected = 0.8 * ((network + them.working.mean()) * own / distance**2 + 0.3)
        assert community.agents["score"][row] == pytest.approx(expected)


def test_identical_or_lone_agents_have_finite_scores():
    twins = Community(person_keys(1, 0), 2, german_clusters(), 2000, Behaviour())
    for name, value in zip(TRAITS, (10, 1, math.e, 1, 0), strict=True):
        twins.agents[name] = value
    twins.assess(0, 1)
    assert twins.agents["score"] == pytest.approx(1 / 0.1**2)
    lone = Community(person_keys(1, 0), 1, german_clusters(), 2000, Behaviour())
    lone.assess(0.3, 2)
    assert lone.agents["score"] == pytest.approx(0.6)


@given(st.lists(st.tuples(st.integers(0, 20), st.booleans(), st.booleans()), min_size=1, max_size=30))
def test_ties_are_distinct_live_in_the_host_country_and_last(agents):
    wanted, at_first, later = (np.array(column) for column in zip(*agents, strict=True))
    ties, keys = np.full((len(agents), 20), NOBODY), person_keys(1, np.arange(len(agents)))
    mend_ties(ties, wanted, at_first, keys, 0)
    old = ties.copy()
    mend_ties(ties, wanted, later, keys, 1)
    for agent, row in enumerate(ties):
        known, possible = row[row != NOBODY].tolist(), set(np.flatnonzero(later)) - {agent}
        assert len(known) == len(set(known)) == min(wanted[agent], len(possible))
        assert set(old[agent]) & possible <= set(known) <= possible
