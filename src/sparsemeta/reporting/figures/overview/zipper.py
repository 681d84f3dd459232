"""Zipper plots (Morris, White and Crowther 2019): every interval, ranked by how far it misses."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sparsemeta.core.arrays import BoolArray, FloatArray
from sparsemeta.reporting.figures.canvas import MARGIN, SMALL, Canvas, line_height, wrapped
from sparsemeta.reporting.figures.labels import Spec, capitalised, level_heading, listed
from sparsemeta.reporting.figures.scales import number, round_ticks
from sparsemeta.reporting.figures.selection import Key
from sparsemeta.reporting.figures.style import GRID, INK, MUTED, RED, SKY, Style

_LEFT, _GAP, _HEIGHT = 0.52, 0.09, 1.35  # inches
_MOST_ACROSS = 6  # panels
_SHOWN = 90  # percent of a panel's limits that the axis must hold


class Intervals(NamedTuple):
    """One method's intervals in one scenario, less the true effect. A failed fit is NaN."""

    estimate: FloatArray
    low: FloatArray
    high: FloatArray

    @property
    def covers(self) -> BoolArray:
        return (self.low <= 0) & (self.high >= 0)

    def ranked(self) -> "Intervals":
        """By the error as a share of the interval's reach towards the truth, failures last."""
        reach = np.where(self.estimate > 0, self.estimate - self.low, self.high - self.estimate)
        with np.errstate(all="ignore"):
            order = np.lexsort([np.abs(self.estimate) / reach, ~self.covers, np.isnan(self.low)])
        return Intervals(*(part[order] for part in self))


def draw(spec: Spec, panels: Mapping[Key, Mapping[Key, Intervals]], level: float) -> Figure:
    """`panels` holds the rows of the figure, and in each its columns, both in order."""
    canvas = Canvas(spec["heading"])
    columns = list(dict.fromkeys(column for row in panels.values() for column in row))
    across = math.ceil(len(columns) / math.ceil(len(columns) / _MOST_ACROSS))
    width = (canvas.width - _LEFT - MARGIN + _GAP) / across - _GAP
    for row_key, row in panels.items():
        if heading := capitalised(level_heading(spec, listed(spec.get("rows")), row_key)):
            canvas.text(_LEFT, canvas.top + 0.07, heading, weight="bold")
            canvas.top += 0.15
        for start in range(0, len(columns), across):
            _strip(canvas, spec, row, columns[start : start + across], width, level)
    title = spec["axis"].get("title", "confidence limits less the true effect")
    canvas.text((canvas.width + _LEFT) / 2, canvas.top + 0.03, capitalised(title), ha="center")
    canvas.top += 0.18
    kinds = {"covers the truth": SKY, "misses it": RED, "failed fit": GRID}
    canvas.legend({"": [(name, Style(c, "s", "none", filled=True)) for name, c in kinds.items()]})
    canvas.paragraph(
        "Each horizontal line is one simulated interval, ranked by its estimate's error relative "
        "to its half-width. The percentage is the coverage, and a failed fit counts as a miss. "
        f"At the nominal {level:.0%} the colour would change at the dashed line. "
        f"The widest intervals run off the axis. {spec['caption']}"
    )
    return canvas.finish()


def _strip(
    canvas: Canvas,
    spec: Spec,
    row: Mapping[Key, Intervals],
    columns: Sequence[Key],
    width: float,
    level: float,
) -> None:
    """Panels side by side, on the scale of their whole row."""
    names = {
        column: wrapped(level_heading(spec, listed(spec.get("columns")), column), width - 0.33, 7)
        for column in columns
    }
    top = canvas.top + 0.03 + line_height(7) * max(1, *map(len, names.values()))
    canvas.text(MARGIN + 0.06, top + _HEIGHT / 2, "Centile", rotation=90, ha="center")
    for place, column in enumerate(columns):
        if column not in row:
            continue
        left, covered = _LEFT + place * (width + _GAP), f"{row[column].covers.mean():.1%}"
        canvas.lines(left, canvas.top, names[column], 7)
        canvas.text(left + width, canvas.top + 0.06, covered, SMALL, ha="right", color=MUTED)
        axes = canvas.axes(left, top, width, _HEIGHT)
        axes.set_yticks([] if place else [0, 25, 50, 75, 100 * level])
        _zip(axes, row[column].ranked(), _span(row), level)
    canvas.top = top + _HEIGHT + 0.2


def _span(row: Mapping[Key, Intervals]) -> float:
    """Half the axis: what most of the limits of most of the panels need."""
    limits = (np.abs([intervals.low, intervals.high]) for intervals in row.values())
    needs = [np.percentile(x[np.isfinite(x)], _SHOWN) for x in limits if np.isfinite(x).any()]
    return 1.3 * float(np.percentile(needs, 75, method="lower")) if any(needs) else 1.0


def _zip(axes: Axes, intervals: Intervals, span: float, level: float) -> None:
    edges = np.linspace(0, 100, len(intervals.low) + 1)
    failed = np.isnan(intervals.low)
    low = np.clip(np.where(failed, -span, intervals.low), -span, span)
    high = np.clip(np.where(failed, span, intervals.high), -span, span)
    for chosen, colour in (
        (intervals.covers, SKY),
        (~intervals.covers & ~failed, RED),
        (failed, GRID),
    ):
        if len(at := np.flatnonzero(chosen)):
            axes.stairs(
                high[at],
                edges[at[0] : at[-1] + 2],
                baseline=low[at],
                orientation="horizontal",
                fill=True,
                color=colour,
                linewidth=0,
            )
    axes.axvline(0, color=INK, linewidth=0.5)
    axes.axhline(100 * level, color=INK, linewidth=0.5, linestyle=(0, (4, 2)))
    ticks = [tick for tick in round_ticks(0, 0.85 * span, "linear") if tick][-1:]
    ticks = [*(-tick for tick in ticks), 0, *ticks]
    axes.set_xticks(ticks, [number(tick) for tick in ticks])
    axes.set(xlim=(-span, span), ylim=(0, 100))
