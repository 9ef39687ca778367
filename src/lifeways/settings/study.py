"""The config keys that all models share."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, TypeAdapter, ValidationError, field_validator, model_validator

from lifeways.settings.base import DataFile, Section
from lifeways.settings.experiments import Calibration, Sensitivity
from lifeways.settings.forecast import Backtest

_SWITCH = TypeAdapter(bool)


class Change(Section):
    """A rate, series or parameter that departs from its given values from some year on."""

    target: str
    """What changes. Names that begin with `rates.` belong to stage 1."""
    since: int | None = None
    """The first year of the change; the start of the study if empty."""
    scale: float = Field(1.0, ge=0)
    """A factor on the given values."""
    growth: float = Field(0.0, gt=-1, le=1)
    """Extra growth a year, compounded: 0.02 is 2% more in the first year and about 4% in the second."""
    value: float | None = None
    """A value that replaces the given ones, before `scale` and `growth`."""


def changed(value: float, year: int, target: str, changes: Sequence[Change], start: int) -> float:
    """What `changes` make of one year's value of `target`."""
    for change in changes:
        since = start if change.since is None else change.since
        if change.target == target and year >= since:
            value = value if change.value is None else change.value
            value *= change.scale * (1 + change.growth) ** (year - since + 1)
    return value


class Uncertainty(Section):
    """What varies between replicates besides chance."""

    survey: bool = False
    """Draw each replicate's rates from the survey's sampling distribution."""
    parameters: DataFile | None = None
    """A table with a column for each config key and a row for each plausible set; replicates take rows."""


class StudyConfig(Section):
    """A study. Each model adds its own sections."""

    STEP_KEYS: ClassVar[dict[str, tuple[str, ...]]] = {}
    """The top-level keys that each of the model's steps reads. A step is given no others."""
    CHANGE_TARGETS: ClassVar[tuple[str, ...]] = ()
    ONE_CORRIDOR: ClassVar[bool] = False
    """Whether `stocks` and `flows` know only two places, so that a target need not name them."""
    BRANCHES: ClassVar[bool] = False
    """Whether a scenario that replays its baseline can go on from that run's state."""
    TRACE_TABLES: ClassVar[tuple[str, ...]] = ()
    """The tables that `lifeways trace` needs; none if the model records no lives."""
    _KEPT_IN_PARTS: ClassVar[tuple[str, ...]] = ()
    """The tables that stay in a file for each district. All others are added up."""
    TO_WRITE_LINKS: ClassVar[str] = "histories=true"
    """The settings under which a run writes the table `links`."""
    DIRECTED_LINKS: ClassVar[bool] = False
    NETWORK_MEMBERS: ClassVar[str | None] = None
    """The column of `agents` that marks who is in the network, unless all are."""
    FORECAST_FILE: ClassVar[str] = "forecast.csv"
    TO_ANCHOR: ClassVar[str] = "This model cannot be anchored."
    ANCHOR_KEY: ClassVar[str] = ""
    """The key that names the observed migration."""
    UNTIL_KEY: ClassVar[str] = ""
    """The key that hides the migration observed after a year."""
    ANCHORED_MEASURES: ClassVar[tuple[str, ...]] = ()
    """The measures of targets that anchoring sets, whatever the parameters."""

    format: int = 1
    """The version of the config format."""
    model: str
    """`linked`, `bilateral` or `gravity`."""
    persons: int = Field(ge=1)
    """Simulated persons at the start."""
    start: int = Field(ge=1800, le=2300)
    """The run begins on 1 January of this year."""
    end: int = Field(ge=1800, le=2300)
    """The last year simulated. The run ends on its 31 December."""
    seed: int = Field(1, ge=0, lt=2**63)
    """The source of all random draws."""
    replicates: int = Field(8, ge=1, le=100_000)
    """Runs of each scenario."""
    histories: bool | Literal["first"] = True
    """Write the tables that have a row for each person or event; with `first`, for the first replicate."""
    changes: tuple[Change, ...] = ()
    """Changes to rates, series or parameters from a given year; mostly used within a scenario."""
    scenarios: dict[str, dict[str, Any] | None] = Field(default_factory=dict)
    """Named overrides of this config, each run beside `baseline`. An empty one is switched off."""
    uncertainty: Uncertainty = Uncertainty()
    calibration: Calibration = Calibration()
    sensitivity: Sensitivity = Sensitivity()
    backtest: Backtest = Backtest()

    _baseline: "StudyConfig | None" = None  # of a scenario from `load_config`, if it replays any table
    _set_aside: tuple[str, ...] = ()  # the keys that `persons: all` has overruled

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"end ({self.end}) is before start ({self.start}). Choose a later end")
        return self

    @property
    def anchored(self) -> bool:
        """Whether runs are made to meet observed migration. Only then is the study a forecast."""
        return False

    def replays(self, baseline: Self) -> tuple[str, ...]:
        """The tables of its baseline replicate that this scenario's `simulate` is given."""
        return ()

    def _is_measured(self, change: Change) -> bool:
        """Whether the response to a change was estimated from real migration. Otherwise it is assumed."""
        return False

    def first_year_of(self, change: Change) -> int:
        return self.start if change.since is None else change.since

    def before(self, year: int) -> Self:
        """Without the changes that begin in that year or later."""
        earlier = tuple(change for change in self.changes if self.first_year_of(change) < year)
        return self.model_copy(update={"changes": earlier})

    def implied_origin(self) -> str | None:
        """The origin of a flow target that names no place, where it would otherwise count returns too."""
        return None

    @field_validator("histories", mode="before")
    @classmethod
    def _is_kept_or_first(cls, value: Any) -> Any:
        try:
            return value if value == "first" else _SWITCH.validate_python(value)
        except ValidationError:
            raise ValueError(f"{value!r} is not known. Write true, false or first") from None

    def _district_count(self) -> int:
        """The closed populations that a replicate runs as."""
        return 1

    def _of_everyone(self) -> dict[str, Any]:
        """The values that other keys must take instead of their own under `persons: all`."""
        return {}

    def _in_replicate(self, number: int) -> Self:
        return self.model_copy(update={"histories": number == 1}) if self.histories == "first" else self

    def memory_mb(self) -> int:
        """A generous guess at the peak memory of one replicate, or of one of its districts."""
        return 1000

    def _disk_mb(self, step: str, *, closely: bool = False) -> float:
        """What one replicate's step writes: a generous guess, or `closely` one that reads the data."""
        return 0.0

    def seconds(self) -> float:
        """A generous guess at the run time of one replicate, both stages together."""
        return 1.0

    def draws_survey_error(self) -> bool:
        """Whether replicates differ by a survey's sampling error."""
        return self.uncertainty.survey and "survey" in type(self).model_fields

    def notes(self) -> list[str]:
        """What a reader of the results must know: synthetic data and assumed values, a sentence each."""
        return []

    def warnings(self) -> list[str]:
        """Inputs that probably make the results wrong. They stand at the head of the report."""
        return []
