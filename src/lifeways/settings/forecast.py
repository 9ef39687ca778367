"""The config keys of forecasts and backtests."""

from typing import Self

from pydantic import Field, model_validator

from lifeways.settings.base import Section

MOST_CUTOFFS = 4  # where the config names none


class Forecast(Section):
    """How migration goes on after the last observation. The defaults were fitted on the world's corridors."""

    persistence: float = Field(0.96, ge=0, lt=1)
    """The share of the log alignment factor's distance from its corridor's mean that is left after a year."""
    least_inflow: float = Field(0.028, gt=0, le=1)
    """The least yearly arrivals that a forecast starts from, as a share of the last stock."""
    shock: float = Field(0.83, ge=0, le=3)
    """The standard deviation of the log alignment factor in the long run, for a corridor of 100,000."""
    count_error: float = Field(0.014, ge=0, le=1)
    """The scale of revisions of such a corridor's log stock after a year. It grows as the root of time."""
    size_exponent: float = Field(0.075, ge=0, le=0.5)
    """Shocks and revisions shrink with the stock to this power, between a thousand and a million persons."""
    common_share: float = Field(0.04, ge=0, le=1)
    """The share of their variance that all corridors have in common."""
    sex_share: float = Field(0.19, ge=0, le=1)
    """The share that is one sex's own. The rest belongs to the destination."""
    unusual_years: tuple[int, ...] = ()
    """Years whose registered flows the runs meet, but the forecast does not start from, such as 2020."""
    draws: int = Field(2000, ge=100, le=100_000, multiple_of=2)
    """Paths of the alignment factor behind the bands."""

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if self.common_share + self.sex_share > 1:
            raise ValueError("common_share and sex_share add up to more than 1. Lower one of them")
        return self


class Backtest(Section):
    """Forecasts from earlier years, set beside what was observed later."""

    cutoffs: tuple[int, ...] | None = Field(None, min_length=1)
    """The last year whose migration each forecast may see. If empty, up to four observed years."""
