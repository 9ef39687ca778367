"""Fails if anything that lifeways needs at run time is under the GPL, or does not say what it is under.

It follows the requirements of pyproject.toml through the installed distributions, so it sees this platform's.
The extra `explore` counts too, since users run it.
"""

import re
import sys
import tomllib
from collections.abc import Iterable
from importlib.metadata import Distribution, PackageNotFoundError, distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

GPL = re.compile(r"(?<![a-z])(GNU|A)?GPL|(GNU|Affero)\s+General\s+Public", re.IGNORECASE)
LGPL = re.compile(r"LGPL|(Lesser|Library)\s+General\s+Public", re.IGNORECASE)
# Its classifiers list the GPL for an Emacs mode, which is not in the wheel.
CLEARED = {"docutils"}
TITLE = 200  # characters; further on, many a permissive licence mentions the GPL


def closure(requirements: Iterable[str]) -> dict[str, tuple[Distribution, str]]:
    """By name, each distribution and the chain of requirements that leads to it."""
    found: dict[str, tuple[Distribution, str]] = {}
    seen = set()
    waiting = [(line, "", "lifeways") for line in requirements]
    for line, asked_with, chain in waiting:
        wanted = Requirement(line)
        if wanted.marker and not wanted.marker.evaluate({"extra": asked_with}):
            continue
        name = canonicalize_name(wanted.name)
        installed, _ = found.setdefault(name, (distribution(name), f"{chain} > {name}"))
        for extra in {"", *wanted.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                waiting += [(line, extra, f"{chain} > {name}") for line in installed.requires or []]
    return found


def licences(installed: Distribution) -> list[str]:
    """What its metadata declares, and the titles of its licence files."""
    metadata = installed.metadata
    texts = [*metadata.get_all("License-Expression", []), *metadata.get_all("License", [])]
    texts += [line for line in metadata.get_all("Classifier", []) if line.startswith("License ::")]
    for file in installed.files or []:
        if file.parts[0].endswith(".dist-info") and re.match("licen[cs]e|copying", file.name, re.IGNORECASE):
            texts.append(file.read_binary().decode(errors="replace"))
    return [" ".join(text.split())[:TITLE] for text in texts if text.strip() not in ("", "UNKNOWN")]


def main(project: Path) -> int:
    try:
        declared = tomllib.loads(project.read_text(encoding="utf-8"))["project"]
        needed = closure(
            [*declared["dependencies"], *declared.get("optional-dependencies", {}).get("explore", [])]
        )
    except PackageNotFoundError as error:
        print(f"{error.name} is not installed, so its licence cannot be checked.")
        return 1
    refused = []
    for name, (installed, chain) in sorted(needed.items()):
        texts = licences(installed)
        if not texts:
            refused.append(f"{chain}: no licence is declared.")
        elif name not in CLEARED and (under_gpl := list(filter(GPL.search, texts))):
            refused.append(f"{chain}: GPL ({under_gpl[0]}).")
        elif any(map(LGPL.search, texts)):
            print(f"{chain}: LGPL, which allows an import but binds whoever bundles it.")
    print("\n".join(refused) or f"None of the {len(needed)} runtime dependencies is under the GPL.")
    return 1 if refused else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent / "pyproject.toml"))
