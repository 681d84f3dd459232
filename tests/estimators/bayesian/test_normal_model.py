"""FB and Turner against a sum over a fine grid of tau."""

import numpy as np
import pytest
from scipy import optimize, stats

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.errors import OptionError
from sparsemeta.core.options import Options
from sparsemeta.estimators.bayesian.turner_priors import turner_prior

MILLIONS = Tables.of([400_000, 150_000, 90_000], 2e6, [390_000, 260_000, 30_000], 2e6)
PAIR = Tables.of([0, 3], [20, 40], [2, 1], [25, 35])


def normal_model(effects, prior):
    y, v = effects.y[0], effects.v[0]
    tau = np.exp(np.linspace(-14, 5, 6000))
    w = 1 / (v + tau[:, None] ** 2)
    mean, variance = w @ y / w.sum(axis=1), 1 / w.sum(axis=1)
    log_p = (np.log(w) - w * (y - mean[:, None]) ** 2).sum(axis=1) / 2 + np.log(variance) / 2
    mass = np.exp(log_p - log_p.max()) * prior.pdf(tau) * tau
    mass /= mass.sum()

    def below(x, extra=0.0):
        return mass @ stats.norm.cdf(x, mean, np.sqrt(variance + extra))

    def quantile(p, extra=0.0):
        return optimize.brentq(lambda x: below(x, extra) - p, -30, 30)

    taus = np.interp([0.5, 0.025, 0.975], mass.cumsum() - mass / 2, tau)
    return dict(zip(("tau2", "tau2_low", "tau2_high"), taus**2, strict=True)) | {
        "estimate": mass @ mean,
        "ci_low": quantile(0.025),
        "ci_high": quantile(0.975),
        "pi_low": quantile(0.025, tau**2),
        "pi_high": quantile(0.975, tau**2),
        "p_below": below(0.0),
    }


@pytest.mark.parametrize("data", ["crbsi", "caesarean", "diuretics", MILLIONS, PAIR])
@pytest.mark.parametrize(
    ("method", "choices", "prior"),
    [
        ("FB", {}, stats.halfnorm(scale=0.5)),
        ("Turner", {}, stats.lognorm(1.74 / 2, scale=np.exp(-2.56 / 2))),
        (
            "Turner",
            {"outcome_type": "mortality", "comparison_type": "drug-placebo"},
            stats.lognorm(1.34 / 2, scale=np.exp(-3.95 / 2)),
        ),
    ],
)
def test_the_posterior_matches_a_fine_grid(fit, case, data, method, choices, prior):
    tables = case(data) if isinstance(data, str) else data
    ours = fit(method, tables, "standard", measure="OR", **choices)
    for name, value in normal_model(Batch(tables, Options("OR")).effects, prior).items():
        assert ours[name][0] == pytest.approx(value, rel=1e-3, abs=1e-5), name


def test_turners_published_priors():
    assert turner_prior("general", "general") == (-2.56, 1.74)
    assert turner_prior("mortality", "drug-placebo") == (-3.95, 1.34)
    assert turner_prior("adverse-events", "drug-placebo") == (-1.87, 1.52)


@pytest.mark.parametrize(
    ("outcome", "comparison", "message"),
    [
        ("death", "drug-drug", "outcome_type 'death' is not one of general, mortality, obstetric"),
        ("pain", "drug", "comparison_type 'drug' is not one of general, drug-placebo"),
        ("pain", "general", "give comparison_type too: one of drug-placebo"),
        ("general", "drug-drug", "give outcome_type too: one of mortality"),
    ],
)
def test_an_unknown_or_lone_type_lists_the_types(outcome, comparison, message):
    with pytest.raises(OptionError, match=message):
        turner_prior(outcome, comparison)
