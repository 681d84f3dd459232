"""Tian's exact risk difference against enumeration of every table."""

import numpy as np
import pytest
from scipy import stats

from sparsemeta.core.counts import Tables
from sparsemeta.estimators.exact.tian import null_distribution
from sparsemeta.estimators.exact.unconditional import arms_of, p_values

TRIALS = [(0, 30, 0, 30), (3, 25, 0, 40), (1, 1, 0, 1), (12, 20, 9, 45), (10, 10, 2, 14)]


def plain_p_values(a, n1, c, n2, d, own_share):
    """Against a greater and against a lesser difference."""
    treated, control = (
        np.array(stats.binomtest(x, n).proportion_ci(0.9995)) for x, n in ((a, n1), (c, n2))
    )
    wider = np.ptp(control) - np.ptp(treated)
    low, high = treated - d if wider > 0 or (wider == 0 and d < 0) else control
    low, high = max(low, 0, -d), min(high, 1, 1 - d)
    if low > high:
        return np.array([d > 0, d < 0]) + 0.0005
    i, j, risk = np.arange(n1 + 1)[:, None], np.arange(n2 + 1), np.linspace(low, high, 15)
    q1, q2 = (i + 0.5) / (n1 + 1), (j + 0.5) / (n2 + 1)
    t = (i / n1 - j / n2 - d) / np.sqrt(q1 * (1 - q1) / n1 + q2 * (1 - q2) / n2)
    gap = np.round(t - t[a, c], 9)
    counted = np.array([gap > 0, gap < 0]) + own_share * (gap == 0)
    first = stats.binom.pmf(i, n1, np.clip(risk + d, 0, 1))
    second = stats.binom.pmf(j[:, None], n2, risk)
    return np.einsum("sij,ir,jr->sr", counted, first, second).max(axis=1) + 0.0005


@pytest.mark.parametrize("own_share", [1.0, 0.5])
@pytest.mark.parametrize("trial", TRIALS)
def test_a_trials_p_values_match_enumeration(trial, own_share):
    differences = np.array([-1, -0.9, -0.5, -0.2, -0.03, 0, 0.01, 0.12, 0.4, 0.8, 1])
    ours = p_values(arms_of(Tables.of(*trial))[0], differences, own_share)[:, 0].T
    plain = np.array([plain_p_values(*trial, d, own_share) for d in differences])
    assert ours == pytest.approx(plain, abs=1e-6)


@pytest.mark.parametrize("weights", [[1.0], [0.97, 0.03], [0.5, 0.3, 0.2], [0.025] * 40])
def test_the_null_distribution_matches_simulation(weights):
    uniform = np.random.default_rng(1).uniform(size=(100_000, len(weights)))
    sums, null = np.arcsin(uniform / 1.01) @ weights, null_distribution(np.array(weights))
    grid = np.linspace(0, np.arcsin(1 / 1.01), len(null))
    for p in (0.005, 0.025, 0.5):
        assert (sums < np.interp(p, null, grid)).mean() == pytest.approx(p, abs=0.01 * p**0.5)


@pytest.mark.parametrize("mid_p", [False, True])
@pytest.mark.parametrize("name", ["transplant", "crbsi"])
def test_the_limits_match_a_fine_grid(fit, case, name, mid_p):
    tables = case(name)
    ours = fit("Tian", tables, "standard", measure="RD", mid_p=mid_p)
    grid = ours.estimate[0] + ours.se[0] * np.linspace(-6, 6, 1201)
    greater, lesser = p_values(arms_of(tables)[0], grid, 0.5 if mid_p else 1.0)
    weights = 1 / (1 / tables.n1i[0] + 1 / tables.n2i[0])
    uniform = np.random.default_rng(1).uniform(size=(100_000, tables.k))
    critical = np.quantile(np.arcsin(uniform / 1.01) @ weights, 0.025)
    rising = weights @ np.arcsin(np.maximum.accumulate(greater, axis=1) / 1.01)
    falling = (weights @ np.arcsin(np.maximum.accumulate(lesser[:, ::-1], axis=1) / 1.01))[::-1]
    kept = grid[np.minimum(rising, falling) >= critical]
    limits = [ours["ci_low"][0], ours["ci_high"][0]]
    assert limits == pytest.approx([kept[0], kept[-1]], abs=0.05 * ours.se[0])


@pytest.mark.parametrize("difference", [0.0, 0.03])
@pytest.mark.slow
def test_the_interval_covers_when_events_are_rare(fit, difference):
    rng, sizes, risks = np.random.default_rng(2), [20, 45, 90], np.array([0.002, 0.05, 0.01])
    ai, ci = (rng.binomial(sizes, risks + shift, (200, 3)) for shift in (difference, 0))
    ours = fit("Tian", Tables.of(ai, sizes, ci, sizes), "standard", measure="RD")
    assert not ours.failed.any()
    assert ((ours["ci_low"] <= difference) & (difference <= ours["ci_high"])).mean() >= 0.95


@pytest.mark.parametrize("size", [1e8, 1e9])
def test_vast_arms_give_what_smaller_ones_do_for_each_participant(fit, size):
    def limits(n):
        found = fit("Tian", Tables.of([3, 0, 12], n, [7, 2, 15], n), "standard", measure="RD")
        return [n * found[field][0] for field in ("ci_low", "estimate", "ci_high")]

    assert limits(size) == pytest.approx(limits(1e5), abs=0.02)


@pytest.mark.slow
def test_vast_arms_with_common_events_give_the_normal_interval(fit):
    tables = Tables.of([50_020_000], 1e8, [50_000_000], 1e8)
    found, half_width = fit("Tian", tables, "standard", measure="RD"), 1.96 * (0.5 / 1e8) ** 0.5
    limits = found["ci_low"][0], found["ci_high"][0]
    assert limits == pytest.approx((2e-4 - half_width, 2e-4 + half_width), abs=0.01 * half_width)
