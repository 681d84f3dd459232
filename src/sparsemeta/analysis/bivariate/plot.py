"""A forest plot of the difference between two outcomes, like Figure 13 of Chen et al. (2016)."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from sparsemeta.analysis.bivariate.analysis import PairedAnalysis
from sparsemeta.core.measures import MEASURES
from sparsemeta.core.pairs import reported
from sparsemeta.reporting.figures.forest import Line, forest_plot
from sparsemeta.support.wording import level_text

_UNKNOWN = (
    "An open square marks a study whose within-study correlation is unknown. Its interval is drawn "
    "for uncorrelated outcomes, which MMoM's pooled interval does not assume."
)


def difference_plot(analyses: Sequence[PairedAnalysis], title: str = "") -> Figure:
    lines = [line for analysis in analyses for line in _lines(analysis)]
    first = analyses[0]
    one, other = first.outcomes.labels
    if first.measure and first.ratio:
        axis_label = f"Ratio of the two {MEASURES[first.measure].words}s"
    else:
        axis_label = "Difference between the two effects"
    contrast = "Ratio" if first.ratio else "Difference"
    order = f"{one} {'over' if first.ratio else 'minus'} {other}."
    return forest_plot(
        lines,
        axis_label=axis_label,
        ratio=first.ratio,
        estimate_header=f"{contrast} [{level_text(first.level)} CI]",
        title=title,
        footnote=f"{order} {_UNKNOWN}" if any(line.hollow for line in lines) else order,
    )


def _lines(analysis: PairedAnalysis) -> Iterator[Line]:
    outcomes, pairs = analysis.outcomes, analysis.pairs
    if outcomes.by:
        yield Line(f"{outcomes.by}: {outcomes.group}", kind="heading")
    first, second = pairs.outcomes
    with np.errstate(invalid="ignore"):
        se = np.sqrt(first.v + second.v - 2 * np.nan_to_num(pairs.cov))[0]
    centres, halves = (first.y - second.y)[0], ndtri((1 + analysis.level) / 2) * se
    has_first, has_second = reported(first)[0], reported(second)[0]
    for i, (name, centre, half) in enumerate(zip(outcomes.names, centres, halves, strict=True)):
        if has_first[i] and has_second[i]:
            yield Line(name, centre, centre - half, centre + half, hollow=np.isnan(pairs.cov[0, i]))
        else:
            only = "first" if has_first[i] else "second" if has_second[i] else None
            yield Line(name, remark=f"{only} outcome only" if only else "neither outcome")
    for row in analysis.rows:
        yield Line(row["method"], row["difference"], row["ci_low"], row["ci_high"], kind="pooled")
