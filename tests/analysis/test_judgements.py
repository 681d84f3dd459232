"""Risk of bias and certainty are shown as the reviewer gave them; the forest plot as asked."""

import math

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb

import sparsemeta
from sparsemeta.reporting.figures.bias_symbols import SYMBOLS

TRIALS = pd.DataFrame(
    {
        "study": ["Ode 2010", "Lee 2003", "Kim 2021", "Ali 1999"],
        "ai": [9, 2, 14, 6],
        "n1i": [100, 80, 300, 150],
        "ci": [6, 12, 15, 7],
        "n2i": [100, 80, 300, 150],
        "dose": ["5 mg", "100 mg", "", "20 mg"],
        "rob": ["Low risk", "HIGH", "some concerns", "low"],
    }
)


def texts(figure):
    return [text.get_text() for text in figure.texts]


def without_high_risk(data, method="MH", **choices):
    rows = sparsemeta.fit(data, method, **choices).rows(table="sensitivity")
    return [row for row in rows if row["varies"] == "risk of bias"]


def test_the_sensitivity_rows_are_the_answers_without_the_trials_at_high_risk():
    rest = sparsemeta.fit(TRIALS.drop(index=1))
    found = {row["method"]: row["estimate"] for row in without_high_risk(TRIALS, None)}
    assert found == {"RIB": rest["RIB"].estimate, "MH": rest["MH"].estimate}
    assert not without_high_risk(TRIALS, risk_of_bias="none")


def test_an_overall_judgement_goes_before_the_domains():
    domains = TRIALS.drop(columns="rob")
    domains["RoB: blinding"], domains["RoB: attrition"] = list("+-++"), list("-+?+")
    assert [row["k"] for row in without_high_risk(domains)] == [2]
    assert [row["k"] for row in without_high_risk(domains.assign(rob=TRIALS.rob))] == [3]


def test_when_every_trial_is_at_high_risk_the_table_says_so():
    text = sparsemeta.fit(TRIALS.assign(rob="high"), "MH").summary(table="sensitivity")
    assert "Every trial was judged at high risk of bias" in text


def test_what_is_no_judgement_is_never_guessed_at():
    assert not sparsemeta.fit(TRIALS.assign(rob=[1, 2, 3, 1]), "MH").warnings[1:]
    mistyped = TRIALS.assign(rob=["low", "hihg", "low", "high"])
    assert any("'hihg'" in warning for warning in sparsemeta.fit(mistyped, "MH").warnings)
    assert not without_high_risk(mistyped)
    with pytest.raises(sparsemeta.InputError, match="'rob' holds 'hihg'"):
        sparsemeta.fit(mistyped, risk_of_bias="rob")


def test_the_symbols_differ_in_grey():
    greys = sorted(np.dot(to_rgb(s.fill), [0.299, 0.587, 0.114]) for s in SYMBOLS.values())
    assert min(np.diff(greys)) > 0.2
    assert len({symbol.sign for symbol in SYMBOLS.values()}) == 3


@pytest.mark.parametrize(
    ("key", "order"),
    [
        (None, [0, 1, 2, 3]),
        ("year", [3, 1, 0, 2]),
        ("effect", [1, 3, 2, 0]),
        ("weight", [2, 1, 3, 0]),
        ("dose", [0, 3, 1, 2]),
        ("rob", [0, 3, 2, 1]),
    ],
)
def test_columns_and_symbols_follow_their_trials_into_order(key, order):
    shown, rows = (
        texts(sparsemeta.fit(TRIALS, "MH", sort_trials=key, columns="dose").plot()),
        TRIALS.iloc[order],
    )
    assert [text for text in shown if text in set(TRIALS.study)] == list(rows.study)
    assert [text for text in shown if text.endswith("mg")] == list(filter(None, rows.dose))
    signs = ["+", "\u2212", "?", "+"]
    assert [text for text in shown if text in signs] == [signs[place] for place in order]


def test_the_axis_has_the_limits_given():
    (axes,) = sparsemeta.fit(TRIALS, "MH", axis_limits=(0.2, 5)).plot().axes
    assert axes.get_xlim() == pytest.approx((math.log(0.2), math.log(5)))


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"axis_limits": "2,5"}, "on each side of 1"),
        ({"axis_limits": "0.1,10", "measure": "RD"}, "on each side of 0"),
        ({"axis_limits": "wide"}, "two numbers"),
        ({"columns": "dosis"}, "no column 'dosis'"),
        ({"sort_trials": "size"}, "give effect, weight"),
        ({"certainty": "fair"}, "no column, and not high"),
        ({"certainty": "rob"}, "an outcome has one certainty"),
        ({"certainty": {"rash": "low"}, "by": "study"}, "the outcomes are 'Ode 2010'"),
    ],
)
def test_a_choice_that_cannot_be_followed_is_refused(choices, message):
    with pytest.raises(sparsemeta.InputError, match=message):
        sparsemeta.fit(TRIALS, "MH", **choices)


def test_certainty_is_in_the_summary_of_findings():
    assert "Certainty" not in sparsemeta.fit(TRIALS, "MH").summary()
    assert "Very low" in sparsemeta.fit(TRIALS, "MH", certainty="very low").summary()
    two = TRIALS.assign(outcome=["rash", "rash", "death", "death"])
    rated = two.assign(certainty=["Moderate", "", "", "very low"])
    for data, given in ((rated, None), (two, {"Rash": "moderate", "death": "Very low"})):
        result = sparsemeta.fit(data, "MH", by="outcome", certainty=given)
        assert list(result.to_frame("outcomes").certainty) == ["moderate", "very low"]
        assert "Moderate" in result.summary()
