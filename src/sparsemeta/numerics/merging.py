"""Merging the identical trials of a meta-analysis: sparse data have few distinct ones."""

from collections.abc import Sequence

import numpy as np

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.numerics.compiled import routine
from sparsemeta.numerics.lanes import WIDTH

_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)


def sorted_table(columns: Sequence[FloatArray], order: IntArray) -> FloatArray:
    """For each replicate, a table of these rows in this order, as `merge_identical` takes it."""
    replicates, k = order.shape
    table = np.zeros((replicates, len(columns) + 1, k + -k % WIDTH))
    for row, column in enumerate(columns):
        table[:, row, :k] = np.take_along_axis(column, order, axis=1)
    return table


@routine
def padded(count: int) -> int:
    """The length of a row that holds `count` numbers in whole lanes."""
    return -(-count // WIDTH) * WIDTH


@routine
def merge_identical(table: FloatArray, fields: int, count: int) -> int:
    """Merge, in place, the first `count` columns that agree in their first `fields` rows.

    Row `fields` receives the number of copies of each. Returns how many are distinct. The rest of
    the last lanes is filled with the first column, at no copies, so rows need `padded(count)` room.
    """
    bits = table.view(np.uint64)
    slots = np.full(4 * count, -1, dtype=np.int32)
    distinct = 0
    for column in range(count):
        code = np.uint64(0)
        for field in range(fields):
            code = (code ^ bits[field, column]) * _SCRAMBLE
            code ^= code >> np.uint64(32)
        slot = np.int64(
            ((code * _SCRAMBLE >> np.uint64(32)) * np.uint64(3 * count)) >> np.uint64(32)
        )
        while slots[slot] >= 0:
            same = True
            for field in range(fields):
                same &= bits[field, slots[slot]] == bits[field, column]
            if same:
                break
            slot += 1
        if slots[slot] < 0:
            slots[slot] = distinct
            for field in range(fields):
                table[field, distinct] = table[field, column]
            table[fields, distinct] = 0.0
            distinct += 1
        table[fields, slots[slot]] += 1.0
    for column in range(distinct, padded(distinct)):
        for field in range(fields):
            table[field, column] = table[field, 0]
        table[fields, column] = 0.0
    return distinct
