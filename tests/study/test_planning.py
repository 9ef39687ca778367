"""What the rules are told, without Snakemake's start-up."""

import gzip
import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from snakemake.cli import parse_args

from lifeways._errors import InputError
from lifeways.study.examples import create_study
from lifeways.study.storage import life_courses
from lifeways.study.workflow.experiment_rules import Share
from lifeways.study.workflow.lock import at_work, claim_study
from lifeways.study.workflow.rules import Plan, Step
from lifeways.study.workflow.run_command import config_arguments, shell_words, snakemake_arguments


class Wildcards(dict):
    __getattr__ = dict.__getitem__


def plan(*entries):
    settings = SimpleNamespace(configfiles=[], config_args=entries)
    return Plan(SimpleNamespace(config_settings=settings, is_main_process=False))


@pytest.fixture
def study(tmp_path, monkeypatch):
    create_study(tmp_path, "senegal")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", os.environ["PATH"])
    return tmp_path


def test_the_files_that_snakemake_sees_do_not_grow_with_the_replicates(study):
    counts = set()
    for each in (plan("replicates=2400"), plan("replicates=96000")):
        last = Wildcards(scenario="harder-border", batch=each.simulated()[-1].rpartition("/")[2])
        inputs = Step(each, "simulate").life_courses(last)
        counts.add((len(each.life_courses()), len(each.simulated()), len(inputs)))
    assert counts == {(24, 5 * 24, 1)}


def test_memory_follows_the_files_that_a_job_reads(study):
    def asked():
        steps = [*(Step(plan(), name) for name in ("estimate", "align", "simulate")), Share(plan())]
        return [step.mem_mb(Wildcards(experiment="calibrate"), 1, 1) for step in steps]

    def growth():
        return [now - then for now, then in zip(asked(), before, strict=True)]

    before, file = asked(), study / "data/survey/synthetic_persons.csv"
    os.truncate(file, 100 << 20)
    assert growth() == pytest.approx([2000, 0, 0, 2000], abs=2)
    file.write_bytes(gzip.compress(b""))
    os.truncate(file, 100 << 20)
    assert growth() == pytest.approx([6000, 0, 0, 6000], abs=2)


@given(st.lists(st.text(min_size=1) | st.just("a.yaml")), st.lists(st.text() | st.just("a.b=1")))
def test_a_jobs_arguments_need_no_quotes_in_any_shell(names, entries):
    files = list(map(Path, names))
    words = shell_words(files, entries)
    assert all(re.fullmatch(r"[A-Za-z0-9_./:=+-]+", word) for word in words)
    assert config_arguments(words) == (files, entries)


def test_a_users_profile_adds_to_the_slurm_profile(tmp_path):
    (tmp_path / "config.yaml").write_text("jobs: 7")
    _, parsed = parse_args(snakemake_arguments(["--profile", str(tmp_path)], slurm=True))
    assert (parsed.executor, parsed.jobs, parsed.retries) == ("slurm", 7, 1)


def test_exactly_one_of_many_claims_a_study_and_a_kill_frees_it(tmp_path):
    code = """if True:
        from lifeways.study.workflow.lock import claim_study
        print(flush=True), input()
        try: claim_study()
        except ValueError as error: print(error, flush=True)
        else: print("mine", flush=True), input()
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    for _ in range(3):
        rivals = [subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **pipes) for _ in range(4)]
        try:
            assert [rival.stdout.readline() for rival in rivals] == ["\n"] * 4
            for rival in rivals:
                rival.stdin.write("\n")
            answers = sorted(rival.stdout.readline()[:29] for rival in rivals)
        finally:
            for rival in rivals:
                rival.kill()
                rival.communicate()
        assert answers == [*["This study is already running"] * 3, "mine\n"]


def test_no_run_starts_under_a_job_that_is_still_alive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with at_work(), pytest.raises(InputError, match="still at work"):
        claim_study()


@pytest.mark.parametrize(
    ("name", "content", "edited"),
    [
        ("persons.parquet", "drawn", []),
        ("persons.parquet", "other", ["2"]),
        ("persons.parquet", None, None),
        ("provenance.json", "other", None),
    ],
)
def test_a_listing_tells_an_edit_from_a_loss_and_from_another_draw(tmp_path, name, content, edited):
    for number in "12":
        (tmp_path / number).mkdir()
        for file in ("persons.parquet", "transitions.parquet", "provenance.json"):
            (tmp_path / number / file).write_text("drawn")
    listing = life_courses.listing(tmp_path, range(1, 3))
    life_courses.write_listing(listing, "these", {n: life_courses.entry(tmp_path / n) for n in "12"})
    (tmp_path / "2" / name).unlink()
    if content:
        (tmp_path / "2" / name).write_text(content)
    found = life_courses.edits(listing)
    assert (found if found is None else list(found)) == edited
    assert list(life_courses.drawn_already(tmp_path, "these")) == ([] if edited is None else ["1", "2"])
    assert not life_courses.drawn_already(tmp_path, "those")
