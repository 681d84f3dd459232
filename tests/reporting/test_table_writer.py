import pandas as pd
import pytest
from markdown_it import MarkdownIt

from sparsemeta.reporting.tables import Table, escape, format_cell


def test_csv_keeps_precision_and_markdown_rounds(tmp_path):
    frame = pd.DataFrame({"method": ["DL", "PM"], "bias": [1 / 3, float("nan")]})
    Table("Bias", frame, ["A note."], {"bias": ".2f"}).write(tmp_path / "table_1.csv")

    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "table_1.csv"), frame)
    assert (tmp_path / "table_1.md").read_text(encoding="utf-8").splitlines() == [
        "### Bias",
        "",
        "| method | bias |",
        "| :-- | --: |",
        "| DL | 0.33 |",
        "| PM | \N{EN DASH} |",
        "",
        "A note.",
    ]


@pytest.mark.parametrize(
    "text", ["<b>x</b>", "a | b", "*a* _b_ `c`", "[a](b)", "k < 5 &amp; k_i", "a\\*", "<1@a.b>"]
)
def test_escaped_text_renders_as_itself(text):
    (inline,) = MarkdownIt().parseInline(escape(text))
    assert [(token.type, token.content) for token in inline.children] == [("text", text)]


def test_text_is_not_a_spreadsheet_formula(tmp_path):
    Table("T", pd.DataFrame({"study": ["=1+1", "-0.5", "+5"]})).write(tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().split() == ["study", "'=1+1", "-0.5", "'+5"]


@pytest.mark.parametrize(
    ("value", "spec", "text"), [(-0.001, ".2f", "0.00"), (12345.6, None, "12346"), (7, None, "7")]
)
def test_cells(value, spec, text):
    assert format_cell(value, spec) == text
