"""A flag for each parameter of a built-in method."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from sparsemeta.estimators.parameters import Parameter
from sparsemeta.estimators.registry import all_parameters, methods_with

METHOD_PANEL = "Options of single methods"
_LONGEST_METAVAR = 12


def with_parameters(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's `parameters: dict` to Typer as flags. It gets those that were given."""
    declared = all_parameters()

    @wraps(command)
    def run(**arguments: Any) -> None:
        values = {name: arguments.pop(name) for name in declared}
        given = {name: value for name, value in values.items() if value is not None}
        command(parameters=given, **arguments)

    signature = inspect.signature(command, eval_str=True)
    others = [each for each in signature.parameters.values() if each.name != "parameters"]
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_flag(own))
        for name, own in declared.items()
    ]
    run.__dict__["__signature__"] = signature.replace(parameters=others + flags)
    run.__annotations__ = {each.name: each.annotation for each in others + flags}
    return run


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
