"""The compiled estimators against slow, direct calculations from their definitions."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import expit, logit
from scipy.stats import binom

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options


def effects(tables):
    found = Batch(tables, Options(convention="thesis")).effects
    return found.y, found.v


def deviance(y, v, tau2, restricted):
    w = 1 / (v + np.atleast_1d(tau2)[:, None])
    residuals = y - (w @ y / w.sum(axis=1))[:, None]
    return (w * residuals**2 - np.log(w)).sum(axis=1) + restricted * np.log(w.sum(axis=1))


@pytest.mark.parametrize("method", ["ML", "REML"])
def test_no_tau2_has_a_higher_likelihood(fit, random_tables, method):
    tables, grid = random_tables(5, 600, 5), np.r_[0, np.geomspace(1e-4, 100, 400)]
    tables = tables.map(lambda column: column[(tables.ai + tables.ci).any(axis=1)])
    two_peaked = 0
    for y, v, tau2 in zip(*effects(tables), fit(method, tables).tau2, strict=True):
        curve = deviance(y, v, grid, method == "REML")
        assert deviance(y, v, tau2, method == "REML")[0] <= curve.min() + 1e-9
        two_peaked += (np.diff(np.r_[False, np.diff(curve) > 0].astype(int)) == 1).sum() > 1
    assert two_peaked > 0


def test_areml_is_where_the_iteration_from_zero_ends(fit, random_tables):
    tables = random_tables(6, 40, 12)
    tables = tables.map(lambda column: column[(tables.ai + tables.ci).any(axis=1)])
    for y, v, found in zip(*effects(tables), fit("AREML", tables).tau2, strict=True):
        tau2 = 0.0
        for _ in range(300):
            w = 1 / (v + tau2)
            squares = (y - np.average(y, weights=w)) ** 2
            tau2 = max(0.0, np.average(12 / 11 * squares - v, weights=w**2))
        assert found == pytest.approx(tau2, abs=1e-5)


def test_the_bootstrap_approaches_the_mean_over_all_resamples(fit, random_tables):
    tables = random_tables(7, 30, 5)
    result, drawn = fit("DLb", tables), np.array(list(itertools.product(range(5), repeat=5)))
    y, v = (values[:, drawn] for values in effects(tables))
    w, total = 1 / v, (1 / v).sum(axis=2)
    q = (w * y**2).sum(axis=2) - (w * y).sum(axis=2) ** 2 / total
    exact = np.maximum((q - 4) / (total - (w**2).sum(axis=2) / total), 0).mean(axis=1)
    valid = ~result.failed
    assert (abs(result.tau2 - exact) <= 4 * result["tau2_mcse"] + 1e-5)[valid].all()
    assert (exact[valid] > 0.1).sum() > 5


def em(a, x, offset, q):
    """Section 6.4's EM from the given probabilities: log-likelihood, weights and log RRs."""
    weights, effect, previous = np.full(len(q), 1 / len(q)), logit(q), np.inf
    while True:
        joint = weights * binom.pmf(a[:, None], x[:, None], expit(effect + offset[:, None]))
        likelihood = np.log(joint.sum(axis=1)).sum()
        if abs(likelihood - previous) < 1e-7:
            return likelihood, weights, effect
        share, previous = joint / joint.sum(axis=1, keepdims=True), likelihood
        weights = share.mean(axis=0)
        effect = np.array(
            [brentq(lambda t, e=e: e @ (a - x * expit(t + offset)), -20, 20) for e in share.T]
        )


@pytest.mark.parametrize("seed", range(3))
def test_the_mixture_with_unequal_arms_is_section_6_4(fit, seed):
    rng = np.random.default_rng(seed)
    n1, n2 = rng.integers(400, 2000, (2, 10))
    a, c = rng.binomial(n1, np.repeat([0.02, 0.12], 5)), rng.binomial(n2, 0.04)
    observed = expit(np.log(a * n2 / (c * n1)))
    models = []
    for count in range(1, 6):
        start = observed.min() + np.arange(count) * np.ptp(observed) / count
        model = em(a, a + c, np.log(n1 / n2), np.r_[start[:-1], observed.max()])
        if (np.diff(expit(model[2])) < 0.001).any():
            _, weights, effect = models[-1]
            break
        models.append(model)
    else:
        _, weights, effect = min(models, key=lambda m: len(m[1]) * np.log(10) - m[0])
    result = fit("MM", Tables.of(a, n1, c, n2), "standard")
    mean = weights @ effect
    assert result["components"][0] == len(weights)
    assert_allclose(
        [result.estimate[0], result.tau2[0]], [mean, weights @ (effect - mean) ** 2], 1e-6
    )


def test_clmrm_flags_a_runaway_variance(fit):
    result = fit("CLMRM", Tables.of([2, 0, 3, 2, 0, 1], 50, [0, 2, 0, 0, 0, 0], 50), "standard")
    assert result.tau2[0] > 100
    assert "run away" in result.note[0]


def test_clmrm_leaves_a_flat_start(fit):
    treated, control = [0, 0, 1, 1, 1, 1, 2, 2, 2, 2], [1, 1, 0, 0, 0, 1, 0, 0, 0, 0]
    assert not fit("CLMRM", Tables.of(treated, 10, control, 10)).failed[0]
