"""One person's rows of a run, as `interface.Tracer` asks for them."""

import shlex
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from lifeways._errors import InputError
from lifeways.models.linked.report.life import Life
from lifeways.models.linked.report.life_events import WEDDINGS
from lifeways.models.linked.report.parts import drawn_factors, weighted_parts
from lifeways.report.results import records
from lifeways.report.run import Run
from lifeways.report.words import counted

_EXAMPLES = 8
_SAMPLE = 2000  # persons whose evaluations give a run's weights


def life(run: Run, person: int) -> Life:
    known = run.rows("persons", [("person", "=", person)]) if 0 <= person < 2**63 else pd.DataFrame()
    if known.empty:
        last = run.first_id + pq.read_metadata(run.file("persons")).num_rows - 1
        where = f" in {run.district}" * bool(run.district)
        raise InputError(f"This run has no person {person}. Choose one from {run.first_id} to {last}{where}.")
    config, own = _config(run), [[("person", "=", person)], [("other", "=", person)]]
    events = run.rows("events", own)
    couples = events.loc[events["event"].isin(WEDDINGS), ["person", "other"]]
    if len(couples) and config.get("rules") == "full":
        events = run.rows("events", [*own, [("person", "in", couples.to_numpy(int).ravel().tolist())]])
    children = run.rows("persons", [[("mother", "=", person)], [("father", "=", person)]])
    factors = np.ones(3)
    if config["decision"].get("plausible"):
        factors = drawn_factors(
            run.rows("intentions", [own[0], [("person", "<", run.first_id + _SAMPLE)]]), config
        )
    intentions = weighted_parts(run.rows("intentions", own[0]), config, factors)
    record = known.astype(object).iloc[0]
    return Life(record, events, intentions, children, config, run.scenario, run.replicate)


def _config(run: Run) -> dict[str, Any]:
    return run.stamp["config"]["simulate"]


def whom_to_trace(run: Run) -> str:
    """How many left by their own decision, some of them from all through the run, and other kinds."""
    moves = run.rows(
        "events", [("event", "in", ["migration", "return"]), ("time", ">=", _config(run)["start"])]
    )
    moves = moves[moves["other"].isna()]
    decided = moves[(moves["event"] == "migration") & moves["detail"].isna()].drop_duplicates("person")
    options = f" --scenario {shlex.quote(run.scenario)}" * (run.scenario != "baseline")
    options += f" --replicate {run.replicate}" * (run.replicate != 1)
    kinds = {"sent for by a spouse": moves["detail"] == "reunion", "came home": moves["event"] == "return"}
    others = [
        f"{words.capitalize()}: {counted(ids.nunique(), 'adult')}, such as person {ids.iloc[len(ids) // 2]}."
        for words, chosen in kinds.items()
        if len(ids := moves.loc[chosen, "person"])
    ]
    if decided.empty:
        lines = [f"No one left by their own decision. To see why someone stayed: lifeways trace 0{options}"]
        return "\n".join([*others, *lines])
    some = decided.iloc[:: max(len(decided) // _EXAMPLES, 1)].head(_EXAMPLES)
    some = some.merge(run.rows("persons", [("person", "in", some["person"].tolist())]), on="person")
    heading = f"{counted(len(decided), 'person')} left by their own decision"
    heading += (
        f" ({run.scenario}, replicate {run.replicate}{', ' * bool(run.district)}{run.district}), such as:"
    )
    rows = [
        f"{row.person:>9}  {row.sex:>3}  {int(row.time):>7}  {int(row.time - row.born):>6}"
        f"  {getattr(row, 'destination', '')}".rstrip()
        for row in records(some)
    ]
    columns = "   Person  Sex  Left in  At age" + "  For" * ("destination" in some)
    example = f"To see why: lifeways trace {some['person'].iloc[0]}{options}"
    return "\n".join([heading, "", columns, *rows, "", *others, example])
