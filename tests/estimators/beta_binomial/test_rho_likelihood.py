"""BB-ML against bbmle and against a general optimiser."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles.beta_binomial_likelihood import profile
from scipy.special import expit

from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Status
from sparsemeta.simulation.distributions import beta_binomial


def test_matches_bbmle(fit, case, from_r):
    for row in from_r("beta_binomial_bbmle").itertuples():
        standard = fit("BB-ML", case(row.case), row.measure)
        thesis = fit("BB-ML", case(row.case), row.measure, "thesis")
        found = np.r_[standard.estimate, standard["rho"], standard.se, thesis.se]
        assert_allclose(
            found, [row.estimate, row.rho, row.se, row.se_without_covariance], atol=2e-6
        )


@pytest.mark.parametrize("rho", [0, 0.01, 0.3])
def test_no_rho_has_a_higher_likelihood(fit, rho):
    rng = np.random.default_rng(4)
    n = rng.choice([2, 10, 40, 2000], (2, 25, 3))
    x = beta_binomial(rng, n, np.full(n.shape, 0.15), rho)
    found = fit("BB-ML", Tables.of(x[0], n[0], x[1], n[1]))
    assert (~found.failed).sum() > 15
    for row in np.flatnonzero(~found.failed):
        grid = np.r_[np.clip(found["rho"][row], 1e-8, 1 - 1e-8), expit(np.linspace(-12, 4, 60))]
        heights = profile(x[:, row], n[:, row], grid)
        assert heights[0] >= heights.max() - 1e-4


def test_without_overdispersion_it_is_the_crude_ratio(fit):
    found = fit("BB-ML", Tables.of([10, 10], 100, [20, 20], 100))
    assert (found.status[0], found["rho"][0]) == (Status.BOUNDARY, 0)
    assert_allclose([found.estimate[0], found.se[0] ** 2], [np.log(0.5), 0.9 / 20 + 0.8 / 40])


def test_all_or_nothing_arms_count_as_one_patient_each(fit):
    found = fit("BB-ML", Tables.of([5, 0, 7], [5, 9, 7], [0, 0, 4], [6, 3, 4]))
    assert (found.status[0], found["rho"][0]) == (Status.BOUNDARY, 1)
    assert found.estimate[0] == pytest.approx(np.log(2))


def test_an_arm_without_events_has_no_estimate(fit):
    found = fit("BB-ML", Tables.of([0, 0], 50, [3, 1], 50))
    assert found.status[0] == Status.NOT_ESTIMABLE
    assert "no events" in found.note[0]
