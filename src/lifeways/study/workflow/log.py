"""A job's log, written by the job itself so that no shell has to."""

import faulthandler
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

QUIET = "LIFEWAYS_QUIET"  # set by `lifeways run` for its jobs


def copy_output_to(path: Path) -> None:
    """All that this process prints from now on, its last error or a crash included."""
    path.parent.mkdir(parents=True, exist_ok=True)
    log = path.open("wb", buffering=0)
    faulthandler.enable(log)
    sys.stdout, sys.stderr = _Copied(sys.stdout, log), _Copied(sys.stderr, log)


def quiet_log() -> str | None:
    """The name of this job's log, if details go only there."""
    return sys.stdout.log_name if isinstance(sys.stdout, _Copied) and os.environ.get(QUIET) else None


def detail(text: str, stream: TextIO) -> None:
    if isinstance(stream, _Copied) and quiet_log():
        stream.keep(f"{text}\n")
    else:
        print(text, file=stream, flush=True)


class _Copied:
    def __init__(self, stream: TextIO, log: Any) -> None:
        self._stream, self._log, self.log_name = stream, log, str(log.name)

    def write(self, text: str) -> int:
        written = self._stream.write(text)
        self.keep(text)
        return written

    def keep(self, text: str) -> None:
        with suppress(OSError):  # a full disk must not hide the message that says so
            self._log.write(text.encode(errors="backslashreplace"))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
