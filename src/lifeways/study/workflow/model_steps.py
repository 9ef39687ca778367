"""A model's stage 1 on disk, one job's worth at a time."""

import sys
from typing import Any

from lifeways.experiment.ensemble import replicate_seed
from lifeways.models.districts import WHOLE
from lifeways.settings.study import StudyConfig
from lifeways.study.config.slices import digest, lineage, plain, restricted, steps_before
from lifeways.study.installation import code_hash
from lifeways.study.parts import Part
from lifeways.study.simulator import Simulator
from lifeways.study.storage import life_courses
from lifeways.study.storage.folders import read_provenance, write_folder
from lifeways.study.storage.layout import Layout, batch_name
from lifeways.study.workflow.log import detail, quiet_log
from lifeways.study.workflow.progress import Bar
from lifeways.tables.hashing import file_hashes


def stored_simulator(layout: Layout, scenario: str, before: str = "simulate") -> Simulator:
    """A simulator that takes the shared steps from disk for as long as its config is theirs."""
    config = layout.study.configs[scenario]
    folders = layout.shared_folders(scenario, before)
    return Simulator(config, {lineage(config, step): folder for step, folder in folders.items()})


def provenance(layout: Layout, scenario: str, step: str) -> dict[str, Any]:
    """The config and data behind a step, those of the steps before it included."""
    config = layout.study.configs[scenario]
    inputs = file_hashes(layout.data(scenario, step))
    for folder in layout.shared_folders(scenario, step).values():
        inputs |= read_provenance(folder)["inputs"]
    slices = {each: layout.slice(scenario, each) for each in [*steps_before(config, step), step]}
    return {"config": slices, "seed": config.seed, "inputs": inputs}


def run_shared(layout: Layout, scenario: str, step: str) -> None:
    """`estimate` or `align`."""
    config = layout.study.configs[scenario]
    stamp = provenance(layout, scenario, step)
    tables = stored_simulator(layout, scenario, step).tables(config, step)
    notes = [note for name in tables if name.endswith("notes") for note in tables[name]["note"]]
    for note in notes:
        detail(f"Note: {note}", sys.stdout)
    if notes and (log := quiet_log()):
        print(f"Notes on the inputs, which the report repeats: {len(notes)} in {log}.")
    write_folder(tables, layout.folder(scenario, step), stamp | {"seed": stamp["config"][step].get("seed")})


def basis(layout: Layout, scenario: str, step: str) -> list[Any]:
    """Hashes of a step's code, and of the tables that all replicates share as they are on disk."""
    stage_one = (file for each in layout.shared_folders(scenario).values() for file in each.glob("*.parquet"))
    return [code_hash(layout.study.baseline.model, step), file_hashes(stage_one)]


def run_lifecourses(layout: Layout, scenario: str, batch: range, *, keep: bool = False) -> None:
    """With `keep`, the parts that another job drew from the same inputs stay as they are."""
    simulator, shared = stored_simulator(layout, scenario), provenance(layout, scenario, "lifecourses")
    made_from = digest([shared, *basis(layout, scenario, "lifecourses")])
    folder = layout.folder(scenario, "lifecourses")
    kept = life_courses.drawn_already(folder, made_from) if keep else {}
    listing, bar = life_courses.listing(folder, batch), Bar(f"life courses, {scenario} {batch_name(batch)}")
    entries: dict[str, life_courses.Entry] = {}
    for part in layout.parts(batch):
        if part.name not in kept:
            config = layout.config(scenario, part.replicate)
            stamp = stamp_of(shared, config, part)
            tables = simulator.compute(config, "lifecourses", stamp["replicate_seed"], part.district)
            write_folder(tables, folder / part.name, stamp)
        entries[part.name] = kept.get(part.name) or life_courses.entry(folder / part.name)
        if layout.districts > 1 and part.name not in kept:
            life_courses.write_listing(life_courses.unfinished(listing), made_from, entries)
        bar(len(entries) / len(batch))
    life_courses.write_listing(listing, made_from, entries)
    life_courses.unfinished(listing).unlink(missing_ok=True)


def stamp_of(shared: dict[str, Any], config: StudyConfig, part: Part) -> dict[str, Any]:
    """With the values that this replicate took from `uncertainty.parameters`."""
    slices = {step: values | plain(restricted(config, step)) for step, values in shared["config"].items()}
    own = {"replicate": part.replicate, "replicate_seed": replicate_seed(config.seed, part.replicate)}
    return (
        shared
        | {"config": slices}
        | own
        | ({} if part.district == WHOLE else {"district": part.district.number})
    )
