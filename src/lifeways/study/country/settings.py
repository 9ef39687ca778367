"""The config that `init` writes for a corridor. `settings` is the one list of its keys."""

import json
from typing import NamedTuple

import numpy as np

from lifeways.models.demography import population_at
from lifeways.models.linked.config import Config
from lifeways.models.linked.sections import members_of
from lifeways.models.linked.stage1.country import ESTIMATED_GINI
from lifeways.models.linked.stage1.estimates import estimated
from lifeways.models.linked.stage1.founders import too_many_abroad
from lifeways.sources.countries import country_name
from lifeways.study.country.corridor import Corridor
from lifeways.study.country.free_movement import switches
from lifeways.study.country.size import size_of

_AMOUNTS = ("cost", "cost_relief")  # under the full rules no other key has a unit of money
MARRIAGE_AGES = "data/marriage_ages.csv"
_END = 2040
_GULF, _GULF_STAY = {"ARE", "BHR", "KWT", "OMN", "QAT", "SAU"}, 8
_PANDEMIC = {2020, 2021}


class Setting(NamedTuple):
    key: str  # with one dot at most
    value: object
    remark: str = ""
    in_force: bool = True  # otherwise it is written as a comment, to show what can be set


_AGES_OF_MOVING = [
    Setting("opportunity.early_intention", 0.5, "ASSUMED, so that teenagers are ready to leave"),
    Setting("opportunity.teenagers", 0.1, "of all leavers. ASSUMED to be as among Spain's arrivals"),
    Setting("returns.by_age", {40: 0.8, 60: 2, 70: 1}, "ASSUMED: more return around retirement"),
    Setting("returns.come_prepared", 0.6, "ASSUMED, so that about a sixth of returners leave again"),
]


def _people(home: str) -> list[Setting]:
    own, usual = estimated("people", home).iloc[0], Config()
    size = float(own["household_size"])
    poverty = (
        (usual.economy.poor_home, "World Bank") if home == "SEN" else (float(own["poverty"]), "ESTIMATED")
    )
    return [
        Setting("economy.poor_home", *poverty),
        Setting("economy.fit_needs", True, "to that poverty"),
        Setting("households.size", size, "the UN's" if own["household_size_counted"] else "ESTIMATED"),
        *[Setting("households.largest", round(2 * size), "ASSUMED")]
        * (2 * size > usual.households.largest + 1),
        Setting("education.enabled", True),
        Setting("education.attainment", ["data/BL_v3_F.csv", "data/BL_v3_M.csv"], "Barro and Lee's", False),
    ]


def settings(corridor: Corridor, gini_file: str, plausible_file: str | None) -> list[Setting]:
    has_stocks, men, level = corridor.stocks is not None, corridor.share_of_men(), corridor.income_level()
    observed = f"observed in {corridor.start}"
    left_out = f"without {', '.join(corridor.left_out)}: no stocks" * bool(corridor.left_out)
    persons, sending = size_of(corridor, _end(corridor))
    found = [
        Setting("model", "linked"),
        Setting("rules", "full"),
        Setting("persons", persons, "or `all`, for one agent a person"),
        Setting("districts", "auto"),
        Setting("start", corridor.start, "the first observed stock" if has_stocks else ""),
        Setting("end", _end(corridor)),
        Setting("seed", 1),
        Setting("replicates", 8),
        Setting("histories", "first", "`lifeways trace` reruns another replicate when asked"),
        Setting("countries.home", corridor.countries.home),
        Setting("countries.host", corridor.countries.host, left_out),
        Setting("demography.mortality", "data/mortality.csv"),
        Setting("demography.population", "data/population.csv"),
        Setting("demography.fertility", "data/fertility.csv"),
        *[Setting("demography.stocks", "data/stocks.csv", "each run is anchored to these")] * has_stocks,
        *[Setting("demography.flows", "data/flows.csv", "and to these")] * (corridor.flows is not None),
        *[Setting("demography.sending_share", sending, "ASSUMED; so that enough simulated persons go")]
        * (sending < 1),
        Setting("economy.accounts", "data/economy.csv"),
        Setting("economy.gini", gini_file, "ESTIMATED in part or whole" * gini_file.endswith(ESTIMATED_GINI)),
        Setting(
            "founders.abroad", _rounded(corridor.share_abroad(sending)), observed if has_stocks else "ASSUMED"
        ),
        Setting("founders.men_abroad", *((0.5, "ASSUMED") if men is None else (_rounded(men), observed))),
        *_wider_ages(corridor),
        Setting("estimation.polygyny", corridor.countries.home == "SEN", "ASSUMED; true gives Senegal's"),
        Setting("estimation.marriage_ages", MARRIAGE_AGES, "ESTIMATED"),
        Setting("estimation.marriage_age", 24, "women's mean, in place of that file's", in_force=False),
        *_people(corridor.countries.home),
        *_AGES_OF_MOVING,
    ]
    for name in _AMOUNTS:
        amount = _rounded(getattr(Config(rules="full").migration, name) * level)
        found.append(
            Setting(f"migration.{name}", amount, f"Senegal's, times the ratio of incomes, {level:.3g}")
        )
    if plausible_file:
        found.append(Setting("decision.plausible", plausible_file, "each run draws a set of weights"))
    if gulf := [name for name in corridor.countries.destinations if set(members_of(name)) <= _GULF]:
        remark = "ASSUMED: temporary labour, with this mean stay in years"
        found.append(Setting("returns.temporary", dict.fromkeys(gulf, _GULF_STAY), remark))
    if corridor.flows is not None and (pandemic := sorted(_PANDEMIC & set(corridor.flows["year"]))):
        found.append(
            Setting("forecast.unusual_years", pandemic, "the pandemic; the forecast does not start from it")
        )
    return found


def config_text(corridor: Corridor, found: list[Setting]) -> str:
    countries = corridor.countries
    lines = [
        f"# Emigration from {country_name(countries.home)}. `lifeways check` lists what is borrowed from "
        "Senegal or assumed.",
        "# docs/countries.md explains these values, and docs/reference.md lists every key.",
        "# The survey is SYNTHETIC until you name your own under `survey`; see docs/your-data.md.",
    ]
    sections: dict[str, list[Setting]] = {}
    for setting in found:
        sections.setdefault(setting.key.rpartition(".")[0], []).append(setting)
    for section, own in sections.items():
        lines += ["", f"{section}:"] if section else []
        for key, value, remark, in_force in own:
            indent = "  " * bool(section) + "# " * (not in_force)
            lines.append(f"{indent}{key.rpartition('.')[2]}: {_yaml(value)}" + f" # {remark}" * bool(remark))
    return "\n".join([*lines, *_free_movement(corridor)]) + "\n"


def _free_movement(corridor: Corridor) -> list[str]:
    lines = [
        f"  - {_yaml({'target': f'destinations.{name}.free_movement', 'since': year, 'value': value})}"
        for name in corridor.countries.destinations
        for year, value in switches(corridor.countries.home, members_of(name)).items()
    ]
    return ["", "changes: # known free movement. A scenario can end it, with the value 0", *lines] * bool(
        lines
    )


def _yaml(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key}: {_yaml(item)}' for key, item in value.items())} }}"
    if isinstance(value, float):  # YAML 1.1 would take 5e-05 for text
        return np.format_float_positional(value, trim="-")
    return value if isinstance(value, str) else json.dumps(value)


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def _end(corridor: Corridor) -> int:
    return max(
        _END,
        corridor.start + 10,
        *corridor.observed["year"],
        *(() if corridor.flows is None else corridor.flows["year"] + 1),
    )


def _wider_ages(corridor: Corridor) -> list[Setting]:
    """Where the first migrants would be over half of a sex at the usual ages."""
    pyramids = corridor.tables["population"].query("country == @corridor.countries.home")
    pyramid = population_at(pyramids, corridor.start).rename("persons").reset_index()
    men = corridor.share_of_men()
    twice = {"abroad": min(2 * corridor.share_abroad(), 1), "men_abroad": 0.5 if men is None else men}
    if too_many_abroad(Config.model_validate({"founders": twice}), pyramid):
        return [Setting("founders.ages_abroad", [16, 90], "ASSUMED; wide, because so many live abroad")]
    return []
