"""The linked model's steps, as `models.interface` asks for them."""

from typing import Any

import numpy as np
import pandas as pd

from lifeways._errors import Problems
from lifeways.estimate.matching import GAP_TERMS
from lifeways.lifecourse.generate import Generator
from lifeways.lifecourse.hazards import compiled_once
from lifeways.models.districts import WHOLE, District
from lifeways.models.interface import NO_BRANCHING, Branching, InMemory, Output, Progress, Tables
from lifeways.models.linked import engine
from lifeways.models.linked.anchoring.evidence import notes_on_levers
from lifeways.models.linked.anchoring.gaps import gap_notes
from lifeways.models.linked.anchoring.observed import observed_stocks
from lifeways.models.linked.assumptions import notes_on_size, notes_on_stocks
from lifeways.models.linked.config import Config
from lifeways.models.linked.full_rules import RestOfWorld
from lifeways.models.linked.output.districts import add_up as add_up
from lifeways.models.linked.plausible import draw_factors, read_factors
from lifeways.models.linked.sections import Decision, Migration
from lifeways.models.linked.stage1.abroad import return_rates, return_rows
from lifeways.models.linked.stage1.education import notes_on_graduates
from lifeways.models.linked.stage1.estimates import notes_on_estimates
from lifeways.models.linked.stage1.everyone import real_persons as real_persons
from lifeways.models.linked.stage1.founders import draw_founders, too_many_abroad
from lifeways.models.linked.stage1.life_courses import life_rules
from lifeways.models.linked.stage1.national import (
    burn_in_growth,
    home_population,
    people_at_home,
    read_national,
)
from lifeways.models.linked.stage1.pilot import Pilot, poverty_profile, with_fitted_needs
from lifeways.models.linked.stage1.rate_table import death_rates, family_rates
from lifeways.models.linked.stage1.study_traits import traits_of
from lifeways.models.linked.stage1.traits import space_with
from lifeways.models.linked.world.state import VALUES

_LABELS = ["variable", "from", "to", *VALUES]


def check(config: Config) -> list[str]:
    problems = Problems()
    tables: Tables = {}
    gaps: list[str] = []
    with problems.collecting():
        tables |= estimate(config)
    with problems.collecting():
        tables |= read_national(config, "survey_schooling" in tables)
    if "pyramid" in tables and "census" not in tables:
        problems += too_many_abroad(config, tables["pyramid"])
    if config.decision.plausible:
        with problems.collecting():
            read_factors(config.decision.plausible)
    if "national_stocks" in tables and config.anchored:
        with problems.collecting():
            observed_stocks(config, tables)
            gaps = _gap_notes(config, tables)
    problems.raise_any()
    at_home = people_at_home(home_population(tables), config.start)
    return [
        *tables["notes"]["note"],
        *tables["national_notes"]["note"],
        *notes_on_graduates(config, tables),
        *_return_notes(config, tables),
        *gaps,
        *notes_on_estimates(config),
        *notes_on_levers(config, tables["national_economy"]),
        *notes_on_stocks(config, tables["national_stocks"]),
        *notes_on_size(config, tables["national_stocks"], at_home),
    ]


def _gap_notes(config: Config, given: Tables) -> list[str]:
    """From the rates as they are before alignment and changes."""
    years, rates = np.array([config.first_year]), [given["life_tables"]]
    if config.uses("returns"):
        rates.append(return_rows(config, given | _hidden_returns(config, given), years, np.ones(1)))
    return gap_notes(config, given, pd.concat(rates))


def _return_notes(config: Config, given: Tables) -> list[str]:
    if not config.uses("returns"):
        return []
    if _hidden_returns(config, given):
        return [
            "The rates of return are assumptions: the survey's stays abroad may reach past "
            "demography.stocks_until. Set returns.rates to use others."
        ]
    return [return_rates(config, given)[1]]


def _hidden_returns(config: Config, given: Tables) -> Tables:
    """An empty table in place of the survey's rates of return, if later migration is not to be seen."""
    hides = config.demography.stocks_until is not None and not config.returns.rates
    return (
        {"return_rates": given["return_rates"].iloc[:0]}
        if hides and len(given.get("return_rates", ()))
        else {}
    )


def warm_up() -> None:
    """Run a tiny made-up study, which compiles every kernel."""
    config = Config(persons=50, start=2001, end=2001, burn_in=1)
    bands = {"age_from": [0.0], "period_from": [2000], "sex": ["f"]}
    deaths = pd.DataFrame(
        {"variable": "life", "from": "alive", "to": "dead", "rate": 0.01, "place": "home", **bands}
    )
    terms = ["intercept", "man_age", *GAP_TERMS]
    given = {
        "rates": deaths,
        "past_rates": deaths.iloc[:0],
        "life_tables": deaths,
        "pyramid": pd.DataFrame({"sex": ["f", "m"], "age": 30, "persons": 1.0}),
        "national_population": pd.DataFrame({"year": [2000], "persons": 2.0}),
        "national_economy": pd.DataFrame(
            {"place": ["home", "host"], "consumption": 1, "income": 1, "gini": 30}
        ),
        "matching": pd.DataFrame(
            [(at, term, 0.0) for at in ("initial", "run") for term in terms],
            columns=["market", "term", "coefficient"],
        ),
    }
    simulate(config, given | lifecourses(config, given, 0), 0, InMemory(), lambda _: None)


def estimate(config: Config) -> Tables:
    from lifeways.models.linked.stage1 import survey_rates  # the survey's readers are slow to import

    return survey_rates.estimate(config)


def align(config: Config, given: Tables) -> Tables:
    tables = read_national(config, "survey_schooling" in given) | _hidden_returns(config, given)
    notes = [*tables["national_notes"]["note"], *notes_on_graduates(config, given | tables)]
    notes += _return_notes(config, given)
    tables["national_notes"] = pd.DataFrame({"note": pd.Series(notes, dtype=object)})
    tables |= family_rates(config, given | tables, given["smoothed_rates"])
    run = _pilot(config, given | tables) if config.economy.pilot_persons else None
    if config.fits_needs:
        tables["national_economy"] = with_fitted_needs(config, tables["national_economy"], run)
    pilot = run(tables["national_economy"], config.economy.pilot_persons, config.end) if run else None
    tables["poverty_profile"] = poverty_profile(config, tables["life_tables"], pilot)
    tables["rates"] = _all_rates(config, tables.pop("family_rates"), tables)
    return tables


def lifecourses(config: Config, given: Tables, seed: int, district: District = WHOLE) -> Tables:
    tables: Tables = {}
    if config.uncertainty.survey:
        drawn = family_rates(config, given, _drawn_schedules(config, given, seed))
        tables["drawn_rates"] = _all_rates(config, drawn["family_rates"], given)
        given = given | {"rates": tables["drawn_rates"], "past_rates": drawn["past_rates"]}
    space = space_with(traits := traits_of(config, given))
    seed = engine.seed_in(district, seed)
    founders = draw_founders(config, given, seed, traits, district)
    rates, rules = compiled_once(_foreseen(given["rates"]), space), life_rules(config, given, traits, space)
    persons, transitions = Generator(space, rates, rules, founders, config.first_year, seed).tables()
    if district.first_id:
        for table, column in ((persons, "id"), (persons, "mother"), (transitions, "id")):
            table[column] += district.first_id
    return tables | {"persons": persons, "transitions": transitions}


def simulate(config: Config, given: Tables, seed: int, output: Output, progress: Progress) -> None:
    branch(config, given, seed, output, progress, NO_BRANCHING)


def branch(
    config: Config,
    given: Tables,
    seed: int,
    output: Output,
    progress: Progress,
    branching: Branching,
    district: District = WHOLE,
) -> None:
    factors = draw_factors(config, seed)
    engine.run(config, given, seed, output, progress, branching=branching, factors=factors, district=district)


def _foreseen(rates: pd.DataFrame) -> pd.DataFrame:
    """Under the full rules stage 1 plans lives at home, and with the spouse."""
    if "country" not in rates:
        return rates
    return rates[(rates["place"] == "home") & (rates.get("apart") != "yes")]


def _all_rates(config: Config, family: pd.DataFrame, given: Tables) -> pd.DataFrame:
    deaths = death_rates(config, given["life_tables"], given["poverty_profile"])
    rates = pd.concat([family, deaths], ignore_index=True)
    return rates.astype({name: "category" for name in _LABELS if name in rates})


def _drawn_schedules(config: Config, given: Tables, seed: int) -> pd.DataFrame:
    from lifeways.models.linked.stage1.survey_rates import smooth

    borrowed = given["smoothed_rates"].query("note_source != 'survey'")
    observed = given["survey_rates"][~given["survey_rates"]["note_process"].isin(borrowed["note_process"])]
    return pd.concat([smooth(observed, config, seed), borrowed.dropna(axis=1, how="all")], ignore_index=True)


def _pilot(config: Config, given: Tables) -> Pilot:
    """Runs without migration. They ignore `changes`, so that scenarios share their poverty."""
    own: dict[str, Any] = {key: getattr(config, key) for key in Config.STEP_KEYS["align"]}
    own |= {"histories": False, "changes": (), "start": config.first_year, "burn_in": 0}
    own |= {"rest_of_world": RestOfWorld(enabled=False)}
    decision = Decision(first_age=max(config.ages.adult, 17))
    pilot = Config.model_construct(**own, migration=Migration(enabled=False), decision=decision)
    if config.changes:
        given = given | family_rates(pilot, given, given["smoothed_rates"])
    given = given | {"poverty_profile": poverty_profile(pilot, given["life_tables"])}
    given |= {"rates": _all_rates(pilot, given["family_rates"], given)}

    def run(economy: pd.DataFrame, persons: int, end: int) -> pd.DataFrame:
        founders = max(round(persons / burn_in_growth(config, given)), 100)
        small, output = pilot.model_copy(update={"persons": founders, "end": end}), InMemory()
        tables = given | {"national_economy": economy if end == config.end else economy.query("year <= @end")}
        simulate(small, tables | lifecourses(small, tables, 0), 0, output, lambda _: None)
        return output.tables()["demography"]

    return run
