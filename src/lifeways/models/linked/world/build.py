"""Setting up an empty world from the config and stage 1's tables."""

import math
from typing import Any

import numpy as np
import pandas as pd

from lifeways.estimate.matching import GAP_EDGES, GAP_TERMS
from lifeways.lifecourse.hazards import compiled_once
from lifeways.models.demography import population_at, share_within
from lifeways.models.interface import Tables
from lifeways.models.linked.config import Config
from lifeways.models.linked.full_rules import Opportunity
from lifeways.models.linked.output import record
from lifeways.models.linked.stage1.abroad import returning_by_age
from lifeways.models.linked.stage1.estimates import TYPICAL_YEAR
from lifeways.models.linked.stage1.life_courses import Courses, life_rules
from lifeways.models.linked.stage1.national import burn_in_growth
from lifeways.models.linked.stage1.schedules import WORLD_SPACE
from lifeways.models.linked.stage1.study_traits import traits_of
from lifeways.models.linked.world import market, state
from lifeways.models.linked.world.accounts import decay_table
from lifeways.models.linked.world.agenda import ENTRY
from lifeways.models.linked.world.state import (
    COUNTRIES,
    NOBODY,
    PLANNED,
    Heap,
    Market,
    Settings,
    World,
)
from lifeways.models.linked.world.trait_tables import trait_arrays
from lifeways.models.linked.world.vacancies import Vacancies
from lifeways.models.linked.world.years import years_of
from lifeways.models.tally import AGE_BANDS

EVENTS_A_CALL = 1 << 17  # between two chances to empty the logs
_OLDEST_DECIDER = 121


def _logit(matching: pd.DataFrame, which: str) -> pd.Series:
    return matching[matching["market"] == which].set_index("term")["coefficient"]


def _gap_edges(config: Config) -> np.ndarray:
    return np.array([config.marriage.widest_gaps[0], *GAP_EDGES, config.marriage.widest_gaps[1]], float)


def settings_of(config: Config, given: Tables, persons: float) -> Settings:
    blank = np.zeros(1, state.PERSON)
    for name in ("due", "decision_due", "market_due", "return_due", "reunion_due"):
        blank[name] = np.inf
    blank["husband"] = blank["household"] = NOBODY
    blank["recipient"] = NOBODY
    cells, initial = persons * config.network.cells_a_person, _logit(given["matching"], "initial")
    height, opportunity = max(3, round(math.sqrt(cells / 2))), config.opportunity
    return Settings(
        histories=int(bool(config.histories)),
        blank_person=blank,
        age_limits=np.array([config.ages.adult, config.decision.first_age, config.ages.retirement, np.inf]),
        marriage_age=float(config.ages.adult),
        most_births=config.demography.most_births,
        grid_width=max(3, round(cells / height)),
        grid_height=height,
        links_on_moving=int(config.network.links_on_moving),
        knowing_at_least=np.cumsum(np.array(config.network.knowing_migrants[::-1], float))[::-1].copy(),
        polygyny=int(config.estimation.polygyny),
        market_lead=float(config.marriage.lead),
        patience=float(config.marriage.patience),
        entries_a_turn=config.marriage.entries_a_turn,
        forcing_divisor=float(config.marriage.forcing_divisor),
        gap_edges=_gap_edges(config),
        initial_gap_scores=initial[list(GAP_TERMS)].to_numpy() + initial["intercept"],
        initial_age_effect=float(initial["man_age"]),
        child_needs=float(config.economy.child_needs),
        wage_premium=float(config.economy.wage_premium),
        initial_wealth=float(config.economy.initial_wealth),
        failures_pay=int(config.migration.failures_pay),
        pause=float(config.decision.pause),
        arrival_unemployed=int(config.migration.arrival_unemployed),
        dropouts_leave_for_good=int(config.decision.negative_intention == "leave"),
        logistic_draw=int(config.decision.logistic_draw),
        family_is_housemates=int(config.decision.family == "housemates"),
        three_term_income_value=int(config.decision.income_value == "slides"),
        destinations=len(config.destinations),
        temporary=np.array([0, *(name in config.temporary for name in config.destinations)], np.int64),
        ages_abroad=np.array(config.founders.ages_abroad, float),
        choice_by_odds=int(config.marriage.choice == "odds"),
        opportunities=int(config.uses("opportunity")),
        planning_rate=np.float64(opportunity.planning_rate),  # uncompiled, a float times an f4 is an f4
        lapse_rates=np.array([0, 0, *opportunity.lapse_rates], float),
        readiness=_readiness(opportunity),
        early_intention=float(opportunity.early_intention * config.uses("opportunity")),
        relatives_limit=float(opportunity.relatives_limit),
        wives_factor=float(opportunity.wives),
        contact_effect=float(opportunity.contact_effect),
        returning_by_age=returning_by_age(config, np.arange(record.OLDEST + 1)),
        come_prepared=float(config.returns.come_prepared * config.uses("opportunity")),
        reunions=int(config.uses("reunion")),
        income_test=float(config.reunion.income_test),
        border_families=int(config.uses("families")),
        marry_at_home=float(config.families.marry_at_home),
        purses=int(config.uses("money")),
        spending=float(config.money.spending * config.uses("money")),
        joint_households=int(config.uses("households")),
        largest_household=config.households.largest,
        adults_a_household=_adults_a_household(config, given),
    )


def _adults_a_household(config: Config, given: Tables) -> float:
    """This is what stays the same, so households shrink as fertility falls."""
    if not (config.uses("households") and config.households.size):
        return 0.0
    people = population_at(given["national_population"], TYPICAL_YEAR).groupby("age").sum()
    adults = people @ share_within(people.index.to_series(), config.ages.adult, np.inf) / people.sum()
    return float(config.households.size * adults)


def _readiness(opportunity: Opportunity) -> np.ndarray:
    """The labour curve of Rogers and Castro at the middle of each year of age, as a share of its peak."""
    rise, fall = opportunity.age_rise, opportunity.age_fall
    past_peak = np.arange(_OLDEST_DECIDER) + 0.5 - opportunity.peak_age
    return np.exp(-fall * past_peak - fall / rise * np.expm1(-rise * past_peak))


def market_of(config: Config, matching: pd.DataFrame, room: int) -> Market:
    logit, edges = _logit(matching, "run"), _gap_edges(config)
    choices: np.ndarray = np.zeros((market.CLASSES, market.CLASSES, len(GAP_TERMS)), market.CHOICE)
    odds = np.zeros((market.CLASSES, market.CLASSES, 2 * market.COHORTS))
    band = np.searchsorted(edges, np.arange(-market.COHORTS, market.COHORTS) + 0.5)
    for own, other in np.ndindex(market.CLASSES, market.CLASSES):
        score = logit[list(GAP_TERMS)].to_numpy() + logit["intercept"]
        score += logit.get("history_differs", 0.0) * bool((own ^ other) & market.MARRIED_BEFORE)
        score += logit.get("children_differ", 0.0) * bool((own ^ other) & market.HAS_CHILDREN)
        odds[own, other] = np.pad(np.exp(config.marriage.selectivity * score), 1)[band]
        kinds = choices[own, other]
        kinds["score"], kinds["market_class"] = 1 / (1 + np.exp(-score)), other
        kinds["gap_from"], kinds["gap_to"] = edges[:-1], edges[1:]
    choices = choices.reshape(market.CLASSES, -1)
    lists = 2 * market.CLASSES * market.COHORTS
    longest = room // (768 if config.marriage.choice == "odds" else 2048) + 64  # by odds, all wait to the day
    return Market(
        lists=_zeros((lists, longest), market.LISTING),
        starts=np.zeros(lists, np.int32),
        lengths=np.zeros(lists, np.int32),
        searching=np.zeros(2, np.int64),
        turns=Heap(entries=_zeros(room, ENTRY), size=0),
        entries=0,
        choices=np.take_along_axis(choices, np.argsort(-choices["score"], axis=1, kind="stable"), axis=1),
        odds=odds,
        spans=np.zeros(2 * market.CLASSES * market.COHORTS, market.SPAN),
    )


def _zeros(shape: Any, kind: Any) -> np.ndarray:
    """Zeros that begin on a cache line. The system lends memory only as it is touched."""
    size = int(np.prod(shape)) * np.dtype(kind).itemsize
    raw = np.zeros(size + 64, np.uint8)
    first = -raw.ctypes.data % 64
    return raw[first : first + size].view(kind).reshape(shape)


def _affects(strides: np.ndarray) -> np.ndarray:
    """[changed, planned]: whose rates depend on a variable, directly or through others."""
    affects = (strides != 0).T
    for _ in range(len(affects)):
        affects = affects | (affects @ affects)
    return np.ascontiguousarray(affects[:, :PLANNED])


def build_world(
    config: Config, given: Tables, courses: Courses, slack: int = 1, factors: dict[str, float] | None = None
) -> World:
    """Arrays never grow; `slack` multiplies their room if a run has overflowed them."""
    room = slack * (int(1.2 * len(courses.courses)) + 2000)
    logs, traits, values = bool(config.histories), traits_of(config, given), state.MOST_TRAIT_VALUES
    years = years_of(config, given["national_economy"], factors or {})
    settings = settings_of(config, given, len(courses.founders) * burn_in_growth(config, given))
    rates = compiled_once(given.get("drawn_rates", given["rates"]), WORLD_SPACE)
    levels = np.zeros((COUNTRIES, 2), state.LEVEL)
    levels["returning"] = 1.0
    return World(
        settings=settings,
        years=years,
        start=float(config.first_year),
        end=float(config.end + 1),
        now=float(config.first_year),
        year=0,
        month=0,
        month_end=float(config.first_year),
        people=_zeros(room, state.PERSON),
        nodes=_zeros(room, state.NODE),
        people_used=0,
        vacant_rows=Vacancies(rows=_zeros(room, np.int32), count=0),
        tree=_zeros(room, state.KIN),
        ever_lived=0,
        adults=np.zeros(COUNTRIES, np.int64),
        children=np.zeros(COUNTRIES, np.int64),
        watched=_zeros(room, np.bool_),
        works_abroad=_zeros(room, np.bool_),
        aligned=_zeros(room, np.bool_),
        relatives=np.zeros(4096 * slack, np.int32),
        listed=_zeros(room + 32, np.int32),
        agenda=_zeros(room, np.float64),
        upcoming=_zeros(room + 1, ENTRY),
        upcoming_count=0,
        upcoming_next=0,
        queue=Heap(entries=_zeros(room, ENTRY), size=0),
        rates=rates,
        newborns=life_rules(config, given, traits, WORLD_SPACE),
        affects=_affects(rates.strides),
        courses=courses.courses,
        course_sex=courses.sex,
        course_traits=courses.traits,
        traits=trait_arrays(config, traits, _logit(given["matching"], "run")),
        transitions=courses.transitions,
        households=_zeros(room, state.HOUSEHOLD),
        households_used=0,
        vacant_households=Vacancies(rows=_zeros(room, np.int32), count=0),
        shaken=_zeros(room + 32, np.int32),
        shaken_count=0,
        crowding=0.0,
        grid=np.full(settings.grid_width * settings.grid_height, NOBODY, np.int32),
        decay=decay_table(),
        ties=_zeros(64 * room, np.int32),
        ties_used=0,
        vacant_blocks=np.full(32, NOBODY, np.int32),
        market=market_of(config, given["matching"], room),
        deciding=int(config.migration.enabled and (config.full or config.first_year == config.start)),
        levels=levels,
        prospects=np.zeros((COUNTRIES, 2), state.PROSPECT),
        fleeing=np.zeros(COUNTRIES, np.int64),
        going_back=0.0,
        teenage_factor=1.0,
        hurry=np.ones(2),
        hurry_changed=0,
        elsewhere=0.0,
        log=_zeros(logs * (2 * room + 16 * EVENTS_A_CALL), record.LOG),
        logged=0,
        intentions=_zeros(logs * 2 * EVENTS_A_CALL, record.INTENTION),
        intentions_logged=0,
        biographies=_zeros(logs * room, state.BIOGRAPHY),
        tallies=np.zeros((len(years), 2, 2, record.OLDEST + 1, len(record.Tally)), np.int32),
        by_destination=np.zeros((len(years), COUNTRIES, 2, len(record.Count)), np.int32),
        by_trait=np.zeros((len(traits), len(years), 4 * len(AGE_BANDS), values, len(record.Kept)), np.int32),
        matches=np.zeros((len(traits), len(years), values, values), np.int32),
        dwellings=np.zeros((len(years), 2), record.DWELLINGS),
        waits=np.zeros((len(years), record.LONGEST_WAIT + 1), np.int32),
        gaps=np.zeros((len(years), 2, 2 * record.WIDEST_GAP + 1), np.int64),
        ledger=np.zeros(len(years), record.LEDGER),
        motives=np.zeros((len(years), len(state.Stage)), record.MOTIVES),
        person_years=0.0,
    )
