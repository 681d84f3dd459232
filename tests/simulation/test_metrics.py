"""The metrics against their definitions, and their errors against repeated simulation."""

import subprocess
import sys
from operator import itemgetter

import numpy as np
import pytest
from scipy.stats import norm, sem

from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.core.intervals import limits
from sparsemeta.core.options import INTERVALS, Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.simulation import summaries
from sparsemeta.simulation.answers import intervals_of
from sparsemeta.simulation.metric_table import BY_NAME, METRICS, STANDARD
from sparsemeta.simulation.metrics import differences, score
from sparsemeta.simulation.sampling import draw

CELL = {
    "risk": "very_rare_up",
    "sizes": "small_to_medium",
    "tau2": 0.4,
    "k": 5,
    "baseline_variance": 0.1,
    "event_dist": "binomial",
    "size_dist": "uniform",
}


def test_every_metric_follows_table_d_1():
    sample = draw("sparsemeta.studies.martin2020.generator", CELL, 1, 400, {})
    batch, method = Batch(sample.tables, Options(convention="thesis")), lookup("CO2")
    fit = fit_batch(method, batch)
    scores = {s.metric: s.summary for s in score({method: fit}, batch, sample.truth, ["wald"])}
    valid = ~fit.failed
    half_width = norm.ppf(0.975) * fit.se[valid]
    covered = abs(fit.estimate[valid] - 1.6) <= half_width
    ideal = 3.92 / np.sqrt((1 / (batch.effects.v[valid] + 0.4)).sum(axis=1))
    expected = {
        "failed": 1 - valid.mean(),
        "tau2_zero": np.mean(fit.tau2[valid] == 0),
        "coverage": covered.sum() / 400,
        "coverage_given_fit": covered.mean(),
        "power": np.sum(half_width < 2) / 400,
        "width": np.mean(2 * half_width),
        "error_mean": np.mean(2 * half_width / ideal),
        "error_var": np.var(2 * half_width / ideal, ddof=1),
    }
    for name, field in {"theta": "estimate", "tau2": "tau2", "taup2": "taup2"}.items():
        errors = fit[field][valid] - sample.truth[name]
        expected |= {f"{name}_bias": errors.mean(), f"{name}_mse": np.mean(errors**2)}
        if name != "taup2":
            expected[f"{name}_median_bias"] = np.median(errors)
            expected[f"{name}_median_se"] = np.median(errors**2)

    assert 0 < fit.failed.sum() < 100
    assert {name: summary.value[0] for name, summary in scores.items()} == pytest.approx(expected)
    for name, summary in scores.items():
        assert summary.n[0] == (400 if name in ("failed", "coverage", "power") else valid.sum())


@pytest.mark.parametrize("name", ["mean", "median", "variance", "proportion"])
def test_a_monte_carlo_error_is_the_spread_over_repeated_runs(name):
    values = np.random.default_rng(0).gamma(3, size=(1500, 1000))
    summary = getattr(summaries, name)(values > 5 if name == "proportion" else values)
    assert np.sqrt(np.mean(summary.mcse**2)) == pytest.approx(summary.value.std(), rel=0.07)


@pytest.mark.parametrize("name", ["mean", "median", "variance"])
def test_no_valid_fit_gives_no_value(name):
    summary = getattr(summaries, name)(np.full((1, 5), np.nan))
    assert np.isnan([summary.value[0], summary.mcse[0]]).all()
    assert summary.n[0] == 0


def _fitted(names, replicates=400, seed=1):
    sample = draw("sparsemeta.studies.martin2020.generator", CELL, seed, replicates, {})
    batch = Batch(sample.tables, Options())
    return {lookup(name): fit_batch(lookup(name), batch) for name in names}, batch, sample.truth


def test_the_table_is_read_without_numpy():
    code = "import sys, sparsemeta.simulation.metric_table; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_each_metric_has_its_own_name_and_each_column_one_metric():
    assert len(BY_NAME) == len(METRICS)
    columns = [pair for metric in METRICS for pair in metric.columns.items()]
    assert len(set(columns)) == len(columns)


def test_further_metrics_come_only_when_asked_for():
    fits, batch, truth = _fitted(["DL"], 20)
    usual = {found.metric for found in score(fits, batch, truth, ["wald"])}
    asked = {found.metric for found in score(fits, batch, truth, ["wald"], STANDARD)}
    assert asked - usual == {
        "rejection",
        "empirical_se",
        "model_se",
        "bias_eliminated_coverage",
        "interval_score",
    }


def test_the_intervals_of_many_fits_are_those_of_each():
    fits, _, _ = _fitted(["DL", "CO2", "MH", "FB", "Peto"], 40)
    each = list(fits.values())
    failed = np.array([fit.failed for fit in each])
    found = intervals_of(each, failed, INTERVALS, 0.9)
    for interval, (_, low, high) in zip(INTERVALS, found, strict=True):
        expected = np.array([limits(fit, interval, 0.9) for fit in each]).swapaxes(0, 1)
        np.testing.assert_array_equal([low, high], np.where(failed, np.nan, expected))


def test_a_paired_difference_is_over_the_replicates_that_both_fitted():
    fits, batch, truth = _fitted(["CO2", "DL"])
    own, base = fits.values()
    found = differences(fits, (lookup("DL"), base), batch, truth, ["wald"])
    assert all(each.methods == ["CO2"] for each in found)
    summary = next(each.summary for each in found if each.metric == "theta_bias_difference")
    gaps = (own.estimate - base.estimate)[~own.failed & ~base.failed]
    assert len(gaps) < 400
    assert np.ravel(summary) == pytest.approx([gaps.mean(), sem(gaps), len(gaps)])


@pytest.mark.slow
def test_the_error_of_a_paired_difference_is_its_spread_over_repeated_runs():
    fits, batch, truth = _fitted(["DL", "SJ"], 60_000)
    runs = []
    for rows in np.arange(60_000).reshape(150, -1):
        part = {
            method: Fit({n: x[rows] for n, x in fit.values.items()}, fit.status[rows], fit.note)
            for method, fit in fits.items()
        }
        some = Batch(batch.tables.map(itemgetter(rows)), batch.options)
        found = differences(part, next(iter(part.items())), some, truth, ["wald"], STANDARD)
        runs.append({each.metric: np.ravel(each.summary) for each in found})
    for name in ("coverage", "theta_mse", "empirical_se", "model_se", "error_var", "rejection"):
        value, mcse, _ = np.transpose([run[f"{name}_difference"] for run in runs])
        assert np.sqrt(np.mean(mcse**2)) == pytest.approx(value.std(ddof=1), rel=0.2), name
