"""The value axis of a panel: its limits, ticks and reference marks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.scale import SymmetricalLogTransform

from sparsemeta.core.arrays import FloatArray
from sparsemeta.reporting.figures.labels import Spec, capitalised, column_title, listed
from sparsemeta.reporting.figures.style import GRID, MUTED

# How far past the typical values a robust axis goes, in units of their range.
_REACH, _ROOT_REACH = 1.5, 0.7
_SLACK = 0.3  # an axis grows by up to this share if that brings in everything on one side
_PADDING = 0.05
_FEW_SERIES = 8  # up to this many, a median says little, and all values are shown by default
_UNUSUAL = {
    "sqrt": "The value axis has a square-root scale.",
    "symlog": "The value axis is linear from \N{MINUS SIGN}1 to 1 and logarithmic beyond.",
}
_SYMLOG = SymmetricalLogTransform(base=10, linthresh=1, linscale=1.5)


@dataclass(frozen=True)
class Scale:
    title: str
    low: float
    high: float
    options: Mapping[str, Any]

    @property
    def explanation(self) -> str:
        return _UNUSUAL.get(self.options.get("scale", "linear"), "")

    def apply(self, axes: Axes, labelled: bool) -> None:
        kind = self.options.get("scale", "linear")
        if kind == "log":
            axes.set_yscale("log")
            axes.minorticks_off()
        elif kind != "linear":
            axes.set_yscale("function", functions=_TRANSFORMS[kind])
        ticks = self.ticks()
        axes.set_yticks(ticks if labelled else [], self.tick_labels() if labelled else [])
        axes.set_ylim(self.low, self.high)
        across: dict[str, Any] = {"xmin": 0, "xmax": 1, "transform": axes.get_yaxis_transform()}
        axes.hlines(ticks, colors=GRID, linewidths=0.5, zorder=0.5, **across)
        if "reference" in self.options:
            levels = listed(self.options["reference"])
            axes.hlines(levels, colors=MUTED, linewidths=0.6, zorder=1, **across)
        if "band" in self.options:
            axes.axhspan(*self.options["band"], color=GRID, linewidth=0, zorder=0.4)

    def ticks(self) -> list[float]:
        return round_ticks(self.low, self.high, self.options.get("scale", "linear"))

    def tick_labels(self) -> list[str]:
        factor = 100 if self.options.get("percent") else 1
        return [number(factor * tick) for tick in self.ticks()]


def round_ticks(low: float, high: float, kind: str) -> list[float]:
    ticks: Any = ticker.MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
    if kind == "log" and high > 8 * low:
        steps = (1, 2, 5) if high < 200 * low else (1,)
        ticks = ticker.LogLocator(subs=steps, numticks=8).tick_values(low, high)
    elif kind == "sqrt" and low <= 0 < high:
        ticks = _root_ticks(high)
    elif kind == "symlog" and (largest := max(high, -low)) > 10:
        decades = int(np.log10(largest)) + 1
        powers = 10.0 ** np.arange(0, decades, 1 + decades // (4 if low < -10 else 7))
        ticks = [*-powers[::-1], 0, *powers]
    elif kind == "symlog" and largest > 1.5:
        ticks = [-10, -5, -2, -1, -0.5, 0, 0.5, 1, 2, 5, 10]
    rounded = (float(f"{tick:.12g}") for tick in ticks)  # or 3 x 0.1 would lie beyond 0.3
    return [tick for tick in rounded if low <= tick <= high]


def _root_ticks(high: float) -> list[float]:
    """Zero, and round numbers downwards from the top that stand apart on a square-root axis."""
    decades = np.floor(np.log10(high)) - np.arange(4)
    ticks, gap = [np.inf], 0.11 * np.sqrt(high)
    for tick in np.outer(10**decades, [5, 2, 1]).ravel():
        if tick <= high and gap <= np.sqrt(tick) <= np.sqrt(ticks[-1]) - gap:
            ticks.append(tick)
    return [0, *ticks[:0:-1]]


def number(value: float) -> str:
    mantissa, _, exponent = f"{float(f'{value:.10g}') + 0.0:.5g}".partition("e")
    if exponent:
        power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        mantissa = mantissa[:-1] if mantissa.lstrip("-") == "1" else mantissa + "·"
        mantissa += power
    return mantissa.replace("-", "\N{MINUS SIGN}")


def choose_scale(
    spec: Spec, metric: str | None, values: FloatArray, bars: FloatArray | None = None
) -> Scale:
    """One axis for (series, points) values. One that holds them all holds their `bars` too."""
    options = {**spec["metrics"].get(metric, {}), **spec["axis"]}
    title = capitalised(options.get("title", metric or column_title(spec, spec["y"])))
    rule = options.get("limits", "robust" if len(values) > _FEW_SERIES else "all")
    if isinstance(rule, str):
        marks = np.array([*listed(options.get("reference")), *options.get("band", [])], float)
        kind = options.get("scale", "linear")
        forward, back = _TRANSFORMS[kind]
        reach = (_ROOT_REACH if kind == "sqrt" else _REACH) if rule == "robust" else None
        with np.errstate(all="ignore"):
            if bars is not None and rule == "all":
                values = np.concatenate([values, values - bars, values + bars], axis=1)
            low, high = back(np.array(limits(forward(values), forward(marks), reach)))
    else:
        low, high = rule
    return Scale(f"{title} (%)" if options.get("percent") else title, low, high, options)


def limits(values: FloatArray, marks: FloatArray, reach: float | None) -> tuple[float, float]:
    """Limits that hold the reference marks and the (series, points) values, or the typical ones.

    The typical range spans the marks and each point's median over the series. A robust axis holds
    the values within `reach` times that range of it, so a minority of wild series can't flatten the
    rest. It ignores a series that is mostly further out, and takes in one that only just is.
    """
    finite, marks = np.isfinite(values), marks[np.isfinite(marks)]
    shown = values[finite]
    if reach and finite.any():
        medians = np.nanmedian(np.where(finite, values, np.nan)[:, finite.any(axis=0)], axis=0)
        typical = np.concatenate([medians, marks])
        if room := reach * np.ptp(typical):
            near = (typical.min() - room <= values) & (values <= typical.max() + room)
            tame = 2 * near.sum(axis=1, keepdims=True) > finite.sum(axis=1, keepdims=True)
            held = np.concatenate([values[near & tame], typical])
            slack = _SLACK * np.ptp(held)
            ends = [
                end
                for end in (shown.min(), shown.max())
                if np.ptp([*held, end]) <= np.ptp(held) + slack
            ]
            shown = np.array([*held, *ends])
    shown = np.concatenate([shown, marks])
    if not len(shown):
        return 0.0, 1.0
    padding = _PADDING * (np.ptp(shown) or abs(shown[0]) or 1)
    return shown.min() - padding, shown.max() + padding


_TRANSFORMS: dict[str, tuple[Any, Any]] = {
    "linear": (np.asarray, np.asarray),
    "log": (np.log, np.exp),
    "sqrt": (lambda y: np.sign(y) * np.sqrt(np.abs(y)), lambda root: root * np.abs(root)),
    "symlog": (_SYMLOG.transform_non_affine, _SYMLOG.inverted().transform_non_affine),
}
