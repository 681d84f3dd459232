"""A file with a column for each event reads as one with a row for each."""

import io

import pytest

from sparsemeta.core.measures import RATE_RATIO, RISK_RATIO
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import read_trials

EXPECTED = {
    "Nausea": [[1, 5], [50, 70], [2, 6], [60, 80]],
    "Dry mouth": [[3, 7], [50, 70], [4, 0], [60, 80]],
}
ROWS = "\nA,1,3,2,4,50,60\nB,5,7,6,0,70,80"
WIDE = (
    "study,Nausea (drug),Dry mouth (drug),Nausea (placebo),Dry mouth (placebo),N (drug),N (placebo)"
)
LONG = (
    "study,arm,N,Nausea,Dry mouth\nA,drug,50,1,3\nA,placebo,60,2,4\nB,drug,70,5,7\nB,placebo,80,6,0"
)


def read(text, measure=RISK_RATIO, **choices):
    groups = read_trials(io.StringIO(text), Layout.of(**choices), measure)
    return {t.group: [column[0].tolist() for column in t.tables.columns] for t in groups}


@pytest.mark.parametrize(
    "text",
    [
        WIDE + ROWS,
        "study,Nausea_t,Dry mouth_t,Nausea_c,Dry mouth_c,n_t,n_c" + ROWS,
        "study,Drug: Nausea,Drug: Dry mouth,Control: Nausea,Control: Dry mouth,"
        "Drug total,Control total" + ROWS,
        WIDE + ",Age (drug),Age (placebo)\nA,1,3,2,4,50,60,41,42\nB,5,7,6,0,70,80,43,44",
        "study,Nausea (drug),Nausea (placebo),Dry mouth (drug),Dry mouth (placebo)\n"
        "A,1/50,2/60,3/50,4/60\nB,5/70,6/80,7/70,0/80",
        ",Nausea,,Dry mouth,,Total,\nstudy,Drug,Placebo,Drug,Placebo,Drug,Placebo\n"
        "A,1,2,3,4,50,60\nB,5,6,7,0,70,80",
    ],
)
def test_each_event_is_an_outcome(text):
    assert read(text) == read(text, by="outcome") == EXPECTED


def test_with_person_time():
    assert read(WIDE.replace("N (", "Patient-years (") + ROWS, RATE_RATIO) == EXPECTED


def test_with_a_row_for_each_arm():
    with pytest.raises(InputError, match="give --by outcome"):
        read(LONG)
    assert read(LONG, by="outcome") == EXPECTED


def test_one_event_can_be_chosen():
    assert read(WIDE + ROWS, where="outcome=nausea") == {"": EXPECTED["Nausea"]}
    with pytest.raises(InputError, match="The events are 'Nausea', 'Dry mouth'"):
        read(WIDE + ROWS, where="outcome=rash")


def test_deaths_stay_the_outcome_unless_all_are_asked_for():
    text = WIDE.replace("Nausea", "Deaths") + ROWS
    assert read(text) == {"": EXPECTED["Nausea"]}
    assert list(read(text, by="outcome")) == ["Deaths", "Dry mouth"]


def test_a_gap_is_named_by_its_own_column_and_costs_only_that_event():
    text = WIDE + ROWS.replace("5,7", "5,NR")
    with pytest.raises(InputError, match=r"row 3 \(B\): 'Dry mouth \(drug\)' is missing"):
        read(text)
    assert read(text, skip_missing=True) == EXPECTED | {"Dry mouth": [[3], [50], [4], [60]]}


def test_counts_that_describe_the_patients_do_not_displace_the_outcome():
    text = "study,ai,n1i,ci,n2i,smokers_t,smokers_c,diabetes_t,diabetes_c\nA,1,50,2,60,9,8,7,6"
    assert read(text) == {"": [[1], [50], [2], [60]]}


def test_each_event_may_have_its_own_totals():
    text = (
        "study,Rash events (drug),Rash total (drug),Rash events (placebo),Rash total (placebo),"
        "Gout events (drug),Gout total (drug),Gout events (placebo),Gout total (placebo)\n"
        "A,1,50,2,60,3,45,4,55"
    )
    assert read(text) == {"Rash": [[1], [50], [2], [60]], "Gout": [[3], [45], [4], [55]]}
