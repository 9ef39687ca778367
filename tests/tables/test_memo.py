import numpy as np
import pandas as pd

from lifeways.tables.memo import remembering


def test_a_copy_is_known_and_an_edit_in_place_is_not():
    calls = []

    @remembering(2)
    def total(tables, weights):
        calls.append(1)
        return tables["a"]["x"] @ weights

    table, weights = pd.DataFrame({"x": [1.0, 2.0]}), np.ones(2)
    assert [total({"a": each}, weights) for each in (table, table.copy())] == [3, 3] and len(calls) == 1
    table.loc[0, "x"] = 5
    assert total({"a": table}, weights) == 7
    weights[1] = 2
    assert total({"a": table}, weights) == 9
