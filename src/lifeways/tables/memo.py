"""Remembering what was made from tables, since each replicate and district gets copies of the same ones."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

F = TypeVar("F", bound=Callable[..., Any])


def remembering(calls: int) -> Callable[[F], F]:
    """Like `lru_cache`, for positional arguments that may be tables or arrays. Callers share the result."""

    def decorate(function: F) -> F:
        recent: list[tuple[tuple[Any, ...], Any]] = []

        @wraps(function)
        def remembered(*arguments: Any) -> Any:
            for known, result in recent:
                if len(known) == len(arguments) and all(map(_same, known, arguments)):
                    return result
            result = function(*arguments)
            recent[:] = [(tuple(map(_copied, arguments)), result), *recent[: calls - 1]]
            return result

        return cast(F, remembered)

    return decorate


def _copied(given: Any) -> Any:
    if isinstance(given, dict):
        return {name: _copied(value) for name, value in given.items()}
    return given.copy() if isinstance(given, pd.DataFrame | np.ndarray) else given


def _same(known: Any, given: Any) -> bool:
    if type(known) is not type(given):
        return False
    if isinstance(known, dict):
        return known.keys() == given.keys() and all(_same(known[name], given[name]) for name in known)
    if isinstance(known, pd.DataFrame):
        return known.equals(given)
    return np.array_equal(known, given) if isinstance(known, np.ndarray) else known == given
