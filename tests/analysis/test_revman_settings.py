"""A RevMan Web analysis is repeated with its own settings. Expected values are metafor's."""

import math
import re

import pytest
from typer.testing import CliRunner

import sparsemeta
from sparsemeta.cli.main import app
from sparsemeta.readers.revman.stated import Review

ROWS = """\
Analysis group,Analysis number,Analysis name,Subgroup,Study,Experimental cases,Experimental N,\
Control cases,Control N
1,1,Bleeding,Adults,Alder 2011,20,100,4,100
1,1,Bleeding,Adults,Birch 2014,9,150,8,150
1,1,Bleeding,Children,Cedar 2016,30,200,6,200
"""
SETTINGS = {
    "Analysis group": "1",
    "Analysis number": "1",
    "Analysis name": "Bleeding",
    "Statistical method": "IV",
    "Effect measure": "Risk Ratio",
    "Analysis model": "Random effect",
    "Heterogeneity estimator": "REML",
    "CI method": "Wald",
    "CI/PI level": "95%",
}
WALD = [3.02824, 1.13675, 8.06708]
HKSJ = [3.02824, 0.35491, 25.83821]
NINETY = [3.02824, 1.33070, 6.89133]


@pytest.fixture
def export(tmp_path):
    def write(changes=None, rows=ROWS):
        settings = SETTINGS | (changes or {})
        text = f"{','.join(settings)}\n{','.join(settings.values())}\n"
        (tmp_path / "X-overall-estimates-and-settings.csv").write_text(text)
        (tmp_path / "X-data-rows.csv").write_text(rows)
        return tmp_path / "X-data-rows.csv"

    return write


def fitted(path, **options):
    result = sparsemeta.fit(path, convention="revman", **options)
    e = result[options.get("method", "REML")]
    return [math.exp(value) for value in (e.estimate, e.ci_low, e.ci_high)]


def printed(path, *flags):
    run = CliRunner().invoke(app, ["fit", str(path), *flags])
    assert run.exit_code == 0, run.output
    return " ".join(run.output.split())


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, WALD),
        ({"CI method": "HKSJ"}, HKSJ),
        ({"CI/PI level": "90%"}, NINETY),
        ({"CI/PI level": "0.9"}, NINETY),
    ],
)
def test_the_estimator_interval_and_level_are_the_reviews(export, changes, expected):
    assert fitted(export(changes)) == pytest.approx(expected, rel=1e-4)


def test_the_users_options_come_first(export):
    path = export({"CI method": "HKSJ", "CI/PI level": "90%"})
    assert fitted(path, interval="wald", level=0.95) == pytest.approx(WALD, rel=1e-4)


def test_a_fixed_effect_ignores_the_choices_for_random_effects(export):
    path = export({"Analysis model": "Fixed effect", "CI method": "HKSJ"})
    assert sparsemeta.fit(path, convention="revman")["FE"].interval == "wald"


def test_a_lone_trial_has_its_usual_interval_under_hksj(export):
    path = export({"CI method": "HKSJ"}, ROWS[: ROWS.index("1,1,Bleeding,Adults,Birch")])
    half = 1.959964 * math.sqrt(1 / 20 + 1 / 4 - 2 / 100)
    assert fitted(path) == pytest.approx([5, 5 * math.exp(-half), 5 * math.exp(half)])


def test_an_hksj_interval_narrower_than_walds_is_warned_of(export):
    alike = ROWS.replace("9,150,8", "29,150,6")
    for rows, is_narrow in ((alike, True), (ROWS, False)):
        text = printed(export({"CI method": "HKSJ"}, rows), "--convention", "revman")
        assert ("narrower than the Wald interval" in text) == is_narrow


def test_the_level_and_the_graphs_labels_reach_the_answer(export):
    changes = {
        "Statistical method": "MH",
        "Analysis model": "Fixed effect",
        "CI/PI level": "90%",
        "Experimental group label": "Drug",
        "Control group label": "Placebo",
        "Graph label (left)": "Favours placebo",
        "Graph label (right)": "Favours drug",
    }
    text = printed(export(changes), "--convention", "revman")
    assert "90%" in text
    assert "95%" not in text
    assert re.search(r"NNTB \d", text)
    assert not re.search(r"NNTH \d", text)


def test_the_prediction_interval_is_shown_if_the_review_shows_it(export):
    text = printed(export({"Prediction interval": "true"}), "--convention", "revman")
    assert "our prediction interval is 0.54 to 16.92" in text


@pytest.mark.parametrize(
    ("heading", "flag", "value"),
    [
        ("Heterogeneity estimator", "method", "REML"),
        ("Analysis model", "method", "REML"),
        ("Statistical method", "method", "REML"),
        ("CI method", "interval", "wald"),
        ("Effect measure", "measure", "RR"),
        ("CI/PI level", "level", 0.95),
    ],
)
def test_an_unknown_setting_is_named_and_nothing_stands_in(export, heading, flag, value):
    path = export({heading: "Novel", "Mean": "2.5", "CI start": "1.5", "CI end": "4"})
    with pytest.raises(sparsemeta.InputError, match=f"'{heading}' is 'Novel'.*--{flag}"):
        sparsemeta.fit(path, convention="revman")
    assert fitted(path, **{flag: value}) == pytest.approx(WALD, rel=1e-4)
    text = printed(path, "--method", "DL")
    assert f"we do not know these settings: '{heading}' is 'Novel'" in text
    assert "changed after" not in text


def test_a_rounded_result_agrees(export):
    path = export({"Mean": "3.03", "CI start": "1.14", "CI end": "8.07"})
    assert "The two agree." in printed(path, "--convention", "revman")
    path = export({"Mean": "3.05", "CI start": "1.14", "CI end": "8.07"})
    assert "The two agree." not in printed(path, "--convention", "revman")


def test_a_new_column_is_named_when_the_results_differ(export):
    path = export({"Shrinkage": "on", "Mean": "2.5", "CI start": "1.5", "CI end": "4"})
    text = printed(path, "--convention", "revman")
    assert "also has 'Shrinkage', which we do not know" in text
    assert "changed after" not in text


@pytest.mark.parametrize(
    ("left", "right", "arms", "is_good"),
    [
        ("Favours placebo", "Favours drug", ("Drug", "Placebo"), True),
        ("Favours drug", "Favours placebo", ("Drug", "Placebo"), False),
        ("Favours [control]", "Favours [experimental]", None, True),
        ("Favours low dose", "Favours high dose", ("High dose", "Low dose"), True),
        ("Favours aspirin plus X", "Favours aspirin", ("Aspirin plus X", "Aspirin"), False),
        ("Favours aspirin", "Favours aspirin plus X", ("Aspirin plus X", "Aspirin"), True),
        ("Placebo worse", "Drug worse", ("Drug", "Placebo"), False),
        ("More with placebo", "More with drug", ("Drug", "Placebo"), False),
    ],
)
def test_the_labels_say_whether_the_event_is_good(left, right, arms, is_good):
    assert Review(arms=arms, favours=(left, right)).is_event_good == is_good
