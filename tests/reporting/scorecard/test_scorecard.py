import json
import math

import numpy as np
import pandas as pd
import pytest

from sparsemeta.reporting.scorecard.card import Claim, Number, Scorecard
from sparsemeta.reporting.scorecard.checks import (
    Judgement,
    Measured,
    NotCheckable,
    Verdict,
    above,
    all_of,
    below,
    between,
)
from sparsemeta.reporting.scorecard.criteria import less
from sparsemeta.reporting.scorecard.quantities import Results, of

YES, NOISE, PART, CONTRA, NO, *_, UNKNOWN = Verdict


def by_k(values, mcse=0.1, first=1):
    k = pd.Index(np.arange(len(values)) + first, name="k")
    return Measured(pd.Series(values, k, float), pd.Series(mcse, k))


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ([0, 0, 0, 2], YES),
        ([0, 0, 1, 2], NOISE),
        ([0.9, 0.9, 0.9, 0.9], NOISE),
        ([0, 0, 2, 2], PART),
        ([0, 2, 2, 2], CONTRA),
        ([1, 1, 2, 2], CONTRA),
    ],
)
def test_a_claim_needs_three_quarters_of_its_scenarios(values, verdict):
    assert below(by_k(values), 1).verdict is verdict
    assert above(1, by_k(values)).verdict is verdict
    assert between(by_k(values), -5, 1).verdict is verdict


def test_errors_of_both_sides_count():
    assert below(Measured.of(0, 0.3), Measured.of(1.01, 0.4)).verdict is YES
    assert below(Measured.of(0, 0.3), Measured.of(0.99, 0.4)).verdict is NOISE


def test_an_unknown_error_decides_nothing():
    assert below(by_k([0], mcse=math.nan), 1).verdict is NOISE


def test_equal_methods_are_rarely_told_apart():
    rng = np.random.default_rng(1)
    draws = rng.normal(0, 0.1, size=(200, 2))
    verdicts = [below(Measured.of(a, 0.1), Measured.of(b, 0.1)).verdict for a, b in draws]
    assert 0.9 < verdicts.count(NOISE) / 200 < 0.99


def test_scenarios_pair_by_level_not_position():
    difference = by_k([1, 2, 3]) - by_k([10, 20], first=3)
    assert difference.value.to_dict() == {3: -7}
    with pytest.raises(NotCheckable):
        by_k([1]) - by_k([1], first=2)


def test_rows_that_the_factors_do_not_tell_apart_are_refused():
    frame = pd.DataFrame({"k": [5, 5], "value": [1, 2], "metric": "bias"})
    with pytest.raises(ValueError, match="do not tell apart"):
        Results.of(frame, ["k"]).pick("bias", {})


def test_the_weakest_part_decides():
    assert all_of(Judgement(YES, ""), Judgement(NOISE, "")).verdict is NOISE
    assert all_of(Judgement(NOISE, ""), Judgement(CONTRA, "")).verdict is CONTRA
    assert all_of(Judgement(YES, ""), Judgement(CONTRA, "")).verdict is PART


@pytest.mark.parametrize(
    ("ours", "settings", "verdict"),
    [
        (0.235, {}, YES),
        (0.2351, {}, NO),
        (0.25, {"mcse": 0.006, "printed_mcse": 0.006}, NOISE),
        (0.25, {"mcse": 0.006}, NO),
        (0.7, {"tolerance": 0.5}, YES),
        (math.inf, {}, NO),
        (math.nan, {}, UNKNOWN),
        (None, {}, UNKNOWN),
    ],
)
def test_printed_numbers(ours, settings, verdict):
    assert Number("Table 1", "x", 0.23, ours, **settings).verdict is verdict


def test_a_claim_without_its_results_is_not_checkable():
    frame = pd.DataFrame({"method": ["DL"], "value": [1.0], "metric": "bias"})
    claim = Claim("1", "s", "r", less(of("bias", "PM"), 1))
    finding = claim.judge(Results.of(frame, ["method"]))
    assert (finding.verdict, finding.evidence) == (UNKNOWN, "this run has no bias with method PM")


def test_a_stored_scorecard_reads_back_unless_of_another_format(tmp_path):
    finding = Claim("1", "s", "r", lambda _: Judgement(NO, "e"), note="why").judge(None)
    numbers = [Number("T", "x", 1, ours) for ours in (np.float32(1), math.nan, math.inf)]
    card = Scorecard("A (2000)", "All of it.", [finding], numbers)
    stored, text = tmp_path / "scorecard.json", tmp_path / "replication.md"
    card.write(stored, text)

    assert Scorecard.read(stored).markdown() == text.read_text(encoding="utf-8")
    assert "- **1.** s\n  - Check: r\n  - Found: e.\n  - Note: why" in card.markdown()
    stored.write_text(json.dumps({**json.loads(stored.read_text()), "format_version": 0}))
    with pytest.raises(ValueError, match="has format 0"):
        Scorecard.read(stored)


def test_a_scorecard_of_the_first_format_opens(tmp_path):
    finding = {"source": "1", "statement": "s", "rule": "r", "evidence": "e", "note": ""}
    old = {"format_version": 1, "paper": "A", "basis": "b", "numbers": [], "notes": []}
    old |= {"sections": [], "findings": [{**finding, "verdict": "not replicated"}]}
    (tmp_path / "old.json").write_text(json.dumps(old))
    assert Scorecard.read(tmp_path / "old.json").verdict() == "Of 1 claim, 1 is not replicated."


def test_the_page_opens_with_the_verdict_and_leaves_the_rows_to_the_data_file(tmp_path):
    finding = Claim("1", "A is best.", "r", lambda _: Judgement(PART, "e"), main=True).judge(None)
    numbers = [Number("Long", f"x{i}", 1, 1 + i % 2) for i in range(2000)]
    card = Scorecard("A", "b", [finding], [*numbers, Number("Short", "y", 1, 2)])
    card.write(tmp_path / "scorecard.json", tmp_path / "replication.md")
    lines = card.markdown().splitlines()
    assert lines[2] == (
        "Of 1 claim, 1 holds in part. Of 2,001 printed numbers, 1,000 are replicated and 1,001 "
        "are not replicated. Holds in part: “A is best.”"
    )
    assert len(lines) < 100
    assert any("Short, y" in line for line in lines)
    stored = json.loads((tmp_path / "scorecard.json").read_text())["numbers"]
    assert (len(stored), stored[1]["printed"], stored[1]["ours"]) == (2001, 1, 2)
