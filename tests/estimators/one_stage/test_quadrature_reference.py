"""The quadrature methods against lme4, metafor and brute force (tests/reference/quadrature.R)."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.core.fit import Status
from sparsemeta.core.options import Options
from sparsemeta.estimators.one_stage import conditional_quadrature, poisson_quadrature
from sparsemeta.estimators.promptly import fit_promptly
from sparsemeta.estimators.registry import lookup
from sparsemeta.readers.cases import CASES, case_path

FOLDER = Path(__file__).parents[2] / "reference"
MADE_UP = pd.read_csv(FOLDER / "quadrature_trials.csv")
SOURCES = ("brute_force", "lme4", "metafor")
REFERENCE = pd.concat(
    pd.read_csv(FOLDER / f"quadrature_{source}.csv").assign(source=source) for source in SOURCES
).groupby(["method", "source", "case"])


def trials(case):
    frame = pd.read_csv(case_path(case)) if case in CASES else MADE_UP[MADE_UP.case == case]
    return Tables.of(*(frame[name] for name in COLUMNS))


def fitted(name, case):
    method = lookup(name)
    return fit_promptly(method, Batch(trials(case), Options(measure=method.measures[0])))


@pytest.mark.usefixtures("both_ways")
@pytest.mark.parametrize(("method", "source", "case"), list(REFERENCE.groups))
def test_fits_match_the_reference(method, source, case):
    rows = REFERENCE.get_group((method, source, case))
    expected = dict(zip(rows.field, rows.value, strict=True))
    if (source, case) == ("metafor", "four"):
        del expected["se"]  # see the next test
    fit = fitted(method, case)
    found = {name: fit[name][0] for name in expected}
    assert found == pytest.approx(expected, rel=2e-4, abs=2e-4)


def test_standard_error_at_zero_tau2_is_the_common_effect_one_and_not_metafors():
    a, n1, c, n2 = (column[0] for column in trials("four").columns)
    fit = fitted("HGN", "four")
    counts = stats.nchypergeom_fisher(n1 + n2, n1, a + c, np.exp(fit.estimate[0]))
    assert fit.status[0] == Status.BOUNDARY
    assert fit.se[0] == pytest.approx(counts.var().sum() ** -0.5, rel=1e-5)
    assert fit.se[0] == pytest.approx(0.41, abs=0.005)


@pytest.mark.parametrize("method", ["CLMRM-AGQ", "HGN"])
def test_huge_counts_give_the_normal_model(method):
    a, n1, c, n2 = (column[0] for column in trials("millions").columns)
    b, d = (n1 - a, n2 - c) if method == "HGN" else (n1, n2)
    y, v = np.log(a * d / (b * c)), 1 / a + 1 / c + (1 / b + 1 / d) * (method == "HGN")

    def deviance(tau2):
        w = 1 / (v + tau2)
        return (w * (y - np.average(y, weights=w)) ** 2 - np.log(w)).sum()

    best = optimize.minimize_scalar(deviance, bounds=(0, 1), options={"xatol": 1e-9})
    limits = [
        optimize.brentq(lambda x: deviance(x) - best.fun - stats.chi2.ppf(0.95, 1), best.x, end)
        for end in (0, 10)
    ]
    w = 1 / (v + best.x)
    fit = fitted(method, "millions")
    found = [fit[name][0] for name in ("estimate", "se", "tau2", "tau2_low", "tau2_high")]
    expected = [np.average(y, weights=w), w.sum() ** -0.5, best.x, *limits]
    assert found == pytest.approx(expected, rel=2e-4)


def log_integral(log_terms, *scores):
    return special.logsumexp(log_terms - sum(z**2 for z in scores) / 2)


def conditional_by_brute_force(table, point, exact, nodes=4001):
    a, n1, c, n2 = table
    z = np.linspace(-8, 8, nodes)
    b = point[0] + point[1] * z
    j = np.arange(a + c + 1)[:, None]
    if exact:
        central = stats.hypergeom.logpmf(j, n1 + n2, n1, a + c)
    else:
        central = stats.binom.logpmf(j, a + c, n1 / (n1 + n2))
    return log_integral(a * b - special.logsumexp(central + j * b, axis=0), z)


def poisson_by_brute_force(table, point):
    a, n1, c, n2 = table
    z, v = np.meshgrid(*[np.linspace(-10, 10, 601)] * 2, sparse=True)
    control = point[2] + point[3] * z + point[4] * v
    treated = control + point[0] + point[1] * z
    return log_integral(
        a * treated + c * control - n1 * np.exp(treated) - n2 * np.exp(control), z, v
    )


LONE_TRIALS = [(0, 50, 3, 60), (4, 90, 0, 30), (1, 10, 1, 10), (1, 400, 12, 300), (9, 10, 6, 10)]


def assert_same_shape(model, brute_force, points):
    """Each likelihood drops its own constants, so compare differences between points."""
    heights = model.evaluate(np.zeros(len(points), dtype=int), points, False)[0]
    assert np.ptp(heights - [brute_force(point) for point in points]) < 3e-5


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("table", LONE_TRIALS)
def test_conditional_likelihood_holds_from_small_tau_to_huge(table, exact):
    taus = (0, 0.02, 0.14, 0.29, 0.5, 0.8, 1.2, 3, 10, 90)
    points = np.array([(theta, tau) for theta in (-2.0, 0.5) for tau in taus])
    model = conditional_quadrature._model(Tables.of(*table), exact)
    assert_same_shape(model, lambda point: conditional_by_brute_force(table, point, exact), points)


@pytest.mark.parametrize("table", [*LONE_TRIALS, (0, 200, 0, 100)])
def test_poisson_likelihood_holds_at_any_correlation(table):
    loadings = [(0, 0, 0), (0.1, 0, 0.3), (0.5, -0.4, 0), (0.8, 0.3, 0.8), (6, -3, 0.2), (2, 2, 4)]
    points = np.array([(0.4, tau, -4.0, lam, kappa) for tau, lam, kappa in loadings])
    with np.errstate(all="ignore"):
        model = poisson_quadrature._model(Tables.of(*table))
        assert_same_shape(model, lambda point: poisson_by_brute_force(table, point), points)


@pytest.mark.parametrize("table", [(1000, 2000, 1000, 9000), (999, 2000, 1000, 9000)])
def test_hypergeometric_likelihood_holds_on_both_sides_of_the_saddlepoint_threshold(table):
    points = np.array([(2.08, 0), (2.0, 0), (2.2, 0.02), (1.9, 0.1), (1.5, 0.3)])
    model = conditional_quadrature._model(Tables.of(*table), exact=True)
    assert_same_shape(model, lambda p: conditional_by_brute_force(table, p, True, 201), points)
