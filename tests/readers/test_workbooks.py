"""What Excel and Stata files hold besides their values."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from sparsemeta.cli.main import app
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.loading.sources import read_sheet
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import read_trials

HEADER = ["study", "ai", "n1i", "ci", "n2i"]
WIDE = [HEADER, ["A", 0, 60, 4, 61], ["B", 2, 70, 5, 71], ["C", 3, 80, 0, 81], ["D", 1, 9, 2, 8]]
COUNTS = [row[1:] for row in WIDE[1:]]


def book_of(rows, merges=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merges:
        book.active.merge_cells(cells)
    return book


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def read(data, **choices):
    (trials,) = read_trials(io.BytesIO(data), Layout.of(**choices))
    return trials


def refusal(data, **choices):
    with pytest.raises(InputError) as caught:
        read(data, **choices)
    return str(caught.value)


def counts(trials):
    tables = trials.tables
    columns = (tables.ai, tables.n1i, tables.ci, tables.n2i)
    return [list(row) for row in zip(*(column.ravel() for column in columns), strict=True)]


def arm_rows(first="North", second="South"):
    return [
        ["study", "arm", "events", "n"],
        [first, "Aspirin", 1, 60],
        [None, "Placebo", 4, 61],
        [second, "Aspirin", 2, 70],
        [None, "Placebo", 5, 71],
    ]


def stata_file(rows, version=118, **labels):
    file = io.BytesIO()
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    frame.to_stata(file, write_index=False, version=version, value_labels=labels)
    return file.getvalue()


def test_hidden_rows_are_pooled_with_a_note():
    book = book_of(WIDE)
    assert read(saved(book)).notes == ()
    for number in (2, 4, 5, 9):
        book.active.row_dimensions[number].hidden = True
    trials = read(saved(book))
    assert counts(trials) == COUNTS
    assert trials.notes == (
        "Rows 2, 4-5 are hidden or filtered out in the workbook, but were included. "
        "To leave them out, give --skip-hidden.",
    )
    visible = read(saved(book), skip_hidden=True)
    assert counts(visible) == COUNTS[1:2]
    assert "were left out" in visible.notes[0]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_not_offered_but_can_be_named(state):
    book = book_of(WIDE)
    old = book.copy_worksheet(book.active)
    old.title, old.sheet_state, old["B2"] = "Old", state, 7
    assert counts(read(saved(book))) == COUNTS
    assert counts(read(saved(book), sheet="old"))[0] == [7, 60, 4, 61]
    assert refusal(saved(book), sheet="New").endswith("The sheets are 'Sheet'.")
    book.copy_worksheet(book.active).title = "Other"
    assert refusal(saved(book)).endswith("--sheet: 'Sheet', 'Other'.")


def test_the_only_table_is_read_even_if_hidden():
    book = book_of(WIDE)
    book.create_sheet("Cover").append(["A review"])
    book.active, book["Sheet"].sheet_state = 1, "hidden"
    trials = read(saved(book))
    assert counts(trials) == COUNTS
    assert "'Sheet' is hidden" in trials.notes[0]


@pytest.mark.parametrize("above", [0, 1, 5])
def test_a_row_of_formulas_without_values_is_refused(above):
    message = refusal(saved(book_of([*WIDE[:above], ['="E"', "=1", "=50", "=2", "=50"]])))
    assert f"row {above + 1}: the formulas in A{above + 1}, B{above + 1}" in message
    assert "Open the file in Excel or LibreOffice and save it." in message


def test_a_count_that_is_a_formula_without_a_value_is_named():
    message = refusal(saved(book_of([*WIDE, ["E", 1, "=25*2", 2, 50]])))
    assert "row 6 (E): 'n1i'" in message
    assert "no stored value (C6). Open the file" in message


def test_formulas_that_are_not_needed_are_no_obstacle():
    rows = [[*HEADER, "risk"], *([*row, "=1/2"] for row in WIDE[1:]), [None] * 5 + ["=1/2"]]
    trials = read(saved(book_of([["=TODAY()"], *rows, ["Total", *["=SUM(1)"] * 4]])))
    assert counts(trials) == COUNTS
    assert "read as blank: F3, F4" in trials.notes[0]


def test_stored_values_of_formulas_are_read_even_if_empty():
    data, file = saved(book_of([*WIDE, ["E", "=1", 50, 2, 50], ['=""']])), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            xml = old.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
            xml = xml.replace(b"<f>1</f><v/>", b"<f>1</f><v>1</v>")
            new.writestr(name, xml.replace(b'<c r="A7"', b'<c r="A7" t="str"'))
    trials = read(file.getvalue())
    assert (counts(trials), trials.notes) == ([*COUNTS, [1, 50, 2, 50]], ())


@pytest.mark.parametrize("names", [("North", "South"), (101, "49653/011")])
def test_a_merged_name_is_on_both_arms(names):
    trials = read(saved(book_of(arm_rows(*names), ["A2:A3", "A4:A5"])))
    assert trials.names == tuple(map(str, names))
    assert counts(trials) == [[1, 60, 4, 61], [2, 70, 5, 71]]


def test_a_merged_author_and_year():
    rows = [[year, *row] for year, row in zip(["year", 1999, 0, 2004, 0], arm_rows(), strict=True)]
    rows[0][1] = "author"
    book = book_of(rows, ["A2:A3", "A4:A5", "B2:B3", "B4:B5"])
    assert read(saved(book)).names == ("North 1999", "South 2004")


@pytest.mark.parametrize("count", [1, "1", "1/60", "1 of 60", "1 (2%)", "1e0"])
def test_a_merged_count_is_never_spread(count):
    rows = arm_rows()
    rows[1][2] = count
    book = book_of(rows, ["A2:A3", "A4:A5", "C2:C3"])
    assert "row 3 (North): 'events' is blank" in refusal(saved(book))


def test_a_trial_merged_over_two_rows_is_one_trial():
    book = book_of([*WIDE[:2], [], *WIDE[2:]], [f"{c}2:{c}3" for c in "ABCDE"])
    assert counts(read(saved(book))) == COUNTS


@pytest.mark.parametrize("version", [114, 118])
def test_repeated_stata_labels(version):
    rows = [[*HEADER, "site"], *([*row, i] for i, row in enumerate(WIDE[1:]))]
    data = stata_file(rows, version, site={0: "EU", 1: "EU", 2: "US", 9: "US"})
    assert counts(read(data)) == COUNTS
    groups = read_trials(io.BytesIO(data), Layout(by="site"))
    assert [trials.group for trials in groups] == ["EU (0)", "EU (1)", "US", "3"]


def test_none_is_zero_as_a_count_and_a_label_as_an_arm():
    rows = [["study", "arm", "events", "n"], ["A", 1, 0, 60], ["A", 0, 1, 61]]
    data = stata_file(rows, arm={0: "none", 1: "aspirin"}, events={0: "none", 1: "one"})
    assert counts(read(data, control="none")) == [[0, 60, 1, 61]]


def test_a_labelled_zero_is_not_a_missing_outcome():
    rows = [["study", "ai1", "ci1"], ["A", 0, 0]]
    sheet = read_sheet(io.BytesIO(stata_file(rows, ai1={0: "none"})), rows[0])
    assert sheet.rows[0].cells == ("A", "0", "0")


@pytest.mark.parametrize(("code", "label"), [(0, "missing"), (0, "no data"), (3, "3 or more")])
def test_a_code_is_not_taken_for_a_count(code, label):
    assert f"'ai' is {code} labelled '{label}'" in refusal(stata_file(WIDE, ai={code: label}))


@pytest.mark.parametrize("output", ["table", "csv"])
def test_hidden_rows_are_named_on_standard_error(output):
    book = book_of(WIDE)
    book.active.row_dimensions[3].hidden = True
    flags = ["--method", "MH", "--format", output]
    done = CliRunner().invoke(app, ["fit", "-", *flags], input=saved(book))
    assert done.exit_code == 0
    assert done.stderr.count("Row 3 is hidden") == 1
