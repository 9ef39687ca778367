"""A replicate's districts in memory: run one after another, and joined as one population."""

from collections.abc import Callable

import pandas as pd

from lifeways._errors import InputError
from lifeways.models.districts import IDS_APART, WHOLE, District, all_districts
from lifeways.models.interface import Tables, load_divisible
from lifeways.settings.study import StudyConfig

_LIFE_COURSES = ("persons", "transitions")


def as_one(
    config: StudyConfig, seed: int, run: Callable[[District], Tables], step: str = "simulate"
) -> Tables:
    """The tables of `lifecourses` or `simulate`."""
    first, *others = map(run, all_districts(config._district_count()))
    for name in first if others else ():
        pieces = [tables[name] for tables in (first, *others)]
        if name in (config._KEPT_IN_PARTS if step == "simulate" else _LIFE_COURSES):
            first[name] = pd.concat(pieces, ignore_index=True)
        elif step == "simulate":
            first[name] = load_divisible(config.model).add_up(name, pieces, seed)
    return first


def given_to(district: District, given: Tables) -> Tables:
    """With only its own life courses, which are known by their ids."""
    own = dict(given)
    for name in _LIFE_COURSES if district != WHOLE else ():
        if name in given and "id" in given[name]:
            is_own = (given[name]["id"] // IDS_APART).clip(0, district.of - 1) == district.number - 1
            own[name] = given[name][is_own].reset_index(drop=True)
            if name == "persons" and own[name].empty:
                raise InputError(
                    f"The life courses have no person of district {district.number}, whose ids begin at "
                    f"{district.first_id:,}. Draw them with the same `districts`."
                )
    return own


def held_mb(config: StudyConfig, step: str) -> int:
    """Districts spare no memory if every person's rows are returned."""
    holds_all = config._district_count() > 1 and (config.histories or step == "lifecourses")
    return (config.model_copy(update={"districts": 1}) if holds_all else config).memory_mb()
