"""What a config says that it borrows, assumes or ignores."""

import pandas as pd
import pytest

from lifeways.models.linked.assumptions import notes_on_stocks
from lifeways.models.linked.config import Config

GHANA = {"countries": {"home": "GHA", "host": "GBR"}}
STOCKS = {"demography": {"stocks": "stocks.csv"}}


def said(**keys):
    return " ".join(Config(**keys).notes())


def test_flows_are_net_only_without_returns():
    assert "No one returns" in said() and "No one returns" in said(rules="full", returns={"enabled": False})
    assert "No one returns" not in said(rules="full")


def test_a_section_that_the_papers_rules_ignore_is_warned_of():
    keys = {"reunion": {"delay": 5}, "forecast": {"shock": 1}}
    assert "ignore what is set under reunion, forecast" in Config(**keys).warnings()[0]
    assert Config(rules="full", **keys).warnings() == Config().warnings() == []


def test_a_share_of_teenagers_that_cannot_be_met_is_noted():
    keys = {"rules": "full", "opportunity": {"teenagers": 0.1}}
    assert "are teenagers" in said(**keys) and "no effect" not in said(**keys)
    late = said(decision={"first_age": 20}, **keys)
    assert "teenagers has no effect" in late and "are teenagers" not in late


def test_stocks_that_anchor_nothing_are_noted():
    assert "That needs `rules: full`" in said(**STOCKS)
    assert "That needs `opportunity.enabled" in said(rules="full", opportunity={"enabled": False}, **STOCKS)
    assert "not anchored" not in said(rules="full", **STOCKS) + said()


@pytest.mark.parametrize("rules", ["paper", "full"])
def test_defaults_are_those_of_the_rules_in_force(rules):
    assert "economy.needs_home = " in said(rules=rules, **GHANA)
    assert "economy.needs_home = " not in said(rules=rules, economy={"needs_home": 0.123}, **GHANA)
    assert ("money.remitted = " in said(rules=rules, **GHANA)) == (rules == "full")


def test_an_anchored_study_elsewhere_needs_only_its_own_costs():
    keys = GHANA | STOCKS | {"migration": {"cost": 900, "cost_relief": 100}}
    assert Config(rules="full", **keys).warnings() == []
    assert all(key in Config(**keys).warnings()[0] for key in ("founders.abroad", "decision.control_weight"))


def test_stocks_without_the_sexes_are_noted():
    config, stocks = Config(rules="full", **STOCKS), pd.DataFrame({"destination": ["FRA"], "sex": "all"})
    assert "FRA lack the sexes, so it is an assumption that 72% are men" in notes_on_stocks(config, stocks)[0]
    assert notes_on_stocks(config, stocks.assign(sex="f")) == []


def test_the_shipped_sets_of_weights_are_warned_of_under_the_papers_rules():
    keys = {"decision": {"plausible": "data/plausible_weights.csv"}}
    assert "fitted under the full rules" in Config(**keys).warnings()[0]
    assert (
        Config(rules="full", **keys).warnings() == Config(decision={"plausible": "own.csv"}).warnings() == []
    )
