"""Starting and stopping."""

import signal
import socket
import sys
import time

import psutil
import pytest
from explored import explorer, small_study
from studies import command

from lifeways import Exploration, InputError
from lifeways.explorer.serving import _listening
from lifeways.study.examples import create_study


def test_without_the_extra(tmp_path):
    hidden = "import sys; sys.modules['shiny'] = None; from lifeways.cli.main import main; main()"
    assert "lifeways[explore]" in command(
        tmp_path, "explore", program=(sys.executable, "-c", hidden), fails=True
    )


def test_without_a_study(tmp_path):
    with pytest.raises(InputError, match="lifeways init"):
        Exploration(tmp_path)


@pytest.mark.parametrize(
    ("example", "edit", "said"),
    [
        ("gravity", ("", ""), "only the linked model"),
        ("senegal-paper", ("", ""), "Set `rules: full`"),
        ("senegal", ("stocks: data/senegal_stocks.csv", "stocks:"), "not anchored"),
        ("senegal", ("end: 2030", "end: 2020"), "Set a later `end`"),
        ("senegal", ("senegal_stocks", "absent"), "there is no file"),
    ],
)
def test_a_study_that_cannot_be_explored(tmp_path, example, edit, said):
    create_study(tmp_path, example)
    config = tmp_path / "config.yaml"
    config.write_text(config.read_text(encoding="utf-8").replace(*edit), encoding="utf-8")
    with pytest.raises(InputError, match=said):
        Exploration(tmp_path)


def test_a_port_that_is_taken():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="leave out --port"):
        _listening(taken.getsockname()[1])


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")
def test_no_process_is_left_when_it_is_killed(tmp_path):
    """Three are the worker, the workflow that runs the baseline, and one of its jobs."""
    with explorer(small_study(tmp_path)) as server:
        while len(children := server.children(recursive=True)) < 3:
            assert server.poll() is None
            time.sleep(0.05)
        server.kill()
        assert server.wait(60) == -signal.SIGKILL
    for _ in range(60):  # far less time than the baseline takes
        time.sleep(0.05 * any(map(is_alive, children)))
    assert not any(map(is_alive, children))
