"""A study as it was when it was opened: its config, its levers and the years that can be changed."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from lifeways._errors import InputError, Problems
from lifeways.forecast.observed import ALL
from lifeways.models.linked.anchoring.forecasts import observations
from lifeways.models.linked.assumptions import notes_on_sending
from lifeways.models.linked.report.places import place_name
from lifeways.report.words import capital, country
from lifeways.settings.study import StudyConfig
from lifeways.study.config import BASELINE, Study, load_study
from lifeways.study.config.keys import overridden
from lifeways.study.config.load import _default_file
from lifeways.study.config.slices import file_names, located, plain
from lifeways.study.exploring.config_text import Changes
from lifeways.study.exploring.levers import changes_of, levers_of, moved, require_levers
from lifeways.study.storage.layout import missing_files


class Opened:
    def __init__(self, path: Path) -> None:
        path = path.absolute()
        self.folder, self.file = (path, _default_file(path)) if path.is_dir() else (path.parent, path)
        if self.folder.name == "config" and (self.folder.parent / "Snakefile").exists():
            self.folder = self.folder.parent
        whole = load_study([self.file], folder=self.folder)
        self.config = config = require_levers(whole.baseline, self.file.name)
        self.study = Study({BASELINE: config}, whole.workflow, ())
        Problems(missing_files([found := located(config, self.folder)])).raise_any()

        seen = [year for table in observations(found).values() for year in table["year"]]
        last = int(max(seen, default=config.start))
        self.years = range(max(last + 1, config.start), config.end + 1)
        if not self.years:
            raise InputError(
                f"{self.file.name} ends in {config.end} and migration is observed up to {last}, so there is "
                "no future to explore. Set a later `end`."
            )
        # The study's own scenarios show which year its owner has in mind.
        begun = {c.since for own in whole.configs.values() for c in own.changes if c not in config.changes}
        self.since = next((year for year in self.years if year in begun), self.years[0])
        self.levers = levers_of(config, self.since)
        self._watched: dict[Path, object] = {}

    def title(self) -> str:
        config = self.config
        return f"Emigration from {country(config.countries.home)} to {place_name(*config.destinations)}"

    def places(self) -> dict[str, str]:
        names = {name: capital(place_name(name)) for name in self.config.destinations}
        return {ALL: "All destinations", **names} if len(names) > 1 else {ALL: names.popitem()[1]}

    def warnings(self) -> list[str]:
        synthetic = ["The survey behind these results is synthetic: a script made it, and no one was asked."]
        config = self.config
        return [*synthetic * bool(config.survey.synthetic), *config.warnings(), *notes_on_sending(config)]

    def scenario(self, values: Mapping[str, float], since: int) -> tuple[StudyConfig, Changes, list[str]]:
        """Its config, its own changes, and those in words."""
        if not isinstance(since, int) or since not in self.years:
            raise InputError(f"A change cannot begin in {since}. Choose {self.years[0]} to {self.years[-1]}.")
        pulled = moved(self.levers, values)
        changes = changes_of(self.config, pulled, since)
        config = overridden(self.config, {"changes": [*plain(self.config.changes), *changes]}, "The scenario")
        words = [f"{own.words(value)} ({'measured' if own.measured else 'assumed'})" for own, value in pulled]
        return config, changes, words

    def watch(self, batches: Iterable[Path]) -> None:
        """The data and the baseline's folders, which a new run replaces."""
        paths = [self.folder / name for name in (*map(Path, file_names(self.config)), *batches)]
        self._watched = {path: _mark(path) for path in paths}

    def require_unchanged(self) -> None:
        for path, mark in self._watched.items():
            if _mark(path) != mark:
                raise InputError(f"{path} has changed since it was opened. Start `lifeways explore` again.")


def _mark(path: Path) -> object:
    """Snakemake touches a folder of results that it finds complete, so there the tables count."""
    try:
        return [(s.st_size, s.st_mtime_ns) for s in map(Path.stat, sorted(path.glob("runs/*")) or [path])]
    except OSError:
        return None
