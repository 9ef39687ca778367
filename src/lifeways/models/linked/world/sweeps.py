"""Visiting many persons in turn. They are listed first, so that their records can be fetched ahead."""

import numpy as np

from lifeways.compiled.jit import kernel
from lifeways.compiled.prefetch import prefetch
from lifeways.models.linked.migration.beliefs import KIND_BITS, tie_slots
from lifeways.models.linked.world.lookahead import fetch_person, fetch_surroundings
from lifeways.models.linked.world.state import HOST, PLACE, PersonId, Stage, World


@kernel
def list_marked(world: World, marks: np.ndarray, everyone: bool) -> int:
    """List the rows with a mark, or all, and return how many they are."""
    listed, count = world.listed, 0
    for who in range(world.people_used):
        listed[count] = who
        count += marks[who] | everyone
    return count


@kernel
def listed_person(world: World, slot: int) -> PersonId:
    fetch_person(world, world.listed[slot + 8])
    return int(world.listed[slot])


@kernel
def listed_mover(world: World, slot: int) -> PersonId:
    """For work that passes over those at home who have no intention to leave."""
    prefetch(world.people, world.listed[slot + 16], 1)
    soon = world.people[world.listed[slot + 6]]
    matters = (soon.stage >= Stage.INTENTION) | (soon.state[PLACE] == HOST)
    fetch_person(world, world.listed[slot + 6] * matters)
    return int(world.listed[slot])


@kernel
def listed_with_contacts(world: World, slot: int, kinds: int) -> PersonId:
    """For work that reads the household, the spouses, and those with ties of these kinds."""
    fetch_surroundings(world, world.listed[slot + 4])
    for tie in tie_slots(world, world.listed[slot + 2]):
        if world.ties[tie] & kinds:
            prefetch(world.people, world.ties[tie] >> KIND_BITS, 1)
    return listed_person(world, slot)


@kernel
def listed_remitter(world: World, slot: int) -> PersonId:
    people, tree = world.people, world.tree
    fetch_person(world, world.listed[slot + 16])
    prefetch(world.households, people[world.listed[slot + 12]].household, 2)
    prefetch(tree, max(people[world.listed[slot + 12]].recipient, 0), 1)
    prefetch(people, tree[max(people[world.listed[slot + 8]].recipient, 0)].row, 1)
    recipient = tree[max(people[world.listed[slot + 4]].recipient, 0)].row
    prefetch(world.households, people[max(recipient, 0)].household, 2)
    return int(world.listed[slot])


@kernel
def list_members(world: World, households: int) -> int:
    """List the members of the first of `world.shaken`, and return how many they are."""
    shaken, nodes, count = world.shaken, world.nodes, 0
    for slot in range(households):
        prefetch(world.households, shaken[slot + 12], 2)
        # Members who joined one after the other are not near in memory, so the chain is fetched link by link.
        for ahead in range(8):
            member = world.households[shaken[slot + 8 - ahead]].first_member
            for _ in range(ahead):
                member = nodes[max(member, 0)].next_member
            prefetch(nodes, member, 1)
        member = world.households[shaken[slot]].first_member
        while member >= 0:
            world.listed[count], member, count = member, nodes[member].next_member, count + 1
    return count
