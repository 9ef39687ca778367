"""Net migration between home and the countries that are no destinations of the study."""

import math

from lifeways.compiled.jit import kernel
from lifeways.lifecourse.streams import Key, below, derive, uniform
from lifeways.models.linked.family.dwelling import spouse_at, spouse_count
from lifeways.models.linked.migration.decision import start_deciding
from lifeways.models.linked.output.record import Detail, Event, Tally, log, tally
from lifeways.models.linked.world.accounts import members
from lifeways.models.linked.world.courses import begin_course
from lifeways.models.linked.world.households import join, leave
from lifeways.models.linked.world.lookahead import fetch_key
from lifeways.models.linked.world.market import withdraw
from lifeways.models.linked.world.network import cut_links
from lifeways.models.linked.world.persons import add_person, draw_wage, remove_person
from lifeways.models.linked.world.state import (
    ADULT,
    EMPLOYED,
    EMPLOYMENT,
    HOME,
    HOST,
    NOBODY,
    PLACE,
    HouseholdId,
    World,
)
from lifeways.models.linked.world.traits import take_traits

_LEAVES, _COMES = 1 << 26, (1 << 26) + 1  # purposes; the month counts the draws
_YOUNGEST, _AGES = 18, 17  # of those who come


@kernel
def move_elsewhere(world: World) -> None:
    """Whole households leave, or single young adults come to lodge, for the share `world.elsewhere`."""
    for which in range(world.households_used):
        household = world.households[which]
        fetch_key(world, world.households[min(which + 12, world.households_used - 1)].first_member)
        if household.adults[HOME] == 0:
            continue
        key = derive(world.people[household.first_member].key, _COMES + world.month)
        draw = uniform(key, _LEAVES, 0)
        if draw <= world.elsewhere and is_free_to_go(world, which):
            _leave_for_elsewhere(world, which)
        for number in range(
            math.floor(draw - world.elsewhere * members(household)) if world.elsewhere < 0 else 0
        ):
            _come_from_elsewhere(world, which, derive(key, number))


@kernel
def is_free_to_go(world: World, which: HouseholdId) -> bool:
    """No member is abroad, or has a spouse who is."""
    member = int(world.households[which].first_member)
    while member != NOBODY:
        if world.people[member].state[PLACE] == HOST:
            return False
        for slot in range(spouse_count(world, member)):
            if world.people[spouse_at(world, member, slot)].household != which:
                return False
        member = int(world.nodes[member].next_member)
    return True


@kernel
def _leave_for_elsewhere(world: World, which: HouseholdId) -> None:
    while world.households[which].first_member != NOBODY:
        who = int(world.households[which].first_member)
        log(world, Event.LEFT_FOR_ELSEWHERE, who, NOBODY, Detail.NONE)
        tally(world, Tally.LEFT_FOR_ELSEWHERE, who)
        withdraw(world, who)
        cut_links(world, who)
        taken = leave(world, who, False)
        world.ledger[world.year].taken_away += taken
        remove_person(world, who)
        if world.settings.histories:
            life = world.biographies[world.people[who].id]
            life.died, life.exited = math.nan, world.now


@kernel
def _come_from_elsewhere(world: World, which: HouseholdId, key: Key) -> None:
    born = world.now - max(_YOUNGEST, world.settings.marriage_age) - _AGES * uniform(key, _COMES, 0)
    who = add_person(world, key, born, below(key, _COMES, 1, 2), HOME, NOBODY)
    world.people[who].state[EMPLOYMENT] = EMPLOYED
    log(world, Event.CAME_FROM_ELSEWHERE, who, NOBODY, Detail.NONE)
    tally(world, Tally.CAME_FROM_ELSEWHERE, who)
    take_traits(world, who, NOBODY)
    draw_wage(world, who)
    join(world, who, which, True)
    begin_course(world, who)
    if world.people[who].age_group == ADULT:
        start_deciding(world, who)
