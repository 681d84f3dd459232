"""Numbers as people read them."""

import math
from collections.abc import Iterable


def ratio_text(log_ratio: float) -> str:
    """A ratio given as its log: two decimals, or as many as show two digits."""
    if math.isinf(log_ratio):
        return "inf" if log_ratio > 0 else "0"
    if abs(log_ratio) > math.log(1e6):
        return ">1e6" if log_ratio > 0 else "<1e-6"
    ratio = math.exp(log_ratio)
    return f"{ratio:.{0 if ratio >= 1000 else max(2, 1 - math.floor(math.log10(ratio)))}f}"


def decimals_for(differences: Iterable[float]) -> int:
    """Enough decimals to show two digits of the typical value in a column."""
    sizes = sorted(abs(value) for value in differences if math.isfinite(value) and value)
    return min(10, max(2, 1 - math.floor(math.log10(sizes[len(sizes) // 2])))) if sizes else 2


def effect_text(value: float, ratio: bool, decimals: int = 4) -> str:
    if math.isnan(value):
        return ""
    return ratio_text(value) if ratio else f"{value:z.{decimals}f}"


def interval_text(low: float, high: float, ratio: bool, decimals: int = 4) -> str:
    if math.isnan(low) or math.isnan(high):
        return ""
    return f"[{effect_text(low, ratio, decimals)}, {effect_text(high, ratio, decimals)}]"


def variance_text(value: float) -> str:
    """Three decimals, or two digits of a value too small for them."""
    if math.isnan(value):
        return ""
    return f"{value:.3f}" if 0.01 <= abs(value) < 1000 else f"{value:.2g}"


def level_text(level: float) -> str:
    return f"{100 * level:g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(words: Iterable[str]) -> str:
    """`a, b and c`."""
    items = list(words)
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
