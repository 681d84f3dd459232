from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import bivariate_likelihood

import sparsemeta
from sparsemeta.core.fit import Status
from sparsemeta.core.pairs import Pairs
from sparsemeta.estimators.bivariate.fitting import METHODS, fit_pairs
from sparsemeta.studies.chen2016.generator import generate

REFERENCE = Path(__file__).parents[2] / "reference"
FIELDS = ("estimate1", "estimate2", "se1", "se2", "covariance", "tau2_1", "tau2_2", "difference_se")
NAN = np.nan

# Berkey et al. (1998): both effects, their covariance matrix, Omega, and the difference with its
# standard error. REML is from mvmeta 1.0.3, MMoM from xmeta 1.3.2, and Jackson from a separate
# implementation of the 2010 equations.
PERIODONTAL = {
    "REML": [
        *(0.353428, -0.339215, 0.00346316, 0.00282893, 0.00772731),
        *(0.011733, 0.011916, 0.032651, 0.692643, 0.074382),
    ],
    "Jackson": [
        *(0.347843, -0.340484, 0.00311301, 0.00408856, 0.01280282),
        *(0.010206, 0.018075, 0.057298, 0.688327, 0.087970),
    ],
    "MMoM": [
        *(0.359280, -0.346143, 0.00315562, 0.00203573, 0.01281332),
        *(0.010206, NAN, 0.057298, 0.705423, 0.109076),
    ],
}


def simulated(replicates=40, missing=0.3, tau2=0.25, k=10):
    cell = {"k": k, "tau2": tau2, "rho_between": 0.4, "rho_within": 0.6, "missing": missing}
    return generate(cell, np.random.default_rng(7), replicates)


def columns(pairs):
    return pairs.first.y, pairs.first.v, pairs.second.y, pairs.second.v, pairs.cov


@pytest.mark.parametrize("method", METHODS)
def test_periodontal(method):
    (row,) = sparsemeta.bivariate("periodontal", method=method).rows()
    found = [
        row["estimate1"],
        row["estimate2"],
        row["se1"] ** 2,
        row["covariance"],
        row["se2"] ** 2,
    ]
    found += [
        row[n] for n in ("tau2_1", "between_covariance", "tau2_2", "difference", "difference_se")
    ]
    assert_allclose(found, PERIODONTAL[method], rtol=0, atol=2e-6)
    assert row["ci_high"] == pytest.approx(row["difference"] + 1.959964 * row["difference_se"])
    assert row["status"] == "ok"


def test_mmom_matches_xmeta_on_its_prostate_data():
    y1, s1 = [-0.21, -0.17, -0.67, -0.17, -0.46], np.array([0.24, 0.11, 0.18, 0.13, 0.14])
    y2, s2 = [-0.85, -0.62, -0.87, -0.33, -0.56], np.array([0.08, 0.11, 0.21, 0.12, 0.11])
    fit = fit_pairs("MMoM", Pairs.of(y1, s1**2, y2, s2**2))
    found = [fit[name][0] for name in ("estimate1", "estimate2", "covariance", "difference_se")]
    assert_allclose(found, [-0.321624, -0.635847, 0.00293939, 0.116492], atol=1e-6)


@pytest.mark.parametrize(("method", "tolerance"), [("REML", 1e-4), ("MMoM", 1e-10)])
def test_against_metafor_with_and_without_missing_outcomes(method, tolerance):
    expected = pd.read_csv(REFERENCE / "bivariate_metafor.csv").query("method == @method")
    expected = expected.drop(columns=["set", "method"]).dropna(axis=1)
    found = sparsemeta.bivariate(REFERENCE / "bivariate_studies.csv", method=method, by="set")
    assert_allclose(found.to_frame()[expected.columns], expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("huge", "tolerance"), [(1e6, 1e-3), (1e12, 1e-6)])
def test_dropping_an_outcome_equals_giving_it_a_huge_variance(method, huge, tolerance):
    """Section 2 of the supplement. The padded outcomes stay in every sum, at their tiny weight."""
    dropped = simulated()
    y1, v1, y2, v2, cov = columns(dropped)
    padded = Pairs.of(y1, np.minimum(v1, huge), y2, np.minimum(v2, huge), cov)
    assert np.isinf(v1).any()
    assert (padded.first.weights > 0).all()
    one, other = fit_pairs(method, dropped), fit_pairs(method, padded)
    for name in FIELDS:
        assert_allclose(other[name], one[name], atol=tolerance, err_msg=name)


@pytest.mark.parametrize(
    ("effect", "variance", "k1"), [(0, 1e4, 3), (0.5, 1e8, 3), (150, 2e4, 4), (0, 5e3, 4)]
)
def test_a_huge_variance_is_told_from_an_imprecise_study(effect, variance, k1):
    pairs = Pairs.of([1, 2, 4, effect], [0.1, 0.2, 0.3, variance], [1, 4, 2, 3], 0.2)
    assert fit_pairs("MMoM", pairs)["k1"][0] == k1


def test_mmom_with_missing_outcomes_follows_the_supplements_section_1():
    pairs = simulated(replicates=1)
    y1, v1, y2, v2, _ = (column[0] for column in columns(pairs))
    parts = []
    for y, v in ((y1, v1), (y2, v2)):
        seen = np.flatnonzero(np.isfinite(v))
        u = 1 / v[seen]
        q = u @ (y[seen] - np.average(y[seen], weights=u)) ** 2
        w = 1 / (v[seen] + max(0, (q - len(seen) + 1) / (u.sum() - u @ u / u.sum())))
        residuals = y[seen] - np.average(y[seen], weights=w)
        parts.append(dict(zip(seen, w / w.sum() * residuals, strict=True)))
    expected = sum(parts[0][i] * parts[1][i] for i in parts[0].keys() & parts[1].keys())
    assert fit_pairs("MMoM", pairs)["covariance"][0] == pytest.approx(expected)


def test_jacksons_matrix_is_unbiased_where_it_is_seldom_truncated():
    rng, shape = np.random.default_rng(3), (4000, 30)
    omega, within = np.array([[1.0, 0.3], [0.3, 0.8]]), np.array([[0.2, 0.15], [0.15, 0.3]])
    scale = np.linspace(0.5, 2, 30)
    y = rng.multivariate_normal([0, 1], omega, shape)
    y += np.sqrt(scale)[:, None] * rng.multivariate_normal([0, 0], within, shape)
    y[:, :5, 0] = y[:, -5:, 1] = NAN
    pairs = Pairs.of(y[..., 0], 0.2 * scale, y[..., 1], 0.3 * scale, 0.15 * scale)
    fit = fit_pairs("Jackson", pairs)
    means = [fit[name].mean() for name in ("tau2_1", "between_covariance", "tau2_2")]
    assert_allclose(means, [1.0, 0.3, 0.8], atol=0.02)


def test_no_general_optimiser_beats_reml():
    pairs = simulated(replicates=6, tau2=0.05, k=6)
    fit = fit_pairs("REML", pairs)
    for i in range(6):
        data = [column[i] for column in columns(pairs)]
        a, b, c = (fit[name][i] for name in ("tau2_1", "between_covariance", "tau2_2"))
        ours = bivariate_likelihood.deviance(np.array([[a, b], [b, c]]), *data)
        best = bivariate_likelihood.deviance(bivariate_likelihood.best_omega(*data), *data)
        assert ours <= best + 1e-6


@pytest.mark.parametrize("method", METHODS)
def test_exchanging_the_outcomes_and_changing_units(method):
    y1, v1, y2, v2, cov = columns(pairs := simulated())
    fit = fit_pairs(method, pairs)
    other = fit_pairs(method, Pairs.of(1e3 * y2 + 5, 1e6 * v2, 1e3 * y1 + 5, 1e6 * v1, 1e6 * cov))
    assert_allclose(other["difference"] / -1e3, fit["difference"], atol=1e-6)
    assert_allclose(other["difference_se"] / 1e3, fit["difference_se"], atol=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_no_study_with_both_outcomes(method):
    fit = fit_pairs(method, Pairs.of([0, 1, 3, NAN, NAN, NAN], 0.1, [NAN, NAN, NAN, 1, 2, 6], 0.2))
    assert fit.status[0] == Status.NOT_ESTIMABLE
    assert "no study has both outcomes" in fit.note[0]
    assert np.isnan([fit[name][0] for name in ("covariance", "difference_se", "ci_low")]).all()
    assert fit["difference"][0] == pytest.approx(4 / 3 - 3)


@pytest.mark.parametrize("method", ["Jackson", "REML"])
@pytest.mark.parametrize(
    ("cov", "reason"),
    [([0.0, 0.2, 0.0], "not positive semi-definite"), ([0.0, NAN, 0.0], "needs each within-study")],
)
def test_an_impossible_or_absent_covariance_stops_all_but_mmom(method, cov, reason):
    pairs = Pairs.of([0, 1, 3], 0.1, [1, 4, 2], 0.2, cov)
    fit = fit_pairs(method, pairs)
    assert fit.status[0] == Status.NOT_ESTIMABLE
    assert reason in fit.note[0]
    assert np.isnan(fit["difference"][0])
    assert fit_pairs("MMoM", pairs).status[0] == Status.OK


def test_mmoms_own_matrix_can_be_indefinite():
    pairs = generate(
        {"k": 10, "tau2": 0.5, "rho_between": 0.8, "rho_within": 0.9, "missing": 0},
        np.random.default_rng(0),
        200,
    )
    fit = fit_pairs("MMoM", pairs)
    assert fit.failed.any()
    assert all("not positive semi-definite" in note for note in fit.note[fit.failed])
    assert (np.isnan(fit["difference_se"]) == fit.failed).all()
    assert np.isfinite(fit["difference"]).all()


@pytest.mark.parametrize("method", METHODS)
def test_one_bad_replicate_leaves_the_others_alone(method):
    both = fit_pairs(method, Pairs.of([[0, NAN, NAN], [0, 1, 3]], 0.1, [1, 4, 2], 0.2, 0.05))
    alone = fit_pairs(method, Pairs.of([0, 1, 3], 0.1, [1, 4, 2], 0.2, 0.05))
    assert "two studies or more" in both.note[0]
    assert both["difference_se"][1] == alone["difference_se"][0]
