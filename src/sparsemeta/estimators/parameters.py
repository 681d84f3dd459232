"""A method's own parameters. Importing this loads no NumPy."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any

from sparsemeta.core.errors import OptionError


@dataclass(frozen=True)
class Parameter:
    """A keyword of a method's function, and the flag, library keyword and config key of that name.

    A default of None stands for "not given", and then `kind` must say what can be given.
    """

    name: str
    default: Any
    help: str
    _: KW_ONLY
    kind: type | None = None  # bool, float or str; by default that of `default`
    choices: tuple[str, ...] = ()
    above: float | None = None
    at_least: float | None = None
    check: Callable[[Any], object] | None = None  # raises ValueError, saying what is wrong

    @property
    def type(self) -> type:
        """bool, float or str. A whole number is a float too."""
        kind = self.kind or type(self.default)
        if kind not in (bool, int, float, str):
            raise TypeError(f"parameter {self.name} must be a number, a text or a truth value")
        return float if kind is int else kind

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def checked(self, value: Any) -> Any:
        """The value as the method takes it. Raises OptionError if it is impossible."""
        if value is None:
            return self.default
        if self.choices:
            return self._choice(value)
        if self.type is bool and value not in (True, False):
            raise OptionError(f"{self.name} {value!r} must be true or false")
        if self.type is str and not isinstance(value, str):
            raise OptionError(f"{self.name} {value!r} must be text")
        if self.type is float:
            self._check_number(value)
        if self.check:
            try:
                self.check(value)
            except ValueError as error:
                raise OptionError(f"{self.name} {value!r}: {error}") from None
        return value

    def _choice(self, value: Any) -> str:
        for choice in self.choices:
            if _spelling(choice) == _spelling(value):
                return choice
        raise OptionError(f"{self.name} {value!r} is not one of {', '.join(self.choices)}")

    def _check_number(self, value: Any) -> None:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise OptionError(f"{self.name} {value!r} must be a number")
        if self.above is not None and not self.above < float(value) < math.inf:
            raise OptionError(f"{self.name} {value} must be above {self.above:g}")
        if self.at_least is not None and not self.at_least <= float(value) < math.inf:
            raise OptionError(f"{self.name} {value} must be {self.at_least:g} or more")


def _spelling(value: Any) -> str:
    return str(value).lower().replace("_", "-")
