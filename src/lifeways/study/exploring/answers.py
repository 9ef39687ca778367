"""What the replicates that have finished say of a scenario. The figures are the report's own."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from lifeways.forecast.observed import ALL
from lifeways.forecast.table import QUANTILES
from lifeways.models.interface import Tables
from lifeways.models.linked.anchoring.evidence import notes_on_levers
from lifeways.models.linked.assumptions import TOO_FEW
from lifeways.models.linked.report.education import _NAMES
from lifeways.models.linked.report.forecast import Forecast
from lifeways.models.linked.report.places import place_name
from lifeways.models.linked.stage1.traits import GROWN
from lifeways.report.forecasts import opening
from lifeways.report.results import BASELINE, Results
from lifeways.report.scenarios import OnForecast
from lifeways.report.words import SEXES, amount, capital, country, percent, ratio
from lifeways.study.exploring.runs import SCENARIO

_AGES = {0: "Under 15", 15: "15–24", 25: "25–34", 35: "35–49", 50: "50 and over"}


@dataclass(frozen=True)
class Answer:
    """`scenario` is `baseline` or `scenario`, and `measure` is `stock`, `arrivals` or `returns`."""

    done: int  # replicates
    of: int
    changes: list[str]  # in words
    sentence: str
    forecast: pd.DataFrame  # scenario, measure, destination, year, median and bands
    observed: pd.DataFrame  # measure, destination, year, persons
    yearly: pd.DataFrame  # the effect on the whole stock: year, baseline, difference, lower, upper
    effects: pd.DataFrame  # measure, destination, years, difference, lower, upper; and label, size, interval
    leavers: pd.DataFrame  # scenario, by, group, share; and the simulated departures of the group
    notes: list[str]


class Held(Results):
    """Some replicates, in memory. Stage 1 is the baseline's."""

    def __init__(
        self, configs: dict[str, Any], runs: Mapping[str, Mapping[int, Tables]], stage_one: dict[str, Path]
    ) -> None:
        self._runs, self._numbers = runs, sorted(runs[list(configs)[-1]])
        update = {"replicates": len(self._numbers)}
        configs = {name: config.model_copy(update=update) for name, config in configs.items()}
        super().__init__(configs, dict.fromkeys(configs, stage_one), Path())

    def has(self, name: str) -> bool:
        return name in self._runs[BASELINE][self._numbers[0]]

    def table(self, name: str, scenario: str = BASELINE) -> pd.DataFrame:
        return pd.concat([self._runs[scenario][number][name] for number in self._numbers], ignore_index=True)


class Reading(Forecast):
    def answer(self, since: int, of: int, changes: list[str]) -> Answer:
        config = self.config
        forecast = _by_measure(self._bands, self._flows)[
            ["scenario", "measure", "destination", "year", *QUANTILES]
        ]
        observed = _by_measure(self._totals, self._registered)[["measure", "destination", "year", "persons"]]
        who = f"born in {country(config.countries.home)} and living in {place_name(*config.destinations)}"
        yearly, effects, notes = pd.DataFrame(), pd.DataFrame(), []
        if self.results.scenarios:
            effect = OnForecast(self.results, SCENARIO, self.effects())
            yearly, effects = effect.yearly("stock").reset_index(), pd.DataFrame(self._effect_rows(effect))
            sentence, notes = _sentence(yearly.iloc[-1], who), self._notes()
        else:
            stock = forecast.query("measure == 'stock' and destination == @ALL")
            sentence = opening(stock, self._observed(ALL), f"the number {who}")
        leavers = pd.concat(_leavers(self.results, since), ignore_index=True)
        if leavers.query("by == 'sex'").groupby("scenario")["simulated"].sum().max() < TOO_FEW:
            leavers = leavers.iloc[:0]
        done = config.replicates
        return Answer(done, of, changes, sentence, forecast, observed, yearly, effects, leavers, notes)

    def _effect_rows(self, effect: OnForecast) -> Iterator[dict[str, Any]]:
        end, total = self.config.end, effect.yearly("stock").iloc[-1]
        yield _row("stock", ALL, f"Living abroad in {end}", {"years": str(end), **total})
        for way in ("arrivals", "returns"):
            summed = effect.summed(way)
            yield _row(way, ALL, f"{capital(way)}, {summed['years']}", summed)
        last = self._effects.stocks.query("sex == @ALL and year == @end").set_index("destination").round()
        for name in self.config.destinations if len(self.config.destinations) > 1 else ():
            lower, upper = (
                last.loc[name, ["lower_95", "upper_95"]] + 0 * total["lower"]
            )  # none if it has none
            own = {"years": str(end), "difference": last.loc[name, "median"], "lower": lower, "upper": upper}
            yield _row("stock", name, f"In {place_name(name)} in {end}", own)

    def _notes(self) -> list[str]:
        economy, own = self.results.given("national_economy"), self.results.configs[SCENARIO]
        usual = notes_on_levers(self.config, economy)
        return [note for note in notes_on_levers(own, economy) if note not in usual]  # type: ignore[arg-type]


def _by_measure(stocks: pd.DataFrame, flows: pd.DataFrame) -> pd.DataFrame:
    both = [
        stocks[stocks["sex"] == ALL].assign(measure="stock"),
        flows.rename(columns={"direction": "measure"}),
    ]
    return pd.concat([table for table in both if len(table)] or both[:1], ignore_index=True)


def _interval(row: Any) -> str:
    limits = (amount(row[end], signed=True) for end in ("lower", "upper"))
    return "" if math.isnan(row["lower"]) else " to ".join(limits)


def _row(measure: str, destination: str, label: str, figures: dict[str, Any]) -> dict[str, Any]:
    words = {
        "label": label,
        "size": amount(figures["difference"], signed=True),
        "interval": _interval(figures),
    }
    numbers = {key: figures[key] for key in ("years", "difference", "lower", "upper")}
    return {"measure": measure, "destination": destination, **numbers, **words}


def _sentence(last: pd.Series, who: str) -> str:
    year, difference = f"{last['year']:.0f}", last["difference"]
    if not (difference or last["lower"] < 0 or last["upper"] > 0):
        return f"This does not change the number {who} in {year}."
    text = (
        f"In {year} there are {amount(abs(difference))} {'fewer' if difference < 0 else 'more'} people {who} "
        "than in the baseline"
    )
    share = f"That is {percent(ratio(abs(difference), last['baseline']))} of the baseline."
    lower, upper = last["lower"], last["upper"]
    if math.isnan(lower):
        return f"{text}. {share} One run gives no interval."
    if lower < 0 < upper:
        interval = f"{amount(-lower)} fewer to {amount(upper)} more"
        return f"{text} (95% interval: {interval}). {share} It could go either way."
    least, most = map(amount, sorted([abs(lower), abs(upper)]))
    return f"{text} (95% interval: {least} to {most} {'fewer' if lower < 0 else 'more'}). {share}"


def _leavers(results: Results, since: int) -> Iterator[pd.DataFrame]:
    """From the first year of the change."""
    for scenario in results.configs:
        moves = results.table("flows_by_age", scenario).query("origin == 'home' and year >= @since")
        ages = pd.cut(moves["age"], [*_AGES, math.inf], right=False, labels=list(_AGES.values()))
        counts = {
            "age": moves["persons"].groupby(ages, observed=False).sum(),
            "sex": _counted(moves, "sex", "persons", SEXES),
        }
        if results.has("education_moves"):
            moves = results.table("education_moves", scenario)
            grown = moves[(moves["year"] >= since) & (moves["age"] >= GROWN)]
            counts["education"] = _counted(grown, "education", "departures", _NAMES)
        for by, own in counts.items():
            columns = {"group": list(own.index), "share": own.to_numpy() / max(own.sum(), 1)}
            yield pd.DataFrame({"scenario": scenario, "by": by, **columns, "simulated": own.to_numpy()})


def _counted(moves: pd.DataFrame, by: str, column: str, names: dict[str, str]) -> pd.Series:
    return moves[column].groupby(moves[by].astype(str)).sum().reindex(list(names), fill_value=0).rename(names)
