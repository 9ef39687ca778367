from pathlib import Path

import pytest

from lifeways._errors import InputError
from lifeways.models.interface import MODELS, config_class
from lifeways.settings.base import FileName
from lifeways.study.config.experiments import EXPERIMENTS
from lifeways.study.config.keys import overridden
from lifeways.study.config.slices import restricted
from lifeways.study.workflow.dependencies import Jobs


@pytest.fixture
def layout(repository, monkeypatch):
    monkeypatch.chdir(repository)
    return lambda example, *entries: Jobs([Path(f"config/{example}.yaml")], ["scenarios=", *entries]).layout


@pytest.mark.parametrize(
    ("override", "own"),
    [
        ("{histories: false}", []),
        ("{changes: [{target: decision.attitude_weight, scale: 2}]}", []),
        ("{persons: 999}", ["lifecourses"]),
        ("{seed: 999}", ["lifecourses"]),
        ("{changes: [{target: rates.fertility, scale: 2}]}", ["align", "lifecourses"]),
        ("{ages.adult: 15}", ["estimate", "align", "lifecourses"]),
    ],
)
def test_a_scenario_redoes_only_the_steps_that_it_reaches(layout, override, own):
    found = layout("senegal", f"scenarios.x={override}")
    assert [step for step in found.steps if found.owner("x", step) == "x"] == [*own, "simulate"]


def test_a_step_cannot_read_keys_that_it_does_not_declare(layout):
    changes = "changes=[{target: rates.mortality}, {target: border}]"
    config = layout("bilateral", changes).study.baseline
    part = restricted(config, "lifecourses")
    assert [change.target for change in part.changes] == ["rates.mortality"]
    assert not hasattr(part, "behaviour") and hasattr(config, "behaviour")
    assert restricted(config, "simulate").changes == config.changes


@pytest.mark.parametrize("model", MODELS)
def test_every_key_is_read_by_a_step(model):
    kind = config_class(model)
    workflows = {
        "format",
        "model",
        "seed",
        "replicates",
        "scenarios",
        "uncertainty",
        "calibration",
        "sensitivity",
        "backtest",
    }
    assert (
        set(kind.model_fields) - workflows
        == {key for keys in kind.STEP_KEYS.values() for key in keys} - workflows
    )


def test_inputs_are_found_in_defaults_and_mappings(layout):
    files = layout("bilateral").data("baseline", "estimate")
    assert {"data/gini.csv", "data/bilateral/abel_cohen.csv"} <= set(files)
    with pytest.raises(InputError, match=r"inputs\.gini: there is no file 'none\.csv'"):
        layout("bilateral", "inputs.gini=none.csv")


@pytest.mark.parametrize(("replicates", "least", "most"), [(1, 1, 1), (8, 2, 2), (25, 2, 6), (1000, 12, 24)])
def test_batches_cover_each_replicate_once(layout, replicates, least, most):
    batches = layout("senegal", f"replicates={replicates}").batches()
    assert [number for batch in batches for number in batch] == list(range(1, replicates + 1))
    assert least <= len(batches) <= most


@pytest.mark.parametrize("entries", [["replicates=7"], ["replicates=1000"], ["replicates=7", "batch_size=3"]])
def test_a_scenarios_batch_is_whole_batches_of_the_baseline(layout, entries):
    found = layout("senegal", *entries, "scenarios.quick.persons=100", "scenarios.slow.persons=1000000")
    assert found.batches() == layout("senegal", *entries).batches() == found.batches("slow")
    for batch in found.batches("quick"):
        assert [number for part in found.batches_with("baseline", batch) for number in part] == list(batch)


def test_long_replicates_get_a_job_each(layout):
    assert len(layout("senegal", "replicates=8", "persons=1000000", "districts=1").batches()) == 8


def test_replicates_take_rows_in_turn_and_share_stage_one(layout, tmp_path):
    (tmp_path / "sets.csv").write_text("behaviour.norm_weight\n0.1\n0.2\n")
    key = f"uncertainty.parameters={tmp_path / 'sets.csv'}"
    varied, fixed = layout("bilateral", key), layout("bilateral")
    assert [varied.config("baseline", n).behaviour.norm_weight for n in (1, 2, 3)] == [0.1, 0.2, 0.1]
    assert [
        step for step in fixed.steps if varied.slice("baseline", step) != fixed.slice("baseline", step)
    ] == ["simulate"]
    for entry in ("scenarios.x.behaviour.norm_weight=0.5", "behaviour.norm_weight=0.5"):
        with pytest.raises(InputError, match="which replicates take from"):
            layout("bilateral", key, entry)
    (tmp_path / "sets.csv").write_text("behaviour.norm_weight\n0.1\n7\n")
    with pytest.raises(InputError, match=r"row 3: behaviour\.norm_weight"):
        layout("bilateral", key)


def test_an_experiment_ignores_the_values_that_it_varies(layout):
    config = layout("gravity").study.baseline
    calibration = EXPERIMENTS["calibrate"]
    same, other = ({"behaviour.level": 3, "replicates": 2}, {"behaviour.gravity": 3})
    assert calibration.slice(overridden(config, same)) == calibration.slice(config)
    assert calibration.slice(overridden(config, other)) != calibration.slice(config)
    assert isinstance(calibration.slice(config)["settings"]["targets"], FileName)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("behaviour.levl=[0, 1]", "Did you mean 'level'"),
        ("behaviour.gravity=[-1, 1]", "greater than or equal to 0"),
        ("behaviour.outside_contacts=[1, 9]", "integer"),
        ("seed=[1, 9]", "no parameter of the model"),
    ],
)
def test_impossible_ranges_are_refused_before_any_run(layout, entry, message):
    with pytest.raises(InputError, match=message):
        EXPERIMENTS["calibrate"].require(layout("gravity", f"calibration.parameters.{entry}").study.baseline)
