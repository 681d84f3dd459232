"""Time Song's corrected weights and exact sums, and the bivariate estimators.

python benchmarks/weights_and_pairs.py
"""

import time
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.measures import RISK_MEASURES
from sparsemeta.core.options import Options
from sparsemeta.estimators.bivariate.fitting import METHODS, fit_pairs
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.studies.chen2016.generator import generate
from sparsemeta.studies.song2024.expectations import pooled_effects

STUDIES = (10, 25)
REPLICATES = 1000
CELL = {"tau2": 0.25, "rho_between": 0.4, "rho_within": 0.4, "missing": 0.3}


def seconds(work: Callable[[], object]) -> float:
    """CPU time, the best of three."""
    return min(timeit.repeat(work, timer=time.process_time, repeat=3, number=1))


def fit_bcw(tables: Tables) -> None:
    fit_batch(lookup("BCW"), Batch(tables, Options()))


def main() -> None:
    rng = np.random.default_rng(2016)
    counts = [rng.binomial(20, 0.1, (2, REPLICATES, k)) for k in STUDIES]
    work = {"BCW": [partial(fit_bcw, Tables.of(a, 20, c, 20)) for a, c in counts]}
    pairs = [generate({**CELL, "k": k}, rng, REPLICATES) for k in STUDIES]
    work |= {f"bivariate {m}": [partial(fit_pairs, m, p) for p in pairs] for m in METHODS}
    print("| one fit |", " | ".join(f"k = {k}" for k in STUDIES), "|")
    print("|---" + "|--:" * len(STUDIES) + "|")
    for name, fits in work.items():
        print(f"| {name} |", *(f"{1e6 * seconds(fit) / REPLICATES:.1f} µs |" for fit in fits))
    exact = seconds(partial(pooled_effects, RISK_MEASURES, [[20] * 4], [0.5, 0.3, 0.1]))
    print(f"\nExact sums over the {21**4:,} outcomes of four arms of 20: {exact:.2f} s")


if __name__ == "__main__":
    main()
