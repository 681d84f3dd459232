"""The tutorials, followed block by block as the pages give them."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import docx
import pandas as pd
import pytest
import yaml
from workflow.conftest import copy_project

DOCS = Path(__file__).parents[1] / "docs"
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _no_scheduler(monkeypatch):
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    monkeypatch.setenv("SLURM_CONF", os.devnull)


def read(name, *sections):
    """A page of the manual, or only the sections with these headings."""
    page = (DOCS / name).read_text("utf-8")
    if not sections:
        return page
    by_heading = dict(part.split("\n", 1) for part in page.split("\n## ")[1:])
    return "\n".join(by_heading[heading] for heading in sections)


def follow(page, folder, after_saving=lambda path: None):
    """Save each file, make each edit and run each command, yielding the command's outcome.

    A `text` block must be part of what the commands just before it printed.
    """
    printed = ""
    for language, title, text in BLOCK.findall(page):
        if language == "sh":
            printed = ""
            for command in text.replace("\\\n", " ").splitlines():
                done = run(command, folder)
                printed += done.stdout
                yield done
        elif language == "text":
            assert " ".join(text.split()) in " ".join(printed.split())
        elif language == "diff":
            edit(folder / title, text.splitlines(keepends=True))
        else:
            (folder / title).write_text(text, encoding="utf-8")
            after_saving(folder / title)
    for path in re.findall(r"`(reports/\S+\.\w+)`", page):
        assert (folder / path).is_file(), path


def run(command, folder):
    # One core, since the tests themselves may be running side by side.
    words = [sys.executable, "-m", *shlex.split(command.replace("--cores all", "--cores 1"))]
    return subprocess.run(
        words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=1800
    )


def edit(path, diff):
    old, new = ("".join(line[1:] for line in diff if line[0] != sign) for sign in "+-")
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def shrink(path, within=None, **keys):
    config = yaml.safe_load(path.read_bytes())
    (config[within] if within else config).update(keys)
    path.write_text(yaml.safe_dump(config), encoding="utf-8")


def succeeded(done):
    assert done.returncode == 0, done.stdout[-5000:]
    return done.stdout


def test_a_spreadsheet_becomes_a_report(tmp_path):
    refused, *others = follow(read("tutorial-report.md"), tmp_path)
    assert refused.returncode == 2
    assert all(map(succeeded, others))
    report = docx.Document(tmp_path / "review.docx")
    words = " ".join(paragraph.text for paragraph in report.paragraphs)
    assert "risk ratio 0.26" in words
    assert "Trial E 2016" in words
    assert (tmp_path / "forest.pdf").read_bytes().startswith(b"%PDF")
    sheets = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None, engine="calamine")
    assert any("q_between" in sheet for sheet in sheets.values())


def test_the_thesis_runs_and_an_edit_redraws_its_figure_alone(tmp_path):
    project = copy_project(tmp_path)
    design = {"risk": ["very_rare_up"], "sizes": ["medium"], "tau2": [0], "k": [5, 20]}
    shrink(project / "config/config.yaml", "design", **design)
    shrink(project / "config/config.yaml", replicates=20, methods=["DL", "SJ", "HO"])
    figure = project / "reports/main/figures/figure_8_11.png"

    def written():
        files = [*tmp_path.glob("reports/**/*.*"), *tmp_path.glob("results/**/*.zip")]
        return {(path.name, path.stat().st_mtime_ns) for path in files}

    steps = follow(read("tutorial-thesis.md"), tmp_path)
    succeeded(next(steps))
    before, drawn = written(), figure.read_bytes()
    succeeded(next(steps))
    assert {name for name, _ in written() - before} == {"figure_8_11.png", "figure_8_11.pdf"}
    assert figure.read_bytes() != drawn
    (forecast,) = steps
    assert "of disk" in succeeded(forecast)


def test_a_method_joins_the_leaderboard(tmp_path):
    def make_tiny(path):
        if path.suffix == ".yaml":
            shrink(path, "leaderboard", methods=["MH"], parts={"reviews": {"replicates": 5}})

    copy_project(tmp_path)
    page = read("plugins.md", "A method in Python", "On the leaderboard")
    *_, forecast = map(succeeded, follow(page, tmp_path, make_tiny))
    board = pd.read_csv(tmp_path / "reports/entry/leaderboard/tables/board.csv")
    ours = board[board.entry == "Unweighted"]
    assert len(ours) == 2 * 2  # settings and measures
    assert (ours.failed == 0).all()
    assert "of disk" in forecast


def test_a_study_of_ones_own_comes_near_gunhans_slides(tmp_path):
    def make_small(path):
        if path.suffix == ".yaml":
            config = yaml.safe_load(path.read_bytes())
            study = config["studies"]["gunhan"]
            study["design"] |= {"k": [2], "theta": [-2, 0, 2]}
            study |= {"replicates": 200, "batches": 1}
            path.write_text(yaml.safe_dump(config), encoding="utf-8")

    page = read("plugins.md", "A study of your own")
    assert all(map(succeeded, follow(page, tmp_path, make_small)))
    results = pd.read_parquet(tmp_path / "reports/mine/gunhan/performance.parquet")
    slides = pd.read_csv(files("sparsemeta") / "data/published/gunhan2020_slides.csv")
    ours = results.query("theta_sd == 2.82").astype({"theta": float})
    both = ours.merge(slides, on=["method", "k", "theta", "metric"])
    assert len(both) == 3 * 3  # effects and metrics
    assert ((both.value - both.pub).abs() < 4 * both.mcse).all()
    widths = results.query("metric == 'width'").pivot_table("value", "theta", "theta_sd")
    assert (widths[1] < widths[2.82]).all()


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_method_in_r_agrees_with_ours(tmp_path):
    (done,) = follow(read("plugins.md", "A method in R"), tmp_path)
    succeeded(done)
    printed = subprocess.check_output([*done.args, "--format", "csv"], cwd=tmp_path, text=True)
    estimates = pd.read_csv(io.StringIO(printed)).set_index("method").estimate
    assert estimates["METAFOR"] == pytest.approx(estimates["DL"])


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_calls_fit_and_gets_what_metafor_does(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    assert not list(follow(read("library.md", "From R"), tmp_path))
    check = """
        source("fit.R")
        given <- list(measure = "IRR", x1i = trials$x1i, t1i = trials$t1i, x2i = trials$x2i)
        given$t2i <- trials$t2i
        theirs <- c(coef(do.call(metafor::rma.mh, given)), coef(do.call(metafor::rma, given)))
        stopifnot(length(fits$estimate) == 2, abs(fits$estimate - theirs) < 1e-5)
        stopifnot(inherits(try(sparsemeta_fit(trials), silent = TRUE), "try-error"))
    """
    (tmp_path / "check.R").write_text(check, encoding="utf-8")
    done = subprocess.run(["Rscript", "check.R"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "give --measure IRR" in done.stderr
