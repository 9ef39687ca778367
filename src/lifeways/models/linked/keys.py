"""The linked model's config keys, what follows from them, and their checks."""

from typing import Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from lifeways._errors import suggest
from lifeways.models.linked import full_rules
from lifeways.models.linked.full_rules import (
    Education,
    Families,
    Households,
    Money,
    Opportunity,
    RestOfWorld,
    Returns,
    Reunion,
)
from lifeways.models.linked.sections import (
    Ages,
    Countries,
    Decision,
    Demography,
    Economy,
    Estimation,
    Founders,
    Marriage,
    Migration,
    Network,
)
from lifeways.settings.forecast import Forecast
from lifeways.settings.study import Change, StudyConfig
from lifeways.survey.settings import Survey
from lifeways.tables.options import ReadOptions

DECISION_NUMBERS = tuple(
    name
    for name, field in Decision.model_fields.items()
    if field.annotation is float and name not in ("first_age", "pause")
)
_ALWAYS = ("rules", "burn_in", "start", "end", "changes", "ages", "estimation", "demography", "founders")
_RATES = (*_ALWAYS, "economy", "marriage", "families", "returns", "education")
_FULL_TARGETS = (
    *("rates.return", "rates.schooling", "reunion.delay", "reunion.rate", "money.remitted"),
    *("migration.displaced", "destinations.*"),
)
_BY_DESTINATION = ("border", "income", "free_movement", "unemployment_rise", "graduates_only")
# Levers that take a value from a year on, by the last word of the target: the least, the most, and its unit.
SWITCHES = {
    "free_movement": (0, 1, "1 to open or 0 to end it"),
    "graduates_only": (0, 1, "1 to admit only graduates or 0 to end that"),
    "unemployment_rise": (-50, 100, "percentage points, from -50 to 100"),
    "displaced": (0, 1, "a share of the people at home, from 0 to 1"),
}
_DISTRICT = 100_000  # persons under `districts: auto`
_FEWEST, _MOST, _MOST_DISTRICTS = 20, 50_000_000, 50_000  # the first two are persons in a district
_GROWTH = 1.031  # a year: a little above Senegal's natural increase
_SIGNED = ("decision.capital_weight", "decision.wage_weight", "decision.size_weight")


def _check_switch(change: Change, least: float, most: float, unit: str) -> None:
    is_whole = change.value in (0, 1) or not change.target.endswith(("free_movement", "graduates_only"))
    if change.value is None or not (least <= change.value <= most and is_whole):
        raise ValueError(f"changes: {change.target} needs a value: {unit}. Correct it")
    if (change.scale, change.growth) != (1, 0):
        raise ValueError(f"changes: {change.target} takes no scale or growth. Give a value for each period")


class Keys(StudyConfig):
    STEP_KEYS: ClassVar[dict[str, tuple[str, ...]]] = {
        "estimate": ("survey", "read", "ages", "estimation", "rules"),
        "align": (*_RATES, "countries", "read", "network", "money", "households"),
        "lifecourses": (*_RATES, "persons", "districts", "uncertainty"),
        "simulate": (
            *(*_ALWAYS, "histories", "countries", "economy", "marriage", "network", "migration", "decision"),
            *(*full_rules.SECTIONS, "forecast"),
        ),
    }
    ONE_CORRIDOR: ClassVar[bool] = True
    BRANCHES: ClassVar[bool] = True
    TRACE_TABLES: ClassVar[tuple[str, ...]] = ("persons", "events", "intentions")
    _KEPT_IN_PARTS: ClassVar[tuple[str, ...]] = ("persons", "events", "intentions", "links")
    TO_WRITE_LINKS: ClassVar[str] = "migration.write_links=true"
    TO_ANCHOR: ClassVar[str] = "Set `rules: full`, and name the observed stocks under demography.stocks."
    ANCHOR_KEY: ClassVar[str] = "demography.stocks"
    UNTIL_KEY: ClassVar[str] = "demography.stocks_until"
    ANCHORED_MEASURES: ClassVar[tuple[str, ...]] = ("stock", "stock_share", "flow", "flow_rate")
    CHANGE_TARGETS: ClassVar[tuple[str, ...]] = (
        *(
            f"rates.{name}"
            for name in ("mortality", "fertility", "marriage", "divorce", "hiring", "job_loss")
        ),
        *(f"economy.{name}_{place}" for name in ("income", "needs", "gini") for place in ("home", "host")),
        *(f"migration.{name}" for name in ("cost", "cost_relief", "border")),
        *(f"decision.{name}" for name in DECISION_NUMBERS),
        *_FULL_TARGETS,
    )

    model: str = "linked"
    """`linked`, `bilateral` or `gravity`."""
    rules: Literal["paper", "full"] = "paper"
    """The paper's model; or with return, reunion, several destinations and anchored forecasts."""
    burn_in: int | None = Field(None, ge=0, le=100)
    """Years simulated before the start. If empty, 20 under the full rules without a census, and else 0."""
    persons: int = Field(20_000, ge=_FEWEST, le=5_000_000_000)
    """Simulated persons at the start; or `all`, one for each real person of the whole country."""
    districts: int | Literal["auto"] = 1
    """The closed populations that each replicate runs as, side by side; `auto` gives each about 100,000."""
    start: int = Field(1982, ge=1800, le=2300)
    """The run begins on 1 January of this year."""
    end: int = Field(2030, ge=1800, le=2300)
    """The last year simulated. The run ends on its 31 December."""
    countries: Countries = Countries()
    survey: Survey = Survey()
    read: ReadOptions = ReadOptions()
    """How to read the files other than the survey's, where they are ambiguous."""
    ages: Ages = Ages()
    estimation: Estimation = Estimation()
    demography: Demography = Demography()
    founders: Founders = Founders()
    marriage: Marriage = Marriage()
    economy: Economy = Economy()
    network: Network = Network()
    migration: Migration = Migration()
    decision: Decision = Decision()
    opportunity: Opportunity = Opportunity()
    reunion: Reunion = Reunion()
    returns: Returns = Returns()
    families: Families = Families()
    money: Money = Money()
    households: Households = Households()
    education: Education = Education()
    rest_of_world: RestOfWorld = RestOfWorld()
    forecast: Forecast = Forecast()

    @property
    def full(self) -> bool:
        return self.rules == "full"

    def uses(self, section: str) -> bool:
        """Whether one of the full rules is in force."""
        return self.full and getattr(self, section).enabled

    @property
    def first_year(self) -> int:
        """Of the burn-in."""
        usual = full_rules.BURN_IN if self.full and not self.founders.census else 0
        return self.start - (usual if self.burn_in is None else self.burn_in)

    @property
    def sends_first_migrants(self) -> bool:
        """Whether they leave from households in stage 2. Otherwise stage 1 puts them abroad, without kin."""
        return self.full or self.first_year < self.start

    @property
    def destinations(self) -> tuple[str, ...]:
        """The places abroad. The paper's rules know one."""
        return self.countries.destinations if self.full else ("+".join(self.countries.destinations),)

    @property
    def temporary(self) -> dict[str, float]:
        """The mean stay at each destination of temporary labour."""
        return self.returns.temporary if self.uses("returns") else {}

    @property
    def fits_needs(self) -> bool:
        """A `needs_home` of the user's own comes first."""
        usual = full_rules.DEFAULTS["economy"]["needs_home"]
        return self.full and self.economy.fit_needs and self.economy.needs_home == usual

    @property
    def anchored(self) -> bool:
        return self._has_levels() and self.demography.stocks is not None

    def replays(self, baseline: Self) -> tuple[str, ...]:
        """A scenario that would be steered to other figures than the baseline steers itself."""
        comparable = self.full and baseline.full and self._steered_to() == baseline._steered_to()
        gains_levels = self._has_levels() and not baseline._has_levels()
        if not comparable or gains_levels or self.uses("rest_of_world") > baseline.uses("rest_of_world"):
            return ()
        return ("steering", "levels") if self.anchored else ("steering",)

    def _is_measured(self, change: Change) -> bool:
        lever = change.target.rpartition(".")[2]
        if lever in ("income", "income_host", "income_home"):
            return self.anchored and self.opportunity.income_effect == Opportunity().income_effect
        return self.anchored and lever in ("free_movement", "unemployment_rise")

    def implied_origin(self) -> str | None:
        return "home" if self.uses("returns") else None

    def _has_levels(self) -> bool:
        return self.uses("opportunity") and self.migration.enabled

    def _steered_to(self) -> tuple[object, ...]:
        files, founders = self.demography, self.founders
        method = (self.forecast, self.opportunity.income_effect)
        observed = (files.stocks, files.flows, files.stocks_until, *method)
        assumed = (founders.abroad, founders.men_abroad, self.opportunity.rates)
        sending = self.countries.home, files.sending_share
        schooled = self.uses("education") and (self.education.graduates_leave, self.education.attainment)
        selected = schooled, self.opportunity.teenagers
        return sending, self.destinations, selected, observed if files.stocks else assumed

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_the_rules(cls, values: Any) -> Any:
        is_full = isinstance(values, dict) and values.get("rules") == "full"
        return full_rules.with_defaults(values) if is_full else values

    @field_validator("districts", mode="before")
    @classmethod
    def _is_a_count(cls, value: Any) -> Any:
        if value != "auto" and not (type(value) is int and 1 <= value <= _MOST_DISTRICTS):
            raise ValueError(f"{value!r} is no number from 1 to {_MOST_DISTRICTS:,}. Write one, or `auto`")
        return value

    @model_validator(mode="after")
    def _districts_have_room(self) -> Self:
        if not _FEWEST <= (each := self.persons // self._district_count()) <= _MOST:
            raise ValueError(
                f"persons: a district holds {_FEWEST} to {_MOST:,}, not {each:,}. Set `districts: auto`"
            )
        return self

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        if self.decision.first_age < self.ages.adult:
            raise ValueError("decision.first_age is below ages.adult. Raise it")
        if self.migration.arrival_unemployed and not self.estimation.employment:
            raise ValueError("migration.arrival_unemployed needs jobs to find. Set estimation.employment")
        if not self.ages.adult <= self.founders.ages_abroad[0] < self.founders.ages_abroad[1]:
            raise ValueError("founders.ages_abroad must be two rising ages of adults. Correct it")
        if self.migration.border == {}:
            raise ValueError("migration.border has no period. Give a value")
        if self.founders.census and self.first_year < self.start:
            raise ValueError("founders.census describes the start, so there can be no burn_in. Remove one")
        if len(self.destinations) > 1 and not self.money.enabled:
            raise ValueError("several destinations need purses. Set money.enabled, or pool them with +")
        if self.returns.rates and 0 not in self.returns.rates:
            raise ValueError("returns.rates has no band from 0 years abroad. Add one")
        for name in self.returns.temporary.keys() - set(self.destinations) if self.full else ():
            raise ValueError(
                f"returns.temporary: '{name}' is no destination. {suggest(name, self.destinations)}"
            )
        return self

    @model_validator(mode="after")
    def _changes_apply(self) -> Self:
        by_name = [f"destinations.{name}.{what}" for name in self.destinations for what in _BY_DESTINATION]
        for change in self.changes:
            target = change.target
            if change.value is not None and target.startswith("rates."):
                raise ValueError(f"changes: {target} varies by age or time, so it takes no value. Use scale")
            if (switch := target.rpartition(".")[2]) in SWITCHES:
                _check_switch(change, *SWITCHES[switch])
            elif (change.value or 0) < 0 and target not in _SIGNED:
                raise ValueError(f"changes: {target} cannot be negative. Correct the value")
            if not self.full and (target in _FULL_TARGETS or target.startswith("destinations.")):
                raise ValueError(f"changes: the paper's rules have no {target}. Set `rules: full`")
            if target.startswith("destinations.") and target not in by_name:
                raise ValueError(f"changes: '{target}' cannot change. {suggest(target, by_name)}")
            if switch in ("schooling", "graduates_only") and not self.uses("education"):
                raise ValueError(f"changes: {target} needs education. Set education.enabled in the baseline")
            if switch == "graduates_only" and not self.uses("opportunity"):
                raise ValueError(f"changes: {target} acts on opportunities. Set opportunity.enabled")
            if switch == "displaced" and (change.value or 0) > self.demography.sending_share:
                raise ValueError(
                    f"changes: more would flee than the {self.demography.sending_share:.2%} of the "
                    "country who are simulated. Raise demography.sending_share in the baseline"
                )
        return self

    def _district_count(self) -> int:
        return max(round(self.persons / _DISTRICT), 1) if self.districts == "auto" else self.districts

    def _of_everyone(self) -> dict[str, Any]:
        return {"demography.sending_share": 1} if self.demography.sending_share < 1 else {}

    def _growth(self) -> float:
        return _GROWTH ** (self.end + 1 - self.start)

    def memory_mb(self) -> int:
        return int(800 + self.persons / self._district_count() * self._growth() * 750e-6)

    def seconds(self) -> float:
        return self._district_count() + self.persons * self._growth() * (6e-5 if self.full else 4e-5)
