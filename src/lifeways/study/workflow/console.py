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
_OF_A_FAILED_JOB = re.compile(
    r"RuleException:\s+CalledProcessError|Exiting because|WorkflowError:\s+At least"
)
_STEP, _SOONEST, _LATEST = 0.1, 2, 60  # a line for each tenth of the work, within these seconds of the last


class Task(NamedTuple):
    label: str
    seconds: float  # expected; only their ratios matter
    log: Path | None


class Console(logging.Filter):
    """A filter on Snakemake's logger, from which it learns what runs. Its warnings and own errors pass."""

    def __init__(self) -> None:
        super().__init__()
        self._tasks: Mapping[int, Task] = {}
        self._running: list[int] = []
        self._done: set[int] = set()
        self._failed: set[int] = set()
        self._since, self._shown = (monotonic(), 0.0), (monotonic(), -_STEP)
        self.ended = threading.Event()

    def filter(self, record: logging.LogRecord) -> bool:
        if (job := getattr(record, "jobid", -1)) in self._tasks:
            if record.levelno >= logging.ERROR:
                self._fail(job)
                return False
            self._running = [*self._running, job]
        elif (job := getattr(record, "job_id", -1)) in self._tasks:
            self._done = self._done | {job}
            if not self._tasks[job].seconds:  # a wait of unknown length, which says nothing of the pace
                self._since = monotonic(), self.share()
        if _OF_A_FAILED_JOB.match(message := str(record.msg)):
            return False
        return record.levelno >= logging.WARNING or message.startswith("Nothing to be done")

    def _fail(self, job: int) -> None:
        """The job has said why, unless it was killed."""
        if job not in self._failed:
            self._failed.add(job)
            self.ended.set()
            label, _, log = self._tasks[job]
            print(f"The run failed while {label}. See {log}, or run with --verbose.", file=sys.stderr)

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
        if len(self._done) == len(self._tasks) - 1 and _has_written(at_work[0].log):
            return None  # the last job's own lines come last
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


def _has_written(log: Path | None) -> bool:
    """Anything but its progress."""
    try:
        return log is not None and not all(map(_BAR.match, log.read_bytes().splitlines()))
    except OSError:
        return False
