"""The model of Günhan, Röver and Friede (2020) against MetaStan and against plain sums."""

import numpy as np
import pytest
from scipy import special, stats

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options
from sparsemeta.estimators.bayesian.full_bayes import full_bayes
from sparsemeta.estimators.bayesian.gunhan import gunhan

SETS = {
    "sparse": Tables.of([1, 6, 0, 2], [400, 900, 130, 110], [1, 7, 0, 0], [420, 950, 150, 40]),
    "no treated event": Tables.of([0, 0], [60, 200], [4, 9], [55, 100]),
    "opposed": Tables.of([0, 30, 2], [80, 120, 50], [25, 1, 1], [80, 60, 50]),
    "arms of one": Tables.of([1, 0, 1], 1, [0, 0, 1], 1),
    "no event": Tables.of([0, 0], [50, 300], [0, 0], [50, 100]),
}


def plain_posterior(tables):
    """Sums over even grids of mu, delta (which theta shares) and tau."""
    mu, delta = np.arange(-55, 55, 0.2), np.arange(-20, 20, 0.05)
    tau = np.arange(0.0125, 4, 0.025)
    blurs = [stats.norm.pdf(delta[1:], 0, t) for t in tau]
    blurs = [blur / blur.sum() for blur in blurs]

    def blurred(values, blur):
        return np.convolve(values, blur, "same")

    joint = np.outer(stats.norm.pdf(tau, 0, 0.5), stats.norm.pdf(delta, 0, 2.82))
    treated, control = mu + delta[:, None] / 2, mu - delta[:, None] / 2
    for a, n1, c, n2 in np.vstack(tables.columns).T:
        log_p = a * treated + n1 * special.log_expit(-treated)
        log_p += c * control + n2 * special.log_expit(-control)
        curve = np.exp(log_p - log_p.max()) @ stats.norm.pdf(mu, 0, 10)
        joint *= [blurred(curve, blur) for blur in blurs]
    joint /= joint.sum()
    theta, new = joint.sum(axis=0), sum(map(blurred, joint, blurs))

    def quantiles(grid, mass, probabilities):
        return np.interp(probabilities, mass.cumsum(), grid + (grid[1] - grid[0]) / 2)

    return {
        ("estimate", "ci_low", "ci_high"): quantiles(delta, theta, [0.5, 0.025, 0.975]),
        ("pi_low", "pi_high"): quantiles(delta, new, [0.025, 0.975]),
        ("tau2", "tau2_high"): quantiles(tau, joint.sum(axis=1), [0.5, 0.975]) ** 2,
        ("se",): [np.sqrt(theta @ delta**2 - (theta @ delta) ** 2)],
        ("p_below",): [np.interp(0, delta + 0.025, theta.cumsum())],
    }


@pytest.mark.parametrize("name", SETS)
@pytest.mark.slow
def test_the_posterior_matches_plain_sums(fit, name):
    ours = fit("Gunhan", SETS[name], "standard", measure="OR")
    for fields, values in plain_posterior(SETS[name]).items():
        tolerance = 1e-3 if fields == ("p_below",) else 0.01 * max(ours.se[0], 1)
        assert [ours[field][0] for field in fields] == pytest.approx(values, abs=tolerance), fields


def test_bcg_matches_metastan():
    """MetaStan's figures come from a Markov chain, with an SD of 100 in the effect's prior."""
    bcg = Tables.of(
        [4, 6, 3, 62, 33, 180, 8, 505, 29, 17, 186, 5, 27],
        [123, 306, 231, 13598, 5069, 1541, 2545, 88391, 7499, 1716, 50634, 2498, 16913],
        [11, 29, 11, 248, 47, 372, 10, 499, 45, 65, 141, 3, 29],
        [139, 303, 220, 12867, 5808, 1451, 629, 88391, 7277, 1665, 27338, 2341, 17854],
    )
    ours = gunhan(Batch(bcg, Options("OR")), theta_sd=100)
    found = [ours.estimate[0], ours["ci_low"][0], ours["ci_high"][0], ours.tau2[0] ** 0.5]
    assert found == pytest.approx([-0.76, -1.16, -0.38, 0.58], abs=0.03)


def test_with_millions_it_is_the_normal_model():
    """Where counts are huge, a flat prior on the effect makes it FB."""
    for control in ([390_000, 260_000, 30_000], [200_000, 75_100, 44_900]):
        batch = Batch(Tables.of([400_000, 150_000, 90_000], 2e7, control, 2e7), Options("OR"))
        ours, normal = gunhan(batch, theta_sd=100), full_bayes(batch, tau_prior_scale=0.5)
        for name in ("ci_low", "ci_high", "pi_low", "pi_high"):
            assert ours[name][0] == pytest.approx(normal[name][0], abs=0.03 * normal.se[0]), name
