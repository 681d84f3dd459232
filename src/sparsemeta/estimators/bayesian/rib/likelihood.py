"""The likelihood of RIB: what a trial says of its own log ratio, whatever its baseline risk.

For a risk ratio this is the binomial profile likelihood. For an odds ratio it is the profile
likelihood times the root of the baseline's information, the saddlepoint approximation to the
hypergeometric. With rare events both become the binomial likelihood of the treated events given
the trial's total, which for a rate ratio is exact. Each needs at most the root of a quadratic.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.counts import Tables
from sparsemeta.core.measures import Measure

LARGEST_LOG_RATIO = 25.0
MAX_STEPS, LONGEST_STEP = 100, 3.0  # of the search for an integrand's mode
CLOSE_ENOUGH = 0.25  # Newton's last step, in standard deviations: it only places the nodes

# With x an arm's odds, rate or risk, its information is in proportion to x / (1 + sign * x)^2.
ODDS, RATES, RISKS = 1.0, 0.0, -1.0


@dataclass(frozen=True)
class Likelihoods:
    """Events `a`, `c` and non-events `b`, `d` of the treated and the controls, in any shape.

    For rates, `b` and `d` are person-time.
    """

    a: FloatArray
    b: FloatArray
    c: FloatArray
    d: FloatArray
    sign: float

    @classmethod
    def of(cls, tables: Tables, measure: Measure) -> Likelihoods:
        if measure.has_person_time:
            # In shares of the whole, so that the unit of time changes nothing.
            time = (tables.n1i + tables.n2i).sum(axis=1, keepdims=True)
            return cls(tables.ai, tables.n1i / time, tables.ci, tables.n2i / time, RATES)
        if measure.is_on_odds:
            return cls(tables.ai, tables.bi, tables.ci, tables.di, ODDS)
        # A risk of 1 would put a corner in a risk ratio's likelihood.
        added = np.where((tables.bi == 0) | (tables.di == 0), 0.5, 0.0)
        return cls(tables.ai, tables.bi + added, tables.ci, tables.di + added, RISKS)

    def __getitem__(self, index: Any) -> Likelihoods:
        return Likelihoods(self.a[index], self.b[index], self.c[index], self.d[index], self.sign)

    @property
    def informative(self) -> BoolArray:
        return (self.a + self.c > 0) & (self.b + self.d > 0)

    @property
    def size(self) -> FloatArray:
        """Participants, or person-time."""
        return self.b + self.d if self.sign == RATES else self.a + self.b + self.c + self.d

    @property
    def open_side(self) -> FloatArray:
        """-1 where a trial sets its log ratio no lower bound, 1 where no upper one, or else 0."""
        falls, rises = (self.a == 0) | (self.d == 0), (self.b == 0) | (self.c == 0)
        return np.select([~self.informative, falls, rises], [0.0, -1.0, 1.0])

    def without(self, trials: BoolArray) -> Likelihoods:
        """With those trials emptied of events, so that they say nothing."""
        return replace(self, a=np.where(trials, 0.0, self.a), c=np.where(trials, 0.0, self.c))

    def crude(self) -> tuple[FloatArray, FloatArray]:
        """Corrected log ratios and their variances, for starting values."""
        a, b, c, d = (cell + 0.5 for cell in (self.a, self.b, self.c, self.d))
        if self.sign == RATES:
            return np.log(a * self.d / (c * self.b)), 1 / a + 1 / c
        if self.sign == ODDS:
            return np.log(a * d / (b * c)), 1 / a + 1 / b + 1 / c + 1 / d
        return np.log(a * (c + d) / (c * (a + b))), b / (a * (a + b)) + d / (c * (c + d))

    def log_likelihood(self, effect: FloatArray) -> FloatArray:
        effect = np.clip(effect, -LARGEST_LOG_RATIO, LARGEST_LOG_RATIO)
        a, b, c, d = self.a, self.b, self.c, self.d
        treated, control = self._fitted(effect)
        of_events = a * effect + (a + c) * np.log(control)
        if self.sign == RATES:
            return of_events
        if self.sign == RISKS:
            return of_events + b * np.log(np.maximum(1 - treated, 1e-300)) + d * np.log1p(-control)
        # With no overlap between the arms the root would vanish where the likelihood is highest.
        power = np.where((a + d > 0) & (b + c > 0), 0.5, 0.0)
        information = (a + b) * treated / (1 + treated) ** 2 + (c + d) * control / (
            1 + control
        ) ** 2
        profile = of_events - (a + b) * np.log1p(treated) - (c + d) * np.log1p(control)
        return profile + power * np.log(information)

    def slopes(self, effect: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The profile's slope, then the information in the treated arm and in the control arm."""
        treated, control = self._fitted(np.clip(effect, -LARGEST_LOG_RATIO, LARGEST_LOG_RATIO))
        a, b, c, d = self.a, self.b, self.c, self.d
        n1, n2 = (a + b, c + d) if self.sign == ODDS else (b, d)
        first, second = 1 + self.sign * treated, 1 + self.sign * control
        of_treated, of_control = n1 * treated / first, n2 * control / second
        # Either arm gives the slope; the one with the lower risk loses fewer digits.
        slope = np.where(treated < control, a - of_treated, of_control - c)
        return slope, of_treated / first, of_control / second

    def _fitted(self, effect: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The odds, rates or risks of the two arms that fit best at this log ratio."""
        a, b, c, d = self.a, self.b, self.c, self.d
        ratio, events = np.exp(effect), a + c
        if self.sign == RATES:
            control = events / (ratio * b + d)
        elif self.sign == ODDS:
            linear, square = ratio * (b - c) + (d - a), ratio * (b + d)
            apart = np.sqrt(linear * linear + 4 * events * square) + np.abs(linear)
            control = np.where(linear > 0, 2 * events / apart, apart / (2 * square))
        else:
            first, second = ratio * (events + b), events + d
            control = (
                2 * events / (first + second + np.sqrt((first - second) ** 2 + 4 * b * d * ratio))
            )
        return ratio * control, control
