"""The vector arithmetic and the merging of trials that the kernels rest on."""

from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sparsemeta.numerics import lanes
from sparsemeta.numerics.compiled import kernel
from sparsemeta.numerics.merging import merge_identical
from sparsemeta.numerics.vector_math import exp, log


@kernel
def exp_and_log(table):
    for i in range(0, table.shape[1], lanes.WIDTH):
        lanes.store(table, 0, i, exp(lanes.load(table, 0, i)))
        lanes.store(table, 1, i, log(lanes.load(table, 1, i)))


def test_exp_and_log_agree_with_numpy_to_the_last_places():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, 8000) * np.repeat([1e-6, 1, 30, 700], 2000)
    x[:2] = 0, np.nan
    table = np.array([x, np.exp(x)])
    exp_and_log(table)
    assert_allclose(table, [np.exp(x), np.log(np.exp(x))], rtol=1e-15)


def every_operation(table):
    a, b = lanes.load(table, 0, 0), lanes.counting_from(-3)
    mixed = lanes.where_less(a, b, -a / 2, 1 - lanes.at_most(a, 0.5) * lanes.at_least(b, 0))
    scaled = lanes.times_power_of_two(a, lanes.exponent(a * a + lanes.filled(2)))
    lanes.store(table, 1, 0, mixed + scaled + lanes.sqrt(a * a + 1))
    return lanes.total(a), lanes.largest(a), lanes.lane(a, 5)


def test_compiled_lanes_do_what_their_python_bodies_say():
    plain = np.random.default_rng(1).normal(0, 3, (2, lanes.WIDTH))
    compiled = plain.copy()
    assert_allclose(kernel(every_operation)(compiled), every_operation(plain), rtol=1e-14)
    assert_allclose(compiled, plain, rtol=1e-14)


def test_uncompiled_lanes_refuse_a_change_that_would_reach_their_other_names():
    first = second = lanes.filled(0.0)
    with pytest.raises(ValueError, match="read-only"):
        first += 1
    assert not second.any()


@pytest.mark.slow
def test_merging_counts_each_distinct_column():
    rng = np.random.default_rng(2)
    for count, levels in (1, 3), (8, 1), (37, 3), (100, 1000):
        table = np.zeros((3, 104))
        table[:2, :count] = rng.integers(levels, size=(2, count))
        expected = Counter(map(tuple, table[:2, :count].T))
        distinct = merge_identical(table, 2, count)
        assert {(a, b): copies for a, b, copies in table[:, :distinct].T} == expected
        assert_array_equal(table[2, distinct : -(-distinct // 8) * 8], 0)
