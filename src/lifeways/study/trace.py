"""One person's rows of a study's results."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from lifeways._errors import InputError, suggest
from lifeways.report.life import Life, weighted_parts
from lifeways.study.config import BASELINE
from lifeways.study.results import read_index
from lifeways.tables.write import read_stamp


def trace(person: int, *, study: str | Path = ".", scenario: str = BASELINE, replicate: int = 1) -> Life:
    """One person's life in a run of the linked model, and why they left or stayed.

    Args:
        person: An id of the table `persons`. Ids of those born during a run differ between runs.
        study: The study folder, or its `results` folder.
        scenario: The scenario of the run.
        replicate: The replicate, counted from 1.

    Returns:
        The life. Print it for the story. It has `why()`, the DataFrames `events` and `intentions`, and
        `figure()`, a matplotlib figure.
    """
    run = _Run(Path(study), scenario, replicate)
    known = run.rows("persons", [("person", "=", person)]) if 0 <= person < 2**63 else pd.DataFrame()
    if known.empty:
        last = pq.read_metadata(run.file("persons")).num_rows - 1
        raise InputError(f"This run has no person {person}. Choose one from 0 to {last}.")
    events = run.rows("events", [[("person", "=", person)], [("other", "=", person)]])
    children = run.rows("persons", [[("mother", "=", person)], [("father", "=", person)]])
    config = read_stamp(run.file("runs"))["config"]["simulate"]
    intentions = weighted_parts(run.rows("intentions", [("person", "=", person)]), config)
    return Life(known.astype(object).iloc[0], events, intentions, children, config, scenario, replicate)


def leavers(study: Path, scenario: str, replicate: int, count: int = 8) -> tuple[int, pd.DataFrame]:
    """How many left by their own decision, and some of them from all through the run."""
    run = _Run(study, scenario, replicate)
    moves = run.rows("events", [("event", "=", "migration")])
    moves = moves[moves["other"].isna()]
    some = moves.iloc[:: max(len(moves) // count, 1)].head(count)
    if some.empty:
        return 0, some
    people = run.rows("persons", [("person", "in", some["person"].tolist())])
    return len(moves), some[["person", "time"]].merge(people, on="person")


def figure_path(life: Life, study: Path) -> Path:
    folder, _ = read_index(study)
    return folder / life.scenario / "traces" / f"replicate-{life.replicate}-person-{life.id}.svg"


class _Run:
    def __init__(self, study: Path, scenario: str, replicate: int) -> None:
        results, index = read_index(study)
        if index["model"] != "linked":
            raise InputError(
                f"The {index['model']} model records no lives. Trace a study of the linked model."
            )
        if scenario not in index["tables"]:
            raise InputError(f"There are no results of '{scenario}'. {suggest(scenario, index['tables'])}")
        if not {"persons", "events", "intentions"} <= set(index["tables"][scenario]):
            raise InputError(f"The results of {scenario} hold no lives. Run the study with histories=true.")
        self.folder, self.replicate = results / scenario, replicate
        if not self.file("runs").is_file():
            last = len(list((self.folder / "runs").glob("[!.]*.parquet")))
            raise InputError(f"There is no replicate {replicate}. Choose one from 1 to {last}.")

    def file(self, name: str) -> Path:
        return self.folder / name / f"{self.replicate:06}.parquet"

    def rows(self, name: str, filters: Any) -> pd.DataFrame:
        try:
            return pq.read_table(self.file(name), filters=filters).to_pandas().drop(columns="replicate")
        except (pa.ArrowException, OSError):
            remedy = f"Delete {self.folder}, and run again."
            raise InputError(f"{self.file(name)} is missing or damaged. {remedy}") from None
