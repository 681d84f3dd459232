"""What is read beside the counts: arms, other columns, and a review's own results."""

import io

import pytest

from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import Alert, InputError
from sparsemeta.readers.revman.stated import Printed, SubgroupTest
from sparsemeta.readers.trials import read_trials

LONG = """study;arm;events;n;dose;age;year
North;Aspirin;1;60;1,5;50;1999
North;Placebo;4;61;;52;1999
Lee 2001a;Placebo;5;71;;40;
Lee 2001a;Aspirin;2;70;20;40;
"""
REVIEW = """<COCHRANE_REVIEW><COMPARISON NO="1">
<DICH_OUTCOME NO="1" TOTALS="YES" METHOD="MH" EFFECT_MEASURE="RR" RANDOM="YES" CI_TOTAL="99"
 EFFECT_SIZE="0.9" CI_START="0.1" CI_END="8" TAU2="1.5" Q="2.8" P_Q="0.09"><NAME>Death</NAME>
<GROUP_LABEL_1>Aspirin</GROUP_LABEL_1><GROUP_LABEL_2>No aspirin</GROUP_LABEL_2>
<GRAPH_LABEL_1>Favours aspirin</GRAPH_LABEL_1><GRAPH_LABEL_2>Favours none</GRAPH_LABEL_2>
<DICH_SUBGROUP EFFECT_SIZE="0.25" CI_START="0.02" CI_END="2"><NAME>Adults</NAME>
<DICH_DATA STUDY_ID="STD-A" EVENTS_1="1" TOTAL_1="60" EVENTS_2="4" TOTAL_2="60"/></DICH_SUBGROUP>
<DICH_SUBGROUP EFFECT_SIZE="2.5" CI_START="0.5" CI_END="12"><NAME>Children</NAME>
<DICH_DATA STUDY_ID="STD-B" EVENTS_1="5" TOTAL_1="80" EVENTS_2="2" TOTAL_2="80"/>
<DICH_DATA STUDY_ID="STD-C" EVENTS_1="0" TOTAL_1="9" EVENTS_2="0" TOTAL_2="9"/></DICH_SUBGROUP>
</DICH_OUTCOME></COMPARISON></COCHRANE_REVIEW>"""


def groups(text, **choices):
    return read_trials(io.StringIO(text), Layout.of(**choices))


def read(text, **choices):
    (trials,) = groups(text, **choices)
    return trials


def test_a_trial_has_one_value_in_each_other_column():
    trials = read(LONG)
    assert (trials.arms, trials.review, trials.subgroups) == (("Aspirin", "Placebo"), None, None)
    assert trials.column("Dose") == ("1,5", "20")
    assert trials.numbers("dose") == (1.5, 20)
    assert trials.years == (1999, 2001)
    for name, cause in {"age": r"\(North\): 'age' differs", "year": "blank", "x": "'dose'"}.items():
        for method in (trials.column, trials.numbers):
            with pytest.raises(InputError, match=cause):
                method(name)


def test_a_review_gives_its_settings_and_results():
    trials = read(REVIEW)
    review = trials.review
    assert (review.measure, review.method, review.random, review.level) == ("RR", "MH", True, 0.99)
    assert trials.arms == ("Aspirin", "No aspirin")
    assert trials.favours == ("Favours aspirin", "Favours none")
    assert trials.subgroups == ("Adults", "Children", "Children")
    assert (
        trials.printed
        == review.overall
        == Printed(0.9, 0.1, 8, 1.5, rounding=pytest.approx(0.0051))
    )
    assert review.subgroup_test == SubgroupTest(2.8, 1, 0.09)


def test_a_printed_result_goes_only_with_its_own_trials():
    assert [part.printed.estimate for part in groups(REVIEW, by="subgroup")] == [0.25, 2.5]
    assert read(REVIEW, where="subgroup=Children").printed.estimate == 2.5
    assert read(REVIEW, where="Name=B").printed is None
    assert groups(REVIEW.replace('TOTALS="YES"', 'TOTALS="SUB"'))[0].review.overall is None
    exchanged = read(REVIEW, ai="Events 2", n1i="Total 2", ci="Events 1", n2i="Total 1")
    assert exchanged.review is exchanged.printed is exchanged.arms is None


def test_revman_web_keeps_its_results_in_other_files(tmp_path):
    start = "Analysis group,Analysis number,"
    files = {
        "data-rows": f"{start}Analysis name,Subgroup,Study,Experimental cases,Experimental N,"
        "Control cases,Control N\n1,1,Death,Old,A,1,60,4,60\n1,1,Death,Young,B,5,80,2,80",
        "overall-estimates-and-settings": f"{start}Analysis name,Statistical method,Effect measure,"
        "Estimate CI,Mean,CI start,CI end\n1,1,Death,PETO,Peto Odds Ratio,90%,1,0.3,3",
        "subgroup-estimates": f"{start}Subgroup,Mean,CI start,CI end\n1,1,Old,0.3,0.05,1.7",
    }
    for ending, content in files.items():
        (tmp_path / f"7-{ending}.csv").write_text(content)
    (trials,) = read_trials(tmp_path / "7-data-rows.csv")
    review = trials.review
    assert (review.measure, review.method, review.random, review.level) == (
        "OR",
        "Peto",
        False,
        0.9,
    )
    assert (trials.printed, review.subgroups) == (
        Printed(1, 0.3, 3, rounding=pytest.approx(0.0051)),
        {"Old": Printed(0.3, 0.05, 1.7, rounding=pytest.approx(0.0051))},
    )


def test_a_measure_of_non_events_is_a_swap():
    trials = read(REVIEW.replace('"RR"', '"Odds Ratio (Non-event)"'))
    assert (trials.review.measure, trials.tables.ai[0].tolist()) == ("OR", [59, 75, 9])


def test_a_control_that_the_columns_contradict_is_refused():
    for control in ("aspirin", "1"):
        with pytest.raises(InputError, match="cannot be on the other side"):
            read(REVIEW, control=control)
    notes = read(REVIEW, control="No aspirin", treatment="aspirin").notes
    assert any(isinstance(note, Alert) and "not used" in note for note in notes)


def test_a_network_with_a_row_for_each_arm_asks_one_question():
    text = "Study,T,N,R\nA,x,50,1\nA,y,51,2\nB,z,60,3\nB,x,61,4\n"
    with pytest.raises(InputError, match="Give --control and --treatment"):
        read(text)
    trials = read(text, control="x", treatment="z")
    assert [column.item() for column in trials.tables.columns] == [3, 60, 4, 61]


@pytest.mark.parametrize(
    "text",
    [
        "study,outcome,ai,n1i,ci,n2i\nA,death,1,99,5,98\n,rash,20,99,8,98\nB,rash,2,80,6,80\n",
        "trial,author,outcome,ai,n1i,ci,n2i\n1,A,death,1,99,5,98\n2,A,rash,20,99,8,98\n"
        "3,B,rash,2,80,6,80\n",
        "study,outcome,arm,events,n\nA,death,drug,1,99\n,death,placebo,5,98\n,rash,drug,20,99\n"
        ",rash,placebo,8,98\nB,rash,drug,2,80\n,,placebo,6,80\n",
    ],
    ids=["named once", "numbered rows", "arms named once"],
)
def test_outcomes_are_not_pooled_however_their_trials_are_named(text):
    with pytest.raises(InputError, match="--by outcome"):
        read(text)
    assert read(text, where="outcome=rash").tables.ai[0].tolist() == [20, 2]
