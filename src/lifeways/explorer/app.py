"""What happens in one browser window. All waiting is done on threads, so the page never freezes."""

import asyncio
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from typing import Any

from shiny import App, Inputs, Outputs, Session, reactive, render, ui

from lifeways import Exploration, InputError
from lifeways.explorer import views
from lifeways.explorer.figures import MOST_PINS, OWN_SERIES, Pin, figures_of

_POLL = 0.3  # seconds
_TAKEN_OVER = "Stopped, because another window has asked a question. Move a control to go on."
_BROKEN = "This could not be worked out, through a fault in lifeways. The terminal has the details."
Question = dict[str, Any]  # `values` and `since`, as the page sends them


class Desk:
    """What all windows share."""

    def __init__(self, study: Exploration) -> None:
        self.study, self.is_ready = study, False
        self.progress: tuple[float, str] | None = None  # of the baseline, if it has to be run
        # Questions must reach the study in the order in which they were asked.
        self._in_turn, self._aside = ThreadPoolExecutor(1), ThreadPoolExecutor()

    async def in_turn(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return await asyncio.wrap_future(self._in_turn.submit(function, *arguments))

    async def aside(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return await asyncio.wrap_future(self._aside.submit(function, *arguments))


def build_app(desk: Desk) -> App:
    def server(inputs: Inputs, outputs: Outputs, session: Session) -> None:
        window = _Window(desk)
        session.on_ended(window.stop)
        _listen(window, inputs)
        _show(window, inputs, outputs)

    return App(views.page(desk.study), server, static_assets={"/static": Path(__file__).parent / "static"})


class _Window:
    def __init__(self, desk: Desk) -> None:
        self.desk, self._numbers = desk, count(1)
        self._task: asyncio.Task[None] | None = None
        self.asked: reactive.Value[Question | None] = reactive.Value(None)
        self.answered: reactive.Value[tuple[Question | None, Any]] = reactive.Value((None, None))
        self.pins: reactive.Value[list[Pin]] = reactive.Value([])
        self.problem, self.message = reactive.Value(""), reactive.Value(("", ""))

    def ask(self, question: Question) -> None:
        self.stop()
        self.asked.set(question)
        self.problem.set("")
        self.message.set(("", ""))
        self._task = asyncio.create_task(self._follow(question))

    def stop(self) -> None:
        if self._task:
            self._task.cancel()

    async def _follow(self, question: Question) -> None:
        desk, is_whole = self.desk, False
        while not desk.is_ready:
            await asyncio.sleep(_POLL)
        try:
            answers = await desk.in_turn(desk.study.answers, question["values"], question["since"])
            while answer := await desk.aside(next, answers, None):
                await _at_once(self._take, question, answer)
                is_whole = answer.done == answer.of
            problem = "" if is_whole else _TAKEN_OVER
        except InputError as error:
            problem = str(error)
        except Exception:  # or the page would wait for ever
            traceback.print_exc()
            problem = _BROKEN
        await _at_once(self._end, question, problem)

    def _take(self, question: Question, answer: Any) -> None:
        self.answered.set((question, answer))
        if any(pin.question == question for pin in self.pins()):
            self.pins.set([p._replace(answer=answer) if p.question == question else p for p in self.pins()])

    def _end(self, question: Question, problem: str) -> None:
        if question is self.asked():
            self.problem.set(problem)

    def pin(self, name: str, question: Question) -> None:
        (answered, answer), pins = self.answered(), self.pins()
        others = [pin for pin in pins if pin.question != question]
        if answered != question:
            self.message.set(("problem", "Wait for the first answer, then pin it."))
        elif not answer.changes:
            self.message.set(("problem", "The baseline is always shown. Move a control, then pin."))
        elif len(others) >= MOST_PINS:
            self.message.set(("problem", f"A chart holds {MOST_PINS} pinned scenarios. Remove one first."))
        elif (name := name.strip()[:50]) in (*OWN_SERIES, *(pin.name for pin in others)):
            self.message.set(("problem", f"The charts already have “{name}”. Choose another name."))
        else:
            unused = (f"Scenario {number}" for number in self._numbers)
            name = name or next(own for own in unused if all(own != pin.name for pin in others))
            slot = min(set(range(MOST_PINS)) - {pin.slot for pin in others})
            self.pins.set([*others, Pin(slot, name, question, answer)])
            self.message.set(
                ("done", f"“{name}” is pinned. It stays in the charts until you close the page.")
            )

    async def save(self, name: str, question: Question) -> None:
        study = self.desk.study
        try:
            name = await self.desk.in_turn(study.save, name, question["values"], question["since"])
        except (InputError, OSError) as error:
            self.message.set(("problem", str(error)))
        else:
            text = f"Saved as “{name}” in {study.file.name}. “lifeways run” will add it to the report."
            self.message.set(("done", text))


async def _at_once(change: Callable[..., None], *arguments: Any) -> None:
    """Change reactive values from outside Shiny's own turn. A newer question must not cut that short."""

    async def changed() -> None:
        async with reactive.lock():
            with reactive.isolate():
                change(*arguments)
            await reactive.flush()

    await asyncio.shield(changed())


def _listen(window: _Window, inputs: Inputs) -> None:
    @reactive.effect
    @reactive.event(inputs.question)
    def ask() -> None:
        window.ask(inputs.question())

    @reactive.effect
    @reactive.event(inputs.pin)
    def pin() -> None:
        window.pin(str(inputs.pin()["name"]), inputs.pin()["question"])

    @reactive.effect
    @reactive.event(inputs.unpin)
    def unpin() -> None:
        window.pins.set([pin for pin in window.pins() if pin.slot != inputs.unpin()["slot"]])

    @reactive.effect
    @reactive.event(inputs.save)
    async def save() -> None:
        await window.save(str(inputs.save()["name"]), inputs.save()["question"])


def _show(window: _Window, inputs: Inputs, outputs: Outputs) -> None:
    desk, study = window.desk, window.desk.study

    def shown(view: Callable[[], str]) -> None:
        def html() -> ui.HTML:
            return ui.HTML(view())

        html.__name__ = view.__name__  # which is the id of its place on the page
        outputs(suspend_when_hidden=False)(render.ui(html))

    @shown
    def status() -> str:
        if not desk.is_ready or study.warmed() < 1:
            reactive.invalidate_later(2 * _POLL)
        if not desk.is_ready:
            return views.preparing(desk.progress)
        question, answer = window.answered()
        is_current = question is window.asked()
        return views.status(study, window.asked(), answer if is_current else None, window.problem())

    @shown
    def answer() -> str:
        return views.part("answer", *window.answered())

    @shown
    def brief() -> str:
        return views.part("brief", window.answered()[1])

    @shown
    def charts() -> str:
        question, answer = window.answered()
        if question is None:
            return ""
        return views.charts(study, *figures_of(study, inputs.place(), question, answer, window.pins()))

    @shown
    def pins() -> str:
        return views.part("pins", window.pins())

    @shown
    def message() -> str:
        return views.part("message", *window.message())
