"""Meta-regression on a file's columns: the design, the fit, and what to warn of."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from sparsemeta.analysis.columns import Column
from sparsemeta.analysis.p_values import p_values
from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.corrections import silent_trials
from sparsemeta.core.intervals import limits
from sparsemeta.estimators.registry import METHODS, Method, lookup
from sparsemeta.estimators.regression.linear import NoRegression, Regression
from sparsemeta.estimators.regression.two_stage import regress_effects
from sparsemeta.readers.numbers import is_number
from sparsemeta.readers.problems import listing
from sparsemeta.readers.trials import TrialSet
from sparsemeta.support.wording import counted

TRIALS_A_SLOPE = 10
_MOST_SLOPES = 30


class Term(NamedTuple):
    """A column of numbers, or one category's difference from the first."""

    column: str
    level: str = ""
    reference: str = ""

    def __str__(self) -> str:
        return f"{self.column}: {self.level} vs {self.reference}" if self.level else self.column


@dataclass(frozen=True)
class Slope:
    """The columns that a meta-regression adds to a method's row."""

    moderator: str
    slope: float = math.nan
    slope_se: float = math.nan
    slope_low: float = math.nan
    slope_high: float = math.nan
    slope_p: float = math.nan
    intercept: float = math.nan
    residual_tau2: float = math.nan
    regression_k: int | None = None
    moderators_p: float = math.nan


@dataclass(frozen=True)
class MetaRegression:
    """One method's. `found` is for the terms after centring and scaling, and None if it failed."""

    method: Method
    columns: Sequence[Column]
    notes: Sequence[str]
    found: Regression | None = None
    used: BoolArray = field(default_factory=lambda: np.zeros(0, dtype=bool))
    terms: dict[Term, FloatArray] = field(default_factory=dict)  # their values in the trials used

    def slopes(self, interval: str, level: float) -> list[Slope]:
        if not self.found:
            return [Slope(", ".join(column.name for column in self.columns))]
        fit, x = self.found.fit, np.array(list(self.terms.values()))
        table = np.array([fit.estimate, fit.se, *limits(fit, interval, level)])[:, 1:] / x.std(1)
        p, intercept = p_values(fit, interval)[1:], fit.estimate[0] - table[0] @ x.mean(1)
        joint = p[0] if len(p) == 1 else _joint_p(self.found, interval)
        shared = float(intercept), float(fit.tau2[0]), x.shape[1], float(joint)
        numbers = np.vstack([table, p]).T.tolist()
        return [Slope(str(t), *own, *shared) for t, own in zip(self.terms, numbers, strict=True)]  # type: ignore[call-arg]

    def predict(self, points: dict[Term, FloatArray]) -> tuple[FloatArray, FloatArray]:
        """The mean effect and its standard error, with any other terms at their means."""
        assert self.found
        ones = np.ones(len(next(iter(points.values()))))
        scaled = [
            (points.get(t, x.mean()) - x.mean()) / x.std() * ones for t, x in self.terms.items()
        ]
        x = np.column_stack([ones, *scaled])
        return x @ self.found.fit.estimate, np.sqrt(((x @ self.found.covariance) * x).sum(axis=1))


def can_regress(method: Method) -> bool:
    return method.regression is not None


def regression_methods(measure: str) -> list[Method]:
    """Those that join the default comparison when there is a moderator."""
    on_counts = (m for m in METHODS if can_regress(m) and not m.uses_correction)
    return [lookup("REML"), *(method for method in on_counts if measure in method.measures)]


def regress(method: Method, batch: Batch, columns: Sequence[Column]) -> MetaRegression:
    measure = batch.options.measure
    if not (can_regress(method) and measure in method.measures):
        return MetaRegression(method, columns, ["no meta-regression by this method"])
    used = (
        batch.kept_effects[0]
        if method.uses_correction
        else ~silent_trials(batch.tables, measure)[0]
    )
    for column in filter(_varies, columns):
        used = used & column.is_given
    notes: list[str] = []
    try:
        if batch.has_no_contrast[0]:
            raise NoRegression("every trial has no events, or only events")
        terms = _independent(_terms(columns, used), notes)
        found = _fit(method, batch, used, terms)
    except NoRegression as error:
        return MetaRegression(method, columns, [*notes, f"no meta-regression: {error}"])
    if np.isinf(found.fit["ci_low"][1:] - found.fit["ci_high"][1:]).any():
        notes.append("a slope's interval is unbounded")
    return MetaRegression(method, columns, notes, found, used, terms)


def moderator_warnings(
    trials: TrialSet, columns: Sequence[Column], regressions: Sequence[MetaRegression]
) -> Iterator[str]:
    for column in columns:
        name, labels = f"The moderator '{column.name}'", list(filter(None, column.labels))
        if not _varies(column):
            cause = "is constant" if labels else "is missing for every trial"
            yield f"{name} {cause}, so it has no slope."
            continue
        if lost := [trials.names[i] for i in np.flatnonzero(~column.is_given)]:
            yield f"{name} is missing for {listing(lost, 5)}, which the regression leaves out."
        if column.numbers is None and any(map(is_number, labels)):
            words = dict.fromkeys(label for label in labels if not is_number(label))
            yield f"{name} is taken as categories, as it holds {listing(words, 3)} among numbers."
    if not any(can_regress(each.method) for each in regressions):
        able = ", ".join(method.name for method in METHODS if can_regress(method))
        yield f"None of these methods has a meta-regression. Those that do are {able}."
    elif sizes := [(int(r.used.sum()), len(r.terms)) for r in regressions if r.found]:
        k, slopes = min(sizes)
        if k < TRIALS_A_SLOPE * slopes:
            yield (
                f"There are too few trials for a sound meta-regression: {k} for "
                f"{counted(slopes, 'slope')}, where about {TRIALS_A_SLOPE} a slope are needed."
            )


def _varies(column: Column) -> bool:
    values = column.labels if column.numbers is None else column.numbers.tolist()
    return len({value for value, given in zip(values, column.is_given, strict=True) if given}) > 1


def _terms(columns: Sequence[Column], used: BoolArray) -> dict[Term, FloatArray]:
    """The first category in alphabetical order is the reference, as in R."""
    terms = {}
    for column in filter(_varies, columns):
        labels = np.array(column.labels)[used]
        levels = sorted(set(labels.tolist()), key=str.casefold)
        if column.numbers is not None:
            terms[Term(column.name)] = column.numbers[used]
        elif len(levels) < 2:
            terms[Term(column.name)] = np.zeros(len(labels))
        elif len(levels) > _MOST_SLOPES:
            raise NoRegression(f"'{column.name}' has over {_MOST_SLOPES} categories")
        else:
            terms |= {
                Term(column.name, x, levels[0]): (labels == x).astype(float) for x in levels[1:]
            }
    return terms


def _independent(terms: dict[Term, FloatArray], notes: list[str]) -> dict[Term, FloatArray]:
    """Without any term that is constant, or follows from those before it."""
    kept: dict[Term, FloatArray] = {}
    for term, values in terms.items():
        if len(set(values.tolist())) < 2:
            notes.append(f"'{term}' is constant in the trials used")
        elif np.linalg.matrix_rank(_design([*kept.values(), values]), 1e-7) < len(kept) + 2:
            notes.append(f"'{term}' follows from the other moderators, so it has no slope")
        else:
            kept[term] = values
    return kept


def _design(columns: Sequence[FloatArray]) -> FloatArray:
    return np.column_stack([np.ones(len(columns[0])), *((x - x.mean()) / x.std() for x in columns)])


def _fit(
    method: Method, batch: Batch, used: BoolArray, terms: dict[Term, FloatArray]
) -> Regression:
    if not terms:
        raise NoRegression("no moderator varies")
    x = _design(list(terms.values()))
    if method.heterogeneity and len(x) <= x.shape[1]:
        raise NoRegression(
            f"{len(x)} trials are too few for {counted(len(terms), 'slope')} and tau2"
        )
    with np.errstate(all="ignore"):
        if method.uses_correction:
            return regress_effects(
                method.name, x, batch.effects.y[0, used], batch.effects.v[0, used]
            )
        from sparsemeta.estimators.regression.conditional import regress_counts

        tables, options = batch.tables.map(lambda column: column[:, used]), batch.options
        return regress_counts(tables, x, options.effect.is_on_odds, options.level)


def _joint_p(found: Regression, interval: str) -> float:
    """Wald's test that all slopes are zero: an F test where the intervals use t."""
    fit, slopes = found.fit, found.fit.estimate[1:]
    q = slopes @ np.linalg.solve(found.covariance[1:, 1:], slopes)
    if interval in ("wald", "model"):
        return chdtrc(len(slopes), q)
    factor = (fit["se_hksj"][0] / fit.se[0]) ** 2
    scale = {"t": 1.0, "hksj": factor, "mkh": np.maximum(factor, 1)}[interval]
    with np.errstate(divide="ignore", invalid="ignore"):
        return fdtrc(len(slopes), fit["k"][0] - 1, q / (scale * len(slopes)))
