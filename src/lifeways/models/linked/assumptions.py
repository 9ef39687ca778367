"""What a config borrows from Senegal, and what it assumes. Notes that need the data come from its readers."""

from functools import cache, reduce
from typing import TYPE_CHECKING

from lifeways.models.linked.full_rules import SECTIONS
from lifeways.models.linked.keys import Keys
from lifeways.models.linked.sections import TEENS, file_names

if TYPE_CHECKING:
    import pandas as pd

# Defaults that are wrong for almost any other country, and which `init` replaces.
_COSTS = {"migration.cost": "the cost of moving", "migration.cost_relief": "its relief"}
_FIRST_MIGRANTS = {
    "founders.abroad": "the share abroad at the start",
    "founders.men_abroad": "the share of men among them",
}
_PAPERS_MONEY = {
    "decision.wealth_weight": "the weight of a dollar of wealth",
    "decision.control_weight": "the weight of a dollar of cost",
}
_SLIDES_MONEY = {
    "decision.capital_weight": "the slides' weight of a dollar of capital",
    "decision.wage_weight": "the slides' weight of a dollar of wages",
}
# Defaults that stay until a user knows better.
_BORROWED = {
    "economy.poor_home": "the share of poor at home",
    "economy.needs_home": "subsistence needs as a share of mean consumption",
}
_KNOWING = {"network.knowing_migrants": "the shares of households that know migrants at the start"}
_BORROWED_BY_RULE = {
    "opportunity.peak_age": "the age at which people most readily leave",
    "reunion.rate": "the yearly rate at which emigrants send for a spouse",
    "money.remitted": "the share of an emigrant's income that is sent home",
    "households.largest": "the size up to which a couple stays in the groom's household",
}
_FITTED = ("family_weight", "norm_weight", "intention_effect", "first_rate", "later_rate")
_ASSUMED_BY_RULE = {
    "opportunity": "how often people give up, and how much contacts, incomes and the border alter their "
    "opportunities",
    "reunion": "the delay and the income test of reunion",
    "families": "the births of couples who live apart or abroad, and whom emigrants marry",
    "money": "how fast savings are spent",
}
TOO_FEW = 100  # simulated emigrants
SAFE_DISTRICT = 50_000  # persons; docs/performance.md has the measurement
_MOST_PERSONS = 1_000_000  # that a note advises


def warnings(config: Keys) -> list[str]:
    return [*_senegals(config), *_ignored(config), *_foreign_factors(config), *_small_districts(config)]


def notes(config: Keys) -> list[str]:
    found = []
    if config.survey.synthetic:
        found.append(
            "The survey is synthetic: made by a script to follow Senegal's published margins. Its marriage "
            "and divorce rates are illustrative, and its emigration rates prove nothing."
        )
    found += warnings(config)
    if not _is(config.countries.home, "SEN"):
        found += _borrowed(config)
    if config.countries != type(config.countries)():
        found += _abroad(config)
    return [
        *found,
        *_anchoring(config),
        *notes_on_sending(config),
        *_districts(config),
        *_people(config),
        "Migration cost, border enforcement, subsistence needs, initial wealth and growth after the "
        "accounts end are assumptions. So are the ratio of boys to girls at birth, the higher mortality of "
        "the poor and the ages of the first migrants.",
        "Mean income is taken to be the country's household consumption, shared among people of working "
        "age. Migrants draw from the host country's whole income distribution.",
        *_rules(config),
    ]


def notes_on_stocks(config: Keys, stocks: "pd.DataFrame") -> list[str]:
    """`stocks` is stage 1's `national_stocks`."""
    lacking = list(stocks.loc[stocks["sex"] == "all", "destination"].unique())
    if not (lacking and config.anchored):
        return []
    return [
        f"The stocks in {', '.join(lacking)} lack the sexes, so it is an assumption that "
        f"{config.founders.men_abroad:.0%} are men (founders.men_abroad). Figures by sex are no forecast."
    ]


def simulated_emigrants(config: Keys, stocks: "pd.DataFrame", at_home: float) -> "pd.Series":
    """By destination, at its largest observed stock. `at_home` is the population at the start."""
    largest = stocks.groupby(["destination", "year"])["persons"].sum().groupby("destination").max()
    return largest * config.persons / at_home


def notes_on_size(config: Keys, stocks: "pd.DataFrame", at_home: float) -> list[str]:
    """For an anchored run, whose emigrants follow the stocks."""
    if not config.anchored:
        return []
    each = simulated_emigrants(config, stocks, at_home)
    if 0 < (simulated := each.sum()) < TOO_FEW:
        return [
            f"The largest observed stocks make only about {simulated:.2g} simulated emigrants, too few to "
            "say who goes, and chance weighs much in the scenarios' effects. The forecast does not depend "
            "on them. " + _more(config, simulated)
        ]
    few = [f"{name} ({count:.0f})" for name, count in each.items() if count < TOO_FEW and each.sum()]
    return [
        f"Few emigrants are simulated in {', '.join(few)}, too few to say who goes there. The forecast does "
        "not depend on them."
    ] * bool(few)


def notes_on_sending(config: Keys) -> list[str]:
    share = config.demography.sending_share
    return [
        f"Only {100 * share:.2g}% of the people of {_name(config.countries.home)} are simulated, and it is "
        "an assumption that all the emigrants come from them (demography.sending_share). Numbers of migrants "
        "are the whole country's, but every share and figure at home is of this sending population."
    ] * (share < 1)


def _districts(config: Keys) -> list[str]:
    count = config._district_count()
    found = [f"Under `persons: all` the value of {key} is set aside." for key in config._set_aside]
    return found + [
        f"Each run is {count:,} closed districts, each a sample of the whole country. It is an approximation "
        "that no marriage or link crosses them (districts)."
    ] * (count > 1)


def _small_districts(config: Keys) -> list[str]:
    count = config._district_count()
    if count == 1 or config.persons // count >= SAFE_DISTRICT:
        return []
    return [
        f"A district of {config.persons // count:,} persons is too small: chance adds to its returns, and a "
        f"very small one has no marriage market. The least safe size is {SAFE_DISTRICT:,}: set `districts` "
        f"to {max(config.persons // SAFE_DISTRICT, 1):,} or to `auto`."
    ]


def _more(config: Keys, emigrants: float) -> str:
    persons = float(f"{config.persons * TOO_FEW / emigrants:.2g}")
    if persons > _MOST_PERSONS:
        return "Pool more destinations, or lower demography.sending_share, to have more of them."
    return f"For {TOO_FEW} of them set persons to about {persons:,.0f}, which takes longer in proportion."


def _senegals(config: Keys) -> list[str]:
    """Names the inputs that describe Senegal in a study of another country."""
    if _is(config.countries.home, "SEN"):
        return []
    keys = ({} if config.anchored else _FIRST_MIGRANTS) | _COSTS
    keys |= {} if config.uses("opportunity") else _PAPERS_MONEY
    inputs = _at_default(config, keys | (_SLIDES_MONEY if config.decision.income_value == "slides" else {}))
    if str(config.calibration.targets).endswith("senegal_targets.csv"):
        inputs.append("the observed figures (calibration.targets)")
    if not inputs:
        return []
    return [
        f"These inputs are Senegal's, not those of {_name(config.countries.home)}, so the results may be far "
        f"off: {'; '.join(inputs)}. Set them, or begin from `lifeways init DIR --home … --to …`."
    ]


def _ignored(config: Keys) -> list[str]:
    written = [name for name in (*SECTIONS, "forecast") if not _is_default(config, name)]
    if config.full or not written:
        return []
    return [f"The paper's rules ignore what is set under {', '.join(written)}. Set `rules: full` to use it."]


def _foreign_factors(config: Keys) -> list[str]:
    if config.full or not str(config.decision.plausible).endswith("plausible_weights.csv"):
        return []
    return [
        "The sets of weights in decision.plausible were fitted under the full rules, and are not plausible "
        "under the paper's. Empty that key, or begin from `lifeways init DIR --example senegal-paper`."
    ]


def _borrowed(config: Keys) -> list[str]:
    keys, estimation = _BORROWED | ({} if config.sends_first_migrants else _KNOWING), config.estimation
    keys = {key: what for key, what in keys.items() if not (config.fits_needs and key.endswith("needs_home"))}
    keys |= {key: what for key, what in _BORROWED_BY_RULE.items() if config.uses(key.partition(".")[0])}
    inputs, unitless = _at_default(config, keys), config.uses("opportunity")
    weights = (*["wealth_weight", "control_weight"] * unitless, *_FITTED)
    if fitted := ", ".join(name for name in weights if _is_default(config, f"decision.{name}")):
        remedy = (
            "Anchoring meets your stocks whatever they are, but they decide who leaves and what a scenario "
            "changes"
            if config.anchored
            else "`lifeways run calibrate` fits weights to your own figures"
        )
        inputs.append(f"the decision weights {fitted}. {remedy}")
    if config.survey.synthetic:
        if estimation.marriage_age is None and not estimation.marriage_ages:
            inputs.append("the ages at marriage, unless you set estimation.marriage_age")
        if estimation.polygyny:
            inputs.append("polygyny, unless you set estimation.polygyny to false")
    if (config.survey.synthetic and not estimation.marriage_ages) or estimation.matching == "published":
        inputs.append("the age gaps of couples")
    return [f"Borrowed from Senegal: {what}." for what in inputs]


def _abroad(config: Keys) -> list[str]:
    founders, found = config.founders, []
    if config.demography.stocks is None:
        shared = ", shared equally among the destinations" * (len(config.destinations) > 1)
        found.append(
            f"No migrant stocks are given, so it is an assumption that {100 * founders.abroad:.3g}% live "
            f"abroad at the start{shared}, {founders.men_abroad:.0%} of them men. Download the UN's "
            "International Migrant Stock by destination and origin, and give it to `lifeways init --stocks`."
        )
    if not config.anchored and 0 < (first := founders.abroad * config.persons) < TOO_FEW / 2:
        found.append(
            f"Only {first:.0f} simulated persons start abroad, so chance weighs much. {_more(config, first)}"
        )
    if not all(_is(name, "FRA") for name in config.countries.members):
        poor = _at_default(config, {"economy.poor_host": "the share of poor abroad"})
        found += [f"Borrowed from France: {what}." for what in poor]
    return found


def _anchoring(config: Keys) -> list[str]:
    if config.anchored:
        years = config.forecast.unusual_years
        return [
            "The observed stocks are taken as true, though they are estimates. How migration goes on after "
            "the last one was fitted to the past of the world's corridors (docs/forecasts.md).",
            *[
                f"The flows registered in {', '.join(map(str, years))} are taken to be unusual. Runs meet "
                "them, but the forecast starts from those before (forecast.unusual_years)."
            ]
            * bool(years and config.demography.flows),
        ]
    if config.demography.flows and config.demography.stocks is None:
        return [
            f"The flows in {file_names(config.demography.flows)} are not used. "
            "That needs demography.stocks too."
        ]
    if config.demography.stocks is None or not config.migration.enabled:
        return []
    needed = "`opportunity.enabled: true`" if config.full else "`rules: full`"
    return [
        f"The run is not anchored to the stocks in {file_names(config.demography.stocks)}. "
        f"That needs {needed}."
    ]


def _people(config: Keys) -> list[str]:
    teenagers = config.uses("opportunity") and config.opportunity.teenagers
    too_young = bool(teenagers) and config.decision.first_age >= TEENS[1]
    set_here = {
        "how many intend to leave from the first": config.uses("opportunity")
        and config.opportunity.early_intention,
        "how many leavers are teenagers": teenagers and not too_young,
        "how return varies with age": config.uses("returns") and config.returns.by_age,
        "how many returners are prepared to go again": config.uses("returns")
        and config.returns.come_prepared,
    }
    assumed = "; ".join(what for what, is_set in set_here.items() if is_set)
    unused = f"opportunity.teenagers has no effect, because decision.first_age is {TEENS[1]} or more."
    return [f"The ages of moving rest on assumptions: {assumed}."] * bool(assumed) + [unused] * too_young


def _rules(config: Keys) -> list[str]:
    assumed = [f"{what} ({name})" for name, what in _ASSUMED_BY_RULE.items() if config.uses(name)]
    found = [f"The full rules also assume: {'; '.join(assumed)}."] * bool(assumed)
    found += [
        f"It is an assumption that {name} takes temporary labour, which stays {stay:g} years on average and "
        "brings no family (returns.temporary)."
        for name, stay in config.temporary.items()
    ]
    if config.uses("rest_of_world"):
        found.append(
            "Moves to and from all other countries are not explained. They are whatever keeps the "
            "population at home on its national table."
        )
    return found if config.uses("returns") else [*found, "No one returns, so flows are net."]


def _at_default(config: Keys, keys: dict[str, str]) -> list[str]:
    return [
        f"{what} ({key} = {_value(config, key)})" for key, what in keys.items() if _is_default(config, key)
    ]


def _value(config: Keys, key: str) -> object:
    return reduce(getattr, key.split("."), config)


def _is_default(config: Keys, key: str) -> bool:
    defaults = _defaults(type(config), config.rules, config.uses("opportunity") or not config.full)
    return _value(config, key) == _value(defaults, key)


@cache
def _defaults(kind: type[Keys], rules: str, opportunities: bool) -> Keys:
    """They differ by the rules."""
    return kind.model_validate({"rules": rules, "opportunity": {"enabled": opportunities}})


def _is(country: str, code: str) -> bool:
    from lifeways.sources.countries import iso3  # a config must not load pandas

    return country == code or iso3(country) == code


def _name(country: str) -> str:
    from lifeways.sources.countries import country_name

    return country_name(country)
