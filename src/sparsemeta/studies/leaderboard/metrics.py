"""The one measure that can't be had from the stored fits."""

from collections.abc import Iterator

import numpy as np

from sparsemeta.simulation.scores import Score
from sparsemeta.simulation.scoring import Fitted
from sparsemeta.simulation.summaries import Summary


def seconds(fitted: Fitted) -> Iterator[Score]:
    """The CPU time of one fit within a batch."""
    replicates = fitted.batch.tables.replicates
    each = np.array(list(fitted.seconds.values())) / replicates
    summary = Summary(each, np.full(len(each), np.nan), np.full(len(each), replicates))
    yield Score("seconds", None, [method.name for method in fitted.seconds], summary)
