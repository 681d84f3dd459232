"""`sparsemeta fit`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from sparsemeta.analysis.extras import EVENT_KINDS, PLOTS, TABLES, tables_named
from sparsemeta.cli.parameters import METHOD_PANEL, with_parameters
from sparsemeta.cli.reading import with_layout
from sparsemeta.cli.shared_options import (
    OUTPUT_PANEL,
    PLOT_ENDINGS,
    FileArgument,
    Format,
    FormatOption,
    PluginOption,
    print_rows,
    refusing_bad_input,
    text_option,
    wrong_ending,
)
from sparsemeta.core.options import (
    CORRECTIONS,
    INTERVALS,
    SOLVERS,
    VARIANCES,
    Options,
)
from sparsemeta.estimators import as_run
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import Alert, InputError
from sparsemeta.support.startup import defer_unused_numpy

_REVIEW_PANEL = "For a review"
_REPORT_ENDINGS = (".html", ".htm", ".docx", ".xlsx")


def _choice(help_text: str, choices: tuple[str, ...]) -> Any:
    return text_option(help_text, "|".join(choices), METHOD_PANEL)


def _asked(help_text: str, metavar: str = "COLUMN") -> Any:
    return text_option(help_text, metavar, _REVIEW_PANEL)


def _switch(flag: str, help_text: str, panel: str | None = None) -> Any:
    return typer.Option(flag, help=help_text, rich_help_panel=panel)


@with_layout
@with_parameters
def command(
    file: FileArgument,
    layout: Layout,
    parameters: dict[str, Any],
    method: Annotated[
        list[str] | None,
        text_option("Names from `sparsemeta methods`, or `all`. Default: a comparison.", "A,B"),
    ] = None,
    measure: Annotated[
        str | None, text_option("Risk ratio (default), odds ratio or risk difference.", "RR|OR|RD")
    ] = None,
    interval: Annotated[
        list[str] | None,
        text_option(f"{', '.join(INTERVALS)} or all. Default: the method's usual one.", "A,B"),
    ] = None,
    correction: Annotated[
        str | None,
        text_option(f"For empty cells: {', '.join(CORRECTIONS[1:])}. Default: half.", "NAME"),
    ] = None,
    convention: Annotated[
        str,
        text_option(
            "`standard` follows metafor, `revman` RevMan, `thesis` the papers' code.", "NAME"
        ),
    ] = Options.convention,
    level: Annotated[
        float | None, typer.Option(help=f"The level of every interval. Default: {Options.level}.")
    ] = None,
    drop_double_zero: Annotated[
        bool, _switch("--drop-double-zero", "Leave out trials with no event in either arm.")
    ] = False,
    plugin: PluginOption = None,
    subgroup: Annotated[
        str | None, _asked("Fit each subgroup too, and test whether they differ.")
    ] = None,
    moderator: Annotated[
        list[str] | None, _asked("Meta-regression on numbers or categories. Repeat it for more.")
    ] = None,
    baseline_risk: Annotated[
        float | None, _asked("For absolute effects, such as 0.02. Default: the controls'.", "RISK")
    ] = None,
    order_by: Annotated[
        str | None, _asked("The order of the cumulative meta-analysis. Default: by year.")
    ] = None,
    event: Annotated[
        str | None,
        _asked("Whether the event is a harm (default) or a benefit.", "|".join(EVENT_KINDS)),
    ] = None,
    treatment_name: Annotated[str | None, _asked("What to call the treatment.", "NAME")] = None,
    control_name: Annotated[str | None, _asked("What to call the control.", "NAME")] = None,
    output: FormatOption = Format.TABLE,
    table: Annotated[
        list[str] | None,
        text_option(
            f"Add {', '.join(TABLES)} or all. As CSV or JSON, give that one table instead.",
            "A,B",
            OUTPUT_PANEL,
        ),
    ] = None,
    leave_one_out: Annotated[
        bool, _switch("--leave-one-out", "Refit without each trial in turn.", OUTPUT_PANEL)
    ] = False,
    report: Annotated[
        list[Path] | None,
        text_option(
            "Write an .html page, .docx file or .xlsx workbook. Repeatable.", "FILE", OUTPUT_PANEL
        ),
    ] = None,
    advise: Annotated[
        bool, _switch("--advise", "Add `sparsemeta advise` to the report.", OUTPUT_PANEL)
    ] = False,
    plot: Annotated[
        Path | None, text_option("Write a plot as PNG, PDF or SVG.", "FILE", OUTPUT_PANEL)
    ] = None,
    plot_kind: Annotated[str, text_option(f"{', '.join(PLOTS)}.", "KIND", OUTPUT_PANEL)] = PLOTS[0],
    diamonds: Annotated[
        list[str] | None,
        text_option(
            "Methods to draw in the forest plot beside the first, or `all`.", "A,B", OUTPUT_PANEL
        ),
    ] = None,
    solvers: Annotated[
        str, _choice("`as-run` repeats the thesis's iterations, with their defects.", SOLVERS)
    ] = Options.solvers,
    variances: Annotated[
        str, _choice("Two-stage methods: each trial's own variance, or a smoothed one.", VARIANCES)
    ] = Options.variances,
) -> None:
    """Meta-analyse your own trials.

    The plain input is a CSV with the columns ai, n1i (events and size of the treatment arm), ci,
    n2i (of the control arm) and optionally study. Try `sparsemeta fit rosiglitazone_mi`.
    """
    from sparsemeta.analysis.request import Request, load_plugins

    with refusing_bad_input():
        reports, tables = report or [], tables_named(table)
        _check_outputs(reports, plot, plot_kind, advise)
        if output is not Format.TABLE and len(tables) + leave_one_out > 1:
            raise InputError("CSV and JSON hold one table; for them all, give --report FILE.xlsx.")
        load_plugins(plugin)
        Request.of(diamonds)  # refuses an unknown name before any work
        request = Request.of(
            method,
            interval,
            measure=measure,
            correction=correction,
            convention=convention,
            level=level,
            drop_double_zero=drop_double_zero,
            solvers=solvers,
            variances=variances,
            **parameters,
            subgroup=subgroup,
            moderator=moderator,
            baseline_risk=baseline_risk,
            order_by=order_by,
            event=event,
            treatment_name=treatment_name,
            control_name=control_name,
        )
        defer_unused_numpy()
        from sparsemeta.analysis.api import analyse

        result = analyse(file, layout, request)
        if output is Format.TABLE:
            print(result.summary(leave_one_out=leave_one_out, table=tables), flush=True)
            # Lost or unseen trials must be told of even when the table goes to a file.
            for note in result.notes:
                if isinstance(note, Alert):
                    print(f"Note: {note}", file=sys.stderr)
            if request.options.solvers == "as-run":
                print(f"Warning: {as_run.WARNING}", file=sys.stderr)
        else:
            print_rows(
                result.rows(leave_one_out=leave_one_out, table=min(tables, default=None)), output
            )
            for kind, messages in (("Note", result.notes), ("Warning", result.warnings)):
                for message in messages:
                    print(f"{kind}: {message}", file=sys.stderr)
        if plot:
            result.plot(plot, kind=plot_kind, diamonds=diamonds)
            print(f"Wrote {plot}", file=sys.stderr)
        for path in reports:
            result.report(path, advise=advise, diamonds=diamonds)
            print(f"Wrote {path}", file=sys.stderr)


def _check_outputs(reports: list[Path], plot: Path | None, kind: str, advise: bool) -> None:
    """Before any work. The endings also keep a slip from overwriting a file of trials."""
    problems = [p for path in reports for p in wrong_ending("--report", path, _REPORT_ENDINGS)]
    problems += wrong_ending("--plot", plot, PLOT_ENDINGS)
    if kind not in PLOTS:
        problems.append(f"--plot-kind {kind}: the kinds are {', '.join(PLOTS)}.")
    elif kind != PLOTS[0] and not plot:
        problems.append("--plot-kind chooses what --plot draws; give --plot too.")
    if advise and all(path.suffix.lower() == ".xlsx" for path in reports):
        problems.append(
            "--advise adds to --report (not .xlsx); for advice alone use `sparsemeta advise`."
        )
    if problems:
        raise InputError(*problems)
