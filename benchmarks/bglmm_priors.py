"""Repeats the choice of BGLMM's priors, on a seed that no reported result uses.

    python benchmarks/bglmm_priors.py [REPLICATES]

The choice is the candidate with the narrowest intervals, among those that never fail, whose
coverage reaches 92% in 90% of the cells, and whose tau2 has a lower mean squared error than SJ's.
Widths within 1% count as equal, and the better coverage then decides.
"""

import sys

import numpy as np
import pandas as pd

from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.core.options import Options
from sparsemeta.estimators.bayesian.bglmm.estimator import PRIORS, bglmm
from sparsemeta.estimators.fitting import estimate
from sparsemeta.estimators.registry import lookup
from sparsemeta.reporting.tables import Table
from sparsemeta.simulation.grid import cells
from sparsemeta.simulation.sample import Sample
from sparsemeta.simulation.sampling import draw

SEED, REPLICATES = 1, 250
GENERATOR = "sparsemeta.studies.martin2020.generator"
GRID: dict[str, list[object]] = {
    "risk": ["very_rare_up", "rare_up", "rare_null", "very_rare_down", "rare_down"],
    "sizes": ["small", "small_to_medium", "large"],
    "tau2": [0, 0.4, 1],
    "k": [2, 10, 100],
    "baseline_variance": [0.1],
    "event_dist": ["binomial"],
    "size_dist": ["uniform"],
}
CANDIDATES = [(0.5, 0.5), *((tau, slope) for tau in (0.7, 1.0, 1.3) for slope in (0.5, 1.0))]


def measured(fit: Fit, sample: Sample) -> dict[str, float]:
    theta, tau2 = sample.truth["theta"], sample.truth["tau2"]
    return {
        "failed": fit.failed.sum(),
        "coverage": np.mean((fit["ci_low"] <= theta) & (theta <= fit["ci_high"])),
        "width": np.nanmean(fit["ci_high"] - fit["ci_low"]),
        "mse": np.nanmean((fit.tau2 - tau2) ** 2),
    }


def main(replicates: int) -> None:
    rows, rival = [], []
    for cell in cells([GRID]):
        sample = draw(GENERATOR, cell, SEED, replicates, {})
        batch = Batch(sample.tables, Options(convention="thesis"))
        rival.append(np.mean((estimate(lookup("SJ"), batch).tau2 - cell["tau2"]) ** 2))
        for tau, slope in CANDIDATES:
            fit = bglmm(batch, PRIORS._replace(tau=tau, slope=slope))
            rows.append({"tau": tau, "slope": slope, **measured(fit, sample)})
    table = (
        pd.DataFrame(rows)
        .groupby(["tau", "slope"], as_index=False)
        .agg(
            failed=("failed", "sum"),
            covering=("coverage", lambda coverage: np.mean(coverage >= 0.92)),
            lowest=("coverage", "min"),
            width=("width", lambda width: np.exp(np.mean(np.log(width)))),
            mse=("mse", "mean"),
        )
    )
    eligible = table.query(f"failed == 0 and covering >= 0.9 and mse < {np.mean(rival)}")
    narrowest = eligible[eligible["width"] <= 1.01 * eligible["width"].min()]
    table["chosen"] = table.index.isin(narrowest.nlargest(1, "covering").index).tolist()
    note = f"SJ's mean squared error is {np.mean(rival):.3f}."
    print(Table("Candidate priors", table, [note]).markdown())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else REPLICATES)
