"""The zero-inflated Poisson model against a general optimiser on its likelihood as stated."""

import numpy as np
import pytest
from scipy import optimize, special
from statsmodels.tools.numdiff import approx_hess

from sparsemeta.core.counts import Tables

INFLATED = Tables.of([0, 12, 9, 0, 20, 0], 200, [7, 0, 5, 0, 11, 3], [150, 300, 200, 90, 250, 100])
SPREAD = Tables.of(
    [0, 1, 30, 0, 2], [80, 90, 100, 400, 60], [0, 0, 18, 1, 0], [80, 40, 100, 300, 60]
)
TWO_PEAKS = Tables.of([3, 28, 1], [214, 841, 157], [1, 0, 0], [158, 1057, 132])


def plain_height(tables, theta, psi, alpha, sigma):
    pi, z = psi**2 / (1 + psi**2), np.linspace(-8, 8, 321)[:, None]
    arms = 1.0
    for x, size in ((tables.ai, tables.n1i * np.exp(theta)), (tables.ci, tables.n2i)):
        log_mean = np.minimum(np.log(size) + alpha + sigma * z, 50)
        poisson = np.exp(x * log_mean - np.exp(log_mean) - special.gammaln(x + 1))
        arms = arms * (pi * (x == 0) + (1 - pi) * poisson)
    return np.log(np.average(arms, axis=0, weights=np.exp(-(z.ravel() ** 2) / 2))).sum()


@pytest.mark.parametrize(
    "data", ["crbsi", "albumin", "rosiglitazone_mi", INFLATED, SPREAD, TWO_PEAKS]
)
@pytest.mark.slow
def test_the_fit_matches_brute_force(fit, case, data):
    tables = case(data) if isinstance(data, str) else data

    def loss(point):
        return -plain_height(tables, *point)

    level = np.log(tables.ci.sum() / tables.n2i.sum())
    starts = ([0, 0.2, level, 1], [0, 0.8, level, 0.4], [3, 0, level, 0.4])
    searches = [optimize.minimize(loss, start) for start in starts]
    best = min(searches, key=lambda search: search.fun).x
    se = np.sqrt(np.linalg.inv(approx_hess(best, loss, 1e-3))[0, 0])
    ours = fit("ZIP", tables, "standard")
    found = [ours[name][0] for name in ("estimate", "se", "zero_share")]
    assert found == pytest.approx([best[0], se, best[1] ** 2 / (1 + best[1] ** 2)], abs=1e-3)
