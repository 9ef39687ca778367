"""Fingerprints of files. The Snakefile imports this, so it needs nothing heavy."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from lifeways._errors import InputError


def file_hash(path: str | Path) -> str:
    """The SHA-256 of a file's content, in hexadecimal."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). Check the path.") from None


def file_hashes(paths: Iterable[str | Path]) -> dict[str, str]:
    return {Path(path).as_posix(): file_hash(path) for path in paths}
