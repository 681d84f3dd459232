"""What many entries have in common."""

from collections.abc import Callable
from functools import partial

from sparsemeta.core.measures import MEASURES
from sparsemeta.estimators.method import BuiltIn, Cost, Paper, function_at

MARTIN_2020 = Paper(
    "Martin (2020)",
    "Estimating Heterogeneity Variance under Sparsity. PhD thesis, University of Southampton.",
)
ANY_MEASURE = tuple(MEASURES)  # for a method that needs only each trial's effect and variance
CLOSED_FORM = Cost(per_trial=0.08, per_data_set=2)

# A method that pools the trials' corrected effects.
on_effects = partial(
    BuiltIn,
    uses_correction=True,
    heterogeneity="tau2",
    own_se=False,
    interval="wald",
    weights="inverse-variance",
)
# A method that works on the raw counts.
on_counts = partial(
    BuiltIn,
    uses_correction=False,
    heterogeneity="tau2",
    own_se=True,
    interval="wald",
    weights="expected",
)


def described_by(location: str) -> Callable[..., str]:
    """For an `about` that needs an estimator's constants, and so is imported when it is used."""
    return lambda measure, **values: function_at(location)(measure, **values)
