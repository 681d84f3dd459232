"""The sentences that open a study's page, on results whose story is known."""

import pandas as pd
import pytest

from sparsemeta.reporting.findings import Findings
from sparsemeta.reporting.run_facts import RunFacts, ShownMethod

METHODS = ["DL", "SJ", "REML", "PMRM"]


def findings(values, error, replicates=1000, batches=1):
    """`values` has each metric's value for each method, the same in three scenarios."""
    rows = pd.DataFrame(
        {
            "k": k,
            "method": method,
            "interval": "model" if metric == "coverage" else None,
            "metric": metric,
            "value": value,
            "mcse": error,
            "n": replicates * batches,
        }
        for metric, own in values.items()
        for method, value in zip(METHODS, own, strict=False)
        for k in (3, 5, 10)
    )
    series = [(metric, "model" if metric == "coverage" else None) for metric in values]
    run = RunFacts(
        [ShownMethod(name, {}) for name in METHODS], replicates=replicates, batches=batches
    )
    return Findings(lambda metric, **_: rows[rows["metric"] == metric], series, run, {})


STORY = {
    "theta_mse": [0.3, 0.2, 0.25, 0.1],
    "tau2_bias": [-0.2, 0.1, -0.15, 0.001],
    "coverage": [0.85, 0.96, 0.90, 0.93],
    "failed": [0, 0, 0, 0.03],
}


def test_clear_results_are_told():
    assert findings(STORY, 0.01).sentences(with_failures=True) == [
        "Of the 4 methods, PMRM most often had the lowest mean squared error of the effect, "
        "coming first or tying for first in all 3 scenarios.",
        "In most scenarios the bias of τ² was clearly negative for DL and REML, and positive for "
        "SJ.",
        "Counting a failed fit as a miss, coverage of the 95% model-based interval was never "
        "clearly too low for SJ, but fell as low as 85% for DL.",
        "Failed fits reached 3% of a scenario's replicates, for PMRM.",
    ]


def test_the_same_numbers_from_few_replicates_claim_nothing():
    accuracy, bias, coverage = findings(STORY, 0.2, replicates=10).sentences(with_failures=False)
    assert accuracy.startswith("No one method was the most accurate: all 4 methods")
    assert bias.startswith("For no method")
    assert coverage.endswith("nowhere clearly too low.")


def test_one_method_is_not_called_the_best():
    alone = findings({"theta_mse": [0.3], "failed": [0]}, 0.01).sentences(with_failures=True)
    assert alone == ["For DL, the mean squared error of the effect was 0.3.", "No fit failed."]


@pytest.mark.parametrize(
    ("replicates", "batches", "error", "needed", "aims"),
    [
        (
            20,
            1,
            0.05,
            95,
            "0.5 percentage points and 0.01",
        ),  # 0.95 x 0.05 / 0.005^2 = 1,900 replicates
        (
            200,
            5,
            0.03,
            45,
            "0.5 percentage points and 0.01",
        ),  # a third of the error takes nine times as many
        (1000, 1, 0.003, 2, "0.5 percentage points"),
        (1000, 10, 0.003, 48, "0.1 percentage points and 0.002"),
    ],
)
def test_the_batches_that_a_smaller_error_needs(replicates, batches, error, needed, aims):
    values = {"theta_bias": [0, 0], "coverage": [0.9, 0.9]}
    advice = findings(values, error, replicates, batches).precision()
    assert f"“batches: {needed}” ({needed * replicates:,} replicates)" in advice
    assert advice.endswith(f"down to {aims} or less.")
