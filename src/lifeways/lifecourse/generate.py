"""Running the sampler over a population, chunk by chunk and on several threads."""

import hashlib
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.lifecourse.lives import INHERIT, Chunk, Rules, live
from lifeways.lifecourse.sampler import Rates
from lifeways.lifecourse.space import StateSpace
from lifeways.lifecourse.streams import person_keys

CHUNK = 8192  # fixed, so that the number of threads changes neither order nor ids
MOST_EVENTS = 60_000_000  # of one chunk and its descendants
_MOST_EVENTS_EACH = 1_000_000  # so that a runaway in a small population is refused quickly

Columns = dict[str, np.ndarray]
_PERSON_RESULTS = ("born", "enters", "exits", "state", "mother")
_EVENT_KINDS = {"person": np.int64, "time": float, "variable": np.int16, "origin": np.int16, "to": np.int16}


def make_rules(
    space: StateSpace,
    *,
    end: float,
    absorbing: Iterable[str] = (),
    max_age: float = np.inf,
    fertile: np.ndarray | None = None,
    newborns: pd.DataFrame | None = None,
) -> Rules:
    """`newborns` has `variable, value, probability` and conditions on the mother; the rest is inherited."""
    ends_life = space.flags(absorbing)
    table = pd.DataFrame(columns=["variable", "value", "probability"]) if newborns is None else newborns
    variables = pd.Index(space.variables).get_indexer(table["variable"])
    values = np.full(len(table), INHERIT, np.int16)
    for place, name in enumerate(space.variables):
        values[variables == place] = space.encode(name, table["value"][variables == place])
    order = np.lexsort((values, variables))
    return Rules(
        absorbing=ends_life,
        fertile=np.zeros_like(ends_life) if fertile is None else fertile & ~ends_life,
        newborn_variable=variables[order].astype(np.int64),
        newborn_value=values[order],
        newborn_chance=table["probability"].to_numpy(float)[order],
        newborn_conditions=np.ascontiguousarray(space.encode_all(table)[order]),
        end=float(end),
        max_age=float(max_age),
    )


def keys_of(ids: np.ndarray, seed: int) -> np.ndarray:
    """Random keys that depend on a person's id and the seed alone."""
    if ids.dtype.kind not in "iu":
        digests = b"".join(hashlib.blake2b(str(name).encode(), digest_size=8).digest() for name in ids)
        ids = np.frombuffer(digests, "<u8")
    return person_keys(seed, ids)


@dataclass(frozen=True)
class Generator:
    """Life courses for a population of `id, born`, the state, and maybe `enters` and `<variable>_since`."""

    space: StateSpace
    rates: Rates
    rules: Rules
    population: pd.DataFrame
    start: float
    seed: int

    def pieces(self, threads: int = 1) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
        """Persons and their transitions, a chunk at a time, in bounded memory."""
        for persons, transitions in self._named_chunks(threads):
            yield self._persons(persons), self._transitions(transitions)

    def tables(self, threads: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
        """All persons and all transitions."""
        persons, transitions = zip(*self._named_chunks(threads), strict=True)
        with ThreadPoolExecutor(threads) as pool:
            return self._persons(_join(persons, pool)), self._transitions(_join(transitions, pool))

    def _named_chunks(self, threads: int) -> Iterator[tuple[Columns, Columns]]:
        name, born_before = _newborn_namer(self.population["id"].to_numpy()), 0
        for first, chunk in self._chunks(threads):
            persons, transitions = self._columns(first, chunk, name, born_before)
            born_before += int((persons["row"] < 0).sum())
            yield persons, transitions

    def _chunks(self, threads: int) -> Iterator[tuple[int, Columns]]:
        table = self.population
        given = {"id": table["id"].to_numpy(), "state": self.space.encode_all(table)}
        clocks = ["born", "enters", *(f"{variable}_since" for variable in self.space.variables)]
        given |= {name: table[name].to_numpy(float) for name in clocks if name in table}
        firsts, scratch = range(0, max(len(table), 1), CHUNK), threading.local()
        if threads == 1:
            yield from ((first, self._sample(given, first, scratch)) for first in firsts)
            return
        with ThreadPoolExecutor(threads) as pool:
            running: deque[Future[Columns]] = deque()
            for place, first in enumerate(firsts):
                ahead = firsts[place + len(running) : place + 2 * threads]
                running.extend(pool.submit(self._sample, given, later, scratch) for later in ahead)
                yield first, running.popleft().result()

    def _sample(self, population: Columns, first: int, scratch: threading.local) -> Columns:
        given = {name: values[first : first + CHUNK] for name, values in population.items()}
        count, variables = given["state"].shape
        enters = np.fmax(np.maximum(given["born"], self.start), given.get("enters", np.nan))
        # A hair before entry, so that a transition forced on the day of entry still happens.
        since = np.repeat(np.nextafter(enters, -np.inf)[:, None], variables, axis=1)
        for place, variable in enumerate(self.space.variables):
            if (known := given.get(f"{variable}_since")) is not None:
                since[:, place] = np.where(np.isnan(known), since[:, place], known)
        persons = {"key": keys_of(given["id"], self.seed), "born": given["born"], "enters": enters}
        persons |= {"exits": enters, "mother": np.full(count, -1), "state": given["state"], "since": since}

        room = 32 * count + 64  # untouched pages cost nothing, so be generous
        most = min(MOST_EVENTS, _MOST_EVENTS_EACH * max(count, 1))
        while room <= most:
            if getattr(scratch, "room", 0) < room:  # each thread keeps its chunk, as fresh memory is slow
                scratch.room, scratch.chunk = room, self._empty_chunk(persons, room)
            chunk = scratch.chunk
            chunk.persons, chunk.transitions = count, 0
            for name, rows in persons.items():
                getattr(chunk, name)[:count] = rows
            if live(self.rates, self.rules, chunk):
                done = {name: getattr(chunk, name)[: chunk.persons].copy() for name in _PERSON_RESULTS}
                return done | {
                    name: getattr(chunk, name)[: chunk.transitions].copy() for name in _EVENT_KINDS
                }
            room = most + 1 if scratch.room >= most else min(scratch.room * 4, most)
        raise InputError(
            f"{count:,} persons and their descendants have more than {most:,} events. Check that "
            "rates are per person-year, or simulate fewer years."
        )

    def _empty_chunk(self, persons: Columns, room: int) -> Chunk:
        people = room if self.rules.fertile.any() else CHUNK + 1
        arrays = {name: np.empty((people, *rows.shape[1:]), rows.dtype) for name, rows in persons.items()}
        events = {name: np.empty(room, kind) for name, kind in _EVENT_KINDS.items()}
        return Chunk(persons=0, transitions=0, **arrays, **events)

    def _columns(
        self, first: int, chunk: Columns, name: Callable[[np.ndarray], np.ndarray], born_before: int
    ) -> tuple[Columns, Columns]:
        """A chunk's rows with ids in place of positions."""
        given = self.population["id"].to_numpy()[first : first + CHUNK]
        newborns = np.arange(len(chunk["born"]) - len(given))
        ids = np.concatenate([given, name(born_before + newborns)])
        row = np.concatenate([first + np.arange(len(given)), np.full(len(newborns), -1)])
        persons = {"id": ids, "row": row, "mother": ids[chunk["mother"]]}
        persons |= {column: chunk[column] for column in ("born", "enters", "exits", "state")}
        sizes = [len(values) for values in self.space.values.values()]
        offset = (np.cumsum(sizes) - sizes).astype(np.int16).take(chunk["variable"])
        transitions = {"id": ids.take(chunk["person"]), "time": chunk["time"]}
        transitions |= {"variable": chunk["variable"], "from": chunk["origin"] + offset}
        return persons, transitions | {"to": chunk["to"] + offset}

    def _persons(self, columns: Columns) -> pd.DataFrame:
        row = columns["row"]
        if columns["id"].dtype.kind in "iu":
            mother = pd.Series(pd.arrays.IntegerArray(columns["mother"], row >= 0))
        else:
            mother = pd.Series(columns["mother"], dtype="string").mask(row >= 0)
        table: dict[str, Any] = {"id": columns["id"], "born": columns["born"], "mother": mother}
        for place, variable in enumerate(self.space.variables):
            table[variable] = self.space.decode(variable, columns["state"][:, place])
        table |= {"enters": columns["enters"], "exits": columns["exits"]}
        for name, values in self.population.items():
            if name == "mother":
                table[name] = mother.fillna(_carried(values, row).astype(mother.dtype))
            elif name not in table:
                table[str(name)] = _carried(values, row)
        return pd.DataFrame(table, copy=False)

    def _transitions(self, columns: Columns) -> pd.DataFrame:
        codes, labels = pd.factorize(pd.Series([v for values in self.space.values.values() for v in values]))
        table: dict[str, Any] = dict(columns)
        table["variable"] = pd.Categorical.from_codes(
            columns["variable"], self.space.variables, validate=False
        )
        for side in ("from", "to"):
            shared = columns[side] if len(labels) == len(codes) else codes.astype(np.int16)[columns[side]]
            table[side] = pd.Categorical.from_codes(shared, labels, validate=False)
        return pd.DataFrame(table, copy=False)


def _carried(values: pd.Series, row: np.ndarray) -> pd.Series:
    """A column of the population for these persons, empty for newborns, with one type in every chunk."""
    nullable = {"i": "Int64", "u": "Int64", "b": "boolean", "O": "string"}
    given = values.iloc[np.maximum(row, 0)].reset_index(drop=True)
    if isinstance(values.dtype, np.dtype):
        given = given.astype(nullable.get(values.dtype.kind, values.dtype))
    return given.mask(row < 0)


def _join(pieces: Sequence[Columns], pool: ThreadPoolExecutor) -> Columns:
    names = list(pieces[0])
    joined = pool.map(lambda name: np.concatenate([piece.pop(name) for piece in pieces]), names)
    return dict(zip(names, joined, strict=True))


def _newborn_namer(given: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """Ids for newborns, by their number, that no given person has."""
    if given.dtype.kind in "iu":
        first = int(given.max(initial=0)) + 1
        if first > 2**63 - 2**40:
            raise InputError("The ids are too large to number newborns after them. Use smaller ids.")
        return lambda numbers: first + numbers
    prefix = "born-"
    while pd.Series(given).str.startswith(prefix).any():
        prefix = f"new{prefix}"
    return lambda numbers: np.array([f"{prefix}{number + 1}" for number in numbers], dtype=object)
