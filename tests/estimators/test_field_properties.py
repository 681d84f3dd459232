"""What must hold for the methods that the field uses, on seeded random data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Status
from sparsemeta.estimators.registry import lookup

every_method = pytest.mark.parametrize(
    "method", ["UM.FS", "UM.RS", "Firth", "ZIP", "Exact", "Tian", "Gunhan", "Turner"]
)


@pytest.fixture
def fitted(fit, method):
    return lambda tables: fit(method, tables, "standard", measure=lookup(method).measures[0])


@every_method
def test_reordering_trials_and_swapping_arms_only_negates_the_estimate(fitted, random_tables):
    tables = random_tables(1, 15, 5)
    first, second = fitted(tables), fitted(tables.swapped().map(lambda column: column[:, ::-1]))
    assert_array_equal(first.failed, second.failed)
    valid = ~first.failed
    assert valid.mean() > 0.5
    assert (np.abs(first.estimate + second.estimate) <= 0.01 * first.se)[valid].all()
    assert_allclose(first.se, second.se, rtol=0.01)


@every_method
def test_a_batch_equals_its_members_fitted_alone(fitted, random_tables):
    tables = random_tables(2, 12, 3)
    together = fitted(tables)
    assert not together.failed[::3].all()
    for row in range(0, tables.replicates, 3):
        alone = fitted(tables.map(lambda column, row=row: column[row]))
        assert (alone.status[0], alone.note[0]) == (together.status[row], together.note[row])
        assert_allclose(alone.estimate[0], together.estimate[row], atol=1e-9)


@every_method
@pytest.mark.parametrize("k", [1, 2, 6])
def test_a_result_is_finite_or_says_why_not(fitted, random_tables, k):
    tiny = np.random.default_rng(k).integers(0, 2, (2, 15, k))
    for tables in (random_tables(k, 30, k), Tables.of(tiny[0], 1, tiny[1], 1)):
        result = fitted(tables)
        valid = ~result.failed
        if k == 6 and tables.n1i.max() > 1:
            assert valid.mean() > 0.5
        assert np.isfinite(result.estimate[valid]).all()
        assert (np.isfinite(result.se[valid]) & (result.se[valid] > 0)).all()
        assert all(result.note[~valid])
        assert not (result.status == Status.NOT_CONVERGED).any()


@every_method
def test_arms_of_two_million_give_the_plain_answer(fitted, method):
    result = fitted(Tables.of([4000, 4000], 2e6, [2000, 2000], 2e6))
    expected = {"RR": np.log(2), "OR": np.log(2 * 0.999 / 0.998), "RD": 0.001}
    assert result.estimate[0] == pytest.approx(expected[lookup(method).measures[0]], rel=0.01)


@pytest.mark.parametrize("method", ["Exact", "Tian", "Gunhan", "Turner"])
def test_the_interval_leaves_out_zero_when_the_probability_says_so(fitted, random_tables):
    result = fitted(random_tables(4, 40, 3))
    p = np.fmin(result["p"], 2 * np.minimum(result["p_below"], 1 - result["p_below"]))
    excluded = (result["ci_low"] > 0) | (result["ci_high"] < 0)
    assert 5 < excluded.sum() < 35
    assert_array_equal(excluded, p < 0.05)
