"""What a real run leaves behind."""

import json
import os
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pytest

from sparsemeta.estimators.registry import THESIS_METHODS
from sparsemeta.simulation import provenance, results


def test_the_run_makes_the_figures_of_its_cells_and_the_page(smoke):
    reports = smoke / "reports/smoke"
    for number in (2, 4, 6, 8, 10, 14):
        assert (reports / f"figures/figure_8_{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (reports / f"figures/figure_8_{number}.pdf").read_bytes().startswith(b"%PDF")
    assert "figure_8_14.png" in (reports / "index.html").read_text(encoding="utf-8")
    assert not list(smoke.root.rglob("*.partial"))


def test_every_method_is_scored_in_every_cell(smoke):
    numbers = smoke.numbers()
    bias = numbers[numbers.metric == "theta_bias"]
    assert sorted(zip(bias.method, bias.tau2, bias.k, strict=True)) == sorted(
        (method, tau2, k) for method in THESIS_METHODS for tau2 in (0, 0.4) for k in (5, 20)
    )
    assert np.isfinite(bias.value).all()
    assert numbers[numbers.metric == "coverage"].value.dropna().between(0, 1).all()


def test_the_numbers_answer_to_the_design(smoke):
    """With ten large trials the Poisson model should find the true effect and its variance."""
    rows = smoke.numbers().query("method == 'PMRM' and k == 20 and tau2 == 0.4")
    biases = rows[rows.metric.isin(["theta_bias", "tau2_bias"])]
    assert len(biases) == 2
    assert (biases.value.abs() < 4 * biases.mcse).all()


def test_the_run_records_how_it_was_made(smoke):
    record = json.loads((smoke / "reports/smoke/run.json").read_text())
    run = record["run"]
    assert (run["seed"], run["replicates"], run["options"]["convention"]) == (2020, 20, "thesis")
    assert run["grids"][0]["k"] == [5, 20]
    assert set(run["code"]) >= {"generator", *THESIS_METHODS}
    for package in ("numpy", "scipy", "numba", "snakemake"):
        assert record["packages"][package] == version(package)
    del record["counts"], record["stored"]
    assert results.about(smoke / "reports/smoke/performance.parquet") == record


def test_the_record_names_the_commit_and_owns_up_to_edits(fresh, monkeypatch):
    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        isolated = {**os.environ, "GIT_CONFIG_GLOBAL": os.devnull}
        command = ["git", *identity, *arguments]
        return subprocess.check_output(command, cwd=fresh.root, env=isolated, text=True).strip()

    monkeypatch.setattr(provenance, "__file__", fresh / "src/sparsemeta/simulation/provenance.py")
    assert provenance.provenance()["commit"] is None
    git("init", "--quiet")
    git("add", "Snakefile")
    git("commit", "--quiet", "--message", "Start")
    commit = git("rev-parse", "--short=12", "HEAD")
    assert provenance.provenance()["commit"] == commit
    fresh.append("Snakefile", "\n")
    assert provenance.provenance()["commit"] == f"{commit}-dirty"


@pytest.mark.slow
def test_sparsemeta_study_finds_the_packaged_config_from_anywhere(tmp_path):
    target = "reports/smoke/performance.parquet"
    study = [sys.executable, "-m", "sparsemeta", "study", "--dry-run"]
    done = subprocess.run(
        [*study, "--configfile", "config/smoke.yaml", "--", target],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert f"output: {target}" in done.stdout
    assert "profiles/default" in done.stderr


@pytest.mark.slow
def test_another_workflow_can_use_this_one_as_a_module(project, tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"""
module meta:
    snakefile: "{project}/workflow/Snakefile"
    config: config["meta"]

use rule * from meta as meta_*

rule mine:
    default_target: True
    input: "reports/theirs/performance.parquet"
    output: "copy.parquet"
    shell: "cp {{input}} {{output}}"
"""
    )
    design = {"risk": ["rare_up"], "sizes": ["large"], "tau2": [0], "k": [5]}
    settings = {"name": "theirs", "replicates": 5, "design": design, "methods": ["FE"]}
    (tmp_path / "config.json").write_text(json.dumps({"meta": settings}))
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--configfile", "config.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert set(results.read(tmp_path / "copy.parquet").method) == {"FE"}
