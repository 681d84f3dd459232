"""The two answers: which method gives each, how they open, and what is warned of."""

import math
import re

import numpy as np
import pytest
from analysis.test_extras import SIX, data, text_of
from scipy import stats

import sparsemeta
from sparsemeta.readers.problems import listing

TWO_LARGE = "386/2373 502/2371; 361/1863 462/1867"
LIDOCAINE = "2/39 1/43; 4/44 4/44; 6/107 4/110; 7/103 5/100; 7/110 3/106; 11/154 4/146"
# Six of the trials of magnesium after infarction, with ISIS-4 last.
MAGNESIUM = (
    "9/135 23/135; 2/200 7/200; 1/59 9/56; 6/76 11/75; 90/1159 118/1157; 2216/29011 2103/29039"
)


def opening_of(result):
    return result.answer.partition(" In these trials:")[0]


def texts_of(figure):
    return [" ".join(text.get_text().split()) for text in figure.texts]


@pytest.mark.parametrize(("measure", "mean"), [("RR", "RIB"), ("OR", "RIB"), ("RD", "REML")])
def test_the_two_answers_are_rows_of_the_comparison(measure, mean):
    result = sparsemeta.fit(data(TWO_LARGE), measure=measure)
    here, elsewhere = result.rows(table="answer")
    assert (here["question"], here["method"]) == ("these_trials", "MH")
    assert (elsewhere["question"], elsewhere["method"]) == ("across_settings", mean)
    assert here["conclusion"] == "fewer events"
    for row in (here, elsewhere):
        assert (row["estimate"], row["ci_low"], row["ci_high"]) == result[row["method"]].with_limits
    assert result.rows()[0]["method"] == mean


@pytest.mark.parametrize(
    ("shorthand", "first", "second"),
    [
        (TWO_LARGE, "Both trials found fewer events", "Two trials can't show how large the effect"),
        ("8/18198 162/18325; 11/14134 185/14073", "Both trials found fewer", "and in a new one"),
        (LIDOCAINE, "more events with treatment than with control, though", "They leave open"),
        (MAGNESIUM, "The large and the small trials disagree", "Taken together they found no"),
        ("60/200 30/200; 30/200 60/200", "1 found fewer events", "no clear difference, which may"),
        ("10/200 60/200; 40/200 62/200", "Both trials found fewer", "can't show how large"),
        ("5/60 4/60; 5/80 7/80", "do not show whether", "room for any risk ratio from 0.40 to"),
    ],
)
def test_the_first_two_sentences(shorthand, first, second):
    sentences = re.split(r"(?<=\.) ", opening_of(sparsemeta.fit(data(shorthand))))
    assert len(sentences) == 2
    assert first in sentences[0]
    assert second in sentences[1]


@pytest.mark.slow
def test_trials_that_each_show_an_effect_never_open_as_inconclusive():
    rng, checked = np.random.default_rng(3), 0
    for _ in range(150):
        k, size = rng.integers(2, 4), rng.choice([6, 12, 40, 400])
        risk = rng.uniform(0.02, 0.95)
        trials = {
            "ai": rng.binomial(size, risk * rng.uniform(0, 0.4), k),
            "n1i": size,
            "ci": rng.binomial(size, risk, k),
            "n2i": size,
        }
        outcome = sparsemeta.fit(trials, "FE", measure=rng.choice(["RR", "OR"]))._only
        if (outcome.trial_effects[2] < 0).all():
            checked += 1
            assert outcome.these_trials.direction == -1, trials
    assert checked > 40


def test_with_few_events_a_risk_ratio_has_the_exact_binomial_interval():
    here = sparsemeta.fit(data("1/200 5/100; 2/400 4/200; 0/50 0/25")).rows(table="answer")[0]
    test = stats.binomtest(3, 12, 2 / 3)
    odds = [share / (1 - share) for share in (3 / 12, *test.proportion_ci())]
    assert here["method"] == "Exact"
    found = np.exp([here["estimate"], here["ci_low"], here["ci_high"]])
    assert found == pytest.approx(np.array(odds) / 2, rel=1e-6)


@pytest.mark.parametrize(
    ("shorthand", "methods"),
    [
        ("1/50 4/50; 1/60 4/60", ["MH", "MH", "MH"]),
        ("1/50 4/50; 1/60 3/60", ["Exact", "Exact", "Tian"]),
        ("3/20 9/200; 3/20 8/200", ["Exact", "Exact", "Tian"]),
        ("48/50 47/50; 59/60 57/60", ["MH", "Exact", "Tian"]),
        ("0/2000 100/2000; 0/2000 0/30", ["Exact", "Exact", "MH"]),
        ("0/20 20/20", ["Exact", "Exact", "Tian"]),  # the Wald interval has no width
    ],
)
def test_the_rule_for_an_exact_method(shorthand, methods):
    outcomes = (sparsemeta.fit(data(shorthand), "FE", measure=m)._only for m in ("RR", "OR", "RD"))
    found = [outcome.these_trials for outcome in outcomes]
    assert all(e.direction is not None for e in found)
    assert [e.method for e in found] == methods


def test_no_event_in_any_control_arm():
    result = sparsemeta.fit(data("4/50 0/50; 3/60 0/60"))
    assert result.answer.startswith("Taken together, these 2 trials found more events")
    assert "risk ratio at least 1.44, with no upper bound (95% exact confidence" in result.answer
    assert "RR at least 1.44" in text_of(result)
    assert "[1.44, inf]" in texts_of(result.plot())
    lone = sparsemeta.fit(data("1/2960 0/2960"))
    assert "1.00" not in lone.answer
    fewer = sparsemeta.fit(data("0/50 4/50; 0/50 6/50")).answer
    assert "at most 0.45, with no lower bound" in fewer
    assert "that is from 100 fewer to 55 fewer per 1000" in fewer


def test_an_arm_without_events_never_looks_the_worse():
    result = sparsemeta.fit(data("0/30 3/2000; 0/20 1/900"))
    assert sparsemeta.fit(data("0/30 3/2000; 0/20 1/900"), "Exact").estimate > 0
    assert result.rows(table="answer")[0]["estimate"] == -math.inf
    other = sparsemeta.fit(data("1/500 0/100; 0/50 0/50"), baseline_risk=0.01)
    assert other.rows(table="answer")[0]["estimate"] == math.inf
    assert "per 1000" not in other.answer
    assert "In these trials, Exact" in texts_of(other.plot())


@pytest.mark.parametrize(
    "options", [{"convention": "revman"}, {"convention": "thesis"}, {"correction": "always"}]
)
def test_no_correction_enters_the_answer_in_these_trials(options):
    plain, other = (sparsemeta.fit(data(SIX), **o)._only.these_trials for o in ({}, options))
    assert other.with_limits == plain.with_limits


def test_one_trial_says_nothing_of_other_settings():
    result = sparsemeta.fit(data("600/10000 300/10000"))
    assert "In this trial: risk ratio 2.00 (95% confidence interval 1.75 to 2.29" in result.answer
    assert "across settings" not in result.answer
    assert math.isnan(result.rows(table="answer")[1]["estimate"])


def test_a_named_method_leads_alone():
    result = sparsemeta.fit(data(TWO_LARGE), "REML,MH")
    assert result.answer.startswith("Events were less frequent")
    assert result.answer.endswith("This is by REML.")
    assert [(r["question"], r["method"]) for r in result.rows(table="answer")] == [
        ("across_settings", "REML")
    ]


def test_warnings_of_size_and_of_the_prior():
    for method in (None, "DL"):
        (warning,) = sparsemeta.fit(data(MAGNESIUM), method).warnings
        assert "Large and small trials disagree" in warning
        assert "1.05 (1.00 to 1.12) in 'T6'" in warning
    assert "across settings leans on the small ones. The risk" in text_of(
        sparsemeta.fit(data(MAGNESIUM))
    )
    (warning,) = sparsemeta.fit(data(LIDOCAINE)).warnings
    assert "moved the estimate far. It gives 1.39" in warning
    assert sparsemeta.fit(data(TWO_LARGE)).warnings == []
    assert "Wald intervals" in sparsemeta.fit(data(TWO_LARGE), "DL").warnings[0]
    for method, interval in (("MH", None), ("DL", "hksj")):
        (warning,) = sparsemeta.fit(data(TWO_LARGE), method, interval=interval).warnings
        assert "Wald" not in warning
        assert ("tau2" in warning) == (method == "DL")


@pytest.mark.parametrize("method", [None, "RIB"])
def test_a_subgroup_of_one_trial_shows_that_trial(method):
    trials = data("600/10000 300/10000; 300/10000 300/10000", site=["a", "b"])
    result = sparsemeta.fit(trials, method, subgroup="site")
    whole, first, _ = (row for row in result if row["method"] == "RIB")
    limits = np.exp([first["estimate"], first["ci_low"], first["ci_high"]])
    assert limits == pytest.approx([2, 1.746, 2.291], abs=1e-3)
    assert whole["q_between"] == pytest.approx(42.637, abs=1e-2)
    assert texts_of(result.plot()).count("2.00 [1.75, 2.29]") == 2
    assert "that of each row's own controls" in text_of(result)


def test_no_prior_enters_a_subgroup_test():
    trials = data(SIX, site=[*"aaabbb"])
    (reml,) = {sparsemeta.fit(trials, "REML", subgroup="site").rows()[0]["q_between"]}
    for prior in ("cautious", "tied"):
        rows = sparsemeta.fit(trials, "RIB,BGLMM", subgroup="site", prior=prior).rows()[:2]
        assert [row["q_between"] for row in rows] == [reml, reml]
        assert "the subgroup test is REML's" in rows[0]["note"]


def test_i2_is_the_usual_one_and_tau_is_named_as_posterior():
    result = sparsemeta.fit(data(TWO_LARGE))
    assert "Q = 0.05 on 1 df, p = 0.827; I2 = 0%. RIB's posterior tau" in text_of(result)
    texts = texts_of(result.plot())
    assert "Heterogeneity: I² = 0%; Q = 0.05 on 1 df, p = 0.827" in texts
    assert any(text.startswith("Posterior τ, by RIB: ") for text in texts)
    assert texts.index("In these trials, MH") < texts.index("Across settings, RIB")
    assert "76%" not in text_of(result, details=True)


def test_a_table_gives_the_probability_of_the_sentence():
    result = sparsemeta.fit(data(LIDOCAINE), threshold=1.25)
    rib = result["RIB"]
    higher, over = f"{1 - rib.p:.1%}", f"{rib.extra('p_above'):.1%}"
    assert f"probability of {higher} that the risk is higher" in result.answer
    assert f"The probability of a ratio over 1.25 is {over}" in result.answer
    assert "P(RR > 1) P(RR > 1.25)" in text_of(result)
    assert f"credible {higher} {over}" in text_of(result)
    assert result.rows(table="answer")[1]["p_above"] == result.rows()[0]["p_above"]


def test_priors_are_named_compared_and_cited(document):
    named = sparsemeta.fit(data(SIX), prior="bartos2023")
    assert "RIB, whose prior, 'bartos2023', pulls" in named.answer
    contents = document(named)
    assert "Its prior was that of Bartoš et al. (2023)" in contents.methods[0]
    assert "drift" in contents.methods[0]
    assert any(text.startswith("Bartoš et al. (2023). ") for text in contents.references)
    estimates = {row["prior"]: row["estimate"] for row in named.rows(table="priors")}
    assert estimates["bartos2023"] == named.estimate
    assert estimates["cautious"] == sparsemeta.fit(data(SIX), "RIB").estimate

    own = sparsemeta.fit(data(SIX), "RIB", effect_prior="normal(0, 0.3)")
    first, second, *_ = own.rows(table="priors")
    assert (first["prior"], first["estimate"]) == ("your own", own.estimate)
    assert second["estimate"] == estimates["cautious"]
    assert "with your own prior" in own.answer


@pytest.mark.parametrize("options", [{"method": "DL"}, {"measure": "RD"}])
def test_a_prior_that_no_method_reads_is_not_passed_over_in_silence(options):
    warnings = sparsemeta.fit(data(SIX), prior="tied", **options).warnings
    assert any(text.startswith("--prior changed nothing") for text in warnings)


def test_the_paragraph_names_just_the_methods_whose_results_are_quoted(document):
    trials = data("0/50 0/50; 0/60 0/60; 1/50 3/50; 2/60 2/60", outcome=[*"aabb"])
    pooling, further = document(sparsemeta.fit(trials, by="outcome")).methods
    assert "their common effect by Exact," in pooling
    assert "Exact, Exact conditional inference (Agresti 2002)" in pooling
    assert "The average effect across settings is by RIB." in pooling
    assert "small-study" not in further
    pooling, further = document(
        sparsemeta.fit(data(SIX, g=[*"ababab"]), "RIB", subgroup="g")
    ).methods
    assert "REML, Restricted maximum likelihood" in pooling
    assert "standard errors by REML" in further


def test_asymmetry_is_tested_from_ten_trials_or_when_asked(document):
    few = sparsemeta.fit(data(SIX), "DL")
    assert "Harbord" not in text_of(few)
    assert "Harbord" in text_of(few, table="asymmetry")
    assert "Harbord" in document(few, tables=["asymmetry"]).methods[1]
    assert "Harbord" in text_of(sparsemeta.fit("crbsi", "DL"))


def test_the_default_text_is_short_and_no_text_shows_a_code():
    assert len(str(sparsemeta.fit(data(LIDOCAINE))).splitlines()) <= 50
    awkward = sparsemeta.fit(data("0/50 3/50; 0/60 0/60; 0/40 2/40"))
    text = text_of(awkward, table="all", details=True)
    assert "not estimable" in text
    assert not re.search(r"[a-z]_[a-z]|correction:? half", text, re.IGNORECASE)


def test_a_title_names_the_outcome(document):
    result = sparsemeta.fit(data(SIX), "MH", title="Death at 30 days")
    assert str(result).startswith("Death at 30 days: 6 trials")
    assert document(result).title == "Death at 30 days"
    assert "Death at 30 days" in texts_of(result.plot())


@pytest.mark.parametrize(
    ("method", "cell", "why"),
    [
        (None, "not estimable", "so it is not estimable"),
        ("DL", "1.05", "the continuity correction"),
    ],
)
def test_the_plot_and_the_table_agree_on_a_double_zero_trial(method, cell, why):
    result = sparsemeta.fit(data(f"{SIX}; 0/39 0/41"), method)
    table, plot = text_of(result, table="weights"), " ".join(texts_of(result.plot()))
    assert f"T7 0/39 0/41 {cell}" in table
    assert cell in plot
    assert why in table
    assert why in plot
    assert "comes from the continuity correction" in result.rows(table="weights")[6]["note"]


def test_long_names_stay_apart():
    start = "The International Collaborative Group for the Prevention of Everything in Adults and"
    names = [f"{start} Children, long-term follow-up, 2004{letter}" for letter in "ab"]
    names += [f"{start} {part}, who were followed up for a very long time" for part in "XY"]
    result = sparsemeta.fit(
        data("1/60 4/60; 5/80 2/80; 1/50 3/50; 2/90 9/95") | {"study": names}, "DL"
    )
    for kind in ("forest", "cumulative"):
        labels = {text for text in texts_of(result.plot(kind=kind)) if text.startswith("The Int")}
        assert len(labels) == 4
    text = text_of(result, leave_one_out=True)
    assert "2004a" in text
    assert "2004b" in text
    assert listing(names[:1]) != listing(names[1:2])
