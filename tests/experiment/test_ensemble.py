import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from lifeways._errors import InputError
from lifeways.experiment.ensemble import bands, paired_differences, replicate_seed


def results(values, year=2000):
    return pd.DataFrame({"replicate": np.arange(len(values)) + 1, "year": year, "persons": values})


@given(st.integers(0, 2**63 - 2))
def test_neighbouring_studies_share_no_replicate_seed(seed):
    seeds = {replicate_seed(study, replicate) for study in (seed, seed + 1) for replicate in range(1, 21)}
    assert len(seeds) == 40
    assert all(0 <= value < 2**63 for value in seeds)


def test_a_replicate_seed_ignores_the_type_of_integer_and_counts_from_one():
    assert replicate_seed(np.int64(3), np.int32(2)) == replicate_seed(3, 2)
    with pytest.raises(InputError, match="from 1"):
        replicate_seed(3, 0)


@given(st.lists(st.integers(0, 3), min_size=2, max_size=12).filter(any))
def test_bands_count_absent_rows_as_zero(values):
    table = results(values)
    (band,) = bands(table[table["persons"] > 0], "year", replicates=table["replicate"]).itertuples()
    expected = [np.mean(values), np.std(values, ddof=1), *np.quantile(values, [0.05, 0.5, 0.95]), len(values)]
    assert band[2:] == pytest.approx(expected)


def test_bands_sum_over_the_columns_left_out():
    table = pd.concat([results([1, 2, 3]), results([10, 20], year=2001)])
    assert bands(table, [])["mean"].tolist() == [12]
    assert bands(table, ["year"])["mean"].tolist() == [2, 10]
    with pytest.raises(InputError, match="Did you mean 'year'"):
        bands(table, "yaer")


def test_paired_intervals_are_those_of_a_paired_t_test():
    shared, own = np.random.default_rng(1).normal(size=(2, 12))
    before, after = 10 + shared, 11 + shared + 0.3 * own
    (row,) = paired_differences(results(before), results(after), "year").itertuples()
    assert (row.lower, row.upper) == pytest.approx(stats.ttest_rel(after, before).confidence_interval())
    saved = 1 - (stats.ttest_ind(after, before).statistic / stats.ttest_rel(after, before).statistic) ** 2
    assert row.variance_saved == pytest.approx(saved)


def test_a_cell_of_one_scenario_only_is_zero_in_the_other():
    scenario = pd.concat([results([1, 2]), results([4, 6], year=2001)])
    table = paired_differences(results([1, 2]), scenario, "year")
    assert table[["year", "baseline", "difference"]].values.tolist() == [[2000, 1.5, 0], [2001, 0, 5]]
    assert table["variance_saved"].tolist() == [1, 0]


def test_a_scenario_in_which_nobody_moves_can_be_compared():
    table = paired_differences(results([1, 3]), results([]), "year", replicates=[1, 2])
    assert table[["year", "difference"]].values.tolist() == [[2000, -2]]


def test_one_replicate_gives_no_interval_and_unpaired_ones_an_error():
    table = paired_differences(results([1]), results([3]), "year")
    assert table["difference"].item() == 2
    assert table["lower"].isna().all()
    with pytest.raises(InputError, match="Replicates 3"):
        paired_differences(results([1, 2]), results([1, 2, 3]), "year")
