"""xls, ods and SPSS files, and xlsx files from programs that don't calculate."""

import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from odf import opendocument, style, table, text

from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import Alert, InputError
from sparsemeta.readers.trials import read_trials

HEADER = ["study", "ai", "n1i", "ci", "n2i"]
WIDE = [HEADER, ["Müller", 0, 60, 4, 61], ["B", 2, 1204, 5, 71], ["C", 3, 3, 3, 81]]
COUNTS = [row[1:] for row in WIDE[1:]]
LONG = [["study", "arm", "events", "n"], [101, "drug", 1, 60], [None, "placebo", 4, 61]]


def xls(rows, hidden=(), merged=(), old=None):
    """`merged` cells, as (row, column) from 1 and 0, span two rows. `old` is a hidden sheet."""
    book, file = xlwt.Workbook(), io.BytesIO()
    for title, content in {"Trials": rows, **({"Old": old} if old else {})}.items():
        sheet = book.add_sheet(title)
        sheet.visibility = int(title == "Old")
        for r, row in enumerate(content):
            sheet.row(r).hidden = r + 1 in hidden
            for c, value in enumerate(row):
                if (r + 1, c) in merged:
                    sheet.write_merge(r, r + 1, c, c, value)
                elif isinstance(value, datetime.date):
                    sheet.write(r, c, value, xlwt.easyxf(num_format_str="D-MMM"))
                elif value is not None:
                    sheet.write(r, c, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
    book.save(file)
    return file.getvalue()


def ods_cell(value):
    if isinstance(value, datetime.date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, int):
        return table.TableCell(valuetype="float", value=value)
    if value is None or value[0] == "=":
        return table.TableCell(formula=f"of:{value}") if value else table.TableCell()
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell


def ods(rows, hidden=(), merged=(), old=None, repeats=None):
    book, file = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for title, content in {"Trials": rows, **({"Old": old} if old else {})}.items():
        look = style.Style(name=title, family="table")
        look.addElement(style.TableProperties(display=title != "Old"))
        book.automaticstyles.addElement(look)
        book.spreadsheet.addElement(sheet := table.Table(name=title, stylename=look))
        for r, row in enumerate(content, start=1):
            line = table.TableRow(visibility="filter" if r in hidden else "visible")
            line.setAttribute("numberrowsrepeated", (repeats or {}).get(r, 1))
            for c, cell in enumerate(map(ods_cell, row or [None])):
                cell.setAttribute("numberrowsspanned", 1 + ((r, c) in merged))
                line.addElement(cell)
            sheet.addElement(line)
    book.save(file)
    return file.getvalue()


@pytest.fixture
def sav(tmp_path):
    def written(rows, **options):
        path = tmp_path / "trials.sav"
        pyreadstat.write_sav(pd.DataFrame(rows[1:], columns=rows[0]), path, **options)
        return path.read_bytes()

    return written


def read(data, **choices):
    (trials,) = read_trials(io.BytesIO(data), Layout.of(**choices))
    return trials


def counts(trials):
    return [list(row) for row in zip(*(c[0] for c in trials.tables.columns), strict=True)]


@pytest.mark.parametrize("write", [xls, ods])
class TestWorkbooks:
    def test_values_below_a_title(self, write):
        trials = read(write([[], [None, "A review"], *([None, *row] for row in WIDE)]))
        assert (trials.names, counts(trials), trials.notes) == (("Müller", "B", "C"), COUNTS, ())

    def test_hidden_rows(self, write):
        data = write([[], *WIDE], hidden=[4])
        assert counts(read(data)) == COUNTS
        (note,) = read(data).notes
        assert isinstance(note, Alert)
        assert note.startswith("Row 4 is hidden")
        assert counts(read(data, skip_hidden=True)) == COUNTS[::2]

    def test_a_hidden_sheet_is_read_only_by_name(self, write):
        data = write(WIDE, old=WIDE[:2])
        assert counts(read(data)) == COUNTS
        assert counts(read(data, sheet="Old")) == COUNTS[:1]

    def test_a_merged_name_is_spread_but_no_count(self, write):
        trials = read(write(LONG, merged=[(2, 0)]))
        assert (trials.names, counts(trials)) == (("101",), [[1, 60, 4, 61]])
        assert not any("blank" in note for note in trials.notes)
        with pytest.raises(InputError, match="'events' is blank"):
            read(write([*LONG[:2], [None, "placebo", None, 61]], merged=[(2, 0), (2, 2)]))

    def test_a_date_is_no_count(self, write):
        with pytest.raises(InputError, match=r"row 5 \(D\): 'n1i' is a date"):
            read(write([*WIDE, ["D", 1, datetime.date(2020, 1, 12), 2, 50]]))

    def test_a_file_cut_short_is_refused(self, write):
        with pytest.raises(InputError, match="cannot be read"):
            read(write(WIDE)[:1200])


def test_a_row_of_formulas_never_vanishes_unseen():
    rows = [*WIDE, ['="D"', "=1", "=50", "=2", "=50"]]
    with pytest.raises(InputError, match=r"row 5: the formulas in A5.*no stored value"):
        read(ods(rows))
    (note,) = read(xls(rows)).notes
    assert isinstance(note, Alert)
    assert "only formulas with an empty result: row 5" in note


def test_repeated_ods_rows_keep_their_numbers_and_are_limited():
    rows = [*WIDE[:2], [], *WIDE[2:], []]
    (note,) = read(ods(rows, hidden=[5, 6], repeats={3: 10, 6: 1_000_000})).notes
    assert note.startswith("Row 14 is hidden")
    with pytest.raises(InputError, match="over the limit"):
        read(ods(WIDE, repeats={2: 10**9}))


@pytest.mark.parametrize("is_stale", [True, False])
def test_a_stored_zero_is_believed_only_if_it_was_calculated(is_stale):
    book, plain, file = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in [*WIDE, ["D", "=2-2", 50, 2, 50]]:
        book.active.append(row)
    book.calculation.fullCalcOnLoad = is_stale or None
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</f>", b"</f><v>0</v>"))
    if is_stale:
        with pytest.raises(InputError, match=r"'ai'.*no stored value \(B5\)"):
            read(file.getvalue(), skip_missing=True)
    else:
        assert counts(read(file.getvalue()))[-1] == [0, 50, 2, 50]


@pytest.mark.parametrize("packing", [{}, {"compress": True}, {"row_compress": True}])
def test_spss_labels_name_arms_and_leave_counts(sav, packing):
    rows = [LONG[0], ["A", 1, 0, 60], ["A", 0, 4, 61]]
    labels = {"arm": {0: "Placebo", 1: "Aspirin"}, "events": {0: "none"}, "study": {"A": "x"}}
    trials = read(sav(rows, variable_value_labels=labels, **packing))
    assert (trials.arms, counts(trials)) == (("Aspirin", "Placebo"), [[0, 60, 4, 61]])


def test_an_spss_code_for_missing_is_no_count(sav):
    rows = [*WIDE, ["D", 99, 500, 2, 500]]
    declared = sav(rows, missing_ranges={"ai": [99]})
    with pytest.raises(InputError, match=r"\(D\): 'ai' is blank"):
        read(declared)
    assert counts(read(declared, skip_missing=True)) == COUNTS
    with pytest.raises(InputError, match="99 labelled 'not reported'"):
        read(sav(rows, variable_value_labels={"ai": {99: "not reported"}}))


def test_an_spss_file_cut_short_is_refused(sav):
    with pytest.raises(InputError, match="SPSS file cannot be read"):
        read(sav(WIDE)[:-40])


def rewritten(data, *changes):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for before, after in changes:
                content = content.replace(before, after)
            new.writestr(name, content)
    return file.getvalue()


def xlsx(rows, percent=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if percent:
        book.active[percent].number_format = "0%"
    book.save(file)
    return file.getvalue()


def ods_of(rows):
    """From rows of cells."""
    book, sheet, file = opendocument.OpenDocumentSpreadsheet(), table.Table(name="S"), io.BytesIO()
    for cells in rows:
        sheet.addElement(row := table.TableRow())
        for cell in cells:
            row.addElement(cell if hasattr(cell, "qname") else ods_cell(cell))
    book.spreadsheet.addElement(sheet)
    book.write(file)
    return file.getvalue()


def sole(data, **choices):
    (trials,) = read_trials(io.BytesIO(data), Layout.of(**choices))
    return trials


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
@pytest.mark.parametrize("skip", [False, True])
def test_a_control_that_lies_under_a_merged_cell_is_not_counted(kind, skip):
    if kind == "xlsx":
        merges = b'<mergeCells><mergeCell ref="D2:D3"/><mergeCell ref="E2:E3"/></mergeCells>'
        rows = [HEADER, ["Low", 1, 50, 3, 100], ["High", 2, 50, 3, 100]]
        data = rewritten(xlsx(rows), (b"</sheetData>", b"</sheetData>" + merges))
    else:
        tops = [table.TableCell(valuetype="float", value=n, numberrowsspanned=2) for n in (3, 100)]
        under = [table.CoveredTableCell(valuetype="float", value=n) for n in (3, 100)]
        data = ods_of([HEADER, ["Low", 1, 50, *tops], ["High", 2, 50, *under]])
    with pytest.raises(InputError, match=r"row 3 \(High\): 'ci' is blank, as it is merged"):
        sole(data, skip_missing=skip)


def test_a_value_under_a_cell_merged_sideways_is_not_read():
    merges = b'<mergeCells><mergeCell ref="B2:E2"/></mergeCells>'
    rows = [HEADER, ["A", "not reported", 50, 3, 100], ["B", 2, 50, 4, 90]]
    data = rewritten(xlsx(rows), (b"</sheetData>", b"</sheetData>" + merges))
    trials = sole(data, skip_missing=True)
    assert trials.names == ("B",)
    assert "not read: C2, D2, E2." in trials.notes[0]


def test_a_cell_that_shows_a_percentage_is_one():
    header, row = [*HEADER, "male"], ["A", 1, 50, 3, 100]
    book, old = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    for c, (heading, value) in enumerate(zip(header, [*row, 0.55], strict=True)):
        sheet.write(0, c, heading)
        sheet.write(1, c, value, xlwt.easyxf(num_format_str="0%" if c == 5 else "0"))
    book.save(old)
    files = (
        xlsx([header, [*row, 0.55]], percent="F2"),
        ods_of([header, [*row, table.TableCell(valuetype="percentage", value=0.55)]]),
        old.getvalue(),
    )
    assert [sole(data).column("male") for data in files] == [("55%",)] * 3


def test_an_escaped_line_break_is_a_space():
    assert sole(xlsx([HEADER, ["Lee_x000D_\n2001", 1, 50, 3, 100]])).names == ("Lee 2001",)


def test_a_strict_workbook_reads_like_any_other():
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    data = rewritten(
        xlsx(WIDE),
        (usual + b"spreadsheetml/2006/main", strict + b"spreadsheetml/main"),
        (usual + b"officeDocument/2006/relationships", strict + b"officeDocument/relationships"),
        (b"<workbook ", b'<workbook conformance="strict" '),
    )
    trials = sole(data)
    assert trials.names == ("Müller", "B", "C")
    assert trials.tables.n1i[0].tolist() == [60, 1204, 3]


@pytest.mark.parametrize("version", [114, 117])
@pytest.mark.parametrize(
    ("name", "written", "given"),
    [
        ("Иванов", "cp1251", "cp1251"),
        ("Łukasz", "cp1250", "windows-1250"),
        ("Müller", "mac_roman", "mac_roman"),
        ("Müller", "cp1252", None),
        ("Иванов", "utf-8", None),
    ],
)
def test_an_old_stata_file_is_read_in_its_own_encoding(version, name, written, given):
    raw, file = name.encode(written).decode("latin-1"), io.BytesIO()
    frame = pd.DataFrame([[raw, 1, 50, 3, 100, 1]], columns=[*HEADER, "site"])
    frame.to_stata(file, write_index=False, version=version, value_labels={"site": {1: raw}})
    trials = sole(file.getvalue(), encoding=given)
    assert trials.names == trials.column("site") == (name,)


def test_an_spss_file_is_read_in_the_encoding_given(tmp_path):
    path = tmp_path / "trials.sav"
    pyreadstat.write_sav(pd.DataFrame([["XXXXXX", 1, 50, 3, 100]], columns=HEADER), str(path))
    data = path.read_bytes().replace(b"XXXXXX", "Иванов".encode("cp1251"))
    assert sole(data, encoding="cp1251").names == ("Иванов",)
    with pytest.raises(InputError, match="unknown encoding 'klingon'"):
        sole(data, encoding="klingon")
