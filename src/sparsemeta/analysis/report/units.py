"""Counts and absolute effects in the words of a measure's denominator."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sparsemeta.analysis.absolute import Triple
from sparsemeta.analysis.meta_analysis import MetaAnalysis
from sparsemeta.analysis.outcome import GENERIC_ARMS, Outcome, shared_arms
from sparsemeta.core.measures import Measure

UNBOUNDED = "infinity"


@dataclass(frozen=True)
class Units:
    measure: Measure
    plural: str  # what an arm's size is counted in

    @classmethod
    def of(cls, analysis: MetaAnalysis) -> "Units":
        measure = analysis.measure
        return cls(
            measure, analysis.trials.time_unit if measure.has_person_time else "participants"
        )

    @property
    def quotient(self) -> str:
        """`risk` or `rate`."""
        return self.measure.denominator.quotient

    @property
    def per_1000(self) -> str:
        return f"per 1000 {self.plural}" if self.measure.has_person_time else "per 1000"

    @property
    def size_heading(self) -> str:
        return self.measure.denominator.words.capitalize()

    @property
    def arm_heading(self) -> str:
        return "events/time" if self.measure.has_person_time else "n/N"

    def size(self, amount: float) -> str:
        """Person-time may be a fraction."""
        return f"{amount:,.0f}" if amount % 1 == 0 or amount >= 1000 else f"{amount:.4g}"

    def arm(self, events: float, size: float) -> str:
        return f"{events:,.0f}/{self.size(size)}"

    def baseline(self, quotient: float, control: str) -> str:
        """Completes "Where ..."."""
        if self.measure.has_person_time:
            return f"there are {per_1000(quotient)} events {self.per_1000} with {control}"
        return f"{per_1000(quotient)} in 1000 have the event with {control}"


def arm_headings(outcomes: Sequence[Outcome]) -> list[str]:
    names = (name.capitalize() if name in GENERIC_ARMS else name for name in shared_arms(outcomes))
    return [f"{name}\n{Units.of(outcomes[0]).arm_heading}" for name in names]


def per_1000(risk: float) -> str:
    """Whole numbers from 10 up, and two digits below."""
    if not math.isfinite(risk):
        return "" if math.isnan(risk) else UNBOUNDED
    count = 1000 * abs(risk)
    if 0 < count < 0.001:
        return "under 0.001"
    return f"{count:.0f}" if count >= 9.95 or not count else f"{count:#.2g}"


def change_text(difference: float) -> str:
    """Per 1000, such as `12 fewer`."""
    if math.isnan(difference):
        return ""
    if abs(difference) < 1e-12:
        return "0 more"
    return f"{per_1000(difference)} {'fewer' if difference < 0 else 'more'}"


def change_limits(low: float, high: float) -> str:
    return "" if math.isnan(low + high) else f"{change_text(low)} to {change_text(high)}"


def needed_to_treat(differences: Triple, is_event_good: bool) -> tuple[str, str]:
    """And its limits, which pass through infinity if they span no effect (Altman 1998)."""
    gain, *ends = (d if is_event_good else -d for d in differences)

    def number(gain: float) -> str:
        if abs(gain) < 1e-12:
            return UNBOUNDED
        return f"{math.ceil(round(1 / abs(gain), 6)):,}"  # up, as is usual

    def named(gain: float) -> str:
        if abs(gain) < 1e-12:
            return UNBOUNDED
        return f"{'NNTB' if gain > 0 else 'NNTH'} {number(gain)}"

    if math.isnan(gain + sum(ends)):
        return "" if math.isnan(gain) else named(gain), ""
    if min(ends) < 0 < max(ends):
        return named(gain), f"{named(max(ends))} to {UNBOUNDED} to {named(min(ends))}"
    far, near = sorted(ends, key=abs, reverse=True)
    return named(gain), f"{number(far)} to {number(near)}"
