"""What `lifeways run` shows in place of Snakemake's account: the progress of the whole, and the time left."""

import logging
import re
import sys
import threading
from collections.abc import Mapping
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from lifeways.study.workflow.progress import line

_BAR = re.compile(rb"^\[[#-]+\] +(\d+)% ", re.MULTILINE)
_STEP, _SOONEST, _LATEST = 0.1, 2, 60  # a line for each tenth of the work, within these seconds of the last


class Task(NamedTuple):
    label: str
    seconds: float  # expected; only their ratios matter
    log: Path | None


class Console(logging.Filter):
    """A filter on Snakemake's logger, from which it learns what runs. Warnings and errors pass."""

    def __init__(self) -> None:
        super().__init__()
        self._tasks: Mapping[int, Task] = {}
        self._running: list[int] = []
        self._done: set[int] = set()
        self._since, self._shown = (monotonic(), 0.0), (monotonic(), -_STEP)
        self.ended = threading.Event()

    def filter(self, record: logging.LogRecord) -> bool:
        if (job := getattr(record, "jobid", -1)) in self._tasks and record.levelno < logging.WARNING:
            self._running = [*self._running, job]
        elif (job := getattr(record, "job_id", -1)) in self._tasks:
            self._done = self._done | {job}
            if not self._tasks[job].seconds:  # a wait of unknown length, which says nothing of the pace
                self._since = monotonic(), self.share()
        return record.levelno >= logging.WARNING or str(record.msg).startswith("Nothing to be done")

    def follow(self, tasks: Mapping[int, Task]) -> None:
        """By Snakemake's ids of the jobs."""
        self._tasks, self._since = tasks, (monotonic(), 0.0)
        threading.Thread(target=self._watch, daemon=True).start()

    def share(self) -> float:
        done = sum(self._tasks[job].seconds for job in self._done)
        done += sum(task.seconds * _logged_share(task.log) for task in self._at_work())
        return done / max(sum(task.seconds for task in self._tasks.values()), 1e-9)

    def news(self) -> str | None:
        (began, first), (then, last), now = self._since, self._shown, monotonic()
        if not (at_work := self._at_work()) or now - then < _SOONEST:
            return None
        if (share := self.share()) - last < _STEP and now - then < _LATEST:
            return None
        self._shown = now, share
        is_known = share - first >= min(_STEP, _LATEST / (now - began) / 100) and all(
            t.seconds for t in at_work
        )
        left = (now - began) * (1 - share) / (share - first) if is_known else None
        return line(share, ", ".join(dict.fromkeys(task.label for task in at_work)), left)

    def _at_work(self) -> list[Task]:
        return [self._tasks[job] for job in dict.fromkeys(self._running) if job not in self._done]

    def _watch(self) -> None:
        while not self.ended.wait(1):
            if news := self.news():
                print(news, file=sys.stderr, flush=True)


def _logged_share(log: Path | None) -> float:
    try:
        found = _BAR.findall(log.read_bytes()) if log else []
    except OSError:
        return 0.0
    return int(found[-1]) / 100 if found else 0.0
