"""A RevMan review's settings and results, in `fit`."""

import math

import pytest

import sparsemeta

HEADER = (
    "Comparison Number,Outcome Number,Subgroup Number,Name,Data Type,Statistical Method,"
    "Effect Measure,Analysis Model,Totals,Group Label 1,Group Label 2,Left Graph Label,"
    "Right Graph Label,Events 1,Total 1,Events 2,Total 2,Effect Estimate,CI Start,CI End"
)


@pytest.fixture
def review(tmp_path):
    """Rosiglitazone and infarction in two subgroups, with the result that RevMan prints for it."""

    def write(settings="MH,Odds Ratio,Fixed", printed="1.278,0.946,1.725", left="Drug"):
        right = "Placebo" if left == "Drug" else "Drug"
        labels = f"Drug,Placebo,Favours {left},Favours {right}"
        lines = [HEADER, f"1,1,0,Infarction,DIC,{settings},Yes,{labels},,,,,{printed}"]
        for i, trial in enumerate(sparsemeta.load_case("rosiglitazone_mi").itertuples()):
            part = 1 + (i >= 20)
            lines += [f"1,1,{part},Part {part}" + "," * 16] * (i in (0, 20))
            counts = f"{trial.ai},{trial.n1i},{trial.ci},{trial.n2i}"
            lines.append(f"1,1,{part},T{i}{',' * 10}{counts},,,")
        (tmp_path / "review.csv").write_text("\n".join(lines))
        return tmp_path / "review.csv"

    return write


def text_of(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("settings", "given", "method", "measure"),
    [
        ("MH,Odds Ratio,Fixed", {}, "MH", "OR"),
        ("MH,Risk Difference,Random", {}, "MH-DL", "RD"),
        ("IV,Risk Ratio,Fixed", {}, "FE", "RR"),
        ("IV,Odds Ratio,Random", {"measure": "RR"}, "DL", "RR"),
        ("PETO,Peto Odds Ratio,Fixed", {}, "Peto", "OR"),
        ("MH,Odds Ratio,Fixed", {"method": "SJ"}, "SJ", "OR"),
    ],
)
def test_the_convention_takes_what_is_not_given_from_the_file(
    review, settings, given, method, measure
):
    rows = sparsemeta.fit(review(settings), convention="revman", **given).rows()
    assert [(row["method"], row["measure"]) for row in rows] == [(method, measure)] * 3
    assert [row["subgroup"] for row in rows] == [None, "Part 1", "Part 2"]


def test_other_conventions_keep_their_defaults_and_say_why_they_differ(review):
    result = sparsemeta.fit(review(), "DL")
    assert result["DL"].measure == "RR"
    for words in (
        "The review's M-H, fixed OR 1.28 0.95 to 1.7",
        "The review gives the odds ratio, and we the risk ratio",
        "MH takes one effect for all trials; DL lets it vary",
        "30 have an empty cell",
        "With --convention revman and no other option, we give the review's numbers",
    ):
        assert words in text_of(result)


def test_agreement_is_checked_not_assumed(review):
    assert "The two agree" in text_of(sparsemeta.fit(review(), convention="revman"))
    edited = sparsemeta.fit(review(printed="1.4,1.0,1.96"), convention="revman")
    assert "do not give its printed result" in text_of(edited)


def test_q_and_the_paragraph_follow_revman(review, document):
    result = sparsemeta.fit(review("MH,Odds Ratio,Random"), convention="revman")
    assert f"as in RevMan: Q = {result['MH-DL'].extra('q'):.2f} on 37 df" in text_of(result)
    pooling, _ = document(result).methods
    assert "no event in either arm were left out by MH-DL" in pooling
    assert "kept by MH-DL" not in pooling


def test_the_reviews_labels_say_which_way_is_better(review):
    for left, name in (("Drug", "NNTH"), ("Placebo", "NNTB")):
        result = sparsemeta.fit(review(left=left), convention="revman")
        assert math.exp(result.estimate) > 1
        assert f"more {name} " in text_of(result)
