"""A flag for each parameter of a built-in method."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from sparsemeta.cli.shared_options import with_flags
from sparsemeta.estimators.parameters import Parameter
from sparsemeta.estimators.registry import all_parameters, methods_with

METHOD_PANEL = "Options of single methods"
_LONGEST_METAVAR = 12


def with_parameters(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's `parameters: dict` to Typer as flags. It gets those that were given."""
    flags = {name: _flag(parameter) for name, parameter in all_parameters().items()}
    return with_flags("parameters", flags)(command)


def _flag(parameter: Parameter) -> Any:
    methods = ", ".join(method.name for method in methods_with(parameter.name))
    help_text = f"{methods}: {parameter.help[:1].lower()}{parameter.help[1:]}"
    metavar = {bool: None, float: "NUMBER", str: "TEXT"}[parameter.type]
    if parameter.choices:
        metavar = "|".join(parameter.choices)
        if len(metavar) > _LONGEST_METAVAR:
            metavar = "NAME"
            help_text += f" One of {', '.join(parameter.choices)}."
    if parameter.default is not None and parameter.type is not bool:
        help_text += f" Default: {parameter.default}."
    option = typer.Option(
        parameter.flag, help=help_text, metavar=metavar, rich_help_panel=METHOD_PANEL
    )
    return Annotated[parameter.type | None, option]
