"""Eight closed districts against one population. benchmarks/districts.py does so at a larger size."""

import numpy as np
import pandas as pd
import pytest
from linked_runs import SENEGAL, merged, prepared

from lifeways import run_step
from lifeways.models.linked.config import Config

pytestmark = pytest.mark.slow

KEYS = {"persons": 160_000, "start": 2000, "end": 2009, "burn_in": 2, "histories": False}


def totals(districts):
    config = Config(**merged(SENEGAL, KEYS, {"districts": districts, "economy": {"pilot_persons": 0}}))
    given = prepared(config)
    tables = run_step(config, "simulate", given=given | run_step(config, "lifecourses", given=given))
    flows, leavers = tables["flows"], tables["flows_by_age"].query("origin == 'home'")
    counts = tables["demography"][["births", "deaths", "marriages"]].sum()
    counts = pd.concat([counts, flows.groupby("origin", observed=True)["persons"].sum()])
    return counts, np.repeat(leavers["age"].to_numpy(), leavers["persons"])


def test_one_district_and_eight_agree_within_chance():
    (one, ages_in_one), (eight, ages_in_eight) = totals(1), totals(8)
    # A count's variance is about its size. Weddings are counted twice, and families move together.
    in_clusters = pd.Series({"marriages": 2, "home": 2, "host": 2}).reindex(one.index, fill_value=1)
    assert len(one) == 5 and (one > 200).all()
    assert ((one - eight).abs() < 4 * np.sqrt(in_clusters * (one + eight))).all(), (one, eight)
    error = np.sqrt(2 * sum(ages.var() / len(ages) for ages in (ages_in_one, ages_in_eight)))
    assert abs(ages_in_one.mean() - ages_in_eight.mean()) < 4 * error
