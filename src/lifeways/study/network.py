"""One run's social network, from the results."""

from pathlib import Path

import pandas as pd

from lifeways._errors import InputError, suggest
from lifeways.models.interface import config_class
from lifeways.study.config import RESULTS
from lifeways.study.storage.results import read_index
from lifeways.tables.write import replicate_file


def load_network(
    scenario: str, replicate: int, *, year: int | None, origin: str | None
) -> tuple[pd.DataFrame, pd.DataFrame | None, bool]:
    """The links, the persons where the model lists them, and whether links have a direction."""
    _, index = read_index(Path())
    if scenario not in index["tables"]:
        raise InputError(f"There are no results of '{scenario}'. {suggest(scenario, index['tables'])}")
    model, tables = config_class(index["model"]), {}
    for name in {"links", "agents"} & set(index["tables"][scenario]):
        if files := sorted((RESULTS / scenario / name).glob(f"{replicate:06}*.parquet")):
            tables[name] = pd.concat(map(pd.read_parquet, files), ignore_index=True)
        elif not replicate_file(RESULTS / scenario / "runs", replicate).is_file():
            raise InputError(f"There is no replicate {replicate}. Choose a lower one.")
    if "links" not in tables:
        remedy = model.TO_WRITE_LINKS
        raise InputError(
            f"{RESULTS / scenario} has no `links` of that replicate. Run the study with {remedy}."
        )
    widest = tables.get("agents", tables["links"])  # which has the years without links too
    if year is None and "year" in widest:
        year = widest["year"].max()
    for column, value in {"year": year, "origin": origin}.items():
        if value is None:
            continue
        if column not in tables["links"]:
            raise InputError(f"This model's links have no {column}. Leave out --{column}.")
        if value not in set(widest[column]):
            there = ", ".join(map(str, sorted(set(widest[column]))))
            raise InputError(f"There is no network for the {column} {value}. Use one of: {there}.")
        tables = {name: table[table[column] == value] for name, table in tables.items()}
    persons = tables.get("agents")
    if persons is not None and model.NETWORK_MEMBERS:
        persons = persons[persons[model.NETWORK_MEMBERS]]
    return tables["links"], persons, model.DIRECTED_LINKS
