"""Which countries a change applies to: `income` means all of them, and `income.POL` one."""

import numpy as np

from lifeways._errors import InputError, suggest
from lifeways.settings.study import Change


def changed_places(change: Change, names: np.ndarray) -> tuple[str, np.ndarray]:
    """The variable, without `rates.`, and for each of `names` whether it changes there."""
    variable, one, country = change.target.removeprefix("rates.").partition(".")
    if change.value is not None and change.value < 0:
        raise InputError(f"changes: '{change.target}' cannot be {change.value:g}. Give a value of 0 or more.")
    if one and country.upper() not in names:
        remedy = suggest(country.upper(), dict.fromkeys(names))
        raise InputError(f"changes: '{change.target}' names no country of the study. {remedy}")
    return variable, names == country.upper() if one else np.ones(len(names), bool)
