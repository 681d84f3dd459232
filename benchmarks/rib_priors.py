"""Compares priors for RIB on the arm sizes and risks of real reviews, and on the thesis's grid.

    python benchmarks/rib_priors.py CORPUS.csv [REPLICATES]

The corpus has a row for each trial: review, analysis, ai, n1i, ci, n2i. Only its tuning half is
used. A score is the interval score as a share of the best of FB, REML and BGLMM; lower is better.
"""

import sys
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from scipy.special import expit, logit

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.core.fit import Fit
from sparsemeta.core.intervals import limits
from sparsemeta.core.options import Options
from sparsemeta.estimators.bayesian.rib.estimator import rib
from sparsemeta.estimators.bayesian.rib.priors import PRIORS
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.simulation.grid import cells
from sparsemeta.studies.martin2020.generator import generate

SEED, CLIP, RARE = 5, 5.5, 0.05
RATIOS = {"ratio 2": 2.0, "ratio 5": 5.0, "ratio 10": 10.0}
SETTINGS = ("realistic", "tau2 0.5", "common", *RATIOS)
EXTENDED = Path(__file__).parents[1] / "config/studies/extended.yaml"
FIXED = {"baseline_variance": [0.1], "event_dist": ["binomial"], "size_dist": ["uniform"]}

Simulated = list[tuple[Batch, FloatArray]]


def designs(corpus: str, common: bool) -> Iterator[FloatArray]:
    """Arm sizes, and each trial's risk shrunk toward its meta-analysis's."""
    for (review, _), trials in pd.read_csv(corpus, dtype=str).groupby(["review", "analysis"]):
        a, n1, c, n2 = trials[list(COLUMNS)].to_numpy(float).T
        is_tuning = zlib.crc32(review.split(".")[0].encode()) % 2 == 0
        if is_tuning and min(*n1, *n2) > 0 and (c.sum() >= RARE * n2.sum()) == common:
            overall = ((a + c).sum() + 0.5) / ((n1 + n2).sum() + 1)
            yield np.array([n1, n2, (a + c + 0.5) / (n1 + n2 + 0.5 / overall)])


def simulate(corpus: str, setting: str, replicates: int, rng: np.random.Generator) -> Simulated:
    """Odds ratios, with the effect split between the arms, in a batch for each number of trials."""
    pool, by_k = list(designs(corpus, setting == "common")), defaultdict(list)
    while sum(map(len, by_k.values())) < replicates:
        n1, n2, risk = pool[rng.integers(len(pool))]
        theta = np.log(RATIOS[setting]) if setting in RATIOS else 0.22 * rng.standard_t(1.6)
        tau2 = 0.5 if setting == "tau2 0.5" else min(rng.lognormal(-2.56, 1.5), 4)
        effect = rng.normal(theta, np.sqrt(tau2), len(risk))
        a = rng.binomial(n1.astype(int), expit(logit(risk) + effect / 2))
        c = rng.binomial(n2.astype(int), expit(logit(risk) - effect / 2))
        if abs(theta) <= 3 and (a + c).any():
            by_k[len(risk)].append((a, n1, c, n2, theta))
    columns = ([np.array(column) for column in zip(*rows, strict=True)] for rows in by_k.values())
    return [(Batch(Tables.of(*counts), Options("OR")), theta) for *counts, theta in columns]


def scored(fit: Callable[[Batch], Fit], data: Simulated) -> tuple[float, float]:
    """The mean interval score and the coverage."""
    low, high = np.hstack([limits(fit(batch), "model", 0.95) for batch, _ in data])
    low, high = np.fmax(low, -CLIP), np.fmin(high, CLIP)
    theta = np.concatenate([truth for _, truth in data])
    miss = np.maximum(low - theta, 0) + np.maximum(theta - high, 0)
    return float(np.mean(high - low + 40 * miss)), float(np.mean(miss == 0))


def thesis_cells(replicates: int, rng: np.random.Generator) -> Iterator[Simulated]:
    grid = list(cells([yaml.safe_load(EXTENDED.read_text())["extended"]["aims"]["design"] | FIXED]))
    for index in rng.permutation(len(grid))[:200]:
        sample = generate(grid[index], rng, replicates)
        yield [(Batch(sample.tables, Options()), np.full(replicates, sample.truth["theta"]))]


def main(corpus: str, replicates: str = "3000") -> None:
    rng, count = np.random.default_rng(SEED), int(replicates)
    fits = {name: partial(rib, prior=name) for name in PRIORS}
    table: dict[str, dict[str, str]] = defaultdict(dict)
    for setting in SETTINGS:
        data = simulate(corpus, setting, count, rng)
        rivals = (partial(fit_batch, lookup(name)) for name in ("FB", "REML", "BGLMM"))
        best = min(scored(rival, data)[0] for rival in rivals)
        for name, fit in fits.items():
            score, coverage = scored(fit, data)
            table[setting][name] = f"{score / best:.2f} ({coverage:.0%})"
    grid = list(thesis_cells(count // 20, rng))
    for name, fit in fits.items():
        share = np.mean([scored(fit, cell)[1] >= 0.92 for cell in grid])
        table["thesis's cells at 92%"][name] = f"{share:.0%}"
    print(pd.DataFrame(table).to_string())


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main(*sys.argv[1:])
