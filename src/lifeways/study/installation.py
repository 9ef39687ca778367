"""Where the shipped workflow, configs and data are, and which code a step uses."""

import hashlib
import os
import sysconfig
from functools import cache
from pathlib import Path

from lifeways._paths import SHIPPED as SHIPPED
from lifeways.models.interface import MODELS
from lifeways.study.config.experiments import EXPERIMENTS

_PACKAGE = Path(__file__).parent.parent


def code_hash(model: str, step: str) -> str:
    """Snakemake cannot see an edit to imported code, so each rule has this among its params."""
    unused = ["_shipped/", "cli/", "explorer/", "study/exploring/"]
    unused += [f"models/{other}/" for other in MODELS if other != model]
    if step != "report":
        unused += ["report/", f"models/{model}/report/", *([] if step in EXPERIMENTS else ["experiment/"])]
    return _hash(tuple(unused))


@cache
def _hash(unused: tuple[str, ...]) -> str:
    digest = hashlib.sha256()
    for name, path in _sources():
        if not name.startswith(unused) or name == "experiment/ensemble.py":  # which has replicates' seeds
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _sources() -> list[tuple[str, Path]]:
    files = (path for path in _PACKAGE.rglob("[!.]*") if path.parent.name != "__pycache__" and path.is_file())
    return sorted((path.relative_to(_PACKAGE).as_posix(), path) for path in files)


def put_command_on_path() -> None:
    """So that `lifeways` in a rule is this installation's, whether or not its environment is activated."""
    for scheme in ("prefix", "user"):
        folder = sysconfig.get_path("scripts", sysconfig.get_preferred_scheme(scheme))
        if any(os.path.isfile(os.path.join(folder, name)) for name in ("lifeways", "lifeways.exe")):
            os.environ["PATH"] = folder + os.pathsep + os.environ.get("PATH", os.defpath)
            return
