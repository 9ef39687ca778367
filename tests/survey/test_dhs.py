import numpy as np
import pandas as pd
import pyreadstat
import pytest

from lifeways._errors import InputError
from lifeways.survey import episodes
from lifeways.survey.biographies import read_survey
from lifeways.survey.settings import Survey

NAN = np.nan
WOMEN = pd.DataFrame(
    {
        "caseid": ["  1 1  2", "  1 2  2"],
        "v005": [1_500_000, 500_000],
        "v008": 1386,
        "v011": [1026, 1150],
        "v201": [3, 0],
        "v501": [1, 0],
        "v503": [1, NAN],
        "v509": [1230, NAN],
        "v730": [40, NAN],
        "b3_01": [1386, NAN],
        "b3_02": [1242, NAN],
        "b3_03": [1242, NAN],
        "b5_01": [0, NAN],
        "b5_02": [1, NAN],
        "b5_03": [0, NAN],
        "b7_01": [0, NAN],
        "b7_02": NAN,
        "b7_03": [24, NAN],
    }
)
LABELS = {"v501": {0: "Never in union", 1: "Married"}, "v503": {1: "Once"}}
LABELS |= {f"b5_0{order}": {0: "No", 1: "Yes"} for order in (1, 2, 3)}


def spss_name(name):
    return name.upper().replace("_", "$")


WRITERS = {
    "codes.csv": lambda path: WOMEN.to_csv(path, index=False),
    "labels.csv": lambda path: WOMEN.astype(object).replace(LABELS).to_csv(path, index=False),
    "ir.dta": lambda path: pyreadstat.write_dta(WOMEN, path, variable_value_labels=LABELS),
    "ir.sav": lambda path: pyreadstat.write_sav(WOMEN.rename(columns=spss_name), path),
}


@pytest.mark.filterwarnings("ignore:Downcasting")
@pytest.mark.parametrize("name", WRITERS)
def test_codes_and_labels_give_the_same_biography(tmp_path, name):
    WRITERS[name](tmp_path / name)
    bio = read_survey(Survey(preset="dhs", women=str(tmp_path / name)))
    june = 5.5 / 12
    assert bio.persons["weight"].tolist() == [1.5, 0.5]
    assert bio.unions[["start", "partner_born"]].to_numpy().tolist() == [[2002 + june, 2015 + june - 40.5]]
    np.testing.assert_allclose(
        bio.children[["born", "died"]] - june, [[2003, 2005.5], [2003, NAN], [2015, 2015]]
    )
    assert {"divorce", "remarriage", "mens_marriage", "migration"} <= bio.lacks
    assert not bio.synthetic


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"v201": [4, 0]}, r"row 2 \(person w 1 1  2\): the birth history"),
        ({"v509": [9998, NAN]}, "does not date the first union"),
        ({"b7_03": NAN}, "the child died, but when"),
        ({"v011": [1026, NAN]}, "'v011' is empty"),
        ({"v008": 2080}, "cmc_offset"),
    ],
)
def test_problems(tmp_path, change, message):
    WOMEN.assign(**change).to_csv(tmp_path / "ir.csv", index=False)
    with pytest.raises(InputError, match=message):
        read_survey(Survey(preset="dhs", women=str(tmp_path / "ir.csv")))


def test_model_data_against_a_count_in_whole_months(reference):
    files = {name: str(reference / "dhs_model" / f"{name}.csv") for name in ("women", "men", "couples")}
    bio = read_survey(Survey(preset="dhs", **files))
    table, women = episodes.birth_episodes(bio), pd.read_csv(files["women"], low_memory=False)
    births = women.filter(like="b3_").to_numpy()
    assert table["to"].notna().sum() == 23_666 == women["v201"].sum()
    assert table["multiple"].sum() == (births[:, 1:] == births[:, :-1]).sum() > 0
    assert bio.children["died"].notna().sum() == (women.filter(like="b5_") == "no").to_numpy().sum()
    assert len(bio.persons) == 8348 + 3621 and bio.left_out.empty

    months_at_birth, months_lived = births - women[["v011"]].to_numpy(), women["v008"] - women["v011"]
    start, end = table["start"] - table["born"], table["end"] - table["born"]
    for age in range(10, 50, 5):
        events = women["v005"] @ (months_at_birth // 60 == age // 5).sum(axis=1)
        years = women["v005"] @ (months_lived - 12 * age).clip(0, 60) / 12
        our_events = table["weight"] @ (table["to"].notna() & end.between(age, age + 5, "left"))
        our_years = table["weight"] @ (end.clip(age, age + 5) - start.clip(age, age + 5))
        assert our_events / our_years == pytest.approx(events / years, rel=1e-9)

    once = episodes.couples(bio).query("woman_married_before == 0")
    assert len(once) == 1468
    assert (once["woman_born"] - once["man_born"]).mean() == pytest.approx(8.4, abs=0.05)
