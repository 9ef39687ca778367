"""The config sections that only `rules: full` reads. Each mechanism can be switched off alone."""

from typing import Annotated, Any

from pydantic import Field

from lifeways.models.linked.sections import Share
from lifeways.settings.base import DataFiles, Section

Rate = Annotated[float, Field(ge=0, le=365)]
Factor = Annotated[float, Field(ge=0.05, le=20)]


class Opportunity(Section):
    """Many wish to leave, and few meet an opportunity. Rates are a year's."""

    enabled: bool = True
    """If false, the decision is the paper's, and a run cannot be anchored."""
    planning_rate: Rate = 0.085
    """The baseline rate from intention to planning."""
    lapse_rates: tuple[Rate, Rate, Rate] = (0.25, 0.6, 0.5)
    """Of giving up for now, in intention, planning and preparation. An assumption."""
    peak_age: float = Field(23, ge=15, le=50)
    """The age at which people most readily form an intention and start to plan."""
    age_rise: float = Field(0.3, gt=0, le=2)
    """λ of the Rogers–Castro curve: how steeply that readiness rises. An assumption."""
    age_fall: float = Field(0.07, gt=0, le=1)
    """α: how steeply it falls."""
    early_intention: Share = 0
    """The share who already intend to leave when they reach `decision.first_age`. An assumption."""
    teenagers: float | None = Field(None, gt=0, le=0.5)
    """The share of leavers who are aged 15 to 19, to which runs are aligned. If empty, they are not."""
    relatives_limit: float = Field(2, gt=0, le=100)
    """The number of relatives abroad beyond which more add little to the wish to leave. An assumption."""
    rates: tuple[Rate, Rate] = (0.1, 0.3)
    """Opportunities of women and of men, where neither stocks nor a burn-in set them. An assumption."""
    wives: float = Field(0.2, ge=0, le=10)
    """The factor on those of a woman whose husband is at home. An assumption."""
    contact_effect: float = Field(2, ge=0, le=100)
    """Many contacts in a destination multiply its opportunities by 1 plus this. An assumption."""
    income_effect: float = Field(0.25, ge=0, le=3)
    """Their elasticity to the ratio of mean incomes. Another value also replaces the measured response."""
    border_odds: float = Field(0.25, ge=0, le=100)
    """The odds of being stopped, for each unit of `migration.border`. An assumption."""
    diverted: Share = 0.5
    """How far those whom a harder border deters try the study's other destinations. An assumption."""


class Reunion(Section):
    """An emigrant sends for a spouse and their children."""

    enabled: bool = True
    """If false, spouses leave only by their own decision."""
    rate: Rate = 0.08
    """Requests a year by an emigrant who qualifies."""
    delay: float = Field(2, ge=0, le=100)
    """Years abroad, and married, before one qualifies. An assumption."""
    income_test: float = Field(0.5, ge=0, le=10)
    """The least income, as a share of the whole family's needs abroad. An assumption."""


class Returns(Section):
    """Emigrants come back, at a rate by time abroad."""

    enabled: bool = True
    """If false, no one returns, and a run cannot follow a stock that falls."""
    rates: dict[Annotated[int, Field(ge=0)], Rate] | None = Field(None, min_length=1)
    """By the first year of each band, from 0. If empty, a real survey's, or else assumed ones."""
    by_age: dict[Annotated[int, Field(ge=0)], Annotated[float, Field(gt=0, le=100)]] = Field(
        default_factory=dict
    )
    """Factors on those rates, by the first age of each band. Younger ages have 1. An assumption."""
    come_prepared: Share = 0
    """The share of returners who are at once prepared to leave again. An assumption."""
    temporary: dict[str, Annotated[float, Field(ge=0.5, le=50)]] = Field(default_factory=dict)
    """Destinations of temporary labour, with the mean stay in years. No family follows anyone there."""
    border_effect: Share = 0.5
    """The share of returns that a closed border would put off. An assumption."""
    displaced: Rate = 0.05
    """The extra rate at which the displaced return, for five years after it ends. An assumption."""


class Families(Section):
    """Families across the border."""

    enabled: bool = True
    """If false, migrants have the survey's birth rates, and everyone abroad marries a created spouse."""
    births_apart: Share = 0.4
    """The factor on the birth rates of a wife whose husband is in another country. An assumption."""
    adaptation: Share = 0.5
    """How far births abroad move from home's total fertility to the hosts', in logarithms. An assumption."""
    host_fertility: float = Field(2, gt=0, le=10)
    """The hosts' total fertility, if `demography.fertility` lacks it. An assumption."""
    marry_at_home: Share = 0.7
    """The share of emigrants' weddings that are with someone at home. An assumption."""


class Money(Section):
    """Purses, remittances, and savings that level off."""

    enabled: bool = True
    """If false, households pool money across the border as in the paper. That needs one destination."""
    remitted: Share = 0.15
    """The share of an emigrant's income that goes to a spouse, young child or parent at home."""
    spending: Share = 0.05
    """The share of capital above a month's needs that is consumed each month. An assumption."""


class Households(Section):
    """Households of several generations."""

    enabled: bool = True
    """If false, every couple and every divorced person founds a household, as in the paper."""
    largest: int = Field(12, ge=0, le=100)
    """A couple at home stays in the groom's household while it has fewer members than this."""
    size: float | None = Field(None, ge=1.5, le=20)
    """The mean size at home in 2010. Couples and single adults move out as far as it takes to hold it."""


class Education(Section):
    """Low, medium or high: at most primary school, some secondary, or some tertiary."""

    enabled: bool = False
    """If true, everyone has a level, which bears on wages, marriage, births and leaving."""
    attainment: DataFiles | None = None
    """Barro and Lee's files, or `sex, cohort, low, medium, high`. If empty, the shipped estimates."""
    graduates_leave: float | None = Field(None, gt=0, le=200)
    """The share of adult graduates abroad in 2010, over that of all adults. If empty, it is estimated."""
    wage_return: float = Field(0.09, ge=0, le=0.3)
    """The rise in the logarithm of the wage for a year at school."""
    marrying: tuple[Factor, Factor] = (0.55, 0.25)
    """First marriages of the young at the medium and the high level, relative to the low. An assumption."""
    births: tuple[Factor, Factor] = (0.8, 0.7)
    """Birth rates likewise, at the same marital state and parity. An assumption."""
    homogamy: float = Field(1.2, ge=0, le=3)
    """The fall in the log odds of a match for each level between the two, unless a survey gives it."""
    inheritance: float = Field(3, ge=1, le=20)
    """The odds ratio of neighbouring levels, between mother and child. An assumption."""


class RestOfWorld(Section):
    """Net migration between home and all other countries."""

    enabled: bool = True
    """If false, the population at home may drift from `demography.population`."""
    tolerance: float = Field(0.005, ge=0, le=1)
    """The share by which the two may differ before anyone is moved."""


SECTIONS = (
    *("opportunity", "reunion", "returns", "families", "money"),
    *("households", "education", "rest_of_world"),
)
BURN_IN = 20
# What `rules: full` changes in the other sections, where the config is silent.
DEFAULTS: dict[str, dict[str, Any]] = {
    "economy": {"needs_home": 0.86, "needs_host": 0.45},
    "marriage": {"choice": "odds"},
}
DECISION_DEFAULTS = {
    "wealth_weight": 0.02,
    "family_weight": 300.0,
    "norm_weight": 2.0,
    "control_weight": 0.0008,
    "intention_effect": 0.4,
    "first_rate": 0.17,
    "later_rate": 0.5,
    "negative_intention": "restart",
}


def with_defaults(values: dict[str, Any]) -> dict[str, Any]:
    """A config's unvalidated values, with the defaults of the full rules."""
    has_opportunities = _written(values.get("opportunity")).get("enabled", True)
    defaults = DEFAULTS | ({"decision": DECISION_DEFAULTS} if has_opportunities else {})
    return values | {
        name: own | _written(values.get(name))
        for name, own in defaults.items()
        if isinstance(values.get(name, {}), dict | Section)  # validation names anything else
    }


def _written(section: object) -> dict[str, Any]:
    if isinstance(section, Section):
        return section.model_dump(exclude_unset=True)
    return section if isinstance(section, dict) else {}
