"""Plots with a point for each trial: the funnel, L'Abbé's plot, and the bubble plot."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from scipy.special import ndtri

from sparsemeta.analysis.absolute import AbsoluteEffect
from sparsemeta.analysis.columns import Column
from sparsemeta.analysis.moderators import MetaRegression
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.trials_table import shown_effects
from sparsemeta.analysis.report.units import Units
from sparsemeta.core.arrays import FloatArray
from sparsemeta.readers.problems import InputError, shorten
from sparsemeta.reporting.figures.fonts import families_for
from sparsemeta.reporting.figures.forest_marks import ACCENT, INK, MUTED, effect_ticks
from sparsemeta.reporting.figures.output import ShownFigure
from sparsemeta.support.wording import level_text

_CONTOURS = {0.1: "#c5cdd6", 0.05: "#dde2e8", 0.01: "#f1f3f6"}
_CONTOUR_NAMES = ("0.05 < p < 0.1", "0.01 < p < 0.05", "p < 0.01")
_BUBBLE: dict[str, Any] = {"facecolor": "#0b63a540", "edgecolor": ACCENT, "linewidth": 0.7}


def funnel(outcome: Outcome) -> Figure:
    """Shaded by the two-sided p-value that a trial would have (Peters et al. 2008)."""
    batch, y, lead = outcome.batch, shown_effects(outcome)[0], outcome.answers[0].estimate.as_shown
    shown = np.isfinite(y)
    if not shown.any():
        raise InputError("no trial has an effect, so there is no funnel plot.")
    y, se, sparse = (
        y[shown],
        np.sqrt(batch.effects.v[0, shown]),
        batch.tables.has_zero_cell[0, shown],
    )
    depth = 1.08 * se.max()
    reach = max(2.8 * depth, 1.1 * np.abs(y).max())
    with _figure([], 6.2, 3.7) as figure:
        axes = figure.add_subplot(xlim=(-reach, reach), ylim=(depth, 0), ylabel="Standard error")
        for (p, colour), name in zip(_CONTOURS.items(), _CONTOUR_NAMES, strict=True):
            edge = -ndtri(p / 2) * depth
            outline = [-reach, -reach, -edge, 0, edge, reach, reach], [0, depth, depth] * 2 + [0]
            axes.fill(*outline, color=colour, linewidth=0, label=name)
        if math.isfinite(lead.estimate):
            axes.axvline(lead.estimate, color=ACCENT, linewidth=1, label=f"Pooled, {lead.method}")
        for chosen, face, name in (
            (~sparse, INK, "Trial"),
            (sparse, "white", "With an empty cell"),
        ):
            if chosen.any():
                style: Any = {"facecolor": face, "edgecolor": INK, "linewidth": 0.8, "zorder": 3}
                axes.scatter(y[chosen], se[chosen], 18, label=name, **style)
        _effect_axis(axes.xaxis, outcome, -reach, reach)
        figure.legend(loc="outside right upper")
    return figure


def labbe(outcome: Outcome) -> Figure:
    a, n1, c, n2 = (column[0] for column in outcome.trials.tables.columns)
    lead, is_rate = outcome.answers[0].estimate.as_shown, outcome.measure.has_person_time
    top = 1.12 * max((a / n1).max(), (c / n2).max()) or 0.01
    if is_rate:
        quantity, scale, sign, size = f"Events {Units.of(outcome).per_1000}", 1000, "", "time"
    else:
        quantity, scale, sign, size, top = "Risk", 100, "%", "size", min(1, top)
    with _figure(outcome.arms, 5.5, 3.8) as figure:
        axes = figure.add_subplot()
        axes.axline((0, 0), slope=1, color=MUTED, linewidth=0.8, linestyle="--", label="No effect")
        if math.isfinite(lead.estimate):
            risks = np.linspace(0, top, 100)
            pooled = [AbsoluteEffect.of(lead, risk).risk[0] for risk in risks.tolist()]
            axes.plot(risks, pooled, color=ACCENT, linewidth=1.2, label=f"Pooled, {lead.method}")
        axes.scatter(c / n2, a / n1, _areas(n1 + n2), clip_on=False, zorder=3, **_BUBBLE)
        axes.set(xlim=(-0.03 * top, 1.02 * top), ylim=(-0.03 * top, 1.02 * top))
        for axis, arm in zip((axes.yaxis, axes.xaxis), outcome.arms, strict=True):
            axis.set_label_text(textwrap.fill(f"{quantity} with {shorten(arm, 70)}", 45))
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FuncFormatter(lambda risk, _: f"{scale * risk:zg}{sign}"))
        figure.legend(loc="outside right upper", title=f"Area shows trial {size}")
    return figure


def bubble(outcome: Outcome) -> Figure:
    """A panel for each moderator, by the first method that has a regression."""
    regression = next((each for each in outcome.regressions.values() if each.found), None)
    if not regression:
        raise InputError("a bubble plot needs a meta-regression: give a --moderator that varies.")
    columns = [c for c in outcome.moderators if any(t.column == c.name for t in regression.terms)]
    across = min(len(columns), 2)
    down = math.ceil(len(columns) / across)
    texts = [text for column in columns for text in (column.name, *column.labels)]
    with _figure(texts, 3.8 + 1.4 * across, 0.6 + 3 * down) as figure:
        for place, column in enumerate(columns, start=1):
            _bubbles(figure.add_subplot(down, across, place), outcome, regression, column)
        level = level_text(outcome.request.options.level)
        note = (
            f"{regression.method.name}, with a {level} Wald band. Area shows a trial's precision."
        )
        if len(columns) > 1:
            note += " Other moderators are at their means."
        figure.supxlabel(note, x=0.01, ha="left", size=7.5, color=MUTED)
    return figure


def _bubbles(axes: Axes, outcome: Outcome, regression: MetaRegression, column: Column) -> None:
    assert regression.found
    used, terms = regression.used, [t for t in regression.terms if t.column == column.name]
    z = ndtri((1 + outcome.request.options.level) / 2)
    if column.numbers is not None:
        x = column.numbers[used]
        grid = np.linspace(x.min(), x.max(), 50)
        mean, se = regression.predict({terms[0]: grid})
        axes.fill_between(grid, mean - z * se, mean + z * se, color=MUTED, alpha=0.15, linewidth=0)
        axes.plot(grid, mean, color=INK, linewidth=1.2)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=bool((x % 1 == 0).all())))
        axes.ticklabel_format(axis="x", useOffset=False)
    else:
        labels = np.array(column.labels)[used].tolist()
        levels = sorted(set(labels), key=str.casefold)
        x, grid = np.array([levels.index(label) for label in labels]), np.arange(len(levels))
        mean, se = regression.predict(
            {t: (np.array(levels) == t.level).astype(float) for t in terms}
        )
        axes.errorbar(grid + 0.22, mean, z * se, fmt="D", color=INK, markersize=4, linewidth=1)
        names = [textwrap.fill(shorten(level, 36), 14) for level in levels]
        axes.set_xticks(grid, names, rotation=90 if len(levels) > 4 else 0)
        axes.set_xlim(-0.5, len(levels) - 0.5)
    y, v = outcome.trial_effects[0, used], outcome.batch.effects.v[0, used]
    precision = np.where(np.isnan(y), 0, 1 / (v + regression.found.fit.tau2[0]))
    axes.scatter(x, y, _areas(precision), zorder=3, **_BUBBLE)
    axes.axhline(0, color=MUTED, linewidth=0.7, linestyle="--")
    axes.set_xlabel(shorten(column.name, 45))
    axes.margins(y=0.1)
    _effect_axis(axes.yaxis, outcome, *axes.get_ylim())


@contextmanager
def _figure(texts: Iterable[str], width: float, height: float) -> Iterator[Figure]:
    """In the forest plot's style, with fonts for the users' `texts`, which are never formulas."""
    families = families_for("".join(texts))
    style: Any = {
        "font.family": families,
        "font.size": 8.5,
        "text.parse_math": False,
        "text.color": INK,
        "axes.labelcolor": INK,
        "xtick.color": INK,
        "ytick.color": INK,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": False,
        "legend.frameon": False,
        "legend.fontsize": 8,
        "legend.title_fontsize": 8,
    }
    with matplotlib.rc_context(style):
        figure = ShownFigure(figsize=(width, height), facecolor="white", layout="constrained")
        yield figure
        for axes in figure.axes:
            axes.tick_params(labelsize=8, labelfontfamily=families)


def _effect_axis(axis: Axis, outcome: Outcome, low: float, high: float) -> None:
    measure = outcome.measure
    axis.set_ticks(*effect_ticks(low, high, measure.is_ratio))
    axis.set_label_text(measure.words.capitalize())


def _areas(sizes: FloatArray) -> FloatArray:
    return np.maximum(320 * sizes / (sizes.max() or 1), 6)
