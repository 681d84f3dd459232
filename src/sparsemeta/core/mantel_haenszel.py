"""The terms of a Mantel-Haenszel ratio."""

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.counts import Tables


def ratio_terms(tables: Tables, on_odds: bool) -> tuple[FloatArray, FloatArray]:
    """Each trial's part in the numerator, and in the denominator, which is also its weight."""
    treated, control = (tables.bi, tables.di) if on_odds else (tables.n1i, tables.n2i)
    size = tables.n1i + tables.n2i
    return tables.ai * control / size, tables.ci * treated / size
