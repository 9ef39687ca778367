"""State variables, their values, and the codes that kernels use for both."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifeways._errors import InputError
from lifeways.tables.labels import fold, tidy

ANY = -1  # the code of an empty cell
MOST_VALUES = 30_000  # codes are 16-bit


def distinct(column: pd.Series) -> list[str]:
    return [str(value) for value in column.unique() if pd.notna(value)]


@dataclass(frozen=True)
class StateSpace:
    """A variable's code is its place in `values`, and a value's code its place in the variable's tuple."""

    values: Mapping[str, tuple[str, ...]]

    @classmethod
    def gather(cls, seen: Mapping[str, Iterable[str]]) -> "StateSpace":
        """The space of all labels seen, in an order that does not depend on the order of rows."""
        values = {}
        for variable in sorted(seen):
            spelling = {fold(label): tidy(label) for label in reversed(list(seen[variable]))}
            values[variable] = tuple(spelling[label] for label in sorted(spelling))
        count = sum(map(len, values.values()))
        if count > MOST_VALUES:
            largest = max(values, key=lambda variable: len(values[variable]))
            raise InputError(
                f"The state variables have {count:,} values, above the limit of {MOST_VALUES:,}. "
                f"Group the values of '{largest}', or remove the column if it is no state variable."
            )
        return cls(values)

    @property
    def variables(self) -> list[str]:
        return list(self.values)

    def encode(self, variable: str, labels: pd.Series) -> np.ndarray:
        """Codes of labels; ANY where a label is empty or unknown."""
        is_coded = isinstance(labels.dtype, pd.CategoricalDtype)
        codes, names = (labels.array.codes, labels.array.categories) if is_coded else pd.factorize(labels)
        known = {fold(value): code for code, value in enumerate(self.values[variable])}
        return np.array([*(known.get(fold(name), ANY) for name in names), ANY], np.int16)[codes]

    def encode_all(self, table: pd.DataFrame) -> np.ndarray:
        """A row of codes for each row of `table`; ANY for variables that it has no column for."""
        codes = np.full((len(table), len(self.values)), ANY, np.int16)
        for place, variable in enumerate(self.values):
            if variable in table:
                codes[:, place] = self.encode(variable, table[variable])
        return codes

    def decode(self, variable: str, codes: np.ndarray) -> pd.Categorical:
        return pd.Categorical.from_codes(codes, self.values[variable], validate=False)

    def flags(self, labels: Iterable[str], variable: str | None = None) -> np.ndarray:
        """Whether each value of each variable (or of one) is among `labels`."""
        wanted = {fold(label) for label in labels}
        flags = np.zeros((len(self.values), max(map(len, self.values.values()))), np.bool_)
        for place, (name, values) in enumerate(self.values.items()):
            if variable in (None, name):
                flags[place, : len(values)] = [fold(value) in wanted for value in values]
        return flags
