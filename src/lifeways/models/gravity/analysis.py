"""What the paper's section 4 computes across replicates. Each function takes one scenario's tables."""

import numpy as np
import pandas as pd

STABILITY_VARIABLES = ("household", "age", "contacts", "income", "working", "residents")
HYPOTHESES = {
    "density": 1,
    "input_centralisation": 2,
    "output_centralisation": 2,
    "general_centralisation": 2,
}
_CELL = ["origin", "variable", "year"]


def stability(communities: pd.DataFrame, *, published: pd.DataFrame | None = None) -> pd.DataFrame:
    """How much the communities' means vary between replicates (Table 3 of Anjos and Campos 2010).

    Returns:
        `origin, variable, year, mean, sd, variation`, the last being sd over mean. With `published`, also
        `published_mean, published_sd, published_variation` where that table has the cell.
    """
    values = communities.melt(["origin", "year"], list(STABILITY_VARIABLES))
    table = values.groupby(_CELL, observed=True)["value"].agg(mean="mean", sd="std").reset_index()
    table["variation"] = table["sd"] / table["mean"]
    if published is None:
        return table
    theirs = published[_CELL].assign(
        published_mean=published["value"],
        published_sd=published["sd"],
        published_variation=published["sd"] / published["value"],
    )
    return table.merge(theirs, on=_CELL, how="left")


def wilcoxon_tests(communities: pd.DataFrame, observed: pd.DataFrame) -> pd.DataFrame:
    """Two-sided signed-rank tests of the replicates' mean against `origin, variable, year, value`.

    Returns:
        For each origin and variable: the `years` in which the two differ, the `mean_difference` (simulated
        less observed), `z` and `p_normal` as the paper reports them, and the exact `p_value`. With fewer than
        six years the exact test cannot reject at 5%.
    """
    from scipy.stats import wilcoxon

    variables = [name for name in observed["variable"].unique() if name in communities]
    means = communities.groupby(["origin", "year"], observed=True)[variables].mean().reset_index()
    pairs = (
        means.melt(["origin", "year"], value_name="simulated")
        .merge(observed, on=_CELL)
        .dropna(subset="simulated")
    )
    rows = []
    for (origin, variable), series in pairs.groupby(["origin", "variable"], observed=True):
        gaps = (series["simulated"] - series["value"]).to_numpy()
        differing = gaps[np.abs(gaps) > 1e-9 * series["value"].abs().to_numpy()]
        tests = (np.nan, 1.0, 1.0)
        if len(differing):
            normal = wilcoxon(differing, method="asymptotic")
            tests = (normal.zstatistic, normal.pvalue, wilcoxon(differing).pvalue)
        rows.append((origin, variable, len(differing), gaps.mean(), *tests))
    return pd.DataFrame(
        rows, columns=["origin", "variable", "years", "mean_difference", "z", "p_normal", "p_value"]
    )


def hypotheses(communities: pd.DataFrame, networks: pd.DataFrame) -> pd.DataFrame:
    """Do replicates with a denser (1) or more centralised (2) network have more arrivals a year later?

    Returns:
        For each origin and measure, `hypothesis`, the `correlation` within years and its `p_value`, with
        errors clustered by replicate. Density falls with size by definition, so `partial_correlation` and
        `partial_p_value` also hold the numbers abroad and at home fixed. NaN where nothing varies.
    """
    panel = communities.merge(networks, on=["replicate", "origin", "year"]).sort_values("year")
    panel["later_arrivals"] = panel.groupby(["replicate", "origin"], observed=True)["arrivals"].shift(-1)
    rows = []
    for origin, years in panel.groupby("origin", observed=True):
        for measure, number in HYPOTHESES.items():
            known = years.dropna(subset=[measure, "later_arrivals"])
            plain, partial = (_association(known, measure, held) for held in ([], ["agents", "at_home"]))
            rows.append((origin, number, measure, *plain, *partial))
    results = ["correlation", "p_value", "partial_correlation", "partial_p_value"]
    return pd.DataFrame(rows, columns=["origin", "hypothesis", "measure", *results])


def _association(panel: pd.DataFrame, measure: str, held: list[str]) -> tuple[float, float]:
    from statsmodels.regression.linear_model import OLS

    if panel["replicate"].nunique() < 3:
        return np.nan, np.nan
    controls = np.column_stack([pd.get_dummies(panel["year"]), panel[held]]).astype(float)
    both = panel[[measure, "later_arrivals"]].to_numpy(float)
    cause, effect = (both - controls @ np.linalg.lstsq(controls, both)[0]).T
    if min(cause.std(), effect.std()) < 1e-12:
        return np.nan, np.nan
    groups = pd.factorize(panel["replicate"])[0]
    fit = OLS(effect, cause).fit(cov_type="cluster", cov_kwds={"groups": groups}, use_t=True)
    return float(np.corrcoef(cause, effect)[0, 1]), float(fit.pvalues[0])
