import numpy as np
import pytest

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options
from sparsemeta.estimators.promptly import fit_promptly
from sparsemeta.estimators.registry import lookup


@pytest.fixture(scope="session")
def fit():
    def fit(method, tables, convention="thesis", **options):
        return fit_promptly(
            lookup(method), Batch(tables, Options.of({"convention": convention, **options}))
        )

    return fit


@pytest.fixture(scope="session")
def random_tables():
    """Meta-analyses from empty to saturated, with arms of 1 to 5000."""

    def draw(seed, replicates, k, equal_arms=False):
        rng = np.random.default_rng(seed)
        typical = np.exp(rng.uniform(1, 8, (replicates, 1)))
        n1, n2 = np.ceil(typical * rng.uniform(0.2, 1.7, (2, replicates, k)))
        n1 = n2 if equal_arms else n1
        spread = rng.uniform(0, 1.2, (2, replicates, 1))
        control = rng.uniform(-6, -0.5, (replicates, 1)) + spread[0] * rng.normal(size=n1.shape)
        treated = control + rng.normal(size=(replicates, 1)) + spread[1] * rng.normal(size=n1.shape)
        ai = rng.binomial(n1.astype(int), np.exp(np.minimum(treated, 0)))
        ci = rng.binomial(n2.astype(int), np.exp(np.minimum(control, 0)))
        return Tables.of(ai, n1, ci, n2)

    return draw
