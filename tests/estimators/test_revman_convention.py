import math

import numpy as np
import pandas as pd
import pytest

import sparsemeta
from sparsemeta.core.counts import Tables

SPARSE = [(0, 40, 3, 44), (12, 90, 2, 85), (0, 30, 0, 31), (4, 60, 15, 66), (9, 9, 8, 8)]


def row(counts, method, measure, convention="revman"):
    if isinstance(counts, list):
        counts = pd.DataFrame(counts, columns=["ai", "n1i", "ci", "n2i"])
    result = sparsemeta.fit(
        counts, method=method, measure=measure, convention=convention, interval="wald"
    )
    return result.to_frame().iloc[0]


def test_rosiglitazone_has_revmans_odds_ratio():
    fit = row(sparsemeta.load_case("rosiglitazone_mi"), "MH", "OR")
    found = np.exp([fit.estimate, fit.ci_low, fit.ci_high])
    assert found == pytest.approx([1.278, 0.946, 1.725], abs=5e-4)


@pytest.mark.parametrize("method", ["MH", "MH-DL", "FE", "DL"])
@pytest.mark.parametrize(("measure", "used"), [("RR", [0, 1, 3, 4]), ("OR", [0, 1, 3])])
def test_silent_trials_do_not_move_a_ratio(method, measure, used):
    whole, part = row(SPARSE, method, measure), row([SPARSE[i] for i in used], method, measure)
    assert whole.k == len(used)
    assert (whole.estimate, whole.se) == pytest.approx((part.estimate, part.se))


def test_mh_random_centres_q_on_the_mantel_haenszel_estimate():
    a, b, c, d = np.array([[0.5, 12, 4], [40.5, 78, 56], [3.5, 2, 15], [41.5, 83, 51]])
    size, y, w = a + b + c + d, np.log(a * d / (b * c)), 1 / (1 / a + 1 / b + 1 / c + 1 / d)
    q = w @ (y - math.log(sum(a * d / size) / sum(b * c / size))) ** 2
    tau2 = (q - 2) / (w.sum() - w @ w / w.sum())
    fit = row(SPARSE, "MH-DL", "OR")
    expected = (q, tau2, np.average(y, weights=1 / (1 / w + tau2)))
    assert (fit.q, fit.tau2, fit.estimate) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["MH", "MH-DL", "FE", "DL"])
def test_a_risk_difference_is_corrected_in_its_variance_only(method):
    fit = row([(0, 40, 3, 44)], method, "RD")
    variance = 0.5 * 40.5 / 41**3 + 3.5 * 41.5 / 45**3
    assert (fit.estimate, fit.se**2) == pytest.approx((-3 / 44, variance))


@pytest.mark.parametrize("method", ["MH", "MH-DL"])
def test_trials_without_events_still_bound_a_risk_difference(method):
    fit = row([(0, 100, 0, 100), (0, 60, 0, 55)], method, "RD")
    assert fit.estimate == 0
    assert 0.01 < fit.ci_high < 0.03


def test_a_risk_difference_without_events_has_revmans_interval(fit):
    found = fit("MH", Tables.of(0, [14, 20, 12], 0, [16, 18, 9]), "revman", measure="RD")
    assert (found.estimate[0], 1.959964 * found.se[0]) == pytest.approx((0, 0.0758), abs=5e-5)
