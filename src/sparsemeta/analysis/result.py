"""What `sparsemeta.fit` returns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from sparsemeta.analysis.estimates import Estimate
from sparsemeta.analysis.extras import tables_named
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.recommendation import Recommendation
from sparsemeta.analysis.report.answer import answer_paragraphs, basis
from sparsemeta.analysis.report.contents import contents_of
from sparsemeta.analysis.report.scope import Scope
from sparsemeta.analysis.report.text import as_text
from sparsemeta.analysis.request import Names
from sparsemeta.analysis.tables import Row, further_rows, grouped, result_rows
from sparsemeta.estimators.registry import lookup
from sparsemeta.readers.problems import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_OFFICE = (".docx", ".xlsx")


class Result:
    """The fitted methods for one meta-analysis, or for each group of `by`.

    `result["DL"]` or `result["DL", "hksj"]` is one row of results, with its columns as attributes.
    Ratios are logs, except when printed. With several groups, choose one from `groups` before
    asking for a single row, number, `answer` or `recommendation`.
    """

    def __init__(self, analyses: Sequence[Outcome]) -> None:
        self._analyses = analyses
        # Fitted now, so that a fault shows here. Many outcomes' comparisons may never be wanted.
        if len(analyses) == 1 or not analyses[0].request.is_default:
            self._estimates = [analysis.estimates for analysis in analyses]

    def __getitem__(self, key: str | tuple[str, str]) -> Estimate:
        name, interval = (key, None) if isinstance(key, str) else key
        for estimate in self._only.estimates:
            if estimate.method == lookup(name).name and interval in (None, estimate.interval):
                return estimate
        raise KeyError(f"{key!r} was not fitted")

    def __iter__(self) -> Iterator[Row]:
        """The rows of `to_frame`, as dictionaries."""
        return iter(self.rows())

    @property
    def estimate(self) -> float:
        """The first method's pooled effect: a log ratio, or a risk difference."""
        return self._only.estimates[0].estimate

    @property
    def se(self) -> float:
        """The first method's standard error, or its posterior standard deviation."""
        return self._only.estimates[0].se

    @property
    def tau2(self) -> float:
        """The first method's estimate of the variance between trials."""
        return self._only.estimates[0].tau2

    @property
    def ci_low(self) -> float:
        """The lower limit of the first method's first interval."""
        return self._only.estimates[0].ci_low

    @property
    def ci_high(self) -> float:
        """The upper limit of the first method's first interval."""
        return self._only.estimates[0].ci_high

    @property
    def status(self) -> str:
        """The first method's `ok`, `boundary`, `not_estimable` or `not_converged`."""
        return self._only.estimates[0].status

    @property
    def recommendation(self) -> Recommendation:
        """The `method` that Table 9.1 of Martin (2020) gives for these data, and the `reason`."""
        return self._only.recommendation

    @property
    def groups(self) -> dict[str, Result]:
        """A result for each value of `by`."""
        return {analysis.trials.group: Result([analysis]) for analysis in self._analyses}

    @property
    def notes(self) -> list[str]:
        """How the data were read."""
        return list(self._analyses[0].trials.notes)

    @property
    def warnings(self) -> list[str]:
        """What a reader should know before relying on the result."""
        return [
            f"{analysis.trials.group}: {warning}" if analysis.trials.by else warning
            for analysis in self._analyses
            for warning in analysis.warnings
        ]

    @property
    def answer(self) -> str:
        """The result in plain words, as the report opens."""
        return " ".join([*answer_paragraphs(self._only), basis(self._only)]).strip()

    def rows(self, *, leave_one_out: bool = False, table: str | None = None) -> list[Row]:
        """The command's CSV and JSON rows. Leave-one-out rows name their trial in `omitted`.

        `table` names another table to give instead, as `--table` does.
        """
        if table is None:
            return result_rows(self._analyses, leave_one_out)
        if len(names := tables_named(table)) != 1:
            raise InputError("rows are of one table at a time.")
        return further_rows(self._analyses, names[0])

    def to_frame(self, table: str | None = None) -> pd.DataFrame:
        """A row for each method and interval, or else the rows of a `table`.

        The tables are `answer`, `weights`, `absolute`, `asymmetry`, `cumulative`, `sensitivity`,
        `priors` and `outcomes`.
        """
        return _frame(self.rows(table=table))

    def leave_one_out(self) -> pd.DataFrame:
        """A row for each method, interval and `omitted` trial."""
        frame = _frame(self.rows(leave_one_out=True))
        return frame[frame["omitted"].notna()].reset_index(drop=True)

    def sparsity(self) -> pd.DataFrame:
        """Zero trials, arm sizes and risks, as in Table 3.12 of Martin (2020)."""
        return _frame(grouped(self._analyses, lambda each: [vars(each.sparsity)]))

    def summary(
        self, *, leave_one_out: bool = False, table: Names = None, details: bool = False
    ) -> str:
        """The text that the command prints, with any further tables that are named."""
        scope = Scope(tables_named(table), details, leave_one_out)
        return as_text(contents_of(self._analyses, scope))

    def plot(
        self, path: str | Path | None = None, *, kind: str | None = None, diamonds: Names = None
    ) -> Figure:
        """A `forest`, `outcomes`, `methods`, `funnel`, `labbe`, `cumulative` or `bubble` plot.

        The default is `forest`, or `outcomes` for several. It is saved too if `path` is given.
        `diamonds` names methods to draw in a forest plot beside the answers, or is `"all"`.
        """
        from sparsemeta.analysis.report.plots import Drawing, draw, usual_kind
        from sparsemeta.reporting.figures.output import FORMATS, save

        if path is not None and Path(path).suffix[1:].lower() not in FORMATS:
            raise InputError(f"{path}: a plot's name must end in .png, .pdf or .svg.")
        drawing = Drawing(diamonds)
        (figure,) = draw(self._analyses, kind or usual_kind(self._analyses, drawing), drawing)
        if path is not None:
            save(figure, path)
        return figure

    def report(
        self,
        path: str | Path,
        *,
        advise: bool = False,
        diamonds: Names = None,
        table: Names = None,
        details: bool = False,
    ) -> None:
        """Write a Word file (.docx), a workbook (.xlsx), or else one self-contained HTML page.

        `advise` adds advice from simulating these trials, and `diamonds` is as in `plot`.
        `table="asymmetry"` gives those tests even with under ten trials. Of several outcomes,
        `details` gives each one's tables and plots in full.
        """
        ending, source = (
            Path(path).suffix.lower(),
            Path(self._analyses[0].trials.source).expanduser(),
        )
        if Path(path).is_file() and source.is_file() and source.samefile(path):
            raise InputError(f"{path} holds the trials, and would be lost. Give another name.")
        scope = Scope(tables_named(table), details, is_document=True, is_page=ending not in _OFFICE)
        if ending == ".xlsx":
            from sparsemeta.analysis.report.workbook import write_workbook

            return write_workbook(self._analyses, scope, path)
        from sparsemeta.analysis.report.plots import Drawing

        if ending == ".docx":
            from sparsemeta.analysis.report.word import PLOT_INCHES
            from sparsemeta.analysis.report.word import write_word as write
        else:
            from sparsemeta.analysis.report.page import PLOT_INCHES
            from sparsemeta.analysis.report.page import write_page as write

        scope = replace(scope, drawing=Drawing(diamonds, PLOT_INCHES), advise=advise)
        return write(contents_of(self._analyses, scope), path)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from sparsemeta.analysis.report.page import notebook_html

        return notebook_html(contents_of(self._analyses, Scope()))

    @property
    def _only(self) -> Outcome:
        if len(self._analyses) > 1:
            raise InputError("this result has several groups; choose one with result.groups[name]")
        return self._analyses[0]


def _frame(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows)
