"""The `sparsemeta` command. Each subcommand imports what it needs only when it runs."""

import io
import sys
from typing import Annotated

import typer

from sparsemeta.cli import advise, bivariate, export, fit, listings, new, replay, study
from sparsemeta.support.startup import collect_garbage_seldom

app = typer.Typer(
    help="Meta-analysis of rare events.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
    context_settings={"help_option_names": ["-h", "--help"]},
)

# For a command that hands all its arguments, `--help` too, to another program.
PASS_THROUGH = {"allow_extra_args": True, "ignore_unknown_options": True, "help_option_names": []}

app.command("fit")(fit.command)
app.command("advise")(advise.command)
app.command("bivariate")(bivariate.command)
app.command("study", context_settings=PASS_THROUGH)(study.command)
app.command("replay")(replay.command)
app.command("export")(export.command)
app.command("new")(new.new)
app.command("check")(new.check)
app.command("methods")(listings.methods)
app.command("cases")(listings.cases)


def _print_version(wanted: bool) -> None:
    if wanted:
        import sparsemeta

        print(f"sparsemeta {sparsemeta.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Options that come before a subcommand."""


def main() -> None:
    collect_garbage_seldom()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack a study name's script
    app(prog_name="sparsemeta")
