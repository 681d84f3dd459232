"""E(Q), against enumeration and simulation of the Q that BB-cMP equates with it."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import mean_q as mean_q_plain
from scipy.special import expit, logit
from scipy.stats import binom

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import CONVENTIONS, CORRECTIONS, Options
from sparsemeta.estimators.beta_binomial.mean_q import mean_q

# `empirical` looks at the other trials, so its mean is an approximation.
ONE_TABLE_AT_A_TIME = [
    *(
        Options("OR", convention, correction)
        for convention, correction in product(CONVENTIONS, CORRECTIONS)
        if correction != "empirical"
    ),
    Options("OR", drop_double_zero=True),
]


def enumerated(trials, options):
    """The mean of Q over every data set in which the correction keeps all the trials."""
    n1, p1, n2, p2 = np.array(trials).T
    counts = np.indices([int(n) + 1 for n in (*n1, *n2)]).reshape(2, len(trials), -1)
    a, c = counts.swapaxes(1, 2)
    batch = Batch(Tables.of(a, n1, c, n2), options)
    mass = (binom.pmf(a, n1, p1) * binom.pmf(c, n2, p2)).prod(axis=1)
    whole = batch.kept_effects.all(axis=1)
    with np.errstate(all="ignore"):
        return np.average(batch.effects.cochran_q[whole], weights=mass[whole])


def check_against_enumeration(trials, options):
    columns, exact = np.array(trials, dtype=float).T, enumerated(trials, options)
    assert mean_q_plain.mean_q(*columns, options) == pytest.approx(exact, rel=1e-6)
    assert mean_q(*columns[:, None].copy(), options)[0] == pytest.approx(exact, rel=5e-4)


@pytest.mark.parametrize("options", ONE_TABLE_AT_A_TIME)
@pytest.mark.slow
def test_it_is_the_mean_of_q_under_every_correction(options):
    check_against_enumeration([(4, 0.3, 6, 0.3), (5, 0.1, 3, 0.1)], options)
    check_against_enumeration([(2, 0.5, 3, 0.2), (9, 0.8, 2, 0.5), (3, 0.2, 4, 1 / 17)], options)


@pytest.mark.parametrize("correction", ["always", "half"])
@pytest.mark.parametrize(
    "trials",
    [
        [(1, 0.5, 1, 0.2), (9, 0.8, 2, 0.5), (3, 0.2, 4, 1 / 17)],
        [(60, 0.4, 45, 0.4), (10, 0.02, 10, 0.02)],
    ],
)
def test_single_patients_and_a_dominant_trial(trials, correction):
    check_against_enumeration(trials, Options("OR", correction=correction))


def test_the_kernel_equals_the_plain_version():
    rng = np.random.default_rng(0)
    for options in ONE_TABLE_AT_A_TIME:
        k, largest = rng.choice([2, 5, 20]), rng.choice([12, 30, 70])
        n1, n2 = rng.integers(2, largest, (2, k)).astype(float)
        p2 = expit(rng.normal(rng.choice([-3, -2, 0, 2]), 0.5, k))
        columns = np.array([n1, expit(logit(p2) + rng.choice([0, 1, 3])), n2, p2])
        found = mean_q(*columns[:, None].copy(), options)[0]
        assert found == pytest.approx(mean_q_plain.mean_q(*columns, options), rel=5e-4)


@pytest.mark.parametrize("correction", ["half", "always", "empirical", "reciprocal"])
def test_it_agrees_with_simulated_trials_of_twenty(correction):
    """Under `half` the mean is 6.6, and that for 0.5 in every cell is 6.1."""
    n, p = np.full((1, 10), 20.0), np.full((1, 10), 0.1)
    a, c = np.random.default_rng(1).binomial(20, 0.1, (2, 40_000, 10))
    options = Options("OR", correction=correction)
    q = Batch(Tables.of(a, 20, c, 20), options).effects.cochran_q
    assert mean_q(n, p, n, p, options)[0] == pytest.approx(q.mean(), abs=4 * q.std() / 200)


def test_it_tends_to_k_minus_one():
    n, p = np.full((1, 6), 1e7), np.full((1, 6), 0.3)
    assert mean_q(n, p, n, p, Options("OR"))[0] == pytest.approx(5, rel=1e-4)


@pytest.mark.parametrize(
    ("correction", "expected"),
    [("constant", [0.018274, 0.003251, 0.094433]), ("half", [0.017491, 0.002872, 0.094479])],
)
def test_only_the_papers_own_treatment_of_zeros_gives_table_1(fit, case, correction, expected):
    """The values are from a separate sum over every outcome, with 40 Gauss-Laguerre nodes."""
    found = fit("BB-cMP", case("diuretics"), "OR", "thesis", correction)
    assert_allclose([found[x][0] for x in ("rho", "rho_low", "rho_high")], expected, atol=1e-5)
    assert ("Table I" in found.note[0]) == (correction == "constant")
