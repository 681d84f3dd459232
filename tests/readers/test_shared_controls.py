"""Controls that two rows share are pointed out and can be counted once; chance is left alone."""

import io

import pytest

import sparsemeta
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import read_trials

LYRA = "study,ai,n1i,ci,n2i\nLYRA 10 mg,12,803,31,811\nLYRA 20 mg,9,798,31,811\nNOVA,4,300,9,305"


def read(text, **choices):
    return read_trials(io.StringIO(text), Layout.of(**choices))


def pair(first, second, controls):
    return f"study,ai,n1i,ci,n2i\n{first},1,21,{controls}\n{second},2,22,{controls}\nZ,1,9,1,9"


def counts(trials):
    return [column[0].tolist() for column in trials.tables.columns]


def test_the_warning_names_the_rows_and_the_remedy():
    warning = sparsemeta.fit(io.StringIO(LYRA), "MH").warnings[0]
    assert "Rows 2 ('LYRA 10 mg') and 3 ('LYRA 20 mg') have the same controls (31/811)" in warning
    assert "--merge-arms" in warning


def test_merging_equals_adding_the_arms_by_hand():
    (trials,) = read(LYRA, merge_arms=True)
    assert trials.names == ("LYRA", "NOVA")
    assert counts(trials) == [[21, 4], [1601, 300], [31, 9], [811, 305]]
    assert not trials.cautions
    assert "'LYRA 10 mg' and 'LYRA 20 mg' as 'LYRA'" in trials.notes[0]


@pytest.mark.parametrize(
    ("first", "second", "when_small", "when_large"),
    [
        ("Lee 2001 (low dose)", "Lee 2001 (high dose)", True, True),
        ("Trial 3 arm A", "Trial 3 arm B", True, True),
        ("5mg/kg ORION", "10mg/kg ORION", True, True),
        ("Lee 2001a", "Lee 2001b", False, True),
        ("LYRA apixaban", "LYRA edoxaban", False, True),
        ("Trial 1a", "Trial 1b", False, True),
        ("Lee 2001", "Lee 2004", False, False),
        ("Lee 2001", "Kim 2001", False, False),
        ("Trial 1", "Trial 2", False, False),
        ("Study A", "Study B", False, False),
        ("T1", "T2", False, False),
        ("Trial 1 10 mg", "Trial 2 20 mg", False, False),
        ("49653/011", "49653/020", False, False),
    ],
)
def test_names_must_suggest_one_trial(first, second, when_small, when_large):
    assert bool(read(pair(first, second, "0,20"))[0].cautions) == when_small
    assert bool(read(pair(first, second, "31,811"))[0].cautions) == when_large


def test_another_column_can_suggest_one_trial():
    text = "study,NCT,ai,n1i,ci,n2i\nLee,NCT01,1,21,0,20\nKim,{},2,22,0,20"
    assert read(text.format("NCT01"))[0].cautions
    assert not read(text.format("NCT02"))[0].cautions


def test_a_column_of_doses_is_refused_with_the_offer_to_merge():
    text = "study,dose,ai,n1i,ci,n2i\nA,10,1,50,3,40\nA,20,2,60,3,40\nB,10,1,9,1,9"
    with pytest.raises(InputError, match="--merge-arms"):
        read(text)
    assert counts(read(text, merge_arms=True)[0]) == [[3, 1], [110, 9], [3, 1], [40, 9]]


def test_outcomes_and_duplicates_are_never_merged():
    text = "study,outcome,ai,n1i,ci,n2i\nA,death,1,50,0,40\nA,rash,2,50,0,40"
    with pytest.raises(InputError, match="--by outcome"):
        read(text, merge_arms=True)
    (twice,) = read("study,ai,n1i,ci,n2i\nA,1,50,0,40\nA,1,50,0,40", merge_arms=True)
    assert twice.names == ("A", "A")
    assert "merged nothing" in twice.notes[0]


def test_a_trial_is_merged_in_all_its_outcomes():
    text = (
        "study,outcome,ai,n1i,ci,n2i\nLee 2001a,rash,1,90,4,100\nLee 2001b,rash,2,95,4,100\n"
        "Lee 2001a,death,0,90,0,100\nLee 2001b,death,1,95,0,100"
    )
    assert [t.names for t in read(text, by="outcome", merge_arms=True)] == [("Lee 2001",)] * 2


def test_a_row_for_each_arm():
    text = "study,arm,r,n\nX 1 mg,drug,1,9\nX 1 mg,placebo,2,8\nX 2 mg,drug,3,7\nX 2 mg,placebo,2,8"
    assert read(text)[0].cautions
    assert counts(read(text, merge_arms=True)[0]) == [[4], [16], [2], [8]]


def test_arms_in_several_subgroups_of_a_review_can_be_merged():
    text = (
        "Analysis group,Analysis number,Analysis name,Subgroup,Study,"
        "Experimental cases,Experimental N,Control cases,Control N\n"
        "1,1,Rash,Low dose,Lee 2001,1,50,3,40\n1,1,Rash,High dose,Lee 2001,2,60,3,40\n"
        "1,1,Rash,High dose,Kim 2005,4,70,5,80"
    )
    with pytest.raises(InputError, match="--merge-arms"):
        read(text)
    (row,) = sparsemeta.fit(io.StringIO(text), "MH", merge_arms=True).rows(table="outcomes")
    assert [row[name] for name in ("k", "ai", "n1i", "ci", "n2i")] == [2, 7, 180, 8, 120]
