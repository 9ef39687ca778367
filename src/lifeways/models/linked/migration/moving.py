"""The attempt, the border, and who moves along. Every move goes through `relocate`."""

from lifeways.compiled.jit import kernel
from lifeways.lifecourse.sampler import NEVER
from lifeways.models.linked.family.dwelling import head_of, spouse_at, spouse_count, spouse_in
from lifeways.models.linked.family.marriage import note_distance
from lifeways.models.linked.migration.beliefs import is_away, is_emigrant, tell_neighbours
from lifeways.models.linked.migration.decision import (
    count_spouses,
    migration_cost,
    obstacle,
    start_deciding,
    start_over,
    stop_deciding,
)
from lifeways.models.linked.migration.equations import crossing_chance, waiting_time
from lifeways.models.linked.migration.opportunity import choose_destination
from lifeways.models.linked.output.record import (
    LONGEST_WAIT,
    Count,
    Detail,
    Event,
    Kept,
    Tally,
    count_abroad,
    count_traits,
    log,
    tally,
    tally_once,
)
from lifeways.models.linked.world.accounts import pay_for_moving
from lifeways.models.linked.world.agenda import chance, reschedule
from lifeways.models.linked.world.courses import draw_date, resimulate
from lifeways.models.linked.world.households import (
    after_change,
    before_change,
    gather_wives,
    household_nearby,
    is_dependant,
    move_marriage,
    move_with_children,
    new_household,
)
from lifeways.models.linked.world.kin import list_relatives
from lifeways.models.linked.world.persons import draw_wage
from lifeways.models.linked.world.state import (
    ADULT,
    CHILD,
    COUNTRY,
    EMPLOYMENT,
    FEMALE,
    HOME,
    HOST,
    NOBODY,
    PLACE,
    SEX,
    UNEMPLOYED,
    PersonId,
    Purpose,
    World,
)


@kernel
def attempt(world: World, who: PersonId) -> None:
    """Try the border, if nothing stands in the way. Otherwise start over."""
    person, year, reason = world.people[who], world.years[world.year], obstacle(world, who)
    if reason != Detail.NONE:
        log(world, Event.POSTPONED, who, NOBODY, reason)
        tally(world, Tally.POSTPONED, who)
        tally_once(world, Tally.FIRST_POSTPONEMENTS, who)
        start_over(world, who, world.settings.pause)
        return

    tally(world, Tally.ATTEMPTS, who)
    tally_once(world, Tally.FIRST_ATTEMPTS, who)
    country = choose_destination(world, who)
    crossing = (
        year.crossing[country] if world.settings.opportunities else crossing_chance(year.border[country])
    )
    crosses = chance(world, who, Purpose.DECISION) <= crossing
    if crosses or world.settings.failures_pay:
        pay_for_moving(world, person.household, migration_cost(world, who))
    tell_neighbours(world, who, -1)
    person.attempts += 1
    person.failures += not crosses
    tell_neighbours(world, who, 1)
    if crosses:
        tally_once(world, Tally.FIRST_CROSSINGS, who)
        count_traits(world, Kept.DECIDED, who)
        months = int(12 * (world.now - world.start - person.began_planning))
        world.waits[world.year, min(max(months, 0), LONGEST_WAIT)] += 1
        depart(world, who, country, Detail.NONE)
    else:
        log(world, Event.ATTEMPT_FAILED, who, NOBODY, Detail.NONE)
        start_over(world, who, 0.0)


@kernel
def depart(world: World, who: PersonId, country: int, how: int) -> None:
    """Leave home, with the children unless a spouse stays.

    In the paper a migrant stays in the household, and so remits, until the whole marriage is abroad.
    With a purse, they join a spouse there or else live alone.
    """
    person = world.people[who]
    at_home, abroad, _ = count_spouses(world, who)
    family = Tally.LEFT_A_SPOUSE if at_home else Tally.JOINED_A_SPOUSE if abroad else Tally.LEFT_SINGLE
    if how != Detail.INITIAL and how != Detail.UNREGISTERED:
        tally(world, family, who)
    relocate_with_children(world, who, country, how, at_home == 0)

    if world.settings.purses:
        spouse, cell = spouse_in(world, who, country), world.households[person.household].cell
        home = new_household(world, cell) if spouse == NOBODY else int(world.people[spouse].household)
        move_with_children(world, who, home)
        gather_wives(world, who)
    else:
        head = head_of(world, who)
        if abroad and not at_home and count_spouses(world, head)[0] == 0:
            move_marriage(world, head, household_nearby(world, head))


@kernel
def relocate_with_children(world: World, who: PersonId, country: int, how: int, takes_children: bool) -> None:
    member = int(world.households[world.people[who].household].first_member) if takes_children else NOBODY
    while member != NOBODY:
        if is_dependant(world, member, who):
            relocate(world, member, country, who, how)
        member = int(world.nodes[member].next_member)
    relocate(world, who, country, NOBODY, how)


@kernel
def relocate(world: World, who: PersonId, country: int, parent: PersonId, how: int) -> None:
    """Move one person between home and a destination, and bring everyone's counts up to date."""
    person, leaves, was_away = world.people[who], country != HOME, int(is_away(world, who))
    if not leaves:
        log(world, Event.RETURN, who, parent, how)
        is_counted = how != Detail.UNREGISTERED
        if is_counted:
            count_traits(world, Kept.RETURNS, who)
        tally(world, Tally.RETURNS.value if is_counted else Tally.UNREGISTERED_RETURNS.value, who)
        count_abroad(world, Count.RETURNS.value if is_counted else Count.UNREGISTERED_RETURNS.value, who)
    stop_deciding(world, who)
    before_change(world, who)
    person.state[COUNTRY], person.arrived = country, world.now
    person.displaced = how == Detail.DISPLACED
    if leaves:
        _count_departure(world, who, parent, how)
        person.moves = min(person.moves + 1, 100)
        if world.settings.arrival_unemployed:
            person.state[EMPLOYMENT], person.since[EMPLOYMENT] = UNEMPLOYED, world.now
    resimulate(world, who, PLACE, HOST if leaves else HOME, Detail.MIGRANT if leaves else Detail.RETURNED)
    if person.age_group != CHILD:
        draw_wage(world, who)
    after_change(world, who)

    for slot in range(list_relatives(world, who)):
        world.people[world.relatives[slot]].relatives_abroad += int(leaves) - was_away
    for slot in range(spouse_count(world, who)):
        note_distance(world, who if person.state[SEX] == FEMALE else spouse_at(world, who, slot))
    world.watched[who] = leaves
    plan_return(world, who)
    plan_reunion(world, who)
    reschedule(world, who)
    if person.age_group == ADULT:
        start_deciding(world, who)


@kernel
def _count_departure(world: World, who: PersonId, parent: PersonId, how: int) -> None:
    log(world, Event.MIGRATION, who, parent, how)
    if how == Detail.UNREGISTERED:
        tally(world, Tally.UNREGISTERED_DEPARTURES, who)
        count_abroad(world, Count.UNREGISTERED_DEPARTURES, who)
    if how == Detail.INITIAL or how == Detail.UNREGISTERED:
        return
    tally(world, Tally.EMIGRATIONS, who)
    count_traits(world, Kept.DEPARTURES, who)
    count_abroad(world, Count.DEPARTURES, who)
    if parent != NOBODY:
        tally(world, Tally.TAKEN_ALONG, who)
    if how == Detail.REUNION:
        count_abroad(world, Count.REUNIONS, who)
    if how == Detail.DISPLACED:
        tally(world, Tally.DISPLACED, who)
        count_abroad(world, Count.DISPLACED, who)
    if world.people[who].moves:
        count_abroad(world, Count.REPEATS, who)


@kernel
def plan_return(world: World, who: PersonId) -> None:
    person = world.people[who]
    person.return_due = NEVER
    if is_emigrant(world, who):
        person.return_due = draw_date(world, who, PLACE, person.arrived, Purpose.RETURN)


@kernel
def plan_reunion(world: World, who: PersonId) -> None:
    person, rate = world.people[who], world.years[world.year].reunion_rate
    person.reunion_due = NEVER
    if is_emigrant(world, who) and world.settings.reunions and rate > 0:
        person.reunion_due = world.now + waiting_time(rate, chance(world, who, Purpose.REUNION))
