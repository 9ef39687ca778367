"""Stage 1's tables in the form that the engine reads. A user may have edited them, so they are checked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.compiled.jit import entry
from lifeways.lifecourse.generate import make_rules
from lifeways.lifecourse.lives import Rules
from lifeways.lifecourse.space import StateSpace
from lifeways.lifecourse.streams import derive_all, person_keys
from lifeways.models.interface import Tables
from lifeways.models.linked.config import Config
from lifeways.models.linked.stage1.schedules import SPACE
from lifeways.models.linked.stage1.traits import Trait, cohorts_of, passing_on
from lifeways.models.linked.world.state import (
    CHILDREN,
    COURSE,
    DIVORCED,
    FEMALE,
    FILED_VALUES,
    FOUNDER,
    LIFE,
    MARITAL,
    MARRIED,
    MOST_WIVES,
    NOBODY,
    PLANNED,
    SEX,
    TRANSITION,
    VALUES,
)

_STAGE_TWO = 1 << 24  # keeps stage 2's draws apart from those that made the file
_REMEDY = "Correct it, or delete the life courses and run again."


def life_rules(config: Config, given: Tables, traits: list[Trait], space: StateSpace) -> Rules:
    """Births create people, who inherit the country and whether employment is simulated, and draw traits."""
    boys, work = config.demography.boys, "unemployed" if config.estimation.employment else "employed"
    first = [("sex", "f", 1 - boys), ("sex", "m", boys), ("marital", "never", 1), ("children", "0", 1)]
    newborns = pd.DataFrame([*first, ("employment", work, 1)], columns=["variable", "value", "probability"])
    fertile = space.flags(VALUES["children"], "children")
    return make_rules(
        space,
        end=config.end + 1,
        absorbing=["dead"],
        fertile=fertile,
        newborns=newborns,
        traits={trait.name: passing_on(config, trait, given["mothers"]) for trait in traits},
        first_cohort=cohorts_of(config)[0],
    )


@dataclass(frozen=True)
class Courses:
    founders: np.ndarray
    courses: np.ndarray
    sex: np.ndarray
    traits: np.ndarray
    ids: np.ndarray
    transitions: np.ndarray


def read_courses(
    config: Config, persons: pd.DataFrame, transitions: pd.DataFrame, seed: int, traits: Sequence[str] = ()
) -> Courses:
    founder_columns = ["children_since", "wives", "living_children", "children_born"]
    for name, table, columns in (
        ("persons", persons, ["id", "born", "mother", *FILED_VALUES, *founder_columns, *traits]),
        ("transitions", transitions, ["id", "time", "variable", "to"]),
    ):
        if missing := [column for column in columns if column not in table]:
            raise InputError(f"The life courses' {name} lack the column '{missing[0]}'. {_REMEDY}")
    ids, born, state = (
        persons["id"].to_numpy(np.int64),
        persons["born"].to_numpy(float),
        SPACE.encode_all(persons),
    )
    row_of, kept = _locator(ids), StateSpace({name: VALUES[name] for name in traits}).encode_all(persons)
    _refuse("persons", (kept < 0).sum(axis=1) > 0, f"has an unknown {' or '.join(traits)}")
    _refuse(
        "persons", (state < 0).any(axis=1) | ~np.isfinite(born), "has an unknown state or no date of birth"
    )
    _refuse("persons", row_of(ids) != np.arange(len(ids)), "shares its id with another")

    owner, planned = row_of(transitions["id"].to_numpy(np.int64)), np.zeros(len(transitions), TRANSITION)
    planned["time"], planned["to"] = transitions["time"], NOBODY
    codes, names = pd.factorize(transitions["variable"])
    planned["variable"] = np.append(
        pd.Index(SPACE.variables[:PLANNED]).get_indexer(pd.Index(list(names))), NOBODY
    )[codes]
    for variable, name in enumerate(SPACE.variables[:PLANNED]):
        np.copyto(planned["to"], SPACE.encode(name, transitions["to"]), where=planned["variable"] == variable)
    _refuse("transitions", (owner < 0) | (planned["to"] < 0), "has an unknown id, variable or state")
    _refuse("transitions", ~(planned["time"] >= config.first_year), "is dated before the start")
    rows: np.ndarray = np.arange(len(owner), dtype=np.int32)
    step = np.diff(owner)
    if ((step < 0) | ((step == 0) & (np.diff(planned["time"]) < 0))).any():
        rows = np.lexsort((planned["time"], owner))
        owner, planned = owner[rows], planned[rows]

    mother = row_of(persons["mother"].to_numpy(np.int64, na_value=NOBODY))
    courses = np.zeros(len(ids), COURSE)
    courses["born"], courses["ends"] = born, config.end + 1
    impossible = _index(courses, mother, owner, planned, state, float(config.ages.adult))
    if impossible != NOBODY:
        _refuse(
            "transitions", np.arange(len(rows)) == rows[impossible], "is impossible at that age, sex or state"
        )

    own = np.flatnonzero(born <= config.first_year)
    own = own[np.argsort(ids[own], kind="stable")]
    founders = np.zeros(len(own), (np.record, FOUNDER))
    founders["key"] = derive_all(person_keys(seed, ids[own]), _STAGE_TWO)
    founders["born"], founders["course"], founders["state"], founders["since"] = (
        born[own],
        own,
        state[own],
        config.first_year,
    )
    given = persons[founder_columns].iloc[own]
    founders["since"][:, CHILDREN] = given["children_since"].fillna(-1e4)
    for field, column in (("wives", "wives"), ("children", "living_children"), ("births", "children_born")):
        founders[field] = given[column].fillna(0).clip(0, MOST_WIVES if field == "wives" else 60)
    place_of = np.full(len(ids) + 1, NOBODY, np.int32)
    place_of[own[(state[own, SEX] == FEMALE) & (born[own] + config.ages.adult <= config.first_year)]] = 0
    place_of[own] = np.where(place_of[own] == 0, np.arange(len(own)), NOBODY)
    founders["mother"] = place_of[mother[own]]
    under_age = np.zeros(len(ids), bool)
    under_age[own] = born[own] + config.ages.adult > config.first_year
    _refuse("persons", under_age & (state[:, MARITAL] == MARRIED), "is a married child")
    kept_ids = ids[
        : len(ids) * bool(config.histories)
    ].copy()  # a view would keep the table's other columns too
    return Courses(founders, courses, state[:, SEX].astype(np.int8), kept.astype(np.int8), kept_ids, planned)


def _refuse(table: str, bad: np.ndarray, reason: str) -> None:
    if bad.any():
        raise InputError(f"Row {bad.argmax() + 1} of the life courses' {table} {reason}. {_REMEDY}")


def _locator(ids: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """From ids to their rows, or NOBODY. Stage 1's ids are dense, which spares a hash table."""
    if len(ids) and (first := ids.min()) >= 0 and ids.max() - first < 4 * len(ids):
        rows = np.full(ids.max() - first + 2, NOBODY, np.int32)
        rows[ids - first] = np.arange(len(ids))
        return lambda wanted: rows[np.clip(wanted - first, -1, len(rows) - 1)]
    last = pd.Series(np.arange(len(ids)), ids).groupby(level=0).last()
    return lambda wanted: last.reindex(wanted, fill_value=NOBODY).to_numpy(np.int32)


@entry
def _index(
    courses: np.ndarray,
    mother: np.ndarray,
    owner: np.ndarray,
    planned: np.ndarray,
    state: np.ndarray,
    adult: float,
) -> int:
    """Give each course its transitions and children. Returns the first impossible transition, or NOBODY."""
    children, siblings = courses["first_child"], courses["next_sibling"]
    children[:] = NOBODY
    for course in range(len(courses) - 1, -1, -1):
        if mother[course] != NOBODY:
            siblings[course], children[mother[course]] = children[mother[course]], course
    marital = 0
    for row in range(len(owner)):
        course, move = courses[owner[row]], planned[row]
        if row == 0 or owner[row] != owner[row - 1]:
            course["first"], marital = row, state[owner[row], MARITAL]
        course["stop"] = row + 1
        is_woman, possible = state[owner[row], SEX] == FEMALE, move["time"] >= course["born"] + adult
        if move["variable"] == LIFE:
            possible, course["ends"] = move["time"] >= course["born"] and move["to"] == 1, move["time"]
        elif move["variable"] == CHILDREN:
            possible &= is_woman
        elif move["variable"] == MARITAL:
            is_wife = is_woman and marital == MARRIED
            possible &= move["to"] == (DIVORCED if is_wife else MARRIED)
            marital = move["to"]
        if not possible:
            return row
    return NOBODY
