"""The as-run solvers against plain R and lme4, failures included: see reference/as_run.R."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.core.fit import Status
from sparsemeta.estimators import as_run

REFERENCE = Path(__file__).parents[2] / "reference"
TRIALS = {
    meta: Tables.of(*(trials[column] for column in COLUMNS))
    for meta, trials in pd.read_csv(REFERENCE / "as_run_trials.csv").groupby("meta")
}
FITS = dict(list(pd.read_csv(REFERENCE / "as_run_fits.csv").groupby("method")))


@pytest.mark.parametrize("label", FITS)
@pytest.mark.slow
def test_every_fit_and_failure_is_that_of_r(fit, label):
    method, _, rule = label.partition("-")
    theirs = FITS[label]
    options = {"solvers": "as-run", "mm_components": rule or "bic"}
    ours = [fit(method, TRIALS[meta], **options) for meta in theirs["meta"]]
    assert [one.failed[0] for one in ours] == list(theirs["tau2"].isna())
    assert theirs["tau2"].isna().any() == (method not in ("PM", "PMRM"))
    for name in ("tau2", "estimate") if method in ("MM", "PMRM") else ("tau2",):
        values = [one[name][0] for one in ours]
        np.testing.assert_allclose(values, theirs[name], rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("method", ["ML", "REML", "AREML"])
def test_a_fixed_point_fails_where_the_converged_solver_does_not(fit, method):
    for meta in FITS[method].query("tau2.isna()")["meta"]:
        assert fit(method, TRIALS[meta], solvers="as-run").status[0] == Status.NOT_CONVERGED
        assert not fit(method, TRIALS[meta]).failed[0]


def test_mm_sets_a_negative_log_risk_ratio_to_zero(fit, case):
    converged, as_ran = (fit("MM", case("crbsi"), solvers=s) for s in ("converged", "as-run"))
    assert converged.estimate[0] == pytest.approx(-1.32, abs=0.005)
    assert as_ran.estimate[0] == 0
    assert as_ran.tau2[0] == pytest.approx(converged.tau2[0])


def test_mm_underflows_with_many_large_trials(fit):
    treated = np.tile([700, 710, 705, 695], 75)
    tables = Tables.of(treated, 2000, 150, 2000)
    assert not fit("MM", tables).failed[0]
    as_ran = fit("MM", tables, solvers="as-run")
    assert as_ran.status[0] == Status.NOT_CONVERGED
    assert "underflow" in as_ran.note[0]


def test_pmrm_is_finite_without_a_treated_event(fit):
    tables = Tables.of(0, 10, [1, 0, 0, 2, 0, 0], 10)
    assert fit("PMRM", tables).status[0] == Status.NOT_ESTIMABLE
    assert -12 < fit("PMRM", tables, solvers="as-run").estimate[0] < -6


@pytest.mark.parametrize("method", [*as_run.LOCATIONS, "DL", "CLMRM"])
def test_only_the_as_run_fits_carry_the_note(fit, case, method):
    assert as_run.NOTE not in fit(method, case("albumin")).note[0]
    noted = as_run.NOTE in fit(method, case("albumin"), solvers="as-run").note[0]
    assert noted == (method in as_run.LOCATIONS)


@pytest.mark.parametrize("method", as_run.LOCATIONS)
def test_a_fit_does_not_depend_on_its_batch(fit, random_tables, method):
    tables = random_tables(13, 40, 7)
    forward = fit(method, tables, solvers="as-run")
    backward = fit(method, tables.map(lambda column: column[::-1]), solvers="as-run")
    np.testing.assert_array_equal(forward.tau2, backward.tau2[::-1])


def test_planning_can_read_the_locations_without_numpy():
    code = "import sys, sparsemeta.estimators.as_run; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
