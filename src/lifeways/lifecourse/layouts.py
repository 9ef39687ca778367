"""Simulated life courses, and the layouts in which people want them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifeways._errors import InputError, suggest


@dataclass(frozen=True)
class LifeCourses:
    """Simulated lives, and methods that lay them out in other ways.

    `persons` has `id, born, mother`, the state on entry, `enters` and `exits`, for everyone.
    `transitions` has `id, time, variable, from, to`, each person's in order of time.
    """

    persons: pd.DataFrame
    transitions: pd.DataFrame

    @property
    def variables(self) -> list[str]:
        """The names of the state variables."""
        columns = list(self.persons)
        return columns[columns.index("mother") + 1 : columns.index("enters")]

    def long(self) -> pd.DataFrame:
        """A row for each spell in which nothing changes: `id, born, start, end`, the state, and the
        `variable` and value (`to`) of the transition that ends it, both empty at censoring."""
        return self._spells().drop(columns="_person")

    def episodes(self, variable: str | None = None) -> pd.DataFrame:
        """One variable's episodes, with the others as covariates, ready for `estimate_rates`."""
        if variable is None and len(self.variables) == 1:
            variable = self.variables[0]
        if variable not in self.variables:
            raise InputError(f"'{variable}' is no state variable. {suggest(variable, self.variables)}")
        spells = self._spells()
        own = spells.pop("variable") == variable
        person = spells.pop("_person")
        first = person != person.shift()
        given = self.persons.get(f"{variable}_since", self.persons["enters"]).fillna(self.persons["enters"])
        since = spells["start"].where(own.shift(fill_value=False)).mask(first, given.to_numpy()[person])
        spells = spells.assign(to=spells["to"].where(own), since=since.ffill())
        return spells.rename(columns={variable: "from"})

    def wide(self) -> pd.DataFrame:
        """A row for each person, with `time_1, variable_1, to_1, time_2, …` for the transitions."""
        person = self._person_of_transitions()
        order = pd.Series(person).groupby(person).cumcount().to_numpy() + 1
        blocks = [self.persons.reset_index(drop=True)]
        for number in range(1, order.max(initial=0) + 1):
            rows = self.transitions.loc[order == number, ["time", "variable", "to"]]
            blocks.append(rows.set_axis(person[order == number]).add_suffix(f"_{number}"))
        return pd.concat(blocks, axis=1)

    def micsim(self) -> pd.DataFrame:
        """MicSim's layout: states joined by `/` in the order of `variables`, and dates as yyyymmdd.

        Someone without a transition has one row, with empty `From` and `To`.
        """
        spells = self._spells()
        before = _joined(spells[self.variables].astype(str))
        after = spells[self.variables].astype(str)
        for variable in self.variables:
            after[variable] = after[variable].mask(spells["variable"] == variable, spells["to"].astype(str))
        moved, first = spells["to"].notna(), spells["_person"] != spells["_person"].shift()
        table = pd.DataFrame(
            {
                "ID": spells["id"],
                "birthDate": _yyyymmdd(spells["born"]),
                "initState": before.where(first).ffill(),
                "From": before.where(moved),
                "To": _joined(after).where(moved),
                "transitionTime": _yyyymmdd(spells["end"]).where(moved),
                "transitionAge": (spells["end"] - spells["born"]).where(moved),
                "motherID": self.persons["mother"].array.take(spells["_person"].to_numpy()),
            }
        )
        return table[moved | first].reset_index(drop=True)

    def _person_of_transitions(self) -> np.ndarray:
        return pd.Index(self.persons["id"]).get_indexer(self.transitions["id"])

    def _spells(self) -> pd.DataFrame:
        moves = self.transitions.assign(_person=self._person_of_transitions()).rename(columns={"time": "end"})
        exits = pd.DataFrame(
            {"_person": np.arange(len(self.persons)), "end": self.persons["exits"].to_numpy()}
        )
        rows = pd.concat([moves[["_person", "end", "variable", "to"]], exits])
        rows = rows.sort_values("_person", kind="stable", ignore_index=True)
        people = self.persons.iloc[rows["_person"]].reset_index(drop=True)
        first = rows["_person"] != rows["_person"].shift()
        spells = people[["id", "born"]].assign(start=rows["end"].shift().mask(first, people["enters"]))
        spells["end"] = rows["end"]
        for variable in self.variables:
            kind = pd.CategoricalDtype(people[variable].astype("category").cat.categories)
            entered = rows["to"].where(rows["variable"] == variable).astype(kind).shift()
            spells[variable] = entered.mask(first, people[variable].astype(kind)).ffill()
        spells[["variable", "to", "_person"]] = rows[["variable", "to", "_person"]]
        after_the_end = ~first & rows["to"].isna() & (spells["end"] == spells["start"])
        return spells[~after_the_end].reset_index(drop=True)


def _joined(states: pd.DataFrame) -> pd.Series:
    first, *rest = (states[variable] for variable in states)
    return first.str.cat(rest, sep="/") if rest else first


def _yyyymmdd(times: pd.Series) -> pd.Series:
    years = (np.floor(times).to_numpy(np.int64) - 1970).astype("datetime64[Y]")
    first, length = years.astype("datetime64[D]"), (years + 1).astype("datetime64[D]") - years
    days = first + np.floor((times.to_numpy() % 1) * length.astype(int) + 1e-6).astype(int)
    dates = pd.DatetimeIndex(days.astype("datetime64[s]"))
    return pd.Series(dates.year * 10_000 + dates.month * 100 + dates.day, times.index, dtype="Int64")
