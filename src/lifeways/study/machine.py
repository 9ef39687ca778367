"""This machine's memory, and whether a study is already running on it."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from lifeways._errors import InputError

MEMO_MB = 500  # what a process keeps of stage 1, to use it again
_STATE = Path(".snakemake")
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_mb() -> int:
    """All of the machine's memory, or what a container or LIFEWAYS_MEMORY_MB allows."""
    if stated := os.environ.get("LIFEWAYS_MEMORY_MB"):
        if not stated.isdecimal() or not int(stated):
            raise InputError(f"LIFEWAYS_MEMORY_MB is '{stated}'. Set it to a whole number of megabytes.")
        return int(stated)
    import psutil

    limits = [psutil.virtual_memory().total]
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    return min(limits) // 2**20


def require_memory(needed_mb: int, what: str) -> None:
    if needed_mb > (there := memory_mb()):
        raise InputError(
            f"{what} needs about {needed_mb:,} MB, and this machine has {there:,} MB. Use fewer persons or "
            "years, set histories=false, or run on a cluster. LIFEWAYS_MEMORY_MB overrides the limit."
        )


def join_study(*, clear_stale_lock: bool = False) -> None:
    """Mark this process as working on the study until it ends, however it ends.

    A Snakemake that is killed leaves its lock behind. If no process holds our mark, that lock is stale.
    """
    if sys.platform == "win32":
        return
    import fcntl

    with suppress(OSError):  # not every cluster's file system has locks
        _STATE.mkdir(exist_ok=True)
        mark = os.open(_STATE / "lifeways.lock", os.O_RDWR | os.O_CREAT, 0o666)
        if clear_stale_lock:
            with suppress(BlockingIOError):
                fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(_STATE / "locks", ignore_errors=True)
        fcntl.flock(mark, fcntl.LOCK_SH)
