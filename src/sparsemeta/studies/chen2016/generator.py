"""Meta-analyses from the bivariate random-effects model.

The supplement gives neither the true effects nor the within-study variances, so both are this
project's choices. The variances' median, 0.26, gives the ratios to tau2 that it states.
"""

import math
from collections.abc import Sequence

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.pairs import Pairs
from sparsemeta.simulation.archive import Record
from sparsemeta.simulation.grid import Cell

EFFECTS = np.array([0.0, 2.0])
DIFFERENCE = float(EFFECTS[0] - EFFECTS[1])
_SE_MEAN, _SE_VARIANCE = 0.25, 0.5  # a within-study variance is the square of such a normal draw


def generate(cell: Cell, rng: np.random.Generator, replicates: int) -> Pairs:
    """`cell` holds `k`, `tau2`, `rho_between`, `rho_within` and the share `missing`."""
    shape = replicates, cell["k"]
    se = np.abs(rng.normal(_SE_MEAN, math.sqrt(_SE_VARIANCE), (2, *shape)))
    y = EFFECTS[:, None, None] + math.sqrt(cell["tau2"]) * _correlated(
        rng, cell["rho_between"], shape
    )
    y += se * _correlated(rng, cell["rho_within"], shape)
    # Every study keeps an outcome. Rounding at random makes the share exact on average.
    lost = np.floor(cell["missing"] * cell["k"] + rng.random((replicates, 1)))
    lacks_first = np.arange(cell["k"]) < lost
    y[0, lacks_first] = y[1, lacks_first[:, ::-1]] = np.nan
    return Pairs.of(y[0], se[0] ** 2, y[1], se[1] ** 2, cell["rho_within"] * se[0] * se[1])


def record(pairs: Pairs, cells: list[Cell]) -> Record:
    """A cell's sample as it is stored."""
    first, second = pairs.outcomes
    columns = {"y1": first.y, "v1": first.v, "y2": second.y, "v2": second.v, "cov": pairs.cov}
    flat = {name: column.ravel() for name, column in columns.items()}
    return Record({"cells": cells, "k": first.k}, flat)


def restored(batches: Sequence[Record]) -> Pairs:
    k = batches[0].description["k"]
    columns = {
        name: np.concatenate([batch.columns[name] for batch in batches]).reshape(-1, k)
        for name in batches[0].columns
    }
    return Pairs.of(**columns)


def _correlated(rng: np.random.Generator, rho: float, shape: tuple[int, int]) -> FloatArray:
    first, other = rng.standard_normal((2, *shape))
    return np.array([first, rho * first + math.sqrt(1 - rho**2) * other])
