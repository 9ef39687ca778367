"""The stages under the full rules: many wish to leave, most give up for now, a few meet an opportunity."""

from lifeways.compiled.jit import kernel
from lifeways.models.linked.family.dwelling import spouse_in
from lifeways.models.linked.migration import equations
from lifeways.models.linked.migration.beliefs import KIND_BITS, NEIGHBOUR, tie_slots
from lifeways.models.linked.migration.decision import (
    count_movers,
    count_spouses,
    enter_stage,
    evaluate,
    give_up_for_now,
    leave_for_good,
    obstacle,
)
from lifeways.models.linked.output.record import Detail
from lifeways.models.linked.sections import TEENS
from lifeways.models.linked.world.agenda import chance, next_birthday
from lifeways.models.linked.world.state import (
    COUNTRY,
    EDUCATION,
    FEMALE,
    GRADUATE,
    GRADUATES_AGE,
    HOST,
    NOBODY,
    SEX,
    PersonId,
    Purpose,
    Stage,
    World,
)
from lifeways.models.linked.world.traits import alignment, keenness


@kernel
def appeal(world: World, who: PersonId, country: int) -> float:
    """The factor on a destination's level: incomes, contacts, age and traits. A spouse abroad settles it."""
    person, settings = world.people[who], world.settings
    at_home, abroad, _ = count_spouses(world, who)
    if abroad and spouse_in(world, who, country) == NOBODY:
        return 0.0
    if settings.temporary[country] and (abroad or count_movers(world, who) > 1):
        return 0.0
    is_graduate = person.state[EDUCATION] == GRADUATE and world.now - person.born >= GRADUATES_AGE
    if world.years[world.year].graduates_only[country] and not is_graduate:
        return 0.0
    contacts = 0
    if person.living_abroad:
        for slot in tie_slots(world, who):
            tie = world.ties[slot]
            if tie & NEIGHBOUR and world.nodes[tie >> KIND_BITS].noted:
                contacts += int(world.people[tie >> KIND_BITS].state[COUNTRY] == country)
    factor = settings.wives_factor if at_home and person.state[SEX] == FEMALE else 1.0
    if world.now - person.born < TEENS[1]:
        factor *= world.teenage_factor
    return (
        factor
        * keenness(world, who)
        * alignment(world, who)
        * world.years[world.year].pull[country]
        * (1 + settings.contact_effect * contacts / (contacts + 1))
    )


@kernel
def _opportunities(world: World, who: PersonId, country: int) -> float:
    return world.levels[country, world.people[who].state[SEX]].opportunities * appeal(world, who, country)


@kernel
def _all_opportunities(world: World, who: PersonId) -> float:
    total = 0.0
    for country in range(HOST, HOST + world.settings.destinations):
        total += _opportunities(world, who, country)
    return total


@kernel
def choose_destination(world: World, who: PersonId) -> int:
    """In proportion to the rates of opportunities."""
    if world.settings.destinations == 1:
        return HOST
    rest, last = _all_opportunities(world, who) * chance(world, who, Purpose.DECISION), HOST
    for country in range(HOST, HOST + world.settings.destinations):
        rate = _opportunities(world, who, country)
        if rate > 0 and rest > 0:
            rest, last = rest - rate, country
    return last


@kernel
def _forward_rate(world: World, who: PersonId) -> float:
    person, year = world.people[who], world.years[world.year]
    if person.stage == Stage.NO_INTENTION:
        return year.first_rate * person.eagerness * alignment(world, who)
    if person.stage == Stage.PREPARATION:
        return _all_opportunities(world, who)
    baseline = year.later_rate
    if person.stage == Stage.INTENTION:
        baseline = world.settings.planning_rate * keenness(world, who) * alignment(world, who)
    return baseline * person.eagerness * world.hurry[person.state[SEX]]


@kernel
def _is_of_age(world: World, who: PersonId, time: float) -> bool:
    """A draw with the readiness of the person's age then as its chance."""
    readiness = world.settings.readiness[int(time - world.people[who].born)]
    return chance(world, who, Purpose.DECISION) <= readiness


@kernel
def draw_wait(world: World, who: PersonId) -> None:
    """Until the person either gets a chance to go on or gives up."""
    person = world.people[who]
    rate = _forward_rate(world, who) + world.settings.lapse_rates[person.stage]
    rate = min(max(rate, equations.SLOWEST), equations.FASTEST)
    last = next_birthday(world, who)  # of retirement
    person.decision_due = world.now + equations.waiting_time(rate, chance(world, who, Purpose.DECISION))
    # The first step has no rival, so it is thinned by age here, which spares the queue.
    while person.stage == Stage.NO_INTENTION and person.decision_due < last:
        if _is_of_age(world, who, person.decision_due):
            break
        person.decision_due += equations.waiting_time(rate, chance(world, who, Purpose.DECISION))


@kernel
def _is_ready(world: World, who: PersonId) -> bool:
    """Age thins the step to planning, and the step to preparation needs the means."""
    stage = world.people[who].stage
    if stage == Stage.PLANNING:
        return obstacle(world, who) == Detail.NONE
    return stage != Stage.INTENTION or _is_of_age(world, who, world.now)


@kernel
def weigh(world: World, who: PersonId) -> bool:
    """`decide` under the full rules: when a wait is over, or after a family event. True to attempt now."""
    person, settings = world.people[who], world.settings
    steps = lapses = False
    if not person.rethinking:
        lapse = settings.lapse_rates[person.stage]
        lapses = chance(world, who, Purpose.DECISION) * (_forward_rate(world, who) + lapse) <= lapse
        steps = not lapses and _is_ready(world, who)
    if steps or person.rethinking:
        intention = evaluate(world, who)
        person.rethinking, person.eagerness = False, equations.eagerness(world.years[world.year], intention)
        hesitates = steps and settings.logistic_draw > 0
        lapses = intention < 0 or (
            hesitates and chance(world, who, Purpose.DECISION) > equations.logistic(intention)
        )
        if intention < 0 and settings.dropouts_leave_for_good:
            leave_for_good(world, who)
            return False

    if lapses:
        give_up_for_now(world, who)
    elif steps and person.stage == Stage.PREPARATION:
        return True
    elif steps:
        enter_stage(world, who, person.stage + 1)
        world.watched[who] |= person.stage == Stage.PREPARATION
    draw_wait(world, who)
    return False
