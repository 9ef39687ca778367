"""The config of the bilateral model (Kou 2022)."""

from typing import ClassVar, Literal, Self

from pydantic import Field

from lifeways.settings.base import DataFile, DataFiles, FileName, Section
from lifeways.settings.forecast import Forecast
from lifeways.settings.study import StudyConfig
from lifeways.tables.options import ReadOptions

_CHANGEABLE = (
    *("rates.mortality", "rates.fertility"),
    *("income", "consumption", "unemployment", "universities", "foreign_jobs", "border"),
)


class Microdata(Section):
    """People who did and did not migrate in the last year, from which the personal term is estimated."""

    file: DataFile
    """A row for each person: `country, age, sex, migrated` (1, 0 or empty), the traits, maybe `weight`."""
    traits: tuple[str, ...] = ()
    """Further columns of categories, such as education and employment status."""
    read: ReadOptions = ReadOptions()
    """How to read the file."""


class Inputs(Section):
    """The data."""

    countries: DataFile = FileName("data/bilateral/countries.csv")
    """The countries of the study: `country, universities, foreign_jobs, free_from, free_until`."""
    distances: DataFile = FileName("data/bilateral/distances.csv")
    """`origin, destination, distance`, once for each pair."""
    economy: DataFiles = FileName("data/economy.csv")
    """`country, year`, income and `consumption`, a head and year in one currency."""
    income_column: str = "gdp"
    """The column that holds mean income. That GDP a head can stand in for it is an assumption."""
    gini: DataFiles = FileName("data/gini.csv")
    """`country, year, gini`, from 0 to 100."""
    unemployment: DataFiles = FileName("data/unemployment.csv")
    """`country, year, unemployment`, in per cent."""
    population: DataFiles = FileName("data/population.csv")
    """`country, year, sex, age, persons`, at mid-year."""
    mortality: DataFiles | None = FileName("data/mortality.csv")
    """`country, year, sex, age, rate`. Needed only with `ageing`."""
    births: DataFiles | None = FileName("data/bilateral/births.csv")
    """`country, year, births`: the crude birth rate for each 1,000 people. Needed only with `ageing`."""
    mothers_from: int = Field(20, ge=10, le=35, multiple_of=5)
    """Births are spread evenly over women from this age. An assumption."""
    mothers_to: int = Field(40, ge=40, le=55, multiple_of=5)
    """Births are spread evenly over women below this age. An assumption."""
    microdata: Microdata | None = None
    """Without it, the personal term is a Rogers–Castro age profile."""
    observed: dict[str, DataFile | None] = Field(default_factory=dict)
    """Flows to show and to anchor to, by source. Each is a table of targets with the measure `flow`."""


class Behaviour(Section):
    """The weights of equations 5.1 to 5.5. The defaults are the paper's fit to Eurostat's flows."""

    attitude_weight: float = Field(0.029517, ge=0, le=1)
    """a: the weight of the attitude in the intention."""
    norm_weight: float = Field(0.086686, ge=0, le=1)
    """b: the weight of the subjective norm."""
    control_weight: float = Field(0.013379, ge=0, le=1)
    """c: the weight of perceived control."""
    employment_weight: float = Field(0.385432, ge=0, le=1)
    """α1: the weight of the destination's jobs in the attitude."""
    income_weight: float = Field(0.025073, ge=0, le=1)
    """α2: the weight of the person's income there."""
    education_weight: float = Field(0.297783, ge=0, le=1)
    """α3: the weight of its universities."""
    personal_weight: float = Field(0.000998, ge=0, le=1)
    """α4: the weight of the person's own traits."""
    peer_weight: float = Field(0.8456, ge=0, le=1)
    """β: the upper end of a person's yearly weight on contacts abroad."""
    wealth_weight: float = Field(0.630504, ge=0, le=1)
    """γ1: the weight of wealth in perceived control."""
    distance_weight: float = Field(0.05961, ge=0)
    """γ2: how much distance lowers perceived control. The paper keeps it below 1."""
    border_weight: float = Field(0.455503, ge=0)
    """γ3: how much border control lowers it. The paper keeps it below 1."""
    income_elasticity: float = Field(0.0, ge=0, le=10)
    """Not in the paper: intentions are multiplied by (mean income there / mean income here) to this power."""
    border_control: float = Field(0.3, ge=0, le=1)
    """The intensity of border control without free movement. The paper's assumption."""
    cost_months: float = Field(1.0, ge=0)
    """The months of income and consumption that a move costs."""


PRESETS = {
    "eurostat": {},
    "abel_cohen": {
        "attitude_weight": 0.001966,
        "norm_weight": 0.029517,
        "control_weight": 0.002677,
        "employment_weight": 0.266169,
        "income_weight": 0.04393,
        "education_weight": 0.133211,
        "personal_weight": 0.049925,
        "peer_weight": 0.10809,
        "wealth_weight": 0.581876,
        "distance_weight": 0.2758,
        "border_weight": 0.287923,
    },
}


class Network(Section):
    """The random network of contacts."""

    mean_degree: float = Field(16.9, ge=0, le=1000)
    """Contacts a person, whatever the size of the population."""
    links_up_to: int = Field(20_000, ge=0)
    """With `histories`, the last year's `links` and `agents` are written if `persons` is at most this."""


class Anchoring(Section):
    """Scaling each corridor, year by year, so that it meets observed flows."""

    source: str | None = None
    """A name under `inputs.observed`. If empty, the run is not anchored."""
    observed_until: int | None = None
    """The last year whose flows the run may see."""
    persistence: float = Field(Forecast().persistence, ge=0, lt=1)
    """The share of the log alignment factor's distance from its corridor's mean that is left after a year."""
    shock: float = Field(Forecast().shock, ge=0, le=3)
    """The standard deviation of the log alignment factor in the long run."""

    def forecast(self) -> Forecast:
        return Forecast(persistence=self.persistence, shock=self.shock)


class Config(StudyConfig):
    """Yearly moves between any number of countries, by the theory of planned behaviour."""

    STEP_KEYS: ClassVar[dict[str, tuple[str, ...]]] = {
        "estimate": ("start", "end", "inputs"),
        "lifecourses": ("persons", "start", "end", "changes", "ageing"),
        "simulate": (
            *("persons", "start", "end", "histories", "changes"),
            *("ageing", "preset", "forecast", "expected_flows", "behaviour", "network", "anchor"),
        ),
    }
    TO_WRITE_LINKS: ClassVar[str] = "histories=true, and network.links_up_to at least as large as persons"
    FORECAST_FILE: ClassVar[str] = "flow_forecast.csv"
    TO_ANCHOR: ClassVar[str] = "Set anchor.source to a name under inputs.observed."
    ANCHOR_KEY: ClassVar[str] = "anchor.source"
    UNTIL_KEY: ClassVar[str] = "anchor.observed_until"
    ANCHORED_MEASURES: ClassVar[tuple[str, ...]] = ("flow", "flow_rate")
    CHANGE_TARGETS: ClassVar[tuple[str, ...]] = (*_CHANGEABLE, *(f"{name}.*" for name in _CHANGEABLE))

    model: str = "bilateral"
    """The model."""
    persons: int = Field(4683, ge=1, le=1_000_000_000)
    """Agents at the start, shared out by the countries' populations."""
    start: int = Field(2002, ge=1800, le=2300)
    """The first year simulated."""
    end: int = Field(2030, ge=1800, le=2300)
    """The last year simulated."""
    ageing: bool = True
    """Agents age, die and give birth. In the paper they do not."""
    preset: Literal["eurostat", "abel_cohen"] | None = None
    """A published parameter set, which replaces the whole of `behaviour`."""
    forecast: Literal["median", "lower_80", "upper_80", "lower_95", "upper_95"] = "median"
    """The path that income and consumption take after the data end."""
    expected_flows: bool = False
    """Let `flows` sum everyone's chances of moving in place of the moves drawn: same mean, far less noise."""
    inputs: Inputs = Inputs()
    behaviour: Behaviour = Behaviour()
    network: Network = Network()
    anchor: Anchoring = Anchoring()

    @property
    def anchored(self) -> bool:
        return self.anchor.source is not None

    def replays(self, baseline: Self) -> tuple[str, ...]:
        """A scenario with an anchor of its own sets its own levels."""
        mine, theirs = (each.inputs.observed.get(self.anchor.source or "") for each in (self, baseline))
        return ("levels",) if self.anchored and self.anchor == baseline.anchor and mine == theirs else ()

    def chosen_behaviour(self) -> Behaviour:
        return self.behaviour if self.preset is None else Behaviour.model_validate(PRESETS[self.preset])

    def memory_mb(self) -> int:
        return 700 + int(self._agents() * (600 + 16 * self.network.mean_degree) / 1e6)

    def seconds(self) -> float:
        return 0.5 + self._agents() * (self.end - self.start + 11) * 4e-7

    def _agents(self) -> float:
        return self.persons * (1 + 0.015 * self.ageing * (self.end - self.start))

    def notes(self) -> list[str]:
        notes = {
            "Everyone starts in their country of birth, and nobody moves to or from other countries.": True,
            "The intensity of border control is an assumption.": True,
            "GDP a head stands in for mean disposable income, by assumption.": self.inputs.income_column
            == "gdp",
            "The personal term is an assumed age profile.": self.inputs.microdata is None,
            "Mothers' ages are assumed, and migrants keep their origin's vital rates.": self.ageing,
            f"The published parameters '{self.preset}' replace the section `behaviour`.": self.preset,
            "The income elasticity is an addition to the paper.": self.chosen_behaviour().income_elasticity,
            "The size of the shocks to future levels is an assumption.": self.anchor.source,
        }
        return [note for note, applies in notes.items() if applies]
