"""Whole runs of a study as `init` makes it: its own families, schooling and size. The stocks are made up."""

import contextlib
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from linked_runs import run
from reported import Page, figure
from reported import run as run_study
from studies import command

import lifeways
from lifeways._errors import InputError
from lifeways.models.linked.report.expected import singulate_mean_age
from lifeways.models.linked.stage1 import survey_schooling
from lifeways.models.linked.world.invariants import assert_consistent
from lifeways.study.check import check_study
from lifeways.study.country.create import create_country_study
from lifeways.survey.records import Biographies

pytestmark = pytest.mark.xdist_group("people")
LEVELS = ["low", "medium", "high"]
SHARES = {"f": [0.3, 0.5, 0.2], "m": [0.5, 0.4, 0.1]}
ENTRIES = ["end=2020", "replicates=1", "education.attainment=school.csv", "education.graduates_leave=2.5"]
ENTRIES += ["economy.pilot_persons=2000"]
STEPS = ["estimate", "align", "lifecourses", "simulate", "collect"]
SCENARIOS = """
scenarios:
  graduates: { changes: [{ target: destinations.DEU.graduates_only, since: 2012, value: 1 }] }
  school: { changes: [{ target: rates.schooling, since: 2006, scale: 4 }] }
"""


def made(folder, home, stocks):
    rows = [(home, to, year, persons) for to, own in stocks.items() for year, persons in own.items()]
    pd.DataFrame(rows, columns=["origin", "destination", "year", "persons"]).to_csv(
        folder / "given.csv", index=False
    )
    create_country_study(folder, home, ",".join(stocks), folder / "given.csv", lambda _: None)
    return lifeways.load_config(folder)


@pytest.fixture(scope="module")
def tunisia(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tunisia")
    made(folder, "TUN", {"DEU": {2000: 300_000, 2010: 400_000}})
    rows = [{"sex": sex, "cohort": 1960} | dict(zip(LEVELS, own, strict=True)) for sex, own in SHARES.items()]
    pd.DataFrame(rows).to_csv(folder / "school.csv", index=False)
    (folder / "data/marriage_ages.csv").write_text("year,women,men\n2000,28,31\n")
    with (folder / "config.yaml").open("a") as config:
        config.write(SCENARIOS)
    return run_study(folder, *ENTRIES)


def table(folder, name, scenario="baseline"):
    return lifeways.load_results(folder)[name].query("scenario == @scenario")


def test_families_are_the_countrys_own(tunisia):
    config, home = lifeways.load_config(tunisia), table(tunisia, "demography").query("residence == 'home'")
    for sex, wanted in {"f": 28, "m": 31}.items():
        sums = home[home["sex"] == sex].groupby("age")[["never_married", "persons"]].sum()
        assert singulate_mean_age(sums["never_married"] / sums["persons"]) == pytest.approx(wanted, abs=1)
    homes = table(tunisia, "households").query("residence == 'home' and year == 2010").squeeze()
    assert homes["persons"] / homes["households"] == pytest.approx(config.households.size, rel=0.06)
    assert home["poor"].sum() / home["persons"].sum() == pytest.approx(config.economy.poor_home, abs=0.04)


def test_attainment_is_the_files(tunisia):
    people = table(tunisia, "education").query("year == 2010 and age >= 20 and residence == 'home'")
    for sex, shares in SHARES.items():
        counts = people[people["sex"] == sex].groupby("education")["persons"].sum()[LEVELS]
        assert (counts / counts.sum()).tolist() == pytest.approx(shares, abs=4 * np.sqrt(0.25 / counts.sum()))


def test_births_are_the_national_tables(tunisia, tmp_path):
    """One run cannot tell a bias of a few per cent from chance."""
    folder = shutil.copytree(tunisia, tmp_path / "four", ignore=shutil.ignore_patterns("results"))
    run_study(folder, *ENTRIES, "replicates=4", "scenarios=", steps=STEPS)
    cells = pd.read_parquet(folder / "results/baseline/demography")
    women = cells.query("residence == 'home' and sex == 'f'").groupby("age").sum(numeric_only=True)
    rates = pd.read_csv(tunisia / "data/fertility.csv").query("country == 'TUN' and 2000 <= year <= 2020")
    total = (women["births"] / women["persons"]).sum()
    error = 1.4 / np.sqrt(women["births"].sum())  # twelve seeds spread 1.4 times as much as Poisson counts
    assert total == pytest.approx(5 * rates["rate"].sum() / 21, rel=4 * error)


def test_graduates_are_abroad_at_the_multiple_that_was_asked_for():
    """So many are abroad that the rates of leaving alone would fall far short."""
    keys = {"persons": 40_000, "start": 2010, "end": 2010, "burn_in": 40, "founders": {"abroad": 0.03}}
    keys |= {"education": {"enabled": True, "graduates_leave": 5}, "economy": {"pilot_persons": 0}}
    grown = run(rules="full", histories=False, **keys)["education"].query("year == 2010 and age >= 25")
    born = (grown["persons"] - grown["born_abroad"]).groupby([grown["residence"], grown["education"]]).sum()
    abroad, everyone = born["host"], born["host"] + born["home"]
    share, due = abroad["high"] / abroad.sum(), 5 * everyone["high"] / everyone.sum()
    assert share == pytest.approx(due, abs=3 * np.sqrt(due * (1 - due) / abroad.sum()))


def test_teenagers_are_the_share_of_leavers_that_was_asked_for():
    """Without the alignment they are twice as many."""
    keys = {"persons": 20_000, "start": 2010, "end": 2014, "founders": {"abroad": 0.1}}
    keys |= {"opportunity": {"early_intention": 0.5, "teenagers": 0.03}, "economy": {"pilot_persons": 0}}
    left = run(rules="full", histories=False, **keys)["demography"].groupby("age")["emigrations"].sum()
    assert left.loc[15:19].sum() / left.sum() == pytest.approx(0.03, abs=3 * np.sqrt(0.03 / left.sum()))


@pytest.mark.parametrize("factor", ["education_factor", "teenage_factor"])
def test_scenarios_keep_the_baselines_alignment_of_who_leaves(tunisia, factor):
    usual, *others = (
        table(tunisia, "steering", name).groupby("time")[factor].first()
        for name in ("baseline", "graduates", "school")
    )
    assert all(usual.equals(own) for own in others)
    assert usual.loc[:2010].nunique() > 10 and usual.loc[2011:].nunique() == 1


def test_spouses_and_children_are_alike(tunisia):
    persons = table(tunisia, "persons").set_index("person")
    level = persons["education"].astype(str).map(LEVELS.index)
    children = persons.query("born > 1985").dropna(subset=["mother", "father"])
    child, mother, father = (
        level[ids].to_numpy() for ids in (children.index, children["mother"], children["father"])
    )
    assert np.corrcoef(mother, father)[0, 1] > 0.45 and 0.36 < np.corrcoef(mother, child)[0, 1] < 0.6


def test_scenarios_change_who_goes_and_schooling_and_leave_the_past_alone(tunisia):
    def graduates(scenario):
        moves = table(tunisia, "education_moves", scenario).query("year >= 2012 and age >= 20")
        return moves.query("education == 'high'")["departures"].sum() / moves["departures"].sum()

    assert graduates("graduates") > graduates("baseline") + 0.2
    assert (
        figure(tunisia, "scenarios").query("name == 'graduates' and measure == 'flow'")["difference"] < 0
    ).all()
    usual, more = (
        table(tunisia, "education", name).drop(columns="scenario") for name in ("baseline", "school")
    )
    before = (own.query("year < 2006").reset_index(drop=True) for own in (usual, more))
    pd.testing.assert_frame_equal(*before)
    low = [
        own.query("year == 2020 and age == 20 and education == 'low'")["persons"].sum()
        for own in (usual, more)
    ]
    assert low[1] < 0.6 * low[0]


def test_a_trace_names_the_education(tunisia):
    level = table(tunisia, "persons").query("person == 7")["education"].item()
    assert f"{level} education" in command(tunisia, "trace", "7")


def test_the_report_shows_graduates_abroad(tunisia):
    grown = table(tunisia, "education").query("year == 2020 and age >= 25 and education == 'high'")
    born = (grown["persons"] - grown["born_abroad"]).groupby(grown["residence"].astype(str)).sum()
    shown = (
        figure(tunisia, "abroad-by-education").query("series == 'Tertiary' and year == 2020")["value"].item()
    )
    assert (
        shown == pytest.approx(born["host"] / born.sum())
        and "Who leaves and who returns" in Page(tunisia).text
    )


def test_the_world_stays_consistent_with_all_the_new_rules():
    keys = {
        "education": {"enabled": True},
        "households": {"size": 4},
        "opportunity": {"early_intention": 0.5},
    }
    keys |= {
        "returns": {"by_age": {50: 3}, "come_prepared": 0.5, "rates": {0: 0.1}},
        "founders": {"abroad": 0.1},
    }

    def watch(world):
        if world.now == world.month_end and world.month % 6 == 0:
            assert_consistent(world)

    tables = run(watcher=watch, rules="full", persons=400, burn_in=5, economy={"pilot_persons": 0}, **keys)
    assert tables["education_moves"]["returns"].sum() == tables["destinations"]["returns"].sum() > 0


def test_check_says_what_is_estimated_and_how_well(tmp_path, monkeypatch):
    made(tmp_path, "TUN", {"DEU": {2000: 300_000}})
    monkeypatch.chdir(tmp_path)
    notes = check_study([], []).notes
    for what in (
        "ages at first marriage",
        "attainment is",
        "Graduates are",
        "Poverty at home",
        "Gini index of Tun",
    ):
        assert any(what in note and "estimate" in note and "miss" in note for note in notes), what
    assert not any("Senegal: the ages" in note or "Senegal: the share of poor" in note for note in notes)
    assert "multiple is lowered from 200" in " ".join(
        check_study([], [{"education.graduates_leave": 200}]).notes
    )
    with pytest.raises(InputError, match=r"education\.enabled"):
        check_study(
            [], [{"education.enabled": False, "changes": [{"target": "rates.schooling", "scale": 2}]}]
        )
    (tmp_path / "data/marriage_ages.csv").write_text(
        "country,year,women,men\nTUN,2000,28,310\nFRA,19900,28,30\n"
    )
    with pytest.raises(InputError) as refused:
        check_study([], [])
    for words in (
        r"marriage_ages\.csv.*row 2.*'men'",
        r"row 3.*'year'",
        "several countries",
        "too far apart",
    ):
        assert re.search(words, str(refused.value)), words


def test_a_small_corridor_gets_a_sending_population(tmp_path):
    config = made(tmp_path, "CHN", {"PRT": {2000: 3000, 2020: 15_000}, "ESP": {2000: 20_000, 2020: 150_000}})
    with contextlib.chdir(tmp_path):
        assert "sending population" in " ".join(check_study([], []).notes)
        people = (
            pd.read_csv("data/population.csv").query("country == 'CHN' and year == 2000")["persons"].sum()
        )
        with pytest.raises(InputError, match=r"sending_share: .* cannot have sent"):
            check_study([], [{"demography.sending_share": 1e-5}])
    assert 200 <= 15_000 * config.persons / (people * config.demography.sending_share) <= 400


def test_where_too_few_can_be_simulated_the_report_draws_no_one(tmp_path):
    made(tmp_path, "CHN", {"PRT": {2010: 20, 2020: 30}})
    run_study(tmp_path, "end=2022", "replicates=1", "burn_in=2", "persons=2000", "economy.pilot_persons=0")
    assert "too few to say who goes" in Page(tmp_path).text
    assert not [
        *(tmp_path / "results/figures").glob("*-by-education.*"),
        *tmp_path.glob("results/figures/leavers*"),
    ]
    forecast = pd.read_csv(tmp_path / "results/forecast.csv").query("destination == 'all' and sex == 'all'")
    assert forecast.set_index("year")["median"][2020] == pytest.approx(30)


def test_a_survey_gives_back_the_attainment_and_homogamy_that_made_it():
    random, steps, count = np.random.default_rng(1), np.arange(3), 6000
    chances = np.outer([5, 3, 1], [2, 2, 1]) * np.exp(-0.9 * abs(steps[:, None] - steps))
    own, other = np.divmod(random.choice(9, count, p=chances.ravel() / chances.sum()), 3)
    persons = pd.DataFrame(
        {"id": range(count), "sex": "f", "born": 1964.0, "interview": 2000.0, "weight": 7.0}
    )
    persons["education"] = np.take(LEVELS, own)
    pupils = persons.assign(id=persons["id"] + count, born=1984.0, education="low")
    unions = pd.DataFrame({"id": range(count), "partner_education": np.take(LEVELS, other)})
    survey = Biographies(pd.concat([persons, pupils]), unions, *[pd.DataFrame()] * 5, frozenset())
    (term,) = survey_schooling.homogamy(survey).itertuples()
    assert abs(term.coefficient + 0.9) < 4 * term.se < 0.15
    (row,) = survey_schooling.attainment(survey)[0].to_numpy().tolist()
    assert row == ["f", *np.bincount(own), 1964]
