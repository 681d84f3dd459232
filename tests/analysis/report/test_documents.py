"""The Word file, the workbook, the notebook's tables, and what the plots hold."""

import docx
import openpyxl
import pytest

import sparsemeta
from sparsemeta.analysis.report import plots
from sparsemeta.estimators.registry import METHODS

NAMES = ["=1+1", "#N/A", "<w:p>&amp; tau2", "王 $x^$"]
TRIALS = {
    **{"study": NAMES, "ai": [1, 5, 0, 2], "n1i": 60, "ci": [4, 2, 3, 6], "n2i": 70},
    **{"site": ["=A1", "=A1", "$\\b$", "$\\b$"], "dose": [1, 2, 4, 3]},
}


@pytest.fixture(scope="module")
def result():
    asked = {"subgroup": "site", "moderator": "dose,site", "treatment_name": "<i>$\\b$"}
    return sparsemeta.fit(TRIALS, "FE,MH", **asked)


def texts_of(figure):
    return [" ".join(text.get_text().split()) for text in figure.texts]


@pytest.mark.slow
def test_the_word_file(result, tmp_path):
    result.report(tmp_path / "review.docx", table="asymmetry")
    document = docx.Document(tmp_path / "review.docx")
    paragraphs = [paragraph.text for paragraph in document.paragraphs]
    assert paragraphs[2].startswith("The evidence does not show")
    assert result.answer.startswith(paragraphs[2])
    assert paragraphs.index("Comparison of methods") < paragraphs.index("Details")
    assert paragraphs.index("Details") < paragraphs.index("The thesis's recommendation")
    assert any(text.startswith("Harbord et al. (2006). A modified") for text in paragraphs)
    assert len(document.inline_shapes) == len(plots.CAPTIONS)
    assert ["Study", *NAMES] in [[c.text for c in t.columns[0].cells] for t in document.tables]


def test_the_workbook(result, tmp_path):
    result.report(tmp_path / "review.xlsx")
    book = openpyxl.load_workbook(tmp_path / "review.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {*NAMES, "=A1"} <= {cell.value for cell in cells}
    header, first, *_ = book["Results"].values
    assert first[header.index("estimate")] == pytest.approx(result.estimate, rel=1e-14)


def test_a_report_never_replaces_the_trials(run, tmp_path):
    path = tmp_path / "trials.xlsx"
    sparsemeta.load_case("transplant").to_excel(path, index=False)
    before, refused = path.read_bytes(), run("fit", path, "--method", "DL", "--report", path)
    assert (refused.exit_code, path.read_bytes()) == (2, before)
    assert "holds the trials" in refused.stderr


def test_a_notebook_shows_tables(result):
    html = result._repr_html_()
    assert html.count("<table>") >= 4
    assert "&lt;i&gt;" in html
    assert "<i>" not in html


def test_the_forest_plot_has_what_journals_print(result):
    texts = texts_of(result.plot())
    for text in (
        "<i>$\\b$ n/N",
        "Favours <i>$\\b$",
        "8/240",
        "15/280",
        "100.0%",
        "=A1",
        "Total, FE",
    ):
        assert text in texts
    starts = ("Subtotal", "Heterogeneity:", "Test for an effect:", "Subgroup differences:", "Total")
    assert [sum(text.startswith(start) for text in texts) for start in starts] == [2, 3, 3, 1, 1]
    assert "Total, MH" in texts_of(result.plot(diamonds="all"))
    assert "Total, SJ" in texts_of(result.plot(diamonds="sj"))
    good = texts_of(sparsemeta.fit(TRIALS, "FE", event="good").plot())
    assert good.index("Favours control") < good.index("Favours treatment")


def test_a_long_forest_plot_is_split_without_loss():
    outcomes = sparsemeta.fit("crbsi", "DL")._analyses
    pages = plots.draw(outcomes, "forest", plots.Drawing(page_inches=2.5))
    names = outcomes[0].trials.names
    assert len(pages) == 2
    assert tuple(text for page in pages for text in texts_of(page) if text in names) == names
    assert len({page.axes[0].get_xlim() for page in pages}) == 1


def test_several_outcomes_open_with_a_table_of_all():
    text = sparsemeta.fit(TRIALS, "DL", by="site").summary(details=True)
    overview = text[: text.index("site = ")]
    assert overview.startswith("Summary of findings")
    assert "=A1" in overview
    assert "$\\b$" in overview


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("REML", {"solvers": "as-run"}, "as they ran, defects included"),
        ("DL", {"variances": "berkey"}, "smoothed by Berkey's method"),
        ("MM", {"mm_components": "lrt"}, "likelihood-ratio tests"),
        ("Exact", {"measure": "OR", "mid_p": True}, "mid-p form of an exact test for Exact"),
        (
            "Turner",
            {"measure": "OR", "outcome_type": "mortality", "comparison_type": "drug-placebo"},
            "mean -3.95 and SD 1.34",
        ),
        ("RIB", {}, "For RIB, prediction intervals are from the posterior"),
    ],
)
def test_the_methods_paragraph_tells_of_each_option(document, method, options, words):
    assert words in document(sparsemeta.fit(TRIALS, method, **options)).methods[0]


@pytest.mark.parametrize("measure", ["RR", "OR", "RD"])
@pytest.mark.slow
def test_all_methods_are_fitted_described_and_cited(document, measure):
    result = sparsemeta.fit(TRIALS, "all", measure=measure, subgroup="site", moderator="dose")
    contents = document(result)
    described = contents.methods[0].partition("The effect in these trials")[0]
    cited = [reference.partition("). ")[0] + ")" for reference in contents.references]
    for method in (method for method in METHODS if measure in method.measures):
        found = result[method.name]
        assert not found.failed, found
        assert 0 <= found.p <= 1, found
        assert f"{method.name}, {method.title}" in described
        assert method.reference in [*cited, "sparsemeta"]
    assert f"The second is by {'REML' if measure == 'RD' else 'RIB'}" in result.answer
