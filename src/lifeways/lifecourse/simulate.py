"""Life courses from rates, for any multistate model."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from lifeways._errors import InputError, Problems, suggest
from lifeways.lifecourse import checks, inputs
from lifeways.lifecourse.generate import Generator, make_rules
from lifeways.lifecourse.hazards import bands_of, compile_rates
from lifeways.lifecourse.layouts import LifeCourses
from lifeways.lifecourse.space import StateSpace, distinct
from lifeways.tables.labels import fold, header_key
from lifeways.tables.options import ReadOptions
from lifeways.tables.read import Source, row_problems


def simulate_lifecourses(
    rates: Source,
    population: Source | Sequence[Source],
    *,
    start: float,
    end: float,
    seed: int,
    absorbing: Sequence[str] | None = None,
    max_age: float | None = None,
    births: str | None = None,
    newborns: Source | None = None,
    forced: Source | None = None,
    state_variables: Sequence[str] | None = None,
    options: ReadOptions | None = None,
    threads: int = 1,
) -> LifeCourses:
    """Simulate everyone's life from `start` up to, not including, `end` (decimal years).

    Each table is a DataFrame or a file.

    - `rates`: `variable, from, to, rate`, any bands, and a column for each variable that a rate depends on.
    - `population`: `id, born` and a column for each variable. `enters` dates an immigrant's arrival, and
      `<variable>_since` the start of a spell under way. Several tables, and MicSim's layout, are accepted;
      `state_variables` names the parts of MicSim's states where their values do not tell.
    - `absorbing`: states that end a life; by default `dead`. `max_age` censors it.
    - `births`: the variable whose transitions create a child, or `variable=value,…` for some of them.
    - `newborns`: `variable, value, probability` and conditions on the mother; the value may be `inherit`.
    - `forced`: `variable, from, to, age`, conditions, and a `month` whose first day is waited for.
    - `options`: how to read the files, where they cannot say so themselves.

    A life depends only on the seed, the person's id and row, and the rates. Raises InputError.
    """
    generator = prepare(
        rates,
        population,
        start=start,
        end=end,
        seed=seed,
        absorbing=absorbing,
        max_age=max_age,
        births=births,
        newborns=newborns,
        forced=forced,
        state_variables=state_variables,
        options=options,
        threads=threads,
    )
    return LifeCourses(*generator.tables(threads))


def prepare(
    rates: Source,
    population: Source | Sequence[Source],
    *,
    start: float,
    end: float,
    seed: int,
    absorbing: Sequence[str] | None = None,
    max_age: float | None = None,
    births: str | None = None,
    newborns: Source | None = None,
    forced: Source | None = None,
    state_variables: Sequence[str] | None = None,
    options: ReadOptions | None = None,
    threads: int = 1,
) -> Generator:
    """Read and check all inputs."""
    max_age = math.inf if max_age is None else max_age
    _check_arguments(start, end, seed, max_age, threads, births, newborns)
    table = inputs.read_rates(rates, options)
    forced_rows = None if forced is None else inputs.read_forced(forced, options)
    newborn_rows = None if newborns is None else inputs.read_newborns(newborns, options)
    others = [rows for rows in (forced_rows, newborn_rows) if rows is not None]
    labels = checks.merged(checks.labels_in(rows) for rows in (table, *others))
    if not labels:
        raise InputError(f"{table.attrs['source']}: there are no rates. Add a row for each transition.")

    problems = Problems(checks.row_checks(table))
    sources = [population] if isinstance(population, str | Path | pd.DataFrame) else population
    try:
        people = inputs.read_population(sources, labels, state_variables, options)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    space = StateSpace.gather({name: distinct(people[name]) + values for name, values in labels.items()})
    absorbing = [absorbing] if isinstance(absorbing, str) else absorbing
    problems += checks.unknown_absorbing(space, [state for state in absorbing or () if fold(state) != "dead"])
    absorbing = ("dead",) if absorbing is None else absorbing
    problems += checks.lone_states(table, others, people, absorbing)
    enters = np.fmax(np.maximum(people["born"], start), people.get("enters", np.nan))
    for clock in people.filter([f"{variable}_since" for variable in labels]):
        message = f"'{clock}' is after the person enters. Give the start of the spell under way on entry."
        problems += row_problems(people, people[clock] > enters, message)

    states = _distinct_rows(space.encode_all(people))
    living = states[~space.flags(absorbing)[np.arange(states.shape[1]), states].any(axis=1)]
    fertile = None
    if births is not None and newborn_rows is not None:
        problems += checks.newborn_checks(newborn_rows, space, living)
        with problems.collecting():
            fertile = _fertile(space, births)
    with problems.collecting():
        bands = bands_of(table)
        if not (bands[..., 1] <= bands[..., 0]).any():
            compiled = compile_rates(table, space, forced_rows)
            youngest = 0.0 if births else float((enters - people["born"]).min())
            ages = youngest, max(youngest, min(max_age, end - people["born"].min()))
            problems += checks.life_table_gaps(table, space, living, ages, (min(enters.min(), end), end))
    problems.raise_any()
    rules = make_rules(
        space, end=end, absorbing=absorbing, max_age=max_age, fertile=fertile, newborns=newborn_rows
    )
    return Generator(space, compiled, rules, people, float(start), seed)


def _distinct_rows(codes: np.ndarray) -> np.ndarray:
    pieces = [
        pd.DataFrame(piece).drop_duplicates() for piece in np.array_split(codes, len(codes) // 2**20 + 1)
    ]
    return pd.concat(pieces).drop_duplicates().to_numpy()


def _check_arguments(
    start: float, end: float, seed: int, max_age: float, threads: int, births: str | None, newborns: object
) -> None:
    wrong = {
        f"start ({start}) and end ({end}) must be decimal years, with the end later.": not (
            -10_000 < start < end < 10_000
        ),
        f"seed is {seed}. Use a whole number from 0 to 2**63 - 1.": not (0 <= seed < 2**63 and seed % 1 == 0),
        f"max_age is {max_age}. Use an age above 0.": not max_age > 0,
        f"threads is {threads}. Use 1 to 1024.": not 1 <= threads <= 1024,
        "births and newborns go together: one says which transitions create a child, and the other the "
        "child's state. Give both.": (births is None) != (newborns is None),
    }
    Problems(message for message, holds in wrong.items() if holds).raise_any()


def _fertile(space: StateSpace, births: str) -> np.ndarray:
    name, _, listed = births.partition("=")
    variable = header_key(name)
    if variable not in space.values:
        raise InputError(f"births: '{name}' is no state variable. {suggest(name, space.variables)}")
    values = listed.split(",") if listed else space.values[variable]
    for value in values:
        if not space.flags([value], variable).any():
            raise InputError(
                f"births: '{variable}' is never '{value}'. {suggest(value, space.values[variable])}"
            )
    return space.flags(values, variable)
