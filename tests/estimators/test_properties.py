"""What must hold for every estimator of the thesis, on seeded random data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Status
from sparsemeta.estimators.registry import THESIS_METHODS

METHODS = (*THESIS_METHODS, "FE", "DL2", "HO2", "SJ2")
# CO1's variance is p/x, not p(1 - p)/x, and MM's starts are spaced from the lowest risk ratio.
SYMMETRIC = [method for method in METHODS if method not in ("CO1", "MM")]
SEARCHES = ("PMRM", "CLMRM", "MM")

every_convention = pytest.mark.parametrize("convention", ["thesis", "standard"])


def assert_same(first, second, method, sign=1):
    tolerance = 1e-3 if method in SEARCHES else 1e-8
    assert_array_equal(first.failed, second.failed)
    assert first.failed.mean() < 0.5
    for name, factor in {"tau2": 1, "estimate": sign, "se": 1}.items():
        assert_allclose(first[name], factor * second[name], rtol=tolerance, atol=tolerance)


@every_convention
@pytest.mark.parametrize("method", METHODS)
def test_the_order_of_studies_does_not_matter(fit, random_tables, method, convention):
    tables = random_tables(1, 60, 11)
    order = np.random.default_rng(1).permutation(tables.k)
    shuffled = tables.map(lambda column: column[:, order])
    assert_same(fit(method, tables, convention), fit(method, shuffled, convention), method)


@every_convention
@pytest.mark.parametrize("method", SYMMETRIC)
def test_swapping_the_arms_negates_the_estimate(fit, random_tables, method, convention):
    tables = random_tables(2, 60, 7)
    swapped = fit(method, tables.swapped(), convention)
    assert_same(fit(method, tables, convention), swapped, method, sign=-1)


@every_convention
@pytest.mark.parametrize("method", METHODS)
def test_a_batch_equals_its_members_fitted_alone(fit, random_tables, method, convention):
    tables = random_tables(3, 35, 9)
    together = fit(method, tables, convention)
    assert together.failed.mean() < 0.5
    for row in range(0, tables.replicates, 2):
        alone = fit(method, tables.map(lambda column, row=row: column[row]), convention)
        assert (alone.status[0], alone.note[0]) == (together.status[row], together.note[row])
        for name in ("tau2", "estimate", "se"):
            assert_allclose(alone[name][0], together[name][row], rtol=1e-12, atol=1e-14)


@every_convention
@pytest.mark.parametrize("method", METHODS)
def test_a_result_is_finite_or_says_why_not(fit, random_tables, method, convention):
    for k in (2, 3, 17):
        result = fit(method, random_tables(k, 300, k), convention)
        valid = ~result.failed
        assert np.isfinite(result.estimate[valid]).all()
        assert (np.isfinite(result.se[valid]) & (result.se[valid] > 0)).all()
        assert not (result.tau2[valid] < 0).any()
        assert np.isnan(result.estimate[~valid]).all()
        assert all(result.note[~valid])
        assert valid.mean() > 0.5
        assert (result.status == Status.NOT_CONVERGED).mean() <= 0.01


@pytest.mark.parametrize("method", METHODS)
def test_arms_of_two_million_give_the_plain_answer(fit, method):
    tables = Tables.of([400_000, 200_000, 100_000], 2e6, [200_000, 100_000, 50_000], 2e6)
    result = fit(method, tables, "standard")
    assert result.estimate[0] == pytest.approx(np.log(2), abs=1e-4)
