"""How every study writes a claim: one expression gives both the check and its wording.

    claim("Section 5", "REML is the least biased in large trials.",
          less(of("|tau2_bias|", "REML"), lowest("|tau2_bias|", ("DL", "PM")), n=at_least(100)),
          control=swap("REML", "DL"))

The control is the same check on the wrong method or in the wrong setting, which it has to reject.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from sparsemeta.reporting.scorecard import checks
from sparsemeta.reporting.scorecard.card import Claim, Control
from sparsemeta.reporting.scorecard.checks import MOST, Judgement, NotCheckable, Verdict, describe
from sparsemeta.reporting.scorecard.quantities import Levels, Quantity, Results, constant

_PARTIAL = ", on part of its scenarios"


@dataclass(frozen=True)
class Criterion:
    words: str
    test: Callable[[Any], Judgement]

    def __call__(self, results: Any) -> Judgement:
        try:
            return self.test(results)
        except NotCheckable as missing:
            return Judgement(Verdict.NOT_CHECKABLE, str(missing))


@dataclass(frozen=True)
class Change:
    """A wrong view of the results, on which a claim's own check is run as its control."""

    words: str
    view: Callable[[Results], Results]


def claim(
    source: str,
    statement: str,
    *criteria: Criterion,
    control: Change | Criterion,
    note: str = "",
    main: bool = False,
) -> Claim:
    """A claim that stands if all its criteria do and its control doesn't."""
    whole = together(*criteria)
    if isinstance(control, Change):
        view = control.view
        control = Criterion(f"The same {control.words}", lambda results: whole(view(results)))
    opposite = Control(f"{control.words}.", control)
    return Claim(source, statement, f"{whole.words}.", whole, note, opposite, main)


def unjudged(source: str, statement: str, needs: str) -> Claim:
    """A claim that no run can judge, since it `needs` a figure or data that we don't have."""
    return Claim(source, statement, "", lambda _: Judgement(Verdict.UNJUDGED, f"needs {needs}"))


def together(*criteria: Criterion) -> Criterion:
    if len(criteria) == 1:
        return criteria[0]
    parts = [(f"({i}) ", criterion) for i, criterion in enumerate(criteria, 1)]

    def test(results: Any) -> Judgement:
        outcomes = [(label, criterion(results)) for label, criterion in parts]
        return checks.all_of(*(Judgement(o.verdict, label + o.evidence) for label, o in outcomes))

    return Criterion(". ".join(label + criterion.words for label, criterion in parts), test)


def swap(right: Any, wrong: Any, factor: str = "method") -> Change:
    """Exchange two levels of a factor, or two tuples of levels in pairs."""
    pairs = list(zip(checks.listed(right), checks.listed(wrong), strict=True))
    exchanged = {factor: dict(pairs) | {b: a for a, b in pairs}}
    names = " and ".join(f"{a} with {b}" for a, b in pairs)
    words = (
        f"after exchanging {names}" if factor == "method" else f"after exchanging {factor} {names}"
    )
    return Change(words, lambda results: replace(results, exchanged=exchanged))


def instead(**levels: Any) -> Change:
    """Move the check to other scenarios. The levels that a quantity sets itself stay."""
    words = f"with {describe(levels)}"
    return Change(words, lambda results: replace(results, imposed={**results.imposed, **levels}))


def less(left: Quantity, right: Quantity | float, share: float = MOST, **where: Any) -> Criterion:
    """That `left` < `right` in at least `share` of the scenarios with the levels in `where`."""
    return _comparison(checks.below, "<", left, constant(right), share, where)


def more(left: Quantity, right: Quantity | float, share: float = MOST, **where: Any) -> Criterion:
    return _comparison(checks.above, ">", left, constant(right), share, where)


def within(
    quantity: Quantity, low: float, high: float, share: float = MOST, **where: Any
) -> Criterion:
    return _scoped(
        f"{quantity.words} between {low:g} and {high:g}",
        lambda results: checks.between(quantity.measure(results, where), low, high, share),
        quantity.fixed,
        share,
        where,
    )


def _comparison(
    compare: Callable[..., Judgement],
    sign: str,
    left: Quantity,
    right: Quantity,
    share: float,
    where: Levels,
) -> Criterion:
    return _scoped(
        f"{left.words} {sign} {right.words}",
        lambda results: compare(left.measure(results, where), right.measure(results, where), share),
        left.fixed + right.fixed,
        share,
        where,
    )


def _scoped(
    words: str,
    compare: Callable[[Results], Judgement],
    fixed: tuple[Levels, ...],
    share: float,
    where: Levels,
) -> Criterion:
    def test(results: Results) -> Judgement:
        outcome = compare(results)
        is_whole = all(results.covers(results.levels(where, own)) for own in fixed)
        return outcome if is_whole else Judgement(outcome.verdict, outcome.evidence + _PARTIAL)

    scope = {1.0: "every scenario", MOST: "the scenarios"}.get(
        share, f"{share:.0%} of the scenarios"
    )
    if where:
        return Criterion(f"{words}, in {scope} with {describe(where)}", test)
    return Criterion(words if share == MOST else f"{words}, in {scope}", test)
