"""The sections of the linked model's config. Money is in the unit of `economy.accounts`."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from lifeways.settings.base import DataFile, DataFiles, FileName, Section

MOST_DESTINATIONS = 8
TEENS = 15, 20  # the ages of `opportunity.teenagers`, without the last

Share = Annotated[float, Field(ge=0, le=1)]
Process = Literal[
    "first_marriage", "mens_marriage", "further_wives", "remarriage", "divorce", "births", "employment"
]


def file_names(files: object) -> str:
    """One file or several, for a message."""
    return " + ".join(map(str, files)) if isinstance(files, list | tuple) else str(files)


def members_of(entry: str) -> tuple[str, ...]:
    """The countries that a destination such as `FRA+ESP+ITA` pools."""
    return tuple(name.strip() for name in entry.split("+"))


class Countries(Section):
    """The corridor. A country is given by its ISO code, UN number or name."""

    home: str = "SEN"
    """The country that people leave."""
    host: str | tuple[str, ...] = "FRA"
    """The destination: a country, or a pool such as `FRA+ESP+ITA`; or a list of up to eight of these."""

    @property
    def destinations(self) -> tuple[str, ...]:
        return (self.host,) if isinstance(self.host, str) else self.host

    @property
    def members(self) -> tuple[str, ...]:
        """The countries of all destinations."""
        return tuple(name for entry in self.destinations for name in members_of(entry))

    @field_validator("home", "host", mode="before")
    @classmethod
    def _as_text(cls, given: object) -> object:
        is_list = isinstance(given, list | tuple)
        names = list(given) if isinstance(given, list | tuple) else [given]
        if any(isinstance(name, bool) for name in names):
            raise ValueError("YAML reads a bare NO as false. Write NOR for Norway")
        texts = [str(name) if isinstance(name, int) else name for name in names]
        return texts if is_list else texts[0]

    @field_validator("host")
    @classmethod
    def _few_destinations(cls, host: str | tuple[str, ...]) -> str | tuple[str, ...]:
        entries = (host,) if isinstance(host, str) else host
        if len(entries) > MOST_DESTINATIONS:
            raise ValueError(
                f"there are {len(entries)} destinations, and at most {MOST_DESTINATIONS} are possible. "
                f"Pool the smaller ones with +, as in {'+'.join(entries[-2:])}"
            )
        if not entries or not all(name for entry in entries for name in members_of(entry)):
            raise ValueError("a country is missing. Write FRA, FRA+ESP or [FRA, ESP]")
        return host


class Ages(Section):
    """Age limits, in years."""

    adult: int = Field(16, ge=10, le=25)
    """People earn, marry and give birth from this age."""
    fertile_until: int = Field(45, ge=30, le=60)
    """No births from this age on."""
    marriage_until: int = Field(65, ge=30, le=100)
    """No weddings are scheduled from this age on."""
    retirement: int = Field(65, ge=40, le=120)
    """Income and the decision to migrate stop at this age."""


class Estimation(Section):
    """How the survey becomes rates."""

    smoothness: float | None = Field(None, gt=0)
    """The penalty of the age splines; chosen by the data if empty."""
    birth_gap: float = Field(10, ge=1, le=36)
    """The fewest months between two births."""
    matching: Literal["estimated", "published"] = "estimated"
    """The matching logit: from the survey's couples, or the paper's Tables 3 and 4."""
    employment: bool = False
    """Simulate employment as a state variable, with wages for the employed only (slides)."""
    table: DataFile | None = FileName("data/assumed_rates.csv")
    """Rates by age for the processes that the survey lacks. The default's are assumptions."""
    from_table: tuple[Process, ...] = ()
    """Processes to take from `table` even though the survey has them."""
    marriage_age: float | None = Field(None, ge=16, le=36)
    """Women's mean age at first marriage, where its rates are synthetic or from `table`. Men's moves too."""
    marriage_ages: DataFile | None = None
    """Singulate mean ages at marriage, `year, women, men`, for those rates. `marriage_age` comes first."""
    polygyny: bool = True
    """If false, no man takes a further wife, unless a real survey has rates of its own for that."""

    @property
    def table_is_assumed(self) -> bool:
        return str(self.table).endswith("assumed_rates.csv")


class Demography(Section):
    """National figures, and how the survey's rates are fitted to them."""

    mortality: DataFiles = FileName("data/mortality.csv")
    """Death rates of all countries by year, sex and age. This key and the next two take a list of files."""
    population: DataFiles = FileName("data/population.csv")
    """Mid-year population of all countries by year, sex and age."""
    fertility: DataFiles | None = FileName("data/fertility.csv")
    """Fertility at home by year and age, to align to; its last year is held. Empty: no alignment."""
    stocks: DataFiles | None = None
    """People born at home and living in the destinations: `origin, destination, year, sex, persons`, or a
    download from the UN, Eurostat or the OECD. Where files overlap, the first counts."""
    flows: DataFiles | None = None
    """Registered moves in a calendar year, from home and to it: `origin, destination, year, sex, persons`, or
    downloads from Eurostat or the OECD."""
    stocks_until: int | None = Field(None, ge=1800, le=2300)
    """Ignore the stocks and flows observed after this year, as a backtest must."""
    sending_share: float = Field(1, gt=0, le=1)
    """Simulate only this share of the home country, from which all the emigrants are assumed to come."""
    boys: Share = 0.51
    """The share of boys among the newborn. An assumption."""
    most_births: int = Field(13, ge=1, le=40)
    """The most children that a woman bears."""
    surplus_of_men: float | None = Field(0.2, ge=0, le=3)
    """Scale men's marriage rates to schedule this much more weddings than women's. If empty, do not scale."""


class Founders(Section):
    """The population at the start."""

    census: DataFile | None = None
    """An extract to sample from: `sex, marital, children`, `age` or `born`, and maybe `wives, weight`."""
    abroad: Share = 0.0156
    """The share who live abroad. The default is the UN's figure for 1990, assumed to hold at the start."""
    men_abroad: Share = 0.724
    """The share of men among them, likewise."""
    ages_abroad: tuple[float, float] = (20, 55)
    """The ages from which they are drawn. An assumption."""


class Marriage(Section):
    """The marriage market."""

    lead: float = Field(0.5, gt=0, le=5)
    """Years before a scheduled wedding that one enters, and by which partners' dates may differ."""
    patience: float = Field(1.0, gt=0, le=10)
    """Years after that date until one gives up."""
    forcing_divisor: float = Field(10, gt=0)
    """m: a match is forced after more refusals than the market's size over this. An assumption."""
    choice: Literal["best", "odds"] = "best"
    """The paper's market; or a bride draws a groom by the logit's odds, as under the full rules."""
    selectivity: float = Field(1.3, ge=0, le=10)
    """The power of those odds. Above 1, it makes up for the men whom other brides have already taken."""
    entries_a_turn: int = Field(1, ge=1)
    """The matching routine runs once for this many entries; 2 in the slides."""
    widest_gaps: tuple[Annotated[float, Field(ge=-50, lt=-10)], Annotated[float, Field(gt=20, le=60)]] = (
        -20,
        45,
    )
    """The man's age less the woman's stays between these. An assumption."""


class Economy(Section):
    """Income, consumption and poverty."""

    accounts: DataFiles = FileName("data/economy.csv")
    """Yearly household `consumption` a head in all countries, in one currency at constant prices."""
    gini: DataFiles = FileName("data/gini.csv")
    """The Gini index of all countries, from 0 to 100."""
    later_growth: float = Field(0.01, gt=-0.5, lt=0.5)
    """Yearly growth of all countries after the accounts end. An assumption."""
    needs_home: float = Field(1.0, ge=0, le=10)
    """m1 at home as a share of mean consumption. An assumption that gives about Senegal's poverty."""
    fit_needs: bool = False
    """Under the full rules, scale the default `needs_home` so that `poor_home` are poor in 2005–19."""
    needs_host: float = Field(0.6, ge=0, le=10)
    """m1 abroad, likewise. An assumption."""
    child_needs: float = Field(1.0, ge=0, le=2)
    """A child's consumption as a share of an adult's; below 1 in the slides."""
    wage_premium: float = Field(0.0, ge=0, le=10)
    """The share by which a wage drawn abroad is higher for those with neighbours there (slides)."""
    initial_wealth: float = Field(3.0, ge=0)
    """Capital at the start, in months of the household's income or, if more, needs. An assumption."""
    poor_mortality_home: float = Field(2.0, ge=1, le=20)
    """Mortality of the poor over that of others, at home."""
    poor_mortality_host: float = Field(1.5, ge=1, le=20)
    """The same abroad."""
    poor_home: Share = 0.378
    """Poverty at home (World Bank, Senegal 2018): the report's target and the pilot's first guess."""
    poor_host: Share = 0.156
    """The same abroad (France 2021)."""
    pilot_persons: int = Field(20_000, ge=0, le=2_000_000)
    """Size of the run that finds poverty by age and period, so that deaths follow the life table; or 0."""


class Network(Section):
    """Social space."""

    cells_a_person: float = Field(10, ge=0.5, le=100)
    """Cells of the torus for each initial person."""
    links_on_moving: bool = True
    """Moving house makes new links. In the slides, links are fixed at birth."""
    knowing_migrants: tuple[Share, ...] = (0.026, 0.0035, 0.0035, 0.0009)
    """The shares of households that know one, two, … migrants at the start."""

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if sum(self.knowing_migrants) > 1:
            raise ValueError("knowing_migrants adds up to more than 1. Lower the shares")
        return self


class Migration(Section):
    """Cost and border."""

    enabled: bool = True
    """If false, no one thinks of leaving."""
    cost: float = Field(2000, ge=0)
    """mc: the cost for each person who moves. An assumption."""
    cost_relief: float = Field(500, ge=0)
    """Taken off the cost for those with a neighbour abroad. An assumption."""
    border: Annotated[float, Field(ge=0)] | dict[int, Annotated[float, Field(ge=0)]] = 2.0
    """pb: border enforcement, as one value or by each period's first year. An assumption."""
    failures_pay: bool = False
    """Charge the cost for failed attempts too."""
    arrival_unemployed: bool = False
    """Migrants arrive without work (slides). Needs `estimation.employment`."""
    write_links: bool = False
    """Write the network at the end of the run, as the table `links`."""


class Decision(Section):
    """The theory of planned behaviour. The paper gives no weights; these are calibrated to Senegal."""

    wealth_weight: float = Field(0.004579, ge=0)
    """a1: how much capital a head lowers the value of a higher income."""
    family_weight: float = Field(389.2, ge=0)
    """a2: the value of each relative abroad."""
    attitude_weight: float = Field(0.002, ge=0)
    """a4. It sets the unit of intention, and is not calibrated."""
    norm_weight: float = Field(3.02, ge=0)
    """a5: the weight of the social norm."""
    control_weight: float = Field(0.0008144, ge=0)
    """a6: the weight of perceived control."""
    intention_effect: float = Field(1.314, ge=0)
    """a7: the effect of intention on the log rate of progress."""
    first_rate: float = Field(0.001028, ge=0)
    """ρ1: the baseline rate of leaving "no intention"."""
    later_rate: float = Field(1.0384, ge=0)
    """ρ2: the baseline rate of the later stages."""
    first_age: float = Field(17, ge=10, le=40)
    """The age at which people enter the first stage."""
    pause: float = Field(1.0, ge=0, le=50)
    """Years before someone who had to put an attempt off thinks of leaving again. An assumption."""
    plausible: DataFile | None = None
    """A table of factors on these weights and rates, with a row for each plausible set. A run draws one."""
    negative_intention: Literal["leave", "restart"] = "leave"
    """Drop out for good, or go back to the first stage (slides)."""
    logistic_draw: bool = False
    """Take each step only with the logistic of the intention as its probability (slides)."""
    family: Literal["kin", "housemates"] = "kin"
    """Whose absence counts in equation 5: kin, or former household members (slides)."""
    income_value: Literal["paper", "slides"] = "paper"
    """Equation 4 of the paper, or the slides' three terms with the weights below."""
    capital_weight: float = -0.01
    """The slides' a1, on household capital. An assumption."""
    wage_weight: float = -1.0
    """The slides' a2, on the monthly wage. An assumption."""
    size_weight: float = 200.0
    """The slides' a3, on household size. An assumption."""
