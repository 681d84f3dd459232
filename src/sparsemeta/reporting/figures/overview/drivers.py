"""Which design factors drive each method's error: a regression over the scenarios.

For each method and metric, log(error + FLOOR) is regressed on the factors as categories. A factor's
share is its type II sum of squares over the total. The grid is no random sample, so the fit is a
description and has no p-values.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sparsemeta.reporting.figures.canvas import MARGIN, SMALL, Canvas, text_width
from sparsemeta.reporting.figures.labels import (
    Spec,
    capitalised,
    column_title,
    footnotes,
    level_name,
    listed,
)
from sparsemeta.reporting.figures.overview.frames import error, levels
from sparsemeta.reporting.figures.style import FAMILIES, INK, MUTED
from sparsemeta.reporting.tables import MISSING, Table

FLOOR = 0.01  # an error can be exactly zero, and below this it hardly matters
REST = "unexplained"
_COLUMNS = ["metric", "method", "scenarios", "factor", "share", "level", "ratio"]
_ROW, _GAP = 0.17, 0.14  # inches
_METHOD = (
    f"For each method, log(error + {FLOOR}) is regressed on the factors by least squares, where "
    "the error is the distance from the ideal value. A share is a factor's type II sum of squares "
    "as a percentage of the total; what is unexplained is interaction and Monte Carlo noise. "
    f"A dash ({MISSING}) means no such estimate, too few scenarios or a constant error."
)


def regressions(spec: Spec, frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each metric, method and level: its `ratio` of error to the factor's first level."""
    factors = {factor: levels(spec, frame, factor) for factor in listed(spec["loops"])}
    frame = frame.assign(response=np.log(error(spec, frame) + FLOOR))
    groups = dict(iter(frame.groupby(["metric", "method"], observed=True)))
    rows = []
    for metric in levels(spec, frame, "metric"):
        for method in levels(spec, frame, "method"):
            if (own := groups.get((metric, method))) is not None:
                own = own[np.isfinite(own["response"])]
                rows += [(metric, method, len(own), *term) for term in _terms(own, factors)]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _terms(
    frame: pd.DataFrame, factors: Mapping[str, Sequence[Any]]
) -> Iterator[tuple[str, float, Any, float]]:
    """Factor, share, level and ratio. Only REST, with no share, if the model can't be fitted."""
    from statsmodels.regression.linear_model import OLS  # slow, and the other views don't need it

    varied = {}
    for factor, order in factors.items():
        present = set(frame[factor].unique())
        if len(present) > 1:
            varied[factor] = [level for level in order if level in present]
    dummies = [frame[factor] == level for factor, order in varied.items() for level in order[1:]]
    design = np.column_stack([np.ones(len(frame)), *dummies])
    response = frame["response"].to_numpy()
    size = design.shape[1]
    if len(frame) <= size or np.ptp(response) < 1e-12 or _rank(design) < size:
        yield REST, np.nan, None, np.nan
        return
    fit = OLS(response, design, hasconst=True).fit(method="qr")
    start = 1
    for factor, order in varied.items():
        own = slice(start, start := start + len(order) - 1)
        effects = fit.params[own]
        squares = effects @ np.linalg.solve(fit.normalized_cov_params[own, own], effects)
        for level, effect in zip(order, [0, *effects], strict=True):
            yield factor, squares / fit.centered_tss, level, np.exp(effect)
    yield REST, 1 - fit.rsquared, None, np.nan


def _rank(design: np.ndarray) -> int:
    return int(np.linalg.matrix_rank(design.T @ design))


def _shares(spec: Spec, terms: pd.DataFrame) -> pd.DataFrame:
    """In percent, with a row for each metric and method, and a column for each varied factor."""
    keys = ["metric", "method"]
    once = terms.drop_duplicates([*keys, "factor"]).set_index([*keys, "factor"])["share"]
    factors = [factor for factor in listed(spec["loops"]) if factor in set(terms["factor"])]
    order = pd.MultiIndex.from_frame(terms[keys].drop_duplicates())
    return 100 * once.unstack().reindex(index=order, columns=[*factors, REST]).astype(float)


def table(spec: Spec, frame: pd.DataFrame) -> Table:
    terms = regressions(spec, frame)
    shown = _shares(spec, terms).reset_index()
    shown["metric"] = [capitalised(level_name(spec, "metric", name)) for name in shown["metric"]]
    shown.columns = [capitalised(column_title(spec, column)) for column in shown.columns]
    ratios = (
        "The CSV file has the shares as proportions, and the coefficients: each level's ratio of "
        f"(error + {FLOOR}) to that of its factor's first level."
    )
    notes = [text for text in (spec["caption"], _METHOD, ratios) if text]
    return Table(spec["title"], terms, notes, dict.fromkeys(shown.columns[2:], ".0f"), shown)


def draw(spec: Spec, frame: pd.DataFrame) -> Figure:
    shares = _shares(spec, regressions(spec, frame))
    methods, metrics = levels(spec, frame, "method"), levels(spec, frame, "metric")
    titles = [capitalised(column_title(spec, factor)) for factor in shares.columns]
    canvas = Canvas(spec["heading"])
    left = MARGIN + max(text_width(str(method), 7) for method in methods) + 0.06
    width = (canvas.width - MARGIN - left + _GAP) / len(metrics) - _GAP
    top = canvas.top + 0.17
    bottom = top + _ROW * len(methods)
    families = [FAMILIES.get(str(method)) for method in methods]
    breaks = [i for i in range(1, len(methods)) if families[i] != families[i - 1]]
    for i, method in enumerate(methods):
        canvas.text(left - 0.05, top + (i + 0.5) * _ROW, str(method), 7, ha="right")
    for metric in metrics:
        values = shares.loc[metric].reindex(methods).to_numpy()
        title = capitalised(level_name(spec, "metric", metric))
        canvas.text(left, top - 0.09, title, weight="bold")
        axes = canvas.axes(left, top, width, bottom - top)
        for part, colours in ((np.s_[:-1], "Blues"), (np.s_[-1:], "Greys")):
            own = np.full_like(values, np.nan)
            own[:, part] = values[:, part]
            axes.pcolormesh(own, cmap=colours, vmin=0, vmax=100, edgecolors="white", linewidth=0.3)
        axes.hlines(breaks, 0, len(titles), colors=MUTED, linewidths=0.4)
        axes.set(xlim=(0, len(titles)), ylim=(len(methods), 0))
        axes.set_axis_off()
        xs = left + (np.arange(len(titles)) + 0.5) * width / len(titles)
        for (i, j), value in np.ndenumerate(values):
            label = MISSING if np.isnan(value) else f"{abs(value):.0f}"
            look = {"ha": "center", "color": "white" if value > 60 else INK}
            canvas.text(float(xs[j]), top + (i + 0.5) * _ROW, label, SMALL, **look)
        for x, name in zip(xs, titles, strict=True):
            canvas.text(x, bottom + 0.05, name, 6.5, rotation=90, ha="right")
        left += width + _GAP
    canvas.top = bottom + max(text_width(name, 6.5) for name in titles) + 0.15
    canvas.paragraph(footnotes(spec, f"{_METHOD} {spec['caption']}"))
    return canvas.finish()
