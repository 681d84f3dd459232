"""A grid of line plots, one line for each series, as a catalogue entry describes it."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sparsemeta.core.arrays import FloatArray
from sparsemeta.reporting.figures.canvas import (
    MARGIN,
    SMALL,
    TEXT,
    Canvas,
    line_height,
    packed,
    text_width,
    wrapped,
)
from sparsemeta.reporting.figures.entries import CatalogueError
from sparsemeta.reporting.figures.facets import Facets, Panel
from sparsemeta.reporting.figures.labels import (
    Spec,
    capitalised,
    column_title,
    footnotes,
    level_name,
)
from sparsemeta.reporting.figures.remarks import key_to
from sparsemeta.reporting.figures.scales import number, round_ticks
from sparsemeta.reporting.figures.selection import Row
from sparsemeta.reporting.figures.style import MUTED

_GAP, _TICK_LABELS, _AXIS_TITLE = 0.1, 0.36, 0.16  # inches
_DODGE, _WIDEST_DODGE = 0.026, 0.14  # inches
_REMARK = 5.5  # points
_MOST_TICKS, _MOST_MARKERS = 12, 16


def draw(spec: Spec, rows: Sequence[Row], scenarios: Sequence[Row] = ()) -> Figure:
    facets = Facets(spec, rows, [spec["x"]], scenarios)
    canvas = Canvas(spec["heading"])
    xs, ticks = _x_axis(spec, [level for (level,) in facets.xs])
    grid = PanelGrid(canvas, facets)
    shifts = _shifts(facets) if spec.get("dodge") else np.zeros(len(facets.styles))
    for panel, axes in grid.axes():
        span = np.ptp(xs) or 1
        share = 0.06 if shifts.any() else 0.05
        margin = 0.4 if spec.get("x_scale") == "category" else share * span
        axes.set_xlim(xs.min() - margin, xs.max() + margin)
        shown = _spaced(ticks, grid.width / (span + 2 * margin)) if grid.is_lowest(panel) else {}
        axes.set_xticks(list(shown), list(shown.values()))
        _plot(axes, facets, panel, xs, shifts * (span + 2 * margin) / grid.width)
    canvas.text(
        grid.centre, canvas.top + 0.05, capitalised(column_title(spec, spec["x"])), ha="center"
    )
    canvas.top += 0.2
    grid.explain(
        "Bars are 95% Monte Carlo intervals." if spec.get("error_bars") else "",
        "Colours are shifted sideways a little, so that none hides another."
        if shifts.any()
        else "",
        footnotes(spec),
    )
    return canvas.finish()


class PanelGrid:
    """The frames of the panels, with their headings, value axes and remarks."""

    def __init__(self, canvas: Canvas, facets: Facets, lowest: float = 1.15) -> None:
        """`lowest` is the least height of a panel, in inches."""
        self.canvas, self.facets = canvas, facets
        panels = facets.panels
        self.rows = [list(row) for _, row in groupby(panels, lambda panel: panel.row)]
        count = len(self.rows[0])
        mixed = any(len({panel.scale.title for panel in row}) > 1 for row in self.rows)
        own_ticks = any(panel.scale is not row[0].scale for row in self.rows for panel in row)
        self.gap = _GAP + (_TICK_LABELS if own_ticks else 0) + (_AXIS_TITLE if mixed else 0)
        self.left = MARGIN + _AXIS_TITLE + _TICK_LABELS
        room = canvas.width - self.left - MARGIN
        self.width = (room - (count - 1) * self.gap) / count
        self.height = float(np.clip(min(0.85 * self.width, 5.9 / len(self.rows)), lowest, 2.8))
        self.centre = self.left + room / 2

    def is_lowest(self, panel: Panel) -> bool:
        return panel.row + 1 == len(self.rows) or panel.column >= len(self.rows[panel.row + 1])

    def axes(self) -> list[tuple[Panel, Axes]]:
        made = []
        for row in self.rows:
            self._headings(row)
            for panel in row:
                axes = self.canvas.axes(
                    self.left_of(panel), self.canvas.top, self.width, self.height
                )
                self._value_axis(axes, panel, row[panel.column - 1] if panel.column else None)
                made.append((panel, axes))
            self.canvas.top += self.height + (0.18 if self.is_lowest(row[-1]) else 0.09)
        return made

    def explain(self, *more: str) -> None:
        """The legend, and the meaning of the panels' remarks."""
        self.canvas.legend(self.facets.legend())
        key = key_to([remark for panel in self.facets.panels for remark in panel.remarks])
        equalities = ";  ".join(self.facets.equalities)
        sentences = [key and f"{key}.", equalities and f"In every panel {equalities}.", *more]
        sentences += [panel.scale.explanation for panel in self.facets.panels]
        sentences += [rule["note"] for rule in self.facets.spec["hide"]]
        self.canvas.paragraph("  ".join(dict.fromkeys(filter(None, sentences))))

    def left_of(self, panel: Panel) -> float:
        return self.left + panel.column * (self.width + self.gap)

    def _headings(self, row: list[Panel]) -> None:
        canvas, facets = self.canvas, self.facets
        if heading := facets.heading(row[0], "rows"):
            canvas.text(self.left, canvas.top + 0.07, heading, weight="bold")
            canvas.top += 0.15
        titles = []
        for panel in row:
            letter = chr(ord("A") + panel.row % 26)
            tag = f"{letter}{panel.column + 1}" if len(self.rows[0]) > 1 else ""
            about = ", ".join(filter(None, [facets.heading(panel, "columns"), panel.annotation]))
            titles.append(wrapped(f"{tag}   {about}".strip(), self.width, 7))
            canvas.lines(self.left_of(panel), canvas.top, titles[-1], 7)
        canvas.top += max(map(len, titles)) * line_height(7) + 0.01
        remarks = [packed(panel.remarks, self.width, _REMARK) for panel in row]
        for panel, lines in zip(row, remarks, strict=True):
            canvas.lines(self.left_of(panel), canvas.top, lines, _REMARK, color=MUTED)
        canvas.top += max(map(len, remarks)) * line_height(_REMARK) + 0.02

    def _value_axis(self, axes: Axes, panel: Panel, before: Panel | None) -> None:
        scale, left, middle = panel.scale, self.left_of(panel), self.canvas.top + self.height / 2
        scale.apply(axes, labelled=before is None or before.scale is not scale)
        if before is None or before.scale.title != scale.title:
            fit = (self.height + 0.3) / text_width(scale.title, 1)
            x, size = left - _TICK_LABELS - _AXIS_TITLE / 2, float(np.clip(fit, 5, TEXT))
            self.canvas.text(x, middle, scale.title, size, rotation=90, ha="center")
        if not panel.expected.any():
            centre = left + self.width / 2
            self.canvas.text(centre, middle, "not in this run", SMALL, ha="center", color=MUTED)


def _x_axis(spec: Spec, levels: list[Any]) -> tuple[FloatArray, dict[float, str]]:
    """Where each level lies, and the candidate ticks. A log axis is drawn as logarithms."""
    scale = spec.get("x_scale", "linear")
    names = [level_name(spec, spec["x"], level) for level in levels]
    if scale == "category" or not all(isinstance(level, int | float) for level in levels):
        return np.arange(len(levels), dtype=float), dict(enumerate(names))
    if scale == "log" and min(levels) <= 0:
        raise CatalogueError(f"a log axis can't show {spec['x']} = {min(levels)}")
    place = np.log if scale == "log" else np.asarray
    xs = place(np.array(levels, dtype=float))
    if len(levels) <= _MOST_TICKS:
        return xs, dict(sorted(zip(xs.tolist(), names, strict=True)))
    rounded = round_ticks(min(levels), max(levels), scale)
    return xs, {float(place(tick)): number(tick) for tick in rounded}


def _spaced(ticks: dict[float, str], inches_per_unit: float) -> dict[float, str]:
    """Leave out a label that would run into the one before it."""
    spaced, free_from = {}, -np.inf
    for position, label in ticks.items():
        centre, half = position * inches_per_unit, text_width(label, 6.5) / 2 + 0.015
        spaced[position] = label if centre - half >= free_from else ""
        if spaced[position]:
            free_from = centre + half
    return spaced


def _shifts(facets: Facets) -> FloatArray:
    """How far to move each series along x, in inches. Series of one colour move together."""
    colours = list(dict.fromkeys(style.colour for style in facets.styles))
    places = np.array([colours.index(style.colour) for style in facets.styles])
    return (places - (len(colours) - 1) / 2) * min(_DODGE, _WIDEST_DODGE / len(colours))


def _plot(axes: Axes, facets: Facets, panel: Panel, xs: FloatArray, shifts: FloatArray) -> None:
    high, drawn = panel.scale.high, panel.drawn()
    for index, style in enumerate(facets.styles):
        at = np.flatnonzero(panel.expected[index])
        at = at[np.argsort(xs[at])]
        x, y = xs[at] + shifts[index], drawn[index, at]
        every = 1 + len(at) // _MOST_MARKERS
        if not (np.isnan(y) | (y > high)).all():
            line = Line2D(
                x, y, markevery=every, zorder=3 if style.filled else 2, **style.keywords()
            )
            axes.add_artist(line)
        if facets.spec.get("error_bars"):
            half = panel.bars[index, at]
            axes.vlines(x, y - half, y + half, colors=style.colour, linewidths=0.5)
