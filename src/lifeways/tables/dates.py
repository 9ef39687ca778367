"""Dates as decimal years.

A day is placed at its start. A coarser date (a month, a year, a completed age) is placed at the middle
of its period, and its `slack` is half that period: how far it may move to keep events in order.
"""

import calendar
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.tables.cells import known, to_numbers
from lifeways.tables.sheet import TEXT, Fault, Sheet, faults

YEAR, MONTH = 0.5, 1 / 24  # slack
LAST_YEAR = 3000
_MONTHS = [
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
]
_CLOCK = re.compile(r"[t ,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(am|pm)? ?(?:z|utc|[+-]\d\d(?::?\d\d)?)?$")
_YEAR_LAST = r"(\d\d?)([/. -]) ?(\d\d?)[/. -] ?\d{4}\b"
_LOOKS_WRITTEN = r"^-?\d.*[/:]|\d-\d|\d\. ?\d+\. ?\d|[a-df-zA-DF-Z].*\d|\d[a-df-zA-DF-Z]|\d \d\d? \d"


@dataclass(frozen=True)
class Dates:
    time: pd.Series
    slack: pd.Series
    faults: list[Fault]


def from_parts(year: Any, month: Any, day: Any) -> tuple[np.ndarray, np.ndarray]:
    """Time and slack, as precise as the parts that are not NaN. NaN for dates that do not exist."""
    year, month, day = np.broadcast_arrays(*(np.asarray(part, float) for part in (year, month, day)))
    has_month = ~np.isnan(month)
    has_day = has_month & ~np.isnan(day)
    with np.errstate(invalid="ignore"):
        valid = (
            (year % 1 == 0)
            & (year >= 1000)
            & (year <= LAST_YEAR)
            & (~has_month | np.isin(month, range(1, 13)))
        )
    january = (np.where(valid, year, 1970) - 1970).astype(np.int64).astype("M8[Y]")
    first = january + np.where(valid & has_month, month - 1, 0).astype(np.int64).astype("m8[M]")

    def days(start: np.ndarray, end: np.ndarray) -> np.ndarray:
        return (end.astype("M8[D]") - start.astype("M8[D]")).astype(float)

    valid &= ~has_day | ((day >= 1) & (day < days(first, first + 1) + 1))
    by_day = (days(january, first) + day - 1) / days(january, january + 1)
    # The fraction is added last, so that dates in the same month lie a whole number of years apart exactly.
    time = year + np.where(has_day, by_day, np.where(has_month, (month - 0.5) / 12, 0.5))
    return np.where(valid, time, np.nan), np.where(has_day, 0.0, np.where(has_month, MONTH, YEAR))


def from_cmc(codes: Any, offset: int = 0) -> np.ndarray:
    """Century-month codes: 1 is January 1900 and 1230 is June 2002."""
    codes = np.asarray(codes, float)
    months = np.where((codes >= 1) & (codes + offset <= 2400), codes + offset - 1, np.nan)
    return from_parts(1900 + months // 12, months % 12 + 1, np.nan)[0]


def month_number(word: str) -> float:
    """The month that an English or French name, or the start of one, stands for."""
    word = unicodedata.normalize("NFKD", word.lower()).encode("ascii", "ignore").decode().rstrip(".")
    months = {n for names in _MONTHS for n, name in enumerate(names.split(), 1) if name.startswith(word)}
    return months.pop() if len(word) > 2 and len(months) == 1 else np.nan


def read_dates(
    sheet: Sheet, columns: Mapping[str, Iterable[Any]], form: str | None, *, whole_years: bool = False
) -> dict[str, Dates]:
    """Columns (each with its own missing codes) that share a format, which is detected if `form` is None.

    Numbers are decimal years; with `whole_years`, a column that has no decimals holds years alone.
    """
    cells = {column: known(sheet, column, missing, numeric=True) for column, missing in columns.items()}
    written, numbers = {}, {}
    for column, values in cells.items():
        if values.dtype.kind == "M":
            values = values.dt.strftime("%Y-%m-%d %H:%M:%S").astype(TEXT)
        elif form and re.fullmatch(r"(%[Ymd]\.?)+", form):
            values = values.astype(TEXT).str.removesuffix(".0")
        is_written = np.zeros(len(values), bool)
        if values.dtype == TEXT:
            pattern = "." if form and re.fullmatch(r"(%[Ymd]\.?)+", form) else _LOOKS_WRITTEN
            is_written = values.str.contains(pattern, na=False).to_numpy(bool)
        written[column], numbers[column] = values[is_written], to_numbers(sheet, values.mask(is_written))
    pooled = np.concatenate([[], *(values[np.isfinite(values)] for values in numbers.values())])
    is_order = form is None or form in ("dmy", "mdy") or "%" in form
    number_form = _number_format(sheet, pooled) if is_order else str(form)
    order = form if form and is_order else _day_order(sheet, written.values())

    dates = {}
    for column, values in cells.items():
        whole = (whole_years or len(written[column]) > 0) and (numbers[column].dropna() % 1 == 0).all()
        own_form = "whole_year" if is_order and whole and number_form == "year" else number_form
        time, slack = _from_numbers(numbers[column].to_numpy(), own_form, sheet.options.cmc_offset)
        if own_form == "year" and (pooled > 1500).any():
            time[np.isfinite(time) & (time < 1000)] = np.nan  # -9 or 99 among calendar years
        if len(written[column]):
            codes, distinct = pd.factorize(written[column])
            parts = np.array([_written(text, order) for text in distinct.tolist()], float)
            where = values.index.get_indexer(written[column].index)
            time[where], slack[where] = (part[codes] for part in from_parts(*parts.T))
        bad = values.notna().to_numpy() & np.isnan(time)
        message = (
            f"'{column}' is not a date{f' of the form {form}' if form else ''}. Correct it (a year needs "
            "four digits), set `dates` to its format, or list the value under `missing`."
        )
        dates[column] = Dates(
            pd.Series(time, values.index), pd.Series(slack, values.index), faults(values, bad, message)
        )
    return dates


def _number_format(sheet: Sheet, numbers: np.ndarray) -> str:
    """Eight digits speak for themselves. Other numbers that cannot be years need `dates`."""
    if not len(numbers) or np.mean(numbers % 1 == 0) < 1:
        return "year"
    typical = np.quantile(numbers, 0.5, method="lower")
    if 1000_01_01 <= typical <= LAST_YEAR * 10_000:
        return "yyyymmdd"
    guesses = {"cmc": (300, 1700), "excel": (10_000, 80_000), "yyyymm": (1800_01, 2300_12)}
    names = {
        "cmc": "century-month codes",
        "excel": "a spreadsheet's day numbers",
        "yyyymm": "years and months",
    }
    for form, (low, high) in guesses.items():
        if low <= typical < high:
            raise InputError(
                f"{sheet.name}: dates such as {typical:.0f} look like {names[form]}. "
                f"Set `dates` to {form} if they are, or to year if they are years."
            )
    return "year"


def _from_numbers(numbers: np.ndarray, form: str, cmc_offset: int) -> tuple[np.ndarray, np.ndarray]:
    if form == "year":
        return np.where(np.isfinite(numbers) & (numbers > LAST_YEAR), np.nan, numbers), np.zeros(len(numbers))
    numbers = np.where(np.isfinite(numbers), numbers, np.nan)
    if form == "cmc":
        return from_cmc(numbers, cmc_offset), np.full(len(numbers), MONTH)
    if form == "whole_year":
        return from_parts(numbers, np.nan, np.nan)
    if form == "yyyymm":
        return from_parts(numbers // 100, numbers % 100, np.nan)
    if form == "yyyymmdd":
        return from_parts(numbers // 10_000, numbers // 100 % 100, numbers % 100)
    # Excel counts a 29 February 1900 that never was, so its first 60 days are refused.
    serial = np.where((numbers > 60) & (numbers < 100_000), numbers, np.nan)
    days = pd.to_datetime(np.floor(serial), unit="D", origin="1899-12-30")
    return from_parts(days.year, days.month, days.day + serial % 1)


def _day_order(sheet: Sheet, columns: Iterable[pd.Series]) -> str:
    """Whether day or month comes first, as shown by a number over 12 anywhere in the table."""
    texts = [values.drop_duplicates() for values in columns if len(values)]
    texts = [values[values.str.match(_YEAR_LAST).to_numpy(bool)] for values in texts]
    if not sum(map(len, texts)):
        return "dmy"
    text = pd.concat(texts)
    parts = text.str.extract(_YEAR_LAST)
    first, second = parts[0].astype(int).to_numpy(), parts[2].astype(int).to_numpy()
    day_first, month_first = (
        (first > 12) & (first < 32) & (second < 13),
        (second > 12) & (second < 32) & (first < 13),
    )
    if day_first.any() and month_first.any():
        one, other = day_first.argmax(), month_first.argmax()
        raise InputError(
            f"{sheet.name}: row {text.index[one]} puts the day first ({text.iloc[one]}) and row "
            f"{text.index[other]} the month ({text.iloc[other]}). Write all dates one way."
        )
    if day_first.any() or month_first.any() or (first == second).all():
        return "mdy" if month_first.any() else "dmy"
    doubtful = (first != second).argmax()
    raise InputError(
        f"{sheet.name}, row {text.index[doubtful]}: in '{text.iloc[doubtful]}' day and month could be "
        "swapped. Set `dates` to dmy or mdy, or write dates as yyyy-mm-dd."
    )


def _written(text: str, order: str) -> tuple[float, float, float]:
    """Year, month and day, with the time of day as the day's fraction. All NaN if `text` is no date."""
    nothing = (np.nan, np.nan, np.nan)
    if "%" in order:
        try:
            date = datetime.strptime(text, order)
            fraction = (date.hour * 3600 + date.minute * 60 + date.second) / 86_400
            day = date.timetuple().tm_mday + fraction if re.search("%[dj]", order) else np.nan
            return date.year, date.month if re.search("%[mbBj]", order) else np.nan, day
        except (ValueError, re.error):
            if not re.match(r"\d{4}-\d\d-\d\d", text) or order.startswith("%Y"):
                return nothing
    text, fraction = " ".join(text.lower().split()), 0.0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        fraction = (hour * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)) / 86_400
        text = text[: clock.start()]
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|(?<=\d{4})m(?=\d)", " ", text)
    text = re.sub(rf"^({'|'.join(day[:3].lower() for day in calendar.day_name)})[a-z]*,? ", "", text)
    digits, words = re.findall("[0-9]+", text), re.findall(r"[^\W\d]+", text)
    if not digits or len(words) > 1 or fraction >= 1 or re.search(r"[^\w/.,\- ]", text):
        return nothing
    year_first = len(digits[0]) == 4
    year, rest = (digits[0], digits[1:]) if year_first else (digits[-1], digits[:-1])
    if len(year) != 4 or any(len(part) > 2 for part in rest):
        return nothing
    parts = [float(part) for part in (rest if year_first or order == "mdy" else rest[::-1])]
    parts = [month_number(word) for word in words] + parts
    if not 1 <= len(parts) <= 2 or np.isnan(parts[0]):
        return nothing
    return int(year), parts[0], parts[1] + fraction if len(parts) == 2 else np.nan
