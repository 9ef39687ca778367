"""The process that runs the model. It reads orders from its input, and ends as soon as that closes."""

import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO

import psutil

from lifeways._errors import InputError
from lifeways.settings.study import StudyConfig
from lifeways.study.config import Study
from lifeways.study.exploring.runs import Runs
from lifeways.study.parts import Part

_BAR = re.compile(r"\[[#-]+\] +(\d+)% (.*)")
_LAST_LINES = 25


class _Outdated(Exception):
    """A later order is waiting."""


class _Worker:
    """An order is the name of a method, a number that its replies carry, and the arguments."""

    def __init__(self, orders: "SimpleQueue[tuple[Any, ...]]", replies: BinaryIO) -> None:
        self._orders, self._replies, self._number = orders, replies, 0
        self._cold: list[Part] = []

    def serve(self) -> None:
        while True:
            try:
                if self._cold and self._orders.empty():
                    with suppress(InputError, OSError):  # a question will meet it again, and report it
                        self._runs.warm(self._cold.pop(0))
                    self._reply("warmed")
                else:
                    name, self._number, *arguments = self._orders.get()
                    getattr(self, name)(*arguments)
            except _Outdated:
                pass
            except (InputError, OSError) as error:
                self._reply("failed", str(error))

    def open(self, study: Study, years: Collection[int], megabytes: int) -> None:
        self._runs, self._replicates = Runs(study, years, megabytes), study.baseline.replicates

    def prepare(self, file: Path) -> None:
        """The workflow knows whether the baseline is missing or outdated. It runs no scenario here."""
        batches, said = self._runs.batches(), []
        words = ["run", *(batch.as_posix() for batch in batches), f"--configfile={file}"]
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "lifeways.cli", *words, "--config=branch_mb=0"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as run:
            for line in run.stdout or ():
                if bar := _BAR.match(line):
                    self._reply("progress", int(bar[1]) / 100, bar[2])
                else:
                    said.append(line.rstrip())
        if run.returncode:
            raise InputError("The baseline could not be run.", *said[-_LAST_LINES:])
        tables = {number: self._runs.baseline(number) for number in range(1, self._replicates + 1)}
        self._reply("prepared", tables, self._runs.stage_one(), batches)

    def warm(self, replicates: list[int]) -> None:
        """Whenever there is nothing else to do."""
        self._cold = [part for replicate in replicates for part in self._runs.parts(replicate)]

    def answer(self, config: StudyConfig, replicates: list[int]) -> None:
        for replicate in replicates:
            self._reply("run", replicate, self._runs.scenario(config, replicate, self._check))

    def rest(self) -> None:
        """Its arrival has ended the work before it."""

    def _check(self) -> None:
        if not self._orders.empty():
            raise _Outdated

    def _reply(self, kind: str, *contents: Any) -> None:
        with suppress(BrokenPipeError):  # the listener is about to end this process
            pickle.dump((kind, self._number, *contents), self._replies)
            self._replies.flush()


def _listen(source: BinaryIO, orders: "SimpleQueue[tuple[Any, ...]]") -> None:
    """The system closes the input however the parent ends. The workflow's jobs must not outlive it."""
    try:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                orders.put(pickle.load(source))
    finally:
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)  # also a job that began just now
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, lambda *_: None)  # the parent decides when to stop
    source, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing printed is taken for a reply
    orders: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
    threading.Thread(target=_listen, args=(source, orders), daemon=True).start()
    _Worker(orders, replies).serve()


if __name__ == "__main__":
    main()
