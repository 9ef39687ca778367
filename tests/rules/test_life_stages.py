"""When people leave home, begin to think of leaving, return and go again."""

import math
from functools import partial

import numpy as np
import pandas as pd
import pytest
from families import DAY, within_chance
from full_families import FRANCE, HOME, FullFamily
from schooled import national

from lifeways.models.linked.anchoring.levers import usual_exits
from lifeways.models.linked.family.leaving_home import leave_home
from lifeways.models.linked.stage1.abroad import return_rows
from lifeways.models.linked.world.state import Stage

BY_AGE = {"by_age": {40: 0.5, 60: 3}, "rates": {0: 0.1}}
KEEN = {"control_weight": 0}  # so that no intention is negative
Crowd = partial(FullFamily, apart=3)


def stages(family, people):
    return [int(family[who].stage) for who in people]


def test_some_intend_to_leave_from_the_first():
    family = Crowd(opportunity={"early_intention": 0.4}, decision=KEEN)
    young = [family.person("m", 17 - DAY) for _ in range(200)]
    assert within_chance(stages(family.run(), young).count(Stage.INTENTION), 200, 0.4)


def test_some_returners_come_prepared_but_not_the_displaced():
    family = Crowd(returns={"come_prepared": 0.6}, decision=KEEN)
    people = [family.emigrant("m", 30) for _ in range(180)]
    for number, who in enumerate(people):
        family.end_stay(who)[who].displaced = number >= 150
    found = stages(family.run(), people)
    assert within_chance(found[:150].count(Stage.PREPARATION), 150, 0.6) and set(found[150:]) == {
        Stage.NO_INTENTION
    }
    assert family.prospects(FRANCE, "m")["prepared"] == found.count(Stage.PREPARATION)


def test_returns_go_by_age_and_the_forecasts_exit_rate_does_not():
    config = Crowd(returns=BY_AGE).config
    rows = return_rows(config, {}, np.array([2000]), np.ones(1))
    family = Crowd(rows.to_dict("records"))
    for age, chance in {30: 0.2, 45: 0.1, 62: 0.6}.items():
        assert within_chance(
            (family.stays(family.emigrant("m", age), 400) < 2).sum(), 400, 1 - math.exp(-chance)
        )
    assert usual_exits(np.arange(config.first_year, config.end + 1), rows, FRANCE, np.ones(10))[
        1
    ] == pytest.approx(0.1)


def test_those_sent_home_go_by_age_too():
    family = Crowd(returns=BY_AGE)
    young, old = ([family.emigrant("m", age) for _ in range(120)] for age in (45, 62))
    assert family.prospects(FRANCE, "m")["adults"] == 120 * 3.5
    family.steer(sent_home=0.2).quarter()
    assert within_chance(family.countries(*young).count(HOME), 120, 0.1)
    assert within_chance(family.countries(*old).count(HOME), 120, 0.6)


def crowded(size, households=60):
    """Each household has a couple and their sons of 25 and 18. Half the nation's people are adults."""
    people = pd.DataFrame({"year": 2010, "sex": "f", "age": [0, 16], "persons": 1})
    family = Crowd(households={"size": size}, given=national() | {"national_population": people})
    houses = [family.house() for _ in range(households)]
    couples = [family.couple(house, 50, 55) for house in houses]
    return family, couples, *([family.person("m", age, house) for house in houses] for age in (25, 18))


def test_single_adults_leave_home_in_proportion_to_the_crowding():
    family, couples, elder, younger = crowded(2 * 4 / math.exp(0.08), 150)
    leave_home(family.world)
    assert family.world.crowding == pytest.approx(0.08)
    assert within_chance(sum(len(family.housemates(who)) == 1 for who in elder), 150, 0.32)
    assert all({*pair, son} <= family.housemates(son) for pair, son in zip(couples, younger, strict=True))


def test_a_new_year_lets_them_leave_home():
    family, _, elder, _ = crowded(3, 20)
    family.run(13)
    assert any(len(family.housemates(who)) == 1 for who in elder)


@pytest.mark.parametrize(("crowding", "staying"), [(0.01, 0), (-0.025, 0.5), (-0.2, 1)])
def test_couples_stay_with_kin_while_households_are_too_small(crowding, staying):
    family, _, grooms, _ = crowded(8)
    family.world.crowding = crowding
    for groom in grooms:
        for who in (groom, family.person("f", 22)):
            family.schedule(who, "marital", "married")
    family.run()
    assert all(family[groom].wives for groom in grooms)
    assert within_chance(sum(len(family.housemates(groom)) > 2 for groom in grooms), len(grooms), staying)
