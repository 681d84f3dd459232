"""A reviewer's report on paper."""

import base64
import re
from pathlib import Path

import docx
import numpy as np
import pytest

import sparsemeta
from sparsemeta.reporting.table_layout import fit_table

DATA = Path(__file__).parent / "data"
LONG_ARM = "low-molecular-weight heparin with intermittent pneumatic compression"


@pytest.mark.parametrize("seed", range(20))
def test_any_table_fits_the_page(seed):
    rng = np.random.default_rng(seed)
    columns = rng.integers(1, 40)
    header, *rows = [
        [" ".join("W" * size for size in rng.integers(1, 30, 3)) for _ in range(columns)]
        for _ in range(3)
    ]
    layout = fit_table(header, rows, [0], inches=6)
    assert sum(layout.inches) <= 6 + 1e-9
    assert min(layout.inches) > 0


@pytest.mark.slow
def test_no_table_is_cut_off_in_print(tab, faults_in_print, fits_a_phone, tmp_path):
    asked = {"by": "outcome", "subgroup": "region", "moderator": "dose", "treatment_name": LONG_ARM}
    sparsemeta.fit(DATA / "three_outcomes.csv", "DL,MH", **asked).report(tmp_path / "report.html")
    tab.goto((tmp_path / "report.html").as_uri())
    assert fits_a_phone(tab)
    assert faults_in_print(tab) == []
    assert tab.locator("table:visible").count() == tab.locator("table").count() > 20


@pytest.mark.slow
def test_a_tall_forest_plot_is_split_into_parts_that_each_fit_a_page(tmp_path):
    trials = {"ai": np.arange(60) % 7 + 1, "n1i": 90, "ci": np.arange(60) % 5 + 1, "n2i": 90}
    sparsemeta.fit(trials, "MH").report(tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    parts = re.findall(r'base64,([^"]+)"[^>]*alt="Each trial&#39;s effect and the pooled', text)
    assert len(parts) > 1
    for part in parts:
        size = re.search(rb'width="([\d.]+)pt" height="([\d.]+)pt"', base64.b64decode(part))
        assert float(size[2]) / float(size[1]) < 9.8 / 7  # Letter's height over A4's width


@pytest.mark.slow
def test_each_column_in_word_holds_its_longest_word(tmp_path):
    result = sparsemeta.fit(DATA / "word_long_labels.csv", "DL,MH", subgroup="region")
    result.report(tmp_path / "report.docx")
    tables = docx.Document(tmp_path / "report.docx").tables
    assert len(tables) > 5
    for table in tables:
        assert sum(column.width.mm for column in table.columns) < 170.5
        for cell in (cell for row in table.rows for cell in row.cells):
            size = cell.paragraphs[0].runs[0].font.size
            points = size.pt if size else 8
            for number in re.findall(r"\d+", cell.text):  # a digit of Calibri is 0.507 em
                assert 0.507 * points * len(number) < cell.width.pt - 0.8 * points
            for word in re.findall(r"[A-Za-z]+", cell.text):  # and a letter 0.45 on average
                assert 0.45 * points * len(word) < cell.width.pt - 0.8 * points, word
