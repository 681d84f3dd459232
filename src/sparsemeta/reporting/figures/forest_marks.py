"""A forest plot's lines, and what is drawn for them: the scale, intervals, squares and diamonds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

INK, MUTED, ACCENT = "#1c2733", "#66707a", "#0b63a5"
POINTS = 8.5  # the size of type
LINE = 0.19  # the height of a line, in inches

_WIDEST_RATIO = math.log(1000)


@dataclass(frozen=True)
class Line:
    """One line of the plot. Ratios are given as logs."""

    label: str
    estimate: float = math.nan
    low: float = math.nan
    high: float = math.nan
    cells: tuple[str, ...] = ()  # text between the label and the axis
    kind: Literal["study", "second", "pooled", "prediction", "heading", "note"] = "study"
    weight: float = math.nan  # in percent; sets the square's area
    hollow: bool = False  # an open square, as for a corrected trial
    remark: str = "not estimable"  # stands in for a missing estimate
    set_off: bool = False  # by a space above
    traits: tuple[str, ...] = ()  # words between the label and the cells
    after: tuple[str, ...] = ()  # text to the right of the estimate
    bias: tuple[str | None, ...] = ()  # a key of `bias_symbols.SYMBOLS` for each domain
    second: tuple[float, float, float] | None = None  # another estimate and its limits


def effect_ticks(low: float, high: float, ratio: bool) -> tuple[list[float], list[str]]:
    """The places and labels of an effect's ticks."""
    if ratio:
        ticks = _ratio_ticks(low, high)
        return [math.log(tick) for tick in ticks], [f"{tick:g}" for tick in ticks]
    ticks = [t for t in MaxNLocator(4).tick_values(low, high) if low <= t <= high]
    return ticks, [f"{round(tick, 12):zg}" for tick in ticks]


def draw_scale(axes: Axes, limits: tuple[float, float], ratio: bool) -> None:
    axes.set_xlim(*limits)
    axes.set_xticks(*effect_ticks(*limits, ratio))
    axes.set_yticks([])
    axes.grid(False)
    axes.spines[["left", "right", "top"]].set_visible(False)
    axes.tick_params(labelsize=POINTS - 0.5, colors=INK, length=3)
    axes.axvline(0, color=MUTED, linewidth=0.7, zorder=1)


def axis_range(lines: Sequence[Line], ratio: bool, least_side: float) -> tuple[float, float]:
    """Wide enough for every estimate; an interval far longer than the rest ends in an arrow."""
    lines = [*lines, *(Line("", *line.second) for line in lines if line.second)]
    points = [0.0, *(line.estimate for line in lines if math.isfinite(line.estimate))]
    ends = [end for line in lines for end in (line.low, line.high) if math.isfinite(end)]
    lengths = [line.high - line.low for line in lines if math.isfinite(line.high - line.low)]
    reach = 2 * float(np.median(lengths)) if lengths else 0.0
    low = max(min(points + ends), min(points) - reach)
    high = min(max(points + ends), max(points) + reach)
    if ratio:
        low, high = max(low, -_WIDEST_RATIO), min(high, _WIDEST_RATIO)
    pad = 0.05 * (high - low) or 0.5
    least = least_side * (high - low)
    return min(low - pad, -least), max(high + pad, least)


def _ratio_ticks(low: float, high: float) -> list[float]:
    """The finest set of round ratios whose labels don't touch."""
    decades = [10.0**power for power in range(-4, 5)]
    candidates = [
        [round(tick, 10) for tick in MaxNLocator(5).tick_values(*np.exp([low, high])) if tick > 0],
        [digit * decade for decade in decades for digit in (1, 2, 5)],
        [digit * decade for decade in decades for digit in (1, 3)],
        decades,
    ]
    for candidate in candidates[1:] if high - low > 1.8 else candidates:
        ticks = [tick for tick in candidate if low - 1e-9 <= math.log(tick) <= high + 1e-9]
        if 1 in ticks and np.diff(np.log(ticks)).min(initial=np.inf) > (high - low) / 8:
            return ticks
    return [tick for tick in decades[::2] if low <= math.log(tick) <= high]


def draw_keys(axes: Axes, names: Sequence[str]) -> None:
    marks = [
        Line2D([], [], marker="s", ms=4.5, color=INK, linewidth=0.9),
        Line2D([], [], marker="D", ms=4, color=ACCENT, mfc="white", linewidth=0.9),
    ]
    axes.legend(
        marks,
        names,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
        frameon=False,
        fontsize=POINTS - 0.5,
        borderaxespad=0,
        columnspacing=1,
        handletextpad=0.4,
    )


def draw_line(axes: Axes, line: Line, y: float, heaviest: float) -> None:
    left, right = axes.get_xlim()
    low, centre, high = np.clip([line.low, line.estimate, line.high], left, right)
    colour = INK if line.kind == "study" else ACCENT
    if line.kind == "pooled" and high > low and not math.isnan(centre):
        half = 0.36 * LINE
        axes.fill([low, centre, high, centre], [y, y - half, y, y + half], color=colour, lw=0.5)
    elif high > low:
        thickness = 2.5 if line.kind in ("prediction", "pooled") else 0.9
        axes.plot([low, high], [y, y], color=colour, linewidth=thickness, solid_capstyle="butt")
    for beyond, edge, arrow in ((line.low < left, left, "<"), (line.high > right, right, ">")):
        if beyond:
            axes.plot(edge, y, marker=arrow, markersize=4, color=colour, clip_on=False)
    if not left <= line.estimate <= right:
        return
    if line.kind == "second":  # open, so that it differs from the first in grey too
        axes.plot(centre, y, marker="D", ms=4, color=colour, mfc="white", mew=0.8)
    elif line.kind == "study" or not high > low:
        size = max(2.5, 10 * math.sqrt(line.weight / heaviest)) if line.weight >= 0 else 4.5
        face = "white" if line.hollow else colour
        marker = "s" if line.kind == "study" else "D"
        axes.plot(centre, y, marker=marker, ms=size, color=colour, mfc=face, mew=0.8)
