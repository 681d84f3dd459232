"""The settings of a RevMan analysis, recovered from the effects and weights that it prints."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import NormalDist

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.counts import Tables
from sparsemeta.core.effects import Effects
from sparsemeta.core.measures import ODDS_RATIO, RATIOS, RISK_RATIO
from sparsemeta.readers.revman.settings import number, rounding_of
from sparsemeta.readers.revman.stated import Printed

Counts = tuple[float, ...]  # ai, n1i, ci, n2i


def non_events(counts: Counts) -> Counts:
    a, n1, c, n2 = counts
    return n1 - a, n1, n2 - c, n2


def is_swapped(trials: Iterable[tuple[Counts, str]]) -> bool | None:
    """Whether the printed effects are those of the non-events; None if they don't tell.

    One measure must reproduce most of them, and more than any measure does the other way round.
    """
    shown = [(counts, cell) for counts, cell in trials if number(cell)]  # 0 is "not estimable"
    if not shown:
        return None
    tables, cells = zip(*shown, strict=True)
    values = np.array([number(cell) for cell in cells])
    rounding = np.array([rounding_of(cell) for cell in cells])
    as_given, as_swapped = (
        max(
            np.isclose(effects, values, rtol=1e-6, atol=rounding).sum() for effects in _effects(way)
        )
        for way in (tables, list(map(non_events, tables)))
    )
    if as_given == as_swapped or 2 * max(as_given, as_swapped) <= len(shown):
        return None
    return bool(as_swapped > as_given)


def implied_level(measure: str | None, result: Printed | None, z: float | None) -> float | None:
    """Which of RevMan 5's three levels gives this interval, since Z gives its standard error."""
    if not (measure and result and z) or (measure in RATIOS and min(result[:3]) <= 0):
        return None
    estimate, low, high = np.log(result[:3]) if measure in RATIOS else result[:3]
    quantile = (high - low) / 2 * abs(z / estimate) if estimate else 0
    levels = (0.9, 0.95, 0.99)
    return next(
        (x for x in levels if abs(NormalDist().inv_cdf((1 + x) / 2) - quantile) < 0.01), None
    )


def lacks_total(trials: Sequence[tuple[str, str, str]]) -> bool:
    """From each trial's subgroup, weight and effect. Under a total, all weights share one 100%."""
    sums: dict[str, float] = defaultdict(float)
    for subgroup, weight, _ in trials:
        sums[subgroup] += number(weight) or 0
    if not any(sums.values()):
        return len(sums) > 1 and any(number(effect) for _, _, effect in trials)
    return sum(abs(total - 100) < 1 for total in sums.values()) > 1


def _effects(counts: Sequence[Counts]) -> list[FloatArray]:
    """RD, RR, OR and Peto's OR. For RR and OR, RevMan adds 0.5 to a table that has a zero."""
    a, n1, c, n2 = np.array(counts, dtype=float).T
    half = np.where(a * (n1 - a) * c * (n2 - c) == 0, 0.5, 0.0)
    corrected = Tables.of(a + half, n1 + 2 * half, c + half, n2 + 2 * half)
    ratios = [Effects.of(corrected, measure).y[0] for measure in (RISK_RATIO.name, ODDS_RATIO.name)]
    n, events = n1 + n2, a + c
    with np.errstate(all="ignore"):
        peto = (a - n1 * events / n) * n * n * (n - 1) / (n1 * n2 * events * (n - events))
        return [a / n1 - c / n2, *np.exp([*ratios, peto])]
