"""A scenario's replicates in memory, from the stored baseline. The working folder is the study's."""

from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from lifeways.experiment.ensemble import replicate_seed
from lifeways.models.districts import District, all_districts
from lifeways.models.interface import NO_BRANCHING, Branching, Discarded, InMemory, State, Tables
from lifeways.settings.study import StudyConfig
from lifeways.study.config import BASELINE, Study
from lifeways.study.joining import as_one
from lifeways.study.parts import Part
from lifeways.study.simulator import simulate
from lifeways.study.storage.folders import read_folder
from lifeways.study.storage.layout import Layout, batch_name
from lifeways.study.workflow.model_steps import stored_simulator
from lifeways.tables.write import read_result

SCENARIO = "scenario"
_OPTIONAL = "education_moves"
_KEPT = ("levels", "flows_by_age", _OPTIONAL)


class _Reached(Exception):
    """The last state that was wanted."""


class Runs:
    """It holds the baseline's state at the start of some `years`, as far as `megabytes` allow.

    A scenario goes on from the latest state before its first change, or else runs from the start.
    Either way its tables are those of the workflow.
    """

    def __init__(self, study: Study, years: Collection[int] = (), megabytes: int = 0) -> None:
        self._study, self._layout = study, Layout(study)
        self._simulator = stored_simulator(self._layout, BASELINE)
        self._years = [year for year in years if year > study.baseline.start]
        self._room = megabytes << 20
        self._states: dict[Part, dict[int, State]] = {}

    def batches(self) -> list[Path]:
        return [self._folder(batch) for batch in self._layout.batches()]

    def stage_one(self) -> dict[str, Path]:
        return {step: folder.absolute() for step, folder in self._layout.shared_folders(BASELINE).items()}

    def parts(self, replicate: int) -> list[Part]:
        return [Part(replicate, district) for district in all_districts(self._layout.districts)]

    def baseline(self, replicate: int) -> Tables:
        return self._joined(replicate, lambda district: self._stored(Part(replicate, district), _KEPT))

    def scenario(self, config: StudyConfig, replicate: int, check: Callable[[], None]) -> Tables:
        """`check` is called for each simulated month, and may raise to end the run."""
        layout = Layout(Study({BASELINE: self._study.baseline, SCENARIO: config}, self._study.workflow, ()))
        own, year = self._config(layout, SCENARIO, replicate), layout.branch_year(SCENARIO)
        seed, shares_lives = self._seed(replicate), layout.owner(SCENARIO, "lifecourses") == BASELINE

        def run(district: District) -> Tables:
            check()
            part, output = Part(replicate, district), InMemory()
            branching = self._branching(part, year) if year else NO_BRANCHING
            given = self._simulator.shared(own) | self._stored(part, layout.study.replays(SCENARIO))
            given |= (
                self._lives(part)
                if shares_lives
                else self._simulator.tables(own, "lifecourses", seed, district)
            )
            check()
            simulate(own, given, seed, district, output, lambda _: check(), branching)
            return {name: table for name, table in output.tables().items() if name in _KEPT}

        return self._joined(replicate, run)

    def warm(self, part: Part) -> None:
        """Run the baseline again up to the years of its states. The workflow does not keep them."""
        if part in self._states:
            return
        states = self._states[part] = {}

        def keep(year: int, state: State) -> None:
            self._room -= sum(array.nbytes for array in state.values())
            if self._room >= 0:
                states[year] = {key: array.copy() for key, array in state.items()}
            if self._room < 0 or year == max(self._years):
                raise _Reached

        if self._years and self._room > 0:
            config, seed = self._config(self._layout, BASELINE, part.replicate), self._seed(part.replicate)
            given, branching = self._simulator.shared(config), Branching(None, self._years, keep)
            with suppress(_Reached):
                given |= self._lives(part)
                simulate(config, given, seed, part.district, Discarded(), branching=branching)

    def _branching(self, part: Part, year: int) -> Branching:
        self.warm(part)
        if not (earlier := [each for each in self._states[part] if each <= year]):
            return NO_BRANCHING
        state = self._states[part][max(earlier)]
        # A run empties the dict, and the steering keeps its own small arrays without copying them.
        own = {key: array if key.startswith("world.") else array.copy() for key, array in state.items()}
        return NO_BRANCHING._replace(resume_from=own)

    def _joined(self, replicate: int, run: Callable[[District], Tables]) -> Tables:
        tables = as_one(self._study.baseline, self._seed(replicate), run)
        return {name: table.assign(replicate=replicate) for name, table in tables.items()}

    def _stored(self, part: Part, names: Collection[str]) -> Tables:
        number = (part.replicate - 1) * part.district.of + part.district.number
        (batch,) = self._layout.batches_with(BASELINE, range(number, number + 1))
        files = {name: part.file(self._folder(batch) / name) for name in names}
        if _OPTIONAL in files and not files[_OPTIONAL].is_file():
            del files[_OPTIONAL]
        return {name: read_result(file).drop(columns="replicate") for name, file in files.items()}

    def _lives(self, part: Part) -> Tables:
        return read_folder(self._layout.folder(BASELINE, "lifecourses") / part.name)

    def _folder(self, batch: range) -> Path:
        return self._layout.folder(BASELINE, "simulate") / batch_name(batch)

    def _seed(self, replicate: int) -> int:
        return replicate_seed(self._study.baseline.seed, replicate)

    @staticmethod
    def _config(layout: Layout, scenario: str, replicate: int) -> StudyConfig:
        return layout.config(scenario, replicate).model_copy(update={"histories": False})
