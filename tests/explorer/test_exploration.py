"""Questions to a study, without the page."""

import os

import psutil
import pytest
from studies import command, jobs

from lifeways import Exploration, InputError

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("explorer")]
BORDER = "destinations.ESP.border"


@pytest.fixture(scope="module")
def study(folder):
    with Exploration(folder, workers=1) as opened:
        opened.prepare()
        yield opened


def test_a_later_question_cancels_the_earlier(study):
    outdated, wanted = study.answers({BORDER: 2}), study.answers({BORDER: 3})
    assert list(outdated) == []
    answers = list(wanted)
    assert [answer.done for answer in answers] in ([1, 2], [2])
    assert answers[-1].changes == ["Spain: border control 3× usual (assumed)"]
    assert answers[-1].effects.query("destination == 'ESP'")["difference"].item() < 0


def test_the_target_simulate_finds_a_saved_scenario(study, folder):
    study.save("late", {BORDER: 2})
    assert jobs(command(folder, "run", "simulate", "--dry-run"))["collect_tables"] == 1


def test_who_goes(study):
    (baseline,) = study.answers({}, 2030)
    assert baseline.leavers.empty  # too few to say
    *_, flight = study.answers({"migration.displaced": 5}, 2027)
    shares = flight.leavers.set_index(["by", "group", "scenario"])["share"]
    assert (
        shares["age", "Under 15", "scenario"] > shares["age", "Under 15", "baseline"] + 0.1
    )  # families flee
    assert list(shares.groupby(["by", "scenario"]).sum()) == pytest.approx([1] * 6)


def test_changed_data_are_noticed(study, folder):
    stocks = folder / "data/senegal_stocks.csv"
    was = stocks.stat()
    os.utime(stocks, ns=(was.st_atime_ns, was.st_mtime_ns + 10**9))
    try:
        with pytest.raises(InputError, match=r"senegal_stocks\.csv has changed"):
            study.answers({BORDER: 2})
    finally:
        os.utime(stocks, ns=(was.st_atime_ns, was.st_mtime_ns))


def test_a_worker_that_dies_is_reported_and_replaced(study):
    answers = study.answers({BORDER: 5})
    (worker,) = (own for own in psutil.Process().children() if "exploring.worker" in " ".join(own.cmdline()))
    worker.kill()
    with pytest.raises(InputError, match="has stopped"):
        list(answers)
    assert next(study.answers({BORDER: 5})).done
