"""Fetching into the processor's cache what the next few events will touch.

A large run spends most of its time waiting for memory. Nothing here changes a result.
"""

import numpy as np

from lifeways.compiled.jit import kernel
from lifeways.compiled.prefetch import prefetch, prefetch_field
from lifeways.models.linked.migration.beliefs import KIND_BITS, tie_slots
from lifeways.models.linked.world.state import (
    CHILDREN,
    LIFE,
    MARITAL,
    NOBODY,
    PERSON,
    SMALLEST_BLOCK,
    PersonId,
    World,
)

_LINES = PERSON.itemsize // 64
_KEY_AT = PERSON.fields["key"][1]  # type: ignore[index]


@kernel
def look_ahead(world: World) -> None:
    """Each step reads only what the step before fetched, two events earlier."""
    upcoming, now = world.upcoming, world.upcoming_next
    if now + 8 < world.upcoming_count:
        fetch_person(world, upcoming[now + 8].person)
        _own_rows(world, upcoming[now + 6])
        if _changes_links(world, upcoming[now + 4]):
            _family(world, upcoming[now + 4])
        if _changes_links(world, upcoming[now + 2]):
            _neighbours(world, upcoming[now + 2])


@kernel
def fetch_person(world: World, who: PersonId) -> None:
    prefetch(world.people, who, _LINES)
    prefetch(world.nodes, who, 1)
    prefetch(world.agenda, who, 1)


@kernel
def fetch_key(world: World, who: PersonId) -> None:
    prefetch_field(world.people, who, _KEY_AT)


@kernel
def fetch_surroundings(world: World, who: PersonId) -> None:
    person = world.people[who]
    prefetch(world.households, person.household, 2)
    prefetch(world.ties, int(world.nodes[who].block) * SMALLEST_BLOCK, 2)
    prefetch(world.people, max(person.husband, 0), 1)
    for slot in range(person.wives):
        prefetch(world.people, person.wife[slot], 1)


@kernel
def _changes_links(world: World, entry: np.record) -> bool:
    person, time = world.people[entry.person], entry.time
    is_due = (person.due[LIFE] == time) | (person.due[MARITAL] == time) | (person.due[CHILDREN] == time)
    return is_due & (person.household != NOBODY)


@kernel
def _partner(world: World, entry: np.record) -> PersonId:
    """The other whose life the event changes; or else the person."""
    person = world.people[entry.person]
    if person.husband != NOBODY:
        return int(person.husband)
    if person.due[MARITAL] == entry.time and person.market and person.fiance != NOBODY:
        return int(person.fiance)
    return int(person.wife[0] if person.wives else entry.person)


@kernel
def _fetch_past(world: World, who: PersonId) -> None:
    person = world.people[who]
    prefetch(world.tree, person.id, 1)
    prefetch(world.courses, max(person.course, 0), 1)
    prefetch(world.transitions, max(person.cursor[MARITAL], person.cursor[CHILDREN], 0), 2)


@kernel
def _fetch_nodes(world: World, who: PersonId) -> None:
    for slot in tie_slots(world, who):
        prefetch(world.nodes, world.ties[slot] >> KIND_BITS, 1)


@kernel
def _own_rows(world: World, entry: np.record) -> None:
    fetch_surroundings(world, entry.person)
    if _changes_links(world, entry) or world.people[entry.person].market_due == entry.time:
        _fetch_past(world, entry.person)
        fetch_person(world, _partner(world, entry))


@kernel
def _family(world: World, entry: np.record) -> None:
    person, partner = world.people[entry.person], _partner(world, entry)
    _fetch_nodes(world, entry.person)
    fetch_surroundings(world, partner)
    _fetch_past(world, partner)
    if person.due[LIFE] == entry.time:
        prefetch(world.tree, world.tree[person.id].mother, 1)
    elif person.due[CHILDREN] == entry.time:
        child = world.courses[max(person.course, 0)].first_child
        prefetch(world.courses, child, 4)
        prefetch(world.course_sex, child, 1)
        for down in range(-1, 2):
            prefetch(
                world.grid, world.households[person.household].cell + down * world.settings.grid_width, 1
            )


@kernel
def _neighbours(world: World, entry: np.record) -> None:
    who, person = entry.person, world.people[entry.person]
    if person.due[MARITAL] == entry.time:
        _fetch_nodes(world, _partner(world, entry))
        return
    for slot in tie_slots(world, who):
        other = world.ties[slot] >> KIND_BITS
        node = world.nodes[other]
        first = int(node.block) * SMALLEST_BLOCK
        prefetch(world.ties, first + int(node.ties), 1)
        prefetch(world.people, other * node.noted, 1)
        if person.due[LIFE] == entry.time:
            prefetch(world.ties, first, 2)
    if person.due[LIFE] == entry.time:
        fetch_person(world, max(world.tree[max(world.tree[person.id].mother, 0)].row, 0))
        return
    child = world.courses[max(person.course, 0)].first_child
    while child != NOBODY and world.courses[child].born < entry.time:
        child = world.courses[child].next_sibling
    prefetch(world.transitions, world.courses[max(child, 0)].first, 2)
    for down in range(-1, 2):
        middle = world.households[person.household].cell + down * world.settings.grid_width
        for cell in range(max(middle - 1, 0), min(middle + 2, len(world.grid))):
            prefetch(world.households, max(world.grid[cell], 0), 2)
