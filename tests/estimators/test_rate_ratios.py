"""Events in person-time, against metafor and lme4 (tests/reference/rate_ratios.R)."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.errors import OptionError
from sparsemeta.core.measures import PERSON_TIME
from sparsemeta.core.options import CONVENTIONS, CORRECTIONS, Options
from sparsemeta.estimators.registry import METHODS
from sparsemeta.estimators.regression.conditional import regress_counts
from sparsemeta.estimators.regression.two_stage import regress_effects

REFERENCE = Path(__file__).parents[1] / "reference"
SETS = {
    name: Tables.of(*(trials[column] for column in PERSON_TIME.columns))
    for name, trials in pd.read_csv(REFERENCE / "rate_ratio_trials.csv").groupby("set")
}
FROM_R = pd.read_csv(REFERENCE / "rate_ratios.csv", index_col=["method", "set"])
TOLERANCES = dict.fromkeys(("FE", "MH", "DL", "HO", "HS", "SJ", "PM", "ML", "REML"), 1e-5)
TOLERANCES |= dict.fromkeys(("PMRM", "CLMRM", "CLMRM-AGQ"), 0.005)
FOR_RATES = [method for method in METHODS if "IRR" in method.measures]


def in_other_units(tables, factor):
    return Tables(tables.ai, tables.n1i * factor, tables.ci, tables.n2i * factor)


def assert_as_r(method, name, tolerance, **ours):
    theirs = FROM_R.loc[method, name].dropna()
    assert "estimate" in theirs
    for field, value in theirs.items():
        assert ours[field] == pytest.approx(value, abs=tolerance), field


@pytest.mark.usefixtures("both_ways")
@pytest.mark.parametrize("name", SETS)
@pytest.mark.parametrize("method", TOLERANCES)
def test_rate_ratios_agree_with_r(fit, method, name):
    found = fit(method, SETS[name], "standard", measure="IRR")
    ours = {field: found[field][0] for field in ("estimate", "se", "tau2")}
    assert_as_r(method, name, TOLERANCES[method], **ours)


@pytest.mark.parametrize("name", SETS)
def test_slopes_agree_with_r(name):
    batch = Batch(SETS[name], Options("IRR"))
    x = np.column_stack([np.ones(batch.tables.k), np.arange(batch.tables.k) + 1])
    used = ~batch.tables.double_zero[0]
    counts = batch.tables.map(lambda column: column[:, used])
    for method, found in (
        ("REML", regress_effects("REML", x, batch.effects.y[0], batch.effects.v[0]).fit),
        ("CLMRM-AGQ", regress_counts(counts, x[used], False, 0.95).fit),
    ):
        ours = {field: found[field][1] for field in ("estimate", "se", "tau2")}
        assert_as_r(f"{method} slope", name, TOLERANCES[method], **ours)


@pytest.mark.parametrize("name", SETS)
def test_with_one_ratio_of_times_the_exact_interval_is_that_of_the_sums(fit, name):
    a, _, c, t2 = SETS[name].columns
    found = fit("Exact", Tables(a, 1.5 * t2, c, t2), "standard", measure="IRR")
    ours = {field: found[field][0] for field in ("estimate", "ci_low", "ci_high")}
    assert_as_r("Exact, times 3:2", name, 1e-5, **ours)


@pytest.mark.parametrize("name", SETS)
def test_the_exact_limits_leave_the_stated_tails(fit, name):
    a, t1, c, t2 = (column[0] for column in SETS[name].columns)
    found = fit("Exact", SETS[name], "standard", measure="IRR")

    def of_the_sum(theta):
        density = np.ones(1)
        for events, odds in zip(a + c, np.exp(theta) * t1 / t2, strict=True):
            counts = np.arange(events + 1)
            density = np.convolve(density, binom.pmf(counts, events, odds / (1 + odds)))
        return density

    observed = int(a.sum())
    assert of_the_sum(found["ci_low"][0])[observed:].sum() == pytest.approx(0.025, abs=1e-7)
    assert of_the_sum(found["ci_high"][0])[: observed + 1].sum() == pytest.approx(0.025, abs=1e-7)


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("method", FOR_RATES, ids=lambda method: method.name)
@pytest.mark.slow
def test_the_unit_of_time_changes_nothing(fit, method, convention):
    for name, tables in SETS.items():
        years = fit(method.name, tables, convention, measure="IRR")
        # One of MM's components takes the trial with no treated events for itself.
        assert years.failed[0] == ((method.name, name) == ("MM", "more_events_than_time"))
        for factor in (365.25, 1e-4):
            other = fit(method.name, in_other_units(tables, factor), convention, measure="IRR")
            assert other.note[0] == years.note[0]
            for field in ("estimate", "se", "tau2", "ci_low", "ci_high"):
                np.testing.assert_allclose(other[field], years[field], atol=1e-6, err_msg=name)


@pytest.mark.parametrize("correction", sorted(set(CORRECTIONS) - {"reciprocal"}))
def test_no_correction_adds_time_or_looks_for_non_events(correction):
    for tables in SETS.values():
        corrected = Batch(tables, Options("IRR", correction=correction)).corrected
        assert (corrected.n1i == tables.n1i).all()
        assert (corrected.n2i == tables.n2i).all()
        if correction != "always":
            full = (tables.ai > 0) & (tables.ci > 0)
            assert (corrected.ai == tables.ai)[full].all()


@pytest.mark.parametrize("method", [method.name for method in FOR_RATES if "RR" in method.measures])
def test_with_equal_times_and_rare_events_a_rate_ratio_is_the_risk_ratio(fit, method):
    tables = Tables.of([4, 0, 11, 2, 25, 0, 7], 1e6, [9, 3, 6, 14, 21, 0, 16], 1e6)
    risks, rates = (fit(method, tables, "standard", measure=name) for name in ("RR", "IRR"))
    assert not rates.failed.any()
    for field in ("estimate", "se", "tau2"):
        assert rates[field][0] == pytest.approx(risks[field][0], abs=1e-4)


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("method", [method.name for method in FOR_RATES])
def test_longer_follow_up_is_not_taken_for_an_effect(fit, method, convention):
    tables = Tables.of([40, 80, 120], [400.4, 800.8, 1201.2], [10, 20, 30], [100.1, 200.2, 300.3])
    found = fit(method, tables, convention, measure="IRR")
    if method == "CLMRM" and convention == "thesis":
        assert "a case that the thesis leaves out" in found.note[0]
    else:
        assert found.estimate[0] == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("method", [m.name for m in METHODS if "IRR" not in m.measures])
def test_any_other_method_is_refused_with_the_reason(fit, method):
    found = fit(method, SETS["zeros"], "standard", measure="IRR")
    assert found.failed[0]
    assert "takes counts of participants, and not person-time" in found.note[0]


@pytest.mark.parametrize(
    ("option", "reason"),
    [
        ({"correction": "reciprocal"}, "unit of time"),
        ({"solvers": "as-run"}, "never took person-time"),
        ({"variances": "berkey"}, "risk ratio only"),
    ],
)
def test_options_that_need_participants_are_refused(option, reason):
    with pytest.raises(OptionError, match=reason):
        Options("IRR", **option)


@pytest.mark.parametrize("method", [method.name for method in FOR_RATES])
def test_any_rates_give_a_finite_result_or_say_why_not(fit, method):
    rng = np.random.default_rng(3)
    for k in (1, 2, 6):
        unit = 10 ** rng.uniform(-4, 7, (30, 1))
        t1, t2 = rng.lognormal(0, 1, (2, 30, k))
        rate = 10 ** rng.uniform(-1, 2.5, (30, 1))
        a, c = rng.poisson(rate * np.array([t1 * rng.lognormal(0, 0.5, t1.shape), t2]))
        found = fit(method, Tables.of(a, t1 * unit, c, t2 * unit), "standard", measure="IRR")
        valid = ~found.failed
        assert np.isfinite(found.estimate[valid]).all()
        assert (np.isfinite(found.se[valid]) & (found.se[valid] > 0)).all()
        assert all(found.note[~valid])
        assert k == 1 or valid.mean() > 0.5
