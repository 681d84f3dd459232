"""Many outcomes get a row each, which says what each says when it is fitted alone."""

import re

import docx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control

import sparsemeta


def adverse_events(count):
    """The first is five times as common with treatment, the second absent, the rest unaffected."""
    rng, sizes = np.random.default_rng(3), np.array([120, 250, 400, 600, 90, 1500])
    ratios = [5, 0, *np.ones(count - 2)]
    return pd.concat(
        pd.DataFrame(
            {
                "study": [f"Trial {i}" for i in range(6)],
                "outcome": f"Event {place}",
                "ai": rng.binomial(sizes, 0.008 * ratio),
                "n1i": sizes,
                "ci": rng.binomial(sizes, 0.008 if ratio else 0),
                "n2i": sizes,
            }
        )
        for place, ratio in enumerate(ratios)
    )


FIVE = adverse_events(5)


@pytest.fixture(scope="module")
def five():
    return sparsemeta.fit(FIVE, by="outcome")


def test_each_row_has_the_answers_of_its_outcome_alone(five):
    table = five.to_frame("outcomes").set_index("outcome")
    for name in ("Event 0", "Event 3"):
        own, row = FIVE[FIVE.outcome == name], table.loc[name]
        here, across = sparsemeta.fit(own).rows(table="answer")
        assert [row.estimate, row.ci_low, row.p] == [here[c] for c in ("estimate", "ci_low", "p")]
        assert [row.mean_estimate, row.mean_high] == [across["estimate"], across["ci_high"]]
        assert [row.k, row.ai, row.n2i] == [6, own.ai.sum(), own.n2i.sum()]
        assert row.difference == pytest.approx((own.ai.sum() - own.ci.sum()) / own.n2i.sum())


def test_p_values_are_adjusted_over_the_outcomes_that_have_one(five):
    table = five.to_frame("outcomes")
    tested = table.dropna(subset="p")
    assert list(tested.outcome) == ["Event 0", "Event 2", "Event 3", "Event 4"]
    assert list(tested.p_adjusted) == pytest.approx(false_discovery_control(tested.p))
    assert table.p_adjusted.isna().sum() == 1


def test_the_text_names_the_finding_and_marks_the_warning(five):
    text = " ".join(five.summary().split())
    assert "more events with treatment than with control for 'Event 0'." in text
    assert "Adjusted for the 4 tests, p stays below 0.05 for 'Event 0'." in text
    letter = re.search(r"Warning \((\w)\): No trial has an event", text)[1]
    assert f"Event 1 6 0/2,960 0/2,960 not estimable not estimable {letter}" in text
    assert "Comparison of methods" not in text


@pytest.mark.parametrize(
    ("choices", "asked"),
    [({}, {"details": True}), ({}, {"table": "weights"}), ({"method": "MH,DL"}, {})],
)
def test_what_the_table_cannot_show_is_given_for_each_outcome(choices, asked):
    result = sparsemeta.fit(adverse_events(2), by="outcome", **{"method": "MH"} | choices)
    assert "outcome = Event 0: 6 trials" in result.summary(**asked)


def test_a_named_method_leads_alone():
    result = sparsemeta.fit(FIVE, "DL", by="outcome")
    row = result.rows(table="outcomes")[0]
    assert (row["method"], row["estimate"]) == ("DL", result.groups["Event 0"].estimate)
    assert "Across settings" not in result.summary()


@pytest.mark.parametrize(
    ("order", "column", "ascending"), [("evidence", "p", True), ("effect", "estimate", False)]
)
def test_rows_can_be_sorted(order, column, ascending):
    table = sparsemeta.fit(FIVE, "MH", by="outcome", sort_outcomes=order).to_frame("outcomes")
    assert list(table.outcome) == list(table.sort_values(column, ascending=ascending).outcome)
    assert (table.outcome.iloc[0], table.outcome.iloc[-1]) == ("Event 0", "Event 1")


def test_shared_controls_are_said_once():
    data = FIVE.assign(study=FIVE.study.replace({"Trial 0": "X 1 mg", "Trial 1": "X 2 mg"}))
    data.loc[data.study.str.startswith("X"), ["ci", "n2i"]] = 0, 200
    text = sparsemeta.fit(data, "MH", by="outcome").summary()
    assert text.count("--merge-arms") == 1
    assert "Warning on every row" in text


@pytest.mark.slow
def test_thirty_outcomes_are_short_in_every_form(tmp_path):
    result = sparsemeta.fit(adverse_events(30), by="outcome")
    assert len(result.summary().splitlines()) <= 100
    figure = result.plot()
    assert figure.get_figheight() < 10
    assert {f"Event {i}" for i in range(30)} <= {text.get_text() for text in figure.texts}
    result.report(tmp_path / "report.docx")
    document = docx.Document(tmp_path / "report.docx")
    assert [len(table.rows) for table in document.tables] == [31]
    assert len(document.inline_shapes) == 1
    words = " ".join(paragraph.text for paragraph in document.paragraphs)
    assert "Benjamini and Hochberg (1995). Controlling" in words
    assert "REML" not in words


@pytest.mark.slow
def test_each_row_of_the_page_leads_to_its_outcome(tmp_path):
    sparsemeta.fit(adverse_events(2), "MH", by="outcome").report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    links = re.findall(r'<a href="#(group-\d)"><bdi>(.*?)<', page)
    assert links == [("group-1", "Event 0"), ("group-2", "Event 1")]
    for anchor, name in links:
        assert re.search(rf'{name}: 6 trials</h2></summary>\s*<section id="{anchor}">', page)
