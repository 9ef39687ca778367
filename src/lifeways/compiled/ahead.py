"""Loading or compiling entries before they are called, so that timings leave that out."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numba

from lifeways.compiled.jit import COMPILED

_may_fork = ContextVar("may_fork", default=False)


@contextmanager
def only_compiling() -> Iterator[None]:
    """For a process with no other work, which may then use a second core."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)  # numba makes millions of small objects
    allowed = _may_fork.set(hasattr(os, "sched_getaffinity") and len(os.sched_getaffinity(0)) > 1)
    try:
        yield
    finally:
        _may_fork.reset(allowed)
        gc.set_threshold(*usual)


def compile_all(longest: tuple[Any, ...], *others: tuple[Any, ...]) -> None:
    """Each call is an entry and its arguments. A second process may put the longest in the cache."""
    if not COMPILED:
        return
    helper = os.fork() if _may_fork.get() else None
    if helper == 0:
        try:
            _compile(*longest)
        finally:
            os._exit(0)  # what it failed to do is done, and reported, below
    for call in others:
        _compile(*call)
    if helper:
        os.waitpid(helper, 0)
    _compile(*longest)


def _compile(function: Any, *arguments: Any) -> None:
    function.compile(tuple(map(numba.typeof, arguments)))
