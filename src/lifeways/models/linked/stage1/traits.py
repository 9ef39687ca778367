"""Traits: what a person is given at birth and keeps, and what it does to the rest of a life.

Education is the first. docs/extending.md adds a second.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np
import pandas as pd

from lifeways.lifecourse.space import StateSpace
from lifeways.models.linked.config import Config
from lifeways.models.linked.stage1.schedules import AGES, WARM_UP
from lifeways.models.linked.world.state import FEMALE, FILED_VALUES, VALUES

_DELAY_ENDS = 32  # the age by which a trait's effect on first marriage has faded
_MOTHERS_AGE = 27
GROWN = 25  # the age from which persons count in a share abroad


@dataclass(frozen=True)
class Trait:
    """The effects are relative factors, by value. National rates and mean incomes are kept."""

    name: str  # a key of VALUES, whose values are taken to be in order
    usual: np.ndarray  # [cohort, sex, value]: shares at birth. Rates and pay are aligned on these
    shares: np.ndarray  # the same after the config's changes
    reached_at: np.ndarray  # the age from which a value shows. Until then the one before it does
    marrying: np.ndarray
    bearing: np.ndarray
    pay: np.ndarray
    leaving: np.ndarray
    homogamy: float  # the fall in the log odds of a match for each step between two values
    inheritance: float  # the odds ratio of neighbouring values, between mother and child


def cohorts_of(config: Config) -> np.ndarray:
    """The years of birth that a trait's shares go by."""
    return np.arange(config.first_year - WARM_UP - AGES, config.end + 1)


def shares_abroad(leaving: np.ndarray, mix: np.ndarray, gone: float) -> np.ndarray:
    """By value, when the share `gone` of a population with this `mix` has left, at relative rates `leaving`.

    Axes of `leaving` before its last are kept.
    """
    level = np.zeros((*leaving.shape[:-1], 1))
    for _ in range(100):  # Newton's steps, which rise to the root
        stayed = np.exp(-level * leaving)
        lacking = gone - (1 - stayed) @ mix
        if lacking.max() < 1e-9 * gone + 1e-14:
            break
        level += (lacking / (stayed * leaving @ mix))[..., None]
    return 1 - stayed


def space_with(traits: Sequence[Trait], values: dict[str, tuple[str, ...]] = FILED_VALUES) -> StateSpace:
    return StateSpace(values | {trait.name: VALUES[trait.name] for trait in traits})


@dataclass(frozen=True)
class Kinds:
    """All combinations of the traits' values, which are independent. Without traits there is one kind."""

    labels: list[dict[str, str]]
    shares: np.ndarray  # [year, sex, age, kind]
    marrying: np.ndarray  # [age, kind]
    bearing: np.ndarray


def kinds_of(config: Config, traits: list[Trait], years: np.ndarray) -> Kinds:
    def crossed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return (first[..., :, None] * second[..., None, :]).reshape(*second.shape[:-1], -1)

    cohorts, ages = cohorts_of(config), np.arange(AGES)
    shares = reduce(crossed, (trait.usual for trait in traits), np.ones((len(cohorts), 2, 1)))
    marrying, bearing = (
        reduce(crossed, (getattr(trait, name) for trait in traits), np.ones(1))
        for name in ("marrying", "bearing")
    )
    fading = np.clip((_DELAY_ENDS - ages) / (_DELAY_ENDS - config.ages.adult), 0, 1)
    values = product(*(VALUES[trait.name] for trait in traits))
    return Kinds(
        [{trait.name: value for trait, value in zip(traits, own, strict=True)} for own in values],
        shares[years[:, None] - ages - cohorts[0]].swapaxes(1, 2),
        marrying ** fading[:, None],
        bearing,
    )


def mothers_table(kinds: Kinds, years: np.ndarray, births: np.ndarray) -> pd.DataFrame:
    """`year`, a column for each trait, and the `share` of the year's births, from `births[year, kind]`."""
    rows = pd.DataFrame(kinds.labels * len(years)).assign(year=np.repeat(years, len(kinds.labels)))
    return rows.assign(share=((births + 1e-12) / (births + 1e-12).sum(axis=1, keepdims=True)).ravel())


def passing_on(config: Config, trait: Trait, mothers: pd.DataFrame) -> np.ndarray:
    """[cohort, sex, mother's value, value]: chances that follow the mother and meet the cohort's shares."""
    cohorts, values = cohorts_of(config), list(VALUES[trait.name])
    mix = mothers.pivot_table("share", "year", trait.name, "sum")[values].reindex(cohorts, method="nearest")
    theirs = np.maximum(np.arange(len(cohorts)) - _MOTHERS_AGE, 0)
    weights = mix.to_numpy() * (trait.shares / np.maximum(trait.usual, 1e-12))[theirs, FEMALE] + 1e-12
    weights = (weights / weights.sum(axis=1, keepdims=True))[:, None, :, None]
    steps = np.arange(len(values))
    chances = np.tile(trait.inheritance ** np.outer(steps, steps), (len(cohorts), 2, 1, 1))
    for _ in range(200):  # iterative proportional fitting
        chances = (
            chances * trait.shares[:, :, None] / np.maximum((weights * chances).sum(2, keepdims=True), 1e-300)
        )
        chances /= chances.sum(axis=-1, keepdims=True)
    return chances
