"""A study's measures, against the published formulas worked in R from its exported fits."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

GENERATOR = """
    generate <- function(replicates, theta) {
      k <- sample(2:5, replicates, replace = TRUE)
      treated <- lapply(k, function(k) rbinom(k, 60, 0.01 * exp(rnorm(k, theta, 0.4))))
      list(ai = treated, n1i = 60, ci = lapply(k, rbinom, 60, 0.01), n2i = 60)
    }
"""
CONFIG = """
    name: mine
    plugins: [UNEVEN.R]
    studies:
      pilot:
        generator: UNEVEN
        design: {theta: [0, 1.5]}
        methods: [DL, MH, FB]
        intervals: [model, hksj]
        compare_with: DL
        replicates: 100
        batches: 2
"""


@pytest.mark.slow
def test_each_measure_and_its_error_is_as_published(write, monkeypatch):
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    monkeypatch.setenv("SLURM_CONF", os.devnull)
    write("UNEVEN.R", GENERATOR)
    write("pilot.yaml", CONFIG)
    performance = "reports/mine/pilot/performance.parquet"
    for command in (
        ["study", "--cores", "1", "--configfile", "pilot.yaml", "--", performance],
        ["export", "reports/mine/pilot", "--output", "fits.csv"],
    ):
        subprocess.run([sys.executable, "-m", "sparsemeta", *command], check=True)
    script = Path(__file__).with_name("standard_measures.R")
    subprocess.run(["Rscript", script, "fits.csv", "measures.csv"], check=True)

    in_r, ours = pd.read_csv("measures.csv"), pd.read_parquet(performance)
    assert ours.query("metric == 'failed' and method == 'MH'").value.min() > 0.05
    in_r = in_r[~(in_r.metric.str.endswith("_difference") & (in_r.method == "DL"))]
    both = in_r.merge(ours, on=["theta", "method", "metric"], suffixes=("_r", ""))
    both = both[both.interval.isna() | (both.interval == both.interval_r)]
    assert len(both) == len(in_r) == 2 * 2 * (3 * 9 + 2 * 2)  # cells, intervals, methods, metrics
    np.testing.assert_allclose(
        both[["value", "mcse"]], both[["value_r", "mcse_r"]], rtol=1e-9, atol=1e-12
    )
