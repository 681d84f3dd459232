"""`sparsemeta replay`, followed by `sparsemeta fit`, gives what the run stored."""

import io
import json
import shlex

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from sparsemeta.cli.main import app
from sparsemeta.estimators.registry import THESIS_METHODS
from sparsemeta.simulation import archive, encoding

CELL = ["tau2=0.40", "k=5"]


def sparsemeta(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def stored_cell(smoke):
    """The counts of CELL, and its fits by method."""
    folder = smoke / "results/smoke/martin2020"
    files = [*folder.glob("counts/*.zip"), *folder.glob("fits/*/*.zip")]
    for counts, *bundles in zip(*map(archive.Archive, files), strict=False):
        if counts.description["cells"][0].items() >= {"tau2": 0.4, "k": 5}.items():
            fits = [encoding.to_fits(bundle).items() for bundle in bundles]
            by_method = {key.partition("/")[0]: fit for bundle in fits for key, fit in bundle}
            return encoding.to_sample(counts).tables, by_method
    raise AssertionError("the smoke run lacks the cell")


def test_a_replayed_replicate_gives_the_stored_fit_of_every_method(smoke, tmp_path):
    replayed = sparsemeta(
        "replay", smoke / "reports/smoke", *CELL, "--replicate", 7, "--output", tmp_path / "a b.csv"
    )
    assert replayed.exit_code == 0, replayed.stderr
    assert "Warning" not in replayed.stderr
    advised = shlex.split(replayed.stderr.partition(": sparsemeta ")[2])
    fitted = sparsemeta(*advised[:-1], ",".join(THESIS_METHODS), "--format", "csv")
    rows = pd.read_csv(io.StringIO(fitted.stdout)).set_index("method")

    _, fits = stored_cell(smoke)
    assert set(fits) == set(THESIS_METHODS)
    for method, fit in fits.items():
        names = sorted(fit.values.keys() & {"tau2", "estimate"})
        assert names
        stored = [fit[name][6] for name in names]
        found = rows.loc[method, names].to_numpy(float)
        np.testing.assert_allclose(found, stored, rtol=1e-9, atol=1e-12, err_msg=method)


def test_all_replicates_are_the_stored_counts(smoke):
    replayed = sparsemeta("replay", smoke / "reports/smoke/run.json", *CELL, "--replicate", "all")
    trials = pd.read_csv(io.StringIO(replayed.stdout))
    tables, _ = stored_cell(smoke)
    assert trials.replicate.tolist() == np.repeat(range(1, 21), 5).tolist()
    for column in ("ai", "n1i", "ci", "n2i"):
        assert trials[column].tolist() == getattr(tables, column).ravel().tolist()
    assert "--by replicate" in replayed.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["k=5"], "tau2=0.0|0.4"),
        (["tau2=0", "k=7"], "k=7: the run has no such cell; the levels are 5, 20"),
        (["tau=0"], "the factors are risk, sizes, tau2"),
        ([*CELL, "--replicate", "21"], "from 1 to 20"),
        ([*CELL, "--replicate", "0"], "from 1 to 20"),
        ([*CELL, "--output", "run.json"], "must end in .csv"),
    ],
)
def test_a_bad_request_says_what_would_do(smoke, arguments, message):
    refused = sparsemeta("replay", smoke / "reports/smoke", *arguments)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert message in refused.stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "No such file"),
        ("ai,n1i", "is not the run.json"),
        ("[]", "is not the run.json"),
        ('{"format_version": 99, "run": {}}', "Upgrade sparsemeta"),
    ],
)
def test_what_is_no_run_is_refused(tmp_path, text, message):
    if text:
        (tmp_path / "run.json").write_text(text)
    refused = sparsemeta("replay", tmp_path)
    assert refused.exit_code == 2
    assert message in refused.stderr


def test_other_code_or_packages_than_the_runs_bring_a_warning(smoke, tmp_path):
    record = json.loads((smoke / "reports/smoke/run.json").read_text())
    record["run"]["code"]["generator"], record["packages"]["numpy"] = "other", "1.0"
    (tmp_path / "run.json").write_text(json.dumps(record))
    warnings = sparsemeta("replay", tmp_path, *CELL).stderr
    assert "generator's code" in warnings
    assert "NumPy 1.0" in warnings


def test_counts_that_are_not_the_runs_are_refused(smoke, tmp_path):
    record = json.loads((smoke / "reports/smoke/run.json").read_text())
    record["run"]["settings"]["small_size"] = 11
    (tmp_path / "run.json").write_text(json.dumps(record))
    refused = sparsemeta("replay", tmp_path, *CELL)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "are not the run's" in refused.stderr
