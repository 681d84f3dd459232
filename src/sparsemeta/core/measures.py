"""Every effect measure by name. Importing this loads no NumPy.

In the formulas, the treated have `a` events in `n1` and the controls `c` events in `n2`, where
`n1` and `n2` are participants or person-time.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from sparsemeta.core.errors import OptionError

if TYPE_CHECKING:
    from sparsemeta.core.arrays import FloatArray

    Formula = Callable[[FloatArray, FloatArray, FloatArray, FloatArray], FloatArray]


@dataclass(frozen=True)
class Denominator:
    """What an arm's events are counted in."""

    words: str
    quotient: str  # what events over this denominator are called
    columns: tuple[str, str, str, str]  # metafor's names for a, n1, c and n2


PARTICIPANTS = Denominator("participants", "risk", ("ai", "n1i", "ci", "n2i"))
PERSON_TIME = Denominator("person-time", "rate", ("x1i", "t1i", "x2i", "t2i"))


@dataclass(frozen=True)
class Measure:
    name: str
    words: str
    denominator: Denominator
    # The effect is the treated risk or rate less the controls', on this scale. That also turns an
    # effect back into an absolute one: see `effects.with_treatment`.
    link: Literal["log", "logit", "identity"]
    contrast: Formula  # the ratio or the difference itself
    variance: Formula  # of the effect, which for a ratio is its log

    @property
    def is_ratio(self) -> bool:
        return self.link != "identity"

    @property
    def is_on_odds(self) -> bool:
        return self.link == "logit"

    @property
    def has_person_time(self) -> bool:
        """If so, a denominator may be fractional or below the events, and has no non-events."""
        return self.denominator is PERSON_TIME

    @property
    def effect_words(self) -> str:
        """The quantity that is pooled, such as `log risk ratio`."""
        return f"log {self.words}" if self.is_ratio else self.words


RISK_RATIO = Measure(
    "RR",
    "risk ratio",
    PARTICIPANTS,
    link="log",
    contrast=lambda a, n1, c, n2: a * n2 / (c * n1),
    variance=lambda a, n1, c, n2: (n1 - a) / (a * n1) + (n2 - c) / (c * n2),
)
ODDS_RATIO = Measure(
    "OR",
    "odds ratio",
    PARTICIPANTS,
    link="logit",
    contrast=lambda a, n1, c, n2: a * (n2 - c) / ((n1 - a) * c),
    variance=lambda a, n1, c, n2: (1 / a + 1 / (n1 - a)) + (1 / c + 1 / (n2 - c)),
)
RISK_DIFFERENCE = Measure(
    "RD",
    "risk difference",
    PARTICIPANTS,
    link="identity",
    contrast=lambda a, n1, c, n2: a / n1 - c / n2,
    variance=lambda a, n1, c, n2: a * (n1 - a) / n1**3 + c * (n2 - c) / n2**3,
)
RATE_RATIO = Measure(
    "IRR",
    "rate ratio",
    PERSON_TIME,
    link="log",
    contrast=lambda a, t1, c, t2: a * t2 / (c * t1),
    variance=lambda a, t1, c, t2: 1 / a + 1 / c,
)

MEASURES = {each.name: each for each in (RISK_RATIO, ODDS_RATIO, RISK_DIFFERENCE, RATE_RATIO)}
RATIOS = tuple(name for name, measure in MEASURES.items() if measure.is_ratio)
RISK_MEASURES = tuple(name for name, measure in MEASURES.items() if not measure.has_person_time)


def measure_named(name: str) -> Measure:
    """Raises OptionError for a name that is not in `MEASURES`."""
    if name not in MEASURES:
        raise OptionError(f"measure {name!r} is not one of {', '.join(MEASURES)}")
    return MEASURES[name]
