"""A forecast of targets that were left out of the fit, beside two naive forecasts."""

import numpy as np
import pandas as pd

from lifeways._errors import Problems
from lifeways.tables.read import row_problems

FORECASTS = ("model", "constant_share", "linear_trend")
_SERIES = ["measure", "sex", "origin", "destination", "age_from", "age_to"]


def roles(targets: pd.DataFrame, fit_until: int | None) -> np.ndarray:
    """Whether each target is `fitted`, only `shown`, or `forecast`."""
    role = np.where(targets["weight"] > 0, "fitted", "shown")
    problems = Problems()
    if fit_until is not None:
        later = (targets["year_to"] > fit_until + 1).to_numpy()
        role = np.where(later, "forecast", role)
        message = "a target without a year covers the years to forecast too. Give a year, or a weight of 0."
        problems += row_problems(targets, targets["year_to"].isna().to_numpy() & (role == "fitted"), message)
        if not later.any():
            problems.append(f"calibration.fit_until: no target is later than {fit_until}. Lower it.")
    if "fitted" not in role:
        remedy = "Give one a weight above 0" + ("." if fit_until is None else ", or raise fit_until.")
        problems.append(f"{targets.attrs['source']}: no target is left to fit. {remedy}")
    problems.raise_any()
    return role


def validation(fit: pd.DataFrame) -> pd.DataFrame:
    """For each forecast target of a `fit` table, the three forecasts and their relative errors."""
    span = fit["year_to"] - fit["year_from"]
    length = span.where(fit["measure"] == "flow", 1.0)  # Only a flow grows with the length of its span.
    fit = fit.assign(
        time=fit["year_from"] + span / 2,
        level=fit["value"] / length,
        series=fit[_SERIES].astype(str).agg(" ".join, axis=1),
    )
    later = fit["role"] == "forecast"
    naive = [
        _naive(fit[~later & (fit["series"] == series)].groupby("time")["level"].mean(), time)
        for series, time in zip(fit["series"][later], fit["time"][later], strict=True)
    ]
    table = fit.loc[later, ["target", *_SERIES, "year", "year_from", "year_to", "value", "lower", "upper"]]
    table["model"] = fit.loc[later, "simulated"]
    table[list(FORECASTS[1:])] = np.reshape(naive, (-1, 2)) * length[later].to_numpy()[:, None]
    for name in FORECASTS:
        table[f"{name}_error"] = table[name] / table["value"].where(table["value"] > 0) - 1
    return table.reset_index(drop=True)


def _naive(past: pd.Series, time: float) -> tuple[float, float]:
    """The last figure, and the least-squares line through all figures; NaN where there are too few."""
    constant = past.iloc[-1] if len(past) else np.nan
    trend = np.polyfit(past.index - time, past, 1)[1] if len(past) > 1 else np.nan
    return constant, np.maximum(trend, 0.0)
