"""What the engine does with traits. Without any, each of these loops is empty."""

import numpy as np

from lifeways.compiled.jit import kernel
from lifeways.lifecourse.lives import passed_on
from lifeways.lifecourse.streams import uniform
from lifeways.models.linked.world.state import NOBODY, PLACE, SEX, PersonId, World

_TRAIT = 1 << 27  # a purpose of random draws


@kernel
def _cohort(world: World, who: PersonId) -> int:
    return max(int(world.people[who].born) - world.newborns.first_cohort, 0)


@kernel
def give_trait(world: World, who: PersonId, trait: int, value: int) -> None:
    person = world.people[who]
    person.state[world.traits.variables[trait]] = value
    world.aligned[who] = (trait > 0 and world.aligned[who]) or value == world.traits.last_values[trait]
    if world.settings.histories:
        world.biographies[person.id].traits[trait] = value


@kernel
def take_traits(world: World, who: PersonId, mother: PersonId) -> None:
    """Those of the life course. Without one they follow the mother's, or else the cohort's shares."""
    person = world.people[who]
    for trait in range(len(world.traits.variables)):
        if person.course != NOBODY:
            value = int(world.course_traits[person.course, trait])
        elif mother != NOBODY:
            value = passed_on(
                world.newborns, trait, world.people[mother].state, person.state, person.born, person.key
            )
        else:
            value, draw = 0, uniform(person.key, _TRAIT, trait)
            for below in world.traits.shares[trait, _cohort(world, who), person.state[SEX]]:
                value += int(draw > below)
        give_trait(world, who, trait, value)


@kernel
def share_traits(world: World, who: PersonId, model: PersonId) -> None:
    for trait in range(len(world.traits.variables)):
        give_trait(world, who, trait, world.people[model].state[world.traits.variables[trait]])


@kernel
def shown(world: World, who: PersonId, trait: int) -> int:
    """The value so far: a future graduate of 14 has reached the medium level."""
    person = world.people[who]
    value = int(person.state[world.traits.variables[trait]])
    while value > 0 and world.now - person.born < world.traits.reached_at[trait, value]:
        value -= 1
    return value


@kernel
def likeness(world: World, one: PersonId, other: PersonId) -> float:
    """The factor on the odds of a match, which is 1 for equals."""
    factor = 1.0
    for trait, variable in enumerate(world.traits.variables):
        steps = abs(world.people[one].state[variable] - world.people[other].state[variable])
        factor *= world.traits.likeness[trait, steps]
    return factor


@kernel
def pay_factor(world: World, who: PersonId) -> tuple[float, float]:
    """On a wage; and the variance of its logarithm among the person's cohort."""
    person, factor, variance = world.people[who], 1.0, 0.0
    for trait, variable in enumerate(world.traits.variables):
        cohort, place = _cohort(world, who), person.state[PLACE]
        factor *= world.traits.pay[trait, cohort, place, person.state[variable]]
        variance += world.traits.pay_variance[trait, cohort, place]
    return factor, variance


@kernel
def _product(world: World, who: PersonId, by_value: np.ndarray) -> float:
    factor = 1.0
    for trait, variable in enumerate(world.traits.variables):
        factor *= by_value[trait, world.people[who].state[variable]]
    return factor


@kernel
def keenness(world: World, who: PersonId) -> float:
    """The factor on the step to planning, and on opportunities."""
    return _product(world, who, world.traits.keenness)


@kernel
def alignment(world: World, who: PersonId) -> float:
    """The factor on those two, and on the step to intention."""
    return _product(world, who, world.traits.alignment)
