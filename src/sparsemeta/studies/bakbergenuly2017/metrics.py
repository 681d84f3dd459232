"""The bias of the odds ratio itself, which the paper's captions name where its text has the log."""

from collections.abc import Iterator

import numpy as np

from sparsemeta.simulation.scores import Score
from sparsemeta.simulation.scoring import Fitted
from sparsemeta.simulation.summaries import mean


def odds_ratio_bias(fitted: Fitted) -> Iterator[Score]:
    """The mean estimate of the odds ratio over its true value, less 1."""
    errors = np.array([fit.estimate - fitted.truth["theta"] for fit in fitted.fits.values()])
    names = [method.name for method in fitted.fits]
    yield Score("or_relative_bias", None, names, mean(np.expm1(errors)))
