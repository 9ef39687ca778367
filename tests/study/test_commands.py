import importlib.util
import re
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from studies import command

from lifeways._errors import InputError
from lifeways._version import __version__
from lifeways.study.check import check_study
from lifeways.study.config import parse_overrides
from lifeways.study.examples import create_study, example_names


@pytest.mark.parametrize("example", example_names())
def test_each_example_is_complete_and_passes_the_check(example, tmp_path, monkeypatch):
    create_study(tmp_path, example)
    monkeypatch.chdir(tmp_path)
    assert check_study([], []).baseline.persons > 0
    assert list(tmp_path.glob("data/**/SOURCES.md"))


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    assert "exists and differs" in command(tmp_path, "init", ".", "--example", "gravity", fails=True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("config.yaml", "mine")]
    with pytest.raises(InputError, match="Did you mean 'gravity'"):
        create_study(tmp_path, "gravty")


def test_check_lists_config_and_data_problems_together(tmp_path, monkeypatch):
    create_study(tmp_path, "gravity")
    monkeypatch.chdir(tmp_path)
    origins = tmp_path / "data/gravity/origins.csv"
    origins.write_text(origins.read_text().replace("459", "many"))
    (tmp_path / "data/gravity/clusters.csv").unlink()
    with pytest.raises(InputError) as caught:
        check_study([], parse_overrides(["sed=1", "persons=10000000000"]))
    for part in ("unknown key 'sed'", "origins.csv", "clusters.csv", "MB"):
        assert sum(part in problem for problem in caught.value.problems) == 1, caught.value


def test_help_and_planning_import_nothing_heavy(tmp_path):
    code = """if True:
        import sys, lifeways.cli.main
        print(sorted({"numpy", "pydantic", "snakemake"} & set(sys.modules)))
        import lifeways.study.workflow.rules, lifeways.study.workflow.step_command
        from lifeways.models.interface import MODELS, config_class
        list(map(config_class, MODELS))
        print(sorted({"numpy", "pandas", "numba"} & set(sys.modules)))
    """
    assert command(tmp_path, "-c", code, program=[sys.executable]) == "[]\n[]\n"


def test_environment_lock_and_citation_agree_with_the_project(repository):
    project = tomllib.loads((repository / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((repository / "environment.yml").read_text())["dependencies"]
    assert conda == [f"python{project['requires-python']}", "pip", {"pip": project["dependencies"]}]
    lock = (repository / "requirements.lock").read_text()
    assert "://" not in lock
    pinned = re.findall(r"^([\w.-]+)==(\S+)", lock, re.MULTILINE)
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    extras = [line for line in extras if not line.startswith("lifeways[")]
    for wanted in map(Requirement, project["dependencies"] + extras):
        versions = [version for name, version in pinned if name == canonicalize_name(wanted.name)]
        assert any(version in wanted.specifier for version in versions), wanted
    assert yaml.safe_load((repository / "CITATION.cff").read_text(encoding="utf-8"))["version"] == __version__


def test_the_reference_is_current(repository):
    spec = importlib.util.spec_from_file_location("write_reference", repository / "docs/write_reference.py")
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    written = (repository / "docs/reference.md").read_text(encoding="utf-8")
    assert written == script.reference(), "run `make reference`"
