"""Coverage of the answer "in these trials", beside that of Mantel-Haenszel alone.

    python benchmarks/common_effect_coverage.py [REPLICATES] [MEASURE...]

Every trial has the same true effect. A design is a number of trials, a ratio of arm sizes, a true
ratio, and either an expected number of control events in all (rare events) or a control risk and
an arm size (small trials of common events). Coverage is of the data sets that have an interval.
Power is the share of all data sets with a true effect whose interval excludes none.
"""

import sys
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from sparsemeta.analysis.common_effect import MANTEL_HAENSZEL, exact_method, has_few_events
from sparsemeta.analysis.request import usual_interval
from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.intervals import limits
from sparsemeta.core.measures import MEASURES, Measure
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import Method

TRIALS, ALLOCATIONS = (2, 8), (1, 3, 1 / 3)
RARE = [(250, events, ratio) for events in (1, 3, 8, 20, 60) for ratio in (0.2, 1, 5)]
COMMON = [(15, risk, ratio) for risk in (0.15, 0.4) for ratio in (0.5, 1, 2)]


def designs(
    replicates: int, rng: np.random.Generator
) -> Iterator[tuple[str, FloatArray, FloatArray, FloatArray, float]]:
    """The kind of events, the arm sizes, each data set's mean control risk, and the true ratio."""
    for k, allocation, (size, level, ratio) in product(TRIALS, ALLOCATIONS, RARE + COMMON):
        controls = np.ceil(size * rng.lognormal(0, 0.5, (replicates, k)))
        is_rare = level >= 1
        risk = level / (k * size) if is_rare else level
        yield (
            "rare" if is_rare else "common",
            np.ceil(allocation * controls),
            controls,
            np.full((replicates, 1), risk),
            ratio,
        )


def simulate(
    measure: Measure,
    n1: FloatArray,
    n2: FloatArray,
    risk: FloatArray,
    ratio: float,
    rng: np.random.Generator,
) -> tuple[Tables, FloatArray]:
    control = risk * rng.uniform(0.8, 1.2, n1.shape)
    truth = np.full(len(risk), np.log(ratio)) if measure.is_ratio else (ratio - 1) * risk[:, 0]
    if measure.is_on_odds:
        treated = expit(logit(control) + truth[:, None])
    else:
        treated = control * ratio if measure.is_ratio else control + truth[:, None]
    if measure.has_person_time:
        return Tables.of(rng.poisson(n1 * treated), n1, rng.poisson(n2 * control), n2), truth
    a, c = rng.binomial(n1.astype(int), treated), rng.binomial(n2.astype(int), control)
    return Tables.of(a, n1, c, n2), truth


def interval(method: Method, batch: Batch, rows: np.ndarray) -> FloatArray:
    """As two rows of limits, with NaN for the data sets that are not in `rows`."""
    found = np.full((2, len(rows)), np.nan)
    if rows.any():
        fit = fit_batch(method, Batch(batch.tables.map(lambda x: x[rows]), batch.options))
        found[:, rows] = limits(fit, usual_interval(method), batch.options.level)
    return found


def main(replicates: int, names: list[str]) -> None:
    rows = []
    for name in names or MEASURES:
        rng = np.random.default_rng(1)
        for events, n1, n2, risk, ratio in designs(replicates, rng):
            tables, truth = simulate(MEASURES[name], n1, n2, risk, ratio, rng)
            batch = Batch(tables, Options(measure=name))
            wald = interval(MANTEL_HAENSZEL, batch, np.ones(replicates, dtype=bool))
            exact = interval(
                exact_method(name), batch, has_few_events(batch) | ~(wald[0] < wald[1])
            )
            answer = np.where(np.isnan(exact), wald, exact)
            for way, (low, high) in {"the answer": answer, "MH alone": wald}.items():
                given = ~np.isnan(low)
                rows.append(
                    {
                        "measure": name,
                        "events": events,
                        "way": way,
                        "coverage": 100 * np.mean(((low <= truth) & (truth <= high))[given]),
                        "given": 100 * given.mean(),
                        "power": np.nan if ratio == 1 else 100 * np.mean(low * high > 0),
                    }
                )
    groups = pd.DataFrame(rows).groupby(["measure", "events", "way"], sort=False)
    summary = groups.agg(
        designs=("coverage", "size"),
        mean_coverage=("coverage", "mean"),
        least_coverage=("coverage", "min"),
        has_interval=("given", "mean"),
        power=("power", "mean"),
    )
    print(summary.round(1).to_string())
    print(f"A design's coverage has an error of {100 * (0.0475 / replicates) ** 0.5:.1f} points.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000, sys.argv[2:])
