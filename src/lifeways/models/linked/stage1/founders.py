"""The initial population: from a pyramid and everyone's earlier life course, or from a census."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.compiled.jit import entry
from lifeways.lifecourse.generate import Generator, make_rules
from lifeways.lifecourse.hazards import compiled_once
from lifeways.lifecourse.space import StateSpace
from lifeways.lifecourse.streams import derive_all, person_keys, uniform_all
from lifeways.models.demography import draw_population, share_within
from lifeways.models.districts import WHOLE, District
from lifeways.models.interface import Tables
from lifeways.models.linked.config import Config
from lifeways.models.linked.stage1.national import burn_in_growth
from lifeways.models.linked.stage1.projection import HUSBAND_STATES
from lifeways.models.linked.stage1.schedules import SPACE, WORLD_SPACE
from lifeways.models.linked.stage1.traits import Trait, cohorts_of, space_with
from lifeways.models.linked.world.state import EMPLOYED, FEMALE, MALE, MARRIED, NOBODY, TOP_PARITY, VALUES

_PAST_VALUES = {name: VALUES[name] for name in ("sex", "children", "employment")} | {
    "marital": HUSBAND_STATES
}
_PAST_SPACE = StateSpace(_PAST_VALUES)
_WIVES = np.array([0, 1, 0, 0, 2, 3, 4], np.int8)  # by HUSBAND_STATES
_PAST, _ABROAD, _SURVIVAL, _CENSUS, _BIRTHDAY, _TRAIT = range(1 << 23, (1 << 23) + 6)  # purposes of draws
_LEEWAY = 1.5  # years between a child's birth and the one that the mother's own past calls for

Births = tuple[np.ndarray, np.ndarray]  # mothers and dates


def draw_founders(
    config: Config, given: Tables, seed: int, traits: Sequence[Trait] = (), district: District = WHOLE
) -> pd.DataFrame:
    """A population table for the sampler, with `mother`, `wives`, `living_children` and `children_born`."""
    count = max(district.share_of(round(config.persons / burn_in_growth(config, given))), 10)
    start = float(config.first_year)
    keys = person_keys(seed, np.arange(count))
    if "census" in given:
        people = _sample_census(given["census"], keys, start)
    else:
        people = draw_population(given["pyramid"].set_index(["sex", "age"])["persons"], keys, start)
    born, sex = people["born"].to_numpy(), SPACE.encode("sex", people["sex"])
    kept = _draw_traits(config, traits, keys, born, sex)
    space = space_with(traits, _PAST_VALUES)
    past = _earlier_lives(given["past_rates"], people[["born", "sex"]].assign(**kept), space, start, seed)

    if "census" in given:
        marital, wives = SPACE.encode("marital", people["marital"]), people["wives"].to_numpy(np.int8)
        mothers, dates = _spread_births(
            people["children"].to_numpy(int) * (sex == FEMALE), born, keys, config
        )
        alive = np.ones(len(dates), bool)
    else:
        states = _last_state(past, "marital", count)
        marital, wives = np.where(_WIVES[states] > 0, MARRIED, states), _WIVES[states] * (sex == MALE)
        births = past[past["variable"] == "children"]
        mothers, dates = births["id"].to_numpy(), births["time"].to_numpy()
        order = np.arange(len(mothers)) - np.searchsorted(mothers, mothers)
        mothers, dates, order = (
            rows[order < config.demography.most_births] for rows in (mothers, dates, order)
        )
        alive = uniform_all(keys[mothers], _SURVIVAL, order) < _survival(given["life_tables"], start - dates)

    abroad = _choose_migrants(config, keys, sex, start - born, district.rounding)
    mother = _give_children(
        config, born, (mothers[alive & ~abroad[mothers]], dates[alive & ~abroad[mothers]])
    )
    last_birth = born.copy()
    np.maximum.at(last_birth, mothers, dates)
    np.maximum.at(last_birth, mother[mother != NOBODY], born[mother != NOBODY])
    living = np.bincount(mothers[alive], minlength=count)
    employment = (
        _last_state(past, "employment", count) if config.estimation.employment else np.full(count, EMPLOYED)
    )
    codes = {"life": np.zeros(count, np.int8), "marital": marital, "children": np.minimum(living, TOP_PARITY)}
    codes |= {"employment": employment, "sex": sex, "place": abroad.astype(np.int8), "poor": codes["life"]}
    return pd.DataFrame(
        {
            "id": np.arange(count),
            "born": born,
            "mother": pd.arrays.IntegerArray(mother, mother == NOBODY),
            **{variable: SPACE.decode(variable, values) for variable, values in codes.items()},
            **kept,
            "children_since": last_birth,
            "wives": pd.array(wives, "Int8"),
            "living_children": pd.array(living, "Int8"),
            "children_born": pd.array(np.bincount(mothers, minlength=count), "Int8"),
        }
    )


def _draw_traits(
    config: Config, traits: Sequence[Trait], keys: np.ndarray, born: np.ndarray, sex: np.ndarray
) -> dict[str, pd.Categorical]:
    cohort, found = np.maximum(born.astype(int) - cohorts_of(config)[0], 0), {}
    for at, trait in enumerate(traits):
        below = trait.shares.cumsum(axis=-1)[cohort, sex, :-1]
        values = (uniform_all(keys, _TRAIT + at)[:, None] > below).sum(axis=1)
        found[trait.name] = WORLD_SPACE.decode(trait.name, values)
    return found


def _earlier_lives(
    rates: pd.DataFrame, people: pd.DataFrame, space: StateSpace, start: float, seed: int
) -> pd.DataFrame:
    """Transitions from birth to the start."""
    newborn = {
        name: _PAST_SPACE.decode(name, np.zeros(len(people), np.int8))
        for name in _PAST_SPACE.values
        if name != "sex"
    }
    table = people.assign(id=np.arange(len(people)), children_since=people["born"], **newborn)
    other_seed = int(derive_all(seed, _PAST)[0])
    rules = make_rules(space, end=start)
    return Generator(space, compiled_once(rates, space), rules, table, -np.inf, other_seed).tables()[1]


def _last_state(transitions: pd.DataFrame, variable: str, count: int) -> np.ndarray:
    rows = transitions[transitions["variable"] == variable]
    last = (rows["id"] != rows["id"].shift(-1)).to_numpy()
    states = np.zeros(count, np.int8)
    states[rows["id"][last]] = _PAST_SPACE.encode(variable, rows["to"][last])
    return states


def _survival(life_tables: pd.DataFrame, ages: np.ndarray) -> np.ndarray:
    """By the first year's life table at home, sexes together."""
    first = life_tables[
        (life_tables["place"] == "home") & (life_tables["period_from"] == life_tables["period_from"].min())
    ]
    rates = first.groupby("age_from")["rate"].mean()
    edges = np.append(rates.index, 200)
    return np.exp(-np.interp(ages, edges, np.append(0, np.cumsum(rates * np.diff(edges)))))


def _sample_census(census: pd.DataFrame, keys: np.ndarray, start: float) -> pd.DataFrame:
    """Rows in proportion to their weights, evenly spread. An age in whole years gets a birthday."""
    position = (np.argsort(np.argsort(keys)) + uniform_all(keys, _CENSUS)) / len(keys)
    rows = np.searchsorted(census["weight"].cumsum() / census["weight"].sum(), position)
    people = census.iloc[np.minimum(rows, len(census) - 1)].reset_index(drop=True)
    whole = ~people["exact"] & (people["age"] % 1 == 0)
    return people.assign(born=start - people["age"] - whole * uniform_all(keys, _BIRTHDAY))


def _spread_births(children: np.ndarray, born: np.ndarray, keys: np.ndarray, config: Config) -> Births:
    """A census has no dates, so a woman's children are spread evenly over her fertile years so far."""
    mothers = np.repeat(np.arange(len(born)), children)
    order = np.arange(len(mothers)) - np.searchsorted(mothers, mothers)
    first, last = born + config.ages.adult, np.minimum(born + config.ages.fertile_until, config.first_year)
    share = (order + uniform_all(keys[mothers], _SURVIVAL)) / children[mothers]
    return mothers, first[mothers] + share * (last - first)[mothers]


def too_many_abroad(config: Config, pyramid: pd.DataFrame) -> list[str]:
    """The problem that drawing the first migrants would meet, if any."""
    if config.sends_first_migrants:  # stage 2 sends as many as it can
        return []
    founders, persons = config.founders, pyramid["persons"]
    able = persons * share_within(pyramid["age"], *founders.ages_abroad) / persons.sum()
    wanted = {"m": founders.abroad * founders.men_abroad, "f": founders.abroad * (1 - founders.men_abroad)}
    return [
        f"founders.abroad: {wanted[sex]:.1%} of all persons are to be migrants of sex {sex}, but only "
        f"{share:.1%} have the ages. Lower the share, or widen founders.ages_abroad."
        for sex, share in able.groupby(pyramid["sex"]).sum().items()
        if wanted[sex] > share
    ]


def _choose_migrants(
    config: Config, keys: np.ndarray, sex: np.ndarray, age: np.ndarray, rounding: float = 0.0
) -> np.ndarray:
    founders, abroad = config.founders, np.zeros(len(keys), bool)
    total = 0 if config.sends_first_migrants else round(founders.abroad * len(keys) + rounding)
    men = round(founders.men_abroad * total + rounding)
    for own, wanted in ((MALE, men), (FEMALE, total - men)):
        able = np.flatnonzero(
            (sex == own) & (age >= founders.ages_abroad[0]) & (age < founders.ages_abroad[1])
        )
        if wanted > len(able):
            raise InputError(
                f"founders.abroad: {wanted} migrants of sex {VALUES['sex'][own]} are wanted, but only "
                f"{len(able)} persons have the ages. Lower the share, or widen founders.ages_abroad."
            )
        abroad[able[np.argsort(uniform_all(keys[able], _ABROAD))[:wanted]]] = True
    return abroad


def _give_children(config: Config, born: np.ndarray, places: Births) -> np.ndarray:
    """Each child's mother, or NOBODY. Children and the mothers' free places are paired in order of age."""
    children = np.flatnonzero(born + config.ages.adult > config.first_year)
    children = children[np.argsort(-born[children], kind="stable")]
    order = np.argsort(-places[1], kind="stable")
    mother, ages = np.full(len(born), NOBODY), config.ages
    limits = float(ages.adult), float(ages.fertile_until), config.estimation.birth_gap / 12
    _pair(children, places[0][order], places[1][order], born.copy(), mother, *limits)
    return mother


@entry
def _pair(
    children: np.ndarray,
    women: np.ndarray,
    dates: np.ndarray,
    born: np.ndarray,
    mother: np.ndarray,
    youngest: float,
    oldest: float,
    gap: float,
) -> None:
    next_birth, place = np.full(len(born), np.inf), 0
    for child in children:
        while place < len(dates) and dates[place] >= born[child] - _LEEWAY and mother[child] == NOBODY:
            woman, date = women[place], dates[place]
            place += 1
            possible = (
                youngest <= born[child] - born[woman] < oldest and born[child] + gap <= next_birth[woman]
            )
            if possible and date <= born[child] + _LEEWAY:
                mother[child], next_birth[woman] = woman, born[child]
