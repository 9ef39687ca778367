"""The alignment of who leaves, on made-up censuses and built families."""

import numpy as np
import pandas as pd
import pytest
from full_families import FRANCE, FullFamily
from schooled import LEVELS, SHARES, Schooled
from scipy.optimize import brentq

from lifeways.models.linked.anchoring.selection import Selection, Teenagers
from lifeways.models.linked.migration.opportunity import appeal
from lifeways.models.linked.output.record import Kept, Tally
from lifeways.models.linked.stage1.study_traits import traits_of
from lifeways.models.linked.stage1.traits import shares_abroad
from lifeways.models.linked.world.state import GRADUATE, HOME, HOST, Stage

BORN, ABROAD = 1e7 * SHARES, 1e4


class Censuses:
    """A world in which nothing happens but the censuses that a test writes."""

    def __init__(self, years=10, aligned=None, baseline=None):
        family = Schooled(multiple=2)
        config = family.config.model_copy(update={"end": 1999 + years})
        (trait,), self.world = traits_of(config, family.given), family.world
        self.world.by_trait = np.zeros((1, years, *self.world.by_trait.shape[2:]), np.int32)
        self.selection = Selection(config, 0, trait, 2000 + (aligned or years), baseline)
        self.selection.begin_year(self.world)

    def count(self, persons, place=HOST, age=30, kept=Kept.PERSONS):
        cells = self.world.by_trait[0, self.world.year].reshape(2, 2, -1, 4, len(Kept))
        cells[place, 0, age // 5, :3, kept] += np.round(persons).astype(np.int32)

    def year(self, graduates, abroad=ABROAD):
        """The next year's factor, after a census with this share of graduates among the emigrants."""
        emigrants = abroad * np.array([0.6 * (1 - graduates), 0.4 * (1 - graduates), graduates])
        self.count(emigrants)
        self.count(BORN - emigrants, HOME)
        self.world.year += 1
        self.selection.begin_year(self.world)
        assert (self.world.traits.alignment[0, :GRADUATE] == 1).all()
        return self.world.traits.alignment[0, GRADUATE]


def test_shares_abroad_are_those_of_constant_rates():
    random = np.random.default_rng(1)
    for _ in range(30):
        leaving, mix = np.exp(random.uniform(-6, 6, 3)), random.dirichlet(np.ones(3))
        gone = random.choice([1e-6, 0.01, 0.5, 0.99])
        level = brentq(
            lambda at, rates, mix, gone: mix @ -np.expm1(-at * rates) - gone,
            *(0, 1e5, (leaving, mix, gone)),
            xtol=1e-20,
        )
        assert shares_abroad(leaving, mix, gone) == pytest.approx(-np.expm1(-level * leaving), rel=1e-5)


def test_the_factor_rises_when_graduates_are_too_few_and_falls_when_too_many():
    few, right, many = (Censuses().year(share) for share in (0.3, 0.4, 0.5))
    assert few > 1.2 and right == pytest.approx(1, abs=0.01) and many < 0.8


@pytest.mark.parametrize("short", [0.3, 2])
def test_the_factor_closes_the_gap_of_a_stock_that_is_renewed_slowly(short):
    censuses, share, factor = Censuses(100), 0.4, 1
    for _ in range(99):
        odds = short * factor * 0.4 / 0.6
        share += 0.1 * (odds / (1 + odds) - share)
        factor = censuses.year(share)
    assert share / SHARES[2] == pytest.approx(2, rel=0.01) and factor == pytest.approx(1 / short, rel=0.03)


def test_the_factor_counts_only_the_grown_who_were_born_at_home():
    censuses = Censuses()
    censuses.count([9000, 0, 0], age=24)
    for kept in (Kept.PERSONS, Kept.BORN_ABROAD):
        censuses.count([9000, 0, 0], kept=kept)
    assert censuses.year(0.3) == Censuses().year(0.3)


def test_the_factor_is_bounded_and_a_few_emigrants_hardly_move_it():
    assert [Censuses().year(share) for share in (0, 1)] == pytest.approx([10, 0.1])
    assert 1 < Censuses().year(0, abroad=2) < 1.5 and Censuses().year(0, abroad=0) == 1


def test_the_factor_stops_before_graduates_are_nearly_all_who_decide_to_leave():
    censuses, factor = Censuses(100), 1
    for _ in range(99):
        decided = 1000 * np.array([1, 1, 4 * factor]) / (2 + 4 * factor)
        censuses.count(decided, age=20, kept=Kept.DECIDED)
        censuses.count([900, 0, 0], age=19, kept=Kept.DECIDED)
        factor = censuses.year(0.3)
    assert decided[2] == pytest.approx(850, abs=2)


def test_one_year_in_which_only_graduates_decide_hardly_moves_the_factor():
    censuses = Censuses(12)
    for others in [50] * 9 + [0]:
        censuses.count([others, 0, 50], kept=Kept.DECIDED)
        factor = censuses.year(0.4)
    assert factor == pytest.approx(1, abs=0.02)


def test_only_those_who_went_through_the_stages_count_as_having_decided():
    family = Schooled()
    him = family.taught("high", "m", 31, family.house(9000))
    family.taught("low", "f", 30)
    family.steer(FRANCE, "f", unregistered=1).quarter().steer(opportunities=1).set_out(him)
    counts = family.run().world.by_trait[0].sum(axis=(0, 1))
    assert counts[:3, Kept.DECIDED].tolist() == [0, 0, 1] and counts[:, Kept.DEPARTURES].sum() >= 1


def test_the_forecast_holds_the_factors_mean_of_ten_years():
    censuses = Censuses(15, aligned=11)
    factors = [censuses.year(share) for share in [0.3] * 11 + [0.9] * 3]
    assert factors[11:] == pytest.approx([np.exp(np.log(factors[1:11]).mean())] * 3)


def test_a_scenario_replays_its_baselines_factor():
    baseline, times = Censuses(3), pd.Series(np.arange(2000, 2003, 0.25))
    factors = [baseline.year(0.3), baseline.year(0.2)]
    scenario = Censuses(4, baseline=pd.DataFrame({"time": times, **baseline.selection.columns(times)}))
    assert [scenario.year(0.9) for _ in range(3)] == [*factors, factors[-1]]


def test_the_factor_acts_on_graduates_intentions_plans_and_opportunities():
    family = Schooled(opportunity={"planning_rate": 0.1}, decision={"first_rate": 30})
    people = [family.taught(level, "m", 23.5) for level in LEVELS]

    def rates():
        found = []
        for stage in (Stage.NO_INTENTION, Stage.INTENTION):
            for who in people:
                family.think(who, stage, after=1)
            found.append([family.pace(who) for who in people])
        return np.array([*found, [appeal(family.world, who, FRANCE) for who in people]])

    usual, family.world.traits.alignment[0, GRADUATE] = rates(), 3
    assert rates() / usual == pytest.approx(np.tile([1, 1, 3], (3, 1)), rel=1e-4)


def test_a_new_factor_reaches_graduates_who_have_no_intention_yet():
    family = Schooled(decision={"first_rate": 1})
    people = [family.taught(level, "m", 23) for level in LEVELS]
    for who in people:
        family.think(who, Stage.NO_INTENTION, after=30)
    family.world.traits.alignment[0, GRADUATE] = 10
    family.quarter()
    assert [family[who].decision_due < 2029 for who in people] == [False, False, True]


def teenage_shares(cohorts, leavers, displaced=0, **keys):
    """By year, where teenagers would be a fifth of leavers. `cohorts` are their relative numbers."""
    family, shares = FullFamily(**keys), []
    world, config = family.world, family.config.model_copy(update={"end": 2000 + len(cohorts)})
    world.tallies = np.zeros((len(cohorts), *world.tallies.shape[1:]), np.int32)
    factor = Teenagers(config, 0.1, config.end, None)
    for tallies, cohort in zip(world.tallies[:, HOME, 0], cohorts, strict=True):
        shares.append(0.2 * cohort * world.teenage_factor)
        tallies[[19, 39, 40], Tally.PERSONS] = 1e6 * np.array([0.2 * cohort, 1 - 0.2 * cohort, 1])
        teens, others = leavers * shares[-1], leavers * (1 - shares[-1])
        tallies[[15, 19, 14, 20], Tally.EMIGRATIONS] = np.round(np.repeat([teens, others], 2) / 2)
        tallies[16, [Tally.EMIGRATIONS, Tally.DISPLACED]] = displaced
        world.year += 1
        factor.begin_year(world)
    return shares


def test_teenagers_come_to_be_their_share_of_leavers():
    assert teenage_shares([1] * 12, 10_000)[-1] == pytest.approx(0.1, abs=0.001)


def test_the_displaced_do_not_move_the_teenagers_factor():
    assert teenage_shares([1] * 4, 10_000, displaced=5000) == teenage_shares([1] * 4, 10_000)


def test_the_teenagers_factor_rests_where_no_teenager_may_decide():
    assert teenage_shares([1] * 3, 10_000, decision={"first_age": 20}) == [0.2] * 3


def test_the_teenagers_factor_allows_for_their_cohorts_size_before_any_leave():
    assert teenage_shares([1, 1, 0.5, 0.5], 0) == pytest.approx([0.2, 0.2, 0.1, 0.2], rel=1e-3)


def test_the_teenagers_factor_acts_on_opportunities_until_the_age_of_twenty():
    family = FullFamily(apart=3)
    people = [family.person("m", age) for age in (17.5, 19.9, 20.1)]
    usual, family.world.teenage_factor = [appeal(family.world, who, FRANCE) for who in people], 0.25
    assert np.divide([appeal(family.world, who, FRANCE) for who in people], usual).tolist() == [0.25, 0.25, 1]
