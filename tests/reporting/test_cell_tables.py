"""A study's tables by cell, and their LaTeX."""

import itertools
import shutil
import subprocess

import pandas as pd
import pytest

from sparsemeta.reporting import ademp, cell_tables, latex, paper
from sparsemeta.reporting.figures.labels import with_usual_labels
from sparsemeta.reporting.run_facts import RunFacts, ShownMethod
from sparsemeta.reporting.tables import Table
from sparsemeta.reporting.truths import Truths

VARIANTS = [("REML", None), ("PEN", 0.1), ("PEN", 1.0)]
RUN = RunFacts(
    [ShownMethod(name, {"lam": lam} if lam else {}) for name, lam in VARIANTS], 0.95, 200
)
CELLS = [(10, 0.7, "skew"), (3, 0.0, "skew"), (30, 0.0, None)]  # from two grids
AWKWARD = ["[a]_b & 5% #1 $x^2$", r"\input{none} ~{}", '*<a>|b--c `d` "e"', "Günhan τ² ≤ λₚ", "王"]


@pytest.fixture
def table(tmp_path):
    rows = pd.DataFrame(
        [
            (*cell, *variant, interval, metric, (-1) ** place * size * cell[0] / 100, error, 200)
            for cell, (place, variant), (interval, metric, size, error) in itertools.product(
                CELLS,
                reversed(list(enumerate(VARIANTS))),
                [(None, "theta_bias", 1, 0.0123), ("wald", "rejection", 2, 0.015)],
            )
        ],
        columns=[
            "k",
            "theta",
            "shape",
            "method",
            "lam",
            "interval",
            "metric",
            "value",
            "mcse",
            "n",
        ],
    )
    scenarios = tmp_path / "scenarios.parquet"
    pd.DataFrame({"theta": [0, 0.7], "true_theta": [0, 0.7]}).to_parquet(scenarios)
    truths, words = Truths(scenarios, ["theta"]), with_usual_labels({})
    return lambda *metrics: cell_tables.by_cell("A title", rows, metrics, RUN, words, truths)


def test_each_cell_and_setting_has_its_own_row_and_error(table):
    made = table("theta_bias", "tau2_bias")
    assert list(made.frame)[3:] == ["method", "lam", "theta_bias", "theta_bias_mcse"]
    signed = [sign * k / 100 for k in (3, 10, 30) for sign in (1, -1, 1)]
    assert made.frame["theta_bias"].tolist() == pytest.approx(signed)
    assert "| 3 | 0 | skew | PEN (lam = 0.1) | -0.030 (0.012) |" in made.markdown()
    assert "| 30 | 0 | none | REML | 0.300 (0.012) |" in made.markdown()
    assert r"\itshape k = 10, $\theta$ = 0.7, shape = skew" in made.latex()
    assert r"PEN (lam = 0.1) & $-$0.100 (0.012) \\" in made.latex()


def test_a_table_of_metrics_that_the_run_lacks_says_so(table):
    assert "no rows" in table("tau2_bias").markdown()
    assert "no rows" in table("tau2_bias").latex()


def test_rejection_is_type_one_error_or_power_by_the_truth(table):
    made = table("rejection")
    shown = made.shown[made.shown["Method"] == "REML"]
    assert shown["Type I error (%)"].tolist() == ["6.0 (1.5)", "", "60.0 (1.5)"]
    assert shown["Power (%)"].tolist() == ["", "20.0 (1.5)", ""]
    assert "a failed fit rejects nothing" in made.notes[0]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_and_names_stay_text(table, tmp_path):
    names = Table(AWKWARD[0], pd.DataFrame({AWKWARD[1]: AWKWARD}), AWKWARD)
    (tmp_path / "names.tex").write_text(names.latex(), encoding="utf-8")
    (tmp_path / "cells.tex").write_text(table("rejection").latex(), encoding="utf-8")
    alphabet = "".join(
        map(chr, [*range(0x20, 0x250), *range(0x370, 0x400), *range(0x2070, 0x20A0)])
    )
    parts = [ademp.DesignAspect("Aims", [" ".join(alphabet)], AWKWARD)]
    text = paper.document(AWKWARD[0], parts, ["names.tex", "cells.tex"], {})
    (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1000:]
    assert "in alignment" not in done.stdout  # as TeX reports a table that is too wide
    assert latex.escape("a_1 & 5%") == r"a\_\allowbreak{}1 \& 5\%"
    assert latex.escape(r"\input{x}") == r"\textbackslash{}input\{x\}"
