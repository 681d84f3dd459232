"""Rows that sum others, second header rows, dose arms, and refusals that point the right way."""

import io
import random

import pytest

from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import Alert, InputError
from sparsemeta.readers.trials import read_trials

HEADER = "study,ai,n1i,ci,n2i\n"
ADULTS = "Alder 2011,4,100,7,100\nBirch 2014,5,110,8,90\n"
CHILDREN = "Cedar 2016,1,30,2,31\nDeal 2018,0,20,3,21\n"
NAMES = ("Alder 2011", "Birch 2014", "Cedar 2016", "Deal 2018")


def read(text, **layout):
    (trials,) = read_trials(io.StringIO(text), Layout.of(**layout))
    return trials


def refusal(text, **layout):
    with pytest.raises(InputError) as caught:
        read(text, **layout)
    return str(caught.value)


def counts(trials):
    return [column[0].tolist() for column in trials.tables.columns]


@pytest.mark.parametrize(
    "rows",
    [
        f",10,260,20,242\n{ADULTS}{CHILDREN}",
        f"Total,10,260,20,242\n{ADULTS}{CHILDREN}",
        f"Subtotal,9,210,15,190\n{ADULTS}Subtotal,1,50,5,52\n{CHILDREN}",
        f"Adults (subtotal),9,210,15,190\n{ADULTS}{CHILDREN}",
        f"Adults,9,210,15,190\n{ADULTS}Children,1,50,5,52\n{CHILDREN}",
        f"{ADULTS}Adults,9,210,15,190\n{CHILDREN}Children,1,50,5,52\n",
        f"Death,10,260,20,242\nAdults,9,210,15,190\n{ADULTS}Children,1,50,5,52\n{CHILDREN}",
    ],
)
def test_sums_above_or_below_their_rows_are_left_out(rows):
    trials = read(HEADER + rows)
    assert trials.names == NAMES
    assert all("left out" in note for note in trials.notes)
    assert len(trials.notes) == rows.count("\n") - 4


def test_a_subgroup_of_one_trial_is_a_sum_among_other_sums():
    rows = f"Death,10,240,17,221\nAdults,9,210,15,190\n{ADULTS}Children,1,30,2,31\n"
    assert read(f"{HEADER}{rows}Cedar 2016,1,30,2,31\n").names == NAMES[:3]


@pytest.mark.parametrize("side", ["above", "below"])
def test_one_named_sum_may_be_a_trial_and_is_pointed_out(side):
    row = "Elm 2019,9,210,15,190\n"
    trials = read(HEADER + (ADULTS + row if side == "above" else row + ADULTS) + CHILDREN)
    (note,) = trials.notes
    assert len(trials.names) == 5
    assert isinstance(note, Alert)
    assert f"(Elm 2019) equals the sum of the rows {side}" in note


def test_a_group_that_sums_other_groups_is_kept():
    text = "study,who,ai,n1i,ci,n2i\n" + "".join(
        f"{name},men,1,20,2,20\n,women,{n},30,3,30\n,both,{n + 1},50,5,50\n"
        for name, n in (("A", 2), ("B", 4))
    )
    groups = read_trials(io.StringIO(text), Layout(by="who"))
    assert [counts(trials)[0] for trials in groups] == [[1, 1], [2, 4], [3, 5]]


@pytest.mark.parametrize("seed", range(20))
def test_any_outline_gives_back_its_trials(seed):
    draw, lines, names = random.Random(seed), [], []
    for part in range(draw.randint(2, 5)):
        rows = [
            [draw.randint(1, 9), draw.randint(20, 900), draw.randint(0, 9), draw.randint(20, 900)]
            for _ in range(draw.randint(1 if part else 2, 4))
        ]
        own = [f"T{part}{i} 2001" for i in range(len(rows))]
        block = [[f"Part {part}", *map(sum, zip(*rows, strict=True))]]
        block += [[name, *row] for name, row in zip(own, rows, strict=True)]
        lines += [",".join(map(str, row)) for row in block]
        names += own
    trials = read(HEADER + "\n".join(lines if seed % 2 else lines[::-1]))
    assert sorted(trials.names) == names


@pytest.mark.parametrize(
    "upper", ["Study,Vaccine,,Placebo,", "Study,Vaccine,Vaccine,Placebo,Placebo"]
)
def test_a_second_header_row_of_unknown_words_can_be_named(upper):
    text = f"{upper}\n,N,k,N,k\nA,108,2,107,9\nB,240,1,120,5\n"
    assert "'Vaccine N', 'Vaccine k', 'Placebo N', 'Placebo k'" in refusal(text)
    trials = read(text, ai="Vaccine k", n1i="Vaccine N", ci="Placebo k", n2i="Placebo N")
    assert trials.names == ("A", "B")
    assert counts(trials) == [[2, 1], [108, 240], [9, 5], [107, 120]]


def test_a_first_trial_without_counts_is_no_header():
    text = "study,ai,n1i,ci,n2i,\nA,NR,NR,NR,NR,NR\nB,1,10,2,10,5\n"
    assert "row 2 (A)" in refusal(text)


DOSES = """\
study,drug,dose,events,n
A,X,50,3,100
A,X,75,5,100
A,placebo,0,2,100
B,X,50,4,80
B,placebo,0,1,80
"""


@pytest.mark.parametrize("choice", [{"treatment": "all"}, {"merge_arms": True}])
def test_doses_with_one_label_are_pooled_on_request(choice):
    trials = read(DOSES, **choice)
    assert counts(trials) == [[8, 4], [200, 80], [2, 1], [100, 80]]
    assert any("added up" in note and "'A'" in note for note in trials.notes)
    assert "--merge-arms" in refusal(DOSES)


@pytest.mark.parametrize("text", [DOSES.replace("dose", "month"), DOSES.replace("75,5", "50,3")])
def test_the_same_people_twice_are_not_doses(text):
    assert "also in row 2" in refusal(text, treatment="all")


def test_a_percentage_of_the_counts_is_not_offered_for_grouping():
    text = """\
study,vaccine,Int_pct,ai,n1i,ci,n2i
A,polio,55%,11,20,17,30
A,cholera,77%,23,30,19,50
B,polio,55%,22,40,16,40
B,cholera,77%,46,60,30,60
C,polio,55%,33,60,20,60
C,polio,77%,77,100,20,60
"""
    message = refusal(text)
    assert "--by vaccine" in message
    assert "Int_pct" not in message
    assert len(read_trials(io.StringIO(text), Layout(by="vaccine"))) == 2


def test_counts_beside_means_are_offered():
    text = (
        "study,mean_t,sd_t,n_t,mean_c,sd_c,n_c,relapse_t,relapse_c\nA,4.1,1.2,60,5.0,1.4,61,3,7\n"
    )
    message = refusal(text)
    assert "'relapse_t', 'relapse_c' could" in message
    assert "seems to hold" not in message
    assert counts(read(text, ai="relapse_t", n1i="n_t", ci="relapse_c", n2i="n_c"))[2] == [7]


def test_a_row_of_units_is_no_trial():
    assert read(f"{HEADER}-,-,n,-,n\n{ADULTS}").names == NAMES[:2]


@pytest.mark.parametrize("spelling", ["Placebo.", "\uff50lacebo"])
def test_a_control_spelt_two_ways_is_one_arm(spelling):
    trials = read(DOSES.replace("A,placebo", f"A,{spelling}"), treatment="all")
    assert counts(trials)[2] == [2, 1]
