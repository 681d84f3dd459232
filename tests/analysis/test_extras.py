"""p-values, absolute effects, subgroups, moderators and sensitivity, above all on awkward data."""

import math

import numpy as np
import pytest

import sparsemeta
from sparsemeta.analysis.report.units import needed_to_treat
from sparsemeta.estimators.registry import METHODS
from sparsemeta.estimators.regression.two_stage import regress_effects


def data(shorthand, **columns):
    """From `1/60 4/60; 5/80 2/80`: treatment, then control."""
    rows = [list(map(int, row.replace("/", " ").split())) for row in shorthand.split(";")]
    counts = dict(zip(("ai", "n1i", "ci", "n2i"), zip(*rows, strict=True), strict=True))
    return {"study": [f"T{i}" for i in range(1, len(rows) + 1)], **counts, **columns}


def text_of(result, **keywords):
    return " ".join(result.summary(**keywords).split())


SIX = "1/60 4/60; 5/80 2/80; 0/50 3/50; 2/90 9/95; 3/70 3/75; 4/200 12/190"


@pytest.mark.parametrize(
    ("method", "interval"),
    [("REML", "wald"), ("DL", "t"), ("DL", "hksj"), ("DL", "mkh"), ("HGN", "model")],
)
def test_the_interval_at_level_one_less_p_ends_at_no_effect(method, interval):
    choices = {"measure": "OR", "interval": interval}
    p = sparsemeta.fit(data(SIX), method, **choices)[method].p
    assert sparsemeta.fit(data(SIX), method, level=1 - p, **choices).ci_high == pytest.approx(
        0, abs=2e-3
    )


@pytest.mark.parametrize("method", ["RIB", "FB"])
def test_a_posterior_probability_is_never_shown_as_a_p_value(method):
    result = sparsemeta.fit(data(SIX), method, interval="model,wald")
    credible, wald = result
    assert (credible["p_kind"], wald["p_kind"]) == ("posterior", "two-sided")
    level = 2 * credible["p"] - 1
    assert sparsemeta.fit(data(SIX), method, level=level).ci_high == pytest.approx(0, abs=5e-3)
    assert "P(RR < 1) is the posterior probability" in text_of(result)
    assert f"probability of {credible['p']:.1%} that the risk is lower" in result.answer
    assert "p =" not in result.answer


def test_absolute_effects_by_hand():
    # A risk ratio of 1/2, an odds ratio of 4/9, and a difference of -0.1.
    trials = data("10/100 20/100; 20/200 40/200")
    for measure, risk in (("RR", 0.25), ("OR", 4 / 13), ("RD", 0.4)):
        (seen,) = sparsemeta.fit(trials, "MH", measure=measure).rows(table="absolute")
        assert (seen["baseline_risk"], seen["risk"], seen["nnt"]) == pytest.approx((0.2, 0.1, 10))
        given = sparsemeta.fit(trials, "MH", measure=measure, baseline_risk=0.5)
        assert given.to_frame("absolute")["risk"][0] == pytest.approx(risk)
    answer = sparsemeta.fit(trials, "MH", treatment_name="aspirin").answer
    assert "less frequent with aspirin than with control" in answer
    assert "200 in 1000 have the event with control, that is 100 fewer per 1000 (134" in answer


@pytest.mark.parametrize(
    ("differences", "is_good", "words"),
    [
        # The example of Altman (1998): a gain of 10%, from -5% to 25%.
        ((0.1, -0.05, 0.25), True, ("NNTB 10", "NNTB 4 to infinity to NNTH 20")),
        ((0.1, -0.05, 0.25), False, ("NNTH 10", "NNTB 20 to infinity to NNTH 4")),
        ((-0.03, -0.05, -0.01), False, ("NNTB 34", "20 to 100")),
        ((0, -0.1, 0.1), False, ("infinity", "NNTB 10 to infinity to NNTH 10")),
    ],
)
def test_numbers_needed_to_treat(differences, is_good, words):
    assert needed_to_treat(differences, is_good) == words


def test_absolute_effects_that_cannot_be_had():
    assert "give --baseline-risk" in text_of(sparsemeta.fit(data("2/50 0/50; 3/60 0/60"), "DL"))
    assert "cut short" in text_of(sparsemeta.fit(data("9/50 2/50"), "FE", baseline_risk=0.5))
    none = sparsemeta.fit(data("0/100 0/100; 0/60 0/55"), measure="RD")
    assert "(29 fewer to 28 more)" in none.answer
    assert "Warning: No trial has an event. That still bounds" in text_of(none)


def test_subgroups_are_separate_fits_and_leave_the_total_alone():
    trials = data(SIX, region=["north", "south"] * 2 + ["North", "south"])
    whole, north, south = sparsemeta.fit(trials, "SJ", subgroup="Region")
    assert [row["subgroup"] for row in (whole, north, south)] == [None, "north", "south"]
    assert whole["tau2"] == sparsemeta.fit(trials, "SJ").tau2
    assert south["tau2"] == sparsemeta.fit(trials, "SJ", where="region=south").tau2
    z = (north["estimate"] - south["estimate"]) / math.hypot(north["se"], south["se"])
    assert (whole["q_between"], whole["q_between_df"]) == pytest.approx((z**2, 1))
    assert "q_between" not in north
    assert "subgroup" not in sparsemeta.fit(trials, "SJ").rows()[0]


def test_awkward_subgroups_each_get_a_note():
    trials = data(f"{SIX}; 0/40 0/40; 0/30 0/30", kind=[*"aaaa", "lone", "NA", "none", "none"])
    result = sparsemeta.fit(trials, "RIB,DL", subgroup="kind")
    for words in ("'lone' has one trial", "'none' has no events", "'kind' is missing for 'T6'"):
        assert words in " ".join(result.warnings)
    for row in result:
        assert math.isnan(row["estimate"]) == (row["subgroup"] == "none")
        if row["subgroup"] is None:
            assert row["q_between_df"] == 1
            assert "the subgroup test leaves out 'none'" in row["note"]
    same = sparsemeta.fit(data(SIX, kind="a"), "DL", subgroup="kind")
    assert math.isnan(same.rows()[0]["q_between"])
    assert "'kind' does not vary" in same.warnings[0]


@pytest.mark.parametrize("method", [m.name for m in METHODS if m.regression and m.uses_correction])
def test_a_regression_on_nothing_is_the_meta_analysis(method):
    result = sparsemeta.fit("diuretics", method)
    effects = result._only.batch.effects
    fit = regress_effects(method, np.ones((9, 1)), effects.y[0], effects.v[0]).fit
    assert (fit.estimate[0], fit.tau2[0]) == pytest.approx((result.estimate, result.tau2))


@pytest.mark.parametrize("method", ["REML", "CLMRM-AGQ"])
def test_a_slope_follows_its_moderators_units(method):
    dose = np.array([1, 2, 3, 4, 5, 7])
    small, large = (
        sparsemeta.fit(data(SIX, dose=x), method, moderator="dose").rows()[0]
        for x in (dose, 5000 - 100 * dose)
    )
    assert large["slope_low"] == pytest.approx(-small["slope_high"] / 100, rel=1e-3)
    assert large["slope_p"] == pytest.approx(small["slope_p"], abs=1e-5)
    assert small["estimate"] == sparsemeta.fit(data(SIX), method).estimate


@pytest.mark.parametrize(
    ("columns", "k", "words"),
    [
        ({"x": [1, 2, 3, 4, 5, 7]}, 6, "too few trials for a sound meta-regression: 6 for 1"),
        ({"x": 3}, None, "'x' is constant"),
        ({"x": [None] * 6}, None, "'x' is missing for every trial"),
        ({"x": [1, None, 3, "NR", 5, 7]}, 4, "'x' is missing for 'T2', 'T4'"),
        ({"x": [1, 1, 1, "1O", "1O", 1]}, 6, "taken as categories, as it holds '1O'"),
        ({"x": list("abcdef")}, None, "6 trials are too few for 5 slopes"),
        ({"x": range(6), "y": range(0, 12, 2)}, 6, "'y' follows from the other moderators"),
        ({"x": range(6), "y": [None] * 6}, 6, "'y' is missing for every trial"),
    ],
)
def test_awkward_moderators_each_get_a_note(columns, k, words):
    result = sparsemeta.fit(data(SIX, **columns), "DL,CLMRM-AGQ", moderator=",".join(columns))
    assert [(row["regression_k"], math.isnan(row["slope"])) for row in result] == [(k, not k)] * 2
    assert words in text_of(result)


def test_an_infinite_slope_is_refused_on_the_counts():
    trials = data(f"{SIX}; 0/40 2/40", x=[0, 0, 1, 0, 0, 0, 1])
    corrected, counts, other = sparsemeta.fit(trials, "DL,CLMRM-AGQ,MH", moderator="x")
    assert corrected["slope"] < 0
    assert math.isnan(counts["slope"])
    assert "a slope is infinite" in counts["note"]
    assert "no meta-regression by this method" in other["note"]


@pytest.mark.parametrize(
    ("shorthand", "words"),
    [
        (SIX, "under 10 trials the test tells little"),
        ("1/60 4/60; 5/80 2/80; 0/9 0/9", "at least 3 trials with events"),
        ("1/60 4/60; 4/60 1/60; 2/60 3/60", "no trial is smaller than another"),
    ],
)
def test_asymmetry_with_few_trials(shorthand, words):
    for row in sparsemeta.fit(data(shorthand), "FE").rows(table="asymmetry"):
        assert words in row["note"]
        assert math.isnan(row["p"]) == (shorthand != SIX)


def test_approximate_weights_are_exact_for_trials_that_agree():
    trials = data("10/100 20/100; 30/300 60/300; 0/50 0/50")
    for method, measure in (("RIB", "RR"), ("HGN", "OR")):
        result = sparsemeta.fit(trials, method, measure=measure)
        variances = np.array([1, 1 / 3]) * (0.13 if measure == "RR" else 1 / 9 + 1 / 16)
        expected = 1 / (variances + result.tau2)
        found = result.to_frame("weights")
        assert list(found["weight"]) == pytest.approx(
            [*100 * expected / expected.sum(), 0], abs=0.3
        )
        assert set(found["weight_kind"]) == {"approximate"}
    assert sparsemeta.fit(trials, "BB-ML").to_frame("weights")["weight"].isna().all()


def test_cumulative_order():
    trials = data("1/60 4/60; 5/80 2/80; 0/50 3/50", year=[2005, 1999, 2001], dose=[2, 30, 10])
    result = sparsemeta.fit(trials, "DL")
    rows = result.rows(table="cumulative")
    assert [row["added"] for row in rows] == ["T2", "T3", "T1"]
    assert rows[1]["estimate"] == sparsemeta.fit(data("5/80 2/80; 0/50 3/50"), "DL").estimate
    assert rows[2]["estimate"] == pytest.approx(result.estimate)
    by_dose = sparsemeta.fit(trials, "DL", order_by="dose").to_frame("cumulative")
    assert list(by_dose["added"]) == ["T1", "T3", "T2"]


def test_each_row_of_the_sensitivity_table_is_a_fit_that_can_be_asked_for():
    trials = data(f"{SIX}; 0/40 0/40")
    rows = sparsemeta.fit(trials, "DL").rows(table="sensitivity")
    assert {row["varies"] for row in rows} == {"method", "correction", "double-zero trials"}
    for row in rows:
        change = {"correction": row["choice"]} if row["varies"] == "correction" else {}
        drop = row["choice"] == "dropped"
        alone = sparsemeta.fit(trials, row["method"], drop_double_zero=drop, **change)
        assert row["ci_high"] == alone.ci_high
        assert (row["conclusion"] == "fewer events") == (alone.ci_high < 0)


@pytest.mark.parametrize(
    ("shorthand", "words"),
    [
        ("30/5000 15/5000; 32/5000 16/5000", "With a prior of little heterogeneity"),
        ("0/50 9/50; 1/60 12/60", "a very large effect"),
        ("1/50 1/50; 0/60 0/60; 0/40 1/40", "mostly its prior"),
        (SIX, None),
    ],
)
def test_rib_says_where_its_prior_matters(shorthand, words):
    result = sparsemeta.fit(data(shorthand), "RIB", measure="OR")
    assert [words in w for w in result.warnings if w.startswith("RIB")] == [True] * bool(words)
    rows = result.rows(table="priors")
    assert {row["format_version"] for row in rows} == {1}
    assert rows[0]["estimate"] == result.estimate
    assert len({row["estimate"] for row in rows}) == 6
    assert "vague: The log ratio was normal with mean 0 and SD 2.82" in text_of(
        result, table="priors"
    )


def test_a_subgroup_column_is_not_taken_for_the_trials_names():
    counts = {"ai": [1, 2, 3], "n1i": [50] * 3, "ci": [4, 4, 5], "n2i": [50] * 3}
    data = counts | {"region": ["x", "y", "x"], "dose": [1, 2, 3]}
    result = sparsemeta.fit(data, "DL", subgroup="region")
    assert [(row["subgroup"], row["k"]) for row in result] == [(None, 3), ("x", 2), ("y", 1)]


def test_a_subgroup_is_not_taken_for_the_names_of_unnamed_trials():
    trials = {"ai": [1, 2, 3, 4], "n1i": [50] * 4, "ci": [4, 5, 6, 7], "n2i": [50] * 4}
    trials |= {"region": ["east", "east", "west", "west"], "dose": [1, 2, 1, 2]}
    result = sparsemeta.fit(trials, "DL", subgroup="region", moderator="dose")
    assert result.estimate == sparsemeta.fit(trials, "DL", pool_repeats=True).estimate


def test_spellings_of_a_label_make_one_subgroup():
    labels = ["east", "East.", "\uff45\uff41\uff53\uff54", "< 5", "> 5"]
    trials = {"ai": [1, 2, 3, 4, 5], "n1i": [50] * 5, "ci": [4] * 5, "n2i": [50] * 5, "g": labels}
    rows = sparsemeta.fit(trials, "FE", subgroup="g").rows()
    assert {row["subgroup"]: row["k"] for row in rows} == {None: 5, "east": 3, "< 5": 1, "> 5": 1}
