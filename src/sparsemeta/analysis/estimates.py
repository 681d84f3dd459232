"""One method's answer with one interval: a row of the output."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sparsemeta.analysis.cautions import method_notes
from sparsemeta.analysis.heterogeneity import Heterogeneity, prediction_limits
from sparsemeta.analysis.p_values import p_values
from sparsemeta.analysis.request import usual_interval
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.core.intervals import limits
from sparsemeta.core.measures import Measure, measure_named
from sparsemeta.core.options import Options
from sparsemeta.estimators.registry import Method

CONCLUSIONS = {-1: "fewer events", 0: "inconclusive", 1: "more events", None: "no interval"}

# What a method returns beyond these becomes a further column.
_PLACED = {"k", "tau2", "i2", "estimate", "se", "se_model", "se_hksj", "ci_low", "ci_high", "p"}
_ZERO_WIDTH = 1e-6  # the HKSJ standard error as a share of the usual one


@dataclass(frozen=True)
class Estimate:
    """Ratios are on the log scale, `i2` is in percent, and NaN marks what has no value."""

    method: str
    measure: str
    k: int
    tau2: float
    i2: float
    estimate: float
    se: float
    interval: str
    ci_low: float
    ci_high: float
    status: str
    p: float = math.nan  # see `p_kind`
    interval_kind: str = ""  # `interval`, or what kind its own limits are; blank without limits
    notes: tuple[str, ...] = ()
    extras: Mapping[str, float] = field(default_factory=dict)  # tau2_low, pi_low, q, rho...

    @classmethod
    def lacking(cls, method: Method, options: Options, k: int, reason: str) -> "Estimate":
        """For a question that these trials cannot answer."""
        numbers: dict[str, Any] = dict.fromkeys(
            ("tau2", "i2", "estimate", "se", "ci_low", "ci_high"), math.nan
        )
        return cls(
            method.name,
            options.measure,
            k,
            interval=usual_interval(method),
            status=Status.NOT_ESTIMABLE.label,
            notes=(reason,),
            **numbers,
        )

    @property
    def effect(self) -> Measure:
        return measure_named(self.measure)

    @property
    def with_limits(self) -> tuple[float, float, float]:
        return self.estimate, self.ci_low, self.ci_high

    @property
    def is_only_a_bound(self) -> bool:
        """Whether an exact interval is open on one side, as when an arm has no events."""
        is_exact = self.interval_kind in ("exact", "mid-p")
        return is_exact and math.isinf(self.ci_high - self.ci_low)

    @property
    def as_shown(self) -> "Estimate":
        """A bound has no point for a reader: one event against none would show a ratio of 1."""
        if not self.is_only_a_bound:
            return self
        note = "the data give only a bound, as when an arm has no events"
        return replace(self, estimate=math.nan, notes=(note,))

    @property
    def failed(self) -> bool:
        return Status[self.status.upper()] >= Status.NOT_ESTIMABLE

    @property
    def note(self) -> str:
        return "; ".join(self.notes)

    @property
    def p_kind(self) -> str:
        """`two-sided` for a p-value, or `posterior` for the probability of an effect below 0."""
        if math.isnan(self.p):
            return ""
        return "posterior" if self.interval_kind == "credible" else "two-sided"

    @property
    def direction(self) -> int | None:
        """-1 if the interval lies below no effect, 1 if above, 0 if across; None without one."""
        if math.isnan(self.ci_low) or math.isnan(self.ci_high):
            return None
        return (self.ci_low > 0) - (self.ci_high < 0)

    def extra(self, name: str) -> float:
        return self.extras.get(name, math.nan)

    def as_row(self) -> dict[str, Any]:
        hidden = ("p", "interval_kind", "notes", "extras")
        row = {name: value for name, value in vars(self).items() if name not in hidden}
        return row | {"note": self.note, "p": self.p, "p_kind": self.p_kind, **self.extras}


def estimates_of(
    method: Method, batch: Batch, fit: Fit, spread: Heterogeneity, intervals: Sequence[str]
) -> Iterator[list[Estimate]]:
    """For each replicate of the batch, an estimate with each interval."""
    options = batch.options
    # RevMan gives a lone trial its usual interval, where HKSJ has none.
    lone = "wald" if options.follows_revman and "hksj" in intervals else None
    needed = dict.fromkeys([*intervals, lone] if lone else intervals)
    kinds = {name: _kind(method, fit, name, options) for name in needed}
    columns = {name: _columns(method, fit, spread, name, options.level) for name in needed}
    for r in range(batch.tables.replicates):
        notes = tuple(method_notes(method, batch, fit, r))
        estimates = []
        for interval in intervals:
            used = lone if lone and interval == "hksj" and fit["k"][r] == 1 else interval
            values = {name: float(column[r]) for name, column in columns[used].items()}
            if math.isnan(values["estimate"]):
                values = dict.fromkeys(values, math.nan) | {"k": values["k"]}
            placed: dict[str, Any] = {name: values.pop(name) for name in _PLACED & values.keys()}
            placed["k"] = int(placed["k"])
            estimates.append(
                Estimate(
                    method=method.name,
                    measure=options.measure,
                    interval=interval,
                    status=Status(fit.status[r]).label,
                    interval_kind="" if math.isnan(placed["ci_low"]) else kinds[used],
                    notes=notes + _interval_notes(fit, r, used, placed["ci_low"]),
                    extras=values,
                    **placed,
                )
            )
        yield estimates


def _columns(
    method: Method, fit: Fit, spread: Heterogeneity, interval: str, level: float
) -> dict[str, Any]:
    nothing = np.full(len(fit.status), np.nan)
    columns = {name: fit[name] for name in ("k", "tau2", "i2", "estimate")}
    columns["se"] = fit["se_model" if interval == "model" else "se"]
    columns["ci_low"], columns["ci_high"] = limits(fit, interval, level)
    is_credible = method.has_posterior and interval == "model" and "ci_low" in fit.values
    columns["p"] = fit["p_below"] if is_credible else p_values(fit, interval)
    names = ["tau2_low", "tau2_high", "pi_low", "pi_high", "q", "q_df", "q_p"]
    if method.heterogeneity == "rho":
        names += ["rho", "rho_low", "rho_high"]
    columns |= dict.fromkeys(names, nothing)
    # Q rests on corrected effects, so it has no place beside a method that works on the counts.
    if method.uses_correction:
        columns |= {"q": spread.q, "q_df": spread.df, "q_p": spread.p}
    if method.heterogeneity == "tau2":
        columns["pi_low"], columns["pi_high"] = prediction_limits(fit, interval, level)
        if method.uses_correction:
            columns |= {"tau2_low": spread.tau2_low, "tau2_high": spread.tau2_high}
    return columns | {name: value for name, value in fit.values.items() if name not in _PLACED}


def _kind(method: Method, fit: Fit, interval: str, options: Options) -> str:
    if interval != "model":
        return interval
    if "ci_low" not in fit.values:
        return "model"
    return "mid-p" if method.values(options.parameters).get("mid_p") else method.interval


def _interval_notes(fit: Fit, r: int, interval: str, low: float) -> tuple[str, ...]:
    if math.isnan(fit.estimate[r]):
        return ()
    if math.isnan(low):
        return (f"there is no {interval} interval for these data",)
    if interval == "hksj" and fit["se_hksj"][r] <= _ZERO_WIDTH * fit.se[r]:
        return ("the HKSJ interval has zero width; use mkh",)
    return ()
