"""A method at given values of its parameters, and the name that its results are stored under."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from sparsemeta.simulation.grid import in_file_name


class Variant(NamedTuple):
    method: str
    parameters: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def of(cls, method: str, parameters: Mapping[str, Any]) -> "Variant":
        return cls(method, tuple(sorted(parameters.items())))

    @property
    def label(self) -> str:
        """Such as `REML`, or `FB~tau_prior_scale_0.5`. It is safe in a path."""
        settings = [f"{name}_{in_file_name(value)}" for name, value in self.parameters]
        return "~".join([self.method, *settings])
