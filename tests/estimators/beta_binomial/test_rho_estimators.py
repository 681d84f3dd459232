"""The five two-stage estimators of rho, against the papers' equations solved by brute force."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import rho_searches
from scipy.optimize import brentq
from scipy.stats import chi2

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Status
from sparsemeta.core.options import Options
from sparsemeta.estimators.beta_binomial import solvers
from sparsemeta.estimators.beta_binomial.model import Overdispersion
from sparsemeta.simulation.distributions import beta_binomial

TWO_STAGE = ("BB-M", "BB-REML", "BB-MP", "BB-cMP", "BB-BD")


def random_tables(seed, replicates, k, sizes, equal_arms=False):
    rng = np.random.default_rng(seed)
    n1, n2 = rng.choice(sizes, (2, replicates, k))
    n2 = n1 if equal_arms else n2
    risk = rng.choice([0.02, 0.2, 0.5, 0.95], (replicates, 1)) * np.ones(k)
    return Tables.of(beta_binomial(rng, n1, risk, 0.05), n1, beta_binomial(rng, n2, risk, 0.05), n2)


def equation_model(tables, row, measure):
    """Effects, the variance function of equation 3.2 (2019: 20), and the bound on rho."""
    a, n1, c, n2 = (column[row] for column in tables.columns)
    half = 0.5 * tables.has_zero_cell[row]
    p1, p2 = (a + half) / (n1 + 2 * half), (c + half) / (n2 + 2 * half)
    if measure == "OR":
        y, unit = np.log(p1 / (1 - p1) * (1 - p2) / p2), lambda p: 1 / (p * (1 - p))
    else:
        y, unit = np.log(p1 / p2), lambda p: (1 - p) / p

    def variance(rho):
        arms = ((p1, n1), (p2, n2))
        return sum(unit(p) * (1 + np.outer(rho, n - 1)) / (n + 2 * half) for p, n in arms)

    return y, variance, -1 / (max(n1.max(), n2.max()) - 1)


def q_and_likelihood(y, variances):
    w = 1 / variances
    q = (w * (y - ((w * y).sum(1) / w.sum(1))[:, None]) ** 2).sum(1)
    return q, (np.log(w).sum(1) - np.log(w.sum(1)) - q) / 2


@pytest.mark.parametrize(("measure", "k"), [("OR", 2), ("OR", 7), ("RR", 4)])
def test_mandel_paule_solves_its_equations_or_stops_at_an_end(fit, measure, k):
    tables = random_tables(1, 60, k, [3, 10, 50, 400, 20_000])
    found = fit("BB-MP", tables, measure)
    targets = {"rho": k - 1, "rho_low": chi2.ppf(0.975, k - 1), "rho_high": chi2.ppf(0.025, k - 1)}
    for row, (field, target) in product(np.flatnonzero(~found.failed), targets.items()):
        y, variance, lowest = equation_model(tables, row, measure)

        def excess(rho, y=y, variance=variance, target=target):
            return q_and_likelihood(y, variance(rho))[0][0] - target

        start = lowest * (1 - 1e-9)
        if excess(start) <= 0 or excess(1) >= 0:
            assert found[field][row] == (lowest if excess(start) <= 0 else 1)
        else:
            assert_allclose(found[field][row], brentq(excess, start, 1, xtol=1e-15), atol=1e-9)
    assert (found["rho"] < 0).any()
    assert (found.status == Status.BOUNDARY).any()


@pytest.mark.parametrize(("k", "equal_arms"), [(2, True), (3, False), (6, True), (12, False)])
def test_reml_finds_the_highest_peak_and_the_outermost_limits(fit, k, equal_arms):
    tables = random_tables(2, 80, k, np.r_[3:40, 500:510, 5000], equal_arms)
    found = fit("BB-REML", tables, "OR")
    assert not (found.failed & ~(tables.double_zero | tables.only_events).all(1)).any()
    for row in np.flatnonzero(~found.failed):
        y, variance, lowest = equation_model(tables, row, "OR")
        grid = lowest * (1 - np.geomspace(1e-9, 1 - 1 / lowest, 2000))
        ours = np.maximum([found[name][row] for name in ("rho", "rho_low", "rho_high")], grid[0])
        heights, (top, *ends) = (q_and_likelihood(y, variance(r))[1] for r in (grid, ours))
        cut = top - chi2.ppf(0.95, 1) / 2
        assert top >= heights.max() - 1e-5
        assert (heights[(grid < ours[1]) | (grid > ours[2] + 1e-12)] <= cut + 1e-5).all()
        for end, height in zip(ours[1:], ends, strict=True):
            assert end in (grid[0], 1) or height == pytest.approx(cut, abs=1e-5)


@pytest.mark.parametrize(
    ("convention", "expected"),
    [
        ("thesis", [0.007685, -0.435693, 0.018481, -0.474747]),
        ("standard", [0.007360, -0.424775, 0.018481, -0.464817]),
    ],
)
def test_the_conventions_differ_in_a_j(fit, case, convention, expected):
    fits = [fit(name, case("diuretics"), "OR", convention) for name in ("BB-M", "BB-BD")]
    assert_allclose([f[name][0] for f in fits for name in ("rho", "estimate")], expected, atol=1e-6)


def test_breslow_day_is_metafors_test_inverted(fit, case, from_r):
    """At the level that makes the test borderline, one limit for rho is zero."""
    for row in from_r("breslow_day").itertuples():
        found = fit("BB-BD", case(row.case), "OR", level=abs(1 - 2 * row.p_value))
        assert found["rho_low" if row.p_value < 0.5 else "rho_high"][0] == pytest.approx(
            0, abs=1e-9
        )


def test_breslow_day_for_risk_ratios_solves_equation_a2(fit, case):
    tables = case("diuretics")
    found = fit("BB-BD", tables, "RR")
    a, n1, c, n2 = tables.columns
    psi = (a * n2 / (n1 + n2)).sum() / (c * n1 / (n1 + n2)).sum()
    e = psi * n1 * (a + c) / (n2 + psi * n1)
    c1, c2 = 1 + (n1 - 1) * found["rho"], 1 + (n2 - 1) * found["rho"]
    precision = (1 / e + 1 / (n1 - e)) / c1 + (1 / (a + c - e) + 1 / (n2 - a - c + e)) / c2
    assert ((a - e) ** 2 * precision).sum() == pytest.approx(8)


def test_thesis_risk_ratios_follow_appendix_a4(fit, case):
    tables = case("crbsi")
    a, n1, c, n2 = (column[0] for column in tables.columns)
    psi, p1, r = (a + 0.5) / (n1 + 0.5) * (n2 + 0.5) / (c + 0.5), (a + 0.5) / (n1 + 1), n1 / n2
    w = 1 / (1 / (a + 0.5) - 1 / (n1 + 0.5) + 1 / (c + 0.5) - 1 / (n2 + 0.5))
    slopes = r * (n1 + n2) / (r + 1) * (1 + psi - 2 * p1) / (r * (1 - p1) + psi - p1) - 1
    q = q_and_likelihood(np.log(psi), 1 / w[None])[0][0]
    rho = (q - len(a) + 1) / (slopes.sum() - np.average(slopes, weights=w))
    found = fit("BB-M", tables, "RR", "thesis")
    assert found["rho"][0] == pytest.approx(rho)
    assert found.estimate[0] == pytest.approx(
        np.average(np.log(psi), weights=w / (1 + slopes * rho))
    )


@pytest.mark.parametrize("k", [2, 9])
def test_the_compiled_searches_equal_the_plain_ones(k):
    model = Overdispersion.of(Batch(random_tables(5, 25, k, np.r_[5:90]), Options("OR")))
    data = model.effects.y, model.effects.weights, model.a, model.lowest
    rows = list(zip(*data, strict=True))
    for centred in (True, False):
        found = solvers.invert_statistic(*data, np.full((1, 25), k - 1.0), centred)[0]
        plain = [rho_searches.invert_statistic(*row, k - 1, centred) for row in rows]
        assert_allclose(found, plain, atol=1e-9)
    plain = [rho_searches.maximise_reml(*row, 1.92) for row in rows]
    assert_allclose(solvers.maximise_reml(*data, 1.92).T, plain, atol=1e-6)


@pytest.mark.parametrize("name", TWO_STAGE)
def test_a_fit_does_not_depend_on_the_fits_before_it(fit, name):
    tables = random_tables(6, 20, 6, [40, 60])
    for changed in ({}, {"level": 0.8}, {"correction": "always"}):
        fit(name, tables, "OR")
        after = fit(name, tables, "OR", pooling="mh", **changed)
        alone = fit(name, tables.map(np.copy), "OR", pooling="mh", **changed)
        for field in ("rho", "rho_high", "estimate"):
            assert_allclose(after[field], alone[field], rtol=0)


def test_mantel_haenszel_pooling_is_equation_3_5(fit, case):
    found = fit("BB-MP", case("diuretics"), "OR", "thesis", pooling="mh")
    assert_allclose([found.estimate[0], found.se[0]], [-0.466197, 0.224200], atol=1e-6)
    assert "OR only" in fit("BB-MP", case("diuretics"), "RR", pooling="mh").note[0]


@pytest.mark.parametrize("pooling", ["iv", "mh"])
def test_at_the_lower_bound_the_largest_trial_stands_alone(fit, pooling):
    sizes = [100, 50, 50]
    found = fit("BB-MP", Tables.of([20, 10, 11], sizes, [30, 15, 15], sizes), "OR", pooling=pooling)
    assert (found.status[0], found["rho"][0]) == (Status.BOUNDARY, -1 / 99)
    assert found.estimate[0] == pytest.approx(np.log(20 * 70 / (80 * 30)))
    assert found.se[0] ** 2 == pytest.approx(1 / 20 + 1 / 80 + 1 / 30 + 1 / 70)
    assert "largest" in found.note[0]


@pytest.mark.parametrize("name", TWO_STAGE)
def test_swapping_the_arms_changes_only_the_sign(fit, case, name):
    forward, backward = (fit(name, t, "OR") for t in (case("crbsi"), case("crbsi").swapped()))
    assert_allclose(forward["rho"], backward["rho"], rtol=1e-6)
    assert_allclose(forward.estimate, -backward.estimate, rtol=1e-6)


@pytest.mark.parametrize("name", [*TWO_STAGE, "BB-ML"])
@pytest.mark.parametrize("convention", ["standard", "thesis"])
def test_awkward_data_give_a_result_or_a_reason(fit, name, convention):
    analyses = [("OR", "iv", "constant"), ("OR", "mh", "none"), ("RR", "iv", "constant")]
    shapes = product([1, 2, 5], [[1], [1, 2, 3], [1, 8, 1000], [30, 10**6]])
    for (measure, pooling, correction), (k, sizes) in product(analyses, shapes):
        tables = random_tables(3, 100, k, sizes)
        found = fit(name, tables, measure, convention, correction, pooling=pooling)
        valid = ~found.failed
        assert (found.status != Status.NOT_CONVERGED).all()
        assert (found.note[found.failed] != "").all()
        assert np.isnan(found["rho"][found.failed]).all()
        assert np.isfinite(found.estimate[valid] + found.se[valid]).all()
        assert (found.se[valid] > 0).all()
        assert (abs(found["rho"][valid]) <= 1).all()
        assert not (found["rho_low"] > found["rho_high"]).any()
        assert not (valid.any() and (k == 1 or sizes == [1]))
