"""`make bench`: this tree against the released commit, one after the other on the same machine.

    python benchmarks/against_release.py            all but the whole countries; about ten minutes
    python benchmarks/against_release.py senegal    those rows whose names hold a word

It needs the repository's history, and a quiet machine. Compiling is left out of the other rows.
Nigeria needs LIFEWAYS_STOCKS, the name of a file with the UN's migrant stocks.
"""

import contextlib
import io
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import psutil

RELEASE = "2db4733"
ROOT = Path(__file__).resolve().parent.parent
ENGINE = """
import lifeways, sys
values = {"persons": 100_000, "end": 2020, "histories": False, "scenarios": {}}
config = lifeways.load_config(sys.argv[1], overrides=values)
runs = [lifeways.run_step(config, "simulate", replicate=number)["runs"] for number in (1, 2, 3)]
print(max((run["person_years"] / run["seconds"]).item() for run in runs) / 1e6)
"""
DEATHS = "import runpy; runpy.run_path('benchmarks/lifecourses.py')['ages_at_death']()"
ONE_RUN = ["end=2020", "replicates=1", "histories=false", "scenarios="]
ANOTHER_COUNTRY = ["--home", "SEN", "--to", "FRA+ESP+ITA", "--stocks", ROOT / "data/senegal_stocks.csv"]
NIGERIA = ["--home", "NGA", "--to", "USA,GBR", "--stocks", os.environ.get("LIFEWAYS_STOCKS")]


def held_gib(child):
    """By a process and all that it started. Libraries that they share are counted in each."""
    held = 0
    with contextlib.suppress(psutil.Error):
        for process in (child, *child.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                held += process.memory_info().rss
    return held / 2**30


class Tree:
    def __init__(self, folder):
        self.folder = folder

    def python(self, *words, where=None):
        """What it printed, its seconds, and the peak GiB of all its processes together."""
        environment = os.environ | {"PYTHONPATH": str(self.folder / "src"), "OPENBLAS_NUM_THREADS": "1"}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is byte-compiled
        command, peak = [sys.executable, *map(str, words)], 0
        with tempfile.TemporaryFile("w+") as log:
            began = time.perf_counter()
            child = psutil.Popen(command, cwd=where or self.folder, env=environment, stdout=log, stderr=log)
            while child.poll() is None:
                peak = max(peak, held_gib(child))
                time.sleep(0.2)
            seconds = time.perf_counter() - began
            log.seek(0)
            printed = log.read()
        if child.returncode:
            sys.exit(printed)
        return printed, seconds, peak

    def engine(self, example):
        printed = self.python("-c", ENGINE, self.folder / f"config/{example}.yaml")[0]
        return {"million person-years a second": float(printed.split()[-1])}

    def study(self, made_with, *words):
        with tempfile.TemporaryDirectory() as folder:
            self.python("-m", "lifeways.cli", "init", folder, *made_with)
            self.python("-m", "lifeways.cli", "step", "compile", where=folder)
            printed, seconds, peak = self.python("-m", "lifeways.cli", "run", *words, where=folder)
            # Collected tables are hard links, which take no room.
            sizes = {each.st_ino: each.st_size for each in map(Path.stat, Path(folder).glob("results/**/*"))}
        disk, lines = sum(sizes.values()) / 1e6, len(printed.splitlines())
        return {"seconds": seconds, "GiB": peak, "MB on disk": disk, "lines printed": lines}

    def compiling(self):
        with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, LIFEWAYS_CACHE=folder):
            config = self.folder / "config/senegal.yaml"
            return {
                "seconds": self.python("-m", "lifeways.cli", "step", "compile", "--configfile", config)[1]
            }

    def ages_at_death(self):
        printed = self.python("-c", DEATHS)[0]
        return {"times neworder": float(re.search(r"([\d.]+)×", printed)[1])}

    def kou(self):
        printed = self.python("benchmarks/bilateral.py", "--persons", 5000)[0]
        return {"seconds": float(re.search(r"([\d.]+) s\b", printed)[1])}


def senegal(tree, persons=6_200_000):
    """Each version runs its own default study, which here has `districts: auto`."""
    return tree.study([], "--config", f"persons={persons}", *ONE_RUN)


# Each row's work. Where the release cannot do it, only this tree does.
BOTH = {
    "engine, paper's rules": lambda tree: tree.engine("senegal-paper"),
    "engine, full rules": lambda tree: tree.engine("senegal"),
    "default study": lambda tree: tree.study([]),
    "new country": lambda tree: tree.study(ANOTHER_COUNTRY),
    "compiling": Tree.compiling,
    "ages at death": Tree.ages_at_death,
    "Kou's design": Tree.kou,
    "planning": lambda tree: tree.study([], "--dry-run", "--config", "replicates=10000"),
    "all of Senegal": senegal,
}
OURS = {
    "a tenth of Senegal": lambda tree: senegal(tree, 620_000),
    "all of Nigeria": lambda tree: tree.study(
        NIGERIA, "--config", "persons=all", "start=2011", "burn_in=0", *ONE_RUN
    ),
}


def main(words):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        for name, work in (BOTH | OURS).items():
            if any(word.lower() in name.lower() for word in words) or not (words or " of " in name):
                theirs = work(Tree(Path(folder))) if name in BOTH else {}
                for unit, value in work(Tree(ROOT)).items():
                    old = theirs.get(unit)
                    beside = f", against {old:.4g}: {value / old:.2f} times" if old else ""
                    print(f"{name}: {value:.4g} {unit}{beside}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
