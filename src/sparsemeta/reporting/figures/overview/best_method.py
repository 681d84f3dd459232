"""A heat map of the method with the least error in each scenario."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from math import isqrt
from statistics import mean, mode

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from sparsemeta.core.arrays import FloatArray
from sparsemeta.reporting.figures.canvas import MARGIN, SMALL, Canvas, Legend, text_width
from sparsemeta.reporting.figures.labels import (
    Spec,
    capitalised,
    column_title,
    footnotes,
    level_heading,
    level_name,
    listed,
    method_of,
)
from sparsemeta.reporting.figures.overview.frames import combinations, error, levels
from sparsemeta.reporting.figures.selection import Key
from sparsemeta.reporting.figures.series import method_styles
from sparsemeta.reporting.figures.style import BLACK, FAMILIES, INK, Style
from sparsemeta.reporting.ranking import LEAST_FITTED
from sparsemeta.reporting.result_rows import records
from sparsemeta.support.wording import joined

_Z = 1.96
_ROW, _WIDEST, _BAND = 0.165, 0.5, 0.17  # inches: a cell's height and width, a block's heading

Tiles = dict[Key, tuple[str, bool]]  # a cell's scenarios, each with its winner and if it is clear


def winners(spec: Spec, frame: pd.DataFrame) -> pd.DataFrame:
    """Each scenario's best `method`, and whether it is `clear` of every other family.

    Of methods with equal errors, the first in the legend wins.
    """
    scenario = [c for key in ("rows", "columns", "over") for c in listed(spec.get(key))]
    order = {method: place for place, method in enumerate(levels(spec, frame, "method"))}
    frame = frame.assign(
        scenario=frame.groupby(scenario, observed=True, dropna=False).ngroup(),
        error=error(spec, frame).round(12),
        place=frame["method"].map(order).astype(int),
        family=frame["method"]
        .map(lambda name: FAMILIES.get(method_of(spec, name), name))
        .astype(str),
    )
    most_fits = frame.groupby("scenario")["n"].transform("max")
    eligible = frame[np.isfinite(frame["error"]) & (frame["n"] >= LEAST_FITTED * most_fits)]
    ranked = eligible.sort_values(["error", "place"])
    best = ranked.drop_duplicates("scenario").set_index("scenario")
    others = ranked[ranked["family"] != ranked["scenario"].map(best["family"])]
    rival = others.drop_duplicates("scenario").set_index("scenario").reindex(best.index)
    lead, noise = rival["error"] - best["error"], np.hypot(rival["mcse"], best["mcse"])
    clear = rival["error"].isna() | (lead > _Z * noise)
    return best[[*scenario, "method"]].assign(clear=clear).sort_index().reset_index(drop=True)


def draw(spec: Spec, frame: pd.DataFrame) -> Figure:
    down, across, over = (listed(spec.get(key)) for key in ("rows", "columns", "over"))
    rows, columns = combinations(spec, frame, down), combinations(spec, frame, across)
    tiles = combinations(spec, frame, over) if over else [()]
    styles, best = method_styles(spec, levels(spec, frame, "method")), winners(spec, frame)
    cells: dict[tuple[Key, Key], Tiles] = defaultdict(dict)
    for won in records(best):
        row, column, tile = (tuple(won[name] for name in part) for part in (down, across, over))
        cells[row, column][tile] = won["method"], won["clear"]

    canvas = Canvas(spec["heading"])
    labels = {row: capitalised(level_heading(spec, down[-1:], row[-1:])) for row in rows}
    left = MARGIN + max(text_width(label, SMALL) for label in labels.values()) + 0.06
    step = min((canvas.width - MARGIN - left) / len(columns), _WIDEST)
    _column_headings(canvas, spec, across, columns, left, step)
    for outer, block in _blocks(rows):
        if outer:
            heading = capitalised(level_heading(spec, down[:-1], outer))
            canvas.text(MARGIN, canvas.top + _BAND / 2, heading, 7, weight="bold")
            canvas.top += _BAND
        axes = canvas.axes(left, canvas.top, step * len(columns), _ROW * len(block))
        _paint(axes, [[cells[row, column] for column in columns] for row in block], tiles, styles)
        ends = np.cumsum([len(run) for _, run in _blocks(columns)])[:-1]
        axes.vlines(ends, 0, len(block), colors="white", linewidths=2.2)
        for row in block:
            canvas.text(left - 0.05, canvas.top + _ROW / 2, labels[row], SMALL, ha="right")
            canvas.top += _ROW
    canvas.top += 0.12
    canvas.legend(_legend(spec, Counter(best["method"]), styles))
    canvas.paragraph(footnotes(spec, _key(spec, over, len(tiles), len(best))))
    return canvas.finish()


def _blocks(keys: Sequence[Key]) -> Iterator[tuple[Key, list[Key]]]:
    """The runs of keys that differ only in their last column."""
    return ((outer, list(run)) for outer, run in groupby(keys, lambda key: key[:-1]))


def _column_headings(
    canvas: Canvas, spec: Spec, across: list[str], columns: list[Key], left: float, step: float
) -> None:
    title = spec["labels"].get(across[-1], {}).get("symbol", column_title(spec, across[-1]))
    canvas.text(left - 0.05, canvas.top + 0.2, title, SMALL, ha="right")
    for outer, run in _blocks(columns):
        heading = level_heading(spec, across[:-1], outer)
        canvas.text(left + step * len(run) / 2, canvas.top + 0.06, heading, 7, ha="center")
        for key in run:
            name = level_name(spec, across[-1], key[-1])
            canvas.text(left + step / 2, canvas.top + 0.2, name, 5.2, ha="center")
            left += step
    canvas.top += 0.26


def _paint(
    axes: Axes, cells: list[list[Tiles]], tiles: list[Key], styles: Mapping[str, Style]
) -> None:
    """A tile for each scenario of a cell, and over them the marker of the commonest winner."""
    wide = max(n for n in range(1, isqrt(len(tiles)) + 1) if len(tiles) % n == 0)
    tall, height, width = len(tiles) // wide, len(cells), len(cells[0])
    image = np.ones((height, tall, width, wide, 3))
    marked = defaultdict(list)
    for i, j in np.ndindex(height, width):
        for tile, (method, _) in cells[i][j].items():
            down, across = divmod(tiles.index(tile), wide)
            image[i, down, j, across] = _tint(styles[method].colour)
        if won := list(cells[i][j].values()):
            commonest = mode(method for method, _ in won)
            is_clear = mean(clear for method, clear in won if method == commonest) > 0.5
            marked[commonest, INK if is_clear else "white"].append((j + 0.5, i + 0.5))
    picture = image.reshape(height * tall, width * wide, 3)
    axes.imshow(picture, extent=(0, width, height, 0), aspect="auto", interpolation="none")
    axes.hlines(range(height + 1), 0, width, colors="white", linewidths=0.6)
    axes.vlines(range(width + 1), 0, height, colors="white", linewidths=0.6)
    for (method, ink), places in marked.items():
        look = replace(styles[method], colour=ink, line="none").keywords()
        axes.plot(*zip(*places, strict=True), **look)
    axes.set(xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()


def _tint(colour: str) -> FloatArray:
    """A ground on which both black and white markers show."""
    return 0.12 + 0.88 * np.array(to_rgb("#707070" if colour == BLACK else colour))


def _legend(spec: Spec, wins: Counter[str], styles: Mapping[str, Style]) -> Legend:
    groups = defaultdict(list)
    for method, style in styles.items():
        if wins[method]:
            share = wins[method] / wins.total()
            label = f"{method} {share:.0%}" if share > 0.005 else f"{method} <1%"
            family = capitalised(FAMILIES.get(method_of(spec, method), "other"))
            groups[family].append((label, replace(style, line="none")))
    return groups


def _key(spec: Spec, over: list[str], tiles: int, scenarios: int) -> str:
    key = "Colour shows the best method's family and the marker shows the method."
    if tiles > 1:
        factors = joined([column_title(spec, column) for column in over])
        key = (
            f"A cell has {tiles} tiles, for the combinations of {factors} in reading order. "
            "A tile's colour is its best method's family; the marker is the commonest winner."
        )
    where = " in most of its tiles" if tiles > 1 else ""
    return (
        f"{key} It is black if the lead over every other family exceeds {_Z} Monte Carlo errors"
        f"{where}, else white. A method needs {LEAST_FITTED:.0%} "
        "as many fits as any other to win, and a tie goes to the first in the legend. "
        f"Percentages are shares of this run's {scenarios:,} scenarios."
    )
