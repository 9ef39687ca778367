"""Each scenario less the baseline, run by run."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lifeways.experiment.ensemble import paired_differences
from lifeways.report.blocks import Chart, Section, Table
from lifeways.report.draw import PALETTE, Series, compare, plot
from lifeways.report.migration import MOST_SCENARIOS, Migration
from lifeways.report.results import Results, peak, share
from lifeways.report.words import UNKNOWN, amount, listing, percent, span
from lifeways.settings.study import Change, StudyConfig

_LIMITS = ["difference", "lower", "upper"]
_FLOWS = {"flow": "arrivals", "returns": "returns"}
_MOST_ROWS = 16
_YEARS_BEFORE = 5  # that are drawn before the first effect


class OnForecast:
    """One scenario's effect on the forecast. `rows` are its own of a story's `effects`."""

    def __init__(self, results: Results, name: str, rows: pd.DataFrame) -> None:
        self._results, self._name, self._rows = results, name, rows

    def yearly(self, measure: str) -> pd.DataFrame:
        own = self._rows.query("measure == @measure").set_index("year")
        own = own.rename(columns={"median": "difference", "lower_95": "lower", "upper_95": "upper"})
        own[_LIMITS] = own[_LIMITS].round()  # whole persons
        if self._results.config.replicates == 1 and not _is_set(self._results, self._name):
            own = own.assign(lower=np.nan, upper=np.nan)  # its interval would lack the chance of the run
        return own[["baseline", *_LIMITS]]

    def summed(self, direction: str) -> dict[str, Any]:
        """From the first year with an effect."""
        yearly, so_far = self.yearly(direction), self.yearly(f"{direction}_so_far")
        moved = yearly.index[yearly["difference"] != 0]
        years = yearly.loc[moved[0] if len(moved) else None :]
        return {"years": span(*years.index[[0, -1]]), **so_far.iloc[-1], "baseline": years["baseline"].sum()}


class Effects:
    """Scenarios are compared in real persons and over the years that they share with the baseline.

    `forecast` has the effects on a forecast, which replace those on the simulated stock and flows.
    """

    def __init__(self, migration: Migration, forecast: pd.DataFrame | None = None) -> None:
        self.results, self.yearly, self.apart, rows = migration.results, {}, [], []
        stock, flow = migration.values("stock"), migration.values("flow")
        by_name = () if forecast is None else forecast.groupby("scenario")
        self.forecasts = {name: OnForecast(self.results, name, own) for name, own in by_name}
        for name in self.results.scenarios:
            stocks = stock.align(migration.values("stock", name), join="inner")
            if stocks[0].empty:
                self.apart.append(name)
                continue
            is_forecast = name in self.forecasts
            yearly = (
                self.forecasts[name].yearly("stock")
                if is_forecast
                else _paired(*stocks, by=["year"]).set_index("year")
            )
            self.yearly[name] = yearly
            first, last = yearly.index[0], yearly.index[-1]
            rows.append({"name": name, "measure": "stock", "years": f"{last}", **yearly.iloc[-1]})
            if is_forecast:
                rows += [
                    {"name": name, "measure": what, **self.forecasts[name].summed(way)}
                    for what, way in _FLOWS.items()
                ]
            else:
                flows = _paired(*flow.align(migration.values("flow", name), join="inner")).iloc[0]
                rows.append({"name": name, "measure": "flow", "years": span(first, last), **flows})
        self.table = pd.DataFrame(rows)

    def relative(self, what: str) -> pd.DataFrame:
        rows = self.table[self.table["measure"] == what].set_index("name")
        return rows[_LIMITS].apply(share, whole=rows["baseline"]).rename(columns={"difference": "value"})

    def headline(self) -> str:
        """The largest effect on the stock."""
        if self.table.empty:
            return ""
        stocks = self.table[self.table["measure"] == "stock"]
        stocks = stocks[~stocks["name"].isin(self._unanchored())]
        if stocks.empty:
            return ""
        row, among = (
            stocks.iloc[int(stocks["difference"].abs().argmax())],
            "anchored " * bool(self._unanchored()),
        )
        if row["difference"] == 0:
            return f"No {among}scenario changes the number abroad in {row['years']}."
        text = f"The {among}scenario “{row['name']}”{' matters most: it' * (len(stocks) > 1)} "
        text += f"{'raises' if row['difference'] > 0 else 'lowers'} the number abroad in {row['years']} by "
        text += amount(abs(row["difference"]))
        if np.isnan(row["lower"]):
            return f"{text}, in a single run, which gives no interval."
        if not _clear(row):
            return f"{text} (95% interval of the change: {_interval(row)}), so it could go either way."
        least, most = sorted(map(abs, (row["lower"], row["upper"])))
        return f"{text} (95% interval: {amount(least)} to {amount(most)})."

    def _unanchored(self) -> list[str]:
        """Beside an anchored baseline, these differ by the anchoring as well as by what they change."""
        anchored, configs = self.results.config.anchored, self.results.configs
        return [name for name in self.yearly if anchored and not configs[name].anchored]

    def section(self, more: Section | None = None) -> Section | None:
        """`more` has the model's own tables and notes."""
        notes = [f"“{name}” has no year in common with the baseline." for name in self.apart]
        notes += [
            f"“{name}” is not anchored, so its difference from the baseline includes the anchoring."
            for name in self._unanchored()
        ]
        notes += [
            f"“{name}” is anchored afresh. Its rows compare the means of the runs, so their baseline is not "
            "the forecast's median."
            for name in self.yearly
            if self.forecasts and name not in [*self.forecasts, *self._unanchored()]
        ]
        if self.table.empty:
            return Section("Scenarios", notes=notes) if notes else None
        lead = (
            "Each run of a scenario shares its random draws with a run of the baseline. The differences are "
            "taken pair by pair, so they can be far more precise than the bands above suggest. A lever is "
            "measured if its effect was estimated from real migration, and otherwise assumed."
        )
        flows = [self._on_flow(way) for way in _FLOWS.values() if self.forecasts]
        more = more or Section("")
        charts = [self._over_time(), *flows, self._at_the_end()]
        return Section("Scenarios", lead, charts, [self._table(), *more.tables], [*notes, *more.notes])

    def _key(self) -> str:
        if self.table["lower"].isna().all():
            return "One pair of runs gives no interval."
        if self.forecasts:
            return (
                "The effect on the forecast: its median and a 95% interval. That holds the errors of the "
                "measured responses, the unknown future, and the differences between runs; but not those "
                "of assumptions."
            )
        return "With 95% confidence intervals for the mean difference."

    def _lines(self, yearly: dict[str, pd.DataFrame]) -> list[Series]:
        moved = [year for rows in yearly.values() for year in rows.index[rows["difference"] != 0]]
        since = min(moved, default=0) - _YEARS_BEFORE
        return [
            Series(
                name,
                yearly[name].loc[since:].rename(columns={"difference": "value"}),
                "line",
                PALETTE[at],
                at,
            )
            for at, name in enumerate(self.results.scenarios[:MOST_SCENARIOS], 1)
            if name in yearly
        ]

    def _over_time(self) -> Chart:
        drawing = plot(self._lines(self.yearly), "Persons abroad, scenario less baseline")
        reading = self.headline() or "No scenario is anchored, as the baseline is."
        return Chart("scenario-differences", "Effect on the number abroad", reading, drawing, self._key())

    def _on_flow(self, direction: str) -> Chart:
        yearly = {
            name: self.forecasts[name].yearly(direction) for name in self.yearly if name in self.forecasts
        }
        effects = pd.concat({name: rows["difference"] for name, rows in yearly.items()})
        name, year = peak(effects.abs())
        reading = f"The largest is that of “{name}” in {year}: {amount(effects[name, year], signed=True)}."
        drawing = plot(self._lines(yearly), "Persons a year, scenario less baseline")
        reading = reading if effects.any() else f"No scenario changes the {direction}."
        return Chart(f"scenario-{direction}", f"Effect on {direction}", reading, drawing, self._key())

    def _at_the_end(self) -> Chart:
        stocks = self.table[self.table["measure"] == "stock"]
        clear = [f"“{row['name']}”" for _, row in stocks.iterrows() if _clear(row)]
        if stocks["lower"].isna().all():
            reading = "A single run cannot tell an effect from chance."
        elif clear:
            reading = f"The effect on the number abroad has a clear sign for {_named(clear)}"
            open_ = [f"“{row['name']}”" for _, row in stocks.iterrows() if not _clear(row)]
            reading += f", and could go either way for {_named(open_)}." if open_ else "."
        else:
            reading = "The effect on the number abroad could go either way in every scenario."
        series = [
            Series("Abroad in the last year", self.relative("stock").head(_MOST_ROWS), "points"),
            Series(
                "Moves, summed over the years", self.relative("flow").head(_MOST_ROWS), "points", dashes=1
            ),
        ]
        drawing = compare(series, "Difference, % of the baseline", what="scenario", shares=True)
        key = self._key() + " All limits of a stock are shares of the baseline's median." * bool(
            self.forecasts
        )
        return Chart("scenario-effects", "Relative effects", reading, drawing, key)

    def _table(self) -> Table:
        rows, is_paired = [], "variance_saved" in self.table
        for _, row in self.table.iterrows():
            is_stock, scenario = row["measure"] == "stock", self.results.configs[row["name"]]
            moves = "Arrivals" if row["name"] in self.forecasts else "Moves"
            what = {"stock": "Abroad", "flow": moves, "returns": "Returns"}[row["measure"]]
            rows.append(
                {
                    "Scenario": row["name"] * is_stock,
                    "Result": f"{what}, {row['years']}",
                    "Difference": amount(row["difference"], signed=True),
                    "95% interval": UNKNOWN if np.isnan(row["lower"]) else _interval(row),
                    "Baseline": amount(row["baseline"]),
                    **({"Variance saved": percent(row["variance_saved"])} if is_paired else {}),
                    "What changes": _changes(self.results.config, scenario) * is_stock,
                }
            )
        return Table(
            "scenarios",
            "Paired differences, in persons",
            pd.DataFrame(rows),
            self.table,
            key="Variance saved is the share of the variance between independent runs that pairing removes."
            * is_paired,
            words=["What changes"],
        )


def _paired(baseline: pd.Series, scenario: pd.Series, *, by: Any = ()) -> pd.DataFrame:
    before, after = (side.rename("persons").reset_index() for side in (baseline, scenario))
    return paired_differences(before, after, by)


def _named(names: list[str]) -> str:
    return listing(names) if len(names) <= 4 else f"{len(names)} scenarios"


def _interval(row: pd.Series) -> str:
    return " to ".join(amount(row[end], signed=True) for end in ("lower", "upper"))


def _is_set(results: Results, name: str) -> bool:
    """Whether a scenario's effect owes nothing to the chance of its runs."""
    own, usual = (results.table("levels", each).get("agents") for each in (name, "baseline"))
    return own is not None and own.equals(usual)


def _clear(row: pd.Series) -> bool:
    return bool(row["lower"] > 0 or row["upper"] < 0)


def _changes(baseline: StudyConfig, scenario: StudyConfig) -> str:
    before, after = (dict(settings(config)) for config in (baseline, scenario))
    keys = [
        f"{key} = {'empty' if value is None else value} (assumed)"
        for key, value in after.items()
        if before.get(key) != value and key != "changes"
    ]
    changes = [_in_words(change, scenario) for change in scenario.changes if change not in baseline.changes]
    changes += [
        f"without {_in_words(change, baseline)}"
        for change in baseline.changes
        if change not in scenario.changes
    ]
    return "; ".join([*keys, *changes]) or "Nothing"


def _in_words(change: Change, config: StudyConfig) -> str:
    parts = [change.target]
    parts += [f"= {change.value:g}"] if change.value is not None else []
    parts += [f"× {change.scale:g}"] if change.scale != 1 else []
    parts += [f"{amount(change.growth * 100, signed=True)}% a year"] if change.growth else []
    parts += [f"from {change.since}"] if change.since is not None else []
    return " ".join([*parts, "(measured)" if config._is_measured(change) else "(assumed)"])


def settings(config: StudyConfig) -> Iterator[tuple[str, Any]]:
    """Each key that affects a run, by its dotted name."""
    return _flat(
        config.model_dump(exclude={"scenarios", "calibration", "sensitivity", "backtest"}, by_alias=True)
    )


def _flat(values: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
