"""Creating agents from clusters, and the yearly rules a to e of the paper's section 3.3.3."""

from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from lifeways.lifecourse.streams import uniform_all
from lifeways.models.gravity.config import Behaviour

OLDEST, WORKING_AGE, LARGEST_HOUSEHOLD, LEAST_INCOME = 95, 16, 15, 2.0
FEWEST_CONTACTS, MOST_CONTACTS = 2, 20
_GOLDEN_RATIO = (5**0.5 - 1) / 2
TRAITS = ("age", "education", "income", "household", "working")

AGENT = np.dtype(
    [
        ("key", "u8"),
        ("cluster", "i8"),
        ("male", "?"),
        ("alive", "?"),
        ("abroad", "?"),
        *[(trait, "f8") for trait in TRAITS],
        ("contacts", "i8"),  # the number wanted; a small community may not have so many
        ("network_mass", "f8"),
        ("mass_change", "f8"),
        ("distance", "f8"),
        ("score", "f8"),
    ]
)

Draw = IntEnum("Draw", "CLUSTER SEX AGE EDUCATION INCOME HOUSEHOLD WORKING CONTACTS NEW_AGENTS")


def standard_normal(keys: Any, purpose: int, year: int) -> np.ndarray:
    return ndtri(np.minimum(uniform_all(keys, purpose, year), 1 - 2.0**-53))


def whole_between(keys: np.ndarray, purpose: int, year: int, low: Any, high: Any) -> np.ndarray:
    """The paper's U(low, high): a whole number, both ends included."""
    return low + np.ceil(uniform_all(keys, purpose, year) * (high - low + 1)) - 1


def create_agents(keys: np.ndarray, clusters: pd.DataFrame, year: int, behaviour: Behaviour) -> np.ndarray:
    """Agents in their country of origin, each drawn from one of its clusters."""
    shares = np.cumsum(clusters["share"].to_numpy())
    # Steps of the golden ratio fill the clusters in all but fixed numbers, however many agents follow.
    places = (uniform_all(keys[:1], Draw.CLUSTER, year) + _GOLDEN_RATIO * np.arange(len(keys))) % 1
    chosen = np.searchsorted(shares / shares[-1], places, side="right")
    cluster = {name: values.to_numpy()[chosen] for name, values in clusters.items()}
    age = np.clip(
        np.rint(cluster["age"] + cluster["age_sd"] * standard_normal(keys, Draw.AGE, year)), 1, OLDEST
    )
    income = cluster["income"] + cluster["income_sd"] * standard_normal(keys, Draw.INCOME, year)
    household = whole_between(keys, Draw.HOUSEHOLD, year, cluster["household_min"], cluster["household_max"])
    outside = whole_between(keys, Draw.CONTACTS, year, 1, behaviour.outside_contacts)
    highest = _highest_education(age, behaviour)

    agents = np.zeros(len(keys), AGENT)
    agents["key"], agents["cluster"], agents["alive"] = keys, cluster["cluster"], True
    agents["male"] = uniform_all(keys, Draw.SEX) <= 0.5
    agents["age"], agents["household"] = age, household
    agents["income"] = np.maximum(income, LEAST_INCOME)
    agents["education"] = whole_between(keys, Draw.EDUCATION, year, np.minimum(2, highest), highest)
    agents["working"] = _works(agents, cluster["working"], year)
    agents["contacts"] = np.clip(household + outside, FEWEST_CONTACTS, MOST_CONTACTS)
    agents["network_mass"] = np.nan
    return agents


def grow_older(agents: np.ndarray, year: int, working_share: float, behaviour: Behaviour) -> None:
    """Rules a to e: age and death, education, income, work and household size."""
    keys, education, household = agents["key"], agents["education"], agents["household"]
    agents["alive"] &= agents["age"] < OLDEST
    agents["age"] += 1
    next_level = np.clip(_highest_education(agents["age"], behaviour), education, education + 1)
    agents["education"] = whole_between(keys, Draw.EDUCATION, year, education, next_level)
    change = behaviour.income_change * (2 * uniform_all(keys, Draw.INCOME, year) - 1)
    agents["income"] = np.maximum(agents["income"] * (1 + change), LEAST_INCOME)
    agents["working"] = _works(agents, working_share, year)
    fewest, most = np.maximum(household - 1, 1), np.minimum(household + 1, LARGEST_HOUSEHOLD)
    agents["household"] = whole_between(keys, Draw.HOUSEHOLD, year, fewest, most)


def resize_networks(agents: np.ndarray) -> None:
    """Rule f: one contact more if the network's mass rose last year, and one fewer if it fell."""
    step = np.sign(np.nan_to_num(agents["mass_change"]))
    agents["contacts"] = np.clip(agents["contacts"] + step, FEWEST_CONTACTS, MOST_CONTACTS)


def _highest_education(age: np.ndarray, behaviour: Behaviour) -> np.ndarray:
    return np.minimum(1 + (age >= 15).astype(int) + (age >= 19), behaviour.highest_education)


def _works(agents: np.ndarray, chance: Any, year: int) -> np.ndarray:
    return (agents["age"] >= WORKING_AGE) & (uniform_all(agents["key"], Draw.WORKING, year) <= chance)
