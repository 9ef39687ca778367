"""The traits of a study as the arrays that the engine reads."""

import numpy as np
import pandas as pd

from lifeways.models.linked.config import Config
from lifeways.models.linked.stage1.traits import Trait, cohorts_of
from lifeways.models.linked.world.state import HOME, HOST, KEENNESS, MOST_TRAIT_VALUES, VALUES, Traits

_LEAVERS_AGE = 25


def trait_arrays(config: Config, traits: list[Trait], logit: pd.Series) -> Traits:
    """A term `NAME_gap` of the matching `logit` replaces a trait's assumed homogamy."""
    cohorts, count, values = cohorts_of(config), len(traits), MOST_TRAIT_VALUES
    arrays = Traits(
        variables=np.array([list(VALUES).index(trait.name) for trait in traits], np.int64),
        shares=np.ones((count, len(cohorts), 2, values - 1)),
        reached_at=np.zeros((count, values)),
        likeness=np.ones((count, values)),
        pay=np.ones((count, len(cohorts), 2, values)),
        pay_variance=np.zeros((count, len(cohorts), 2)),
        keenness=np.ones((count, values)),
        keenest=1.0,
        last_values=np.array([len(trait.pay) - 1 for trait in traits], np.int64),
        alignment=np.ones((count, values)),
    )
    for at, trait in enumerate(traits):
        size, mix = len(trait.pay), trait.usual.mean(axis=1)
        arrays.shares[at, ..., : size - 1] = trait.shares.cumsum(axis=-1)[..., :-1]
        arrays.reached_at[at, :size] = trait.reached_at
        homogamy = max(-logit.get(f"{trait.name}_gap", -trait.homogamy), 0)
        arrays.likeness[at] = np.exp(-config.marriage.selectivity * homogamy * np.arange(values))
        # Each cohort keeps the country's mean income, and so do its emigrants abroad.
        for place, own in {HOME: mix, HOST: mix * trait.leaving / (mix @ trait.leaving)[:, None]}.items():
            arrays.pay[at, :, place, :size] = trait.pay / (own @ trait.pay)[:, None]
            arrays.pay_variance[at, :, place] = own @ np.log(trait.pay) ** 2 - (own @ np.log(trait.pay)) ** 2
        root = trait.leaving**KEENNESS
        arrays.keenness[at, :size] = root / (mix[config.start - _LEAVERS_AGE - cohorts[0]] @ root)
        arrays.keenest *= float(arrays.keenness[at, :size].max())
    return arrays
