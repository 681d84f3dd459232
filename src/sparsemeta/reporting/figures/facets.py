"""A catalogue entry's results, arranged as a grid of panels of (series, x) values."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.reporting.figures.entries import matches
from sparsemeta.reporting.figures.labels import Spec, capitalised, level_heading, listed, method_of
from sparsemeta.reporting.figures.remarks import absences, coinciding, equation
from sparsemeta.reporting.figures.scales import Scale, choose_scale
from sparsemeta.reporting.figures.selection import Key, Row, check_distinct, key_of, ordered_keys
from sparsemeta.reporting.figures.series import method_styles
from sparsemeta.reporting.figures.style import FAMILIES, Style, series_styles, variant
from sparsemeta.reporting.metric_labels import REJECTION, REJECTION_KEYS

_Z = 1.96
_GROUPED_LEGEND = 9  # with fewer methods than this, family headings would outnumber them


@dataclass
class Panel:
    row: int
    column: int
    levels: Row  # of the columns that tell this panel from the others
    values: FloatArray
    errors: FloatArray
    expected: BoolArray  # where the run has a result, even if no fit succeeded
    metric: str | None
    annotation: str = ""
    remarks: list[str] = field(default_factory=list)
    scale: Scale = field(init=False)

    @property
    def bars(self) -> FloatArray:
        """Half of each value's 95% Monte Carlo interval."""
        return _Z * self.errors

    def drawn(self) -> FloatArray:
        """A line towards a huge or infinite value must still leave the panel in its direction."""
        reach = 1e3 * (self.scale.high - self.scale.low)
        return np.clip(self.values, self.scale.low - reach, self.scale.high + reach)


class Facets:
    """`along` names the columns whose combinations make the x axis."""

    def __init__(
        self, spec: Spec, rows: Sequence[Row], along: Sequence[str], scenarios: Sequence[Row] = ()
    ) -> None:
        self.spec, self.along, self.by = spec, along, listed(spec["series"])
        down, across = listed(spec.get("rows")), listed(spec.get("columns"))
        check_distinct(rows, [*down, *across, *self.by, *along])
        self.series, self.xs = ordered_keys(spec, rows, self.by), ordered_keys(spec, rows, along)
        self.names = [level_heading(spec, self.by, key) for key in self.series]
        self.styles = self._styles(rows)
        members = defaultdict(list)
        for row in rows:
            members[key_of(row, down), key_of(row, across)].append(row)
        self.panels = []
        column_keys = ordered_keys(spec, rows, across)
        for i, row_key in enumerate(ordered_keys(spec, rows, down)):
            for j, column_key in enumerate(column_keys):
                row_at, column_at = divmod(j, spec["wrap"]) if "wrap" in spec else (i, j)
                levels = dict(zip(down + across, row_key + column_key, strict=True))
                inside = members[row_key, column_key]
                self.panels.append(self._panel(row_at, column_at, levels, inside))
                self.panels[-1].annotation = _annotation(spec, levels, scenarios)
        self._share_scales()
        everywhere = coinciding(np.concatenate([panel.values for panel in self.panels], axis=1))
        self.equalities = [equation(self.names, group) for group in everywhere]
        repeats = {index for group in everywhere for index in group[1:]}
        for panel in self.panels:
            low, high = panel.scale.low, panel.scale.high
            panel.remarks = absences(self.names, panel.values, panel.expected, low, high)
            visible = (low <= panel.values) & (panel.values <= high)
            for group in coinciding(panel.values):
                own = [index for index in group if index not in repeats]
                if len(own) > 1 and visible[own[0]].any():
                    panel.remarks.append(equation(self.names, own))

    def heading(self, panel: Panel, key: str) -> str:
        """A panel's levels of `rows` or `columns`; the value axis names a metric in rows."""
        columns = [c for c in listed(self.spec.get(key)) if (c, key) != ("metric", "rows")]
        return capitalised(level_heading(self.spec, columns, key_of(panel.levels, columns)))

    def legend(self) -> dict[str, list[tuple[str, Style]]]:
        groups = defaultdict(list)
        grouped = self.by == ["method"] and len(self.series) >= _GROUPED_LEGEND
        for key, name, style in zip(self.series, self.names, self.styles, strict=True):
            family = (
                capitalised(FAMILIES.get(method_of(self.spec, key[0]), "other")) if grouped else ""
            )
            groups[family].append((name, style))
        return groups if self.by else {}

    def _styles(self, rows: Sequence[Row]) -> list[Style]:
        firsts = list(dict.fromkeys(key[0] if key else None for key in self.series))
        is_by_method = self.by[:1] == ["method"]
        base = method_styles(self.spec, firsts) if is_by_method else series_styles(firsts)
        others = ordered_keys(self.spec, rows, self.by[1:])
        styles = []
        for key in self.series:
            style = base[key[0] if key else None]
            if len(others) > 1:
                style = variant(style, others.index(key[1:]))
            for column, level in zip(self.by, key, strict=True):
                own = dict(self.spec["labels"].get(column, {}).get("styles", []))
                style = replace(style, **own.get(level, {}))
            styles.append(style)
        return styles

    def _panel(self, i: int, j: int, levels: Row, rows: Sequence[Row]) -> Panel:
        shape = len(self.series), len(self.xs)
        values, errors, expected = np.full(shape, np.nan), np.zeros(shape), np.zeros(shape, bool)
        series_at, x_at = _positions(self.series), _positions(self.xs)
        for row in rows:
            plain = row | {"method": method_of(self.spec, row.get("method"))}
            if not any(matches(plain, rule["where"]) for rule in self.spec["hide"]):
                at = series_at[key_of(row, self.by)], x_at[key_of(row, self.along)]
                values[at], errors[at], expected[at] = row[self.spec["y"]], row.get("mcse"), True
        metrics = {row.get("metric") for row in rows} or {levels.get("metric")}
        metric = metrics.pop() if len(metrics) == 1 else None
        if metric == REJECTION and len(truths := {row.get("is_null") for row in rows}) == 1:
            metric = REJECTION_KEYS.get(truths.pop(), metric)
        return Panel(i, j, levels, values, errors, expected, metric)

    def _share_scales(self) -> None:
        """Panels of different metrics never share an axis."""
        has_bars = self.spec.get("error_bars")
        sharing = self.spec.get("share_y", "row")
        metrics = {panel.metric for panel in self.panels if panel.expected.any()}
        groups: dict[Any, list[Panel]] = defaultdict(list)
        for panel in self.panels:
            beside = {p.metric for p in self.panels if p.row == panel.row and p.expected.any()}
            if len(metrics) == 1:
                (panel.metric,) = metrics
            elif panel.metric is None and not panel.expected.any() and beside:
                panel.metric = min(beside, key=str)
            place = {"all": 0, "row": panel.row, "none": (panel.row, panel.column)}[sharing]
            groups[panel.metric, place].append(panel)
        for (metric, _), panels in groups.items():
            values = np.concatenate([panel.values for panel in panels], axis=1)
            bars = np.concatenate([panel.bars for panel in panels], axis=1)
            scale = choose_scale(self.spec, metric, values, bars if has_bars else None)
            for panel in panels:
                panel.scale = scale


def _positions(keys: Sequence[Key]) -> dict[Key, int]:
    return {key: index for index, key in enumerate(keys)}


def _annotation(spec: Spec, levels: Row, scenarios: Sequence[Row]) -> str:
    """The mean of a column of the scenarios over the panel's cells."""
    if not (scenarios and spec.get("annotate")):
        return ""
    own = {column: level for column, level in levels.items() if column in scenarios[0]}
    found = [row[spec["annotate"]["column"]] for row in scenarios if matches(row, own)]
    found = [value for value in found if value is not None and np.isfinite(value)]
    return spec["annotate"]["text"].format(fmean(found)) if found else ""
