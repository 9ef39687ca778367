"""A progress bar in whole lines, which stays readable in a log and beside other jobs' bars."""

import sys
from time import monotonic

from lifeways.study.workflow.log import detail

_WIDTH = 20


class Bar:
    """Call it with the share that is done. It is silent in short runs, and slows down in long ones."""

    def __init__(self, label: str, *, every: float = 5.0) -> None:
        self._label, self._every = label, every
        self._began = self._shown = monotonic()

    def __call__(self, share: float) -> None:
        now = monotonic()
        elapsed = now - self._began
        if now - self._shown < max(self._every, min(elapsed / 10, 60)):
            return
        self._shown = now
        share = min(max(share, 0.0), 1.0)
        left = elapsed * (1 - share) / share if 0 < share < 1 else None
        detail(line(share, self._label, left), sys.stderr)


def line(share: float, label: str, seconds_left: float | None) -> str:
    bar = ("#" * round(share * _WIDTH)).ljust(_WIDTH, "-")
    return f"[{bar}] {share:4.0%} {label}" + (
        f", about {_duration(seconds_left)} left" if seconds_left else ""
    )


def _duration(seconds: float) -> str:
    if seconds >= 7200:
        return f"{seconds / 3600:.1f} h"
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"
