"""Fits without the compiler: that they agree with compiled ones, and when they are chosen."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from sparsemeta.analysis.comparison import DEFAULT_METHODS
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Fit
from sparsemeta.core.options import Options
from sparsemeta.estimators import promptly
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import METHODS, lookup
from sparsemeta.numerics.compiled import is_uncompiled, uncompiled

# Searches and differences magnify rounding error; the others agree to it.
TOLERANCES = dict.fromkeys(("PMRM", "CLMRM", "HGN", "CLMRM-AGQ"), 1e-5)
FITS = [
    (name, measure)
    for name in (method.name for method in METHODS if method.cost.uncompiled)
    for measure in lookup(name).measures[: 2 if lookup(name).has_posterior else 1]
]
AWKWARD = {
    "one arm is empty": ([0, 0, 0], [50, 80, 200], [3, 2, 0], [50, 70, 190]),
    "tau2 has no upper limit": ([1, 0], [50, 80], [3, 2], [50, 70]),
    "repeats": ([0, 0, 1, 1, 1, 2, 2, 10], 10, [0, 0, 1, 1, 1, 0, 0, 10], 10),
    "large cells": ([1500, 900, 20], [9000, 5000, 90], [1200, 1100, 5], [9000, 5000, 90]),
}


def assert_agree(name, measure, tables):
    method, batch = lookup(name), Batch(tables, Options(measure))
    compiled = fit_batch(method, batch)
    with uncompiled():
        found = fit_batch(method, batch)
    assert (list(found.status), list(found.note)) == (list(compiled.status), list(compiled.note))
    assert found.values.keys() == compiled.values.keys()
    tolerance = TOLERANCES.get(name, 1e-9)
    for field, values in compiled.values.items():
        np.testing.assert_allclose(found[field], values, tolerance, tolerance, err_msg=field)


@pytest.mark.parametrize(("name", "measure"), FITS)
@pytest.mark.slow
def test_both_ways_agree(name, measure, case, random_tables):
    awkward = (Tables.of(*counts) for counts in AWKWARD.values())
    for tables in case("rosiglitazone_mi"), random_tables(8, 3, 10), *awkward:
        assert_agree(name, measure, tables)


@pytest.mark.slow
def test_the_default_comparison_loads_no_compiler():
    code = (
        "import sys, sparsemeta\n"
        "for measure in 'RR', 'OR', 'RD':\n"
        f"    sparsemeta.fit('transplant', {(*DEFAULT_METHODS, 'RIB', 'CO1')}, measure=measure)\n"
        "assert not {'numba', 'pandas', 'scipy.optimize', 'scipy.stats'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.fixture
def ways(monkeypatch):
    """Fits a stand-in for a method, and says for each call of it whether it was uncompiled."""
    monkeypatch.setattr(promptly, "_spent", 0.0)
    monkeypatch.setattr(promptly, "ALLOWANCE", 3e6)

    def fit(name, replicates, error=None):
        seen = []

        def estimator(batch, **parameters):
            seen.append(is_uncompiled())
            if error and seen[-1]:
                raise error
            return Fit.of(tau2=np.zeros(replicates))

        batch = Batch(Tables.of(np.ones((replicates, 5)), 10, 2, 10), Options())
        promptly.fit_promptly(replace(lookup(name), loader=lambda: estimator), batch)
        return seen

    return fit


def test_fits_are_compiled_from_the_point_where_the_work_is_no_longer_small(ways):
    assert ways("MM", 1) == [False]
    assert ways("PMRM", 1) == [True]
    assert [ways("BGLMM", n) for n in (1, 20, 20, 1)] == [[True], [True], [False], [False]]
    assert ways("PMRM", 1) == [False]


def test_compiled_code_has_the_say_where_python_raises(ways):
    assert ways("BGLMM", 1, ZeroDivisionError()) == [True, False]
