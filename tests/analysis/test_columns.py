"""Amounts, dates and signs in the columns that order, regress and divide the trials."""

import io

import pytest

import sparsemeta
from sparsemeta.analysis.columns import Column, labels_in, order_by
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import read_trials


def trials_with(*cells, **layout):
    rows = "".join(f'T{i},"{cell}",{i},{50 + 7 * i},3,40\n' for i, cell in enumerate(cells))
    (trials,) = read_trials(io.StringIO("study,x,ai,n1i,ci,n2i\n" + rows), Layout.of(**layout))
    return trials


@pytest.mark.parametrize(
    "ascending",
    [
        ("5 mg", "10mg", "100 mg"),
        ("0", "500 mg", "1 g"),
        ("50 µg/kg", "0.25 mg/kg", "0.5 mg/kg"),
        ("10 days", "6 weeks", "1 year"),
        ("5%", "12.5 %", "100%"),
        ("25/12/1995", "17/07/2008", "01/01/2015"),
        ("12/25/1995", "7/17/2008", "1/1/2015"),
        ("03/04/2001", "02/01/2005", "01/02/2010"),
        ("25.12.95", "17.07.08", "01.01.15"),
        ("2008-07-17 00:00:00", "2008-11-02", "2015"),
        ("Sept 1995", "July 17th, 2008", "1-Jan-15"),
        ("Week 2", "Week 10"),
        ("2004a", "2004b", "2005"),
        ("alder", "Birch", "cedar"),
    ],
)
def test_trials_are_ordered_by_value(ascending):
    trials = trials_with(*ascending[::-1])
    assert order_by(trials, "x") == list(range(len(ascending)))[::-1]


def test_day_and_month_either_way_round_are_asked_about():
    cells = "01/02/2005", "02/01/2005"
    with pytest.raises(InputError, match="'01/02/2005' give the day or the month first"):
        order_by(trials_with(*cells), "x")
    assert order_by(trials_with(*cells, date_order="dmy"), "x") == [1, 0]
    assert order_by(trials_with(*cells, date_order="MDY"), "x") == [0, 1]
    assert order_by(trials_with(*cells, "13/01/2005"), "x") == [1, 2, 0]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (("25/12/1995", "12/25/1996"), "'12/25/1996' is not dmy"),
        (("5 mg", "2 weeks"), "units differ"),
        (("55%", "0.61"), "units differ"),
        (("5", "10", "high"), "mixes numbers or dates with 'high'"),
        (("25/12/1995", "31/02/2008"), "'31/02/2008'"),
    ],
)
def test_values_that_cannot_be_compared_are_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        order_by(trials_with(*cells), "x")


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (("55%", "61 %", "48"), [55, 61, 48]),
        (("5 mg", "7,5 mg", "0"), [5, 7.5, 0]),
        (("1 week", "6 weeks"), [1, 6]),
        (("2008-01-01", "2008-07-02"), [2008, 2008.5]),
        (("2a", "2b"), None),
        (("1990s", "2000s"), None),
        (("5-10 mg", "20 mg"), None),
        (("2 weeks", "6 months"), None),
    ],
)
def test_a_moderator_in_one_unit_is_a_number(cells, numbers):
    found = Column.of(trials_with(*cells), "x").numbers
    assert (found if found is None else found.tolist()) == numbers


def test_a_dash_is_a_subgroup_only_beside_a_plus():
    assert labels_in(trials_with("+", "-", "\u2013", "NA"), "x") == ("+", "-", "-", "")
    assert labels_in(trials_with("Asia", "-"), "x") == ("Asia", "")
    assert labels_in(trials_with("+2", "-"), "x") == ("+2", "")


def test_the_slope_of_a_percentage_is_per_point():
    text = (
        "study,male,ai,n1i,ci,n2i\nA,55%,3,120,9,118\nB,61%,1,45,3,44\nC,48%,12,410,25,402\n"
        "D,70%,7,230,6,228\nE,66%,4,60,5,62\n"
    )
    rows = sparsemeta.fit(io.StringIO(text), "REML", moderator="male").to_frame()
    assert rows["slope"].tolist() == pytest.approx([0.0371], abs=5e-5)
