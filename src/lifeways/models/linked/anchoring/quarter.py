"""The engine's side of steering: what it measures at the start of a quarter, and what it then does."""

from lifeways.compiled.jit import entry, kernel
from lifeways.lifecourse.streams import Key, below, derive, uniform
from lifeways.models.linked.family.care import care_for_dependants
from lifeways.models.linked.migration.beliefs import OFFSPRING, is_emigrant, tell_neighbours
from lifeways.models.linked.migration.decision import (
    count_movers,
    leaves_a_child_alone,
    obstacle,
    start_deciding,
)
from lifeways.models.linked.migration.displacement import displace, goes_back
from lifeways.models.linked.migration.elsewhere import move_elsewhere
from lifeways.models.linked.migration.moving import depart, plan_reunion
from lifeways.models.linked.migration.opportunity import appeal, draw_wait
from lifeways.models.linked.migration.returning import go_home
from lifeways.models.linked.migration.reunion import spouse_to_send_for
from lifeways.models.linked.output.record import OLDEST, Detail
from lifeways.models.linked.world.agenda import reschedule
from lifeways.models.linked.world.courses import rate_now
from lifeways.models.linked.world.state import (
    ADULT,
    CHILD,
    COUNTRY,
    HOST,
    KEENNESS,
    LIFE,
    NOBODY,
    PLACE,
    SEX,
    PersonId,
    Purpose,
    Stage,
    World,
)
from lifeways.models.linked.world.sweeps import list_marked, listed_mover, listed_person, listed_with_contacts
from lifeways.models.linked.world.traits import keenness

_FIRST, _OF_AGE, _BY_TRAITS = (1 << 26) - 1, (1 << 26) - 2, (1 << 26) - 3  # purposes
_TRIES = 20  # for each person, in the search for those who leave outside the stages


@entry
def survey_prospects(world: World) -> None:
    """Fill `world.prospects`, which must be zero. Rates are a year's, and offers those at level 1."""
    year = world.years[world.year]
    for slot in range(list_marked(world, world.watched, False)):
        who = listed_with_contacts(world, slot, OFFSPRING)
        person = world.people[who]
        if person.household != NOBODY and is_emigrant(world, who):
            _survey_emigrant(world, who)
        elif person.household != NOBODY and person.stage == Stage.PREPARATION:
            movers = count_movers(world, who) * int(obstacle(world, who) == Detail.NONE)
            for country in range(HOST, HOST + world.settings.destinations):
                prospect, offers = world.prospects[country, person.state[SEX]], appeal(world, who, country)
                prospect.prepared += 1
                prospect.offers += offers
                prospect.arrivals += offers * year.crossing[country] * movers
        else:
            world.watched[who] = False


@kernel
def _returning(world: World, who: PersonId) -> float:
    """The factor of age, which weighs those who are sent home as it does the usual returns."""
    return world.settings.returning_by_age[min(int(world.now - world.people[who].born), OLDEST)]


@kernel
def _survey_emigrant(world: World, who: PersonId) -> None:
    person = world.people[who]
    country = person.state[COUNTRY]
    prospect = world.prospects[country, person.state[SEX]]
    prospect.emigrants += 1
    prospect.adults += _returning(world, who) * (person.age_group != CHILD)
    prospect.displaced += person.displaced
    prospect.deaths += rate_now(world, who, LIFE, person.born)
    prospect.returns += rate_now(world, who, PLACE, person.arrived)
    spouse = spouse_to_send_for(world, who) if world.settings.reunions else NOBODY
    if spouse != NOBODY:
        rate = world.years[world.year].reunion_rate
        world.prospects[country, world.people[spouse].state[SEX]].followers += rate
        for sex in range(2):
            world.prospects[country, sex].followers += rate * (count_movers(world, spouse) - 1) / 2


@entry
def begin_quarter(world: World, starts_deciding: bool) -> None:
    """Act on what was set for the quarter. Waits have no memory, so they can be drawn anew."""
    _send_outside_the_stages(world, Detail.INITIAL)
    _send_outside_the_stages(world, Detail.UNREGISTERED)
    displace(world)
    if world.elsewhere != 0:
        move_elsewhere(world)
        care_for_dependants(world)
    if world.month % 12 == 0 and world.settings.opportunities:
        _redraw_the_aligned(world)
    for slot in range(list_marked(world, world.watched, world.hurry_changed > 0 or starts_deciding)):
        who = listed_mover(world, slot)
        person = world.people[who]
        if person.household == NOBODY:
            continue
        on_the_way = Stage.INTENTION <= person.stage <= Stage.PREPARATION
        if person.age_group != CHILD and is_emigrant(world, who):
            _review_stay(world, who)
        elif starts_deciding and person.age_group == ADULT:
            start_deciding(world, who)
        elif world.settings.opportunities and on_the_way and not person.rethinking:
            draw_wait(world, who)
            reschedule(world, who)


@kernel
def _redraw_the_aligned(world: World) -> None:
    """Their factor is new each year. Those who are prepared are drawn anew each quarter anyway."""
    for slot in range(list_marked(world, world.aligned, False)):
        who = listed_person(world, slot)
        person = world.people[who]
        is_waiting = Stage.NO_INTENTION <= person.stage <= Stage.INTENTION
        if is_waiting and person.household != NOBODY and not person.rethinking:
            draw_wait(world, who)
            reschedule(world, who)


@kernel
def _review_stay(world: World, who: PersonId) -> None:
    person = world.people[who]
    level = world.levels[person.state[COUNTRY], person.state[SEX]]
    share, is_back = level.sent_home + level.struck_off, goes_back(world, who)
    draw = (
        uniform(person.key, Purpose.RETURN.value, world.month) / _returning(world, who) if share > 0 else 1.0
    )
    if is_back or (share > 0 and draw <= share):
        is_counted = is_back or draw <= level.sent_home
        go_home(world, who, is_back, Detail.NONE.value if is_counted else Detail.UNREGISTERED.value)
        care_for_dependants(world)
    elif world.years[world.year].reunion_rate != world.years[max(world.month - 3, 0) // 12].reunion_rate:
        plan_reunion(world, who)
        reschedule(world, who)


@kernel
def _is_picked(world: World, who: PersonId, key: Key, draws: int) -> bool:
    """By traits, as those who leave through the stages are."""
    return uniform(key, _BY_TRAITS, draws) <= (keenness(world, who) / world.traits.keenest) ** (1 / KEENNESS)


@kernel
def _send_outside_the_stages(world: World, how: int) -> None:
    """The first migrants, or unregistered ones. Adults drawn at random leave, free of cost."""
    is_first, ages, draws = how == Detail.INITIAL, world.settings.ages_abroad, 0
    key = world.people[0].key if is_first else derive(world.people[0].key, world.month)
    for country in range(HOST, HOST + world.settings.destinations):
        for sex in range(2):
            level, last = (
                world.levels[country, sex],
                draws + int(_TRIES * world.traits.keenest ** (1 / KEENNESS)) * world.people_used,
            )
            lacking = level.first_migrants if is_first else level.unregistered
            while lacking > 0 and draws < last:
                who = below(key, _FIRST, draws, world.people_used)
                person, draws = world.people[who], draws + 1
                if person.household == NOBODY or person.state[PLACE] == HOST or person.state[SEX] != sex:
                    continue
                if is_first:
                    is_of_age = ages[0] <= world.now - person.born < ages[1]
                else:
                    readiness = world.settings.readiness[int(min(world.now - person.born, 100))]
                    is_of_age = uniform(key, _OF_AGE, draws) <= readiness
                    is_of_age &= person.age_group == ADULT and not person.born_abroad
                is_free = count_movers(world, who) == 1 and not leaves_a_child_alone(world, who)
                if (
                    is_of_age
                    and is_free
                    and _is_picked(world, who, key, draws)
                    and appeal(world, who, country) > 0
                ):
                    tell_neighbours(world, who, -1)
                    person.attempts += 1
                    tell_neighbours(world, who, 1)
                    depart(world, who, country, how)
                    care_for_dependants(world)
                    lacking -= 1
            if is_first:
                level.first_migrants = 0
            else:
                level.unregistered = 0
