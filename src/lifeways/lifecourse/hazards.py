"""From the rows of a rate table to the grids that the sampler reads."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lifeways._errors import InputError, Problems
from lifeways.lifecourse.sampler import FORCED, HAZARD, Rates
from lifeways.lifecourse.space import ANY, StateSpace
from lifeways.rates.schema import CLOCKS, band_limits
from lifeways.tables.memo import remembering
from lifeways.tables.read import row_problems

MOST_CONTEXTS = 1_000_000  # combinations of the states that one variable's rates depend on
MOST_CELLS = 50_000_000  # in all grids together


@dataclass(frozen=True)
class Rows:
    """A table of transitions as codes. A row's `from` is among its conditions."""

    variable: np.ndarray
    conditions: np.ndarray
    to: np.ndarray

    @classmethod
    def of(cls, table: pd.DataFrame, space: StateSpace) -> "Rows":
        variable = pd.Index(space.variables).get_indexer(table["variable"])
        conditions, to = space.encode_all(table), np.zeros(len(table), np.int16)
        for place, name in enumerate(space.variables):
            own = variable == place
            conditions[own, place] = space.encode(name, table["from"][own])
            to[own] = space.encode(name, table["to"][own])
        return cls(variable, conditions, to)


@dataclass(frozen=True)
class Grid:
    """The rates out of one context, as [duration, period, age, target]; NaN where no row applies."""

    edges: list[np.ndarray]  # in the order of CLOCKS
    targets: np.ndarray
    rates: np.ndarray


def bands_of(table: pd.DataFrame) -> np.ndarray:
    """[clock, row, (from, to)], with open ends made infinite. No one is younger than 0."""
    bands = np.array([band_limits(table, clock) for clock in CLOCKS]).transpose(0, 2, 1)
    bands[0] = np.maximum(bands[0], 0)
    return bands


def build_grid(table: pd.DataFrame, bands: np.ndarray, to: np.ndarray, rows: np.ndarray, room: int) -> Grid:
    """Lay the given rows on the coarsest grid that has all their edges."""
    lowest = (0.0, -np.inf, -np.inf)
    edges = [np.unique(np.append(bands[axis, rows], (lowest[axis], np.inf))) for axis in range(3)]
    targets, cell = np.unique(to[rows], return_inverse=True)
    shape = (*(len(clock) - 1 for clock in reversed(edges)), len(targets))
    spans = [np.searchsorted(edges[axis], bands[axis, rows]) for axis in range(3)]
    sizes = np.prod([span[:, 1] - span[:, 0] for span in spans], axis=0)
    if max(math.prod(shape), sizes.sum()) > room:
        raise InputError(
            f"{table.attrs.get('source', 'rates')}: the bands of '{table['variable'].iloc[rows[0]]}' make "
            f"more than {MOST_CELLS:,} cells. Use wider bands, or the same edges in all rows."
        )
    row = np.repeat(np.arange(len(rows)), sizes)
    within = np.arange(len(row)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    cell, stride = cell[row], len(targets)
    for clock, span in zip(edges, spans, strict=True):
        within, step = np.divmod(within, (span[:, 1] - span[:, 0])[row])
        cell = cell + stride * (span[row, 0] + step)
        stride *= len(clock) - 1

    twice = np.bincount(cell, minlength=1)[cell] > 1
    if twice.any():
        clashing = np.isin(np.arange(len(table)), rows[row[twice]])
        message = (
            "these give one transition two rates, because their bands or conditions overlap. "
            "Bands are [from, to) and an empty cell means any; narrow or remove one of the rows."
        )
        raise InputError(*row_problems(table, clashing, message))
    rates = np.full(math.prod(shape), np.nan)
    rates[cell] = table["rate"].to_numpy(float)[rows][row]
    return Grid(edges, targets, rates.reshape(shape))


def rows_by_context(
    conditions: np.ndarray, strides: np.ndarray, sizes: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each distinct set of rows that apply together, and the contexts in which they do."""
    parents = np.flatnonzero(strides)
    contexts = np.arange(math.prod(sizes[parents])).reshape(sizes[parents][::-1]).T
    groups = pd.DataFrame(conditions[:, parents]).groupby(list(range(len(parents)))).indices
    # Refine a partition of the contexts, pattern by pattern; each class remembers its rows.
    class_of, members = np.zeros(contexts.size, np.int64), [np.zeros(0, np.int64)]
    for rows in groups.values():
        where: Any = tuple(slice(None) if code == ANY else code for code in conditions[rows[0], parents])
        hit = contexts[where].ravel()
        old, new = np.unique(class_of[hit], return_inverse=True)
        class_of[hit] = len(members) + new
        members += [np.append(members[parent], rows) for parent in old]
    for label, own in pd.Series(class_of).groupby(class_of).indices.items():
        if label:
            yield np.sort(members[label]), own


def compile_rates(table: pd.DataFrame, space: StateSpace, forced: pd.DataFrame | None = None) -> Rates:
    """The sampler's form of a checked rate table, and of transitions forced at an age."""
    both = table if forced is None else pd.concat([table, forced], ignore_index=True)
    coded, bands = Rows.of(both, space), bands_of(table)
    sizes = np.array([len(values) for values in space.values.values()])
    strides = np.zeros((len(sizes), len(sizes)), np.int64)
    hazard_of, packed, problems = [], _Packer(), Problems()
    for variable, name in enumerate(space.variables):
        own = np.flatnonzero(coded.variable == variable)
        parents = np.union1d(np.flatnonzero((coded.conditions[own] != ANY).any(axis=0)), [variable])
        contexts = math.prod(map(int, sizes[parents]))
        if contexts > MOST_CONTEXTS:
            raise InputError(
                f"{table.attrs.get('source', 'rates')}: the rates of '{name}' depend on {contexts:,} "
                f"combinations of states, above the limit of {MOST_CONTEXTS:,}. Drop or group some."
            )
        strides[variable, parents] = np.cumprod(sizes[parents]) // sizes[parents]
        hazard_of.append(np.full(contexts, -1, np.int32))
        for rows, where in rows_by_context(coded.conditions[own], strides[variable], sizes):
            rated, dated = own[rows][own[rows] < len(table)], own[rows][own[rows] >= len(table)]
            with problems.collecting():
                grid = build_grid(table, bands, coded.to, rated, MOST_CELLS - packed.used["shares"])
                hazard_of[-1][where] = packed.add(grid, _forced(both, coded.to, dated))
            if len(problems) >= 10:
                problems.raise_any()
    problems.raise_any()
    counts = np.array([len(contexts) for contexts in hazard_of])
    return Rates(
        strides=strides,
        contexts_at=np.cumsum(counts) - counts,
        hazard_of=np.concatenate(hazard_of),
        **packed.arrays(),
    )


@remembering(3)
def compiled_once(table: pd.DataFrame, space: StateSpace) -> Rates:
    """`compile_rates` for a table that many replicates share."""
    return compile_rates(table, space)


def _forced(table: pd.DataFrame, to: np.ndarray, rows: np.ndarray) -> np.ndarray:
    forced = np.zeros(len(rows), FORCED)
    if len(rows):
        forced["age"], forced["to"] = table["age"].iloc[rows], to[rows]
        forced["season"] = ((table["month"].iloc[rows] - 1) / 12).fillna(-1)
    return np.sort(forced, order=["age", "season", "to"])


class _Packer:
    """Lays grids end to end in flat arrays."""

    def __init__(self) -> None:
        kinds: dict[str, np.dtype] = dict.fromkeys(
            ("edges", "totals", "cumulative", "shares"), np.dtype(float)
        )
        kinds |= {"hazards": HAZARD, "targets": np.dtype(np.int16), "forced": FORCED}
        self.parts = {name: [np.zeros(0, kind)] for name, kind in kinds.items()}
        self.used = dict.fromkeys(kinds, 0)

    def put(self, name: str, values: np.ndarray) -> int:
        self.parts[name].append(values.ravel())
        self.used[name] += values.size
        return self.used[name] - values.size

    def add(self, grid: Grid, forced: np.ndarray) -> int:
        hazard = np.zeros(1, HAZARD)
        for clock, edges in zip(CLOCKS, grid.edges, strict=True):
            hazard[f"{clock}s_at"], hazard[f"{clock}s"] = self.put("edges", edges), len(edges) - 1
        running = np.cumsum(np.nan_to_num(grid.rates), axis=-1)
        totals = running[..., -1] if len(grid.targets) else np.zeros(running.shape[:-1])
        cumulative = np.zeros_like(totals)
        cumulative[..., 1:] = np.cumsum(totals[..., :-1] * np.diff(grid.edges[0][:-1]), axis=-1)
        self.put("cumulative", cumulative)
        hazard["cells_at"] = self.put("totals", totals)
        hazard["shares_at"] = self.put("shares", running / np.where(totals > 0, totals, 1)[..., None])
        hazard["targets_at"], hazard["targets"] = self.put("targets", grid.targets), len(grid.targets)
        hazard["forced_at"], hazard["forced"] = self.put("forced", forced), len(forced)
        at_risk = np.flatnonzero(totals.any(axis=(0, 1)))
        if len(at_risk):
            hazard["first_age"], hazard["last_age"] = grid.edges[0][[at_risk[0], at_risk[-1] + 1]]
        return self.put("hazards", hazard)

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: np.concatenate(parts) for name, parts in self.parts.items()}
