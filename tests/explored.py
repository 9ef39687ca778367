"""A small study, and the explorer started on it as a user does."""

import re
import subprocess
from contextlib import contextmanager

import pandas as pd
import psutil
from pandas.testing import assert_frame_equal
from studies import LIFEWAYS

from lifeways.study.examples import create_study

_SMALL = {
    "persons: 20000": "persons: 2000",
    "districts: auto": "districts: 2",
    "start: 1982": "start: 2016\nburn_in: 1",
    "replicates: 8": "replicates: 2\nbatch_size: 4",
    "forecast:\n": "forecast:\n  draws: 400\n",
    "economy:\n": "economy:\n  pilot_persons: 1000\n",
}


def small_study(folder):
    """The default one with its comments, but with no scenario and no calibration."""
    create_study(folder, "senegal")
    text = (folder / "config.yaml").read_text(encoding="utf-8").partition("# Each scenario shares")[0]
    for usual, small in _SMALL.items():
        assert usual in text
        text = text.replace(usual, small)
    (folder / "config.yaml").write_text(text, encoding="utf-8")
    return folder


@contextmanager
def explorer(folder):
    """The process, with the `address` that it printed. Its errors go to explore.log."""
    with (
        (folder / "explore.log").open("w") as log,
        psutil.Popen(
            [*LIFEWAYS, "explore", "--no-browser"], cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True
        ) as server,
    ):
        try:
            found = re.search(r"http://\S+", server.stdout.readline())
            assert found, (folder / "explore.log").read_text()
            server.address, server.folder = found[0], folder
            yield server
        finally:
            if server.poll() is None:
                server.terminate()
    assert "Traceback" not in (folder / "explore.log").read_text()


def batch_forecast(folder, scenario):
    """The two files of `lifeways run`, laid out as an answer's `forecast`."""
    stocks, flows = (
        pd.read_csv(folder / "results" / f"{name}.csv") for name in ("forecast", "flow_forecast")
    )
    out, back = flows.query("origin == 'SEN'"), flows.query("destination == 'SEN'")
    parts = [
        stocks.query("sex == 'all'").drop(columns="sex").assign(measure="stock"),
        out.drop(columns="origin").assign(measure="arrivals"),
        back.assign(destination=back["origin"], measure="returns").drop(columns="origin"),
    ]
    return pd.concat(parts).query("scenario == @scenario").drop(columns="scenario")


def assert_same_figures(shown, batch):
    shown, batch = (
        table.set_index(["measure", "destination", "year"]).sort_index() for table in (shown, batch)
    )
    assert len(shown) > 10
    assert_frame_equal(shown[batch.columns].round(1), batch.loc[shown.index], check_exact=True)
