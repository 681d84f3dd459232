import math

import numpy as np
import pytest
from oracles import rib as oracle
from scipy import stats
from scipy.optimize import minimize_scalar
from scipy.special import expit, logsumexp, ndtr
from scipy.stats import binom, nchypergeom_fisher

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.errors import OptionError
from sparsemeta.core.measures import ODDS_RATIO, RISK_RATIO
from sparsemeta.core.options import Options
from sparsemeta.estimators.bayesian.rib import distributions
from sparsemeta.estimators.bayesian.rib.drift import Drift
from sparsemeta.estimators.bayesian.rib.likelihood import Likelihoods
from sparsemeta.estimators.bayesian.rib.priors import PRIORS, prior_in_words
from sparsemeta.estimators.fitting import estimate
from sparsemeta.estimators.registry import lookup
from sparsemeta.numerics.compiled import uncompiled

DATA = {
    "two large trials": ([30, 32], [5000, 5000], [15, 16], [5000, 5000]),
    "no treated event": ([0, 0, 0], [50, 80, 200], [3, 1, 0], [50, 40, 200]),
    "one event": ([1, 0], [10, 10], [0, 0], [10, 10]),
    "one trial": ([1], [60], [4], [60]),
    "in conflict": ([40, 5, 20, 0], [100, 100, 100, 30], [10, 30, 21, 6], [100, 100, 100, 30]),
    "all had the event": ([10, 19, 5], [10, 20, 5], [7, 20, 0], [10, 20, 5]),
    "single events": ([1] * 14 + [0] * 26, [200] * 40, [0] * 14 + [1] * 3 + [0] * 23, [200] * 40),
    "none against many": ([0, 0], [1000, 1000], [100, 60], [1000, 1000]),
    "a vaccine": ([8, 11], [18198, 14134], [162, 185], [18325, 14073]),
}
RATIOS = ["RR", "OR", "IRR"]
SHARES = [0.025, 0.5, 0.975]


def fitted(tables, measure, **parameters):
    return estimate(lookup("RIB").at(parameters), Batch(tables, Options(measure)))


def surface_of(tables, measure):
    trials = zip(*(column[0].tolist() for column in tables.columns), strict=True)
    return oracle.likelihood(tuple(trials), measure)


def named_prior(name, measure, count):
    """From the papers and the manual, and not from the table that RIB reads."""
    match name, measure == "OR":
        case "cautious", _:
            return oracle.cautious(count)
        case "gunhan2020", _:
            return oracle.independent(stats.norm(0, 2.82), stats.halfnorm(0, 0.5))
        case "bartos2023", True:
            return oracle.independent(stats.t(4, 0, 0.58), stats.invgamma(1.77, 0, 0.55))
        case "bartos2023", False:
            return oracle.independent(stats.t(3, 0, 0.32), stats.invgamma(1.51, 0, 0.23))
        case "tied", True:
            return oracle.tied((0.3, 0.65, 0.05), (0.18, 0.71, 2.6), 0.1, 0.65)
        case "tied", False:
            return oracle.tied((0.575, 0.412, 0.013), (0.19, 0.68, 2.82), 0.0, 0.73)


def values(fit, *fields):
    return np.array([fit[field][0] for field in fields])


@pytest.mark.parametrize("measure", RATIOS)
@pytest.mark.parametrize(
    "name", [*DATA, "crbsi", pytest.param("rosiglitazone_mi", marks=pytest.mark.slow)]
)
@pytest.mark.slow
def test_each_named_prior_agrees_with_brute_force(case, name, measure):
    tables = Tables.of(*DATA[name]) if name in DATA else case(name)
    surface, count = surface_of(tables, measure)
    for prior in PRIORS:
        with uncompiled():
            fit = fitted(tables, measure, prior=prior, threshold=1.25)
        truth = oracle.Posterior(surface, named_prior(prior, measure, count))
        found, taus = values(fit, "ci_low", "estimate", "ci_high"), truth.tau_at(SHARES)
        is_close = np.abs(found - truth.theta_at(SHARES)) < 0.02 * fit.se[0]
        if prior == "tied":  # it can leave a limit in a valley, where little mass moves it far
            is_close |= np.abs(truth.theta_below(found) - SHARES) < 0.0015
        assert is_close.all(), prior
        found = values(fit, "tau2_low", "tau2", "tau2_high") ** 0.5
        assert found == pytest.approx(taus, abs=0.02 * taus[2]), prior
        expected = truth.theta_below(0), 1 - truth.theta_below(math.log(1.25))
        assert values(fit, "p_below", "p_above") == pytest.approx(expected, abs=0.005), prior
        tolerance = 0.001 if prior == "cautious" else 0.0015
        reached = [truth.new_trial_below(limit) for limit in values(fit, "pi_low", "pi_high")]
        assert reached == pytest.approx([0.025, 0.975], abs=tolerance), prior


class HalfT:
    def __init__(self, scale, df):
        self.sf = lambda tau: 2 * stats.t.sf(tau, df, 0, scale)


OWN = {
    ("cauchy(0, 1)", "half-cauchy(0.5)"): (stats.cauchy(), stats.halfcauchy(0, 0.5)),
    ("t(0.2, 0.6, 4)", "half-t(0.5, 3)"): (stats.t(4, 0.2, 0.6), HalfT(0.5, 3)),
    ("normal(0, 10)", "uniform(0.1, 2)"): (stats.norm(0, 10), stats.uniform(0.1, 1.9)),
    ("normal(0, 100)", "half-normal(0.1)"): (stats.norm(0, 100), stats.halfnorm(0, 0.1)),
    ("normal(-1, 1)", "exponential(2)"): (stats.norm(-1, 1), stats.expon(0, 0.5)),
    ("normal(0.5, 0.1)", "log-normal(-1.3, 0.9)"): (
        stats.norm(0.5, 0.1),
        stats.lognorm(0.9, 0, math.exp(-1.3)),
    ),
}


@pytest.mark.parametrize("name", DATA)
@pytest.mark.slow
def test_a_users_own_priors_agree_with_brute_force(name):
    """Under the heaviest tails a limit can be e^-200, so these compare probabilities."""
    tables = Tables.of(*DATA[name])
    surface, _ = surface_of(tables, "OR")
    for (effect, tau), pair in OWN.items():
        with uncompiled():
            fit = fitted(tables, "OR", effect_prior=effect, tau_prior=tau)
        truth = oracle.Posterior(surface, oracle.independent(*pair))
        low, middle, high = truth.theta_below(values(fit, "ci_low", "estimate", "ci_high"))
        assert (low, high) == pytest.approx((0.025, 0.975), abs=0.003), effect
        assert middle == pytest.approx(0.5, abs=0.008), effect  # 0.02 SD of a normal
        assert fit.tau2[0] ** 0.5 == pytest.approx(truth.tau_at(0.5), rel=0.03), effect
        assert truth.new_trial_below(fit["pi_high"][0]) == pytest.approx(0.975, abs=0.005), effect


def test_the_brute_force_covers_every_family():
    tried = {text.partition("(")[0] for pair in OWN for text in pair} | {"inverse-gamma"}
    assert tried == {*distributions.EFFECT_FAMILIES, *distributions.TAU_FAMILIES}


def test_one_own_prior_replaces_only_its_part_of_a_mixture():
    tables = Tables.of(*DATA["in conflict"])
    surface, count = surface_of(tables, "OR")
    whole, effect = oracle.cautious(count), stats.t(3, 0, 0.5)
    of_tau = stats.lognorm(0.5, 0, 1)
    own = oracle.independent(effect, of_tau)
    for parameters, prior in (
        ({"effect_prior": "t(0, 0.5, 3)"}, np.outer(whole.sum(axis=1), own.sum(axis=0))),
        ({"tau_prior": "log-normal(0, 0.5)"}, np.outer(own.sum(axis=1), whole.sum(axis=0))),
    ):
        found = values(fitted(tables, "OR", **parameters), "ci_low", "estimate", "ci_high")
        assert found == pytest.approx(oracle.Posterior(surface, prior).theta_at(SHARES), abs=0.01)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"prior": "flat"}, "not one of cautious, tied"),
        ({"effect_prior": "half-normal(1)"}, r"for the log ratio, write one of normal\(mean, sd\)"),
        ({"effect_prior": "normal(1)"}, r"with a number for each, such as normal\(0, 1\)"),
        ({"effect_prior": "normal(0, nan)"}, "with a number for each"),
        ({"effect_prior": "normal(0, 1"}, "write one of"),
        ({"effect_prior": "normal(0, -1)"}, "its sd must be from"),
        ({"tau_prior": "normal(0, 1)"}, "for tau, write one of half-normal"),
        ({"tau_prior": "uniform(2, 1)"}, "low end must be below"),
        ({"tau_prior": "log-normal(9, 1)"}, "that of log tau"),
        ({"tau_prior": ""}, "write one of"),
        ({"threshold": 0}, "must be above 0"),
    ],
)
def test_an_impossible_prior_is_refused(parameters, message):
    with pytest.raises(OptionError, match=message):
        lookup("RIB").at(parameters)


@pytest.mark.parametrize("text", ["Half-Normal(.5)", " halfnormal (0.5) ", "half_normal(5e-1)"])
def test_a_prior_may_be_spelt_in_several_ways(text):
    assert distributions.tau_distribution(text) == ("half-normal", (0.5,))


def test_the_words_give_the_measures_own_figures_and_their_source():
    assert "Bartoš et al. (2023)" in prior_in_words("OR", "bartos2023")
    assert "scale 0.58 and 4 degrees" in prior_in_words("OR", "bartos2023")
    assert "scale 0.32 and 3 degrees" in prior_in_words("RR", "bartos2023")
    assert "made for risks" in prior_in_words("IRR")
    own = prior_in_words("RR", effect_prior="normal(0, 1)")
    assert "our own for the log ratio" in own
    assert "SD 1.2" not in own


def test_a_rate_ratio_ignores_the_unit_of_time_and_matches_a_rare_risk_ratio():
    ai, n1i, ci, n2i = [3, 0, 12], np.array([4e5, 1e5, 9e5]), [7, 2, 20], np.array([2e5, 1e5, 8e5])
    fields = ("ci_low", "estimate", "ci_high", "tau2")
    of_risks = values(fitted(Tables.of(ai, n1i, ci, n2i), "RR"), *fields)
    of_rates = values(fitted(Tables.of(ai, n1i, ci, n2i), "IRR"), *fields)
    assert of_rates == pytest.approx(of_risks, abs=1e-4)
    rescaled = fitted(Tables.of(ai, n1i / 1e6, ci, n2i / 1e6), "IRR")
    assert values(rescaled, *fields) == pytest.approx(of_rates, abs=1e-9)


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

    ours = Likelihoods.of(Tables.of(*([x] for x in table)), RISK_RATIO)[0].log_likelihood(EFFECTS)
    assert np.ptp(ours - [profile(ratio) for ratio in np.exp(EFFECTS)]) < 1e-6


@pytest.mark.parametrize("table", TABLES)
def test_an_odds_ratios_likelihood_is_nearly_the_hypergeometric(table):
    a, n1, c, n2 = table
    support = np.arange(max(0, a + c - n2), min(n1, a + c) + 1)
    central = nchypergeom_fisher.logpmf(support, n1 + n2, n1, a + c, 1.0)
    exact = a * EFFECTS - logsumexp(central + np.outer(EFFECTS, support), axis=1)
    ours = Likelihoods.of(Tables.of(*([x] for x in table)), ODDS_RATIO)[0].log_likelihood(EFFECTS)
    assert np.ptp(ours - exact) < 0.05


@pytest.mark.parametrize(("place", "theta"), [(0.5, 1.0), (0.5, -1.0), (-0.5, 0.0), (0.0, 1.0)])
def test_the_drift_is_the_shift_of_the_weighted_mean_effect(place, theta):
    rng, tau, size = np.random.default_rng(3), 0.5, np.full((1, 100_000), 200)
    deviation = rng.normal(0, tau, size.shape)
    treated = rng.binomial(size, expit(-5.5 + theta + (place + 0.5) * deviation))
    control = rng.binomial(size, expit(-5.5 + (place - 0.5) * deviation))
    drift = Drift.of(Likelihoods.of(Tables.of(treated, size, control, size), RISK_RATIO))
    weights = drift.information / (1 + tau**2 * drift.information)
    expected = drift.at(np.array([0]), np.array([[tau]]), np.array([place])).item()
    assert expected == pytest.approx(np.average(deviation, weights=weights), abs=0.012)


@pytest.mark.parametrize("measure", RATIOS)
@pytest.mark.parametrize("prior", ["cautious", "bartos2023"])
@pytest.mark.slow
def test_the_kernel_agrees_with_its_plain_version(random_tables, measure, prior):
    tables = random_tables(4, 30, 5)
    fits = [fit(tables, measure, prior=prior) for fit in (fitted, uncompiled()(fitted))]
    for field, found in fits[0].values.items():
        assert found == pytest.approx(fits[1][field], abs=1e-6), field


@pytest.mark.parametrize("measure", RATIOS)
@pytest.mark.parametrize("prior", ["cautious", "tied", "bartos2023"])
@pytest.mark.parametrize("k", [1, 2, 3, 15])
@pytest.mark.slow
def test_any_data_give_an_estimate_that_changes_sign_with_the_arms(measure, prior, k):
    rng = np.random.default_rng(k)
    n1, n2 = rng.choice([1, 2, 10, 300, 2_000_000], (2, 150 if prior == "cautious" else 40, k))
    events = (rng.binomial(n, rng.choice([0, 0.01, 0.3, 1], n.shape)) for n in (n1, n2))
    tables = Tables.of(next(events), n1, next(events), n2)
    fit, swapped = (fitted(each, measure, prior=prior) for each in (tables, tables.swapped()))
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
    kinds = [(0.2, 0.2), (0.78, 1.2), (0.02, 2.82)]
    below = sum(share * ndtr(fit["ci_low"][0] / sd) for share, sd in kinds)
    assert below == pytest.approx(0.025, abs=5e-4)
    assert "the prior" in fit.note[0]
