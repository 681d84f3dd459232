"""What a user's function takes beyond what we always give it: its parameters, or its factors."""

import inspect
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, NamedTuple


class Argument(NamedTuple):
    name: str
    # bool, float or str for one with such a default; "other" for any other default; "required" for
    # one without; and "any" for `**more` or R's `...`.
    kind: str
    default: Any = None


def arguments_of(function: Callable[..., Any], given: int) -> list[Argument]:
    """Those after the first `given`."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return []
    named = [p for p in parameters[given:] if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    rest = [Argument(p.name, "any") for p in parameters if p.kind is p.VAR_KEYWORD]
    return [*map(_described, named), *rest]


def _described(parameter: inspect.Parameter) -> Argument:
    name, default = parameter.name, parameter.default
    if default is parameter.empty:
        return Argument(name, "required")
    if isinstance(default, bool | str):
        return Argument(name, "bool" if isinstance(default, bool) else "str", default)
    if isinstance(default, Real):
        number = int(default) if isinstance(default, Integral) else float(default)
        return Argument(name, "float", number)
    if default is None:
        annotated = [kind for kind in ("str", "bool") if kind in str(parameter.annotation)]
        return Argument(name, annotated[0] if annotated else "float")
    return Argument(name, "other")
