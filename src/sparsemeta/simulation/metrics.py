"""Scoring one cell's fits by the metrics of `metric_table`, for any study of 2x2 tables."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.registry import Method
from sparsemeta.simulation import summaries
from sparsemeta.simulation.answers import Answers, intervals_of, stacked
from sparsemeta.simulation.interval_score import BOUND
from sparsemeta.simulation.metric_table import (
    DIFFERENCE,
    METRICS,
    Average,
    FailedFit,
    Metric,
    users_metric,
)
from sparsemeta.simulation.sample import Truth
from sparsemeta.simulation.scores import Score
from sparsemeta.simulation.summaries import Summary

_IDEAL_WIDTH_IN_SE = 3.92  # the constant of "error" in Martin (2020, Table D.1)
_SUMMARIES = {
    Average.MEAN: summaries.mean,
    Average.MEDIAN: summaries.median,
    Average.VARIANCE: summaries.variance,
    Average.SD: summaries.standard_deviation,
    Average.ROOT_MEAN: summaries.root_mean,
}

Fits = Mapping[Method, Fit]


class OwnMetric(Protocol):
    """A user's metric, as `plugins.own_metrics` makes it."""

    @property
    def name(self) -> str: ...
    @property
    def by_interval(self) -> bool: ...
    def values(
        self, fits: Mapping[str, FloatArray], truth: Mapping[str, FloatArray]
    ) -> FloatArray | None: ...


Further = Collection[str | OwnMetric]  # names from the table, and users' own


class _Scorable(NamedTuple):
    metric: Metric
    interval: str | None
    methods: list[Method]  # the rows of `answers`
    answers: Answers


def score(
    fits: Fits, batch: Batch, truth: Truth, intervals: Sequence[str], further: Further = ()
) -> list[Score]:
    """The thesis's metrics and those in `further`, as far as the fits and the truth allow."""
    return [
        Score(metric.name, interval, [method.name for method in methods], summarise(metric, rows))
        for metric, interval, methods, rows in _scorable(fits, batch, truth, intervals, further)
    ]


def differences(
    fits: Fits,
    reference: tuple[Method, Fit],
    batch: Batch,
    truth: Truth,
    intervals: Sequence[str],
    further: Further = (),
) -> list[Score]:
    """Each method's metrics less the reference's, over the replicates that count for both.

    Medians have no paired error, and are left out.
    """
    base, base_fit = reference
    everyone = {base: base_fit} | {method: fit for method, fit in fits.items() if method != base}
    scores = []
    for metric, interval, methods, rows in _scorable(everyone, batch, truth, intervals, further):
        if metric.average is Average.MEDIAN or methods[0] != base or len(methods) == 1:
            continue
        values = replicate_values(metric, rows)
        summary = _paired(metric.average, values[1:], values[:1])
        names = [method.name for method in methods[1:]]
        scores.append(Score(metric.name + DIFFERENCE, interval, names, summary))
    return scores


def summarise(metric: Metric, answers: Answers) -> Summary:
    """A metric for each series of the answers."""
    if metric.is_share:
        return summaries.proportion(metric.formula(answers), _counted(metric, answers))
    return _SUMMARIES[metric.average](metric.formula(answers))


def replicate_values(metric: Metric, answers: Answers) -> FloatArray:
    """What the metric averages, with NaN for each replicate that it leaves out."""
    values = np.asarray(metric.formula(answers), dtype=np.float64)
    counted = _counted(metric, answers) if metric.is_share else None
    return values if counted is None else np.where(counted, values, np.nan)


def _counted(metric: Metric, answers: Answers) -> BoolArray | None:
    """The replicates of which a share is taken, if not all."""
    if metric.failed_fit is not FailedFit.LEFT_OUT:
        return None
    return ~np.isnan(answers.width if metric.by_interval else answers.estimate)


def _paired(average: Average, own: FloatArray, base: FloatArray) -> Summary:
    """Where the metric is no mean, the error is the delta method's."""
    if average in (Average.MEAN, Average.SHARE):
        with np.errstate(invalid="ignore"):
            return summaries.mean(own - base)
    unpaired = np.isnan(own) | np.isnan(base)
    first, first_terms = _linearised(average, np.where(unpaired, np.nan, own))
    second, second_terms = _linearised(average, np.where(unpaired, np.nan, base))
    return summaries.mean(first_terms - second_terms)._replace(value=first - second)


def _linearised(average: Average, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A summary, and terms whose mean varies from run to run as the summary does."""
    summary = _SUMMARIES[average](values).value
    with np.errstate(all="ignore"):
        if average is not Average.ROOT_MEAN:
            values = (values - summaries.mean(values).value[:, None]) ** 2
        return summary, values if average is Average.VARIANCE else values / (2 * summary[:, None])


def _scorable(
    fits: Fits, batch: Batch, truth: Truth, intervals: Sequence[str], further: Further
) -> Iterator[_Scorable]:
    wanted = [metric for metric in METRICS if metric.group == "thesis" or metric.name in further]
    users = [metric for metric in further if not isinstance(metric, str)]
    methods, each = list(fits), list(fits.values())
    failed = np.array([fit.failed for fit in each])
    effect = Answers(
        stacked(each, "estimate", failed),
        truth["theta"],
        failed,
        ideal_width=_ideal_width(batch, truth),
        level=batch.options.level,
        bound=BOUND if batch.options.effect.is_ratio else 1.0,
    )
    for parameter in dict.fromkeys(metric.parameter for metric in wanted):
        own = [m for m in wanted if m.parameter == parameter and not m.by_interval]
        if parameter == "theta":
            yield from (_Scorable(metric, None, methods, effect) for metric in own)
        elif parameter in truth:
            yield from _heterogeneity(own, parameter, fits, truth[parameter])
    bounds = intervals_of(each, failed, intervals, effect.level)
    for interval, (se, low, high) in zip(intervals, bounds, strict=True):
        answers = replace(effect, se=se, low=low, high=high)
        for metric in wanted:
            if metric.by_interval and not (metric.needs and getattr(answers, metric.needs) is None):
                yield _Scorable(metric, interval, methods, answers)
        for theirs in users:
            if theirs.by_interval:
                yield from _users(theirs, interval, fits, answers, truth)
    for theirs in users:
        if not theirs.by_interval:
            ((se, low, high),) = intervals_of(each, failed, ["model"], effect.level)
            yield from _users(theirs, None, fits, replace(effect, se=se, low=low, high=high), truth)


def _users(
    theirs: OwnMetric, interval: str | None, fits: Fits, answers: Answers, truth: Truth
) -> Iterator[_Scorable]:
    replicates = answers.failed.shape[1]
    true = {
        name: np.broadcast_to(np.asarray(value, np.float64), replicates)
        for name, value in truth.items()
    }
    rows = {}
    for row, (method, fit) in enumerate(fits.items()):
        failed = answers.failed[row]
        given = {name: np.where(failed, np.nan, values) for name, values in fit.values.items()}
        given |= {"se": answers.se[row], "ci_low": answers.low[row], "ci_high": answers.high[row]}
        if method.heterogeneity != "tau2":
            given.pop("tau2", None)
        # A method that never fitted has stored nothing from which to tell what it returns.
        values = np.full(replicates, np.nan) if failed.all() else theirs.values(given, true)
        if values is not None:
            rows[method] = np.where(failed, np.nan, values)
    if rows:
        values = np.array(list(rows.values()))
        metric = users_metric(theirs.name, by_interval=theirs.by_interval)
        yield _Scorable(metric, interval, list(rows), Answers(values, 0.0, np.isnan(values)))


def _heterogeneity(
    metrics: Sequence[Metric], parameter: str, fits: Fits, true: float | FloatArray
) -> Iterator[_Scorable]:
    estimating = [
        method
        for method, fit in fits.items()
        if method.heterogeneity == parameter or (parameter == "taup2" and parameter in fit.values)
    ]
    bounding = [method for method in estimating if f"{parameter}_low" in fits[method].values]
    for needs, methods in ((None, estimating), ("low", bounding)):
        if not methods:
            continue
        each = [fits[method] for method in methods]
        failed = np.array([fit.failed for fit in each])
        answers = Answers(stacked(each, parameter, failed), true, failed)
        if needs:
            answers.low = stacked(each, f"{parameter}_low", failed)
            answers.high = stacked(each, f"{parameter}_high", failed)
        yield from (_Scorable(m, None, methods, answers) for m in metrics if m.needs == needs)


def _ideal_width(batch: Batch, truth: Truth) -> Any:
    """The width of the Wald interval that knows tau2, or None if the truth has none."""
    if "tau2" not in truth:
        return None
    effects = batch.effects.keeping(batch.kept_effects)
    with np.errstate(divide="ignore"):
        return _IDEAL_WIDTH_IN_SE / np.sqrt(
            row_sum(1 / (effects.v + np.reshape(truth["tau2"], (-1, 1))))
        )
