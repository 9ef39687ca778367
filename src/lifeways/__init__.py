"""From a survey to a migration forecast.

The names here are the public interface. Everything in a subpackage is private and may change.
"""

from importlib import import_module
from typing import Any

from lifeways._version import __version__

# Imported on first use, so that the command starts quickly.
_PUBLIC = {
    "_errors": ["InputError"],
    "tables.options": ["ReadOptions"],
    "survey.biograph": ["episodes_from_biograph"],
    "estimate.rates.estimate": ["estimate_rates"],
    "estimate.rates.smooth": ["smooth_rates"],
    "estimate.rates.draw": ["draw_rates"],
    "estimate.rates.ratios": ["rate_ratios"],
    "estimate.rates.fit": ["fit_schedule"],
    "estimate.rates.schedules": ["coale_mcneil", "gompertz_makeham", "hadwiger", "rogers_castro"],
    "estimate.life_tables.lifetable": ["life_table"],
    "estimate.episodes.describe": ["count_transitions", "nelson_aalen", "state_occupancy", "state_sequences"],
    "estimate.plots": ["plot_lexis", "plot_rate_comparison", "plot_rates"],
    "estimate.matching": ["estimate_matching", "published_matching"],
    "lifecourse.simulate": ["simulate_lifecourses"],
    "lifecourse.layouts": ["LifeCourses"],
    "lifecourse.tabulate": ["tabulate_rate"],
    "lifecourse.align": ["align_rates"],
    "lifecourse.roundtrip": ["reestimate_rates"],
    "networks.export": ["write_network"],
    "networks.measures": ["centralities", "network_measures"],
    "settings.experiments": ["Calibration", "Sensitivity"],
    "experiment.calibration": ["calibrate"],
    "experiment.sensitivity": ["sensitivity"],
    "experiment.targets": ["measure"],
    "experiment.ensemble": ["bands", "paired_differences"],
    "report.chord": ["chord_diagram"],
    "report.network": ["draw_network"],
    "study.config": ["load_config"],
    "study.exploring.exploration": ["Exploration"],
    "study.simulator": ["run_step", "run_study"],
    "study.storage.results": ["load_results"],
    "study.trace": ["trace"],
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = ["__version__", *_MODULE_OF]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'lifeways' has no attribute '{name}'")
    return getattr(import_module(f"lifeways.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
