"""The `estimate` step: a survey's rates of marriage, divorce, birth, work and emigration, and its logit."""

from typing import Any

import numpy as np
import pandas as pd

from lifeways._errors import InputError, Problems, suggest
from lifeways.estimate.draw import draw_rates
from lifeways.estimate.layout import EDGES
from lifeways.estimate.matching import estimate_matching, published_matching
from lifeways.estimate.rates import estimate_rates
from lifeways.estimate.smooth import smooth_rates
from lifeways.lifecourse import checks, inputs
from lifeways.lifecourse.hazards import compile_rates
from lifeways.lifecourse.space import StateSpace
from lifeways.models.interface import Tables
from lifeways.models.linked.state import MOST_WIVES, TOP_PARITY, VALUES
from lifeways.survey import episodes
from lifeways.survey.biographies import read_survey
from lifeways.survey.records import Biographies
from lifeways.tables.read import as_labels, row_problems

PARITIES = VALUES["children"]
_BIRTHS = [(parity, PARITIES[min(place + 1, TOP_PARITY)]) for place, parity in enumerate(PARITIES)]
# Each process: its variable, the sexes that it applies to, and its transitions.
PROCESSES = {
    "first_marriage": ("marital", "f", [("never", "married")]),
    "mens_marriage": ("marital", "m", [("never", "married")]),
    "further_wives": ("marital", "m", [("married", "married")]),
    "remarriage": ("marital", "fm", [("divorced", "married"), ("widowed", "married")]),
    "divorce": ("marital", "f", [("married", "divorced")]),
    "births": ("children", "f", _BIRTHS),
    "employment": ("employment", "fm", [("unemployed", "employed"), ("employed", "unemployed")]),
}


def estimate(config: Any) -> Tables:
    survey, options = read_survey(config.survey), config.estimation
    needed = [process for process in PROCESSES if process != "employment" or options.employment]
    observed = {
        process: _observe(process, rows, config) for process, rows in _episodes(survey, needed).items()
    }
    borrowed = [process for process in needed if process not in observed or process in options.from_table]
    rates = pd.concat([*observed.values(), _NO_RATES], ignore_index=True)
    model_rates = pd.concat(
        [smooth(rates[~rates["note_process"].isin(borrowed)], config), *_borrow(borrowed, config)]
    )

    couples = episodes.couples(survey)
    if couples.empty:
        raise InputError(
            "survey: no couple has both dates of birth, and the matching logit needs them. "
            "Map `partner_born` in the unions, or name a file under survey.couples."
        )
    fit = published_matching if options.matching == "published" else estimate_matching
    standing = couples[couples["ongoing"].fillna(True).astype(bool)]
    logits = {"initial": fit(standing, initial=True), "run": fit(couples)}

    notes = [*survey.notes, *["The survey is synthetic."] * survey.synthetic]
    notes += [
        f"The rates of {process.replace('_', ' ')} come from {options.table}, not from the survey."
        + " They are assumptions." * options.table.endswith("assumed_rates.csv")
        for process in borrowed
    ]
    return {
        "survey_rates": rates,
        "smoothed_rates": model_rates.reset_index(drop=True),
        "emigration_rates": _emigration(survey),
        "matching": pd.concat(logits, names=["market"]).reset_index(level=0).reset_index(drop=True),
        "survey_couples": pd.DataFrame(
            {"gap": couples["woman_born"] - couples["man_born"], "weight": couples["weight"]}
        ),
        "survey_summary": _summary(survey),
        "left_out": survey.left_out,
        "notes": pd.DataFrame({"note": pd.Series(notes, dtype=object)}),
    }


_NO_RATES = pd.DataFrame({"note_process": pd.Series(dtype=object), "marital": pd.Series(dtype=object)})


def _episodes(survey: Biographies, needed: list[str]) -> dict[str, pd.DataFrame]:
    """The episodes at risk of each process that the survey has."""
    births = episodes.birth_episodes(survey)
    for side in ("from", "to"):
        births[side] = births[side].map(
            lambda count: PARITIES[min(int(count), TOP_PARITY)], na_action="ignore"
        )
    marital = episodes.marital_episodes(survey)
    by_variable = {
        "marital": marital[marital["wives"] < MOST_WIVES],
        "children": births.assign(since=births["since"].fillna(births["born"])),
    }
    if "employment" in needed:
        by_variable["employment"] = episodes.employment_episodes(survey)
    found = {}
    for process in (process for process in needed if process not in survey.lacks):
        variable, sexes, transitions = PROCESSES[process]
        rows = by_variable[variable]
        rows = rows[rows["sex"].isin(list(sexes)) & rows["from"].isin([origin for origin, _ in transitions])]
        if set(rows["sex"][rows["weight"] > 0]) == set(sexes):
            found[process] = rows
    return found


def _observe(process: str, rows: pd.DataFrame, config: Any) -> pd.DataFrame:
    variable, _, transitions = PROCESSES[process]
    ages, is_births = config.ages, process == "births"
    last = {"marital": ages.marriage_until, "children": ages.fertile_until, "employment": ages.retirement}
    first = 10 if variable == "marital" and transitions[0][0] == "never" else ages.adult
    rates = estimate_rates(
        rows,
        age_breaks=np.arange(first, last[variable] + 1),
        duration_breaks=[0, config.estimation.birth_gap / 12] if is_births else None,
        by=["sex", "place", *["marital"] * is_births],
        variable=variable,
        transitions=transitions,
    )
    return rates.assign(note_process=process)


def smooth(observed: pd.DataFrame, config: Any, seed: int | None = None) -> pd.DataFrame:
    """Curves of age for each process and sex. Place, marital state and parity multiply them.

    With a seed, the observed rates are first drawn from their sampling distribution.
    """
    curves = []
    for number, (_, rows) in enumerate(observed.groupby("note_process", sort=False)):
        rows = rows[(rows["age_from"] > 0) & rows["age_to"].notna()]
        if "duration_to" in rows:  # the model has no births within the gap
            rows = rows[rows["duration_to"].isna()].drop(columns=["duration_from", "duration_to"])
        is_births = rows["marital"].notna().any()
        rows = rows if is_births else rows.drop(columns="marital")
        rows = rows if seed is None else draw_rates(rows, seed=[seed, number])
        curves.append(
            smooth_rates(
                rows,
                covariates=["place", *["marital"] * int(is_births)],
                pooled=rows["variable"].iloc[0] != "employment",
                smoothness=config.estimation.smoothness,
            ).assign(note_source="survey")
        )
    return pd.concat([*curves, _NO_RATES], ignore_index=True)


def _borrow(processes: list[str], config: Any) -> list[pd.DataFrame]:
    """Rows of the user's table for processes that the survey does not give."""
    if not processes:
        return []
    if config.estimation.table is None:
        raise InputError(
            f"The survey gives no rates of {', '.join(processes)}. Name a file under estimation.table."
        )
    table = inputs.read_rates(config.estimation.table, config.read)
    problems = Problems(checks.row_checks(table))
    for column in (name for name in EDGES if name in table and not name.startswith("age")):
        problems += row_problems(
            table, table[column].notna(), f"these rates go by age alone. Remove {column}."
        )
    for variable, labels in checks.labels_in(table).items():
        known = VALUES.get(variable, ())
        unknown = sorted(set(as_labels(pd.Series(labels, dtype=object))) - set(known))
        remedy = suggest(unknown[0], known) if known and unknown else suggest(variable, VALUES)
        problems += [
            f"{table.attrs['source']}: the model has no {variable} '{unknown[0]}'. {remedy}"
            for _ in unknown[:1]
        ]
    problems.raise_any()
    compile_rates(table, StateSpace(VALUES))  # finds overlaps
    labels = ["from", "to", "sex", "place", "marital"]
    rows = table.reindex(columns=["variable", *labels, "age_from", "age_to", "rate"]).fillna({"rate": 0.0})
    rows[labels] = rows[labels].apply(as_labels)

    found = []
    for process in processes:
        variable, sexes, transitions = PROCESSES[process]
        own = rows[
            (rows["variable"] == variable) & pd.MultiIndex.from_frame(rows[["from", "to"]]).isin(transitions)
        ]
        for sex in sexes:
            found.append(
                own[own["sex"].fillna(sex) == sex].assign(sex=sex, note_process=process, note_source="table")
            )
            if found[-1].empty:
                problems.append(
                    f"{table.attrs['source']}: the survey gives no rates of {process}, and neither does this "
                    f"table. Add rows of '{variable}' from {' to '.join(transitions[0])} for sex {sex}."
                )
    problems.raise_any()
    return found


def _emigration(survey: Biographies) -> pd.DataFrame:
    """For comparison only: in the model, migration is decided."""
    rows = episodes.migration_episodes(survey)
    if rows.empty:
        return pd.DataFrame(columns=["sex", "age_from", "age_to", "rate", "lower", "upper"])
    moves = [("home", "host")]
    return estimate_rates(rows, age_breaks=range(0, 70, 5), by=["sex"], variable="place", transitions=moves)


def _summary(survey: Biographies) -> pd.DataFrame:
    wives = survey.unions[survey.unions["end"].isna()].groupby("id").size()
    men = survey.persons[survey.persons["sex"] == "m"]
    weight, wives = men["weight"], men["id"].map(wives).fillna(0)
    known = "further_wives" not in survey.lacks and weight[wives > 0].sum() > 0
    summary = {
        "respondents": len(survey.persons),
        "births": len(survey.children),
        "polygynous_men": weight[wives > 1].sum() / weight[wives > 0].sum() if known else np.nan,
        "synthetic": survey.synthetic,
    }
    return pd.DataFrame([summary])
