"""Fitting the bivariate methods to one cell's stored pairs."""

from collections.abc import Sequence
from typing import Any

from sparsemeta.estimators.bivariate.fitting import fit_pairs
from sparsemeta.simulation import encoding
from sparsemeta.simulation.archive import Record
from sparsemeta.simulation.variants import Variant
from sparsemeta.studies.chen2016.generator import restored


class Fitter:
    """As `simulation.fitting.Fitter`, for a study with one analysis and no options."""

    def __init__(self, variants: Sequence[Variant], *_: Any) -> None:
        self.facts: dict[str, dict[str, Any]] = {variant.method: {} for variant in variants}

    def fit(self, stored: Record) -> Record:
        pairs = restored([stored])
        return encoding.from_fits({method: fit_pairs(method, pairs) for method in self.facts})
