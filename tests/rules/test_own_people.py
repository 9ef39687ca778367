"""Stage 1 with a country's own ages at marriage, schooling and poverty, against plain calculations."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from families import rate
from schooled import EFFECTS, LEVELS, SHARES, national

from lifeways.models.linked.config import Config
from lifeways.models.linked.stage1 import marriage_ages
from lifeways.models.linked.stage1.education import notes_on_graduates, read_education
from lifeways.models.linked.stage1.estimates import estimated
from lifeways.models.linked.stage1.founders import _draw_traits
from lifeways.models.linked.stage1.pilot import with_fitted_needs
from lifeways.models.linked.stage1.rate_table import family_rates
from lifeways.models.linked.stage1.study_traits import traits_of
from lifeways.models.linked.stage1.traits import cohorts_of, passing_on, shares_abroad
from lifeways.models.linked.world.years import conditions_of, years_of

SMOOTHED = pd.DataFrame(
    [
        *(rate("marital", "never", "married", 0.15, sex=sex, age_from=16, age_to=60) for sex in "fm"),
        *(rate("children", a, b, 0.2, age_from=16, age_to=45) for a, b in zip("0123", "1233", strict=True)),
    ]
).replace({"3": "3+"})


def config_of(**keys):
    return Config(**{"rules": "full", "start": 2000, "end": 2003, "burn_in": 0, "education": EFFECTS} | keys)


def aligned(config, **more):
    """For a stationary population in which no one dies, and women bear 0.1 children a year."""
    deaths = [
        rate("life", "alive", "dead", 0.0, sex=sex, period_from=year)
        for sex in "fm"
        for year in range(2000, 2007)
    ]
    given = national() | {
        "life_tables": pd.DataFrame(deaths).assign(place="home", age_from=0),
        "national_fertility": pd.DataFrame({"year": 2000, "age": [16, 45, 50], "rate": [0.1, 0, 0]}),
        "pyramid": pd.DataFrame({"sex": ["f", "m"], "age": 0, "persons": 1.0}),
        "survey_couples": pd.DataFrame({"gap": [3], "weight": 1}),
    }
    return family_rates(config, given | more, SMOOTHED)


def by_age(rates, year, **conditions):
    rows = rates.loc[(rates[list(conditions)] == pd.Series(conditions)).all(axis=1)]
    rows = rows[~(rows["period_from"] > year) & ~(rows["period_to"] <= year)]
    return rows.set_index("age_from")["rate"].reindex(range(60), fill_value=0).to_numpy()


def hajnal(hazard):
    """By the textbook: five-year groups of a life table on a fine grid."""
    single = np.exp(-np.cumsum(np.repeat(hazard, 100) / 100)).reshape(-1, 500).mean(axis=1)
    never = single[9:11].mean()
    return (15 + 5 * single[3:10].sum() - 50 * never) / (1 - never)


@pytest.fixture(scope="module")
def schooled():
    return aligned(config_of())


def test_the_educated_marry_later_and_as_many_marry_at_each_age(schooled):
    wanted = {"to": "married", "sex": "f", "place": "home"}
    hazards = np.array(
        [by_age(schooled["family_rates"], 2002, education=level, **wanted) for level in LEVELS]
    )
    assert hazards[:, 16] / hazards[0, 16] == pytest.approx([1, 0.5, 0.25])
    assert hazards[:, 35] == pytest.approx(0.15)
    assert SHARES @ np.exp(-hazards.cumsum(axis=1))[:, 16:] == pytest.approx(
        np.exp(-0.15 * np.arange(1, 45)), rel=1e-4
    )


def test_the_educated_bear_fewer_children_and_national_fertility_is_met(schooled):
    wanted = {"from": "0", "marital": "never", "place": "home"}
    rates = np.array([by_age(schooled["family_rates"], 2002, education=level, **wanted) for level in LEVELS])
    assert rates[:, 30] / rates[0, 30] == pytest.approx([1, 0.8, 0.5])
    gap = 10 / 12  # renewal theory: a birth every 1 / rate + gap years
    births = SHARES / (1 / rates[:, 32] + gap)
    assert births.sum() == pytest.approx(0.1, rel=0.01)
    assert schooled["mothers"].query("year == 2002")["share"].to_numpy() == pytest.approx(
        births / 0.1, abs=0.003
    )


def test_inheritance_keeps_its_odds_ratio_and_the_cohorts_shares():
    config, mothers = config_of(), np.array([0.8, 0.15, 0.05])
    (trait,) = traits_of(config, national())
    chances = passing_on(config, trait, national()["mothers"].assign(share=mothers))[-1, 0]
    assert mothers @ chances == pytest.approx(SHARES)
    assert chances[:-1, :-1] * chances[1:, 1:] / (chances[1:, :-1] * chances[:-1, 1:]) == pytest.approx(
        np.full((2, 2), 4)
    )


def test_founders_have_the_education_of_their_cohort_and_sex():
    config, table = config_of(), national()["national_schooling"]
    young = table.assign(cohort=1980, low=[0.0, 0.5], medium=[0.0, 0.3], high=[1.0, 0.2])
    traits = traits_of(config, national() | {"national_schooling": pd.concat([table, young])})
    keys, born = np.arange(9000, dtype=np.uint64), np.repeat([1940.0, 1980, 1980], 3000)
    levels = np.asarray(_draw_traits(config, traits, keys, born, np.repeat([0, 0, 1], 3000))["education"])
    assert (levels == "high").reshape(3, -1).mean(axis=1) == pytest.approx(
        [0.2, 1, 0.2], abs=4 * 0.4 / 3000**0.5
    )


def test_a_change_of_schooling_reaches_those_who_turn_twelve_and_moves_no_rate():
    config = config_of(changes=[{"target": "rates.schooling", "since": 2002, "scale": 3}])
    (trait,) = traits_of(config, national())
    before, after = trait.shares[np.isin(cohorts_of(config), [1989, 1990]), 0]
    assert before == pytest.approx(SHARES) and after == pytest.approx([0.25, 0.25, 0.5])
    early = config_of(changes=[{"target": "rates.schooling", "scale": 3}], end=2006)
    usual = config_of(end=2006)
    pd.testing.assert_frame_equal(aligned(early)["family_rates"], aligned(usual)["family_rates"])


def test_schooling_goes_on_rising_ever_more_slowly():
    config, table = config_of(), national()["national_schooling"]
    later = table.assign(cohort=1970, low=0.25, medium=0.45, high=0.3)
    (trait,) = traits_of(config, national() | {"national_schooling": pd.concat([table, later])})
    low = trait.shares[np.isin(cohorts_of(config), [1970, 1980, 1990]), 0, 0]
    first, second = np.diff(np.log((1 - low) / low))
    assert 0 < second < first < np.log(3) / 2


def test_a_survey_replaces_the_tables_schooling_for_its_sex():
    config = config_of()
    asked = pd.DataFrame([{"sex": "f", "cohort": 1960.0, "low": 1e5, "medium": 6e5, "high": 3e5}])
    (trait,) = traits_of(config, national() | {"survey_schooling": asked})
    assert trait.shares[-30] == pytest.approx(np.array([[0.1, 0.6, 0.3], SHARES]), abs=1e-4)


@pytest.mark.parametrize("abroad", [100, 250_000, 500_000])
def test_graduates_are_abroad_at_their_multiple_and_at_home_as_in_the_table(abroad):
    from scipy.optimize import brentq

    (trait,), gone = traits_of(config_of(), national(2, abroad)), 0.8 * abroad / (1e6 + 0.8 * abroad)
    born = trait.shares[0, 0]
    level = brentq(lambda level: born @ (1 - np.exp(-level * trait.leaving)) - gone, 0, 10)
    stayed = np.exp(-level * trait.leaving)
    assert (1 - stayed[2]) / gone == pytest.approx(2, rel=1e-3)
    assert born * stayed / (1 - gone) == pytest.approx(SHARES, rel=1e-3)


@pytest.mark.parametrize("abroad", [100, 150_000])
def test_graduates_are_never_nearly_all_of_the_emigrants(abroad):
    (trait,), gone = traits_of(config_of(), national(50, abroad)), 0.8 * abroad / (1e6 + 0.8 * abroad)
    assert (trait.shares[0, 0, 2] - (1 - gone) * SHARES[2]) / gone == pytest.approx(0.7, abs=0.005)


@pytest.mark.parametrize(
    ("multiple", "abroad", "words"),
    [
        (2, 100, []),
        (50, 100, ["lowered from 50 to 3.5"]),
        (2, 312_500, ["40% of the simulated"]),
        (2, 1_875_000, ["from 2 to 1.3", "80% of the simulated"]),
    ],
)
def test_a_multiple_that_runs_will_not_meet_is_noted(multiple, abroad, words):
    notes = notes_on_graduates(config_of(), national(multiple, abroad))
    assert len(notes) == len(words) and all(own in note for own, note in zip(words, notes, strict=True))


def test_without_stocks_the_assumed_share_is_abroad():
    given, config = national(2, 250_000), config_of(founders={"abroad": 1 / 9})
    without = given | {"national_stocks": given["national_stocks"].iloc[:0]}
    (counted,), (assumed,) = (traits_of(config, own) for own in (given, without))
    assert assumed.shares == pytest.approx(counted.shares) and assumed.shares[0, 0, 2] > 0.24


def test_a_sending_part_is_born_like_the_country_and_sends_the_same_people():
    (trait,) = traits_of(config_of(demography={"sending_share": 0.001}), national(3.4, 140_000))
    gone = 0.8 * 140_000 / (1e6 + 0.8 * 140_000)
    assert trait.shares[0, 0] == pytest.approx(SHARES, abs=1e-3)
    assert SHARES[2] * shares_abroad(trait.leaving, SHARES, gone)[2] / gone == pytest.approx(0.68, abs=0.002)


def test_graduates_who_stay_while_nearly_all_others_leave_have_finite_shares():
    given = national(0.1, 3_000_000)
    given["national_schooling"] = given["national_schooling"].assign(low=0.1, medium=0.2, high=0.7)
    (trait,) = traits_of(config_of(), given)
    assert trait.shares.sum(axis=-1) == pytest.approx(1) and np.isfinite(trait.leaving).all()


def zambia(abroad=1000, surveyed=False, **keys):
    """The share of graduates among its made-up adults, and the notes."""
    config, given = config_of(countries={"home": "ZMB"}, education=EFFECTS | keys), national(1, abroad)
    tables, notes = read_education(config, given["national_population"], given["national_stocks"], surveyed)
    table = tables["national_schooling"].groupby("cohort")[list(LEVELS)].mean()
    assert table.sum(axis=1).to_numpy() == pytest.approx(1, abs=1e-3)
    return np.interp(1977, table.index, table["high"]), " ".join(
        notes + notes_on_graduates(config, given | tables)
    )


def test_an_estimated_attainment_gives_way_wholly_to_a_users_multiple():
    shipped, notes = zambia(graduates_leave=1)
    assert "lowered" not in notes and shipped > 0.07
    lowered, notes = zambia(12_500, graduates_leave=15)
    gone = 0.01 / 1.01
    assert (1 - gone) * lowered + gone * 0.7 == pytest.approx(0.7 / 15)
    assert "adults is lowered" in notes and "multiple is lowered" not in notes
    least, notes = zambia(graduates_leave=200)
    assert least == pytest.approx(shipped / 4) and "multiple is lowered" in notes


def test_beside_a_survey_the_multiple_gives_way_and_not_attainment():
    share, notes = zambia(surveyed=True, graduates_leave=15)
    assert share == zambia(graduates_leave=1)[0]
    assert "multiple is lowered" in notes and "adults is lowered" not in notes


def test_it_gives_way_in_part_to_an_estimated_multiple_whatever_the_destinations():
    usual = estimated("people", "ZMB").iloc[0]
    gone, shipped = usual["usually_abroad"], zambia(graduates_leave=1)[0]
    wholly = zambia(1.25e6 * gone / (1 - gone), graduates_leave=usual["graduates_leave"])[0]
    assert zambia()[0] == zambia(100_000)[0] == pytest.approx(shipped**0.4 * wholly**0.6)


def test_a_counted_attainment_never_gives_way_and_is_that_of_the_round_of_2010(tmp_path):
    rows = "Zambia,2010,MF,28,37,0,50,30,20\nZambia,2000,MF,25,34,0,50,0,50\nZambia,2015,MF,33,42,0,50,0,50\n"
    (tmp_path / "counted.csv").write_text("country,year,sex,agefrom,ageto,lu,lp,ls,lh\n" + rows)
    assert zambia(attainment=str(tmp_path / "counted.csv"))[0] == pytest.approx(0.2)


def test_each_period_has_its_own_ages_at_marriage():
    wanted = pd.DataFrame({"year": [2004, 2007], "f": [21, 27], "m": 30})
    rates = aligned(config_of(education={"enabled": False}), marriage_ages=wanted)["family_rates"]
    means = [hajnal(by_age(rates, year, to="married", sex="f", place="home")) for year in (2000, 2003.9)]
    assert means == pytest.approx([21, 27], abs=0.05)


def test_mens_ages_allow_for_the_balance_with_brides():
    wanted, balance = pd.DataFrame([{"year": 2000, "f": 24, "m": 28}]), np.array([0.5, 2])
    men = marriage_ages.by_period(wanted, SMOOTHED, config_of().ages, np.array([2000, 2001]), balance)[1]
    assert [hajnal(own[:60]) for own in balance[:, None] * men] == pytest.approx([28, 28], abs=0.1)


def test_a_users_age_at_marriage_outranks_the_file_and_keeps_its_gap(tmp_path):
    (tmp_path / "ages.csv").write_text("year,women,men\n2000,30,34\n")
    config = config_of(estimation={"marriage_ages": str(tmp_path / "ages.csv"), "marriage_age": 22})
    (own,) = marriage_ages.wanted_ages(config, SMOOTHED, ["first_marriage", "mens_marriage"])[0].itertuples()
    women = hajnal(0.15 * (np.arange(60) >= 16))
    assert np.isnan(own.f) and own.m == pytest.approx(women + 4, abs=0.05)


def test_borrowed_couples_get_the_countrys_gap_and_ages():
    random = np.random.default_rng(1)
    brides, gaps = random.uniform(15, 25, 501), random.uniform(0, 16, 501)
    couples = pd.DataFrame({"married": 2000, "woman_born": 2000 - brides, "man_born": 2000 - brides - gaps})
    moved = marriage_ages.with_own_gaps(
        couples.assign(weight=1), pd.DataFrame([{"year": 2010, "f": 29, "gap": 2}])
    )
    new = moved["woman_born"] - moved["man_born"]
    assert (2000 - moved["woman_born"]).median() == pytest.approx(29)
    assert new.mean() == pytest.approx(2) and new.std(ddof=0) == pytest.approx(0.6 * gaps.std())


def test_needs_are_scaled_until_the_given_share_is_poor():
    config = config_of(economy={"poor_home": 0.1, "fit_needs": True})
    economy = pd.DataFrame({"place": ["home", "host"], "consumption": 100, "income": 200, "gini": 40})
    economy = economy.merge(pd.DataFrame({"year": range(2000, 2004)}), how="cross")

    def poor(economy):
        needs = years_of(config, economy, {})["needs"]
        assert needs[0, 1] == pytest.approx(45)
        return NormalDist(np.log(70), 0.55).cdf(np.log(needs[0, 0]))

    def pilot(economy, persons, end):
        return pd.DataFrame([{"residence": "home", "year": end, "persons": 1e6, "poor": 1e6 * poor(economy)}])

    assert poor(with_fitted_needs(config, economy, pilot)) == pytest.approx(0.1, abs=0.005)
    assert config.fits_needs and not config_of(economy={"fit_needs": True, "needs_home": 0.5}).fits_needs


def test_the_displaced_are_a_share_of_the_whole_country_not_of_the_sending_population():
    config = config_of(
        demography={"sending_share": 0.1}, changes=[{"target": "migration.displaced", "value": 0.01}]
    )
    economy = pd.DataFrame({"place": ["home", "host"], "income": 1})
    assert conditions_of(config, economy).displacement == pytest.approx(np.full((4, 1), 0.1))
