"""Person-time is read in every layout, and is never used or passed over in silence."""

import io

import pandas as pd
import pytest

from sparsemeta.core.measures import RATE_RATIO, RISK_RATIO
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import Alert, InputError
from sparsemeta.readers.trials import read_trials
from sparsemeta.readers.unused_columns import UnequalFollowUp

RATES = [[12, 0], [2.5, 1300], [3, 4], [10.25, 900]]
WIDE = "\nA,12,2.5,3,10.25\nB,0,1300,4,900"
SIZED = "\nA,12,20,2.5,3,20,10.25\nB,0,700,1300,4,700,900"
LONG = "\nA,drug,12,2.5\nA,placebo,3,10.25\nB,drug,0,1300\nB,placebo,4,900"
BY_ARM = (
    "Study,Events (drug),Total (drug),{0} (drug),Events (placebo),Total (placebo),{0} (placebo)\n"
)


def read(text, measure=RATE_RATIO, **choices):
    source = io.StringIO(text) if isinstance(text, str) else text
    (trials,) = read_trials(source, Layout.of(**choices), measure)
    return trials


def columns(trials):
    return [column[0].tolist() for column in trials.tables.columns]


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("study,x1i,t1i,x2i,t2i" + WIDE, "units of time"),
        ("study,x1,t1,x2,t2" + WIDE, "units of time"),
        ("study,ai,py1,ci,py2" + WIDE, "person-years"),
        ("study,event.e,time.e,event.c,time.c" + WIDE, "units of time"),
        ("study,events_trt,pyears_trt,events_ctrl,pyears_ctrl" + WIDE, "person-years"),
        ("study,Tx events,Tx days at risk,Ctl events,Ctl days at risk" + WIDE, "person-days"),
        ("study,x1i,n1i,t1i,x2i,n2i,t2i" + SIZED, "units of time"),
        (BY_ARM.format("Patient-years") + SIZED, "patient-years"),
        (BY_ARM.format("Total follow-up in months") + SIZED, "person-months"),
        (BY_ARM.format("Exposure (catheter-days)") + SIZED, "catheter-days"),
        ("study,arm,events,person-years" + LONG, "person-years"),
        ("study,arm,xi,ti" + LONG, "units of time"),
        (
            "study,Events/PY (drug),Events/PY (placebo)\nA,12/2.5,3/10.25\nB,0/1300,4/900",
            "person-years",
        ),
        (
            "study,drug,placebo,time drug,time placebo\nA,12/20,3/20,2.5,10.25\nB,0/9,4/9,1300,900",
            "units of time",
        ),
        (
            "study,treat1,event1,time1,treat2,event2,time2\n"
            "A,drug,12,2.5,placebo,3,10.25\nB,placebo,4,900,drug,0,1300",
            "units of time",
        ),
        ("study;x1i;t1i;x2i;t2i\nA;12;2,5;3;10,25\nB;0;1.300;4;900", "units of time"),
        ('study,x1i,t1i,x2i,t2i\nA,12,2.5,3,10.25\nB,0,"1,300",4,900', "units of time"),
        ("study,x1i,t1i,x2i,t2i" + WIDE + "\nTotal,12,1302,7,910", "units of time"),
    ],
)
def test_every_layout_gives_the_same_rates(text, unit):
    trials = read(text)
    assert (trials.names, columns(trials), trials.time_unit) == (("A", "B"), RATES, unit)
    assert not trials.cautions
    assert not any("not the sum" in note for note in trials.notes)


def test_columns_can_be_named():
    assert columns(read("study,p,q,r,s" + WIDE, x1i="p", t1i="q", x2i="r", t2i="s")) == RATES
    assert columns(read("study,arm,p,q" + LONG, events="p", time="q")) == RATES


def test_pooled_arms_add_their_time():
    text = "study,arm,events,pyrs\nA,low,1,0.5\nA,high,2,0.25\nA,placebo,3,1"
    assert columns(read(text, treatment="all")) == [[3], [0.75], [3], [1]]


@pytest.mark.parametrize("ending", ["xlsx", "dta"])
def test_other_formats(tmp_path, ending):
    frame, path = pd.read_csv(io.StringIO("study,x1i,t1i,x2i,t2i" + WIDE)), tmp_path / f"t.{ending}"
    if ending == "xlsx":
        frame.to_excel(path, index=False)
    else:
        frame.to_stata(path, write_index=False)
    assert columns(read(path)) == columns(read(frame)) == RATES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("study,ai,n1i,ci,n2i\nA,1,20,3,20", "needs each arm's person-time"),
        ("study,drug,placebo\nA,1/20,3/20", "needs each arm's person-time"),
        ("study,arm,events,n\nA,drug,1,20\nA,placebo,3,20", "Give --time"),
        (BY_ARM.format("Mean follow-up") + SIZED, "Name it with --t1i"),
        (BY_ARM.format("Rate per 100 patient-years") + SIZED, "--t1i"),
        ("study,x1i,t1i,x2i,t2i\nA,1,0,3,20", r"row 2 \(A\): 't1i' is 0, but .* above 0"),
        ("study,x1i,t1i,x2i,t2i\nA,1,,3,20", "'t1i' is blank"),
        ("study,x1i,t1i,x2i,t2i\nA,1.5,2,3,20", "not a whole number"),
        ("study;x1i;t1i;x2i;t2i\nA;1;1.300;3;900", "could mean 1300 or 1.3"),
    ],
)
def test_what_is_not_person_time_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_time_without_its_measure_names_the_measure():
    with pytest.raises(InputError, match="give --measure IRR"):
        read("study,x1i,t1i,x2i,t2i" + WIDE, RISK_RATIO)
    with pytest.raises(InputError, match="needs --measure IRR"):
        read("study,x1i,n1i,t1i,x2i,n2i,t2i" + SIZED, RISK_RATIO, t1i="t1i")


def test_a_length_of_follow_up_taken_for_person_time_is_questioned():
    (caution,) = read(BY_ARM.format("Time") + "A,1,200,2,3,100,2\nB,1,50,3,3,50,3").cautions
    assert "length of follow-up" in caution


@pytest.mark.parametrize(
    "text",
    [
        BY_ARM.format("Patient-years") + "A,20,1000,2000,5,1000,500\nB,3,200,100,1,100,50",
        BY_ARM.format("Mean follow-up") + "A,20,1000,2,5,1000,0.5\nB,3,200,1,1,100,1",
        "study,arm,events,n,PY\nA,drug,20,1000,2000\nA,placebo,5,1000,500\n"
        "B,drug,3,200,100\nB,placebo,1,100,50",
    ],
)
def test_unequal_follow_up_that_was_not_used_is_a_warning(text):
    (caution,) = read(text, RISK_RATIO).cautions
    assert "The treated were followed 4.0 times as long as the controls in 1 of 2" in caution
    assert "--measure IRR" in caution


def test_the_warning_comes_first_only_if_it_bears_on_most_events():
    text = BY_ARM.format("Patient-years") + "A,{},900,1300,5,900,900\nB,40,800,800,50,800,800"
    (slight,), (grave,) = (read(text.format(events), RISK_RATIO).cautions for events in (5, 90))
    assert not isinstance(slight, UnequalFollowUp)
    assert isinstance(grave, UnequalFollowUp)


def test_equal_follow_up_that_was_not_used_is_a_note():
    trials = read(BY_ARM.format("Patient-years") + "A,3,200,100,1,100,51", RISK_RATIO)
    assert not trials.cautions
    assert "was not used. For the rate ratio, give --measure IRR." in trials.notes[-1]


@pytest.mark.parametrize("heading", ["time", "follow-up", "duration"])
def test_a_trials_length_is_only_a_covariate(heading):
    wide = read(f"study,{heading},ai,n1i,ci,n2i\nA,12,3,200,1,100", RISK_RATIO)
    long = read(f"study,{heading},arm,r,n\nA,12,drug,3,200\nA,12,placebo,1,100", RISK_RATIO)
    for trials in (wide, long):
        assert not trials.cautions
        assert not any("IRR" in note for note in trials.notes)


@pytest.mark.parametrize(
    ("heading", "value", "is_noted"),
    [("ICC", 0.02, True), ("Design effect", 1.8, True), ("deff", 1, False), ("ICC", "", False)],
)
def test_clustering_gets_a_note(heading, value, is_noted):
    notes = read(f"study,ai,n1i,ci,n2i,{heading}\nA,3,200,1,100,{value}", RISK_RATIO).notes
    assert any(isinstance(note, Alert) and heading in note for note in notes) == is_noted
