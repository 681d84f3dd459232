"""Data sets that other tools get wrong."""

import math

import numpy as np
import pytest

import sparsemeta
from sparsemeta.core.measures import RISK_MEASURES
from sparsemeta.core.options import CORRECTIONS
from sparsemeta.estimators.registry import lookup

GLMMS = ("PMRM", "CLMRM")


def test_two_trials_are_fitted_with_a_caution(trials):
    result = sparsemeta.fit(trials("B"), "DL")
    assert (result.estimate, result.tau2) == pytest.approx((-0.117, 1.705), abs=5e-4)
    assert "only 2 trials" in result["DL"].note
    assert "k = 2" in result.warnings[0]


@pytest.mark.parametrize(
    ("options", "k", "tau2", "fate"),
    [
        ({}, 3, 0.572, "kept"),
        ({"drop_double_zero": True}, 2, 1.705, "dropped"),
        ({"correction": "drop"}, 2, 1.705, "dropped"),
        ({"correction": "none"}, 2, 1.705, "dropped"),
    ],
)
def test_the_fate_of_a_double_zero_trial_is_stated(trials, options, k, tau2, fate):
    result = sparsemeta.fit(trials("0/50 0/50; B"), "DL", **options)
    assert (result["DL"].k, result.tau2) == pytest.approx((k, tau2), abs=5e-4)
    assert f"1 double-zero trial {fate}" in str(result)


@pytest.mark.parametrize("correction", CORRECTIONS)
def test_count_models_ignore_the_correction(trials, correction):
    path, methods = trials("0/50 2/50; B"), [*GLMMS, "MH"]
    usual = sparsemeta.fit(path, methods, interval="all").to_frame()
    other = sparsemeta.fit(path, methods, interval="all", correction=correction).to_frame()
    assert usual["estimate"].notna().all()
    assert other.equals(usual)


def test_one_trials_zero_does_not_correct_another(trials):
    refits = sparsemeta.fit(trials("1/60 4/60; 0/50 2/50"), "FE").leave_one_out()
    assert refits["estimate"].iloc[1] == pytest.approx(-1.386, abs=5e-4)
    figure = sparsemeta.fit(trials("1/60 4/60; 0/50 2/50"), "DL").plot()
    assert "0.25 [0.029, 2.17]" in [text.get_text() for text in figure.texts]


@pytest.mark.parametrize(
    ("first", "cause"), [("1/20 0/0", "an arm of 0"), ("NA/20 1/20", "is missing")]
)
def test_an_empty_arm_or_a_missing_count_is_refused(trials, run, first, cause):
    result = run("fit", trials(f"{first}; B"))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "trials.csv, row 2 (T1)" in result.stderr
    assert cause in result.stderr


def test_no_events_under_treatment(trials):
    result = sparsemeta.fit(trials("0/50 2/50; 0/60 4/60; 0/80 1/80"), [*GLMMS, "MH", "DL", "REML"])
    for name in (*GLMMS, "MH"):
        assert result[name].status == "not_estimable"
        assert "no events" in result[name].note
        assert math.isnan(result[name].estimate)
    assert result["DL"].estimate < 0
    assert result["REML"].estimate < 0
    assert "No treatment arm has an event" in result.warnings[0]


@pytest.mark.parametrize("measure", RISK_MEASURES)
def test_identical_null_trials(trials, measure):
    result = sparsemeta.fit(trials("; ".join(["1/100 1/100"] * 3)), "all", measure=measure)
    for row in result:
        assert row["estimate"] == pytest.approx(0, abs=1e-4), row["method"]
    assert not any("HKSJ" in warning for warning in result.warnings)
    asked = sparsemeta.fit(trials("; ".join(["1/100 1/100"] * 3)), "DL", interval="hksj")
    assert any("HKSJ interval has zero width" in warning for warning in asked.warnings)


def test_a_zero_width_interval_is_flagged_on_its_row(trials):
    result = sparsemeta.fit(trials("1/100 2/100; 1/100 2/100"), "DL", interval="hksj,mkh")
    assert "zero width" in result["DL", "hksj"].note
    assert "zero width" not in result["DL", "mkh"].note


def test_trials_without_events_bound_a_difference(trials):
    result = sparsemeta.fit(trials("0/100 0/100; 0/60 0/55"), "DL,MH", measure="RD")
    pooled, mantel_haenszel = result
    # metafor's rma(measure = "RD", method = "DL")
    assert (pooled["estimate"], pooled["se"]) == pytest.approx((-0.00018360, 0.00854832), abs=1e-7)
    assert "rough bound" in pooled["note"]
    assert mantel_haenszel["status"] == "not_estimable"


@pytest.mark.parametrize("measure", ["RR", "OR"])
def test_no_events_at_all(trials, measure):
    path = trials("0/50 0/50; 0/60 0/30; 0/80 0/200")
    asked = [
        r for r in sparsemeta.fit(path, "all", measure=measure) if lookup(r["method"]).needs_events
    ]
    for row in [*sparsemeta.fit(path, measure=measure), *asked]:
        assert row["status"] == "not_estimable", row["method"]
        assert np.isnan([row["estimate"], row["tau2"], row["q"], row["ci_low"]]).all()


def test_one_trial_gives_its_own_effect(trials):
    assert sparsemeta.fit(trials("1/60 4/60")).estimate == pytest.approx(math.log(1 / 4))
    for row in sparsemeta.fit(trials("1/60 4/60"), "all"):
        if lookup(row["method"]).fits_one_trial:
            assert math.log(1 / 4) < row["estimate"] < 0
            continue
        assert row["estimate"] == pytest.approx(math.log(1 / 4)), row["method"]
        if lookup(row["method"]).heterogeneity:
            assert math.isnan(row["tau2"])
            assert "cannot be estimated from one trial" in row["note"]


def test_reml_converges_where_metafor_does_not(trials):
    path = trials("7/100 5/100; 0/50 0/50; 0/20 0/20; 19/3000 82/3000; 1/20 1/20; 1/50 1/50")
    assert sparsemeta.fit(path, "REML").tau2 == pytest.approx(0.6517, abs=5e-5)


def test_tau2_is_never_negative(trials):
    result = sparsemeta.fit(trials("2/100 4/100; 3/150 6/150; 2/120 5/120"), "DL")
    assert (result.tau2, result.status) == (0, "boundary")


@pytest.mark.parametrize("convention", ["standard", "thesis"])
@pytest.mark.parametrize("measure", RISK_MEASURES)
def test_a_trial_with_only_events(trials, measure, convention):
    result = sparsemeta.fit(trials("20/20 20/20; B"), measure=measure, convention=convention)
    for row in result:
        assert np.isfinite([row["estimate"], row["ci_low"], row["ci_high"]]).all(), row["method"]
        assert "1 trial with only events" in row["note"]
    assert "'T1'" in result.warnings[0]


def test_trials_named_alike_are_both_kept(trials):
    result = sparsemeta.fit(trials("B", ["Ito 2001", "Ito 2001"]), "DL")
    assert result["DL"].k == 2
    assert "same name: 'Ito 2001'" in result.warnings[0]


def test_risks_above_one_are_warned_of(trials):
    path = trials("45/50 40/50; 30/50 5/50; 48/50 20/50; 40/50 44/50; 25/50 6/50")
    assert "risks above 1" in sparsemeta.fit(path, "DL").warnings[0]
    assert not sparsemeta.fit(path, "DL", measure="OR").warnings


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_any_small_data_set_gives_a_number_or_a_reason(seed):
    random = np.random.default_rng(seed)
    sizes = random.choice([1, 2, 10, 300, 2_000_000], (2, random.integers(1, 6)))
    events = random.binomial(sizes, random.choice([0, 0.01, 0.3, 1], sizes.shape))
    data = {"ai": events[0], "n1i": sizes[0], "ci": events[1], "n2i": sizes[1]}
    options = {"measure": RISK_MEASURES[seed % 3], "correction": CORRECTIONS[seed]}
    result = sparsemeta.fit(data, "all", interval="all", **options)
    for row in result:
        if row["status"] in ("ok", "boundary"):
            assert math.isfinite(row["estimate"]), row
            assert row["ci_low"] <= row["ci_high"] or "there is no" in row["note"], row
        else:
            assert row["note"], row
    assert "nan" not in str(result).split()
