"""What a run writes down: the event log, and tallies by year, place, sex and age."""

from enum import IntEnum

import numpy as np

from lifeways.compiled.jit import entry, kernel
from lifeways.compiled.prefetch import prefetch
from lifeways.models.linked.world.state import (
    COUNTRY,
    HOST,
    MARITAL,
    NOBODY,
    PLACE,
    POOR,
    SEX,
    PersonId,
    World,
)
from lifeways.models.linked.world.traits import shown

OLDEST = 100  # the open age of tallies
_BANDS = OLDEST // 5 + 1
WIDEST_GAP = 60
LONGEST_WAIT = 240  # months from planning to departure
LOG = np.dtype(
    [
        ("time", "f8"),
        ("person", "i4"),
        ("other", "i4"),
        *((name, "i1") for name in ("event", "detail", "country")),
    ],
    align=True,
)
DWELLINGS = np.dtype(
    [*((name, "i8") for name in ("households", "persons", "living_alone")), ("capital", "f8")]
)
PARTS = (
    *("intention", "attitude", "norm", "control"),
    *("income_value", "income_belief", "family_abroad", "border_belief", "cost", "cost_belief"),
)
INTENTION = np.dtype(
    [("time", "f8"), ("person", "i4"), ("stage", "i1"), *((part, "f8") for part in PARTS)], align=True
)
MOTIVES = np.dtype([(name, "f8") for name in ("evaluations", "attitude", "norm", "control")])
LEDGER = np.dtype(
    [
        (name, "f8")
        for name in (
            "endowed",
            "earned",
            "remittances",
            "consumed",
            "migration_costs",
            "unclaimed",
            "taken_away",
        )
    ]
)


class Event(IntEnum):
    BIRTH = 0
    MARRIAGE = 1
    DIVORCE = 2
    DEATH = 3
    WIDOWHOOD = 4
    RETIREMENT = 5
    STAGE = 6
    DROPOUT = 7
    ATTEMPT_FAILED = 8
    MIGRATION = 9
    RESIMULATION = 10
    INITIAL_MARRIAGE = 11
    CHILD_DEATH = 12
    POSTPONED = 13
    EMPLOYMENT = 14
    RETURN = 15
    LEFT_FOR_ELSEWHERE = 16
    CAME_FROM_ELSEWHERE = 17


class Detail(IntEnum):
    NONE = 0
    NO_INTENTION = 1  # the stages have their own numbers
    INTENTION = 2
    PLANNING = 3
    PREPARATION = 4
    DIVORCED = 5
    WIDOWED = 6
    POOR = 7
    RECOVERED = 8
    MIGRANT = 9
    UNMATCHED = 10
    COST = 11
    CHILDREN = 12
    UNEMPLOYED = 13
    EMPLOYED = 14
    RETURNED = 15
    REUNION = 16
    INITIAL = 17
    APART = 18
    TOGETHER = 19
    UNREGISTERED = 20
    DISPLACED = 21


class Tally(IntEnum):
    # Persons on 1 July
    PERSONS = 0
    BORN_ABROAD = 1
    POOR = 2
    POLYGYNISTS = 3
    WIVES_OF_POLYGYNISTS = 4  # at the husband's age
    NEVER_MARRIED = 5  # in the order of the marital states
    MARRIED = 6
    DIVORCED = 7
    WIDOWED = 8
    IN_NO_INTENTION = 9  # in the order of the stages
    IN_INTENTION = 10
    IN_PLANNING = 11
    IN_PREPARATION = 12
    DROPPED_OUT = 13
    # Events in the year
    BIRTHS = 14
    DEATHS = 15
    FIRST_MARRIAGES = 16
    MARRIAGES = 17
    MARRIAGES_GIVEN_UP = 18
    DIVORCES = 19
    TO_NO_INTENTION = 20  # in the order of the stages
    TO_INTENTION = 21
    TO_PLANNING = 22
    TO_PREPARATION = 23
    DROPOUTS = 24
    POSTPONED = 25
    ATTEMPTS = 26
    EMIGRATIONS = 27
    LEFT_SINGLE = 28
    LEFT_A_SPOUSE = 29
    JOINED_A_SPOUSE = 30
    TAKEN_ALONG = 31
    # People who take a step for the first time
    FIRST_INTENTIONS = 32  # in the order of the stages
    FIRST_PLANS = 33
    FIRST_PREPARATIONS = 34
    FIRST_POSTPONEMENTS = 35
    FIRST_ATTEMPTS = 36
    FIRST_CROSSINGS = 37
    # Events of the full rules
    RETURNS = 38
    LEFT_FOR_ELSEWHERE = 39
    CAME_FROM_ELSEWHERE = 40
    DISPLACED = 41  # among the emigrations
    UNREGISTERED_DEPARTURES = 42  # beside them, like the next beside the returns
    UNREGISTERED_RETURNS = 43


class Count(IntEnum):
    """By year, destination and sex."""

    EMIGRANTS = 0  # on 1 July, like the next
    BORN_ABROAD = 1
    DEPARTURES = 2
    REUNIONS = 3  # among the departures, like the next
    REPEATS = 4
    RETURNS = 5
    DISPLACED = 6  # among the departures
    UNREGISTERED_DEPARTURES = 7  # beside them, like the next beside the returns
    UNREGISTERED_RETURNS = 8


class Kept(IntEnum):
    """By trait, year, place with sex and age group, and value. Moves count under the place abroad."""

    PERSONS = 0  # on 1 July, like the next
    BORN_ABROAD = 1
    DEPARTURES = 2
    RETURNS = 3
    DECIDED = 4  # the departures of those who went through the stages


@kernel
def log(world: World, event: int, who: PersonId, other: PersonId, detail: int) -> None:
    if world.settings.histories:
        if world.logged == len(world.log):
            raise MemoryError
        row = world.log[world.logged]
        world.logged += 1
        row.time, row.event, row.detail = world.now, event, detail
        row.person, row.country = world.people[who].id, world.people[who].state[COUNTRY]
        row.other = NOBODY if other == NOBODY else world.people[other].id


@kernel
def _cell(world: World, who: PersonId) -> tuple[int, int, int, int]:
    person = world.people[who]
    return world.year, person.state[PLACE], person.state[SEX], min(int(world.now - person.born), OLDEST)


@kernel
def tally(world: World, what: int, who: PersonId) -> None:
    world.tallies[_cell(world, who)][what] += 1


@kernel
def tally_once(world: World, what: int, who: PersonId) -> None:
    """Count a person, however often they take this step."""
    person, bit = world.people[who], 1 << (what - Tally.FIRST_INTENTIONS)
    if not person.steps_taken & bit:
        person.steps_taken |= bit
        tally(world, what, who)


@kernel
def count_abroad(world: World, what: int, who: PersonId) -> None:
    person = world.people[who]
    world.by_destination[world.year, person.state[COUNTRY], person.state[SEX], what] += 1


@kernel
def count_traits(world: World, what: int, who: PersonId) -> None:
    for trait in range(len(world.traits.variables)):
        year, place, sex, age = _cell(world, who)
        place = HOST if what >= Kept.DEPARTURES else place
        world.by_trait[
            trait, year, (2 * place + sex) * _BANDS + age // 5, shown(world, who, trait), what
        ] += 1


@kernel
def count_match(world: World, bride: PersonId, groom: PersonId) -> None:
    """By the values that the two will reach."""
    for trait, variable in enumerate(world.traits.variables):
        hers, his = world.people[bride].state[variable], world.people[groom].state[variable]
        world.matches[trait, world.year, hers, his] += 1


@entry
def take_census(world: World) -> None:
    _count_households(world)
    for who in range(world.people_used):
        prefetch(world.people, who + 16, 1)
        person = world.people[who]
        if person.household == NOBODY:
            continue
        counts = world.tallies[_cell(world, who)]
        counts[Tally.PERSONS.value] += 1
        counts[Tally.BORN_ABROAD.value] += person.born_abroad
        counts[Tally.POOR.value] += person.state[POOR]
        counts[Tally.NEVER_MARRIED.value + person.state[MARITAL]] += 1
        counts[Tally.IN_NO_INTENTION.value + person.stage - 1] += person.stage > 0
        counts[Tally.POLYGYNISTS.value] += person.wives > 1
        counts[Tally.WIVES_OF_POLYGYNISTS.value] += person.wives * (person.wives > 1)
        count_traits(world, Kept.PERSONS, who)
        if person.born_abroad:
            count_traits(world, Kept.BORN_ABROAD, who)
        if person.state[PLACE] == HOST:
            count_abroad(world, Count.EMIGRANTS + person.born_abroad, who)


@kernel
def _count_households(world: World) -> None:
    """One with members in both places counts in both, and its capital at home."""
    for which in range(world.households_used):
        household = world.households[which]
        capital = household.capital
        for place in range(2):
            size = household.adults[place] + household.children[place]
            if size:
                counts = world.dwellings[world.year, place]
                counts.households += 1
                counts.persons += size
                counts.living_alone += size == 1
                counts.capital += capital
                capital = 0.0
