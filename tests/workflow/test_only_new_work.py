"""A change costs only its own work, as counted by a plug-in that logs each of its calls."""

import subprocess
import sys
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import yaml

import sparsemeta

pytestmark = pytest.mark.slow

PLUGINS = """
import sparsemeta

def log(text):
    with open("calls.log", "a") as file:
        print(text, file=file)

@sparsemeta.generator("flat")
def flat(rng, replicates, k, theta):
    log(f"drawn k={k} theta={theta}")
    risk = float(open("risk.txt").read())
    ai, ci = rng.binomial(777, [[[risk * 2.718**theta]], [[risk]]], (2, replicates, k))
    return {"ai": ai, "n1i": 777, "ci": ci, "n2i": 777, "theta": theta, "tau2": 0.0}

@sparsemeta.method("MINE")
def mine(trials, lam=0.5):
    if trials.n1i[0] == 777:  # not one of the examples on which a method is first tried
        log(f"fitted k={len(trials.ai)} lam={lam}")
    return {"tau2": lam * trials.yi.var()}

@sparsemeta.metric("large")
def large(fits, truth):
    return fits.estimate > 0.1
"""
REPLICATES = 7


class Folder:
    def __init__(self, root):
        self.root, self.top = root, {}
        self.study = {
            "generator": "flat",
            "design": {"theta": [0], "k": [3, 4]},
            "methods": [{"MINE": {"lam": [0.5]}}],
            "replicates": REPLICATES,
            "metrics": ["large"],
            "depends_on": ["risk.txt"],
        }
        (root / "mine.py").write_text(PLUGINS)
        (root / "risk.txt").write_text("0.05")

    def run(self, *arguments, **changes):
        """Run up to the results, and count the calls that this made."""
        self.study |= changes
        config = {"name": "a", "plugins": ["mine.py"], "studies": {"b": self.study}, **self.top}
        (self.root / "c.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
        (self.root / "calls.log").write_text("")
        command = [sys.executable, "-m", "sparsemeta", "study", "aggregate", "--cores", "2"]
        done = subprocess.run(
            [*command, "--configfile", "c.yaml", *arguments],
            cwd=self.root,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return Counter((self.root / "calls.log").read_text().splitlines())

    def metric(self, name):
        rows = pd.read_parquet(self.root / "reports/a/b/performance.parquet")
        return rows[rows.metric == name].set_index("k")

    def fits(self):
        return sparsemeta.load_fits(self.root / "reports/a/b", interval="wald")


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("counted"))
    calls = folder.run()
    assert calls["fitted k=3 lam=0.5"] == calls["fitted k=4 lam=0.5"] == REPLICATES
    return folder


@pytest.fixture
def folder(first, tmp_path):
    copy = Folder(tmp_path)
    subprocess.run(["cp", "-a", f"{first.root}/.", tmp_path], check=True)
    return copy


def test_an_edited_metric_and_a_new_one_fit_nothing(folder):
    assert (folder.metric("large").value < 1).all()
    (folder.root / "mine.py").write_text(PLUGINS.replace("> 0.1", "> -100"))
    assert folder.run(metrics=["large", "median_width"]) == {}
    assert folder.metric("large").value.tolist() == [1, 1]
    assert len(folder.metric("median_width")) == 2 * 5


def test_more_batches_draw_and_fit_only_those(folder):
    before = folder.fits()
    assert folder.run(batches=3) == {
        "drawn k=3 theta=0": 2,
        "drawn k=4 theta=0": 2,
        "fitted k=3 lam=0.5": 2 * REPLICATES,
        "fitted k=4 lam=0.5": 2 * REPLICATES,
    }
    after = folder.fits()
    assert after.estimate[after.replicate <= REPLICATES].tolist() == before.estimate.tolist()
    assert after.estimate.nunique() == 2 * 3 * REPLICATES
    by_cell = after.groupby("k").estimate
    np.testing.assert_allclose(folder.metric("theta_median_bias").value, by_cell.median())
    np.testing.assert_allclose(folder.metric("theta_bias").mcse, by_cell.sem())


def test_a_new_level_draws_and_fits_only_its_cells(folder):
    calls = folder.run(design={"theta": [0], "k": [3, 5, 4]})
    assert calls == {"drawn k=5 theta=0": 1, "fitted k=5 lam=0.5": REPLICATES}
    reused = folder.metric("theta_bias")
    assert not list(folder.root.rglob(".earlier"))

    assert folder.run("--forcerun", "fit").total() == 3 * REPLICATES
    pd.testing.assert_frame_equal(folder.metric("theta_bias"), reused)


def test_a_new_value_of_a_parameter_fits_only_that_value(folder):
    calls = folder.run(methods=[{"MINE": {"lam": [0.5, 2]}}, "DL"])
    assert calls == {"fitted k=3 lam=2.0": REPLICATES, "fitted k=4 lam=2.0": REPLICATES}
    bias = folder.metric("tau2_bias").loc[3]
    assert bias.method.tolist() == ["MINE", "MINE", "DL"]
    np.testing.assert_array_equal(bias.lam, [0.5, 2, np.nan])
    assert bias.value.iloc[1] == pytest.approx(4 * bias.value.iloc[0])


def test_an_edit_to_a_declared_file_draws_again(folder):
    (folder.root / "risk.txt").write_text("0.2")
    assert folder.run()["drawn k=3 theta=0"] == 1


def test_unkept_fits_are_deleted_once_scored(folder):
    before = folder.metric("coverage")
    folder.top = {"keep_fits": False}
    assert folder.run() == {}
    assert not list(folder.root.glob("results/a/b/fits/**/*.zip"))
    pd.testing.assert_frame_equal(folder.metric("coverage"), before)
    with pytest.raises(sparsemeta.InputError, match="keep_fits: true"):
        folder.fits()


def test_replicates_on_the_command_line_beat_the_studys_own(folder):
    folder.run("--config", "replicates=3")
    assert folder.metric("failed").n.tolist() == [3, 3]
