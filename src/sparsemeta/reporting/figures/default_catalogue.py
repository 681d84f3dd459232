"""The catalogue of a user's study, from its design. It imports no plotting code."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sparsemeta.reporting.figures.catalogue import Design
from sparsemeta.reporting.figures.labels import USUAL_LABELS, Spec
from sparsemeta.reporting.metric_labels import metric_axis
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.simulation.metric_table import BY_NAME, DIFFERENCE
from sparsemeta.support.wording import joined

_MAIN = (
    "theta_bias",
    "theta_mse",
    "coverage",
    "coverage_given_fit",
    "width",
    "rejection",
    "tau2_bias",
    "tau2_mse",
    "failed",
)
_COMPARED = ("theta_mse", "coverage")
_SIDE_BY_SIDE = ["theta_bias", "theta_mse", "coverage"]
_MOST_ROWS, _MOST_COLUMNS, _MOST_ZIPPERS = 12, 6, 18  # of panels
_LOG_RANGE = 10  # levels that span this ratio go on a logarithmic axis

Levels = Mapping[str, Sequence[Any]]


class Extra(NamedTuple):
    """A metric that the study asked for."""

    title: str
    by_interval: bool


def default_catalogue(
    design: Design,
    run: RunFacts,
    intervals: Sequence[str],
    extras: Mapping[str, Extra],
    labels: Spec,
) -> dict[str, Any]:
    """A figure for each main metric and each parameter, a nested-loop plot and zipper plots."""
    labels = _complete({**USUAL_LABELS, **labels}, design)
    plan = _Plan(design, "model" if "model" in intervals else intervals[0], labels)
    by_interval = {name: metric.by_interval for name, metric in BY_NAME.items()}
    by_interval |= {name: extra.by_interval for name, extra in extras.items()}
    titles = {name: metric_axis(name, run)["title"] for name in by_interval}
    titles |= {name: extra.title for name, extra in extras.items()}
    shown = list(dict.fromkeys([*_MAIN, *extras]))
    if run.compare_with:
        for name in list(titles):
            titles[name + DIFFERENCE] = f"{titles[name]}, less that of {run.compare_with}"
            by_interval[name + DIFFERENCE] = by_interval[name]
        shown += [name + DIFFERENCE for name in _COMPARED]
    figures = {_key(name): plan.of_metric(name, by_interval[name]) for name in shown}
    for parameter in run.parameters:
        values = {variant.values.get(parameter) for variant in run.variants} - {None}
        if len(values) > 1:
            figures[_key(f"by_{parameter}")] = plan.of_parameter(parameter, list(values))
    if plan.varying:
        figures["nested_loop"] = plan.nested_loop()
    figures["zipper"] = plan.zipper(len(run.variants))
    metrics = {name: {"title": title} for name, title in titles.items()}
    return {"labels": labels, "metrics": metrics, "figures": figures}


class _Plan:
    """The factor with most levels goes along x, one across the page, and others down it."""

    def __init__(self, design: Design, interval: str, labels: Spec) -> None:
        self.interval, self.labels = interval, labels
        factors = dict.fromkeys(factor for grid in design for factor in grid)
        self.first_grid = {factor: design[0].get(factor, [None]) for factor in factors}
        self.levels = {
            factor: list(dict.fromkeys(x for grid in design for x in grid.get(factor, [None])))
            for factor in factors
        }
        self.varying = [factor for factor in factors if len(self.levels[factor]) > 1]
        self.varying.sort(key=lambda factor: (-len(self.levels[factor]), factor != "k"))
        self.x, *others = self.varying or list(factors)[:1]
        self.columns = [f for f in others if len(self.levels[f]) <= _MOST_COLUMNS][:1]
        self.rows: list[str] = []
        # The true effect first, since it tells type I error from power.
        for factor in sorted(others, key=lambda factor: factor != "theta"):
            panels = math.prod(len(self.levels[each]) for each in [*self.rows, factor])
            if factor not in self.columns and panels <= _MOST_ROWS:
                self.rows.append(factor)

    def of_metric(self, metric: str, by_interval: bool) -> dict[str, Any]:
        fixed = self._fixed([self.x, *self.columns, *self.rows], 0)
        where = fixed | {"metric": metric}
        if by_interval:
            where["interval"] = self.interval
        return {
            "title": "{metric} ({interval})" if by_interval else "{metric}",
            "caption": self._caption(fixed),
            "where": where,
            "x": self.x,
            "x_scale": _scale(self.levels[self.x]),
            "columns": self.columns,
            "rows": self.rows,
            "dodge": True,
            "error_bars": True,
        }

    def of_parameter(self, parameter: str, values: Sequence[Any]) -> dict[str, Any]:
        fixed = self._fixed([self.x], -1)
        return {
            "title": f"Performance by {parameter} ({{interval}})",
            "caption": self._caption(fixed),
            "where": fixed | {self.x: _spread(self.first_grid[self.x], 4)} | self._side_by_side(),
            "x": parameter,
            "x_scale": _scale(values),
            "columns": self.x,
            "rows": "metric",
            "dodge": True,
            "error_bars": True,
        }

    def nested_loop(self) -> dict[str, Any]:
        return {
            "kind": "nested_loop",
            "title": "Nested-loop plot of every cell ({interval})",
            "where": self._side_by_side(),
            "loops": self.varying[::-1],
            "rows": "metric",
        }

    def zipper(self, methods: int) -> dict[str, Any]:
        fixed = self._fixed([self.x], -1)
        rows = _spread(self.first_grid[self.x], min(3, _MOST_ZIPPERS // methods))
        return {
            "kind": "zipper",
            "title": "Zipper plots of the {interval}",
            "caption": self._caption(fixed),
            "where": fixed | {self.x: rows, "metric": "coverage", "interval": self.interval},
            "rows": self.x,
            "columns": "method",
        }

    def _side_by_side(self) -> dict[str, Any]:
        return {"metric": _SIDE_BY_SIDE, "interval": [None, self.interval]}

    def _fixed(self, shown: Sequence[str], place: int) -> dict[str, Any]:
        """The other factors at their first or last level in the first grid: a cell that exists."""
        return {f: [self.first_grid[f][place]] for f in self.varying if f not in shown}

    def _caption(self, fixed: Levels) -> str:
        settings = []
        for factor, (level,) in fixed.items():
            label = self.labels.get(factor, {})
            if level is not None:
                settings.append(f"{label.get('symbol', label.get('title', factor))} = {{{factor}}}")
        return f"With {joined(settings)}." if settings else ""


def _complete(labels: Spec, design: Design) -> dict[str, Any]:
    """A label that names any of a factor's levels has to name them all."""
    whole = dict(labels)
    for grid in design:
        for factor, levels in grid.items():
            if named := whole.get(factor, {}).get("levels"):
                rest = {x: x for x in levels if isinstance(x, str) and x not in named}
                whole[factor] = whole[factor] | {"levels": named | rest}
    return whole


def _scale(levels: Sequence[Any]) -> str:
    if not all(isinstance(level, int | float) for level in levels):
        return "category"
    return "log" if 0 < _LOG_RANGE * min(levels) <= max(levels) else "linear"


def _spread(levels: Sequence[Any], count: int) -> list[Any]:
    """Up to `count` of the levels, evenly from the first to the last."""
    steps = max(count - 1, 1)
    places = (round(i * (len(levels) - 1) / steps) for i in range(max(count, 1)))
    return [levels[place] for place in dict.fromkeys(places)]


def _key(name: str) -> str:
    """A catalogue's keys name files, so they are ASCII."""
    return re.sub(r"[^\w-]", lambda found: f"u{ord(found[0]):x}", name, flags=re.ASCII)
