"""The progress that `lifeways run` shows."""

import logging

import pytest

from lifeways.study.workflow import console
from lifeways.study.workflow.console import Console, Task


def record(level=logging.INFO, **extra):
    return logging.makeLogRecord({"levelno": level, "msg": "a job", **extra})


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(console, "monotonic", lambda: now[0])
    now = [0.0]
    return now


def following(tasks):
    shown = Console()
    shown.ended.set()  # the test asks for the news itself
    shown.follow(tasks)
    return shown


def test_only_warnings_and_errors_pass():
    assert [Console().filter(record(level)) for level in (logging.INFO, logging.WARNING)] == [False, True]


def test_the_time_left_follows_from_jobs_done_and_under_way(clock, tmp_path):
    (log := tmp_path / "log").write_text("[#---]  10% simulating\n[##--]  50% simulating\n")
    shown = following(
        {1: Task("drawing", 10, None), 2: Task("simulating", 60, log), 3: Task("other", 10, None)}
    )
    for each in (record(jobid=1), record(job_id=1), record(jobid=2)):
        shown.filter(each)
    clock[0] = 30
    assert shown.news().endswith("50% simulating, about 30 s left")
    clock[0] = 40
    assert shown.news() is None


def test_a_wait_for_compiling_is_no_part_of_the_pace(clock):
    shown = following({1: Task("compiling", 0, None), 2: Task("a", 10, None), 3: Task("b", 10, None)})
    shown.filter(record(jobid=1))
    clock[0] = 100
    assert "left" not in shown.news()
    for each in (record(job_id=1), record(jobid=2), record(job_id=2), record(jobid=3)):
        shown.filter(each)
    clock[0] = 120
    assert shown.news().endswith("about 20 s left")


def test_a_failed_job_gets_one_line_with_its_log(capsys, tmp_path):
    shown = following({1: Task("drawing", 10, tmp_path / "log")})
    assert not any(shown.filter(record(logging.ERROR, jobid=1)) for _ in range(2))
    assert capsys.readouterr().err.count(f"failed while drawing. See {tmp_path / 'log'}") == 1
