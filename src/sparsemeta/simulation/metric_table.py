"""Every metric that studies, `advise` and the leaderboard report. Importing this loads no NumPy.

To add a metric, add an entry to `METRICS`. Its formula gives a value for each replicate from the
arrays of `Answers`, and its `average` says how those become one number with a Monte Carlo error.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from sparsemeta.simulation.answers import Answers

DIFFERENCE = "_difference"  # ends the name of a metric's paired difference from another method
_POWER_HALF_WIDTH = 2.0  # the thesis's "power" is the share of intervals narrower than this
_RHO = "\N{GREEK SMALL LETTER RHO}"


class Average(Enum):
    """How values are summarised over n replicates. Each holds its Monte Carlo error, in words."""

    MEAN = "SD/√n"
    SHARE = "√(p(1 - p)/n)"
    MEDIAN = "from the order statistics"
    VARIANCE = "from the fourth moment"
    SD = "SD/√(2(n - 1))"
    ROOT_MEAN = "that of the mean, over twice the root"


class FailedFit(Enum):
    """What a failed fit counts as, in words that follow "A failed fit"."""

    COUNTED = "is what is counted"
    LEFT_OUT = "is left out"
    MISS = "counts as a miss"
    NO_REJECTION = "rejects nothing"
    WHOLE_RANGE = "is given the whole range"


@dataclass(frozen=True)
class Metric:
    name: str
    label: str  # for an axis or a heading
    meaning: str
    formula: Callable[[Answers], Any] = field(repr=False)
    average: Average
    better: Literal["lower", "higher", "nearer 0", "nearer the level", "neither"]
    failed_fit: FailedFit = FailedFit.LEFT_OUT
    parameter: str = "theta"  # which of the truths it is scored against
    by_interval: bool = False  # True if it has a value for each kind of interval
    needs: str | None = None  # a field of `Answers` that some methods or studies lack
    # Studies report the "thesis" metrics always, and the others when asked.
    group: Literal["thesis", "standard", "other"] = "thesis"
    # Its column in the results of "advise" and of the "leaderboard", if they report it.
    columns: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def is_share(self) -> bool:
        return self.average is Average.SHARE

    @property
    def failure_note(self) -> str:
        return f"A failed fit {self.failed_fit.value}."


def _accuracy(
    parameter: str, symbol: str, bias_columns: Mapping[str, str] | None = None
) -> list[Metric]:
    return [
        Metric(
            f"{parameter}_bias",
            f"bias of {symbol}",
            f"Mean error of the estimate of {symbol}",
            lambda answers: answers.error,
            Average.MEAN,
            "nearer 0",
            parameter=parameter,
            columns=bias_columns or {},
        ),
        Metric(
            f"{parameter}_mse",
            f"mean squared error of {symbol}",
            f"Mean squared error of the estimate of {symbol}",
            lambda answers: answers.squared_error,
            Average.MEAN,
            "lower",
            parameter=parameter,
        ),
    ]


def _median_accuracy(parameter: str, symbol: str) -> list[Metric]:
    return [
        Metric(
            f"{parameter}_median_bias",
            f"median bias of {symbol}",
            f"Median error of the estimate of {symbol}",
            lambda answers: answers.error,
            Average.MEDIAN,
            "nearer 0",
            parameter=parameter,
        ),
        Metric(
            f"{parameter}_median_se",
            f"median squared error of {symbol}",
            f"Median squared error of the estimate of {symbol}",
            lambda answers: answers.squared_error,
            Average.MEDIAN,
            "lower",
            parameter=parameter,
        ),
    ]


def _own_coverage(parameter: str, symbol: str) -> Metric:
    return Metric(
        f"{parameter}_coverage",
        f"coverage of {symbol}",
        f"Share of replicates in which a method's own interval for {symbol} holds it",
        lambda answers: answers.covered,
        Average.SHARE,
        "nearer the level",
        FailedFit.MISS,
        parameter=parameter,
        needs="low",
    )


METRICS = (
    Metric(
        "failed",
        "failed fits",
        "Share of replicates with no estimate",
        lambda answers: answers.failed,
        Average.SHARE,
        "lower",
        FailedFit.COUNTED,
        columns={"advise": "failed", "leaderboard": "failed"},
    ),
    *_accuracy("theta", "the effect", {"advise": "bias"}),
    *_median_accuracy("theta", "the effect"),
    *_accuracy("tau2", "τ²"),
    *_median_accuracy("tau2", "τ²"),
    Metric(
        "tau2_zero",
        "estimates of τ² that are 0",
        "Share of the estimates of τ² that are 0",
        lambda answers: answers.estimate == 0,
        Average.SHARE,
        "neither",
        parameter="tau2",
    ),
    _own_coverage("tau2", "τ²"),
    *_accuracy("taup2", "τₚ²"),
    *_accuracy("rho", _RHO),
    *_median_accuracy("rho", _RHO),
    _own_coverage("rho", _RHO),
    Metric(
        "coverage",
        "coverage",
        "Share of all replicates whose interval holds the true effect",
        lambda answers: answers.covered,
        Average.SHARE,
        "nearer the level",
        FailedFit.MISS,
        by_interval=True,
    ),
    Metric(
        "coverage_given_fit",
        "coverage among the fits",
        "Share of the intervals that hold the true effect",
        lambda answers: answers.covered,
        Average.SHARE,
        "nearer the level",
        by_interval=True,
        columns={"advise": "coverage", "leaderboard": "coverage"},
    ),
    Metric(
        "power",
        "intervals with a half-width under 2",
        "Share of all replicates whose interval has a half-width under 2. Martin (2020) calls this "
        "power, but it is not the power of a test",
        lambda answers: answers.width < 2 * _POWER_HALF_WIDTH,
        Average.SHARE,
        "higher",
        FailedFit.MISS,
        by_interval=True,
    ),
    Metric(
        "width",
        "mean width of the interval",
        "Mean width of the interval",
        lambda answers: answers.width,
        Average.MEAN,
        "lower",
        by_interval=True,
    ),
    Metric(
        "error_mean",
        "mean width over the ideal",
        "Mean of the width over 3.92/√Σ1/(vᵢ + τ²), that of the Wald interval which knows τ²",
        lambda answers: answers.relative_width,
        Average.MEAN,
        "neither",
        by_interval=True,
        needs="ideal_width",
    ),
    Metric(
        "error_var",
        "variance of the width over the ideal",
        "Variance of the width over that of the Wald interval which knows τ²",
        lambda answers: answers.relative_width,
        Average.VARIANCE,
        "lower",
        by_interval=True,
        needs="ideal_width",
    ),
    Metric(
        "rejection",
        "type I error or power",
        "Share of all replicates whose interval excludes no effect: the type I error where the "
        "true effect is 0, and the power elsewhere",
        lambda answers: (answers.low > 0) | (answers.high < 0),
        Average.SHARE,
        "neither",
        FailedFit.NO_REJECTION,
        by_interval=True,
        group="standard",
        columns={"leaderboard": "type_1"},
    ),
    Metric(
        "empirical_se",
        "empirical standard error",
        "Standard deviation of the error of the estimated effect",
        lambda answers: answers.error,
        Average.SD,
        "lower",
        group="standard",
    ),
    Metric(
        "model_se",
        "model standard error",
        "Root mean square of the standard error that goes with the interval",
        lambda answers: answers.se**2,
        Average.ROOT_MEAN,
        "neither",
        by_interval=True,
        group="standard",
    ),
    Metric(
        "bias_eliminated_coverage",
        "bias-eliminated coverage",
        "Share of the intervals that hold the true effect plus the method's bias",
        lambda answers: answers.holds(answers.true + answers.bias),
        Average.SHARE,
        "nearer the level",
        by_interval=True,
        group="standard",
    ),
    Metric(
        "interval_score",
        "interval score",
        "Mean of the width plus 2/(1 - level) times the distance of any miss, within the bounds",
        lambda answers: answers.interval_score,
        Average.MEAN,
        "lower",
        FailedFit.WHOLE_RANGE,
        by_interval=True,
        group="standard",
        columns={"advise": "score", "leaderboard": "score"},
    ),
    Metric(
        "median_width",
        "median width of the interval",
        "Median width of the interval",
        lambda answers: answers.width,
        Average.MEDIAN,
        "lower",
        by_interval=True,
        group="other",
        columns={"advise": "width"},
    ),
    Metric(
        "bounded_width",
        "mean width within the bounds",
        "Mean width of the part of the interval that lies within the bounds",
        lambda answers: answers.bounded(answers.high) - answers.bounded(answers.low),
        Average.MEAN,
        "lower",
        by_interval=True,
        group="other",
        columns={"leaderboard": "width"},
    ),
    Metric(
        "bounded_bias",
        "bias within the bounds",
        "Mean error of the estimated effect, once that is brought within the bounds",
        lambda answers: answers.bounded(answers.estimate) - answers.true,
        Average.MEAN,
        "nearer 0",
        group="other",
        columns={"leaderboard": "bias"},
    ),
    Metric(
        "bounded_rmse",
        "root mean squared error within the bounds",
        "Root mean squared error of the estimated effect, once that is brought within the bounds",
        lambda answers: (answers.bounded(answers.estimate) - answers.true) ** 2,
        Average.ROOT_MEAN,
        "lower",
        group="other",
        columns={"leaderboard": "rmse"},
    ),
    Metric(
        "correct_rejection",
        "power in the right direction",
        "Share of all replicates whose interval lies wholly on the true effect's side of no effect",
        lambda answers: (
            ((answers.true > 0) & (answers.low > 0)) | ((answers.true < 0) & (answers.high < 0))
        ),
        Average.SHARE,
        "higher",
        FailedFit.NO_REJECTION,
        by_interval=True,
        group="other",
        columns={"leaderboard": "power"},
    ),
)

BY_NAME = {metric.name: metric for metric in METRICS}
# The measures of Morris, White and Crowther (2019) that the thesis lacks, and the interval score.
STANDARD = tuple(metric.name for metric in METRICS if metric.group == "standard")


def users_metric(name: str, title: str = "", doc: str = "", by_interval: bool = False) -> Metric:
    """The entry of a plug-in's metric. Its values take the place of the estimates."""
    return Metric(
        name,
        title or name.replace("_", " "),
        " ".join(doc.split()).removesuffix(".") or f"Mean of the values of {name}",
        lambda answers: answers.estimate,
        Average.MEAN,
        "neither",
        by_interval=by_interval,
        group="other",
    )


def columns_of(report: Literal["advise", "leaderboard"]) -> dict[str, Metric]:
    """The metrics of a report, under the names of its own columns."""
    return {metric.columns[report]: metric for metric in METRICS if report in metric.columns}


def rejection_label(true_effect: float) -> str:
    return "type I error" if true_effect == 0 else "power"
