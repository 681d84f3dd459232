"""144 simulated meta-analyses against metafor and lme4: see reference/thesis_methods.R."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import poisson

from sparsemeta.core.counts import COLUMNS, Tables

pytestmark = pytest.mark.usefixtures("both_ways")

REFERENCE = Path(__file__).parents[1] / "reference"
TRIALS = {
    meta: Tables.of(*(trials[column] for column in COLUMNS))
    for meta, trials in pd.read_csv(REFERENCE / "thesis_trials.csv").groupby("meta")
}
FITS = pd.read_csv(REFERENCE / "thesis_fits.csv")


def beside_r(fit, method):
    """R's fits with ours, leaving out those that R could not make."""
    both = FITS[FITS["method"] == method].dropna(subset="tau2").set_index("meta")
    convention = "standard" if method.endswith("MRM") else "thesis"
    ours = [fit(method, TRIALS[meta], convention) for meta in both.index]
    return both.assign(
        **{f"our_{name}": [one[name][0] for one in ours] for name in ("tau2", "estimate", "se")}
    )


def pmrm_deviance(tables, tau2):
    """lme4's nAGQ = 0 criterion by dense linear algebra, minimised over all but tau2."""
    k = tables.k
    counts, offset = np.r_[tables.ci[0], tables.ai[0]], np.log(np.r_[tables.n2i[0], tables.n1i[0]])
    arms = np.array([[1.0, 0.0], [1.0, 1.0]])
    penalty = np.r_[0, 0, np.ones(2 * k)]

    def criterion(free):
        factor = np.array([[free[0], 0], np.sqrt(tau2) * np.r_[np.cos(free[1]), np.sin(free[1])]])
        design = np.c_[np.repeat(arms, k, axis=0), np.kron(arms @ factor, np.eye(k))]
        linear = np.log(counts + 0.5) - offset
        for _ in range(8):
            mean = np.exp(linear + offset)
            hessian = design.T * mean @ design + np.diag(penalty)
            effects = np.linalg.solve(hessian, design.T @ (mean * linear + counts - mean))
            linear = design @ effects
        misfit = -2 * poisson.logpmf(counts, np.exp(linear + offset)).sum()
        return misfit + penalty @ effects**2 + np.linalg.slogdet(hessian[2:, 2:])[1]

    return min(minimize(criterion, [1, angle], tol=1e-3).fun for angle in (0.5, 2.6))


@pytest.mark.parametrize("method", ["DL", "HO", "PM", "HS", "SJ", "ML", "REML"])
def test_two_stage_methods_agree_with_metafor(fit, method):
    both = beside_r(fit, method)
    assert len(both) == len(TRIALS)
    for name in ("tau2", "estimate", "se"):
        assert (both[f"our_{name}"] - both[name]).abs().max() < 1e-6


def agreeing(both):
    close_tau2 = (both["our_tau2"] - both["tau2"]).abs() <= 0.002 + 0.01 * both["tau2"]
    return close_tau2 & ((both["our_estimate"] - both["estimate"]).abs() <= 0.005)


def test_pmrm_agrees_with_lme4_or_finds_a_better_minimum(fit):
    both = beside_r(fit, "PMRM")
    same = agreeing(both)
    assert len(both) == len(TRIALS)
    assert (both["our_se"] / both["se"] - 1)[same].abs().max() < 0.01
    assert pmrm_deviance(TRIALS[1], both.loc[1, "tau2"]) == pytest.approx(both.loc[1, "deviance"])
    # In these, lme4 stops above the minimum of its own criterion.
    assert list(both.index[~same]) == [15, 23, 60]
    for meta, row in both[~same].iterrows():
        assert pmrm_deviance(TRIALS[meta], row["our_tau2"]) < row["deviance"] - 0.2


def test_clmrm_agrees_with_lme4(fit):
    both = beside_r(fit, "CLMRM")
    assert len(both) == len(TRIALS) - 1  # lme4 gives up on one
    assert agreeing(both).all()
    # lme4's numerical Hessian is noise where the criterion is flat: where tau2 has run away, and
    # in 39, whose 4 of 12 events at tau2 = 0 have the plain binomial standard error.
    curved = both[both["tau2"] < 1000].drop(index=39)
    assert (curved["our_se"] / curved["se"] - 1).abs().max() < 0.01
    assert both.loc[39, "our_se"] == pytest.approx(np.sqrt(1 / 4 + 1 / 8), rel=1e-4)
