"""What the linked model knows: persons, households and the world that holds them."""

from enum import IntEnum

import numpy as np

from lifeways.compiled.struct import Struct
from lifeways.lifecourse.lives import Rules
from lifeways.lifecourse.sampler import Rates
from lifeways.models.linked.sections import MOST_DESTINATIONS
from lifeways.models.linked.world.vacancies import Vacancies

PersonId = int  # a row of `World.people`; rows of the dead are used again
HouseholdId = int
NOBODY = -1

# State variables. Stage 1's file has the first FILED, and moves the first PLANNED of them.
# A variable's number keys its random draws in stage 1, so new ones go last.
LIFE, MARITAL, CHILDREN, EMPLOYMENT, SEX, PLACE, POOR, COUNTRY, APART, EDUCATION = range(10)
PLANNED, FILED = EMPLOYMENT + 1, POOR + 1
VALUES = {
    "life": ("alive", "dead"),
    "marital": ("never", "married", "divorced", "widowed"),
    "children": ("0", "1", "2", "3+"),
    "employment": ("unemployed", "employed"),
    "sex": ("f", "m"),
    "place": ("home", "host"),
    "poor": ("no", "yes"),
    "country": ("home", *map(str, range(1, MOST_DESTINATIONS + 1))),  # destinations in the config's order
    "apart": ("no", "yes"),  # a wife whose husband is in another country
    "education": ("low", "medium", "high"),  # that a person will reach
}
MOST_TRAITS, MOST_TRAIT_VALUES = 4, 4
FILED_VALUES = dict(list(VALUES.items())[:FILED])
NEVER_MARRIED, MARRIED, DIVORCED, WIDOWED = range(4)
TOP_PARITY = 3
UNEMPLOYED, EMPLOYED = range(2)
FEMALE, MALE = range(2)
HOME, HOST = range(2)  # places. HOME is also the first country, and HOST the first destination
COUNTRIES = len(VALUES["country"])

# The power of a trait's relative rate of leaving that acts on each of two steps. It is above a half because
# the steps saturate and families follow. The alignment does the rest, and does nearly as well from a half.
KEENNESS = 0.85
GRADUATE, GRADUATES_AGE = 2, 19

CHILD, YOUTH, ADULT, RETIRED = range(4)  # a youth earns, but does not yet think of leaving
OUTSIDE, SEARCHING, BETROTHED = range(3)  # of the marriage market
MOST_WIVES = 4
DAYS_A_YEAR = 365.25
DAYS_A_MONTH = DAYS_A_YEAR / 12


class Stage(IntEnum):
    NOT_DECIDING = 0
    NO_INTENTION = 1
    INTENTION = 2
    PLANNING = 3
    PREPARATION = 4
    DROPPED_OUT = 5


class Purpose(IntEnum):
    """A person's random streams. The numbers key the draws, so they never change; new ones go last."""

    LIFE = 0
    MARITAL = 1
    CHILDREN = 2
    EMPLOYMENT = 3
    WAGE = 4
    HOUSE = 5
    MARKET = 6
    DECISION = 7
    SPOUSE = 8
    RETURN = 9
    REUNION = 10


def _record(*groups: tuple[str, str], multiple_of: int = 1) -> np.dtype:
    fields = [(name, kind) for names, kind in groups for name in names.split()]
    spare = -np.dtype(fields, align=True).itemsize % multiple_of
    return np.dtype([*fields, ("padding", f"{spare}i1")] if spare else fields, align=True)


# Ordered so that what others ask of a person lies in one cache line.
PERSON = _record(
    ("born pay", "f8"),  # pay is the wage while employed and not retired, else 0
    ("id household", "i4"),
    ("attempts failures", "i2"),
    ("state", f"{len(VALUES)}i1"),
    ("age_group stage wives moves", "i1"),  # moves: departures from home
    ("born_abroad", "?"),
    ("husband", "i4"),
    ("wife", f"{MOST_WIVES}i4"),
    # The agenda
    ("due", f"{PLANNED}f8"),
    ("decision_due market_due return_due reunion_due wedding_date", "f8"),
    ("key", "u8"),
    # The life course
    ("since", f"{PLANNED}f8"),
    ("cursor", f"{PLANNED}i4"),
    ("course", "i4"),
    ("to", f"{PLANNED}i1"),
    ("draws", f"{max(Purpose) + 1}u2"),  # a count that wraps around only repeats draws
    # Family and market
    ("fiance refusals", "i4"),
    ("market market_class children births", "i1"),
    ("rethinking displaced", "?"),
    ("steps_taken", "i1"),  # a bit for each step towards leaving that the person has ever taken
    # Migration
    ("arrived", "f8"),  # in the present country
    ("recipient", "i4"),  # the id of the one who gets the remittances
    ("began_planning eagerness", "f4"),  # eagerness: the factor of equation 9, as last evaluated
    # Beliefs: running counts over the living neighbours, and person-years of observation
    ("attempts_known failures_known", "i4"),
    ("migrants_known living_abroad workers_known richer_known relatives_abroad housemates_abroad", "i2"),
    ("years_observed years_richer observed_until", "f8"),
    ("wage", "f8"),  # as a multiple of the country's mean
    multiple_of=64,  # whole cache lines
)

# What linking needs of a person, kept apart so that a whole neighbourhood fits in the processor's cache.
NODE = _record(
    ("block next_member", "i4"),  # block: where the ties begin, in units of SMALLEST_BLOCK
    ("ties tie_room neighbours", "i2"),
    ("noted", "?"),  # has at some time been notable
)
SMALLEST_BLOCK = 16  # ties in one cache line

# The family tree, by permanent id. `row` is NOBODY for the dead.
KIN = _record(("mother father youngest_child row", "i4"), ("older_sibling", "2i4"))  # through mother, father
BIOGRAPHY = _record(
    ("born died entered exited", "f8"),
    ("course", "i4"),
    ("sex origin entered_in", "i1"),
    ("traits", f"{MOST_TRAITS}i1"),
)

HOUSEHOLD = _record(
    ("capital", "f8"),
    ("pay", "2f8"),  # by place, like adults and children
    ("emigrants_pay", "f8"),  # the part abroad that goes to people born at home
    ("first_capital", "f8"),  # on the first payday with the present members, `first_month`
    ("adults children", "2i2"),
    ("earlier_paydays earlier_short", "i2"),  # with these members but before `first_month`
    ("first_month settled_day first_member cell next_in_cell", "i4"),
    ("destination", "i1"),  # the country of its members abroad
    ("poor rationed mixed institution", "?"),  # mixed: a member's poverty may differ from the household's
)

# Stage 1's file: a row for each person, and their transitions in order.
COURSE = _record(("born ends", "f8"), ("first stop first_child next_sibling", "i4"))
TRANSITION = np.dtype([("time", "f8"), ("variable", "i1"), ("to", "i1")])  # packed, as there are many
FOUNDER = _record(
    ("key", "u8"),
    ("born", "f8"),
    ("since", f"{PLANNED}f8"),
    ("course mother", "i4"),
    ("state", f"{FILED}i2"),
    ("wives children births", "i1"),
)

DECISION_WEIGHTS = (
    "wealth_weight family_weight attitude_weight norm_weight control_weight intention_effect first_rate "
    "later_rate capital_weight wage_weight size_weight"
)
YEAR = _record(
    ("mean_income needs spread", f"{COUNTRIES}f8"),  # amounts are monthly
    ("border", f"{COUNTRIES}f8"),  # that of HOME is the general one
    (
        "crossing pull",
        f"{COUNTRIES}f8",
    ),  # its chance; and the factor of incomes and the other levers on opportunities
    ("graduates_only", f"{COUNTRIES}i1"),
    ("cost cost_relief stopped", "f8"),  # stopped: the chance of that, over all destinations
    ("reunion_delay reunion_rate remitted", "f8"),
    (DECISION_WEIGHTS, "f8"),
)

# By country and sex: what the run sets each quarter, and what it measures in order to do so.
LEVEL = _record(
    ("opportunities permits returning sent_home struck_off", "f8"), ("first_migrants unregistered", "i8")
)
PROSPECT = _record(("emigrants adults deaths returns displaced offers arrivals followers prepared", "f8"))


class Heap(Struct):
    entries: np.ndarray
    size: int


class Settings(Struct):
    """The config's numbers and switches that hold for a whole run. A switch is 0 or 1."""

    histories: int
    blank_person: np.ndarray
    age_limits: np.ndarray  # by age group: where it ends
    marriage_age: float
    most_births: int

    grid_width: int
    grid_height: int
    links_on_moving: int
    knowing_at_least: np.ndarray  # shares of households, by the number of migrants known

    polygyny: int
    market_lead: float
    patience: float
    entries_a_turn: int
    forcing_divisor: float
    gap_edges: np.ndarray
    initial_gap_scores: np.ndarray
    initial_age_effect: float

    child_needs: float
    wage_premium: float
    initial_wealth: float

    failures_pay: int
    pause: float
    arrival_unemployed: int
    dropouts_leave_for_good: int
    logistic_draw: int
    family_is_housemates: int
    three_term_income_value: int

    # The full rules
    destinations: int
    temporary: np.ndarray  # by country
    ages_abroad: np.ndarray
    choice_by_odds: int
    opportunities: int
    planning_rate: float
    lapse_rates: np.ndarray  # by stage
    readiness: np.ndarray  # by age
    early_intention: float
    relatives_limit: float
    wives_factor: float
    contact_effect: float
    returning_by_age: np.ndarray
    come_prepared: float
    reunions: int
    income_test: float
    border_families: int
    marry_at_home: float
    purses: int
    spending: float
    joint_households: int
    largest_household: int
    adults_a_household: float  # at home; 0 if any size will do


class Traits(Struct):
    """By trait, for those that the study uses."""

    variables: np.ndarray
    shares: np.ndarray  # and by cohort, sex and value: cumulative, without the last
    reached_at: np.ndarray  # and by value, like keenness
    likeness: np.ndarray  # and by the steps between two values
    pay: np.ndarray  # and by cohort, place and value
    pay_variance: np.ndarray
    keenness: np.ndarray
    keenest: float
    last_values: np.ndarray
    alignment: np.ndarray  # and by value. That of the last value is set each year


class Market(Struct):
    """Those who search, by sex, class and year of birth, each list in order of wedding date."""

    lists: np.ndarray
    starts: np.ndarray  # most leave a list near its front, which then moves up
    lengths: np.ndarray
    searching: np.ndarray  # by sex
    turns: Heap
    entries: int
    choices: np.ndarray  # by the chooser's class: kinds of partner, best first
    odds: np.ndarray  # by the bride's class, the groom's, and the gap in whole years
    spans: np.ndarray  # scratch


class World(Struct):
    settings: Settings
    years: np.ndarray
    start: float  # of the burn-in, if there is one
    end: float
    now: float
    year: int  # counted from the start, like the month
    month: int
    month_end: float

    people: np.ndarray
    nodes: np.ndarray  # by row
    people_used: int
    vacant_rows: Vacancies
    tree: np.ndarray
    ever_lived: int
    adults: np.ndarray  # by country
    children: np.ndarray
    watched: np.ndarray  # by row: perhaps abroad or prepared to leave
    works_abroad: np.ndarray  # by row
    aligned: np.ndarray  # by row: has the last value of a trait
    relatives: np.ndarray  # scratch
    listed: np.ndarray  # scratch: the rows of a sweep, with room to look ahead

    agenda: np.ndarray  # by row: the time of the next event
    upcoming: np.ndarray  # this month's events as they stood when it began, in order
    upcoming_count: int
    upcoming_next: int
    queue: Heap  # those that have been added since

    rates: Rates
    newborns: Rules
    affects: np.ndarray  # [changed, planned]: whether the planned variable must be drawn again
    courses: np.ndarray
    course_sex: np.ndarray
    course_traits: np.ndarray
    traits: Traits
    transitions: np.ndarray

    households: np.ndarray
    households_used: int
    vacant_households: Vacancies
    shaken: np.ndarray  # households that need a look: an adult has just left, or poverty has changed
    shaken_count: int
    crowding: float  # the logarithm of the adults in a household at home, over the number aimed at
    grid: np.ndarray  # the first household in each cell
    decay: np.ndarray  # by days: what rationing leaves of capital

    ties: np.ndarray  # everyone's links, in blocks of a power of two
    ties_used: int
    vacant_blocks: np.ndarray  # by size: the head of a list of free blocks

    market: Market

    deciding: int  # whether anyone may think of leaving yet
    levels: np.ndarray
    prospects: np.ndarray
    fleeing: np.ndarray  # by country: the persons who are to flee there now
    going_back: float  # the share of the displaced who return now
    hurry: np.ndarray  # by sex: the factor on the steps to planning and preparation
    hurry_changed: int
    teenage_factor: float  # on their opportunities
    elsewhere: float  # the share of those at home who leave for other countries now; negative if people come

    log: np.ndarray
    logged: int
    intentions: np.ndarray
    intentions_logged: int
    biographies: np.ndarray
    tallies: np.ndarray
    by_destination: np.ndarray
    by_trait: np.ndarray
    matches: np.ndarray
    dwellings: np.ndarray
    waits: np.ndarray
    gaps: np.ndarray
    ledger: np.ndarray
    motives: np.ndarray
    person_years: float
