"""An anchored study's forecast: the fans, the table, the scenarios' effects and the levels."""

from typing import Any

import pandas as pd

from lifeways.forecast.observed import ALL, DIRECTIONS, flow_totals, with_totals
from lifeways.models.linked.anchoring.evidence import notes_on_levers
from lifeways.models.linked.anchoring.forecasts import bands_and_effects
from lifeways.models.linked.anchoring.gaps import gap_notes
from lifeways.models.linked.anchoring.observed import grounds_of
from lifeways.models.linked.report.places import place_name
from lifeways.report.backtest import Record, track_record
from lifeways.report.blocks import Chart, Section, Table
from lifeways.report.forecasts import fan_chart, levels_chart
from lifeways.report.results import BASELINE, Results, records
from lifeways.report.shipped import shipped_table
from lifeways.report.words import SEXES, amount, capital, country

_GIVEN = ("national_stocks", "national_flows", "national_population")


class Forecast:
    def __init__(self, results: Results) -> None:
        self.results, self.config = results, results.config
        config, given = self.config, {name: results.given(name) for name in _GIVEN}
        given = {name: table for name, table in given.items() if len(table)}
        self._given = given
        self._known = grounds_of(config, given).observed
        self._totals = with_totals(self._known.stocks).query(f"year <= {config.end}")
        self._registered = flow_totals(self._known.flows, config.destinations).query(f"year <= {config.end}")
        levels = {name: results.table("levels", name) for name in [BASELINE, *results.following()]}
        (self._bands, self._flows), self._effects = bands_and_effects(config, given, levels)

    @property
    def gaps(self) -> list[str]:
        return gap_notes(self.config, self._given, self.results.given("rates"))

    def effects(self) -> pd.DataFrame:
        """On the totals, by `scenario, measure, year`, with the `baseline`'s median."""

        def totals(stocks: pd.DataFrame, flows: pd.DataFrame) -> pd.DataFrame:
            flows = flows[flows["destination"] == ALL].rename(columns={"direction": "measure"})
            return pd.concat([_cell(stocks).assign(measure="stock"), flows])

        usual = totals(self._bands, self._flows).query("scenario == @BASELINE")
        usual = usual.set_index(["measure", "year"])["median"].rename("baseline")
        return (
            totals(*self._effects).join(usual, on=["measure", "year"])
            if len(self._effects.stocks)
            else pd.DataFrame(columns=["scenario"])
        )

    def on_scenarios(self) -> Section:
        """The effects by destination, and notes on levers beyond their evidence."""
        economy, notes = self.results.given("national_economy"), []
        usual = notes_on_levers(self.config, economy)
        for name in self.results.following():
            own: Any = self.results.configs[name]
            found = notes_on_levers(own, self.results.given("national_economy", name))
            notes += [f"“{name}”: {note}" for note in found if note not in usual]
        effects = self._effects.stocks.query("sex == @ALL and destination != @ALL")
        if effects.empty or len(self.config.destinations) == 1:
            return Section("", notes=notes)
        last = effects[effects["year"] == effects.groupby("scenario")["year"].transform("max")]
        shown = pd.DataFrame(
            {
                "Scenario": row.scenario * (row.destination == self.config.destinations[0]),
                "Destination": f"{capital(place_name(row.destination))}, {row.year}",
                "Difference": amount(row.median, signed=True),
                "95% interval": f"{amount(row.lower_95, signed=True)} to {amount(row.upper_95, signed=True)}",
            }
            for row in records(last)
        )
        title = "Effect on the number abroad, by destination"
        return Section(
            "",
            tables=[
                Table("scenario-destinations", title, shown, effects, words=["Destination"], folded=True)
            ],
            notes=notes,
        )

    def _flow(self, direction: str, destination: str) -> tuple[dict[str, pd.DataFrame], pd.Series]:
        """Its bands by scenario, and the registered figures."""
        bands, known = (
            table[(table["direction"] == direction) & (table["destination"] == destination)]
            for table in (self._flows, self._registered)
        )
        return dict(iter(bands.groupby("scenario", sort=False))), known.set_index("year")["persons"]

    def next_arrivals(self) -> str:
        """A sentence on the first year after the last observation, if the run has it."""
        year = max(map(self._known.last_year, self.config.destinations)) + 1
        bands, known = self._flow("arrivals", ALL)
        rows = bands[BASELINE][bands[BASELINE]["year"] == max(year, self.config.start)]
        if rows.empty:
            return ""
        row = next(records(rows))
        since = (
            f"{amount(known.iloc[-1])} were registered in {known.index[-1]}"
            if len(known)
            else "the stocks imply all or part of that"
        )
        return (
            f"For {row.year}, arrivals there are forecast at {amount(row.median)} (80% band: "
            f"{amount(row.lower_80)} to {amount(row.upper_80)}); {since}."
        )

    def flow_fan(self, name: str, direction: str, destination: str = ALL) -> Chart:
        bands, known = self._flow(direction, destination)
        there = place_name(*(self.config.destinations if destination == ALL else [destination]))
        way = f"{direction} {'in' if direction == DIRECTIONS[0] else 'from'} {there}"
        title = capital(direction if destination == ALL else way)
        chart = fan_chart(
            name, title, "Persons a year", bands.pop(BASELINE), known, f"the number of {way}", bands
        )
        chart.key += (
            " Where no register counts them, they are inferred from the stocks, so the past has a band too."
        )
        return chart

    def _observed(self, destination: str, sex: str = ALL) -> pd.Series:
        return _cell(self._totals, destination, sex).set_index("year")["persons"]

    def fan(self, name: str, destination: str = ALL) -> Chart:
        bands = dict(iter(_cell(self._bands, destination).groupby("scenario", sort=False)))
        there = place_name(*(self.config.destinations if destination == ALL else [destination]))
        what = f"the number born in {country(self.config.countries.home)} and living in {there}"
        title = "Emigrant stock" if destination == ALL else capital(there)
        unit = "Persons on 1 July"
        known = self._observed(destination)
        chart = fan_chart(name, title, unit, bands.pop(BASELINE), known, what, bands)
        if len(known) and known.index.min() > self.config.start:
            chart.key += " Before the first observation, its share of the population is assumed to hold."
        return chart

    def by_destination(self) -> list[Chart]:
        names = self.config.destinations if len(self.config.destinations) > 1 else ()
        return [
            chart
            for number, name in enumerate(names, 1)
            for chart in (
                self.fan(f"forecast-{number}", name),
                self.flow_fan(f"arrivals-{number}", "arrivals", name),
            )
        ]

    def table(self) -> Table:
        end, names = self.config.end, self.config.destinations
        last = self._bands[(self._bands["scenario"] == BASELINE) & (self._bands["year"] == end)]
        rows = []
        for destination in [ALL, *names] if len(names) > 1 else names:
            for sex, who in {ALL: "Both", **SEXES}.items():
                row, known = next(records(_cell(last, destination, sex))), self._observed(destination, sex)
                place = "All" if destination == ALL else capital(place_name(destination))
                rows.append(
                    {
                        "Destination": place * (sex == ALL),
                        "Sex": who,
                        "Last observed": f"{amount(known.iloc[-1])} in {known.index[-1]}"
                        if len(known)
                        else "",
                        "Median": amount(row.median),
                        "80% band": f"{amount(row.lower_80)} to {amount(row.upper_80)}",
                        "95% band": f"{amount(row.lower_95)} to {amount(row.upper_95)}",
                    }
                )
        key = "Totals are summed path by path, so medians and limits do not add up."
        title = f"The forecast for {end}, by destination and sex"
        return Table(
            "forecast-table", title, pd.DataFrame(rows), self._bands, key=key, words=["Sex"], folded=True
        )

    def record(self) -> Record:
        return track_record(self.results, shipped_table("forecast_scores.csv"))

    def levels(self) -> Chart | None:
        """In the years between each destination's observations, or before its only one."""
        levels = self.results.table("levels").astype({"destination": str, "sex": str})
        years = self._known.stocks.groupby("destination")["year"]
        first, last = (levels["destination"].map(limit) for limit in (years.min(), years.max()))
        levels = levels[((levels["year"] >= first) | (first == last)) & (levels["year"] < last)]
        if levels.empty:
            return None
        names = {name: capital(place_name(name)) for name in self.config.destinations}
        labels = levels["destination"].map(names) + ", " + levels["sex"].map(SEXES).str.lower()
        chart = levels_chart(
            levels.assign(level=levels["arrivals"] / levels["pressure"]), labels, self.config.end
        )
        chart.key += " It is the arrivals for each person at home, apart from the config's changes."
        return chart


def _cell(table: pd.DataFrame, destination: str = ALL, sex: str = ALL) -> pd.DataFrame:
    return table[(table["destination"] == destination) & (table["sex"] == sex)]
