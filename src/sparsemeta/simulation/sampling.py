"""Drawing a cell's sample from a study's generator module, or from a plug-in's generator."""

import re
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from sparsemeta.simulation.grid import Cell
from sparsemeta.simulation.sample import Sample
from sparsemeta.simulation.streams import stream
from sparsemeta.support.fingerprint import source_of

_PLUGINS: dict[str, Any] = {}


def register(name: str, generator: Any) -> None:
    """Add a plug-in's generator, which like a study's module has a function `generate`."""
    if not re.fullmatch(r"[\w-]+", name, re.ASCII):
        raise ValueError(f"{name!r} cannot name a generator: use letters, digits, '-' and '_'")
    if source_of(f"sparsemeta.studies.{name}.generator"):
        raise ValueError(f"{name!r} is a built-in name; give your generator another")
    _PLUGINS[name] = generator


def canonical(generator: str, cell: Cell) -> Cell:
    """The parameters that decide the cell's sample."""
    return getattr(_found(generator), "canonical", dict)(cell)


def draw(
    generator: str,
    cell: Cell,
    seed: int,
    replicates: int,
    settings: Mapping[str, Any],
    batch: int = 1,
) -> Sample:
    """The same sample wherever and whenever it is asked for."""
    cell = canonical(generator, cell)
    return _found(generator).generate(cell, stream(seed, cell, batch), replicates, **settings)


def _found(generator: str) -> Any:
    if generator in _PLUGINS:
        return _PLUGINS[generator]
    if not source_of(generator):
        raise ValueError(f"neither sparsemeta nor a plug-in defines the generator {generator!r}")
    return import_module(generator)
