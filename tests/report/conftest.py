import pytest
from reported import new_study

# Enough leave for every path of the decision to occur.
LINKED = (
    *("persons=1500", "start=1986", "end=2010", "replicates=3", "economy.pilot_persons=0"),
    *("decision.first_rate=0.02", "scenarios="),
    "scenarios.keen.changes=[{target: decision.attitude_weight, since: 2000, scale: 3}]",
    "scenarios.smaller={persons: 700, end: 2004}",
)
ANCHORED = (
    "histories=true",
    *("persons=2500", "start=2002", "end=2026", "burn_in=6", "replicates=3", "economy.pilot_persons=0"),
    *("decision.plausible=factors.csv", "reunion.rate=0.5", "returns.rates={0: 0.08}", "scenarios="),
    "changes=[{target: decision.norm_weight, since: 2015, value: 3}]",
    "scenarios.shut.changes=[{target: destinations.ITA.border, since: 2021, scale: 1000}]",
)


@pytest.fixture(scope="session")
def linked_entries():
    return LINKED


@pytest.fixture(scope="session")
def linked(tmp_path_factory):
    return new_study(tmp_path_factory.mktemp("report") / "étude $1", "senegal-paper", *LINKED)


@pytest.fixture(scope="session")
def anchored(tmp_path_factory):
    """The default study, made small. Its runs draw weights, so that nothing can rely on the config's."""
    folder = tmp_path_factory.mktemp("anchored")
    (folder / "factors.csv").write_text(
        "attitude_weight,norm_weight,control_weight,family_weight\n1.2,0.7,0.9,1.5\n"
    )
    return new_study(folder, "senegal", *ANCHORED)


@pytest.fixture(scope="session")
def anchored_entries():
    return ANCHORED
