"""Config keys of calibration and sensitivity analysis."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from lifeways.settings.base import DataFile, Section


class Range(Section):
    """The values that a parameter may take. Short forms: `[low, high]` and `[low, high, log]`."""

    low: float
    """The smallest value."""
    high: float
    """The largest value."""
    log: bool = False
    """Spread the runs evenly over orders of magnitude."""

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, given: Any) -> Any:
        if not isinstance(given, list | tuple):
            return given
        if len(given) < 2 or list(given[2:]) not in ([], ["log"]):
            raise ValueError("this is not a range. Write [low, high] or [low, high, log]")
        return {"low": given[0], "high": given[1], "log": len(given) == 3}

    @model_validator(mode="after")
    def _is_an_interval(self) -> Self:
        if self.high <= self.low:
            raise ValueError(f"high ({self.high:g}) is not above low ({self.low:g}). Widen the range")
        if self.log and self.low <= 0:
            raise ValueError(f"a log scale cannot start at {self.low:g}. Raise low above 0")
        return self


def _switched_on(given: Any) -> Any:
    # Overrides merge into the defaults, so leaving a parameter out cannot remove it.
    if isinstance(given, dict):
        return {key: value for key, value in given.items() if value is not None}
    return given


Ranges = Annotated[dict[str, Range], BeforeValidator(_switched_on)]


class Calibration(Section):
    """What to fit, and to which figures."""

    targets: DataFile | None = None
    """The table of figures to fit."""
    parameters: Ranges = Field(default_factory=dict)
    """The range of each config key to fit, by its dotted name. An empty one is switched off."""
    runs: int = Field(128, ge=16, le=100_000)
    """Runs in each wave. Allow at least ten for each parameter."""
    waves: int = Field(4, ge=1, le=100)
    """Rounds of runs. The first fills the ranges, and the later ones the region that fits."""
    seeds: int = Field(16, ge=1)
    """Seeds that the runs of a wave share. Fewer need fewer life courses, but average out less chance."""
    confirmation_sets: int = Field(24, ge=1, le=500)
    """Parameter sets from the emulator that are checked by real runs."""
    confirmation_runs: int = Field(4, ge=2, le=1000)
    """Runs of each of those sets, on fresh seeds. The four closest then get more."""
    tolerance: float = Field(0.05, gt=0, le=10)
    """The model's discrepancy: the standard deviation, as a share of a target, of an accepted error."""
    fit_until: int | None = None
    """Fit the targets up to and including this year, and forecast the later ones."""
    overrides: dict[str, Any] = Field(default_factory=dict)
    """Config overrides for these runs only, such as `persons` or `end`."""


class Sensitivity(Section):
    """Which parameters to vary, and which results to watch."""

    parameters: Ranges = Field(default_factory=dict)
    """The range of each config key to vary; those of `calibration` if empty."""
    outputs: DataFile | None = None
    """The results to watch, as a table of targets without values; the calibration's targets if empty."""
    method: Literal["emulator", "direct"] = "emulator"
    """`emulator` makes `runs` runs. `direct` makes `samples` × (parameters + 3) and assumes no smoothness."""
    samples: int = Field(1024, ge=8, le=2**16)
    """Rows of the Sobol design; a power of two."""
    runs: int = Field(256, ge=16, le=2000)
    """Runs that train the emulator."""
    log: bool = False
    """Analyse the logarithm of each output. This suits outputs that span orders of magnitude."""
    overrides: dict[str, Any] = Field(default_factory=dict)
    """Config overrides for these runs only, such as `persons` or `end`."""

    @field_validator("samples")
    @classmethod
    def _power_of_two(cls, samples: int) -> int:
        if samples & (samples - 1):
            raise ValueError(f"{samples} is no power of two. Use {2 ** samples.bit_length()}")
        return samples

    def completed(self, calibration: Calibration) -> Self:
        """These settings, with the calibration's parameters and targets where they name none."""
        parameters, outputs = self.parameters or calibration.parameters, self.outputs or calibration.targets
        return self.model_copy(update={"parameters": parameters, "outputs": outputs})
