"""Calibration, validation and sensitivity analysis, where they were run."""

import math

import numpy as np
import pandas as pd

from lifeways.report.blocks import Chart, Section, Table, present
from lifeways.report.draw import GREY, Series, compare, plot
from lifeways.report.migration import target_name
from lifeways.report.results import Results, records, share
from lifeways.report.scenarios import settings
from lifeways.report.words import amount, counted, percent

_MOST_ROWS = 14
_MOST_OUTPUTS = 4
_FORECASTS = {"model": "Model", "constant_share": "Constant share", "linear_trend": "Linear trend"}


def calibration(results: Results) -> Section | None:
    tables = results.experiment("calibration")
    if not tables:
        return None
    summary, best = tables["summary"].iloc[0], tables["best"].iloc[0]
    used = dict(settings(results.config))
    loaded = all(
        isinstance(used.get(key), int | float) and math.isclose(used[key], value, rel_tol=1e-4)
        for key, value in zip(best.index, best, strict=True)
    )
    lead = f"The latest calibration made {counted(summary['runs'], 'run')}. " + (
        "The results on this page use its best set."
        if loaded
        else "The other results on this page do not use its best set. To use it, copy "
        "calibration/best.yaml out of the results and name it in the config under “parameters”."
    )
    charts = [_fit(tables["fit"]), _ranges(tables["parameters"]), _emulator(tables["emulator"])]
    return Section(
        "Calibration",
        lead,
        present(*charts, _validation(tables["validation"])),
        [_parameters(tables["parameters"], used)],
        list(tables["notes"]["note"]),
    )


def _fit(fit: pd.DataFrame) -> Chart:
    errors = fit[["simulated", "lower", "upper"]].apply(share, whole=fit["value"]) - 1
    errors = errors.rename(columns={"simulated": "value"}).set_axis(fit["target"].map(target_name))
    fitted = (fit["role"] == "fitted").to_numpy()
    worst = errors[fitted]["value"].abs().sort_values(ascending=False).index[:_MOST_ROWS]
    misses = fit["error"][fitted].abs()
    reading = (
        f"The best set misses {counted(len(misses), 'fitted target')} by {percent(misses.mean())} on "
        f"average, and by {percent(misses.max())} at most."
    )
    key = "Point: the mean of the best set's runs. Bar: the middle 90% of them."
    key += f" The {_MOST_ROWS} largest errors are drawn." * bool(fitted.sum() > _MOST_ROWS)
    series = [Series("", errors[errors.index.isin(worst)], "points")]
    drawing = compare(series, "Error, % of the target", what="target", shares=True)
    return Chart("calibration-fit", "Fit to the targets", reading, drawing._replace(table=fit), key)


def _ranges(parameters: pd.DataFrame) -> Chart:
    values = parameters[["low", "high", "median", "lower", "upper", "best"]].astype(float)
    values.loc[parameters["log"]] = np.log(values[parameters["log"]])
    places = values.sub(values["low"], axis=0).div(values["high"] - values["low"], axis=0)
    places = places.set_axis(_short(parameters["parameter"]))
    series = [
        Series("Median and 90% interval", places.rename(columns={"median": "value"}), "points"),
        Series("Best set", places["best"], "observed", dashes=2),
    ]
    unit = "Place in the range searched, %"
    drawing = compare(series, unit, what="parameter", shares=True, limits=(-0.03, 1.03))
    reading = (
        f"The targets pin down {parameters['identified'].sum()} of {counted(len(parameters), 'parameter')}."
    )
    key = "A parameter is pinned down if its interval is under half as wide as it would be without data."
    return Chart("calibration-ranges", "What the targets say of each parameter", reading, drawing, key)


def _emulator(errors: pd.DataFrame) -> Chart:
    waves = errors.groupby("wave")[["rmse", "noise"]].mean()
    series = [Series("Error", waves["rmse"]), Series("Simulation noise", waves["noise"], "line", GREY, 1)]
    last = waves.iloc[-1]
    reading = (
        f"In the last wave the emulator misses runs that it has not seen by {percent(last['rmse'])}; "
        f"simulation noise alone would give {percent(last['noise'])}."
    )
    drawing = plot(series, "Root mean square, % of the target", x="wave", shares=True)
    return Chart(
        "calibration-emulator", "The emulator's held-out error", reading, drawing, "Mean over targets."
    )


def _validation(table: pd.DataFrame) -> Chart | None:
    if table.empty:
        return None
    errors = table[[f"{name}_error" for name in _FORECASTS]].set_axis(list(_FORECASTS.values()), axis=1)
    errors = errors.set_axis(table["target"].map(target_name)).dropna(axis=1, how="all")
    means = errors.dropna().abs().mean().dropna()  # over the same targets, to be fair
    listed = ", ".join(f"{str(name).lower()} {percent(mean)}" for name, mean in means.sort_values().items())
    reading = (
        f"Mean error of each forecast, best first: {listed}." if listed else "No relative error is defined."
    )
    series = [
        Series(name, errors[name].head(_MOST_ROWS), "points", dashes=at)
        for at, name in enumerate(errors.columns)
    ]
    drawing = compare(series, "Error, % of the observed figure", what="target", shares=True)
    key = "These figures played no part in the fit. The model still reads its input series for their years."
    return Chart("validation", "Forecast beside two naive ones", reading, drawing._replace(table=table), key)


def _parameters(parameters: pd.DataFrame, used: dict[str, float]) -> Table:
    rows = [
        {
            "Parameter": row.parameter,
            "Best set": amount(row.best),
            "90% interval": f"{amount(row.lower)} to {amount(row.upper)}",
            "Range searched": f"{amount(row.low)} to {amount(row.high)}",
            "In this study": amount(value) if isinstance(value := used.get(row.parameter), float) else "",
            "Pinned down": "Yes" if row.identified else "No",
        }
        for row in records(parameters)
    ]
    return Table("calibration-parameters", "Parameters", pd.DataFrame(rows), parameters)


def sensitivity(results: Results) -> Section | None:
    tables = results.experiment("sensitivity")
    if not tables:
        return None
    indices, outputs = tables["indices"], tables["outputs"]
    drawn = np.unique(np.linspace(0, len(outputs) - 1, _MOST_OUTPUTS).round().astype(int))
    charts = [_indices(number, outputs.iloc[at], indices) for number, at in enumerate(drawn, 1)]
    shown = {"Result": indices["output"].map(target_name), "Parameter": indices["parameter"]}
    for kind, title in (("first", "Alone"), ("total", "With interactions")):
        ends = indices[[kind, f"{kind}_lower", f"{kind}_upper"]].map(percent)
        shown[title] = ends.apply(lambda row: "{} ({} to {})".format(*row), axis=1)
    lead = (
        "Sobol indices: the share of a result's variance that a parameter explains, as all parameters vary "
        f"over their ranges. The latest analysis made {counted(outputs['runs'].max(), 'run')}."
    )
    lead += f" {len(drawn)} of its {len(outputs)} results are drawn." * (len(drawn) < len(outputs))
    table = Table(
        "sensitivity", "All indices", pd.DataFrame(shown), indices, words=["Parameter"], folded=True
    )
    return Section("Sensitivity", lead, charts, [table], list(tables["notes"]["note"]))


def _indices(number: int, output: pd.Series, indices: pd.DataFrame) -> Chart:
    rows = indices[indices["output"] == output["output"]].sort_values("total", ascending=False)
    rows = rows.set_axis(_short(rows["parameter"])).head(_MOST_ROWS)
    series = [
        Series(
            label,
            rows[[kind, f"{kind}_lower", f"{kind}_upper"]].set_axis(["value", "lower", "upper"], axis=1),
            "points",
            dashes=at,
        )
        for at, (kind, label) in enumerate({"total": "With interactions", "first": "Alone"}.items())
    ]
    top = rows.iloc[0]
    reading = (
        f"{top['parameter']} matters most, with {percent(top['total'])} of the variance; "
        f"chance makes {percent(output['chance'])} of that of a single run."
        if np.isfinite(top["total"])
        else "No parameter has an effect that can be told from chance."
    )
    drawing = compare(series, "% of the variance", what="parameter", shares=True)
    return Chart(
        f"sensitivity-{number}", target_name(output["output"]), reading, drawing, "With 95% intervals."
    )


def _short(names: pd.Series) -> pd.Series:
    """Config keys without their section, if that keeps them apart."""
    short = names.str.rpartition(".")[2]
    return short if short.is_unique else names
