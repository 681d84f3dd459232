"""Arms are told apart by their labels, and trials by their names, wherever a file puts them."""

import io
import random
from itertools import combinations

import numpy as np
import pytest

from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import read_trials

HEADER = "study,t1,t2,r1,n1,r2,n2\n"
ROWS = "A,drug,placebo,2,100,10,100\nB,placebo,drug,10,100,2,100\n"
BOTH = [("A", 2, 100, 10, 100), ("B", 2, 100, 10, 100)]
PAIRS = "C,drug,placebo,1,50,5,52\nC,other,placebo,3,51,5,52\nC,drug,other,1,50,3,51\n"
COLUMNS = {"ai": "r1", "n1i": "n1", "ci": "r2", "n2i": "n2"}


def read(text, **layout):
    (trials,) = read_trials(io.StringIO(text), Layout.of(**layout))
    return trials


def table(text, **layout):
    trials = read(text, **layout)
    counts = np.array(trials.tables.columns)[:, 0].T.tolist()
    return [(name, *row) for name, row in zip(trials.names, counts, strict=True)]


def refusal(text, **layout):
    with pytest.raises(InputError) as caught:
        read(text, **layout)
    return str(caught.value)


@pytest.mark.parametrize(
    "header",
    [
        HEADER,
        "studlab,treat1,treat2,event1,n1,event2,n2\n",
        "Study,T.1,T.2,R.1,N.1,R.2,N.2\n",
        "Study,Arm A,Arm B,Events A,Total A,Events B,Total B\n",
    ],
)
@pytest.mark.parametrize("layout", [{}, {"control": "Placebo"}, {"treatment": "drug"}])
def test_each_row_is_turned_by_its_labels(header, layout):
    assert table(header + ROWS, **layout) == BOTH


def test_a_position_is_taken_only_if_it_holds_one_label():
    assert "arm 2 differs between rows" in refusal(HEADER + ROWS, control=2)
    assert table(HEADER + "A,x,y,2,100,10,100\nB,x,y,2,100,10,100\n", control=2) == BOTH


def test_named_columns_do_not_override_the_labels():
    assert "on both sides" in refusal(HEADER + ROWS, **COLUMNS)
    assert table(HEADER + ROWS, control="placebo", **COLUMNS) == BOTH
    metafor = "study,t1,t2,ai,n1i,ci,n2i\n" + ROWS
    assert "on both sides" in refusal(metafor)
    assert table(metafor, control="placebo") == BOTH


def test_a_number_that_is_a_label_is_no_position():
    text = HEADER + ROWS.replace("drug", "2").replace("placebo", "1")
    assert table(text, control=1) == BOTH


def test_times_are_not_labels():
    text = HEADER + "A,210.5,198,2,100,10,100\nB,340,351,2,100,10,100\n"
    assert table(text, control=2) == BOTH


def test_other_comparisons_are_left_out_and_listed():
    text = HEADER + ROWS + PAIRS + "D,other,placebo,NA,9,1,9\n"
    assert "--treatment with one of 'drug', 'other'" in refusal(text)
    assert table(text, treatment="drug") == [*BOTH, ("C", 1, 50, 5, 52)]
    notes = " ".join(read(text, treatment="drug").notes)
    assert "'D (other v placebo)'" in notes
    assert "'C (other)'" in notes


def test_a_shared_control_counts_once():
    assert table(HEADER + PAIRS, treatment="all") == [("C", 4, 101, 5, 52)]
    clash = HEADER + PAIRS.replace("other,1,50", "other,2,50")
    assert "arm 'drug' has other counts in row 2" in refusal(clash, treatment="all")


def test_a_third_arm_on_the_row():
    text = (
        "Study,T.1,N.1,R.1,T.2,N.2,R.2,T.3,N.3,R.3\n"
        "A,placebo,100,10,drug,100,2,NA,NA,NA\nB,other,9,1,placebo,100,10,drug,100,2\n"
    )
    assert table(text, treatment="drug") == BOTH


def test_a_blank_label_is_refused():
    assert "row 4 (C): 't2' is blank" in refusal(HEADER + ROWS + "C,drug,,1,9,1,9\n")


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.slow
def test_shuffling_and_turning_rows_changes_nothing(seed):
    rng = random.Random(seed)
    treatment = rng.choice([["a"], ["a", "b"]])
    rows, expected = [], []
    for i in range(12):
        labels = rng.sample(["a", "b", "c", "d"], rng.randint(2, 4) if i else 4)
        arms = {label: (rng.randint(0, 3), rng.randint(20, 22)) for label in labels}
        rows += [(f"S{i}", pair) for pair in combinations(arms.items(), 2)]
        treated = [arms[label] for label in treatment if label in arms]
        if treated and "d" in arms:
            expected.append((f"S{i}", *np.sum(treated, axis=0).tolist(), *arms["d"]))
    for _ in range(5):
        rng.shuffle(rows)
        text = HEADER
        for name, pair in rows:
            (t1, (r1, n1)), (t2, (r2, n2)) = rng.sample(pair, 2)
            text += f"{name},{t1},{t2},{r1},{n1},{r2},{n2}\n"
        assert sorted(table(text, control="d", treatment=treatment)) == sorted(expected)


@pytest.mark.parametrize(
    "second", ["Lee,{}", ",{}", ","], ids=["repeated", "name blank", "name and year blank"]
)
def test_one_name_in_two_years_is_two_trials(second):
    text = (
        f"study,year,arm,events,n\nLee,2001,drug,1,50\n{second.format(2001)},placebo,3,51\n"
        f"Lee,2009,drug,2,70\n{second.format(2009)},placebo,4,71\n"
    )
    assert table(text) == [("Lee 2001", 1, 50, 3, 51), ("Lee 2009", 2, 70, 4, 71)]


def test_a_name_is_carried_down_only_from_a_first_row():
    text = "study,arm,events,n\nA,drug,2,100\n,placebo,10,100\nB,placebo,10,100\n,drug,2,100\n"
    assert table(text) == BOTH
    assert "blank on 2 rows" in read(text).notes[0]
    forgotten = text.replace("\n,drug", "\nB,drug") + ",other,1,9\n"
    assert "row 6: 'study' is blank" in refusal(forgotten)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("study,m1i,sd1i,n1i,m2i,sd2i,n2i\nA,1.5,1,20,2.5,1,20", "means and standard deviations"),
        ("study,n.e,mean.e,sd.e,n.c,mean.c,sd.c\nA,20,1,1,20,2,1", "means and standard deviations"),
        ("study,arm,mean,sd,n\nA,drug,1,1,20\nA,placebo,2,1,20", "means and standard deviations"),
        ("study,yi,vi\nA,0.1,0.2\nB,0.3,0.1", "ready-made effects"),
        ("studlab,treat1,treat2,TE,seTE\nA,x,y,0.1,0.2", "ready-made effects"),
        ("study,x1i,t1i,x2i,t2i\nA,1,200,3,210", "person-time"),
        ("study,event.e,time.e,event.c,time.c\nA,1,200,3,210", "person-time"),
        ("study,arm,events,person-years\nA,drug,1,200\nA,placebo,3,210", "person-time"),
    ],
)
def test_other_kinds_of_data_are_named(text, kind):
    message = refusal(text)
    assert f"seems to hold {kind}" in message
    assert ("--measure IRR" if kind == "person-time" else "needs counts of events") in message


def test_counts_are_read_beside_other_kinds_of_data():
    assert table("study,ai,n1i,ci,n2i,yi,vi\nA,2,100,10,100,-1.6,0.6") == BOTH[:1]
    assert table("study,arm,r,n,mean,sd\nA,drug,2,100,6,1\nA,placebo,10,100,5,1") == BOTH[:1]


def test_a_question_about_counts_does_not_call_them_something_else():
    text = "study,arm,deaths,strokes,n,time\nA,drug,1,2,50,12\nA,placebo,3,4,50,12"
    assert "--events" in refusal(text)
    assert "seems to hold" not in refusal(text)
