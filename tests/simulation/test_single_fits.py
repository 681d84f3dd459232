"""`load_fits` and `export`, against fitting the replayed counts and against the scores."""

import numpy as np
import pandas as pd
import pytest
from simulating import simulated
from typer.testing import CliRunner

import sparsemeta
from sparsemeta.cli.main import app
from sparsemeta.simulation import single_fits
from sparsemeta.simulation.replay import RecordedRun
from sparsemeta.simulation.variants import Variant
from sparsemeta.studies.martin2020.design import FULL_GRID

# The two distributions of size share one sample.
GRID = {factor: levels[:1] for factor, levels in FULL_GRID.items()} | {
    "risk": ["rare_up"],
    "sizes": ["small"],
    "size_dist": ["uniform", "normal"],
    "tau2": [0.4],
    "k": [3, 6],
}
METHODS = ["DL", "MH", *(Variant.of("RB", {"rb_prior": prior}) for prior in (0.1, 1.0))]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    simulated(
        folder,
        generator="sparsemeta.studies.martin2020.generator",
        grids=[GRID],
        shard_by=["k"],
        replicates=10,
        batches=3,
        methods=METHODS,
        intervals=["wald", "hksj"],
        analyses={"correction": ["constant", "reciprocal"]},
    )
    return folder


def test_the_rows_give_the_coverage_of_every_cell_method_and_interval(run):
    fits = sparsemeta.load_fits(run)
    assert " ".join(fits.columns[len(GRID) :]) == (
        "correction rb_prior replicate method interval true_theta true_tau2 "
        "estimate se tau2 ci_low ci_high status note"
    )
    assert set(fits.design_tau2) == set(fits.true_tau2) == {0.4}
    assert len(fits) == 4 * 2 * 4 * 2 * 30
    keys = ["k", "size_dist", "correction", "method", "rb_prior", "interval"]
    fits["covered"] = (fits.ci_low <= fits.true_theta) & (fits.true_theta <= fits.ci_high)
    ours = fits.groupby(keys, dropna=False, observed=True).covered.mean().reset_index()
    scored = pd.read_parquet(run / "performance.parquet", filters=[("metric", "==", "coverage")])
    both = ours.merge(scored, on=keys)
    assert len(both) == len(scored) == 64
    np.testing.assert_allclose(both.covered, both.value)


def test_a_row_of_a_later_batch_is_the_fit_of_its_replayed_counts(run):
    levels = {"k": 6, "size_dist": "normal", "correction": "constant"}
    (row,) = sparsemeta.load_fits(
        run, **levels, rb_prior=1, interval="wald", replicate=25
    ).itertuples()
    recorded = RecordedRun.read(run)
    cell = recorded.cell([f"{name}={level}" for name, level in levels.items()])
    trials = pd.DataFrame(recorded.trials(cell, recorded.replicates("25")))
    (direct,) = sparsemeta.fit(trials, method="RB", rb_prior=1, interval="wald").rows()
    for name in ("estimate", "se", "tau2", "ci_low", "ci_high"):
        assert getattr(row, name) == pytest.approx(direct[name], rel=1e-9)


def test_a_failed_fit_has_words_and_no_numbers(run):
    fits = sparsemeta.load_fits(run, method="mh")
    failed = fits[fits.status == "not estimable"]
    assert len(failed)
    assert failed[["estimate", "se", "ci_low", "ci_high"]].isna().all(axis=None)
    assert (failed.note != "").all()


@pytest.mark.parametrize(("name", "read"), [("a.csv", pd.read_csv), ("a.parquet", pd.read_parquet)])
def test_export_writes_the_same_rows(run, tmp_path, name, read):
    arguments = ["export", str(run), "k=3", "method=DL,RB", "--output", str(tmp_path / name)]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    written, loaded = read(tmp_path / name), sparsemeta.load_fits(run, k=3, method=["DL", "RB"])
    assert list(written) == list(loaded)
    assert written.method.tolist() == loaded.method.tolist()
    numbers = list(loaded.select_dtypes("number"))
    np.testing.assert_allclose(written[numbers], loaded[numbers], rtol=1e-12)


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ({"k": 4}, "k=4: the run has only 3, 6 there"),
        ({"kk": 3}, "kk: choose by risk, "),
        ({"replicate": 31}, "from 1 to 30"),
        ({}, "sparsemeta export"),
    ],
)
def test_a_bad_request_says_what_would_do(run, levels, message, monkeypatch):
    monkeypatch.setattr(single_fits, "MOST_ROWS_IN_MEMORY", 100)
    with pytest.raises(sparsemeta.InputError, match=message):
        sparsemeta.load_fits(run, **levels)
