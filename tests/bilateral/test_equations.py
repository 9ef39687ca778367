import math

import numpy as np
import pytest
from yearly_models import shipped_inputs

from lifeways.models.bilateral import equations
from lifeways.models.bilateral.config import Behaviour, Config
from lifeways.models.bilateral.countries import describe_countries, min_max
from lifeways.models.demography import income_spread

TABLE_8_4 = Behaviour()


def test_equation_5_1():
    assert equations.intention(TABLE_8_4, 0.5, 0.2, 0.3) == pytest.approx(0.0147585 + 0.0173372 + 0.0040137)


def test_equation_5_2():
    expected = 0.3083456 + 0.0150438 + 0.1191132 + 0.0001996
    assert equations.attitude(TABLE_8_4, 0.8, 0.6, 0.4, 0.2) == pytest.approx(expected)


def test_equation_5_3_with_the_papers_jobs():
    poland = min_max(743_933, 392_865, 852_627)
    assert poland == pytest.approx(0.763586, rel=1e-6)
    assert equations.employment_opportunity(poland, 0.5) == pytest.approx(0.631793, rel=1e-6)


def test_equation_5_4():
    assert equations.subjective_norm(0.8456, 4, 16) == pytest.approx(0.2114)
    assert equations.subjective_norm(0.8456, 0, 0) == 0


def test_equations_5_5_and_5_6():
    means = equations.means_to_move(wealth=10_000, cost=2_500)
    assert means == pytest.approx(1 - 0.472367, rel=1e-5)
    expected = 0.630504 * 0.527633 / (1.05961 * 1.1366509)
    assert equations.perceived_control(TABLE_8_4, means, distance=1, border=0.3) == pytest.approx(
        expected, rel=1e-5
    )
    assert equations.means_to_move(2_500, 2_500) == 0


def test_equation_5_7_and_the_cost():
    assert equations.next_wealth(10_000, 18_000, 12_000) == 16_000
    assert equations.cost_of_moving(TABLE_8_4, 18_000, 12_000) == 2_500


def test_the_presets_are_table_8_5():
    published = {
        "eurostat": "0.029517 0.086686 0.013379 0.385432 0.025073 0.297783 0.000998 "
        "0.8456 0.630504 0.05961 0.455503",
        "abel_cohen": "0.001966 0.029517 0.002677 0.266169 0.04393 0.133211 0.049925 "
        "0.10809 0.581876 0.2758 0.287923",
    }
    for preset, values in published.items():
        chosen = Config(preset=preset, behaviour={"income_elasticity": 2}).chosen_behaviour()
        assert list(chosen.model_dump().values()) == [*map(float, values.split()), 0, 0.3, 1]


def test_incomes_have_the_gini_index_that_was_asked_for():
    incomes = np.sort(np.random.default_rng(1).lognormal(0, income_spread(33.2), 200_000))
    gini = 1 - 2 * np.cumsum(incomes).mean() / incomes.sum()
    assert gini == pytest.approx(0.332, abs=1 / math.sqrt(len(incomes)))


def test_borders_follow_accession_and_brexit():
    countries = describe_countries(Config(), shipped_inputs("bilateral"))
    (pol, gbr, deu), steps = range(3), np.array([2003, 2004, 2005, 2019, 2020, 2021]) - 2002
    to_may, after_january = 0.3 * 121 / 366, 0.3 * 335 / 366
    expected = {
        (pol, deu): [0.3, to_may, 0, 0, 0, 0],
        (pol, gbr): [0.3, to_may, 0, 0, after_january, 0.3],
        (deu, gbr): [0, 0, 0, 0, after_january, 0.3],
    }
    for pair, values in expected.items():
        assert countries.border[steps, *pair] == pytest.approx(values, abs=2e-4)
    assert (countries.border == countries.border.transpose(0, 2, 1)).all()
    assert countries.education[0] == pytest.approx([0, 1, 0.4])
    assert countries.distance[[pol, deu, gbr], [deu, gbr, pol]] == pytest.approx([0, 111 / 728, 1])
    assert countries.employment[13, deu] == pytest.approx((20.2 - 4.6) / (20.2 - 3.3) / 2)
