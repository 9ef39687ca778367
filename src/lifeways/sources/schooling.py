"""Educational attainment by sex and year of birth: Barro and Lee's files, or a plain table of shares."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifeways._errors import InputError, Problems
from lifeways.sources.countries import country_name, place_code
from lifeways.sources.series.axes import SEX_WORDS
from lifeways.tables.options import ReadOptions
from lifeways.tables.read import Column, read_table, row_problems

LEVELS = ["low", "medium", "high"]
_PUBLISHED = ["lu", "lp", "ls", "lh"]  # no schooling; and some or all of primary, secondary and tertiary
_FINISHED = 25  # the age from which attainment is taken as final
_WIDEST = 15  # years; wider age groups are totals
_SLACK = 0.015  # by which rounded shares may miss their sum


def read_schooling(
    files: str | Sequence[str], country: str, options: ReadOptions | None = None, year: int | None = None
) -> pd.DataFrame:
    """`sex, cohort, low, medium, high`.

    Of a cohort's counts, the one nearest to `year` is taken. Without a year it gets their mean.
    """
    files, problems, parts = [files] if isinstance(files, str) else list(files), Problems(), []
    for file in files:
        with problems.collecting():
            is_published = {"agefrom", "lu"} <= set(read_table(file, what="schooling", options=options))
            parts.append((_barro_lee if is_published else _plain)(file, country, options))
    problems.raise_any()
    rows = pd.concat(parts)
    named = " + ".join(files)
    if rows.empty:
        raise InputError(
            f"{named}: there are no rows for {country_name(place_code(country))} aged {_FINISHED} or over, "
            "by age group or cohort. Add them, or remove education.attainment to use the shipped estimates."
        )
    both = rows[rows["sex"] == "both"]
    for sex in sorted({"f", "m"} - set(rows["sex"])):
        if both.empty:
            raise InputError(
                f"{named}: there are no rows of {'women' if sex == 'f' else 'men'}. Barro and Lee publish "
                "a file for each sex; list both under education.attainment."
            )
        rows = pd.concat([rows, both.assign(sex=sex)])
    rows = rows[rows["sex"] != "both"]
    if year is not None and "counted" in rows:
        is_plain = rows["counted"].isna()
        rounds = (_nearest(own, year) for _, own in rows[~is_plain].groupby("sex"))
        rows = pd.concat([rows[is_plain], *rounds])
    return rows.groupby(["sex", "cohort"], as_index=False)[LEVELS].mean()


def _nearest(rows: pd.DataFrame, year: int) -> pd.DataFrame:
    """A farther round adds only the cohorts beyond those known, since rounds can disagree widely."""
    kept, *farther = (own for _, own in rows.groupby((rows["counted"] - year).abs()))
    for own in farther:
        kept = pd.concat([kept, own[~own["cohort"].between(kept["cohort"].min(), kept["cohort"].max())]])
    return kept


def _barro_lee(file: str, country: str, options: ReadOptions | None) -> pd.DataFrame:
    numbers = dict.fromkeys(["year", "agefrom", "ageto"], Column("number"))
    columns = numbers | dict.fromkeys(_PUBLISHED, Column("number", nullable=True))
    columns |= {"sex": Column("label"), "country": Column("label"), "wbcode": Column("label", False, True)}
    table = _of_country(read_table(file, columns, what="schooling", options=options), country)
    table = table[(table["agefrom"] >= _FINISHED) & (table["ageto"] - table["agefrom"] < _WIDEST)]
    shares = _checked(table, _PUBLISHED, ["year", "agefrom"])
    return shares.assign(
        low=shares["lu"] + shares["lp"],
        medium=shares["ls"],
        high=shares["lh"],
        counted=table["year"],
        cohort=table["year"] - (table["agefrom"] + table["ageto"] + 1) / 2,
    )


def _plain(file: str, country: str, options: ReadOptions | None) -> pd.DataFrame:
    columns = dict.fromkeys(["cohort", *LEVELS], Column("number"))
    columns |= {"sex": Column("label"), "country": Column("label", required=False)}
    table = _of_country(read_table(file, columns, what="schooling", options=options), country)
    is_no_year = ~table["cohort"].between(1800, 2300)
    Problems(row_problems(table, is_no_year, "'cohort' is no year of birth. Correct it.")).raise_any()
    return _checked(table, LEVELS, ["cohort"]).assign(cohort=table["cohort"])


def _of_country(table: pd.DataFrame, country: str) -> pd.DataFrame:
    """By name or by code, since some of Barro and Lee's codes are former ones."""
    own = np.full(len(table), "country" not in table)
    for column in {"country", "wbcode"} & set(table):
        names = [name for name in table[column].dropna().unique() if place_code(name) == place_code(country)]
        own |= table[column].isin(names).to_numpy()
    return table[own]


def _checked(table: pd.DataFrame, levels: list[str], keys: list[str]) -> pd.DataFrame:
    """`sex`, and the levels as shares of 1."""
    sex, total = table["sex"].map(SEX_WORDS | {"mf": "both"}), table[levels].sum(axis=1, skipna=False)
    adds_up = ((total - 1).abs() <= _SLACK) | ((total / 100 - 1).abs() <= _SLACK)
    faults = {
        "sex is not known. Write f or m.": sex.isna(),
        f"{', '.join(levels)} do not add up to 1, or to 100. Correct them.": ~adds_up,
        "a share is negative. Correct it.": (table[levels] < 0).any(axis=1),
        f"these have the same sex and {' and '.join(keys)}. Keep one.": table.assign(sex=sex).duplicated(
            ["sex", *keys], keep=False
        ),
    }
    Problems(each for text, bad in faults.items() for each in row_problems(table, bad, text)).raise_any()
    return table[levels].div(total, axis=0).assign(sex=sex)
