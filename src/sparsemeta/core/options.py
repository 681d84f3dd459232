"""The choices that define an analysis."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from sparsemeta.core.errors import OptionError
from sparsemeta.core.measures import MEASURES, RISK_RATIO, Measure, measure_named

CONVENTIONS = ("standard", "thesis", "revman")
INTERVALS = ("wald", "t", "hksj", "mkh", "model")
SOLVERS = ("converged", "as-run")
VARIANCES = ("observed", "berkey", "knapp-hartung")
CORRECTIONS = (
    "constant",
    "half",
    "thesis",
    "always",
    "zero-cell",
    "reciprocal",
    "treatment-arm",
    "empirical",
    "double-zero",
    "double-zero-cell",
    "drop",
    "none",
)


@dataclass(frozen=True)
class Options:
    """How to analyse a batch. Raises OptionError, naming every bad value, if any is impossible."""

    measure: str = "RR"
    convention: str = "standard"
    correction: str = "constant"  # `half` in the standard convention, else the convention's own
    level: float = 0.95
    drop_double_zero: bool = False
    solvers: str = "converged"  # `as-run` reproduces the thesis's iterations, defects included
    variances: str = "observed"  # the within-study variances of the two-stage methods
    # Values for whichever methods have a parameter of that name; the registry declares them.
    parameters: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Options:
        """From options and parameters side by side, as flags and config files give them."""
        shared = {name: value for name, value in keywords.items() if name in SHARED_OPTIONS}
        own = {name: value for name, value in keywords.items() if name not in SHARED_OPTIONS}
        return cls(**shared, parameters=own)

    def keywords(self) -> dict[str, Any]:
        """The inverse of `of`."""
        return {name: getattr(self, name) for name in SHARED_OPTIONS} | dict(self.parameters)

    def __post_init__(self) -> None:
        choices = {
            "measure": tuple(MEASURES),
            "convention": CONVENTIONS,
            "correction": CORRECTIONS,
            "solvers": SOLVERS,
            "variances": VARIANCES,
        }
        problems = [
            f"{name} {getattr(self, name)!r} is not one of {', '.join(allowed)}"
            for name, allowed in choices.items()
            if getattr(self, name) not in allowed
        ]
        if self.variances in VARIANCES[1:] and self.measure != RISK_RATIO.name:
            problems.append(f"variances {self.variances!r} are defined for the risk ratio only")
        if not 0 < self.level < 1:
            problems.append(f"level {self.level} must lie between 0 and 1, such as 0.95")
        if self.measure in MEASURES and self.effect.has_person_time:
            if self.correction == "reciprocal":
                problems.append(
                    "correction 'reciprocal' would depend on the unit of time; use treatment-arm"
                )
            if self.solvers == "as-run":
                problems.append("the as-run solvers repeat code that never took person-time")
        if problems:
            raise OptionError(*problems)

    @property
    def effect(self) -> Measure:
        """The measure's entry."""
        return measure_named(self.measure)

    @property
    def follows_paper_code(self) -> bool:
        """Whether to compute what the source paper computed, quirks included."""
        return self.convention == "thesis"

    @property
    def takes_arms_as_equal(self) -> bool:
        """The thesis's code does in CO1 to CO4 and MM, but it was never given person-time."""
        return self.follows_paper_code and not self.effect.has_person_time

    @property
    def follows_revman(self) -> bool:
        """Whether to compute what Cochrane's Review Manager prints."""
        return self.convention == "revman"

    @property
    def correction_name(self) -> str:
        """The correction, with `constant` resolved by the convention."""
        if self.correction != "constant":
            return self.correction
        return "half" if self.convention == "standard" else self.convention


SHARED_OPTIONS = tuple(each.name for each in fields(Options) if each.name != "parameters")
