"""The world's logs and tallies as result tables."""

from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from lifeways.models.interface import Output
from lifeways.models.linked.config import Config
from lifeways.models.linked.migration.beliefs import KIND_BITS, NEIGHBOUR
from lifeways.models.linked.output.record import (
    DWELLINGS,
    LONGEST_WAIT,
    OLDEST,
    PARTS,
    WIDEST_GAP,
    Count,
    Detail,
    Event,
    Kept,
    Tally,
)
from lifeways.models.linked.stage1.schedules import SPACE, WORLD_SPACE
from lifeways.models.linked.world.state import HOST, NOBODY, SMALLEST_BLOCK, VALUES, Stage, World
from lifeways.models.tally import AGE_BANDS, long_table, with_and_without_age

_PIECE = 1 << 20
_ID_COLUMNS = {
    "persons": ("person", "mother", "father"),
    "events": ("person", "other"),
    "intentions": ("person",),
    "links": ("source", "target"),
}
_PLACES, _SEXES = VALUES["place"], VALUES["sex"]


class Renumbered:
    """An `Output` that moves the ids of persons up, so that those of two districts never collide."""

    def __init__(self, output: Output, first_id: int) -> None:
        self._output, self._first_id = output, first_id

    def restart(self) -> None:
        self._output.restart()

    def write(self, name: str, rows: pd.DataFrame) -> None:
        for column in _ID_COLUMNS.get(name, ()) if self._first_id else ():
            rows[column] += self._first_id
        self._output.write(name, rows)


def _named(kind: type[IntEnum], codes: np.ndarray, first: int = 0) -> pd.Categorical:
    """Codes below `first` become empty."""
    names = [member.name.lower() for member in kind][first:]
    return pd.Categorical.from_codes(codes - first, pd.Index(names))


def _ids(ids: np.ndarray) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(ids.astype(np.int64), ids == NOBODY)


def empty_logs(config: Config, world: World, output: Output) -> None:
    log = world.log[: world.logged]
    events = {
        "time": log["time"].copy(),
        "event": _named(Event, log["event"]),
        "person": log["person"].astype(np.int64),
    }
    events |= {"other": _ids(log["other"]), "detail": _named(Detail, log["detail"], 1)}
    if config.full:
        events["destination"] = pd.Categorical.from_codes(
            log["country"] - HOST, pd.Index(config.destinations)
        )
    output.write("events", pd.DataFrame(events, copy=False))
    log = world.intentions[: world.intentions_logged]
    columns = {
        "time": log["time"].copy(),
        "person": log["person"].astype(np.int64),
        "stage": _named(Stage, log["stage"]),
    }
    output.write("intentions", pd.DataFrame(columns | {part: log[part].copy() for part in PARTS}, copy=False))
    world.logged = world.intentions_logged = 0


def write_persons(config: Config, world: World, output: Output, course_ids: np.ndarray) -> None:
    for first in range(0, world.ever_lived, _PIECE):
        piece = slice(first, min(first + _PIECE, world.ever_lived))
        lives, tree = world.biographies[piece], world.tree[piece]
        persons: dict[str, Any] = {
            "person": np.arange(piece.start, piece.stop),
            "sex": SPACE.decode("sex", lives["sex"]),
        }
        persons |= {
            "born": lives["born"],
            "died": lives["died"],
            "mother": _ids(tree["mother"]),
            "father": _ids(tree["father"]),
        }
        persons |= {"origin": SPACE.decode("place", lives["origin"]), "entered": lives["entered"]}
        persons["entered_in"] = SPACE.decode("place", lives["entered_in"])
        persons["lifecourse"] = pd.arrays.IntegerArray(course_ids[lives["course"]], lives["course"] == NOBODY)
        if config.full:
            persons["exited"] = lives["exited"]
        for trait, name in enumerate(_trait_names(world)):
            persons[name] = WORLD_SPACE.decode(name, lives["traits"][:, trait])
        output.write("persons", pd.DataFrame(persons))


def _trait_names(world: World) -> list[str]:
    return [WORLD_SPACE.variables[variable] for variable in world.traits.variables]


def _trait_tables(world: World, years: range, kept: slice) -> dict[str, pd.DataFrame]:
    """For each trait: `NAME`, `NAME_moves` and `NAME_couples`."""
    tables = {}
    for trait, name in enumerate(_trait_names(world)):
        values = VALUES[name]
        counts = np.moveaxis(world.by_trait[trait, kept, :, : len(values)].astype(np.int64), -1, 0)
        counts = counts.reshape(len(Kept), len(years), 2, 2, len(AGE_BANDS), len(values))
        axes: dict[str, Any] = {"sex": _SEXES, "age": AGE_BANDS, name: values}
        abroad = {"born_abroad": counts[Kept.BORN_ABROAD]}
        tables[name] = long_table(counts[Kept.PERSONS], True, abroad, year=years, residence=_PLACES, **axes)
        left, back = counts[[Kept.DEPARTURES, Kept.RETURNS], :, HOST]
        moves = long_table(left, left + back > 0, {"returns": back}, year=years, **axes)
        tables[f"{name}_moves"] = moves.rename(columns={"persons": "departures"})
        matches = world.matches[trait, kept, : len(values), : len(values)].astype(np.int64)
        couples = long_table(matches, year=years, wife=values, husband=values)
        tables[f"{name}_couples"] = couples.rename(columns={"persons": "marriages"})
    return tables


def write_links(world: World, output: Output) -> None:
    """Each link between the living, once."""
    people, nodes = world.people[: world.people_used], world.nodes[: world.people_used]
    counts, firsts = nodes["ties"].astype(np.int64), nodes["block"].astype(np.int64) * SMALLEST_BLOCK
    owner = np.repeat(np.arange(len(people)), counts)
    ties = world.ties[np.arange(len(owner)) + (firsts - np.cumsum(counts) + counts)[owner]]
    source, target = people["id"][owner], people["id"][ties >> KIND_BITS]
    once = (source < target) & (ties & NEIGHBOUR > 0)
    output.write("links", pd.DataFrame({"source": source[once], "target": target[once]}, dtype=np.int64))


def write_summaries(
    config: Config, world: World, output: Output, *, seed: int, seconds: float, scale: float
) -> None:
    """Without the years of the burn-in."""
    years, kept = range(config.start, config.end + 1), slice(config.start - config.first_year, None)
    tallies = world.tallies[kept].astype(np.int64)
    run = {"seed": seed, "person_years": world.person_years, "seconds": seconds, "scale": scale}
    tables = {"runs": pd.DataFrame([run])}

    banded = np.add.reduceat(tallies, AGE_BANDS, axis=3)
    abroad = banded[..., Tally.BORN_ABROAD]
    stocks = np.stack([banded[..., Tally.PERSONS] - abroad, abroad], axis=1)
    possible = np.array([[True, True], [config.full, True]])[:, :, None, None]  # only returns lead home
    tables |= with_and_without_age("stocks", stocks, possible, year=years, origin=_PLACES, residence=_PLACES)
    flows = np.repeat((banded[..., Tally.EMIGRATIONS] + banded[..., Tally.RETURNS])[:, :, None], 2, axis=2)
    possible = np.array([[False, True], [config.full, False]])[:, :, None, None]
    tables |= with_and_without_age("flows", flows, possible, year=years, origin=_PLACES, destination=_PLACES)

    counts = world.by_destination[kept, HOST : HOST + len(config.destinations)].astype(np.int64)
    more = {what.name.lower(): counts[..., what] for what in Count}
    table = long_table(
        more.pop("emigrants"), True, more, year=years, destination=config.destinations, sex=_SEXES
    )
    tables["destinations"] = table.rename(columns={"persons": "emigrants"})
    more = {name: world.dwellings[kept][name] for name in DWELLINGS.names or ()}
    tables["households"] = long_table(more.pop("persons"), True, more, year=years, residence=_PLACES)
    waits = world.waits[kept].astype(np.int64)
    tables["waits"] = long_table(waits, waits > 0, year=years, months=range(LONGEST_WAIT + 1))

    more = {what.name.lower(): tallies[..., what] for what in Tally}
    axes: dict[str, Any] = {"year": years, "residence": _PLACES, "sex": _SEXES, "age": range(OLDEST + 1)}
    tables["demography"] = long_table(more.pop("persons"), tallies.any(axis=-1), more, **axes)
    weddings = world.gaps[kept].sum(axis=0)
    gaps = long_table(weddings, weddings > 0, residence=_PLACES, gap=range(-WIDEST_GAP, WIDEST_GAP + 1))
    tables["age_gaps"] = gaps.rename(columns={"persons": "marriages"})
    tables["money"] = pd.DataFrame(np.asarray(world.ledger[kept]), pd.Index(years, name="year")).reset_index()

    motives = world.motives[kept]
    means = {
        part: motives[part] / np.maximum(motives["evaluations"], 1)
        for part in ("attitude", "norm", "control")
    }
    stages = [stage.name.lower() for stage in Stage]
    table = long_table(
        motives["evaluations"].astype(int), motives["evaluations"] > 0, means, year=years, stage=stages
    )
    tables["motives"] = table.rename(columns={"persons": "evaluations"})
    for name, table in (tables | _trait_tables(world, years, kept)).items():
        output.write(name, table)
