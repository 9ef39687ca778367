import calendar
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from lifeways._errors import InputError
from lifeways.tables.dates import from_cmc
from lifeways.tables.options import ReadOptions
from lifeways.tables.read import Column, read_table

JUNE = 2002 + 5.5 / 12
MIDSUMMER = 2002 + 174 / 365


def times(*values, **options):
    frame = pd.DataFrame({"date": pd.Series(values, dtype=object)})
    table = read_table(frame, {"date": Column("time")}, what="a", options=ReadOptions(**options))
    return pytest.approx(table["date"].tolist(), abs=1e-9)


def decimal_year(day):
    return day.year + (day - date(day.year, 1, 1)).days / (365 + calendar.isleap(day.year))


@pytest.mark.parametrize(
    ("value", "form", "expected"),
    [
        (2002.25, None, 2002.25),
        ("2002,25", None, 2002.25),
        (2002, None, 2002.0),
        (0, None, 0.0),
        (2002, "whole_year", 2002.5),
        (2002, "%Y", 2002.5),
        (1230, "cmc", JUNE),
        (1230, "year", 1230),
        (200206, "yyyymm", JUNE),
        (37431, "excel", MIDSUMMER),
        (24062002, "%d%m%Y", MIDSUMMER),
        ("2002-06-24T12:00:00Z", None, MIDSUMMER + 0.5 / 365),
        ("6/24/2002 12:00 PM", None, MIDSUMMER + 0.5 / 365),
        *((month, None, JUNE) for month in ["2002-06", "06/2002", "2002m6", "June 2002", "juin 2002"]),
        *(
            (day, None, MIDSUMMER)
            for day in [
                20020624,
                "24jun2002",
                "June 24th, 2002",
                "24 juin 2002",
                "Mon, 24 Jun 2002",
                "2002/6/24",
            ]
        ),
        (date(2002, 6, 24), None, MIDSUMMER),
        (datetime(2002, 6, 24), None, MIDSUMMER),
        ("01/02/2002", "dmy", 2002 + 31 / 365),
        ("01/02/2002", "mdy", 2002 + 1 / 365),
        ("01/02/2002", "%d/%m/%Y", 2002 + 31 / 365),
    ],
)
def test_known_dates(value, form, expected):
    assert times(value, dates=form) == [expected]


def test_a_year_among_written_dates_is_a_year_alone():
    assert times("2002-06-24", "2001") == [MIDSUMMER, 2001.5]


def test_pandas_months():
    table = read_table(
        pd.DataFrame({"a": pd.period_range("2002-06", periods=1, freq="M")}), {"a": Column("time")}, what="a"
    )
    assert table["a"].tolist() == [JUNE]


def test_offset_serves_another_calendar():
    assert times(1230 - 92, dates="cmc", cmc_offset=92) == [JUNE]


def test_one_column_shows_the_day_order_of_another():
    frame = pd.DataFrame({"start": ["01/02/2002"], "end": ["06/24/2002"]})
    table = read_table(frame, dict.fromkeys(frame, Column("time")), what="a")
    assert table["start"].iloc[0] == 2002 + 1 / 365


@pytest.mark.parametrize(
    ("values", "form", "message"),
    [
        (["01/02/2002", "03/04/2002"], None, "row 2.*could be swapped"),
        (["13/02/2002", "02/13/2002"], None, "row 2 puts the day first.*row 3 the month"),
        ([1230, 1100], None, "century-month codes"),
        ([37431], None, "excel"),
        (["24/06/02"], None, "four digits"),
        (["2002-02-30"], None, "not a date"),
        ([20021301], None, "not a date"),
        (["jui 2002"], None, "not a date"),
        ([9998], "cmc", "not a date"),
        ([2002.5], "cmc", "not a date"),
        (["24/06/2002"], "mdy", "not a date"),
    ],
)
def test_doubtful_dates_are_refused(values, form, message):
    with pytest.raises(InputError, match=message):
        times(*values, dates=form)


@pytest.mark.parametrize("options", [{"dates": "cmcs"}, {"dates": "%d/%m/%y"}, {"encoding": "klingon"}])
def test_bad_options(options):
    with pytest.raises(ValidationError):
        ReadOptions(**options)


@given(
    st.lists(st.dates(date(1850, 1, 1), date(2150, 12, 31)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%d %B %Y", "%b %d, %Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"]),
)
def test_written_days_match_the_calendar(days, pattern):
    days = [*days, date(2002, 6, 24)]  # shows which number is the day
    assert times(*(day.strftime(pattern) for day in days)) == [decimal_year(day) for day in days]


@given(st.integers(1, 1200), st.integers(0, 49))
def test_century_months_fall_in_their_month_and_keep_birthdays_exact(code, age):
    born, birthday = from_cmc([code, code + 12 * age])
    year, month = 1900 + (code - 1) // 12, (code - 1) % 12 + 1
    assert decimal_year(date(year, month, 10)) < born < decimal_year(date(year, month, 20))
    assert birthday - born == age
    assert np.diff(from_cmc([code, code + 1]))[0] == pytest.approx(1 / 12)
