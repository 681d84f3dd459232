"""The variances of Martin (2020, section 2.8.3): see reference/smoothed_variances.R."""

import numpy as np
import pytest

from sparsemeta.core.errors import OptionError
from sparsemeta.core.options import Options

SMOOTHED = ["berkey", "knapp-hartung"]


def test_fits_are_metafors(fit, case, from_r):
    for row in from_r("smoothed_variances").itertuples():
        ours = fit(row.method, case(row.case), "standard", variances=row.variances)
        found = ours.tau2[0], ours.estimate[0], ours.se[0]
        assert found == pytest.approx((row.tau2, row.estimate, row.se), abs=1e-9)


@pytest.mark.parametrize("variances", SMOOTHED)
@pytest.mark.parametrize("method", ["MH", "BCW", "PMRM", "MM"])
def test_methods_with_their_own_variances_do_not_move(fit, case, method, variances):
    usual, smoothed = (
        fit(method, case("crbsi"), "standard", variances=v) for v in ("observed", variances)
    )
    for name in "tau2", "estimate", "se":
        assert smoothed[name][0] == usual[name][0]


@pytest.mark.parametrize("variances", SMOOTHED)
def test_conditional_moments_keep_their_tau2_and_pool_with_the_smoothed(fit, case, variances):
    usual, smoothed = (
        fit("CO2", case("crbsi"), "standard", variances=v) for v in ("observed", variances)
    )
    assert smoothed.tau2[0] == usual.tau2[0]
    assert smoothed.estimate[0] != usual.estimate[0]


@pytest.mark.parametrize("variances", SMOOTHED)
def test_trials_set_aside_do_not_enter_the_means(fit, case, variances):
    tables = case("rosiglitazone_death")
    rest = tables.map(lambda column: column[~tables.double_zero])
    dropped = fit("SJ", tables, "standard", variances=variances, drop_double_zero=True)
    absent = fit("SJ", rest, "standard", variances=variances)
    for name in "tau2", "estimate", "se":
        assert dropped[name][0] == pytest.approx(absent[name][0])


@pytest.mark.parametrize("variances", SMOOTHED)
@pytest.mark.parametrize("correction", ["half", "thesis", "none", "drop"])
def test_smoothing_loses_no_fit(fit, random_tables, variances, correction):
    tables = random_tables(283, 200, 4)
    usual, smoothed = (
        fit("DL", tables, "standard", variances=v, correction=correction)
        for v in ("observed", variances)
    )
    np.testing.assert_array_equal(smoothed.failed, usual.failed)
    assert np.all(smoothed.se[~smoothed.failed] > 0)


def test_other_measures_are_refused():
    with pytest.raises(OptionError, match="risk ratio only"):
        Options(measure="OR", variances="berkey")
