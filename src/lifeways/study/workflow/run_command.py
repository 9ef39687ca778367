"""Starting Snakemake on the shipped workflow."""

import json
import os
import re
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from lifeways._caches import cache_within
from lifeways._errors import InputError, suggest
from lifeways.study.config.experiments import EXPERIMENTS
from lifeways.study.installation import SHIPPED
from lifeways.study.workflow.console import Console
from lifeways.study.workflow.log import QUIET

_TARGETS = ("estimate", "lifecourses", "simulate", "report", *EXPERIMENTS, "all")
# Snakemake takes no dotted keys, and reads a --configfile without our limits. Both travel under this key.
_PACKED = "lifeways_arguments=x"
_CHATTER: tuple[str, ...] = (
    "Assuming unrestricted",
    "Using shell",
    "Rules claiming",
    "Conda environments: ignored",
)
_CHATTER += ("Select jobs", "Execute ", "Finished jobid", "Touching output")
_SET_CORES = ("-c", "--cores", "-j", "--jobs", "--profile", "--workflow-profile")
_ONLY_LOOK = re.compile(r"--((d3)?dag|(rule|file)graph|(detailed-)?summary|lint|list.*|report)|-[lSD]")


def run_workflow(words: Sequence[str], *, slurm: bool = False) -> None:
    """Exits with Snakemake's status."""
    cache_within(Path(".snakemake/cache"))
    from snakemake.cli import main
    from snakemake.logging import logger

    arguments, console = snakemake_arguments(words, slurm=slurm), Console()
    if "--verbose" in words or slurm or _dry(words) or only_looks(words):
        if words.count("--verbose") < 2:
            logger.addFilter(lambda record: not str(record.msg).startswith(_CHATTER))
    else:
        os.environ[QUIET] = "1"
        logger.addFilter(console)
    try:
        main(arguments)
    finally:
        console.ended.set()
        os.environ.pop(QUIET, None)


def snakemake_arguments(words: Sequence[str], *, slurm: bool = False) -> list[str]:
    """Snakemake's command line for the words after `lifeways run`."""
    files, entries, theirs = _sorted_out(words)
    for target in takewhile(lambda word: not word.startswith("-"), theirs):
        if target.isalpha() and target not in _TARGETS:  # files and rules are for Snakemake to judge
            raise InputError(f"There is no target '{target}'. {suggest(target, _TARGETS)}")
    ours = ["--snakefile", str(SHIPPED / "Snakefile"), "--scheduler", "greedy"]
    if slurm:
        ours += ["--profile", str(SHIPPED / "workflow" / "profiles" / "slurm")]
        if os.environ.get("SNAKEMAKE_PROFILE"):  # later profiles win, and the user's should
            ours += ["--profile", os.environ["SNAKEMAKE_PROFILE"]]
    elif not any(word.startswith(_SET_CORES) for word in theirs) and "SNAKEMAKE_PROFILE" not in os.environ:
        ours += ["--cores", "all"]
    if "--verbose" in theirs:  # the first is ours, and a second Snakemake's
        theirs.remove("--verbose")
    elif not _dry(theirs):
        ours += ["--quiet", "reason", "host"]
    if files or entries:
        ours += ["--config", _packed(files, entries)]
    return [*ours, "--rerun-incomplete", *theirs]


def _dry(words: Sequence[str]) -> bool:
    return bool({"-n", "--dry-run", "--dryrun"} & set(words))


def only_looks(words: Sequence[str]) -> bool:
    """Whether Snakemake was asked for something that starts no job, and may be had during a run."""
    return any(_ONLY_LOOK.fullmatch(word.partition("=")[0]) for word in words)


def shell_words(files: Sequence[Path], entries: Sequence[str]) -> list[str]:
    """The arguments for a job's command. Shells quote in different ways, so these need no quotes."""
    names = [file.as_posix() for file in files]
    if all(re.fullmatch(r"[\w./:=+-]+", word, re.ASCII) for word in [*names, *entries]):
        return [*(f"--configfile={name}" for name in names), *(f"--config={entry}" for entry in entries)]
    return [f"--config={_packed(names, entries)}"]


def _packed(files: Sequence[str], entries: Sequence[str]) -> str:
    return _PACKED + json.dumps([files, entries]).encode().hex()


def _sorted_out(words: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    """Config files, KEY=VALUE entries, and the words that are Snakemake's."""
    files, entries, theirs = [], [], []
    waiting = list(words)
    while waiting:
        flag, equals, value = (word := waiting.pop(0)).partition("=")
        if flag not in ("--config", "-C", "--configfile", "--configfiles"):
            theirs.append(word)
            continue
        if not (equals or waiting):
            raise InputError(f"{flag} needs a value after it.")
        value = value if equals else waiting.pop(0)
        if flag.startswith("--configfile"):
            files.append(value)
            continue
        entries.append(value)
        while waiting and "=" in waiting[0] and not waiting[0].startswith("-"):
            entries.append(waiting.pop(0))
    return files, entries, theirs


def config_arguments(words: Sequence[str]) -> tuple[list[Path], list[str]]:
    """The config files and entries among a command's words, which may have no others."""
    files, entries, others = _sorted_out(words)
    if others:
        raise InputError(f"Unknown argument '{others[0]}'. See --help.")
    return unpacked(list(map(Path, files)), entries)


def unpacked(files: Sequence[Path], entries: Sequence[str] | None) -> tuple[list[Path], list[str]]:
    """The config files and entries that Snakemake was given, by a user or by `snakemake_arguments`."""
    all_files, all_entries = list(files), []
    for entry in entries or ():
        if entry.startswith(_PACKED):
            names, packed = json.loads(bytes.fromhex(entry.removeprefix(_PACKED)))
            all_files += map(Path, names)
            all_entries += packed
        else:
            all_entries.append(entry)
    return all_files, all_entries
