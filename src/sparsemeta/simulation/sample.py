"""What a study's generator hands to the rest of the workflow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.counts import Tables

Truth = Mapping[str, float | FloatArray]


@dataclass(frozen=True)
class Sample:
    """The simulated meta-analyses of one cell.

    `truth` holds the values that fits are scored against: `theta`, and whichever of `tau2`,
    `taup2` and `rho` the model has. Each is one number, or an array with one for each replicate.
    `facts` describe the draw itself, such as how often counts were redrawn, and become columns of
    `scenarios.parquet`.
    """

    tables: Tables
    truth: Truth
    facts: Mapping[str, float] = field(default_factory=dict)


def joined(batches: Sequence[Sample]) -> Sample:
    """A cell's batches, which are equally large, as one sample."""
    first = batches[0]
    if len(batches) == 1:
        return first
    # Where the number of trials varies, those that a replicate lacks are zeros after the rest.
    k = max(batch.tables.k for batch in batches)
    padded = [
        [np.pad(column, [(0, 0), (0, k - batch.tables.k)]) for column in batch.tables.columns]
        for batch in batches
    ]
    columns = zip(*padded, strict=True)
    tables = Tables.of(*map(np.concatenate, columns))
    truth = {}
    for name, value in first.truth.items():
        values = np.concatenate(
            [np.broadcast_to(batch.truth[name], batch.tables.replicates) for batch in batches]
        )
        truth[name] = value if np.ndim(value) == 0 and (values == value).all() else values
    facts = {name: float(np.mean([each.facts[name] for each in batches])) for name in first.facts}
    return Sample(tables, truth, facts)
