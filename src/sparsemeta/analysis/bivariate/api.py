"""A meta-analysis of two correlated outcomes, and of the difference between them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sparsemeta.analysis.bivariate.analysis import PairedAnalysis, analyse
from sparsemeta.analysis.request import Request
from sparsemeta.estimators.bivariate.fitting import METHODS, lookup
from sparsemeta.readers.layout import KEYWORDS, Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.two_outcomes import ROLES, read_outcomes
from sparsemeta.reporting.row_formats import FORMAT_VERSION, with_group

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class BivariateResult:
    """What `bivariate` returns. It prints as a table."""

    _analyses: tuple[PairedAnalysis, ...]

    def rows(self) -> list[dict[str, Any]]:
        """A row for each group and method, at full precision, with ratios on the log scale."""
        return [
            with_group(row | {"format_version": FORMAT_VERSION}, a.outcomes.by, a.outcomes.group)
            for a in self._analyses
            for row in a.rows
        ]

    def to_frame(self) -> pd.DataFrame:
        """The `rows` as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    @property
    def notes(self) -> list[str]:
        """How the data were read, and what was assumed."""
        return list(dict.fromkeys(note for analysis in self._analyses for note in analysis.notes))

    def plot(self, title: str = "") -> Figure:
        """A forest plot of the difference between the outcomes, in each study and pooled."""
        from sparsemeta.analysis.bivariate.plot import difference_plot

        return difference_plot(self._analyses, title)

    def __repr__(self) -> str:
        return "\n\n".join(analysis.text() for analysis in self._analyses)


def bivariate(
    data: Any,
    second: Any = None,
    *,
    method: str | Iterable[str] = "MMoM",
    correlation: float | None = None,
    outcome: str | None = None,
    measure: str | None = None,
    correction: str | None = None,
    level: float = 0.95,
    **columns: Any,
) -> BivariateResult:
    """Pool two correlated outcomes, and estimate the first's effect less the second's.

    `data` is a DataFrame, a path or a case's name, with `y1, v1, y2, v2` and perhaps `cov` or
    `cor`; a blank is a missing outcome. For 2x2 counts, give the other outcome as `second`, or name
    the column of outcomes with `outcome`; `measure` and `correction` then apply as in `fit`.

    `method` is MMoM, Jackson, REML, several of them, or "all". The last two need within-study
    correlations, and `correlation` is assumed for any study that has none. Other keywords describe
    the data as the command's flags do, such as `y1="logrr"` or `by="region"`.

    Raises InputError for bad input. A method that has no estimate says why in `status` and `note`.
    """
    layout_names = set(KEYWORDS)
    if unknown := sorted(columns.keys() - layout_names - set(ROLES)):
        raise TypeError(f"bivariate() got an unexpected keyword argument {unknown[0]!r}")
    options = Request.of(measure=measure, correction=correction, level=level).options
    methods = _methods(method)
    if correlation is not None and not -1 <= correlation <= 1:
        raise InputError(f"correlation {correlation} must lie between -1 and 1")
    layout = Layout.of(**{name: columns[name] for name in layout_names & columns.keys()})
    named = {role: str(columns[role]) for role in ROLES if columns.get(role) is not None}
    groups = read_outcomes(data, second, layout, outcome, named)
    if groups[0].counts is None and (measure or correction):
        raise InputError("--measure and --correction apply to counts, and these data are effects.")
    return BivariateResult(tuple(analyse(g, methods, options, correlation) for g in groups))


def _methods(given: str | Iterable[str]) -> list[str]:
    names = [name.strip() for name in (given.split(",") if isinstance(given, str) else given)]
    if "all" in map(str.lower, names):
        return list(METHODS)
    try:
        return list(dict.fromkeys(map(lookup, names or [""])))
    except ValueError as error:
        raise InputError(str(error)) from None
