"""What must hold for the quadrature methods on any data."""

import numpy as np
import pytest
from scipy.special import expit

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Status
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import estimate
from sparsemeta.estimators.registry import lookup

pytestmark = pytest.mark.parametrize("method", ["PMRM-AGQ", "CLMRM-AGQ", "HGN"])
FIELDS = ("estimate", "se", "ci_low", "ci_high", "tau2", "tau2_low", "tau2_high")


def fitted(name, tables, **options):
    method = lookup(name)
    return estimate(method, Batch(tables, Options(measure=method.measures[0], **options)))


def values(fit):
    return np.column_stack([fit[name] for name in FIELDS])


def awkward(replicates, k, largest_arm):
    """Unequal arms of all sizes, with risks from almost 0 to almost 1."""
    random = np.random.default_rng([k, largest_arm])
    n1 = np.ceil(largest_arm ** random.uniform(size=(replicates, k))).astype(int)
    n2 = np.ceil(n1 * random.uniform(0.3, 1, n1.shape)).astype(int)
    baseline, effect = (
        mean + random.choice([0, 0.3, 1.5], (replicates, 1)) * random.normal(size=n1.shape)
        for mean in (random.uniform(-6, 1, (replicates, 1)), random.normal(size=(replicates, 1)))
    )
    a, c = random.binomial(n1, expit(baseline + effect)), random.binomial(n2, expit(baseline))
    return Tables.of(a, n1, c, n2)


@pytest.mark.parametrize(
    ("replicates", "k", "largest_arm"),
    [(60, 2, 30), (60, 2, 2000), (60, 5, 200), (8, 100, 100), (6, 3, 2_000_000)],
)
@pytest.mark.slow
def test_a_fit_is_coherent_or_fails_with_a_reason(method, replicates, k, largest_arm):
    fit = fitted(method, awkward(replicates, k, largest_arm))
    assert not (fit.status == Status.NOT_CONVERGED).any()
    assert np.isnan(values(fit)[fit.failed]).all()
    assert (fit.note[fit.failed] != "").all()
    assert not fit.failed.all()
    theta, se, low, high, tau2, tau2_low, tau2_high = values(fit)[~fit.failed].T
    assert np.isfinite([theta, se, tau2, tau2_low]).all()
    assert ((low < theta) & (theta < high) & (se > 0)).all()
    assert ((tau2_low >= 0) & (tau2_low <= tau2) & (tau2 < tau2_high)).all()
    assert (fit.note[np.isinf(values(fit)).any(axis=1)] != "").all()


def test_the_order_of_trials_changes_nothing(method):
    tables = awkward(20, 11, 300)
    order = np.random.default_rng(1).permutation(11)
    shuffled = fitted(method, tables.map(lambda column: column[:, order]))
    np.testing.assert_allclose(values(shuffled), values(fitted(method, tables)), 1e-5, 1e-6)


@pytest.mark.slow
def test_a_batch_equals_its_members(method):
    tables = awkward(12, 4, 300)
    members = [fitted(method, tables.map(lambda column, r=r: column[r])) for r in range(12)]
    together = fitted(method, tables)
    np.testing.assert_allclose(np.vstack([*map(values, members)]), values(together), 1e-7, 1e-9)
    assert [member.note[0] for member in members] == list(together.note)


def test_swapping_the_arms_mirrors_the_effect(method):
    tables = awkward(40, 6, 500)
    theta, se, low, high, *heterogeneity = values(fitted(method, tables.swapped())).T
    mirrored = np.column_stack([-theta, se, -high, -low, *heterogeneity])
    np.testing.assert_allclose(mirrored, values(fitted(method, tables)), 1e-3, 1e-3)


def test_identical_trials_count_as_often_as_they_occur(method):
    a, c = np.tile([0, 5, 1], 4), np.tile([3, 1, 1], 4)
    apart = 50 + 1e-9 * np.arange(12)
    merged, separate = (fitted(method, Tables.of(a, n, c, 50)) for n in (50, apart))
    np.testing.assert_allclose(values(merged), values(separate), 1e-4, 1e-5)


def test_a_higher_level_widens_both_intervals(method):
    tables = Tables.of([2, 30, 9, 14], 200, [21, 8, 10, 3], 200)
    narrow, wide = (fitted(method, tables, level=level) for level in (0.8, 0.99))
    assert wide["ci_low"] < narrow["ci_low"] < narrow["ci_high"] < wide["ci_high"]
    assert wide["tau2_low"] < narrow["tau2_low"] < narrow["tau2_high"] < wide["tau2_high"]


def test_an_arm_without_events_has_no_estimate(method):
    fit = fitted(method, Tables.of([1, 3, 0], 40, 0, 40))
    assert fit.status[0] == Status.NOT_ESTIMABLE
    assert fit.note[0]


def test_only_the_poisson_model_bounds_tau2_when_no_trial_has_events_in_both_arms(method):
    fit = fitted(method, Tables.of([2, 0, 0, 1], 40, [0, 3, 1, 0], 40))
    assert ("nothing bounds tau2" in fit.note[0]) == fit.failed[0] == (method != "PMRM-AGQ")
