"""A study that is open for questions."""

import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Self

from lifeways._errors import InputError
from lifeways.models.interface import Tables
from lifeways.settings.study import StudyConfig
from lifeways.study.config import BASELINE
from lifeways.study.config.slices import digest, lineage
from lifeways.study.exploring.answers import Answer, Held, Reading
from lifeways.study.exploring.crew import Crew, Reply, usual_size
from lifeways.study.exploring.opened import Opened
from lifeways.study.exploring.runs import SCENARIO
from lifeways.study.exploring.saving import save_scenario

_REMEMBERED = 24  # scenarios whose runs are kept
_DIED = "The process that runs the model has stopped, perhaps for lack of memory. Try again."


class Exploration:
    """Ask an anchored study what changes would do, and get answers that sharpen as replicates finish.

    Use it in a `with` block, which ends its worker processes. Values are given by the `target` of a lever.

    Args:
        study: A study folder, or a config file in one.
        workers: Processes that run the model. By default all cores but one, and at most four.

    Attributes:
        title: Such as "Emigration from Senegal to France".
        file: The config file.
        levers: Each has `target, group, label, unit, meaning, least, most, step, default, measured, slow`.
        years: Those in which a change may begin.
        since: The one of them that is offered first.
        places: The destinations' names, by their codes.
        warnings: What a reader must know before any figure.
        notes: What else the study assumes.
    """

    def __init__(self, study: str | Path = ".", *, workers: int | None = None) -> None:
        self._opened = opened = Opened(Path(study))
        self.title, self.file, self.places = opened.title(), opened.file, opened.places()
        self.levers, self.years, self.since = opened.levers, opened.years, opened.since
        self.warnings, self.notes = opened.warnings(), opened.config.notes()
        self._all = range(1, opened.config.replicates + 1)
        self._size = min(max(workers or usual_size(opened.config), 1), len(self._all))
        self._crews: dict[str, Crew] = {}  # by the life courses that they run on
        self._usual = lineage(opened.config, "lifecourses")
        self._baseline: dict[int, Tables] = {}
        self._runs: dict[str, dict[int, Tables]] = {}
        self._number, self._inbox = 0, SimpleQueue[Reply]()
        self._lock, self._closed = threading.RLock(), False

    def prepare(self, progress: Callable[[float, str], None] = lambda share, doing: None) -> None:
        """Run the baseline if it is missing or outdated, and begin to warm up."""
        with self._lock:
            inbox = self._next_question()
            (crew := self._crew(self._usual)).order(0, "prepare", self._number, self.file)
        while (reply := _taken(inbox))[0] == "progress":
            progress(*reply[2:])
        if reply[0] == "prepared":
            with self._lock:
                self._baseline, self._stage_one, batches = reply[2:]
                self._opened.watch(batches)
                self._runs.clear()
                crew.share_out("warm", self._number, replicates=self._all)

    def warmed(self) -> float:
        """The share of the warming up that is done. Questions may come earlier, but take longer."""
        crew = self._crews.get(self._usual)
        return min(crew.warmed / len(self._all) / self._opened.config._district_count(), 1) if crew else 0

    def answers(self, values: Mapping[str, float], since: int | None = None) -> Iterator[Answer]:
        """Start the scenario's runs, and cancel those of the last question, whose answers then end early.

        Each answer has `done` of `of` replicates, a `sentence`, and the tables `forecast`, `observed`,
        `yearly`, `effects` and `leavers`. The last has the figures that `lifeways run` would give.
        If no lever is moved there is one answer, of the baseline alone.
        """
        since = self.since if since is None else since
        config, changes, words = self._opened.scenario(values, since)
        if not self._baseline:
            self.prepare()
        self._opened.require_unchanged()
        with self._lock:
            inbox, lives = self._next_question(), lineage(config, "lifecourses")
            key = digest(changes)
            runs = self._runs[key] = self._runs.pop(key, {})  # the latest goes last
            if len(self._runs) > _REMEMBERED:
                del self._runs[next(iter(self._runs))]
            # Aligning new rates cannot be interrupted, so it has workers of its own, which can be ended.
            for other in self._crews.keys() - {self._usual, lives}:
                self._crews.pop(other).dismiss()
            for crew in self._crews.values():
                crew.rest(self._number)
            if changes and (missing := [number for number in self._all if number not in runs]):
                self._crew(lives).share_out("answer", self._number, config, replicates=missing)
        return self._sharpening(config if changes else None, since, words, runs, inbox)

    def save(self, name: str, values: Mapping[str, float], since: int | None = None) -> str:
        """Add the scenario to the config file, and return its name there, with hyphens for spaces."""
        config, changes, _ = self._opened.scenario(values, self.since if since is None else since)
        if not changes:
            raise InputError(
                "Nothing differs from the baseline, so there is nothing to save. Move a control."
            )
        self._opened.require_unchanged()
        with self._lock:
            return save_scenario(self.file, self._opened.folder, name, changes, config)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._inbox.put(("cancelled",))
            while self._crews:
                self._crews.popitem()[1].dismiss()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _sharpening(
        self, config: StudyConfig | None, since: int, words: list[str], runs: dict[int, Tables], inbox: Any
    ) -> Iterator[Answer]:
        configs = {BASELINE: self._opened.config} | ({SCENARIO: config} if config else {})
        shown = 0
        while shown < len(self._all):
            # Runs that ended while the last answer was worked out are taken together.
            while not inbox.empty() or (config and len(runs) == shown):
                if (reply := _taken(inbox))[0] == "cancelled":
                    return
                runs[reply[2]] = reply[3]
            held = Held(configs, {BASELINE: self._baseline, SCENARIO: dict(runs)}, self._stage_one)
            shown = held.config.replicates
            yield Reading(held).answer(since, len(self._all), words)

    def _next_question(self) -> "SimpleQueue[Reply]":
        if self._closed:
            raise InputError("This exploration is closed. Open the study again.")
        self._inbox.put(("cancelled",))
        self._number, self._inbox = self._number + 1, SimpleQueue()
        return self._inbox

    def _crew(self, lives: str) -> Crew:
        if lives in self._crews and not self._crews[lives].is_whole:
            self._crews.pop(lives).dismiss()
        if lives not in self._crews:
            years = {self.years[0], self.since} if lives == self._usual else set()
            self._crews[lives] = Crew(self._opened.folder, self._opened.study, self._size, years, self._hear)
            if years and self._baseline:
                self._crews[lives].share_out("warm", self._number, replicates=self._all)
        return self._crews[lives]

    def _hear(self, reply: Reply) -> None:
        inbox = self._inbox  # first, so that a late reply never reaches a later question
        if reply[1] in (self._number, None) or (reply[0] == "failed" and not self._baseline):
            inbox.put(reply)


def _taken(inbox: "SimpleQueue[Reply]") -> Reply:
    reply = inbox.get()
    if reply[0] in ("failed", "died"):
        raise InputError(reply[2] if reply[0] == "failed" else _DIED)
    return reply
