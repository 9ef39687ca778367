"""This machine's memory and disk."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from lifeways._errors import InputError

MEMO_MB = 500  # what a process keeps of stage 1, to use it again
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _stated(variable: str) -> int | None:
    if not (stated := os.environ.get(variable)):
        return None
    if not stated.isdecimal() or not int(stated):
        raise InputError(f"{variable} is '{stated}'. Set it to a whole number of megabytes.")
    return int(stated)


def free_disk_mb(folder: Path) -> float:
    """Where `folder` is or will be, or what LIFEWAYS_DISK_MB allows."""
    return _stated("LIFEWAYS_DISK_MB") or shutil.disk_usage(folder if folder.exists() else ".").free / 2**20


def memory_mb() -> int:
    """All of the machine's memory, or what a container or LIFEWAYS_MEMORY_MB allows."""
    if stated := _stated("LIFEWAYS_MEMORY_MB"):
        return stated
    import psutil

    limits = [psutil.virtual_memory().total]
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    return min(limits) // 2**20


def require_memory(
    needed_mb: int, what: str, remedy: str = "Use fewer persons or years, set histories=false"
) -> None:
    if needed_mb > (there := memory_mb()):
        raise InputError(
            f"{what} needs about {needed_mb:,} MB, and this machine has {there:,} MB. {remedy}, or run on a "
            "cluster. LIFEWAYS_MEMORY_MB overrides the limit."
        )
