"""`sparsemeta fit`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from sparsemeta.analysis.extras import PLOTS, TABLES, tables_named
from sparsemeta.cli.parameters import with_parameters
from sparsemeta.cli.reading import with_layout
from sparsemeta.cli.request_flags import REQUEST_FLAGS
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
    with_flags,
    wrong_ending,
)
from sparsemeta.estimators import as_run
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.problems import Alert, InputError
from sparsemeta.support.startup import defer_unused_numpy

_REPORT_ENDINGS = (".html", ".htm", ".docx", ".xlsx")


def _switch(flag: str, help_text: str) -> Any:
    return typer.Option(flag, help=help_text, rich_help_panel=OUTPUT_PANEL)


@with_layout
@with_parameters
@with_flags("choices", REQUEST_FLAGS)
def command(
    file: FileArgument,
    layout: Layout,
    parameters: dict[str, Any],
    choices: dict[str, Any],
    plugin: PluginOption = None,
    output: FormatOption = Format.TABLE,
    table: Annotated[
        list[str] | None,
        text_option(
            f"Add {', '.join(TABLES)} or all. As CSV or JSON, give that one table instead.",
            "A,B",
            OUTPUT_PANEL,
        ),
    ] = None,
    details: Annotated[
        bool, _switch("--details", "Add further intervals and sparsity, and each of many outcomes.")
    ] = False,
    leave_one_out: Annotated[
        bool, _switch("--leave-one-out", "Refit without each trial in turn.")
    ] = False,
    report: Annotated[
        list[Path] | None,
        text_option(
            "Write an .html page, .docx file or .xlsx workbook. Repeatable.", "FILE", OUTPUT_PANEL
        ),
    ] = None,
    advise: Annotated[bool, _switch("--advise", "Add `sparsemeta advise` to the report.")] = False,
    plot: Annotated[
        Path | None, text_option("Write a plot as PNG, PDF or SVG.", "FILE", OUTPUT_PANEL)
    ] = None,
    plot_kind: Annotated[
        str | None, text_option(f"{', '.join(PLOTS)}.", "KIND", OUTPUT_PANEL)
    ] = None,
    diamonds: Annotated[
        list[str] | None,
        text_option(
            "Methods to draw in the forest plot beside the answers, or `all`.", "A,B", OUTPUT_PANEL
        ),
    ] = None,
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
        request = Request.of(**choices, **parameters)
        defer_unused_numpy()
        from sparsemeta.analysis.api import analyse

        result = analyse(file, layout, request)
        if output is Format.TABLE:
            text = result.summary(leave_one_out=leave_one_out, table=tables, details=details)
            print(text, flush=True)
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
            result.report(path, advise=advise, diamonds=diamonds, table=tables, details=details)
            print(f"Wrote {path}", file=sys.stderr)


def _check_outputs(reports: list[Path], plot: Path | None, kind: str | None, advise: bool) -> None:
    """Before any work. The endings also keep a slip from overwriting a file of trials."""
    problems = [p for path in reports for p in wrong_ending("--report", path, _REPORT_ENDINGS)]
    problems += wrong_ending("--plot", plot, PLOT_ENDINGS)
    if kind is not None and kind not in PLOTS:
        problems.append(f"--plot-kind {kind}: the kinds are {', '.join(PLOTS)}.")
    elif kind not in (None, PLOTS[0]) and not plot:
        problems.append("--plot-kind chooses what --plot draws; give --plot too.")
    if advise and all(path.suffix.lower() == ".xlsx" for path in reports):
        problems.append(
            "--advise adds to --report (not .xlsx); for advice alone use `sparsemeta advise`."
        )
    if problems:
        raise InputError(*problems)
