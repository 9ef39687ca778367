"""An ensemble of the paper's size through the workflow, on one core and on two.

python benchmarks/ensemble.py [REPLICATES]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lifeways.study.examples import create_study


def seconds(folder, target, cores, replicates):
    command = [sys.executable, "-m", "lifeways.cli", "run", target, "--cores", str(cores)]
    command += ["--config", f"replicates={replicates}", "histories=false"]
    began = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - began


if __name__ == "__main__":
    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    taken = []
    for cores in (1, 2):
        with tempfile.TemporaryDirectory() as folder:
            create_study(Path(folder), "paper")
            seconds(folder, "estimate", 2, replicates)
            taken.append(seconds(folder, "simulate", cores, replicates))
    print(f"{replicates} runs of 2,000 persons, 1982-2050, both stages with start-up and writing")
    print(f"One core: {taken[0]:.0f} s, {taken[0] / replicates:.2f} s a run")
    print(f"Two cores: {taken[1]:.0f} s, {taken[0] / taken[1]:.2f}× as fast")
