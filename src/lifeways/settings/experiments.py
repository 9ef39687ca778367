"""Config keys of calibration and sensitivity analysis."""

from lifeways.settings.base import Section


class Calibration(Section):
    """What to fit, and to which figures."""


class Sensitivity(Section):
    """Which parameters to vary, and which results to watch."""
