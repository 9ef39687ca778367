"""Equations 1 to 4 of Anjos and Campos (2010). They take numbers or arrays."""

from typing import Any

import numpy as np


def mass(income: Any, household: Any, age: Any, working: Any) -> Any:
    """Either bracket of equation 2. Income is in thousands of dollars."""
    return np.log(income) * household / (age / 10) + working


def force(network_mass: Any, agent_mass: Any, distance: Any, gravity: float) -> Any:
    """Equation 1: how strongly an agent's contacts in the host country attract it."""
    return gravity * network_mass * agent_mass / distance**2


def propensity(host_gdp: Any, origin_gdp: Any, kilometres: Any) -> Any:
    """Equation 3: the gap in GDP a head for each 100 km."""
    return (host_gdp - origin_gdp) / (kilometres / 100)


def score(cost_factor: float, network_force: Any, origin_propensity: Any) -> Any:
    """Equation 4: M_a, which is held against the migration level."""
    return cost_factor * (network_force + origin_propensity)
