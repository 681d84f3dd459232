import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import expit, logsumexp, ndtr
from scipy.stats import binom, nchypergeom_fisher

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options
from sparsemeta.estimators.bayesian.rib.drift import Drift
from sparsemeta.estimators.bayesian.rib.estimator import rib
from sparsemeta.estimators.bayesian.rib.likelihood import Trials
from sparsemeta.estimators.bayesian.rib.priors import PRIOR
from sparsemeta.numerics.compiled import uncompiled

DATA = {
    "two large trials": ([30, 32], [5000, 5000], [15, 16], [5000, 5000]),
    "no treated event": ([0, 0, 0], [50, 80, 200], [3, 1, 0], [50, 40, 200]),
    "one event": ([1, 0], [10, 10], [0, 0], [10, 10]),
    "one trial": ([1], [60], [4], [60]),
    "in conflict": ([40, 5, 20, 0], [100, 100, 100, 30], [10, 30, 21, 6], [100, 100, 100, 30]),
    "all had the event": ([10, 19, 5], [10, 20, 5], [7, 20, 0], [10, 20, 5]),
    "single events": ([1] * 14 + [0] * 26, [200] * 40, [0] * 14 + [1] * 3 + [0] * 23, [200] * 40),
}


def fitted(tables, measure):
    with np.errstate(all="ignore"):
        return rib(Batch(tables, Options(measure)))


def quantiles(points, mass):
    edges = np.append(points[0], points + (points[1] - points[0])) - (points[1] - points[0]) / 2
    return np.interp([0.025, 0.5, 0.975], np.append(0, np.cumsum(mass)), edges)


def brute_force(tables, measure):
    """Sums on even grids, with no adaptation, interpolation by cubics or Gaussian rule."""
    trials = Trials.of(tables, measure)
    effect, tau = np.arange(-24, 24, 0.03), np.arange(0.025, 6, 0.05)
    theta = effect[np.abs(effect) < 11]
    shaped = trials[0, trials.informative[0], None]
    curves = shaped.log_likelihood(effect)
    curves = np.exp(curves - curves.max(axis=1, keepdims=True))
    shifts = Drift.of(trials).at(np.array([0]), tau[None], np.array(PRIOR.places))[0]
    mass = np.zeros((len(tau), len(theta)))
    for row, spread in enumerate(tau):
        bell = np.exp(-0.5 * (np.arange(-799, 800) * 0.03 / spread) ** 2)
        averaged = [np.convolve(curve, bell / bell.sum(), "same") for curve in curves]
        total = np.log(np.array(averaged) + 1e-300).sum(axis=0)
        for shift, share in zip(shifts[row], PRIOR.place_shares, strict=True):
            mass[row] += share * np.exp(np.interp(theta + shift, effect, total))
    way = np.clip(np.log(len(curves) / 2) / np.log(5 / 2), 0, 1)
    mass *= sum(
        share / (sd * scale) * np.exp(-0.5 * ((theta / sd) ** 2 + (tau[:, None] / scale) ** 2))
        for share, sd, scale in (1 - way) * np.array(PRIOR.kinds) + way * np.array(PRIOR.loosened)
    )
    return theta, tau, mass / mass.sum()


@pytest.mark.parametrize("measure", ["RR", "OR"])
@pytest.mark.parametrize("name", [*DATA, "crbsi", "rosiglitazone_mi"])
def test_the_posterior_agrees_with_brute_force(case, name, measure):
    tables = Tables.of(*DATA[name]) if name in DATA else case(name)
    fit, (theta, tau, mass) = fitted(tables, measure), brute_force(tables, measure)
    found = [fit[field][0] for field in ("ci_low", "estimate", "ci_high")]
    assert found == pytest.approx(quantiles(theta, mass.sum(axis=0)), abs=0.02 * fit.se[0])
    found = [fit[field][0] ** 0.5 for field in ("tau2_low", "tau2", "tau2_high")]
    assert found == pytest.approx(quantiles(tau, mass.sum(axis=1)), abs=0.02 * found[2])
    below = np.cumsum(mass.sum(axis=0)) - mass.sum(axis=0) / 2
    assert fit["p_below"][0] == pytest.approx(np.interp(0, theta, below), abs=0.005)
    for field, share in (("pi_low", 0.025), ("pi_high", 0.975)):
        reached = (mass * ndtr((fit[field][0] - theta) / tau[:, None])).sum()
        assert reached == pytest.approx(share, abs=0.001)


TABLES = [(1, 60, 4, 60), (0, 20, 3, 40), (12, 30, 20, 25), (300, 5000, 150, 4000)]
EFFECTS = np.linspace(-2, 2, 9)


@pytest.mark.parametrize("table", TABLES)
def test_a_risk_ratios_likelihood_is_the_binomial_profile(table):
    a, n1, c, n2 = table

    def profile(ratio):
        def cost(risk):
            return -binom.logpmf(a, n1, risk * ratio) - binom.logpmf(c, n2, risk)

        bounds = (0, min(1, 1 / ratio))
        return -minimize_scalar(cost, bounds=bounds, options={"xatol": 1e-12}).fun

    ours = Trials.of(Tables.of(*([x] for x in table)), "RR")[0].log_likelihood(EFFECTS)
    assert np.ptp(ours - [profile(ratio) for ratio in np.exp(EFFECTS)]) < 1e-6


@pytest.mark.parametrize("table", TABLES)
def test_an_odds_ratios_likelihood_is_nearly_the_hypergeometric(table):
    a, n1, c, n2 = table
    support = np.arange(max(0, a + c - n2), min(n1, a + c) + 1)
    central = nchypergeom_fisher.logpmf(support, n1 + n2, n1, a + c, 1.0)
    exact = a * EFFECTS - logsumexp(central + np.outer(EFFECTS, support), axis=1)
    ours = Trials.of(Tables.of(*([x] for x in table)), "OR")[0].log_likelihood(EFFECTS)
    assert np.ptp(ours - exact) < 0.05


@pytest.mark.parametrize(("place", "theta"), [(0.5, 1.0), (0.5, -1.0), (-0.5, 0.0), (0.0, 1.0)])
def test_the_drift_is_the_shift_of_the_weighted_mean_effect(place, theta):
    rng, tau, size = np.random.default_rng(3), 0.5, np.full((1, 100_000), 200)
    deviation = rng.normal(0, tau, size.shape)
    treated = rng.binomial(size, expit(-5.5 + theta + (place + 0.5) * deviation))
    control = rng.binomial(size, expit(-5.5 + (place - 0.5) * deviation))
    drift = Drift.of(Trials.of(Tables.of(treated, size, control, size), "RR"))
    weights = drift.information / (1 + tau**2 * drift.information)
    expected = drift.at(np.array([0]), np.array([[tau]]), np.array([place])).item()
    assert expected == pytest.approx(np.average(deviation, weights=weights), abs=0.012)


@pytest.mark.parametrize("measure", ["RR", "OR"])
def test_the_kernel_agrees_with_its_plain_version(random_tables, measure):
    tables = random_tables(4, 30, 5)
    fits = [fitted(tables, measure), uncompiled()(fitted)(tables, measure)]
    for field, values in fits[0].values.items():
        assert values == pytest.approx(fits[1][field], abs=1e-6), field


@pytest.mark.parametrize("measure", ["RR", "OR"])
@pytest.mark.parametrize("k", [1, 2, 3, 15])
def test_any_data_give_an_estimate_that_changes_sign_with_the_arms(measure, k):
    rng = np.random.default_rng(k)
    n1, n2 = rng.choice([1, 2, 10, 300, 2_000_000], (2, 150, k))
    events = (rng.binomial(n, rng.choice([0, 0.01, 0.3, 1], n.shape)) for n in (n1, n2))
    tables = Tables.of(next(events), n1, next(events), n2)
    fit, swapped = fitted(tables, measure), fitted(tables.swapped(), measure)
    assert not fit.failed.any()
    assert (fit["ci_low"] < fit.estimate).all()
    assert (fit.estimate < fit["ci_high"]).all()
    assert swapped["ci_high"] == pytest.approx(-fit["ci_low"], abs=1e-3)


def test_trials_without_events_do_not_loosen_the_prior():
    ai, n1i, ci, n2i = DATA["one trial"]
    padded = Tables.of(ai + [0] * 6, n1i + [1] * 6, ci + [0] * 6, n2i + [1] * 6)
    alone = fitted(Tables.of(ai, n1i, ci, n2i), "RR")
    assert fitted(padded, "RR").se == pytest.approx(alone.se, rel=0.01)


def test_a_fit_does_not_depend_on_the_others_in_its_batch():
    ai = np.array([[1, 0, 0, 0, 0, 0], [1, 2, 1, 0, 0, 0], [1, 2, 1, 3, 1, 1]])
    n = np.full(ai.shape, 100)
    alone = [fitted(Tables.of(row, n[0], 2 * row, n[0]), "OR").se[0] for row in ai]
    assert fitted(Tables.of(ai, n, 2 * ai, n), "OR").se == pytest.approx(alone)


def test_with_no_events_the_result_is_the_prior():
    fit = fitted(Tables.of([0, 0], [50, 60], [0, 0], [50, 60]), "RR")
    below = sum(share * ndtr(fit["ci_low"][0] / sd) for share, sd, _ in PRIOR.kinds)
    assert below == pytest.approx(0.025, abs=5e-4)
    assert "the prior" in fit.note[0]
