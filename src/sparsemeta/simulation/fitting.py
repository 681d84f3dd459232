"""Fitting methods to one cell's stored counts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from time import perf_counter, process_time
from typing import Any

from sparsemeta.core.batch import Batch
from sparsemeta.core.errors import InputError
from sparsemeta.core.fit import FIELDS, Fit
from sparsemeta.core.measures import RATE_RATIO
from sparsemeta.estimators.fitting import estimate
from sparsemeta.estimators.method import Method
from sparsemeta.estimators.registry import lookup
from sparsemeta.simulation import encoding
from sparsemeta.simulation.archive import Record
from sparsemeta.simulation.variants import Variant

# What scoring needs to know of a method. Stored with the fits, it spares running a plug-in again.
_FACTS = ("measures", "uses_correction", "heterogeneity", "own_se")


class Fitter:
    """Keeps only what each estimator itself returns. Pooling and intervals follow from that."""

    def __init__(
        self,
        variants: Sequence[Variant],
        analyses: Sequence[Mapping[str, Any]],
        options: Mapping[str, Any],
        timed: bool,
    ) -> None:
        self._methods = {v.label: lookup(v.method).at(dict(v.parameters)) for v in variants}
        self._analyses, self._options, self._timed = analyses, options, timed
        self._warm: set[str] = set()

    @property
    def facts(self) -> dict[str, dict[str, Any]]:
        return {
            label: {fact: getattr(method, fact) for fact in _FACTS}
            for label, method in self._methods.items()
        }

    def fit(self, counts: Record) -> Record:
        tables, cell = encoding.to_sample(counts).tables, counts.description["cells"][0]
        fits: dict[str, Fit] = {}
        seconds: dict[str, float] = {}
        for analysis in self._analyses:
            batch = Batch(tables, encoding.cell_options(cell, self._options, analysis))
            if counts.description["person_time"] and not batch.options.effect.has_person_time:
                raise InputError(
                    f"The generator gave person-time, and the study's measure is "
                    f"{batch.options.measure}. Give the study `measure: {RATE_RATIO.name}`."
                )
            for label, method in self._methods.items():
                key = encoding.fit_key(label, method.uses_correction, analysis)
                if key in fits or batch.options.measure not in method.measures:
                    continue
                if self._timed:
                    fits[key], seconds[key] = self._timed_fit(label, method, batch)
                else:
                    fits[key] = estimate(method, batch)
                if not method.source:
                    fits[key] = _without_details(fits[key])
        stored = encoding.from_fits(fits)
        stored.description["seconds"] = seconds
        return stored

    def _timed_fit(self, label: str, method: Method, batch: Batch) -> tuple[Fit, float]:
        if label not in self._warm:  # keep imports and compiled code's loading out of the time
            self._warm.add(label)
            estimate(method, Batch(batch.tables.map(lambda column: column[:20]), batch.options))
        is_r = method.source and method.source.suffix.lower() == ".r"
        clock = perf_counter if is_r else process_time  # R's time is not this process's
        start = clock()
        return estimate(method, batch), clock() - start


def _without_details(fit: Fit) -> Fit:
    """No metric reads such numbers as a mixture's weights, which would be a tenth of the disk."""
    return replace(fit, values={name: x for name, x in fit.values.items() if name in FIELDS})
