"""Worker processes, as their parent sees them. Each has its own share of the replicates."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from lifeways.settings.study import StudyConfig
from lifeways.study.config import Study
from lifeways.study.machine import memory_mb

Reply = tuple[Any, ...]  # its kind, the number of the order, and its contents
_MOST_WORKERS = 4
_SHARE_FOR_STATES = 0.25  # of the machine's memory
_PATIENCE = 5  # seconds


def usual_size(config: StudyConfig) -> int:
    """One core is left for the page."""
    fitting = memory_mb() // 2 // config.memory_mb()
    return max(min((os.cpu_count() or 1) - 1, fitting, _MOST_WORKERS), 1)


class Crew:
    """`hear` gets every reply, on another thread. A worker that ends by itself is heard as `died`."""

    def __init__(
        self, folder: Path, study: Study, size: int, years: Collection[int], hear: Callable[[Reply], None]
    ) -> None:
        self._hear, self._dismissed, self.warmed = hear, False, 0
        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        self._workers = [
            subprocess.Popen(
                [sys.executable, "-P", "-m", "lifeways.study.exploring.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                cwd=folder,
                env=one_thread | dict(os.environ),
                start_new_session=True,
            )
            for _ in range(size)
        ]
        self._listeners = [
            threading.Thread(target=self._listen, args=(worker,), daemon=True) for worker in self._workers
        ]
        for at, listener in enumerate(self._listeners):
            listener.start()
            self.order(at, "open", 0, study, years, int(memory_mb() * _SHARE_FOR_STATES / size))

    @property
    def is_whole(self) -> bool:
        return all(worker.poll() is None for worker in self._workers)

    def order(self, worker: int, name: str, number: int, *arguments: Any) -> None:
        pipe: Any = self._workers[worker].stdin
        with suppress(OSError, ValueError):  # it has ended, which its listener reports
            pipe.write(pickle.dumps((name, number, *arguments)))
            pipe.flush()

    def share_out(self, name: str, number: int, *arguments: Any, replicates: Iterable[int]) -> None:
        """A replicate always goes to the same worker, which holds its states."""
        size, numbers = len(self._workers), list(replicates)
        for at in range(size):
            self.order(at, name, number, *arguments, [each for each in numbers if (each - 1) % size == at])

    def rest(self, number: int) -> None:
        for at in range(len(self._workers)):
            self.order(at, "rest", number)

    def dismiss(self) -> None:
        self._dismissed = True
        for worker in self._workers:
            with suppress(OSError):
                worker.stdin.close()  # type: ignore[union-attr]
        for worker, listener in zip(self._workers, self._listeners, strict=True):
            listener.join(_PATIENCE)
            worker.kill()
            worker.wait()

    def _listen(self, worker: Any) -> None:
        with worker.stdout, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                reply = pickle.load(worker.stdout)
                if reply[0] == "warmed":
                    self.warmed += 1
                else:
                    self._hear(reply)
        worker.wait()
        if not self._dismissed:
            self._hear(("died", None))
