"""Labels stay text, and numbers read as what they are."""

from xml.etree import ElementTree

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifeways.report.draw import Series, as_svg, compare, plot, style
from lifeways.report.words import against, amount, percent


@pytest.mark.parametrize("label", [r"$\frac{$ and $x$", "<b>&amp;</b>", "_first", "Dakar 達卡", "bell\a"])
def test_a_label_is_drawn_as_it_is_written(label):
    with style():
        drawings = [
            plot([Series(label, pd.Series({2000: 1.0, 2001: 2.0}))], "Persons"),
            compare([Series("", pd.Series({label: 1.0}), "bars")], "Persons", what="name"),
        ]
        for drawing in drawings:
            assert label.replace("\a", "") in ElementTree.fromstring(as_svg(drawing.figure)).itertext()


def test_legends_and_labels_stay_within_the_figure():
    names = ["faster-income-growth-at-home", "b", "a scenario with a very long name " * 3, "tighter-border"]
    rows = pd.Series([-1234567.0, 0.5, 2, 3], names)
    with style():
        lines = plot([Series(name, rows.set_axis(range(2000, 2004))) for name in names], "Persons")
        bars = compare([Series(name, rows, "bars") for name in names], "Persons", what="name")
        for figure, _ in (lines, bars):
            figure.draw_without_rendering()
            axes, legend = figure.axes[0], figure.legends[0].get_window_extent()
            assert legend.x1 <= figure.bbox.x1
            assert legend.y0 >= axes.bbox.y1
            assert axes.yaxis.get_tightbbox().x0 >= 0


@given(st.floats(1e-3, 1e14), st.sampled_from([1, -1]))
def test_an_amount_reads_back_to_three_digits(size, sign):
    number, _, word = amount(sign * size).replace(",", "").replace("−", "-").partition(" ")
    unit = {"": 1, "million": 1e6, "billion": 1e9, "trillion": 1e12}[word]
    assert float(number) * unit == pytest.approx(sign * size, rel=5.1e-3)


def test_shares_and_gaps_in_words():
    assert [percent(share) for share in (0, 0.00437, 0.378, 12.5)] == ["0%", "0.44%", "37.8%", "1,250%"]
    assert [against(value, 200) for value in (190, 200, 250)] == ["5.0% below", "equal to", "25.0% above"]
