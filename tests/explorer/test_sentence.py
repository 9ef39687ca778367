"""The effect in words."""

import math

import pandas as pd
import pytest

from lifeways.study.exploring.answers import _sentence


@pytest.mark.parametrize(
    ("difference", "lower", "upper", "said"),
    [
        (-28, -84, -11, "28 fewer people abroad than in the baseline (95% interval: 11 to 84 fewer)."),
        (28, 11, 84, "28 more people abroad than in the baseline (95% interval: 11 to 84 more)."),
        (-28, -84, 0, "(95% interval: 0 to 84 fewer)."),
        (-28, -84, 11, "84 fewer to 11 more). That is 2.8% of the baseline. It could go either way."),
        (28, math.nan, math.nan, "One run gives no interval."),
        (0, 0, 0, "does not change"),
    ],
)
def test_the_interval_reads_in_the_sense_of_the_sentence(difference, lower, upper, said):
    last = {"year": 2030, "baseline": 1000, "difference": difference, "lower": lower, "upper": upper}
    assert said in _sentence(pd.Series(last), "abroad")
