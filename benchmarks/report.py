"""CPU time and peak memory of the report: python benchmarks/report.py STUDY [REPLICATES] [KEY=VALUE…].

STUDY has been run. With REPLICATES, a temporary copy of it has its runs repeated up to that number.
"""

import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

UNREAD = shutil.ignore_patterns("events", "intentions", "persons", "lifecourses", "simulate", ".snakemake")


def repeat_runs(results: Path, replicates: int) -> None:
    for first in list(results.glob("*/*/000001.parquet")):
        tables = [pq.read_table(file) for file in sorted(first.parent.glob("*.parquet"))]
        for number in range(len(tables) + 1, replicates + 1):
            table = tables[number % len(tables)]
            table = table.set_column(0, "replicate", [np.full(len(table), number, np.int32)])
            pq.write_table(table, first.with_name(f"{number:06}.parquet"))


def main(study: str, *words: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        copy, entries = shutil.copytree(study, Path(folder, "study"), ignore=UNREAD), list(words)
        if words and words[0].isdecimal():
            repeat_runs(copy / "results", int(words[0]))
            entries[0] = f"replicates={words[0]}"
        step = [sys.executable, "-m", "lifeways.cli", "step", "report"]
        subprocess.run([*step, *(f"--config={entry}" for entry in entries)], cwd=copy, check=True)
        used, size = (
            resource.getrusage(resource.RUSAGE_CHILDREN),
            (copy / "results/report.html").stat().st_size,
        )
    megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(
        f"{used.ru_utime + used.ru_stime:.1f} s of CPU, {megabytes:.0f} MB at most; page {size / 1e3:.0f} kB"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
