"""What a calibration found, as tables and sentences."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from lifeways.experiment.design import parameter_sets
from lifeways.experiment.validation import FORECASTS
from lifeways.settings.experiments import Range

CUTOFF = 3.0  # At least 95% of any unimodal distribution lies within three standard deviations.


@dataclass(frozen=True)
class CalibrationResult:
    """The outcome of `calibrate`. The manual's page on experiments lists the tables' columns."""

    best: dict[str, float]
    """The set that came closest, by config key, even if it does not fit."""
    plausible: pd.DataFrame
    """The sets that real runs showed to fit, best first, with a column for each config key. May be empty."""
    confirmed: pd.DataFrame
    """Every set that was checked by real runs, with its errors."""
    fit: pd.DataFrame
    """Each target beside the best set's result."""
    parameters: pd.DataFrame
    """How far the targets pin down each parameter."""
    emulator: pd.DataFrame
    """The emulator's error on held-out runs, by wave and target."""
    validation: pd.DataFrame
    """The forecasts beyond `fit_until`, beside the naive ones. Empty without `fit_until`."""
    runs: pd.DataFrame
    """Every run: its wave, seed, parameters and result for each target."""

    @property
    def fits(self) -> bool:
        """Whether any set fits all targets."""
        return not self.plausible.empty

    @property
    def mean_error(self) -> float:
        """The best set's mean absolute relative error at the fitted targets."""
        return float(self.fit.loc[self.fit["role"] == "fitted", "error"].abs().mean())

    def notes(self) -> list[str]:
        """The findings, a sentence each."""
        return [*self._fit_notes(), *self._parameter_notes(), *self._forecast_notes()]

    def tables(self) -> dict[str, pd.DataFrame]:
        """All tables by name, with `best` as one row, a `summary` of one row, and the `notes`."""
        summary = {
            "fits": self.fits,
            "mean_error": self.mean_error,
            "runs": len(self.runs),
            "confirmed": len(self.confirmed),
            "plausible": len(self.plausible),
        }
        return {field.name: getattr(self, field.name) for field in fields(self)} | {
            "best": pd.DataFrame([self.best]),
            "summary": pd.DataFrame([summary]),
            "notes": pd.DataFrame({"note": self.notes()}),
        }

    def _fit_notes(self) -> list[str]:
        fitted = self.fit[self.fit["role"] == "fitted"]
        worst = fitted.sort_values("implausibility").iloc[-1]
        notes = [
            f"{len(self.plausible)} of the {len(self.confirmed)} sets checked by real runs fit every target."
            if self.fits
            else f"No parameter set fits: each of the {len(self.confirmed)} checked by real runs misses a "
            f"target by over {CUTOFF:g} standard deviations. The best set is only the closest found.",
            f"The best set misses the fitted targets by {self.mean_error:.1%} on average. It is furthest "
            f"from {worst['target']}: {_figure(worst['simulated'])} against {_figure(worst['value'])}.",
        ]
        if self.fits and not self.confirmed["fits"].iloc[0]:
            notes.append("The best set did not fit in its last runs. Raise confirmation_runs.")
        if (fitted["se"] > fitted["allowed"]).any():
            notes.append(
                "Chance in the confirming runs exceeds the tolerance, so they rule out little. "
                "Raise persons or confirmation_runs."
            )
        return notes

    def _parameter_notes(self) -> list[str]:
        table, notes = self.parameters, []
        loose = [
            f"{name} (trades off with {other})" if other else name
            for name, other in table.loc[~table["identified"], ["parameter", "trades_with"]].to_numpy()
        ]
        if loose:
            notes.append(f"The targets do not pin down {', '.join(loose)}.")
        if table["at_edge"].any():
            pressed = ", ".join(table["parameter"][table["at_edge"]])
            notes.append(
                f"The fit presses against an end of the range of {pressed}; a wider one may fit better."
            )
        return notes

    def _forecast_notes(self) -> list[str]:
        errors = self.validation[[f"{name}_error" for name in FORECASTS]].abs().dropna(axis=1, how="all")
        means = errors.dropna().mean()  # Over the same targets, or the comparison would be unfair.
        listed = [
            f"{str(name).removesuffix('_error').replace('_', ' ')} {mean:.1%}" for name, mean in means.items()
        ]
        return [f"The forecasts miss on average by: {', '.join(listed)}."] if listed else []


def identifiability(points: np.ndarray, ranges: Mapping[str, Range], best: dict[str, float]) -> pd.DataFrame:
    """A row for each parameter, from a sample of the region that fits."""
    names = list(ranges)
    quantiles = np.quantile(points, [0.05, 0.5, 0.95], axis=0)
    lower, median, upper = (list(values.values()) for values in parameter_sets(quantiles, ranges))
    width = (quantiles[2] - quantiles[0]) / 0.9
    correlation = pd.DataFrame(points).corr().abs().fillna(0.0).to_numpy() - np.eye(len(names))
    return pd.DataFrame(
        {
            "parameter": names,
            "low": [span.low for span in ranges.values()],
            "high": [span.high for span in ranges.values()],
            "log": [span.log for span in ranges.values()],
            "best": [best[name] for name in names],
            "lower": lower,
            "median": median,
            "upper": upper,
            "width": width,
            "identified": width < 0.5,
            "trades_with": [names[row.argmax()] if row.max() > 0.5 else "" for row in correlation],
            "at_edge": np.abs(quantiles[1] - 0.5) > 0.4,
        }
    )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
