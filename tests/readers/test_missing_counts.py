"""Trials that don't report the outcome are refused, or left out and listed on request."""

import io

import pandas as pd
import pytest
from typer.testing import CliRunner

import sparsemeta
from sparsemeta.cli.main import app
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import read_trials

WIDE = "study,ai,n1i,ci,n2i\nA,1,100,5,100\nBerg,{},50,3,50\nC,2,80,6,80\n"
LONG = (
    "study,arm,events,n\nA,treatment,1,100\nA,control,5,100\nBerg,treatment,{},50\n"
    "Berg,control,3,50\nC,treatment,2,80\nC,control,6,80\n"
)
NOTE = "Left out for missing counts: Berg, row 3: 'ai' is missing ('NR')."
BOTH = pytest.mark.parametrize("text", [WIDE, LONG], ids=["wide", "long"])


def read(text, skip_missing=True, **choices):
    return read_trials(io.StringIO(text), Layout.of(skip_missing=skip_missing, **choices))


@BOTH
@pytest.mark.parametrize("cell", ["", "NR", "NA", "n/a", "Not reported", "NR/50", "2/NR"])
def test_a_missing_count_is_refused_unless_skipped(text, cell):
    with pytest.raises(InputError, match=r"\(Berg\).*--skip-missing"):
        read(text.format(cell), False)
    (trials,) = read(text.format(cell))
    assert trials.names == ("A", "C")
    assert [c[0].tolist() for c in trials.tables.columns] == [[1, 2], [100, 80], [5, 6], [100, 80]]
    assert "missing counts: Berg, row" in trials.notes[-1]


@BOTH
@pytest.mark.parametrize("cell", ["-1", "1.5", "51", "few", "none"])
def test_other_faults_stay_refused(text, cell):
    with pytest.raises(InputError, match="Berg") as refusal:
        read(text.format(cell))
    assert "--skip-missing" not in str(refusal.value)


@BOTH
def test_a_skipped_trial_hides_no_fault(text):
    with pytest.raises(InputError, match="negative"):
        read(text.format("NR").replace(",3,50", ",-3,50"))


def test_only_the_compared_arms_count():
    text = LONG.format(4) + "Berg,high,NR,50\n"
    assert read(text, treatment="treatment")[0].names == ("A", "Berg", "C")
    assert read(text, treatment="all")[0].names == ("A", "C")


def test_outcomes_are_not_mixed_and_a_lost_group_is_named():
    text = "study,outcome,ai,n1i,ci,n2i\nA,death,1,90,5,90\nA,rash,NR,90,NR,90\n"
    with pytest.raises(InputError, match="--by outcome"):
        read(text)
    (deaths,) = read(text, by="outcome")
    assert "the whole of 'rash'" in deaths.notes[-1]
    with pytest.raises(InputError, match=r"(?s)no trials to analyse.*A, row 3"):
        read(text, where="outcome=rash")


def test_a_total_does_not_become_a_trial():
    text = WIDE.format("NR")
    assert read(text + "Total,3,230,14,230\n")[0].names == ("A", "C")
    for rest in (",3,230,14,230\n", "Subtotal,3,230,14,230\nD,1,9,1,9\n"):
        with pytest.raises(InputError, match=r"row 5.*may be a total"):
            read(text + rest)


def test_the_library_takes_the_keyword():
    frame = pd.read_csv(io.StringIO(WIDE.format("")))
    result = sparsemeta.fit(frame, "MH", skip_missing=True)
    assert repr(result.rows()) == repr(sparsemeta.fit(frame.dropna(), "MH").rows())
    with pytest.raises(InputError, match="skip_missing must be True or False"):
        sparsemeta.fit(frame, "MH", skip_missing="no")
    with pytest.raises(InputError, match=r"(?s)no trials to analyse.*Berg"):
        sparsemeta.advise(frame[1:2], "MH", skip_missing=True)


@pytest.mark.parametrize("output", ["table", "csv"])
@pytest.mark.slow
def test_fit_lists_them_on_standard_error_and_in_the_report(output, tmp_path):
    report = tmp_path / "report.html"
    flags = ["--method", "MH", "--skip-missing", "--format", output, "--report", str(report)]
    done = CliRunner().invoke(app, ["fit", "-", *flags], input=WIDE.format("NR"))
    assert done.exit_code == 0
    assert done.stderr.count(NOTE) == 1
    assert "Left out for missing counts: Berg, row 3" in report.read_text(encoding="utf-8")


def test_advise_lists_them_on_standard_error():
    flags = ["--method", "MH", "--skip-missing", "--replicates", "100"]
    done = CliRunner().invoke(app, ["advise", "-", *flags], input=WIDE.format("NR"))
    assert done.exit_code == 0
    assert NOTE in done.stderr
