"""Labels and headers: the forms in which they are compared."""

import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

SEXES = {
    **dict.fromkeys(["f", "female", "females", "woman", "women", "femme"], "f"),
    **dict.fromkeys(["m", "male", "males", "man", "men", "homme"], "m"),
}

_WHOLE = re.compile(r"(-?\d+)(?:\.0+|,00?)")
# Invisible marks go, and full-width letters become plain ones.
_PLAIN = dict.fromkeys(map(ord, "\ufeff\u200b")) | {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}


def tidy(value: Any) -> str:
    """Text without stray spaces, in which 1, 1.0 and " 1" are the same."""
    text = " ".join(unicodedata.normalize("NFC", str(value)).translate(_PLAIN).split())
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text


def fold(value: Any) -> str:
    return tidy(value).lower().replace("’", "'")


def header_key(name: Any) -> str:
    """`Age from`, `age-from` and R's `age.from` are all `age_from`. SPSS reserves `to`, so `to_` will do."""
    return re.sub(r"[ ._$-]+", "_", fold(name).lstrip("# ")).rstrip("_")


def map_distinct(values: pd.Series, function: Any) -> pd.Series:
    """`function` of each value, called once for each distinct one. Empty cells stay NaN."""
    codes, distinct = pd.factorize(values)
    results = np.array([*map(function, distinct.tolist()), np.nan], dtype=object)
    return pd.Series(results[codes], values.index, dtype=object, name=values.name)


def as_labels(values: pd.Series) -> pd.Series:
    """Values as trimmed lower-case text: the form in which labels are compared."""
    return map_distinct(values, fold)


def commonest_spellings(*columns: pd.Series) -> dict[str, str]:
    """For each label, the way it is most often written."""
    counts: Counter[str] = Counter()
    for values in columns:
        for value, count in values.value_counts(sort=False).items():
            counts[tidy(value)] += count
    return {fold(text): text for text in sorted(counts, key=lambda text: (counts[text], text))}
