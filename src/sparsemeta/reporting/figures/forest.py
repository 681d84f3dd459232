"""Forest plots: a table of text with an interval drawn on each line.

The figure is sized from its text, so that type is equally large with 3 lines or 100.
"""

import math
import textwrap
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from sparsemeta.reporting.figures.bias_symbols import SPACING, draw_symbol
from sparsemeta.reporting.figures.fonts import can_draw, families_for
from sparsemeta.reporting.figures.forest_marks import (
    INK,
    LINE,
    MUTED,
    POINTS,
    axis_range,
    draw_keys,
    draw_line,
    draw_scale,
)
from sparsemeta.reporting.figures.forest_marks import Line as Line
from sparsemeta.reporting.figures.output import ShownFigure, quiet_about_glyphs
from sparsemeta.reporting.figures.output import save as save
from sparsemeta.support.wording import decimals_for, effect_text, interval_text

_GAP, _MARGIN, _AXIS_WIDTH, _FOOT = 0.16, 0.12, 2.6, 0.5  # inches
_MORE = 0.76 * LINE  # for each further line of a wrapped text
_LABEL_WIDTH, _HEADER_WIDTH, _MOST_LINES = 32, 17, 3  # characters, characters, lines
_TRAIT_WIDTH = 20  # characters
_APART = 0.21 * LINE  # how far each of two intervals on one line is from its middle
_ACROSS = ("heading", "note")  # these run on under the cells' columns


@quiet_about_glyphs()
def forest_plot(
    lines: Sequence[Line],
    *,
    axis_label: str,
    ratio: bool,
    headers: Sequence[str] = ("Study",),
    estimate_header: str = "Estimate [95% CI]",
    weight_header: str = "Weight",
    title: str = "",
    footnote: str = "",
    favours: Sequence[str] = (),
    weight_column: bool = True,
    page: slice = slice(None),
    trait_headers: Sequence[str] = (),
    after_headers: Sequence[str] = (),
    bias_headers: Sequence[str] = (),
    keys: Sequence[str] = (),
    limits: tuple[float, float] | None = None,
) -> Figure:
    """Draw the lines from the top down. `headers` names the label column, then each of `cells`.

    `favours` labels the two sides of no effect. `page` draws some of the lines, on the scale and in
    the columns of them all. `keys` names each line's own estimate and its `second`. The axis has
    the `limits` given, or else fits the lines.
    """
    columns = _columns(lines, headers, estimate_header, ratio)
    columns[1:1] = _text_columns(trait_headers, [_wrapped_traits(line) for line in lines])
    before = len(headers) + len(trait_headers)  # the columns to the left of the axis
    columns += _text_columns(after_headers, [line.after for line in lines])
    if weight_column and any(line.weight >= 0 for line in lines):
        weights = (f"{line.weight:.1f}%" if line.weight >= 0 else "" for line in lines)
        columns.append([weight_header, *weights])
    labels = (line.label for line in lines)
    everything = "".join([title, footnote, axis_label, *favours, *labels, *map("".join, columns)])
    families = tuple(families_for(everything))
    if not can_draw(everything, families):
        footnote += " No installed font has the characters shown as boxes; try the Noto fonts."
    bold = [True, *(line.kind in ("pooled", "heading") for line in lines)]
    widths = [
        max(_width(cell, families, heavy) for cell, heavy in zip(column, bold, strict=True))
        for column in columns
    ]
    if any(line.kind in _ACROSS for line in lines):
        widths[0] += max(0, 3.55 - sum(widths[:before]) - _GAP * (before - 1))
    widths.insert(before, _AXIS_WIDTH)
    if bias_headers:
        widths.append(max(SPACING * len(bias_headers), _width("of bias", families, True)))
    lefts = _MARGIN + np.cumsum([0, *(width + _GAP for width in widths)])
    width, left = lefts[-1] - _GAP + _MARGIN, lefts[before]
    for i, line in enumerate(lines, start=1):
        if line.kind in _ACROSS:
            room = (left - _MARGIN) * POINTS / _size(line)
            columns[0][i] = _fitted(line.label, room, families, bold[i])

    limits = limits or axis_range(lines, ratio, least_side=0.2 if favours else 0)
    null = left + _AXIS_WIDTH * limits[0] / (limits[0] - limits[1])
    favours = [_fitted(text, min(2.4, width - null - 0.2), families) for text in favours]
    sides = max((LINE + _MORE * text.count("\n") for text in favours), default=0)
    shown, bold = lines[page], [True, *bold[1:][page]]
    columns = [[column[0], *column[1:][page]] for column in columns]
    title, footnote = _wrap(title, int(10 * width), 3), _wrap(footnote, int(17 * width), 24)
    top = _MARGIN + (0.1 + LINE * (1 + title.count("\n")) if title else 0)
    headings = [*(column[0] for column in columns), _bias_title(bias_headers)]
    top += _MORE * max(heading.count("\n") for heading in headings)
    centres, bottom = _centres(shown, columns[0], top)
    foot = bottom + sides + _FOOT
    height = foot + (0.135 * (1.8 + footnote.count("\n")) if footnote else 0)

    figure = ShownFigure(figsize=(width, height), facecolor="white")

    def write(x: float, y: float, words: str, **style: Any) -> None:
        style = {"size": POINTS, "color": INK, "va": "center_baseline", **style}
        if words:
            figure.text(
                x / width, 1 - y / height, words, family=families, parse_math=False, **style
            )

    write(_MARGIN, _MARGIN, title, size=POINTS + 2, weight="bold", va="top")
    write(_MARGIN, foot + 0.03, footnote, size=POINTS - 1, color=MUTED, va="top")
    rule = centres[0] + 0.6 * LINE
    for index, column in enumerate(columns):
        slot = index + 1 if index >= before else index
        x, side = lefts[slot] + widths[slot], "right"
        if index <= len(trait_headers):
            x, side = lefts[slot], "left"
        write(x, rule - 0.04, column[0], ha=side, va="bottom", weight="bold")
        for line, cell, y, heavy in zip(shown, column[1:], centres[1:], bold[1:], strict=True):
            anchor = "center" if "\n" in cell else "center_baseline"
            weight = "bold" if heavy else "normal"
            write(x, y, cell, ha=side, va=anchor, weight=weight, size=_size(line))
    if bias_headers:
        middle = lefts[-2] + widths[-1] / 2
        xs = middle + SPACING * (np.arange(len(bias_headers)) - (len(bias_headers) - 1) / 2)
        style: dict[str, Any] = {"ha": "center", "va": "bottom", "weight": "bold"}
        write(middle, rule - 0.04, _bias_title(bias_headers), **style)
        for x, letter in zip(xs, bias_headers, strict=True):
            write(x, rule - 0.04, letter, **style)
        for line, y in zip(shown, centres[1:], strict=True):
            for x, level in zip(xs, line.bias, strict=False):
                if level:
                    draw_symbol(figure, x / width, 1 - y / height, level)
    across = [_MARGIN / width, 1 - _MARGIN / width]
    figure.add_artist(Line2D(across, [1 - rule / height] * 2, color=INK, linewidth=0.7))
    for text, shift, side in zip(favours, (-0.09, 0.09), ("right", "left"), strict=False):
        write(null + shift, bottom + 0.26, text, ha=side, va="top", size=POINTS - 0.5)
    write(left + _AXIS_WIDTH / 2, foot - 0.16, axis_label, ha="center")

    axes = figure.add_axes(
        (left / width, 1 - bottom / height, _AXIS_WIDTH / width, (bottom - rule) / height)
    )
    axes.set_ylim(bottom, rule)
    draw_scale(axes, limits, ratio)
    weighed = (line.weight for line in lines if line.kind == "study" and line.weight > 0)
    heaviest = max(weighed, default=1.0)
    for line, y in zip(shown, centres[1:], strict=True):
        if line.second:
            draw_line(axes, line, y - _APART, heaviest)
            draw_line(axes, Line("", *line.second, kind="second"), y + _APART, heaviest)
        else:
            draw_line(axes, line, y, heaviest)
    if keys:
        draw_keys(axes, keys)
    return figure


def pages_of(lines: Sequence[Line], most_inches: float) -> list[slice]:
    """Runs of lines of about equal height. A heading or a total stays with its trials."""
    short = _short_labels(lines)
    labels = [
        _wrap(line.label, 2 * _LABEL_WIDTH) if line.kind in _ACROSS else short[line.label]
        for line in lines
    ]
    centres, bottom = _centres(lines, ["", *labels], 0)
    count = math.ceil(bottom / most_inches)
    allowed = [
        i
        for i, line in enumerate(lines)
        if i and line.kind in ("study", "heading") and lines[i - 1].kind != "heading"
    ]
    cuts = {
        min(allowed, key=lambda i: abs(centres[i + 1] - bottom * part / count), default=0)
        for part in range(1, count)
    }
    return [slice(*ends) for ends in pairwise(sorted({0, *cuts, len(lines)}))]


def _columns(
    lines: Sequence[Line], headers: Sequence[str], estimate_header: str, ratio: bool
) -> list[list[str]]:
    """The text of each column, heading first, but for the labels that run across columns."""
    short = _short_labels(lines)
    labels = ("" if line.kind in _ACROSS else short[line.label] for line in lines)
    columns = [[headers[0], *labels]]
    for index, header in enumerate(headers[1:]):
        wrapped = "\n".join(_wrap(part, _HEADER_WIDTH, 5) for part in header.split("\n"))
        columns.append([wrapped, *("".join(line.cells[index : index + 1]) for line in lines)])
    decimals = decimals_for(value for line in lines for value in (line.estimate, line.high))
    return [*columns, [estimate_header, *(_result(line, ratio, decimals) for line in lines)]]


def _text_columns(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """Each with its heading first. A line may have no cells."""
    return [
        [
            "\n".join(_wrap(part, _TRAIT_WIDTH) for part in header.split("\n")),
            *(row[index] if row else "" for row in rows),
        ]
        for index, header in enumerate(headers)
    ]


def _wrapped_traits(line: Line) -> list[str]:
    return [_wrap(text, _TRAIT_WIDTH) for text in line.traits]


def _bias_title(letters: Sequence[str]) -> str:
    """With an empty last line for the letters, if the domains have any."""
    if not any(letters):
        return "Risk\nof bias" if letters else ""
    return "Risk of bias\n" if len(letters) > 4 else "Risk\nof bias\n"


def _result(line: Line, ratio: bool, decimals: int) -> str:
    if line.kind in _ACROSS:
        return ""
    estimate = "" if line.kind == "prediction" else effect_text(line.estimate, ratio, decimals)
    interval = interval_text(line.low, line.high, ratio, decimals)
    return f"{estimate} {interval}".strip() or line.remark


def _size(line: Line) -> float:
    return POINTS - 1 if line.kind == "note" else POINTS


def _wrap(text: str, width: int, most_lines: int = _MOST_LINES) -> str:
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    width = round(width * len(text) / (len(text) + 0.8 * wide)) if wide else width
    lines = textwrap.wrap(text, width)
    if len(lines) > most_lines:
        # The end is kept, as a year or a letter there is what tells names apart.
        ending = " ".join(text.split())[-(width - 1) :]
        lines[most_lines - 1 :] = [f"…{ending.partition(' ')[2] or ending}"]
    return "\n".join(lines)


def _short_labels(lines: Sequence[Line]) -> dict[str, str]:
    """Each label wrapped and cut short, or in full if it would then be the same as another."""
    short = {line.label: _wrap(line.label, _LABEL_WIDTH) for line in lines}
    uses = Counter(short.values())
    return {
        label: text if uses[text] == 1 else _wrap(label, _LABEL_WIDTH, len(label))
        for label, text in short.items()
    }


def _fitted(text: str, inches: float, families: tuple[str, ...], bold: bool = False) -> str:
    """Wrapped as little as will bring it within a width."""
    candidates = (_wrap(text, width, 4) for width in range(int(20 * inches), 8, -3))
    return next((c for c in candidates if _width(c, families, bold) <= inches), _wrap(text, 8))


@lru_cache(maxsize=4096)  # each page of a plot measures all of its text
def _width(text: str, families: tuple[str, ...], bold: bool) -> float:
    font = FontProperties(family=families, size=POINTS, weight="bold" if bold else "normal")
    measure = text_to_path.get_text_width_height_descent
    return (
        max(measure(part, font, ismath=False)[0] if part else 0 for part in text.split("\n")) / 72
    )


def _centres(lines: Sequence[Line], labels: list[str], top: float) -> tuple[list[float], float]:
    """The middle of the heading and of each line, and the foot of the last, from the top."""
    centres, y, previous = [top + LINE / 2], top + 1.3 * LINE, None
    for line, label in zip(lines, labels[1:], strict=True):
        starts_block = line.kind == "heading" or line.set_off
        if (previous == "study" != line.kind) or (previous and starts_block):
            y += LINE / 2
        height = LINE + _MORE * max(text.count("\n") for text in (label, *_wrapped_traits(line)))
        if line.second:
            height = max(height, LINE + _APART)
        centres.append(y + height / 2)
        y, previous = y + height, line.kind
    return centres, y + LINE / 3
