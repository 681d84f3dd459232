"""The flags that describe a file of trials, for every command that reads one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from sparsemeta.cli.shared_options import (
    INPUT_PANEL,
    EncodingOption,
    SheetOption,
    refusing_bad_input,
    text_option,
)
from sparsemeta.readers.layout import SWITCHES, Layout

_WIDE, _LONG = "Columns, with a row for each trial", "Columns, with a row for each arm"


def _flag(help_text: str, panel: str, metavar: str = "COLUMN") -> Any:
    return Annotated[str | None, text_option(help_text, metavar, panel)]


def _repeated(help_text: str, metavar: str = "LABEL") -> Any:
    return Annotated[list[str] | None, text_option(help_text, metavar, INPUT_PANEL)]


def _switch(flag: str, help_text: str) -> Any:
    return Annotated[bool, typer.Option(flag, help=help_text, rich_help_panel=INPUT_PANEL)]


_FLAGS = {
    "by": _flag("Fit each group of rows apart.", INPUT_PANEL),
    "study": _flag("The trials' names.", INPUT_PANEL),
    "control": _repeated("The control arm."),
    "treatment": _repeated(
        "The treatment arm. Repeat it to pool arms; `all` pools all but the control."
    ),
    "analysis": _flag("Of a RevMan export: a number such as 1.2, or `all`.", INPUT_PANEL, "NUMBER"),
    "where": _repeated(
        "Keep only these rows. Repeat it for more columns, or for more values of one.",
        "COLUMN=VALUE",
    ),
    "pool_repeats": _switch(
        "--pool-repeats",
        "Pool a trial's outcomes, time points or comparisons as if they were separate trials.",
    ),
    "merge_arms": _switch(
        "--merge-arms", "Merge the treated arms of rows that share one trial's controls."
    ),
    "skip_missing": _switch(
        "--skip-missing", "Leave out, and list, trials with a count that is blank, NR or NA."
    ),
    "skip_hidden": _switch("--skip-hidden", "Leave out a workbook's hidden or filtered rows."),
    "sheet": SheetOption,
    "encoding": EncodingOption,
    "date_order": _flag("How to read 03/04/2005: dmy or mdy.", INPUT_PANEL, "ORDER"),
    "ai": _flag("Treated, with the event.", _WIDE),
    "bi": _flag("Treated, without the event.", _WIDE),
    "n1i": _flag("Treated, in all.", _WIDE),
    "ci": _flag("Controls with the event.", _WIDE),
    "di": _flag("Controls without the event.", _WIDE),
    "n2i": _flag("Controls in all.", _WIDE),
    "x1i": _flag("For IRR: events with treatment.", _WIDE),
    "t1i": _flag("For IRR: person-time with treatment.", _WIDE),
    "x2i": _flag("For IRR: events with control.", _WIDE),
    "t2i": _flag("For IRR: person-time with control.", _WIDE),
    "arm": _flag("The arms' labels.", _LONG),
    "events": _flag("Participants with the event.", _LONG),
    "non_events": _flag("Participants without the event.", _LONG),
    "total": _flag("Participants in all.", _LONG),
    "time": _flag("For IRR: person-time.", _LONG),
}


def with_layout(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's `layout: Layout` parameter to Typer as one flag for each field."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        with refusing_bad_input():
            layout = Layout.of(**{name: arguments.pop(name) for name in _FLAGS})
        command(layout=layout, **arguments)

    signature = inspect.signature(command, eval_str=True)
    parameters = [p for p in signature.parameters.values() if p.name != "layout"] + [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if name in SWITCHES else None,
            annotation=flag,
        )
        for name, flag in _FLAGS.items()
    ]
    run.__dict__["__signature__"] = signature.replace(parameters=parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
