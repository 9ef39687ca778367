"""The preset for the standard recodes of the Demographic and Health Surveys, with codes or text labels."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from lifeways._errors import Problems
from lifeways.survey.ledger import Ledger
from lifeways.survey.mapping import Mapped, blank
from lifeways.survey.settings import HISTORIES, Survey
from lifeways.tables import cells, dates
from lifeways.tables.formats import open_sheet
from lifeways.tables.labels import as_labels, map_distinct
from lifeways.tables.sheet import faults

NOTES = (
    "DHS dates only the first union: it gives no rates of divorce, widowhood, remarriage or further wives.",
    "In DHS, a woman counts as married from her first union to the interview, also if that union ended.",
    "DHS gives no dated migrations or jobs: everyone counts as living at home throughout.",
)
_USED = r"m?caseid|m?v(0\d\d|201|50\d|730)|b[357][_$]\d+"
_SPECIAL_CMC = (9996, 9997, 9998, 9999)
_IN_UNION = {"1": 1, "married": 1, "2": 1, "living with partner": 1, "living together": 1}
_NEVER = ("0", "never in union", "never married")
_SEVERAL_UNIONS = {"1": 0, "once": 0, "2": 1, "more than once": 1}
_ALIVE = {"0": 0, "no": 0, "1": 1, "yes": 1}


class _Recode:
    """One recode file. A variable that it lacks reads as not known."""

    def __init__(self, settings: Survey, key: str, needed: Sequence[str], ledger: Ledger) -> None:
        self.sheet = open_sheet(getattr(settings, key), f"DHS {key}", needed, settings.read, _USED)
        remedy = f"Give the DHS recode of {key}, with its variables' own names."
        Problems(self.sheet.lacks(name, remedy) for name in needed if not self.sheet.find(name)).raise_any()
        self.ledger, self.rows = ledger, blank("couples", self.sheet.name, self.sheet.cells.index)
        if key != "couples":
            ids, found = cells.read_ids(self.sheet, str(self.sheet.find(needed[0])))
            # A woman and a man can have the same case id.
            self.rows["id"] = map_distinct(ids, lambda case: f"{key[0]} {case}")
            ledger.add(self.rows, found + faults(ids, ids.isna(), f"'{needed[0]}' is empty. Fill it in."))

    def blank(self, table: str) -> pd.DataFrame:
        return blank(table, self.sheet.name, self.rows.index).assign(id=self.rows["id"])

    def number(self, name: str, missing: Sequence[object] = (), needed: bool = False) -> pd.Series:
        column = self.sheet.find(name)
        if column is None:
            return pd.Series(np.nan, self.rows.index)
        values, found = cells.read_numbers(self.sheet, column, missing)
        if needed:
            empty = cells.known(self.sheet, column, missing, numeric=True).isna()
            found += faults(self.sheet.cells[column], empty, f"'{name}' is empty or not known. Fill it in.")
        self.ledger.add(self.rows, found)
        return values

    def date(self, name: str, needed: bool = False) -> pd.Series:
        codes = self.number(name, _SPECIAL_CMC, needed)
        times = pd.Series(dates.from_cmc(codes, self.sheet.options.cmc_offset), codes.index)
        message = (
            f"'{name}' is not a century-month code. Correct it, or set `cmc_offset` for another calendar."
        )
        self.ledger.add(self.rows, faults(codes, codes.notna() & times.isna(), message))
        return times

    def word(self, name: str) -> pd.Series:
        """The code where the file has one, else the label."""
        column = self.sheet.find(name)
        if column is None:
            return pd.Series(np.nan, self.rows.index, dtype=object)
        return as_labels(cells.known(self.sheet, column))

    def design(self, *names: str) -> pd.Series:
        """The first of these sampling variables that is filled in throughout."""
        complete = (values for values in map(self.word, names) if values.notna().all())
        return next(complete, pd.Series(np.nan, self.rows.index, dtype=object))


def read_dhs(settings: Survey, ledger: Ledger) -> dict[str, Mapped]:
    """The recodes as our tables."""
    needs = {
        "women": ["caseid", "v005", "v008", "v011", "v509"],
        "men": ["mcaseid", "mv005", "mv008", "mv011", "mv509"],
        "couples": ["v005", "v008", "v011", "mv011"],
    }
    recodes, problems = {}, Problems()
    for key, needed in needs.items():
        with problems.collecting():
            if getattr(settings, key):
                recodes[key] = _Recode(settings, key, needed, ledger)
    problems.raise_any()
    adults = [
        _adults(recodes[key], sex, v)
        for key, sex, v in [("women", "f", "v"), ("men", "m", "mv")]
        if key in recodes
    ]
    persons, unions = (pd.concat(parts, ignore_index=True) for parts in zip(*adults, strict=True))
    # Men's recodes may lack the stratum, which their cluster shows.
    stratum = persons.groupby("cluster")["stratum"].transform("first").where(persons["cluster"].notna())
    persons["stratum"] = persons["stratum"].where(persons["stratum"].notna(), stratum)
    ledger.notes += NOTES
    if persons["id"][persons["sex"] == "f"].isin(unions["id"]).all():
        ledger.notes.append("All the women have married. Such a sample overstates marriage and early births.")
    tables = {name: Mapped(blank(name)) for name in (*HISTORIES, "couples")}
    tables |= {"persons": Mapped(persons), "unions": Mapped(unions), "children": _children(recodes["women"])}
    if "couples" in recodes:
        tables["couples"] = Mapped(_couples(recodes["couples"]))
    elif unions["partner_born_age"].notna().any():
        ledger.notes.append(
            "With no couples' recode, couples are the women still in their first union (v730)."
        )
    return tables


def _adults(recode: _Recode, sex: str, v: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    persons = recode.blank("persons").assign(
        sex=sex,
        born=recode.date(f"{v}011", needed=True),
        interview=recode.date(f"{v}008", needed=True),
        born_slack=dates.MONTH,
        interview_slack=dates.MONTH,
        weight=recode.number(f"{v}005", needed=True) / 1e6,
        stratum=recode.design(f"{v}022", f"{v}023"),
        cluster=recode.design(f"{v}021", f"{v}001"),
    )
    start, status = recode.date(f"{v}509"), recode.word(f"{v}501")
    undated = start.isna() & status.notna() & ~status.isin([*_NEVER, "9"])
    recode.ledger.flag(persons, undated, f"'{v}509' does not date the first union. Fill it in.")
    in_first = status.isin(_IN_UNION) & (recode.word(f"{v}503").map(_SEVERAL_UNIONS) == 0)
    age = pd.to_numeric(
        recode.word("v730"), errors="coerce"
    )  # codes from 95 up, and their labels, are no ages
    unions = recode.blank("unions").assign(start=start, start_slack=dates.MONTH)
    return persons, unions.assign(partner_born_age=age.where(in_first & (age < 95)))[start.notna()]


def _children(women: _Recode) -> Mapped:
    orders = [match[1] for name in women.sheet.cells if (match := re.fullmatch(r"b3[_.$](\d+)", str(name)))]
    births, listed = [], pd.Series(0, women.rows.index)
    for order in sorted(orders, key=int, reverse=True):  # DHS lists the latest birth first
        born, alive = women.date(f"b3_{order}"), women.word(f"b5_{order}").map(_ALIVE)
        months = women.number(f"b7_{order}", (997, 998, 999))
        # From two years on, ages at death are asked in years and stored as months.
        half = np.where((months >= 24) & (months % 12 == 0), dates.YEAR, dates.MONTH)
        rows = women.blank("children").assign(
            born=born,
            born_slack=dates.MONTH,
            alive=alive,
            died=born + months / 12 + half,
            died_slack=half + dates.MONTH,
        )
        women.ledger.flag(
            rows, born.isna() & alive.notna(), f"'b3_{order}' does not date the birth. Fill it in."
        )
        if women.sheet.find(f"b5_{order}"):
            message = f"'b5_{order}' does not say whether the child lives. Give yes or no."
            women.ledger.flag(rows, born.notna() & alive.isna() & months.isna(), message)
        births.append(rows[born.notna()])
        listed += born.notna()
    if not orders:
        return Mapped(blank("children"))
    total = women.number("v201")
    message = "the birth history does not have the 'v201' births. Keep all the b3 columns."
    women.ledger.flag(women.rows, total.notna() & (total != listed), message)
    has_deaths = women.sheet.find(f"b7_{orders[0]}")
    return Mapped(pd.concat(births, ignore_index=True), frozenset({"died"} if has_deaths else ()))


def _couples(recode: _Recode) -> pd.DataFrame:
    """The wedding is known where it was her only one, or else his."""
    hers, his = (recode.word(name).map(_SEVERAL_UNIONS) for name in ("v503", "mv503"))
    one_wife = recode.word("mv505") == "1"
    married = recode.date("v509").where(hers == 0).fillna(recode.date("mv509").where((his == 0) & one_wife))
    rows = recode.blank("couples").assign(
        man_born=recode.date("mv011", needed=True),
        woman_born=recode.date("v011", needed=True),
        married=married,
        observed=recode.date("v008", needed=True),
        ongoing=1.0,
        weight=recode.number("mv005" if recode.sheet.find("mv005") else "v005", needed=True) / 1e6,
        woman_married_before=hers,
        man_married_before=his.where(one_wife),  # of several wives, she may be the first
    )
    rows[rows.filter(like="_slack").columns] = dates.MONTH
    return rows.reset_index(drop=True)
