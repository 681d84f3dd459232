"""The likelihood of RIB: what a trial says of its own log ratio, whatever its baseline risk.

For a risk ratio this is the binomial profile likelihood. For an odds ratio it is the profile
likelihood times the root of the baseline's information, the saddlepoint approximation to the
hypergeometric. With rare events both become the binomial likelihood of the treated events given
the trial's total. Each needs only the root of a quadratic.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.core.counts import Tables

LARGEST_LOG_RATIO = 25.0
MAX_STEPS, LONGEST_STEP = 100, 3.0  # of the search for an integrand's mode
CLOSE_ENOUGH = 0.25  # Newton's last step, in standard deviations: it only places the nodes


@dataclass(frozen=True)
class Trials:
    """Events `a`, `c` and non-events `b`, `d` of the treated and the controls, in any shape."""

    a: FloatArray
    b: FloatArray
    c: FloatArray
    d: FloatArray
    on_odds: bool

    @classmethod
    def of(cls, tables: Tables, measure: str) -> Trials:
        # A risk of 1 would put a corner in a risk ratio's likelihood.
        added = 0.5 * ((tables.bi == 0) | (tables.di == 0)) * (measure == "RR")
        return cls(tables.ai, tables.bi + added, tables.ci, tables.di + added, measure == "OR")

    def __getitem__(self, index: Any) -> Trials:
        return Trials(self.a[index], self.b[index], self.c[index], self.d[index], self.on_odds)

    @property
    def informative(self) -> BoolArray:
        return (self.a + self.c > 0) & (self.b + self.d > 0)

    def crude(self) -> tuple[FloatArray, FloatArray]:
        """Corrected log ratios and their variances, for starting values."""
        a, b, c, d = (cell + 0.5 for cell in (self.a, self.b, self.c, self.d))
        if self.on_odds:
            return np.log(a * d / (b * c)), 1 / a + 1 / b + 1 / c + 1 / d
        return np.log(a * (c + d) / (c * (a + b))), b / (a * (a + b)) + d / (c * (c + d))

    def log_likelihood(self, effect: FloatArray) -> FloatArray:
        effect = np.clip(effect, -LARGEST_LOG_RATIO, LARGEST_LOG_RATIO)
        a, b, c, d = self.a, self.b, self.c, self.d
        treated, control = self._fitted(effect)
        of_events = a * effect + (a + c) * np.log(control)
        if not self.on_odds:
            return of_events + b * np.log(np.maximum(1 - treated, 1e-300)) + d * np.log1p(-control)
        # With no overlap between the arms the root would vanish where the likelihood is highest.
        power = 0.5 * ((a + d > 0) & (b + c > 0))
        information = (a + b) * treated / (1 + treated) ** 2 + (c + d) * control / (
            1 + control
        ) ** 2
        profile = of_events - (a + b) * np.log1p(treated) - (c + d) * np.log1p(control)
        return profile + power * np.log(information)

    def slopes(self, effect: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The profile's slope, then the information in the treated arm and in the control arm."""
        treated, control = self._fitted(np.clip(effect, -LARGEST_LOG_RATIO, LARGEST_LOG_RATIO))
        a, b, c, d = self.a, self.b, self.c, self.d
        sign, n1, n2 = (1, a + b, c + d) if self.on_odds else (-1, b, d)
        first, second = 1 + sign * treated, 1 + sign * control
        of_treated, of_control = n1 * treated / first, n2 * control / second
        # Either arm gives the slope; the one with the lower risk loses fewer digits.
        slope = np.where(treated < control, a - of_treated, of_control - c)
        return slope, of_treated / first, of_control / second

    def _fitted(self, effect: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The odds, or the risks, of the two arms that fit best at this log ratio."""
        a, b, c, d = self.a, self.b, self.c, self.d
        ratio, events = np.exp(effect), a + c
        if self.on_odds:
            linear, square = ratio * (b - c) + (d - a), ratio * (b + d)
            apart = np.sqrt(linear * linear + 4 * events * square) + np.abs(linear)
            control = np.where(linear > 0, 2 * events / apart, apart / (2 * square))
        else:
            first, second = ratio * (events + b), events + d
            control = (
                2 * events / (first + second + np.sqrt((first - second) ** 2 + 4 * b * d * ratio))
            )
        return ratio * control, control
