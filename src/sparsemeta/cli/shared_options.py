"""What the commands share: options, the handling of bad input, and output."""

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from sparsemeta.readers.problems import InputError

Command = Callable[..., None]

BAD_INPUT = 2
PLOT_ENDINGS = (".png", ".pdf", ".svg")
INPUT_PANEL, OUTPUT_PANEL = "Reading the file", "Output"


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def text_option(help_text: str, metavar: str, panel: str | None = None) -> Any:
    return typer.Option(help=help_text, metavar=metavar, rich_help_panel=panel)


FileArgument = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="A text file, a workbook, or an R, Stata, SPSS or RevMan file; - for standard input; "
        "or a name from `sparsemeta cases`.",
    ),
]
FormatOption = Annotated[
    Format,
    typer.Option(
        "--format",
        case_sensitive=False,
        help="A table for people, or rows at full precision.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]
PluginOption = Annotated[
    list[Path] | None,
    text_option("Run this Python or R file of your own methods. Repeat it for more.", "FILE"),
]
LevelOption = Annotated[float, typer.Option(help="The level of every interval.")]
SheetOption = Annotated[
    str | None,
    text_option("The sheet of a workbook, or the table of an R file.", "NAME", INPUT_PANEL),
]
EncodingOption = Annotated[
    str | None, text_option("The text's encoding, such as cp1251.", "NAME", INPUT_PANEL)
]


def with_flags(name: str, flags: Mapping[str, Any]) -> Callable[[Command], Command]:
    """Show Typer a command's parameter `name` as these flags. It gets those that were given."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(**arguments: Any) -> None:
            values = {flag: arguments.pop(flag) for flag in flags}
            arguments[name] = {flag: value for flag, value in values.items() if value is not None}
            command(**arguments)

        signature, shown = inspect.signature(command, eval_str=True), []
        for parameter in signature.parameters.values():
            keyword = parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
            if parameter.name != name:
                shown.append(keyword)
                continue
            for flag, annotation in flags.items():
                shown.append(keyword.replace(name=flag, default=None, annotation=annotation))
        run.__dict__["__signature__"] = signature.replace(parameters=shown)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
        return run

    return decorate


def wrong_ending(flag: str, path: Path | None, endings: Sequence[str]) -> list[str]:
    """The problem with an output's name, if it has one."""
    if path is None or path.suffix.lower() in endings:
        return []
    return [f"{flag} {path}: the name must end in {' or '.join(endings)}."]


@contextmanager
def refusing_bad_input() -> Iterator[None]:
    """Turn an InputError, or a file that cannot be written, into a message and exit status 2."""
    try:
        yield
    except InputError as error:
        print(error, file=sys.stderr)
        raise typer.Exit(BAD_INPUT) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        print(f"{error.filename2 or error.filename}: {error.strerror}", file=sys.stderr)
        raise typer.Exit(BAD_INPUT) from None


def print_rows(rows: Sequence[Mapping[str, Any]], output: Format) -> None:
    """Write rows to standard output as CSV or JSON, in UTF-8 whatever the terminal's encoding."""
    from sparsemeta.reporting.row_formats import as_csv, as_json

    sys.stdout.flush()
    sys.stdout.buffer.write((as_json(rows) if output is Format.JSON else as_csv(rows)).encode())
    sys.stdout.buffer.flush()
