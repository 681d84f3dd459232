"""The settings of Song's studies, and the numbers of the tables. Planning imports this."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sparsemeta.core.measures import measure_named
from sparsemeta.simulation.grid import Grid

# Section 2.4's zero-cell methods, as values of `correction`.
CORRECTIONS = {
    "1": "drop",
    "2": "zero-cell",
    "3": "half",
    "4": "always",
    "5": "reciprocal",
    "6.1": "double-zero-cell",
    "6.2": "double-zero",
}
MEASURES = {"RD": "risk difference", "RR": "log risk ratio", "OR": "log odds ratio"}
ARMS = ["n11", "n12", "n21", "n22"]  # study 1's treatment and control arms, then study 2's
MAX_OUTCOMES = 2_000_000  # that one exact sum may hold in memory

POOLING_TABLES = [
    *(f"4.1.{n}" for n in range(1, 9)),
    *(f"4.{section}.{n}" for section in (2, 3) for n in range(1, 5)),
    *(f"B.{n}" for n in range(1, 9)),
]
EXAMPLE_TABLES = {"RD": "5.2", "RR": "5.3", "OR": "5.4"}
_TREATED_SHARE = {"balanced": 1 / 2, "imbalanced": 1 / 3}


def stem(table: str) -> str:
    return f"table_{table.replace('.', '_')}"


def zero_methods(measure: str) -> list[str]:
    """Methods 6.1 and 6.2 leave single zeros, which only a risk difference can bear."""
    if measure_named(measure).is_ratio:
        return [name for name in CORRECTIONS if not name.startswith("6")]
    return list(CORRECTIONS)


def arm_sizes(total: int, allocation: str) -> tuple[int, int]:
    treated = round(total * _TREATED_SHARE[allocation])
    return treated, total - treated


def weight_grids(settings: Mapping[str, Any]) -> list[Grid]:
    """The cells of Chapter 3 that a run has, for choosing its figures."""
    shared = {"measure": settings["measures"], "allocation": settings["weights"]["allocations"]}
    return [{**shared, "risk1": [p1], "risk2": [p2]} for p1, p2 in settings["weights"]["risks"]]


def too_large_to_enumerate(settings: Mapping[str, Any]) -> list[Sequence[int]]:
    weights = settings["weights"]
    designs = [arm_sizes(n, kind) for n in weights["totals"] for kind in weights["allocations"]]
    designs += settings["pooling"]["sizes"]
    return [sizes for sizes in designs if math.prod(n + 1 for n in sizes) > MAX_OUTCOMES]
