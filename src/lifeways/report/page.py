"""The report page."""

from pathlib import Path

import pandas as pd

from lifeways.settings.study import StudyConfig
from lifeways.tables.write import atomic


def write_report(configs: dict[str, StudyConfig], folders: dict[str, dict[str, Path]], results: Path) -> None:
    """Write `report.html` and `figures/`. `folders` has each scenario's stage 1 folders, by step."""
    abroad = {}
    for scenario, config in configs.items():
        stocks = pd.read_parquet(results / scenario / "stocks")
        stocks = stocks[stocks["origin"].astype(str) != stocks["residence"].astype(str)]
        abroad[scenario] = stocks.groupby("year")["persons"].sum() / config.replicates
    table = pd.DataFrame(abroad).round(1)
    with atomic(results / "figures") as figures:
        figures.mkdir()
        table.to_csv(figures / "stocks.csv")
    with atomic(results / "report.html") as page:
        heading = (
            '<!doctype html><meta charset="utf-8"><title>lifeways</title><h1>Simulated persons abroad</h1>'
        )
        page.write_text(heading + table.to_html(), encoding="utf-8")
