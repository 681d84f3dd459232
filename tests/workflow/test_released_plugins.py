"""Plug-ins and a config that were written for release 0.1.0, run in an empty folder."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

pytestmark = pytest.mark.slow

COMMANDS = [
    "check my_dl.py",
    "fit crbsi --plugin my_dl.py --method MYDL,DL",
    "fit crbsi --plugin METAFOR.R --method METAFOR,DL",
    "study --cores 2 --configfile pilot.yaml",
    "replay reports/mine/pilot tau2=0.3 --replicate 7",
]


def has_metafor():
    command = ["Rscript", "-e", "library(metafor)"]
    return shutil.which("Rscript") and not subprocess.run(command, capture_output=True).returncode


def sparsemeta(folder, *arguments):
    command = [sys.executable, "-m", "sparsemeta", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """The folder, and what each command printed."""
    if os.environ.get("CI") != "true" and not has_metafor():
        pytest.skip("R with metafor is not installed")
    folder = tmp_path_factory.mktemp("released")
    shutil.copytree(Path(__file__).with_name("first_release"), folder, dirs_exist_ok=True)
    return folder, [sparsemeta(folder, *shlex.split(command)) for command in COMMANDS]


def test_dl_in_python_and_in_metafor_score_as_ours_does(followed):
    rows = pd.read_parquet(followed[0] / "reports/mine/pilot/performance.parquet")
    assert " ".join(rows.columns) == "k tau2 correction method interval metric value mcse n"
    wide = rows.pivot(
        index=["tau2", "metric", "interval"], columns="method", values=["value", "mcse", "n"]
    )
    assert len(wide) == 2 * (40 + 21)  # the standard measures have joined the thesis's
    for name in ("MYDL", "METAFOR"):
        theirs, ours = (wide.xs(method, axis=1, level=1) for method in (name, "DL"))
        assert_allclose(theirs, ours, rtol=0, atol=1e-6, equal_nan=False)
    # Against one truth for the whole cell, the intervals would miss far more often.
    assert wide["value", "DL"].xs("coverage", level="metric").min() > 0.85


def test_the_study_has_a_page_with_figures_and_can_be_replayed(followed):
    folder, printed = followed
    page = (folder / "reports/mine/pilot/index.html").read_text(encoding="utf-8")
    assert "figures/figure_coverage.png" in page
    assert "DL, MYDL and METAFOR on the generator varied" in page
    assert len(printed[-1].stdout.splitlines()) == 1 + 5
    assert "--plugin my_dl.py --plugin METAFOR.R" in printed[-1].stderr
    assert "Warning" not in printed[-1].stderr


def test_editing_one_file_refits_its_method_alone(followed, tmp_path):
    folder = shutil.copytree(followed[0], tmp_path / "copy", symlinks=True)
    (folder / "my_dl.py").write_text((folder / "my_dl.py").read_text().replace("0.0", "0.1"))
    planned = sparsemeta(folder, "study", "--dry-run", "--configfile", "pilot.yaml")
    outputs = re.findall(r"output: results/mine/pilot/(\S+)", planned.stdout + planned.stderr)
    assert outputs == ["fits/MYDL/5.batch1.1of1.zip", "scores/all/5.1of1.zip"]
