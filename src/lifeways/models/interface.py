"""What the workflow asks of a model.

A model is a folder with `config.py`, which holds `Config` and imports nothing heavy, and `model.py`,
which holds the functions of `Model`. The steps that it has are the keys of `Config.STEP_KEYS`.
Its part of the report is `report/story.py`, a `Storyteller`. If it records lives, `report/trace.py` is a
`Tracer`. If it can be anchored to observed migration, `anchoring/forecasts.py` is a `Forecaster`.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast

from lifeways.models.districts import District
from lifeways.settings.study import StudyConfig

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from matplotlib.figure import Figure

    from lifeways.report.blocks import Story
    from lifeways.report.migration import Migration
    from lifeways.report.run import Run

MODELS = ("linked", "bilateral", "gravity")
STEPS = ("estimate", "align", "lifecourses", "simulate")
STOCKS, FLOWS = "forecast.csv", "flow_forecast.csv"  # the files of a forecast

Tables = dict[str, "pd.DataFrame"]
Progress = Callable[[float], None]  # told the share of a run that is done
State = dict[str, "np.ndarray"]  # of a run, at the start of a year


class Output(Protocol):
    """Takes a run's tables, each whole or in pieces."""

    def write(self, name: str, rows: "pd.DataFrame") -> None: ...

    def restart(self) -> None:
        """Forget what was written, because the run begins again."""


class Branching(NamedTuple):
    """How a scenario is spared the years that it shares with its baseline."""

    resume_from: State | None  # the output already has the rows up to then
    save_years: Collection[int]
    save: Callable[[int, State], None]


NO_BRANCHING = Branching(None, (), lambda year, state: None)


class Model(Protocol):
    """`given` holds the tables of all earlier steps, by name."""

    def check(self, config: Any) -> list[str] | None:
        """Read all inputs, and raise one InputError with all that is wrong. Else any notes on them."""

    def warm_up(self) -> None:
        """Compile the kernels, so that jobs find them in the cache."""

    def estimate(self, config: Any) -> Tables:
        """Turn the user's data into rates and series."""

    def align(self, config: Any, given: Tables) -> Tables:
        """Complete the rates and fit them to outside totals. Optional."""

    def lifecourses(self, config: Any, given: Tables, seed: int) -> Tables:
        """One replicate's `persons` and `transitions`. Optional."""

    def simulate(self, config: Any, given: Tables, seed: int, output: Output, progress: Progress) -> None:
        """One replicate. It writes `runs`, `stocks` and `flows` at least; the caller adds `replicate`.

        It may remove tables from `given` to free their memory. An anchored run also writes `levels`.
        A scenario finds in `given` those of its baseline replicate's tables that `Config.replays` names.
        """

    def branch(
        self, config: Any, given: Tables, seed: int, output: Output, progress: Progress, branching: Branching
    ) -> None:
        """`simulate`, with the same tables, saving or resuming a state. Only if `Config.BRANCHES`."""


class Divisible(Protocol):
    """A model whose replicates can run as districts. `seed` is the replicate's."""

    def real_persons(self, config: Any) -> int:
        """What `persons: all` stands for."""

    def lifecourses(self, config: Any, given: Tables, seed: int, district: District) -> Tables:
        """Their ids begin at the district's first, as do those of its histories."""

    def branch(
        self,
        config: Any,
        given: Tables,
        seed: int,
        output: Output,
        progress: Progress,
        branching: Branching,
        district: District,
    ) -> None: ...

    def add_up(self, name: str, pieces: Iterable["pd.DataFrame"], seed: int) -> "pd.DataFrame":
        """A replicate's summary table, from those of its districts in order."""


class Forecaster(Protocol):
    """For a whole config that is `anchored`. `given` holds the tables that all its replicates share."""

    def observations(self, config: Any) -> Tables:
        """The tables of `given` that hold observed migration, read from the data without running a step."""

    def forecast_bands(self, config: Any, given: Tables, levels_by_scenario: Tables) -> Tables:
        """The rows of `FLOWS` and `Config.FORECAST_FILE`, from each scenario's `levels`."""

    def net_migration(self, config: Any, read: Callable[[str], "pd.DataFrame"]) -> "pd.DataFrame":
        """`sex, LocID, Year, Age, Migration` of one replicate, whose tables `read` gives. Optional."""

    def observed_years(self, config: Any, given: Tables) -> list[int]:
        """Those from which a backtest chooses its cut-offs."""

    def backtest_tables(
        self, config: Any, given: Tables, forecasts_by_cutoff: Mapping[int, Tables]
    ) -> Tables:
        """Earlier `forecast_bands` beside what `config` has observed since, and the naive forecasts.

        One is `backtest`. A model that forecasts stocks adds `flow_backtest` if flows were observed.
        """


class Storyteller(Protocol):
    def tell(self, migration: "Migration") -> "Story":
        """The model's answer, and its own sections of the page."""


class Life(Protocol):
    """One person's life. It prints as a story."""

    events: "pd.DataFrame"
    intentions: "pd.DataFrame"

    def why(self) -> str: ...

    def figure(self) -> "Figure": ...

    def save(self, path: str | Path) -> None: ...


class Tracer(Protocol):
    def life(self, run: "Run", person: int) -> Life: ...

    def whom_to_trace(self, run: "Run") -> str:
        """What to say to someone who has named no person."""


def config_class(model: str) -> type[StudyConfig]:
    return import_module(f"lifeways.models.{model}.config").Config


def load_model(model: str) -> Model:
    return cast(Model, import_module(f"lifeways.models.{model}.model"))


def load_divisible(model: str) -> Divisible:
    return cast(Divisible, load_model(model))


def load_forecaster(model: str) -> Forecaster:
    return cast(Forecaster, import_module(f"lifeways.models.{model}.anchoring.forecasts"))


def load_storyteller(model: str) -> Storyteller:
    return cast(Storyteller, import_module(f"lifeways.models.{model}.report.story"))


def load_tracer(model: str) -> Tracer:
    return cast(Tracer, import_module(f"lifeways.models.{model}.report.trace"))


class Discarded:
    """An `Output` that keeps nothing."""

    def write(self, name: str, rows: "pd.DataFrame") -> None:
        pass

    def restart(self) -> None:
        pass


class InMemory:
    """An `Output` that keeps the tables."""

    def __init__(self) -> None:
        self._pieces: dict[str, list[pd.DataFrame]] = {}

    def write(self, name: str, rows: "pd.DataFrame") -> None:
        self._pieces.setdefault(name, []).append(rows)

    def restart(self) -> None:
        self._pieces.clear()

    def tables(self) -> Tables:
        import pandas as pd

        def whole(pieces: list[pd.DataFrame]) -> pd.DataFrame:
            is_whole = len(pieces) == 1 and pieces[0].index.identical(pd.RangeIndex(len(pieces[0])))
            return pieces[0].copy(deep=False) if is_whole else pd.concat(pieces, ignore_index=True)

        return {name: whole(pieces) for name, pieces in self._pieces.items()}
