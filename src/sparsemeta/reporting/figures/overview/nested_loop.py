"""Nested-loop plots (Rücker and Schwarzer 2014): the scenarios in a row, one step for each."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from sparsemeta.reporting.figures.canvas import SMALL, Canvas
from sparsemeta.reporting.figures.entries import layout_columns
from sparsemeta.reporting.figures.facets import Facets
from sparsemeta.reporting.figures.labels import (
    Spec,
    capitalised,
    column_title,
    footnotes,
    level_name,
    listed,
)
from sparsemeta.reporting.figures.panels import PanelGrid
from sparsemeta.reporting.figures.selection import Row
from sparsemeta.reporting.figures.style import GRID, MUTED, RULE, Style
from sparsemeta.reporting.result_rows import records

_STRIP, _RUNG = 0.78, 0.13  # inches: the least height of a panel, and that of a factor's key


def draw(spec: Spec, frame: pd.DataFrame) -> Figure:
    facets = Facets(spec, medians(spec, frame), listed(spec["loops"]))
    facets.styles = _plain_lines(facets.styles)
    canvas = Canvas(spec["heading"])
    grid = PanelGrid(canvas, facets, lowest=_STRIP)
    edges = np.arange(len(facets.xs) + 1)
    restarts = np.array(_starts(facets, len(facets.along) - 1), dtype=int)
    for panel, axes in grid.axes():
        axes.set_xlim(0, edges[-1])
        axes.set_xticks([])
        low, high = panel.scale.low, panel.scale.high
        for depth, colour in ((2, GRID), (1, RULE)):
            if depth < len(facets.along):
                axes.vlines(_starts(facets, depth), low, high, colors=colour, linewidths=0.4)
        for values, style in zip(panel.drawn(), facets.styles, strict=True):
            # Bold treads and faint risers, and none where the innermost loop starts again.
            x = np.insert(np.repeat(edges, 2)[1:-1].astype(float), 2 * restarts, np.nan)
            y = np.insert(np.repeat(values, 2), 2 * restarts, np.nan)
            axes.plot(x, y, color=style.colour, linewidth=0.35, alpha=0.6)
            axes.hlines(
                values, edges[:-1], edges[1:], colors=style.colour, linewidths=1.1, zorder=3
            )
    canvas.top -= 0.13
    for column in range(len(facets.along)):
        _rung(grid, column)
    canvas.top += 0.08
    grid.explain(footnotes(spec, spec["caption"]))
    return canvas.finish()


def medians(spec: Spec, frame: pd.DataFrame) -> list[Row]:
    """A row for each step of each line: the median over the levels of the columns in `over`."""
    keys = [column for column in layout_columns(spec) if column not in listed(spec.get("over"))]
    groups = frame.groupby(list(dict.fromkeys([*keys, "metric"])), observed=True, dropna=False)
    return records(groups[spec["y"]].median().reset_index())


def _plain_lines(styles: Sequence[Style]) -> list[Style]:
    """Markers and dashes are lost among short steps, so a colour's next member is darker."""
    plain = []
    for place, style in enumerate(styles):
        earlier = sum(other.colour == style.colour for other in styles[:place])
        colour = to_hex(tuple(0.55**earlier * part for part in to_rgb(style.colour)))  # type: ignore[arg-type]
        plain.append(replace(style, colour=colour, marker="none", line="solid", filled=True))
    return plain


def _starts(facets: Facets, depth: int) -> list[int]:
    """Where one of the outermost `depth` loops moves on."""
    runs = groupby(enumerate(facets.xs), lambda pair: pair[1][:depth])
    return [next(run)[0] for _, run in runs][1:]


def _rung(grid: PanelGrid, column: int) -> None:
    """The key to one loop: a staircase that climbs through its levels."""
    canvas, facets = grid.canvas, grid.facets
    name, steps = facets.along[column], [key[column] for key in facets.xs]
    order = list(dict.fromkeys(steps))
    names = ", ".join(level_name(facets.spec, name, level) for level in order)
    title = capitalised(column_title(facets.spec, name))
    canvas.text(grid.left, canvas.top + 0.06, f"{title}: {names}", SMALL)
    canvas.top += 0.12
    if len(order) > 1:
        for panel in grid.rows[0]:
            axes = canvas.axes(grid.left_of(panel), canvas.top, grid.width, _RUNG)
            heights = [order.index(level) for level in steps]
            axes.stairs(heights, baseline=None, color=MUTED, linewidth=0.5, clip_on=False)
            axes.set(xlim=(0, len(steps)), ylim=(0, len(order) - 1))
            axes.set_axis_off()
        canvas.top += _RUNG + 0.03
