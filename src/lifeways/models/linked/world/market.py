"""The marriage market's index: who is searching, and who among them suits a chooser best.

The score depends only on the age gap and on two facts about each side, which make up a class. So
searchers are listed by sex, class and year of birth, and a search visits lists instead of persons.
"""

import math

import numpy as np

from lifeways.compiled.jit import kernel
from lifeways.models.linked.world.agenda import chance, pick, push, reschedule
from lifeways.models.linked.world.kin import are_kin
from lifeways.models.linked.world.state import (
    BETROTHED,
    FEMALE,
    MALE,
    MARITAL,
    NEVER_MARRIED,
    NOBODY,
    OUTSIDE,
    SEARCHING,
    SEX,
    Market,
    PersonId,
    Purpose,
    World,
)
from lifeways.models.linked.world.traits import likeness

MARRIED_BEFORE, HAS_CHILDREN = 1, 2
CLASSES, COHORTS = 4, 128
LISTING = np.dtype([("date", "f8"), ("born", "f8"), ("person", "i8")])
CHOICE = np.dtype([("score", "f8"), ("gap_from", "f8"), ("gap_to", "f8"), ("market_class", "i8")])
SPAN = np.dtype([("list", "i8"), ("first", "i8"), ("count", "i8"), ("choice", "i8"), ("weight", "f8")])
_SHOTS = 8  # random tries before all candidates of one score are looked at
_DRAWS = 32  # by odds, before the best candidate is taken


@kernel
def _list_of(sex: int, market_class: int, cohort: int) -> int:
    return (sex * CLASSES + market_class) * COHORTS + cohort % COHORTS


@kernel
def _listed_before(market: Market, which: int, date: float) -> int:
    """The slot of the first who is not due before a date."""
    low, high = int(market.starts[which]), int(market.starts[which] + market.lengths[which])
    if market.lists[which, high - 1].date < date:
        return high
    count = high - low
    while count > 1:  # without a branch, which could not be foreseen
        half = count >> 1
        low += half * (market.lists[which, low + half - 1].date < date)
        count -= half
    return low


@kernel
def _shift(market: Market, which: int, first: int, stop: int, by: int) -> None:
    entries = market.lists[which]
    for slot in range(first, stop) if by < 0 else range(stop - 1, first - 1, -1):
        entries[slot + by] = entries[slot]


@kernel
def enlist(world: World, who: PersonId) -> None:
    person, market = world.people[who], world.market
    has_children = person.children > 0 or world.tree[person.id].youngest_child != NOBODY
    person.market_class = (
        MARRIED_BEFORE * (person.state[MARITAL] != NEVER_MARRIED) + HAS_CHILDREN * has_children
    )
    person.market, person.refusals = SEARCHING, 0
    which = _list_of(person.state[SEX], person.market_class, math.floor(person.born))
    start, length = int(market.starts[which]), int(market.lengths[which])
    if length == market.lists.shape[1]:
        raise MemoryError
    if start > length or start + length == market.lists.shape[1]:
        _shift(market, which, start, start + length, -start)
        market.starts[which] = start = 0
    slot = start + length
    while slot > start and market.lists[which, slot - 1].date > person.wedding_date:
        market.lists[which, slot] = market.lists[which, slot - 1]
        slot -= 1
    listing = market.lists[which, slot]
    listing.date, listing.born, listing.person = person.wedding_date, person.born, who
    market.lengths[which] += 1
    market.searching[person.state[SEX]] += 1
    if not world.settings.choice_by_odds:
        push(market.turns, person.wedding_date, who)


@kernel
def withdraw(world: World, who: PersonId) -> None:
    """Leave the market. If that breaks an engagement, the other enters it again."""
    person, market = world.people[who], world.market
    if person.market == SEARCHING:
        which = _list_of(person.state[SEX], person.market_class, math.floor(person.born))
        slot = _listed_before(market, which, person.wedding_date)
        while market.lists[which, slot].person != who:
            slot += 1
        start, stop = int(market.starts[which]), int(market.starts[which] + market.lengths[which])
        if slot - start < stop - slot:
            _shift(market, which, start, slot, 1)
            market.starts[which] += 1
        else:
            _shift(market, which, slot + 1, stop, -1)
        market.lengths[which] -= 1
        market.searching[person.state[SEX]] -= 1
    elif person.market == BETROTHED:
        jilted = world.people[person.fiance]
        jilted.market, jilted.market_due = OUTSIDE, world.now
        reschedule(world, person.fiance)
    person.market, person.market_due = OUTSIDE, np.inf


@kernel
def _suits(world: World, who: PersonId, span: np.record, slot: int) -> bool:
    """Whether a listed person has the age gap of the span's choice, with a groom of age on the day."""
    person, listing = world.people[who], world.market.lists[span.list, span.first + slot]
    choice = world.market.choices[person.market_class, span.choice]
    if person.state[SEX] == FEMALE:
        gap, groom_born, date = person.born - listing.born, listing.born, person.wedding_date
    else:
        gap, groom_born, date = listing.born - person.born, person.born, listing.date
    return choice.gap_from <= gap < choice.gap_to and groom_born + world.settings.marriage_age <= date


@kernel
def _draw_from(world: World, who: PersonId, spans: int, total: int) -> PersonId:
    """One at random of those in the first `spans` of the scratch list who suit and are no kin."""
    market = world.market
    for _ in range(_SHOTS if total > _SHOTS else 0):
        slot, index = pick(world, who, Purpose.MARKET, total), 0
        while slot >= market.spans[index].count:
            slot -= market.spans[index].count
            index += 1
        span = market.spans[index]
        other = int(market.lists[span.list, span.first + slot].person)
        if _suits(world, who, span, slot) and not are_kin(world, who, other):
            return other
    chosen, seen = NOBODY, 0
    for index in range(spans):
        span = market.spans[index]
        for slot in range(span.count):
            other = int(market.lists[span.list, span.first + slot].person)
            if _suits(world, who, span, slot) and not are_kin(world, who, other):
                seen += 1
                if pick(world, who, Purpose.MARKET, seen) == 0:
                    chosen = other
    return chosen


@kernel
def best_candidate(world: World, who: PersonId) -> tuple[PersonId, float]:
    """The searcher with the highest score whose date is near the chooser's, ties broken at random."""
    person, market, reach = world.people[who], world.market, world.settings.market_lead
    sex, choices = 1 - person.state[SEX], market.choices[person.market_class]
    spans = total = 0
    for rank in range(len(choices) if market.searching[sex] else 0):
        choice = choices[rank]
        if sex == FEMALE:
            eldest, youngest = person.born + choice.gap_from, person.born + choice.gap_to
        else:
            eldest, youngest = person.born - choice.gap_to, person.born - choice.gap_from
        for cohort in range(math.floor(eldest), math.floor(youngest) + 1):
            which = _list_of(sex, choice.market_class, cohort)
            if market.lengths[which]:
                span = market.spans[spans]
                span.list, span.choice = which, rank
                span.first = _listed_before(market, which, person.wedding_date - reach)
                span.count = _listed_before(market, which, person.wedding_date + reach) - span.first
                spans, total = spans + int(span.count > 0), total + span.count
        if total and (rank + 1 == len(choices) or choices[rank + 1].score < choice.score):
            other = _draw_from(world, who, spans, total)
            if other != NOBODY:
                return other, choice.score
            spans = total = 0
    return NOBODY, 0.0


@kernel
def draw_groom(world: World, bride: PersonId) -> PersonId:
    """One of the men whose date is near hers, each with a chance in proportion to the logit's odds."""
    person, market, reach = world.people[bride], world.market, world.settings.market_lead
    edges, odds = world.settings.gap_edges, market.odds[person.market_class]
    spans, total = 0, 0.0
    for market_class in range(CLASSES):
        for cohort in range(math.floor(person.born - edges[-1]), math.floor(person.born - edges[0]) + 1):
            which = _list_of(MALE, market_class, cohort)
            if market.lengths[which]:
                span, widest = market.spans[spans], math.floor(person.born - cohort) + COHORTS
                span.list, span.choice = which, market_class
                span.first = _listed_before(market, which, person.wedding_date - reach)
                span.count = _listed_before(market, which, person.wedding_date + reach) - span.first
                # A cohort straddles two gaps. It is drawn by the better, and thinned below.
                span.weight = max(odds[market_class, widest], odds[market_class, widest - 1])
                spans, total = spans + int(span.count > 0), total + span.count * span.weight
    for _ in range(_DRAWS if total > 0 else 0):
        rest, index = total * chance(world, bride, Purpose.MARKET), 0
        while index < spans - 1 and rest > market.spans[index].count * market.spans[index].weight:
            rest -= market.spans[index].count * market.spans[index].weight
            index += 1
        span = market.spans[index]
        man = market.lists[span.list, span.first + pick(world, bride, Purpose.MARKET, span.count)]
        own = odds[span.choice, math.floor(person.born - man.born) + COHORTS]
        kept = chance(world, bride, Purpose.MARKET) * span.weight <= own * likeness(world, bride, man.person)
        if (
            kept
            and man.born + world.settings.marriage_age <= world.now
            and not are_kin(world, bride, man.person)
        ):
            return int(man.person)
    return best_candidate(world, bride)[0]
