"""Built families with education. The shares and effects are made up, and round."""

import numpy as np
import pandas as pd
from full_families import FullFamily

from lifeways.models.linked.world.state import VALUES
from lifeways.models.linked.world.traits import give_trait

LEVELS, SHARES = VALUES["education"], np.array([0.5, 0.3, 0.2])
EFFECTS = {"enabled": True, "wage_return": 0.1, "marrying": (0.5, 0.25), "births": (0.8, 0.5)}
EFFECTS |= {"homogamy": 1, "inheritance": 4}


def national(multiple=1.0, abroad=0):
    """Stage 1's tables for a country of a million children and a million adults."""
    schooling = pd.DataFrame({"sex": ["f", "m"], "cohort": 1950, **dict(zip(LEVELS, SHARES, strict=True))})
    people = {"year": 2010, "sex": list("ffmm"), "age": [0, 30, 0, 30], "persons": 500_000}
    stocks = {"destination": ["FRA"], "year": 2010, "sex": "all", "persons": abroad}
    return {
        "national_schooling": schooling.assign(graduates_leave=multiple),
        "national_population": pd.DataFrame(people),
        "national_stocks": pd.DataFrame(stocks),
        "mothers": pd.DataFrame({"year": 2000, "education": LEVELS, "share": SHARES}),
    }


class Schooled(FullFamily):
    def __init__(self, rates=(), multiple=1.0, given=None, **keys):
        keys["education"] = EFFECTS | keys.get("education", {})
        super().__init__(rates, given=national(multiple) | (given or {}), apart=3, **keys)

    def taught(self, level, *description, **others):
        who = self.person(*description, **others)
        give_trait(self.world, who, 0, LEVELS.index(level))
        return who
