"""The agents of one origin, at home and in the host country. Origins do not interact."""

import numpy as np
import pandas as pd

from lifeways.lifecourse.streams import derive_all
from lifeways.models.gravity import forces
from lifeways.models.gravity.agents import (
    MOST_CONTACTS,
    TRAITS,
    Draw,
    create_agents,
    grow_older,
    resize_networks,
    standard_normal,
)
from lifeways.models.gravity.config import Behaviour
from lifeways.models.gravity.ties import NOBODY, mend_ties, survey_contacts


class Community:
    """An agent is its row of `agents` and `ties`. The dead keep their rows."""

    def __init__(
        self, key: np.ndarray, size: int, clusters: pd.DataFrame, year: int, behaviour: Behaviour
    ) -> None:
        self.key, self.clusters, self.behaviour = key, clusters, behaviour
        self.agents = self._create(size, year)
        self.agents["abroad"] = True
        self.ties = np.full((size, MOST_CONTACTS), NOBODY)
        spread = self._traits().std(axis=0)
        self.units = np.where(spread > 0, spread, 1.0) * behaviour.distance_unit
        self._mend(2 * year)

    @property
    def in_host(self) -> np.ndarray:
        return self.agents["alive"] & self.agents["abroad"]

    def begin_year(self, year: int, working_share: float, new_agents: float, new_agents_sd: float) -> None:
        """Update everyone, and add new agents in the country of origin."""
        grow_older(self.agents, year, working_share, self.behaviour)
        resize_networks(self.agents)
        count = max(
            round(new_agents + new_agents_sd * standard_normal(self.key, Draw.NEW_AGENTS, year)[0]), 0
        )
        self.agents = np.concatenate([self.agents, self._create(count, year)])
        self.ties = np.concatenate([self.ties, np.full((count, MOST_CONTACTS), NOBODY)])
        self._mend(2 * year)

    def assess(self, propensity: float, cost_factor: float) -> None:
        """Give every agent its score. One without contacts feels no force."""
        agents = self.agents
        found = survey_contacts(self.ties, self._traits(), self.units, TRAITS.index("household"))
        age, _, income, household, working, distance = found.T
        network_mass = forces.mass(income, household, age, working)
        own_mass = forces.mass(agents["income"], agents["household"], agents["age"], agents["working"])
        distance = np.maximum(distance, self.behaviour.least_distance)
        force = forces.force(network_mass, own_mass, distance, self.behaviour.gravity)
        agents["mass_change"] = network_mass - agents["network_mass"]
        agents["network_mass"], agents["distance"] = network_mass, distance
        agents["score"] = forces.score(cost_factor, np.nan_to_num(force), propensity)

    def migrate(self, year: int, level: float) -> np.ndarray:
        """Move everyone at once to where their score puts them. Returns who moved."""
        agents = self.agents
        moves = agents["alive"] & (agents["abroad"] != (agents["score"] >= level))
        agents["abroad"] ^= moves
        self._mend(2 * year + 1)
        return moves

    def links(self) -> pd.DataFrame:
        """The arcs among those in the host country."""
        source, slot = np.nonzero((self.ties != NOBODY) & self.in_host[:, None])
        return pd.DataFrame({"source": source, "target": self.ties[source, slot]})

    def _create(self, count: int, year: int) -> np.ndarray:
        keys = derive_all(derive_all(self.key, year), np.arange(count))
        return create_agents(keys, self.clusters, year, self.behaviour)

    def _traits(self) -> np.ndarray:
        return np.column_stack([self.agents[trait] for trait in TRAITS])

    def _mend(self, occasion: int) -> None:
        wanted = self.agents["contacts"] * self.agents["alive"]
        mend_ties(self.ties, wanted, self.in_host, self.agents["key"].copy(), occasion)
