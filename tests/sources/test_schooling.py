"""Attainment by sex and cohort, from Barro and Lee's layout and a plain table. The figures are made up."""

import numpy as np
import pandas as pd
import pytest

from lifeways._errors import InputError
from lifeways.sources.schooling import LEVELS, read_schooling

PUBLISHED = """BLcode,country,year,sex,agefrom,ageto,lu,lp,lpc,ls,lsc,lh,lhc,WBcode
1,"Romania",2000,"F",15,24,0,10,5,90,20,0,0,"ROM"
1,"Romania",2000,"F",25,34,10,30,5,50,20,10,5,"ROM"
1,"Romania",2010,"F",35,44,10,20,5,50,20,20,5,"ROM"
1,"Romania",2010,"F",25,999,25,25,5,25,20,25,5,"ROM"
2,"Ghana",2010,"F",35,44,90,10,5,0,0,0,0,"GHA"
"""
PLAIN = "sex,cohort,low,medium,high\nf,1970,0.5,0.3,0.2\nm,1970,40,35,25\n"


def written(folder, *texts):
    for number, text in enumerate(texts):
        (folder / f"{number}.csv").write_text(text)
    return [str(folder / f"{number}.csv") for number in range(len(texts))]


def test_a_cohort_is_the_mean_of_its_counts_without_the_young_and_the_totals(tmp_path):
    table = read_schooling(written(tmp_path, PUBLISHED, PUBLISHED.replace('"F"', '"M"')), "ROU")
    assert table[["sex", "cohort"]].to_numpy().tolist() == [["f", 1970], ["m", 1970]]
    assert table[LEVELS].to_numpy() == pytest.approx(np.tile([0.35, 0.5, 0.15], (2, 1)))
    pd.testing.assert_frame_equal(
        read_schooling(written(tmp_path, PUBLISHED.replace('"F"', '"MF"')), "ROU"), table
    )


def test_with_a_year_farther_rounds_add_only_older_and_younger_cohorts(tmp_path):
    rows = [(2010, 25, 30), (2010, 35, 20), (2005, 25, 90), (2000, 25, 90), (2000, 35, 10), (1990, 25, 90)]
    text = "country,year,sex,agefrom,ageto,lu,lp,ls,lh\n" + "".join(
        f"Ghana,{year},MF,{age},{age + 9},0,0,{100 - high},{high}\n"
        for year, age, high in [*rows, (2015, 25, 40)]
    )
    table = read_schooling(written(tmp_path, text), "GHA", year=2010).query("sex == 'f'")
    assert table["cohort"].tolist() == [1960, 1970, 1980, 1985]
    assert table["high"].tolist() == pytest.approx([0.1, 0.2, 0.3, 0.4])


def test_a_plain_table_beside_published_rounds_displaces_none_of_them(tmp_path):
    published, plain = tmp_path / "published.csv", tmp_path / "plain.csv"
    rows = "Ghana,2010,MF,25,34,0,0,70,30\nGhana,2015,MF,25,34,0,0,60,40\n"
    published.write_text("country,year,sex,agefrom,ageto,lu,lp,ls,lh\n" + rows)
    plain.write_text("sex,cohort,low,medium,high\nmf,2000,0,50,50\n")
    table = read_schooling([str(published), str(plain)], "GHA", year=2010).query("sex == 'f'")
    assert dict(zip(table["cohort"], table["high"], strict=True)) == {1980: 0.3, 1985: 0.4, 2000: 0.5}


def test_a_plain_table_has_shares_or_per_cent(tmp_path):
    assert read_schooling(written(tmp_path, PLAIN), "GHA")["high"].tolist() == pytest.approx([0.2, 0.25])


@pytest.mark.parametrize(
    ("text", "country", "message"),
    [
        (PLAIN.replace("0.3", "0.2"), "GHA", r"0\.csv.*row 2.*do not add up"),
        (PLAIN.replace("\nm,", "\nx,"), "GHA", r"row 3.*sex is not known"),
        (PLAIN.replace("\nm,", "\nf,"), "GHA", r"Keep one"),
        (PLAIN.replace("0.5,0.3", "1.1,-0.3"), "GHA", r"row 2.*negative"),
        (PLAIN.replace("1970", "70"), "GHA", r"no year of birth"),
        (PUBLISHED.replace("10,30", "10,3"), "ROU", r"row 3.*do not add up"),
        (PUBLISHED, "ROU", r"no rows of men.*education\.attainment"),
        (PUBLISHED, "KEN", r"no rows for Kenya"),
    ],
)
def test_bad_tables_are_refused_with_the_row(text, country, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_schooling(written(tmp_path, text), country)


def test_the_published_files_are_read(reference):
    files = [str(reference / f"world/BL_v3_{sex}.csv.gz") for sex in "FM"]
    table = read_schooling(files, "SRB").set_index(["sex", "cohort"])
    (row,) = pd.read_csv(files[1]).query("WBcode == 'SER' and year == 2015 and agefrom == 25").itertuples()
    assert table.loc[("m", 1985)].to_numpy() * 100 == pytest.approx(
        [row.lu + row.lp, row.ls, row.lh], abs=0.1
    )
