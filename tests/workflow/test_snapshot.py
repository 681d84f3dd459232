"""A few cells of each published study, run again. A failure means that the snapshot is stale."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from numpy.testing import assert_allclose

pytestmark = pytest.mark.slow

PROJECT = Path(__file__).parents[2]
PUBLISHED = PROJECT / "reports/published"
# Each study keeps its shipped settings, and loses cells. A cell's numbers don't depend on the rest.
CONFIG = """
design: {risk: [rare_up], sizes: [small_and_large], tau2: [0, 0.4], k: [10]}
bakbergenuly2017:
  replicates: 1000
  design: {theta: [1], k: [5], arm_size: [20], rho: [0, 0.1]}
  poolings: [iv, mh]
  spot_checks: null
bakbergenuly2019:
  design: {control_risk: [0.3], tau2: [0.1], k: [5], trial_size: [100], theta: [1]}
chen2016:
  k: [10]
  missing: [0.3]
  blocks: [{tau2: [0.1], rho_within: [-0.8, -0.4, 0, 0.4, 0.8]}]
song2024:
  weights: {totals: [10], allocations: [balanced], risks: [[0.5, 0.5]]}
  pooling: {sizes: [[3, 3, 3, 3], [3, 6, 3, 6]]}
extended:
  aims:
    design: {risk: [rare_up], sizes: [small_to_medium], tau2: [0.4], k: [2, 3]}
    methods: [BGLMM]
leaderboard:
  methods: [RIB, REML]
  settings: [realistic]
  thesis_grid: {cells: 0}
"""
TARGETS = [
    "performance.parquet",
    "bakbergenuly2017/summary.csv.gz",
    "bakbergenuly2019/means.parquet",
    "chen2016/tables/table_summary.csv",
    "song2024/scorecard.json",
    "extended/aims/performance.parquet",
    "leaderboard/tables/board.csv",
]


@pytest.fixture(scope="module")
def again(tmp_path_factory):
    folder = tmp_path_factory.mktemp("snapshot")
    (folder / "few.json").write_text(json.dumps(yaml.safe_load(CONFIG)))
    command = [sys.executable, "-m", "snakemake", *(f"reports/main/{name}" for name in TARGETS)]
    command += ["--snakefile", PROJECT / "Snakefile", "--cores", "2", "--configfile", "few.json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "reports/main"


def assert_among(ours, published, keys, columns, **tolerance):
    both = ours.merge(published, on=keys, suffixes=("", "_published"))
    assert len(both) == len(ours) > 0
    for column in columns:
        assert_allclose(both[column], both[f"{column}_published"], err_msg=column, **tolerance)


def wide(path, keys):
    """A column for each metric, named with its interval if it has one."""
    rows = pd.read_parquet(path)
    names = rows.metric.where(rows.interval.isna(), rows.metric + "_" + rows.interval)
    return rows.assign(name=names).pivot(index=keys, columns="name", values="value").reset_index()


def test_martin2020(again):
    keys = ["risk", "sizes", "tau2", "k", "method"]
    ours, published = wide(again / TARGETS[0], keys), pd.read_csv(PUBLISHED / "summary.csv")
    assert len(ours) == 2 * 24
    # The snapshot has four significant digits.
    assert_among(ours, published, keys, published.columns.difference(keys), rtol=6e-4)


def test_bakbergenuly2017(again):
    ours, published = (pd.read_csv(folder / TARGETS[1]) for folder in (again, PUBLISHED))
    keys = list(published.columns[:7])
    # It has four decimals.
    assert_among(ours, published, keys, published.columns[7:], atol=1.01e-4)


def test_bakbergenuly2019(again):
    ours, published = (pd.read_parquet(folder / TARGETS[2]) for folder in (again, PUBLISHED))
    keys = list(published.columns.difference(["value", "mcse", "n"]))
    assert_among(ours, published, keys, ["value"], atol=1e-6)


def test_chen2016(again):
    ours, published = (pd.read_csv(folder / TARGETS[3]) for folder in (again, PUBLISHED))
    assert_among(ours, published, ["Figure", "Method"], published.columns[5:], atol=1e-6)


def test_song2024(again):
    ours, published = (
        pd.DataFrame(json.loads((folder / TARGETS[4]).read_bytes())["numbers"])
        for folder in (again, PUBLISHED)
    )
    means = ours[ours.label.str.startswith("Sizes")]
    assert_among(means, published, ["source", "label"], ["ours"], atol=1e-6)


def test_extended(again):
    keys = ["risk", "sizes", "tau2", "k"]
    ours = wide(again / TARGETS[5], keys)
    ours = ours.assign(coverage=ours.coverage_model, bias=ours.theta_bias)
    published = pd.read_csv(PUBLISHED / "extended/tables/weakest_cells.csv")
    assert_among(ours, published, keys, ["coverage", "bias"], atol=1e-6)


def test_leaderboard(again):
    ours, published = (pd.read_csv(folder / TARGETS[6]) for folder in (again, PUBLISHED))
    keys = ["setting", "measure", "entry"]
    assert_among(ours, published, keys, ["score", "coverage", "width", "bias"], atol=1e-6)
