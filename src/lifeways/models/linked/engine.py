"""Running the world month by month."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from lifeways._errors import InputError
from lifeways.compiled.ahead import compile_all
from lifeways.lifecourse.streams import derive_all
from lifeways.models.districts import WHOLE, District
from lifeways.models.interface import NO_BRANCHING, Branching, Discarded, Output, Progress, Tables
from lifeways.models.linked.anchoring.quarter import begin_quarter, survey_prospects
from lifeways.models.linked.anchoring.steering import Steering, send_first_migrants
from lifeways.models.linked.config import Config
from lifeways.models.linked.events import handle_events
from lifeways.models.linked.migration.new_year import begin_year
from lifeways.models.linked.output import results
from lifeways.models.linked.output.record import Tally, take_census
from lifeways.models.linked.stage1.life_courses import read_courses
from lifeways.models.linked.stage1.national import home_population, people_at_home
from lifeways.models.linked.stage1.study_traits import traits_of
from lifeways.models.linked.world.agenda import open_month
from lifeways.models.linked.world.build import EVENTS_A_CALL, build_world
from lifeways.models.linked.world.initialise import populate
from lifeways.models.linked.world.payday import close_month
from lifeways.models.linked.world.snapshot import restore, snapshot
from lifeways.models.linked.world.state import HOME, PLACE, World
from lifeways.models.linked.world.years import years_of

Watcher = Callable[[World], None]
_MOST_SLACK = 64
_DISTRICTS = 1 << 27  # the purpose of their seeds


class Stopwatch(Counter[str]):
    """Seconds spent in each phase."""

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self[name] += time.perf_counter() - began  # type: ignore[assignment]


def seed_in(district: District, seed: int) -> int:
    """For a district's own lives. All share their replicate's path of migration, weights and rates."""
    return (
        seed if district == WHOLE else int(derive_all(derive_all(seed, _DISTRICTS), district.number)[0]) >> 1
    )


def run(
    config: Config,
    given: Tables,
    seed: int,
    output: Output,
    progress: Progress,
    watcher: Watcher | None = None,
    branching: Branching = NO_BRANCHING,
    factors: dict[str, float] | None = None,
    district: District = WHOLE,
) -> Stopwatch:
    """One replicate or district. A `watcher` sees the world after every event, which is how tests check it.

    `factors` multiply the decision's weights.
    The life courses are taken out of `given`, so that a large run does not hold them twice.
    """
    traits = [trait.name for trait in traits_of(config, given)]
    own_seed, output = seed_in(district, seed), results.Renumbered(output, district.first_id)
    courses = read_courses(config, given.pop("persons"), given.pop("transitions"), own_seed, traits)
    resumed = branching.resume_from
    slack = int(resumed["slack"]) if resumed else 1
    while True:
        watch = Stopwatch()
        world = build_world(config, given, courses, slack, factors)
        steering = Steering(config, given, len(courses.founders), seed, district) if config.full else None
        try:
            if resumed and steering:
                restore(world, resumed)
                steering.restore(resumed)
            for year in _years(
                config, world, steering, courses.founders, output, progress, watcher, watch, district
            ):
                if steering and year in branching.save_years and year > config.first_year:
                    branching.save(year, snapshot(world) | steering.snapshot() | {"slack": np.array(slack)})
                if steering and steering.rehearsal and year == steering.rehearsal.year:
                    _, other, conditions = steering.rehearsal
                    years = years_of(other, given["national_economy"], factors or {}, conditions)
                    _rehearse(config, world, steering, years, courses.founders, watch)
            break
        except MemoryError:
            if slack >= _MOST_SLACK:
                raise InputError(
                    "The population or its network outgrew the memory. Lower persons or end, or raise "
                    "network.cells_a_person."
                ) from None
        del world
        slack, resumed = 2 * slack, None
        output.restart()
    scale = steering.scale if steering else _scale(config, given, world, courses.founders)
    results.write_summaries(config, world, output, seed=own_seed, seconds=sum(watch.values()), scale=scale)
    for name, table in (steering.tables(world) if steering else {}).items():
        output.write(name, table)
    if config.histories:
        results.write_persons(config, world, output, courses.ids)
    if config.migration.write_links:
        results.write_links(world, output)
    return watch


def _rehearse(
    config: Config,
    world: World,
    steering: Steering,
    years: np.ndarray,
    founders: np.ndarray,
    watch: Stopwatch,
) -> None:
    """Run to the end on other parameters, let the steering learn from it, and put the world back."""
    saved, own = {key: value.copy() for key, value in snapshot(world).items()}, world.years.copy()
    understudy, world.years[:] = steering.understudy(), years
    for _ in _years(config, world, understudy, founders, Discarded(), lambda _: None, None, watch):
        pass
    steering.learn(understudy, years)
    restore(world, saved)
    world.years[:] = own


def _scale(config: Config, given: Tables, world: World, founders: np.ndarray) -> float:
    """Real persons for each simulated one, under the paper's rules."""
    if config.first_year < config.start:
        at_home = world.tallies[config.start - config.first_year, HOME, ..., Tally.PERSONS].sum()
        return people_at_home(home_population(given), config.start + 0.5) / max(at_home, 1)
    return given["pyramid"]["persons"].sum() / max((founders["state"][:, PLACE] == HOME).sum(), 1)


def _end_burn_in(config: Config, world: World, district: District) -> None:
    """Under the paper's rules no one leaves before the start. Then the first migrants do, from households."""
    founders, world.deciding = config.founders, int(config.migration.enabled)
    total = founders.abroad * (world.adults[HOME] + world.children[HOME])
    by_sex = total * np.array([[1 - founders.men_abroad, founders.men_abroad]])
    send_first_migrants(world, by_sex, True, district.rounding)


def _years(
    config: Config,
    world: World,
    steering: Steering | None,
    founders: np.ndarray,
    output: Output,
    progress: Progress,
    watcher: Watcher | None,
    watch: Stopwatch,
    district: District = WHOLE,
) -> Iterator[int]:
    """Run the world on from where it stands, and pause before each year."""
    pools = np.zeros((2, 4 * len(founders)), np.int32)
    quarterly = [(survey_prospects, world), (begin_quarter, world, False)]
    compile_all(
        (handle_events, world, 1),
        (populate, world, founders, pools),
        *((step, world) for step in (begin_year, take_census, open_month, close_month)),
        *(quarterly if config.sends_first_migrants else ()),
    )

    def after_step() -> None:
        if watcher:
            watcher(world)
        if max(world.logged, world.intentions_logged) >= EVENTS_A_CALL:
            results.empty_logs(config, world, output)

    if world.month == 0:
        yield config.first_year
        with watch.phase("initialisation"):
            populate(world, founders, pools)
        after_step()
    del pools
    months = 12 * len(world.years)
    for month in range(world.month, months):
        if month % 12 == 0 and month:
            yield config.first_year + month // 12
        with watch.phase("census and beliefs"):
            if month % 12 == 0 and month:
                begin_year(world)
            if month % 12 == 6:
                take_census(world)
        if steering and month % 3 == 0:
            with watch.phase("steering"):
                steering.begin_quarter(world)
            after_step()
        elif month and month == 12 * (config.start - config.first_year):
            _end_burn_in(config, world, district)
            after_step()
        with watch.phase("queue"):
            open_month(world)
        while world.queue.size or world.upcoming_next < world.upcoming_count:
            with watch.phase("events"):
                handle_events(world, 1 if watcher else EVENTS_A_CALL)
            after_step()
        with watch.phase("accounts and poverty"):
            close_month(world)
        after_step()
        progress((month + 1) / months)
    if world.settings.histories:
        results.empty_logs(config, world, output)
