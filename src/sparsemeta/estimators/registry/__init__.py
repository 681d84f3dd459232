"""Every method by name. Importing this loads no estimator, and no NumPy.

To add a built-in method, write a function from a `Batch` and its parameters to a `Fit`, and add one
entry to a table of this package. A plug-in's method joins them through `register`.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sparsemeta.core.errors import OptionError
from sparsemeta.core.options import SHARED_OPTIONS, Options
from sparsemeta.estimators.method import Cost as Cost
from sparsemeta.estimators.method import Method as Method
from sparsemeta.estimators.parameters import Parameter as Parameter
from sparsemeta.estimators.registry import (
    beta_binomial,
    common_effect,
    one_stage,
    random_effects,
    rare_events,
)

METHODS = (
    common_effect.METHODS
    + random_effects.METHODS
    + one_stage.METHODS
    + beta_binomial.METHODS
    + rare_events.METHODS
)

# The 24 methods that Martin (2020) compared.
# fmt: off
THESIS_METHODS = (
    "DL", "DLp", "DLb", "HO", "PM", "HM", "HS", "SJ", "ML", "REML", "AREML", "AB",
    "RB", "RB0", "BM", "CO1", "CO2", "CO3", "CO4", "PMRM", "CLMRM", "MM", "MH", "MHc",
)
# fmt: on

_BY_NAME: dict[str, Method] = {method.name.upper(): method for method in METHODS}
_ALIASES = {"HE": "HO", "EE": "FE"}
_RESERVED = {*_BY_NAME, *_ALIASES, "ALL"}


def register(method: Method) -> Method:
    """Add a plug-in's method, in place of any earlier one of that name in any letter case."""
    name = method.name
    # Names go into paths, and into lists joined by commas or plus signs.
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]*", name):
        raise ValueError(
            f"{name!r} cannot name a method: begin with a letter or a digit, and use only those, "
            "'.', '-' and '_'"
        )
    if name.upper() in _RESERVED:
        raise ValueError(f"{name!r} is a built-in name; give your method another")
    for parameter in method.parameters:
        if parameter.name in SHARED_OPTIONS:
            raise ValueError(
                f"{parameter.name!r} is an option of every method; give your parameter another name"
            )
    _BY_NAME[name.upper()] = method
    return method


def unregister(name: str) -> None:
    """Forget a plug-in's method, if there is one of that name."""
    if name.upper() not in _RESERVED:
        _BY_NAME.pop(name.upper(), None)


def all_methods() -> tuple[Method, ...]:
    """The built-in methods, then the registered ones."""
    return tuple(_BY_NAME.values())


def lookup(name: str) -> Method:
    """A method by its name or metafor's alias, in any letter case."""
    key = name.strip().upper()
    try:
        return _BY_NAME[_ALIASES.get(key, key)]
    except KeyError:
        known = ", ".join(method.name for method in all_methods())
        raise ValueError(f"unknown method {name!r}; the methods are {known}") from None


def all_parameters() -> dict[str, Parameter]:
    """Every method's parameters by name, each as the first method to have it declares it."""
    found: dict[str, Parameter] = {}
    for method in all_methods():
        for parameter in method.parameters:
            found.setdefault(parameter.name, parameter)
    return found


def methods_with(parameter: str) -> list[Method]:
    return [m for m in all_methods() if any(own.name == parameter for own in m.parameters)]


def default_keywords() -> dict[str, Any]:
    """The default of every option and parameter."""
    return Options().keywords() | {name: own.default for name, own in all_parameters().items()}


def checked_options(keywords: Mapping[str, Any]) -> Options:
    """`Options.of` for what a user wrote. Raises OptionError, naming every bad name and value."""
    problems: list[str] = []
    try:
        options = Options.of(keywords)
    except OptionError as error:
        problems += error.problems
    values = {}
    for name, value in keywords.items():
        if name in SHARED_OPTIONS or value is None:
            continue
        if name not in all_parameters():
            problems.append(f"{name!r} is neither an option nor a parameter of any method")
            continue
        try:
            values[name] = all_parameters()[name].checked(value)
        except OptionError as error:
            problems += error.problems
    if problems:
        raise OptionError(*problems)
    for method in METHODS:
        method.values(values)
    return replace(options, parameters=values)
