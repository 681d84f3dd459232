"""Each compiled estimator against its plain version, on data from empty to saturated."""

from importlib import import_module

import numpy as np
import pytest

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options
from sparsemeta.estimators import as_run
from sparsemeta.estimators.registry import lookup

# The mixed models' compiled searches stop within 1e-4 of the minimum, and mostly within 1e-6.
TOLERANCES = dict.fromkeys(("PM", "ML", "REML", "AREML", "BM", "DLb"), 1e-9)
TOLERANCES |= {"MM": 1e-6, "PMRM": 2e-4, "CLMRM": 2e-4}
ORACLES = {
    "two_stage.likelihood": "tau2_equations",
    "two_stage.bootstrap": "bootstrap",
    "one_stage.mixture": "mixture",
    "one_stage.poisson_glmm": "poisson_glmm",
    "one_stage.conditional_glmm": "conditional_glmm",
    "as_run.iterations": "as_run_iterations",
    "as_run.mixture": "as_run_mixture",
    "as_run.poisson_glmm": "as_run_poisson_glmm",
}
SOLVERS = [(name, "converged") for name in TOLERANCES]
SOLVERS += [(name, "as-run") for name in as_run.LOCATIONS]


def assert_agree(name, solvers, tables, convention):
    method = as_run.with_solver(lookup(name), solvers)
    plain = getattr(
        import_module(f"oracles.{ORACLES[method.location.partition(':')[0]]}"),
        method.load().__name__,
    )
    batch = Batch(tables, Options(convention=convention))
    with np.errstate(all="ignore"):
        ours, theirs = method.load()(batch, **method.values({})), plain(batch, **method.values({}))
    assert not ours.failed.all()
    assert list(ours.status) == list(theirs.status)
    assert list(ours.note) == list(theirs.note)
    assert ours.values.keys() == theirs.values.keys()
    for field, values in ours.values.items():
        tolerance = TOLERANCES[name]
        np.testing.assert_allclose(values, theirs[field], tolerance, tolerance, err_msg=field)


@pytest.mark.parametrize(("name", "solvers"), SOLVERS)
@pytest.mark.parametrize(("k", "convention"), [(3, "standard"), (11, "thesis")])
@pytest.mark.slow
def test_random_data(random_tables, name, solvers, k, convention):
    replicates = 8 if name in ("MM", "PMRM", "CLMRM") else 70
    assert_agree(name, solvers, random_tables(16, replicates, k), convention)


@pytest.mark.parametrize(("name", "solvers"), SOLVERS)
def test_sparse_data_with_identical_trials(name, solvers):
    rng = np.random.default_rng(5)
    ai, ci = rng.binomial(10, [[[0.08]], [[0.04]]], (2, 4, 30))
    assert_agree(name, solvers, Tables.of(ai, 10, ci, 10), "thesis")
