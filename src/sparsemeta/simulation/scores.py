"""The scores of a shard, as one compact record."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sparsemeta.core.fit import Fit
from sparsemeta.simulation.archive import Record
from sparsemeta.simulation.summaries import Summary

_MOST_REASONS = 10
_COLUMNS = {
    "sample": np.int32,
    "analysis": np.int16,
    "series": np.int16,
    "method": np.int16,
    "value": np.float64,
    "mcse": np.float64,
    "n": np.int32,
}


class Score(NamedTuple):
    """One metric for each of several methods."""

    metric: str
    interval: str | None
    methods: list[str]
    summary: Summary


class ScoreSheet:
    """Collects a row for each sample, analysis, series (a metric with its interval) and method."""

    def __init__(self, methods: Sequence[str]) -> None:
        self._methods = {name: number for number, name in enumerate(methods)}
        self._series: dict[tuple[str, str | None], int] = {}
        self._samples: list[np.ndarray] = []
        self._failures: dict[str, Counter[str]] = {name: Counter() for name in methods}

    def add(self, by_analysis: Sequence[Sequence[Score]], fits: Mapping[str, Fit]) -> None:
        """The scores of the next sample, and its fits under their `encoding.fit_key`."""
        for key, fit in fits.items():
            self._failures[key.partition("/")[0]].update(fit.note[fit.failed].tolist())
        labels: list[tuple[int, int]] = []
        methods: list[int] = []
        for analysis, scores in enumerate(by_analysis):
            for metric, interval, names, _ in scores:
                labels.append(
                    (analysis, self._series.setdefault((metric, interval), len(self._series)))
                )
                methods += map(self._methods.__getitem__, names)
        rows = np.zeros(len(methods), dtype=list(_COLUMNS.items()))
        if every := [score for scores in by_analysis for score in scores]:
            lengths = [len(score.methods) for score in every]
            rows["sample"], rows["method"] = len(self._samples), methods
            rows["analysis"], rows["series"] = np.repeat(labels, lengths, axis=0).T
            for name in Summary._fields:
                rows[name] = np.concatenate([getattr(score.summary, name) for score in every])
        self._samples.append(rows)

    @property
    def failures(self) -> dict[str, dict[str, int]]:
        return {name: commonest(reasons) for name, reasons in self._failures.items() if reasons}

    def record(self) -> Record:
        rows = np.concatenate(self._samples)
        description = {"methods": list(self._methods), "series": list(self._series)}
        return Record(
            description | {"failures": self.failures}, {name: rows[name] for name in _COLUMNS}
        )


def commonest(reasons: Counter[str]) -> dict[str, int]:
    """A plug-in may word each failure differently, so the rarer reasons are counted as one."""
    kept = Counter(dict(reasons.most_common(_MOST_REASONS)))
    return dict(kept + Counter({"other reasons": reasons.total() - kept.total()}))
