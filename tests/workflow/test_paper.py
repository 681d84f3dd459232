"""From one config to the parts of a paper, with a plug-in at two values of a parameter."""

import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
import yaml

from sparsemeta.reporting.figures import for_run
from sparsemeta.reporting.figures.selection import figure_rows
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.simulation import results
from sparsemeta.stages import zipper_figure

pytestmark = pytest.mark.slow

PLUGINS = '''
import sparsemeta

@sparsemeta.generator("flat")
def flat(rng, replicates, k, theta):
    """Every control risk is 5%."""
    ai, ci = rng.binomial(100, [[[0.05 * 2.718**theta]], [[0.05]]], (2, replicates, k))
    return {"ai": ai, "n1i": 100, "ci": ci, "n2i": 100}

@sparsemeta.method("MY_OWN")
def mine(trials, size=0.5):
    """The plain mean, with a set standard error."""
    return {"estimate": trials.yi.mean(), "se": size}
'''
STUDY = {
    "generator": "flat",
    "design": [{"k": [3], "theta": [0]}, {"k": [5], "theta": [0.7]}],
    "methods": ["DL", {"MY_OWN": {"size": [0.05, 2]}}],
    "intervals": ["model"],
    "replicates": 10,
    "batches": 2,
    "compare_with": "DL",
    "figures": "figures.yaml",
}
ZIPPER = {
    "kind": "zipper",
    "title": "Zips",
    "rows": ["k", "theta"],
    "columns": "method",
    "where": {"metric": "coverage"},
}


def run(root, *targets, **top):
    config = {"name": "a", "plugins": ["mine.py"], "studies": {"b": STUDY}, **top}
    (root / "mine.py").write_text(PLUGINS)
    (root / "figures.yaml").write_text(yaml.safe_dump({"figures": {"1": ZIPPER}}))
    (root / "c.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    paths = [f"reports/a/b/{target}" for target in targets]
    command = [sys.executable, "-m", "sparsemeta", "study", *paths, "--cores", "2"]
    done = subprocess.run([*command, "--configfile", "c.yaml"], cwd=root, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return root / "reports/a/b"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return run(tmp_path_factory.mktemp("paper"), "paper.tex", "figures/figure_1.png")


def test_the_tables_hold_each_cells_results(folder):
    table = pd.read_csv(folder / "tables/intervals.csv")
    rows = pd.read_parquet(folder / "performance.parquet").query("metric == 'rejection'")
    both = table.merge(rows.astype({"method": str}), on=["k", "method", "size"])
    assert len(both) == len(table) == 6
    assert both["rejection"].tolist() == pytest.approx(both["value"].tolist())
    assert both["rejection_mcse"].tolist() == pytest.approx(both["mcse"].tolist())
    assert "| Type I error (%) | Power (%) |" in (folder / "tables/intervals.md").read_text("utf-8")
    assert "MY_OWN (size = 0.05)" in (folder / "tables/differences.md").read_text("utf-8")


def test_the_description_comes_from_the_config_and_the_docstrings(folder):
    text = (folder / "ademp.md").read_text("utf-8")
    headings = [
        "Aims",
        "Data-generating mechanisms",
        "Estimands",
        "Methods",
        "Performance measures",
    ]
    assert re.findall("^#### (.*)", text, re.MULTILINE)[:5] == headings
    for fact in (
        "Every control risk is 5%.",
        "The plain mean, with a set standard error. Fitted with size = 0.05; size = 2.",
        "20 replicates in 2 batches, drawn from the seed 2020",
        "DerSimonian and Laird (1986)",
        "No fit failed on any of the 40 data sets.",
        f"pandas {pd.__version__}",
    ):
        assert fact in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_paper_compiles(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    for path in re.findall(r"\{(figures/.*?)\}", (copy / "paper.tex").read_text("utf-8")):
        shutil.copy(folder / "figures/figure_1.pdf", copy / path)  # to spare drawing them all
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=copy, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1000:]


def test_a_zipper_of_a_plug_in_holds_the_intervals_that_were_scored(folder):
    path, stored = folder / "performance.parquet", folder.parents[2] / "results/a/b"
    record = results.about(path)
    entry = ZIPPER | {"series": "method", "y": "value", "metrics": {}}
    spec = for_run.completed(entry, RunFacts.of(record))
    files = list(stored.glob("counts/*.zip")), list(stored.glob("fits/*/*.zip"))
    rows, source = figure_rows(spec, path), zipper_figure.stored(record["run"], *files)
    found = zipper_figure.intervals_behind(rows, spec, record["run"], source)
    coverages = [intervals.covers.mean() for intervals in found]
    assert coverages == pytest.approx([row["value"] for row in rows])
    assert len(set(coverages)) > 2


def test_without_stored_fits_a_zipper_of_a_plug_in_is_the_same(folder, tmp_path):
    again = run(tmp_path, "figures/figure_1.png", keep_fits=False)
    picture = "figures/figure_1.png"
    assert (again / picture).read_bytes() == (folder / picture).read_bytes()
