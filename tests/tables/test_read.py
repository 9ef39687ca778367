import gzip
import zipfile
from contextlib import suppress

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from lifeways._errors import InputError
from lifeways.tables import formats
from lifeways.tables.options import ReadOptions
from lifeways.tables.read import Column, header_problems, read_table, row_problems

COLUMNS = {
    "id": Column("id"),
    "born": Column("time"),
    "to": Column("label", nullable=True),
    "weight": Column("number"),
}
CLEAN = "id,born,to,weight\n1,1960.25,mariée,1.25\n2,1971.5,,1234.5\n3,1980.75,veuve,2\n"
EXPECTED = pd.DataFrame(
    {
        "id": [1, 2, 3],
        "born": [1960.25, 1971.5, 1980.75],
        "to": ["mariée", np.nan, "veuve"],
        "weight": [1.25, 1234.5, 2],
    }
)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, columns=COLUMNS, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, columns, what="episodes", options=ReadOptions(**options))

    return read


def assert_clean(table):
    assert_frame_equal(table.sort_index(axis=1).reset_index(drop=True), EXPECTED.sort_index(axis=1))


SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": SEMICOLONS,
    "named separator": "sep=;\n" + SEMICOLONS,
    "thousands": SEMICOLONS.replace("1234,5", "1.234,5"),
    "spaced thousands": SEMICOLONS.replace("1234,5", "1\u202f234,5"),
    "quoted thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "quoted comma": CLEAN.replace("1.25", '"1,25"'),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "upper case": CLEAN.upper(),
    "spaces": CLEAN.replace(",", " , ").replace("veuve", '"veuve"\xa0'),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "title": 'Survey, wave 1; "draft\n\n' + CLEAN,
    "footnote": CLEAN + "\nSource: own data\n",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "empty cells beyond the header": CLEAN.replace("1.25\n", "1.25,,\n"),
    "pasted": CLEAN.replace("\n3", "\nid,born,to,weight\n3"),
    "R's NA": CLEAN.replace(",,", ",NA,"),
    "Stata's .a": CLEAN.replace(",,", ",.a,"),
    "R's write.table": CLEAN.replace(",,", ",NA,").replace(",", " "),
    "row numbers": EXPECTED.to_csv(),
    "float ids": CLEAN.replace("\n2,", "\n2.0,"),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("name", SAVED)
def test_ways_of_saving_text_agree(read, name):
    assert_clean(read(SAVED[name]))


def write_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("table.csv", CLEAN)


def write_workbook(path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["notes"]}).to_excel(book, sheet_name="Read me")
        EXPECTED.to_excel(book, sheet_name="Data", index=False, startrow=3, startcol=1)
        book.sheets["Data"]["A1"] = "A title"


FOR_R = EXPECTED.astype({"id": "int32", "to": "string"})
WRITERS = {
    "a.parquet": EXPECTED.to_parquet,
    "indexed.parquet": EXPECTED.astype({"to": "category"}).set_index("id").to_parquet,
    "a.xlsx": write_workbook,
    "a.zip": write_zip,
    "a.dta": lambda path: EXPECTED.to_stata(path, write_index=False, version=118),
    "old.dta": lambda path: EXPECTED.to_stata(path, write_index=False, version=114),
    "a.sav": lambda path: pyreadstat.write_sav(EXPECTED.rename(columns={"to": "TO_"}), path),
    "a.rds": lambda path: rdata.write_rds(path, FOR_R),
    "a.rda": lambda path: rdata.write_rda(path, {"n": 3, "episodes": FOR_R}),
}


@pytest.mark.parametrize("name", WRITERS)
def test_formats_agree_and_damage_is_explained(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path)
    assert_clean(read_table(path, COLUMNS, what="episodes"))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=name):
        read_table(path, COLUMNS, what="episodes")


def test_value_labels_may_repeat_and_declared_missing_values_are_empty(tmp_path):
    frame = pd.DataFrame({"state": [1.0, 2, 3, 8], "born": [1230, 9998, -9, 1231], "age": [20.0, 98, 30, 40]})
    labels = {"state": {1: "Married", 2: "married", 3: "Single", 8: "Don't know"}, "age": {98: "don't know"}}
    missing = {"born": [9998, -9]}
    pyreadstat.write_sav(frame, tmp_path / "a.sav", variable_value_labels=labels, missing_ranges=missing)
    columns = {
        name: Column(kind, nullable=True)
        for name, kind in zip(frame, ["label", "time", "number"], strict=True)
    }
    table = read_table(tmp_path / "a.sav", columns, what="a", options=ReadOptions(dates="cmc"))
    assert table["state"].fillna("").tolist() == ["married", "married", "single", ""]
    assert table["born"].isna().tolist() == [False, True, True, False]
    assert table["age"].isna().tolist() == [False, True, False, False]
    assert table.index.tolist() == [1, 2, 3, 4]


def test_stata_months_days_and_extended_missing_values(tmp_path):
    frame = pd.DataFrame({"month": [509.0, "a"], "day": [15_492.0, 15_493.0]})
    shown = {"month": "%tm", "day": "%td"}
    pyreadstat.write_dta(
        frame, tmp_path / "a.dta", missing_user_values={"month": ["a"]}, variable_format=shown
    )
    table = read_table(tmp_path / "a.dta", dict.fromkeys(frame, Column("time", nullable=True)), what="a")
    np.testing.assert_allclose(table["month"], [2002 + 5.5 / 12, np.nan], rtol=1e-12)
    assert table["day"].iloc[0] == pytest.approx(2002 + 151 / 365, abs=1e-9)


def test_declared_codes_spare_ids(read):
    columns = {
        "id": Column("id"),
        "born": Column("time", nullable=True),
        "to": Column("label", nullable=True),
    }
    table = read("id,born,to\n9998,9998.0,-9\n2,1970,Refusal\n", columns, missing=[9998, -9, "refusal"])
    assert table["id"].tolist() == [9998, 2]
    assert table["born"].isna().tolist() == [True, False]
    assert table["to"].isna().all()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no table"),
        ("<html><table></table></html>", "not a table"),
        (CLEAN.replace("born", "bron"), "'born' is missing.*Did you mean 'bron'"),
        (CLEAN.replace("to,", "Weight,"), "two columns are called"),
        (CLEAN.replace("1.25", "1,25"), "row 2: more cells"),
        (CLEAN[:-4], "row 4: the file stops"),
        (CLEAN.replace(",1.25", ',"1.25'), "row 2: a quotation mark"),
        (CLEAN.replace("1971.5", "9998"), "row 3: 'born' is not a date.*missing"),
        (CLEAN.replace("1971.5", "-9"), "row 3: 'born' is not a date"),
        (CLEAN.replace("1234.5", "inf"), "row 3: 'weight' is infinite"),
        (CLEAN.replace("1234.5", "12%"), "row 3: 'weight' is not a number"),
        (CLEAN.replace("\n2,", "\n1.23457E+17,"), "row 3: 'id' has lost digits"),
        ('id,born,to,weight\n1,1960,a,"1,234"\n', "decimals or thousands"),
        ("id;born;to;weight\n1;1960;a;1.234\n", "decimals or thousands"),
        (CLEAN.replace("mariée", "Łódź").encode("cp1250"), "line 2.*set `encoding`"),
        (CLEAN.replace("mariée", "Москва").encode("cp1251"), "line 2.*set `encoding`"),
    ],
)
def test_bad_files_name_cause_and_row(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_options_settle_what_is_ambiguous(read):
    assert read(CLEAN.replace("mariée", "Łódź").encode("cp1250"), encoding="cp1250")["to"].iloc[0] == "łódź"
    assert read("id;born;to;weight\n1;1960;a;1.234\n", decimal=",")["weight"].iloc[0] == 1234
    assert read("id;born;to;weight\n1;1960;a;1.234\n", decimal=".")["weight"].iloc[0] == 1.234


def test_other_columns_show_that_a_point_marks_thousands(read):
    assert read("id\tborn\tto\tweight\n1\t1960,25\ta\t1.234\n")["weight"].iloc[0] == 1234
    assert read('id,born,to,weight\n1,1960,"1,2",1.234\n')["weight"].iloc[0] == 1.234


def test_a_stray_cell_far_away_is_refused_before_loading(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        EXPECTED.to_excel(book, sheet_name="Data")
        book.sheets["Data"]["XFD9999"] = "x"
    with pytest.raises(InputError, match="cell XFD9999"):
        read_table(tmp_path / "a.xlsx", COLUMNS, what="a")


def test_two_likely_sheets_need_a_choice(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        EXPECTED[:1].to_excel(book, sheet_name="Old")
        EXPECTED.to_excel(book, sheet_name="New")
    with pytest.raises(InputError, match="`sheet` to one of: Old, New"):
        read_table(tmp_path / "a.xlsx", COLUMNS, what="a")
    assert_clean(read_table(tmp_path / "a.xlsx", COLUMNS, what="a", options=ReadOptions(sheet="new")))


def test_all_problems_at_once_with_rows_as_in_a_spreadsheet(read):
    with pytest.raises(InputError) as error:
        read("Title\n\nid,born,to\n1,1960,a\n\n2,soon,a\n,1970,b\n")
    assert [problem.split("table.csv")[1][:24] for problem in error.value.problems] == [
        ": the column 'weight' is",
        ", row 7: 'id' is empty o",
        ", row 6: 'born' is not a",
    ]


def test_short_rows_lack_only_empty_cells(read):
    table = read("id,born,weight,to\n1,1960.25,1.25,mariée\n2,1971.5,1234.5\n3,1980.75,2,veuve\n")
    assert_clean(table)


def test_ids_are_never_merged(read):
    ids = {"id": Column("id")}
    assert read("id,x\n007,1\n7,1\n", ids)["id"].tolist() == ["007", "7"]
    assert read("id;x\n2.000;1\n2;1\n", ids)["id"].nunique() == 2
    assert read("id,x\n007,1\n8,1\n", ids)["id"].tolist() == [7, 8]
    assert read(f"id,x\n{2**53 + 1},1\n{2**53},1\n", ids)["id"].nunique() == 2
    assert read(f"id,x\n{2**70 + 1},1\n{2**70},1\n", ids)["id"].nunique() == 2


def test_keep_case_gives_each_label_one_spelling():
    frame = pd.DataFrame({"from": ["ES", "ES ", "nl"], "to": ["NL", "es", "NL"]})
    table = read_table(frame, dict.fromkeys(frame, Column("label")), what="rates", keep_case=True)
    assert table.to_dict("list") == {"from": ["ES", "ES", "NL"], "to": ["NL", "ES", "NL"]}


def test_without_a_spec_columns_are_numbers_or_text(read):
    table = read("Title\nRegion;Size;Parity\nDakar;1,5;1\nDAKAR;2;4+\nDakar;NA;\n", None)
    assert table.fillna(0).to_dict("list") == {
        "region": ["Dakar"] * 3,
        "size": [1.5, 2, 0],
        "parity": ["1", "4+", 0],
    }


def test_near_misses_and_long_lists_of_rows():
    table = read_table(pd.DataFrame(dict.fromkeys(["weigth", "height", "age"], range(9))), what="a")
    (problem,) = header_problems(table, ["weight", "age_to"])
    assert "'weigth'" in problem and "'weight'" in problem
    assert row_problems(table, table["age"] > 0, "odd.") == ["a, rows 3, 4, 5, 6, 7 and 3 more: odd."]


def test_missing_file_folder_and_oversized_file(tmp_path, read, monkeypatch):
    read(CLEAN)
    with pytest.raises(InputError, match=r"Did you mean 'table\.csv'"):
        read_table(tmp_path / "tabel.csv", what="a")
    with pytest.raises(InputError, match="folder"):
        read_table(tmp_path, what="a")
    monkeypatch.setattr(formats, "LARGEST_FILE", 1000)
    with pytest.raises(InputError, match="holds over"):
        read(gzip.compress(CLEAN.encode() * 100))


PIECES = [*",;\t\n\r\"' .-/:eE09", "\x00", "é", "1e999", "NA", "31/12/", "2002-", "inf", "٣", "²", "jun"]


@settings(max_examples=80)
@given(
    st.lists(st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 3), st.sampled_from(PIECES)), max_size=4)
)
def test_damage_gives_a_table_or_an_input_error(tmp_path_factory, edits):
    text = CLEAN
    for position, length, piece in edits:
        text = text[:position] + piece + text[position + length :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(text.encode())
    with suppress(InputError):
        assert np.isfinite(read_table(path, COLUMNS, what="a")[["born", "weight"]]).all(axis=None)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_long_columns_kept_as_codes_read_like_short_ones(tmp_path, monkeypatch, suffix):
    text = {
        "state": [" Wed", "wed", "NA", "single"],
        "size": ["1", "2", "", "1"],
        "kind": ["A", "a ", "A", ""],
    }
    frame = pd.DataFrame(text).astype("category").assign(id=range(4))
    path = tmp_path / f"long.{suffix}"
    getattr(frame, f"to_{suffix}")(path, index=False)
    columns = {
        "id": Column("id"),
        "state": Column("label", nullable=True),
        "size": Column("number", nullable=True),
    }
    short = read_table(path, columns, what="people")
    for module in ("sheet", "text"):
        monkeypatch.setattr(f"lifeways.tables.{module}.LONG", 2)
    pd.testing.assert_frame_equal(read_table(path, columns, what="people"), short)
    coded = read_table(path, columns, what="people", categorical=True)["kind"]
    assert list(coded.cat.categories) == ["A"] and list(coded.isna()) == [False, False, False, True]
