import pandas as pd
import pytest

from lifeways._errors import InputError
from lifeways.study.parts import Part
from lifeways.study.storage.folders import ReplicateOutput, read_folder, write_folder
from lifeways.study.workflow.progress import Bar


def piece(labels, others, notes):
    return pd.DataFrame(
        {
            "event": pd.Categorical(labels),
            "other": pd.array(others, "Int64"),
            "note": pd.Series(notes, dtype=object),
        }
    )


def test_pieces_with_differing_categories_and_gaps_read_as_one_table(tmp_path):
    many = [f"kind {number}" for number in range(300)]
    replicates = {
        1: [piece([], [], [])],
        2: [piece([], [], []), piece([None], [None], [None]), piece(many, range(300), many)],
        10: [piece(["birth"], [2**60 + 1], ["twin"])],
    }
    for replicate, pieces in replicates.items():
        with ReplicateOutput(tmp_path, Part(replicate), {}) as output:
            for rows in pieces:
                output.write("events", rows)
        assert "replicate" not in pieces[0]
    table = pd.read_parquet(tmp_path / "events")
    assert table["replicate"].tolist() == [2] * 301 + [10]
    assert table["event"].tolist()[1:] == [*many, "birth"] and table["event"].dtype == "category"
    assert table["other"].tolist() == [pd.NA, *range(300), 2**60 + 1]
    assert table["note"].tolist() == [None, *many, "twin"]


def test_a_restart_forgets_what_was_written(tmp_path):
    with ReplicateOutput(tmp_path, Part(1), {}) as output:
        output.write("events", pd.DataFrame({"time": [1.0]}))
        output.write("persons", pd.DataFrame({"person": [1]}))
        output.restart()
        output.write("events", pd.DataFrame({"time": [2.0]}))
    assert pd.read_parquet(tmp_path / "events")["time"].tolist() == [2.0]
    assert not list(tmp_path.glob("persons/*"))


def test_a_damaged_table_is_named(tmp_path):
    write_folder({"rates": pd.DataFrame({"rate": [0.1]})}, tmp_path / "estimate", {})
    (tmp_path / "estimate/rates.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match=r"rates\.parquet: it is damaged"):
        read_folder(tmp_path / "estimate")


def test_a_bar_shows_only_in_a_long_run(capsys, monkeypatch):
    monkeypatch.setattr("lifeways.study.workflow.progress.monotonic", iter([0, 1, 10, 11]).__next__)
    bar = Bar("simulating")
    for share in (0.1, 0.25, 0.3):
        bar(share)
    assert capsys.readouterr().err == "[#####---------------]  25% simulating, about 30 s left\n"
