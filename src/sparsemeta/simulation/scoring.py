"""Scoring one cell's stored fits."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.core.options import INTERVALS
from sparsemeta.estimators.method import Method
from sparsemeta.simulation import encoding, metrics, scenarios
from sparsemeta.simulation.sample import Truth
from sparsemeta.simulation.scores import Score
from sparsemeta.simulation.stored import StoredCell


class Fitted(NamedTuple):
    """What a study's own metric is given. It returns scores, with one value for each method."""

    fits: Mapping[Method, Fit]  # of one job's methods, which may be a single one
    batch: Batch
    truth: Truth
    seconds: Mapping[Method, float]  # CPU time in the estimator, for all replicates


class Scored(NamedTuple):
    by_analysis: list[list[Score]]
    scenario: dict[str, float]  # the cell's row of scenarios.parquet


@dataclass(frozen=True)
class Scorer:
    analyses: Sequence[Mapping[str, Any]]
    options: Mapping[str, Any]
    further: Sequence[Any] = ()  # beyond the thesis's: names in the table, or plug-ins' metrics
    own_metrics: Sequence[Callable[[Fitted], Iterable[Score]]] = ()
    compare_with: str | None = None  # a variant's label

    def score(self, stored: StoredCell) -> Scored:
        """Every interval is scored, so that a config which lists another needs no fit again."""
        sample = stored.sample()
        by_analysis: list[list[Score]] = []
        scenario: dict[str, float] = {}
        for analysis in self.analyses:
            options = encoding.cell_options(stored.cells[0], self.options, analysis)
            batch = Batch(sample.tables, options)
            fits = stored.completed(batch, analysis)
            seconds = {method: stored.seconds_of(method, analysis) for method in fits}
            fitted = Fitted(fits, batch, sample.truth, seconds)
            by_analysis.append(self._scores(fitted) if fits else [])
            if not scenario:
                scenario = {**scenarios.describe(batch, sample.truth), **sample.facts}
        return Scored(by_analysis, scenario)

    def _scores(self, fitted: Fitted) -> list[Score]:
        fits, batch, truth, _ = fitted
        scores = metrics.score(fits, batch, truth, INTERVALS, self.further)
        for reference in fits.items():
            if reference[0].name == self.compare_with:
                scores += metrics.differences(
                    fits, reference, batch, truth, INTERVALS, self.further
                )
        for metric in self.own_metrics:
            scores += metric(fitted)
        return scores
