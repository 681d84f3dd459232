"""Functions that a study names in text, since planning must not import them."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def module_of(location: str) -> str:
    """The full name of the module in a `module:function` within this package."""
    return f"sparsemeta.{location.partition(':')[0]}"


def function_at(location: str) -> Callable[..., Any]:
    return getattr(import_module(module_of(location)), location.partition(":")[2])
