"""A plug-in method's registry entry, from facts that JSON can hold. This loads no NumPy."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sparsemeta.estimators.method import Method
from sparsemeta.estimators.parameters import Parameter

_KINDS = {"bool": bool, "float": float, "str": str}


def entry(
    name: str, facts: Mapping[str, Any], file: str | Path, fit: Callable[..., Any] | None = None
) -> Method:
    """`facts` are from `PluginMethod.facts`. Without `fit`, it serves for stored fits alone."""
    return Method(
        name,
        facts["title"],
        "plug-in",
        measures=tuple(facts["measures"]),
        parameters=tuple(
            Parameter(parameter, default, f"A parameter of {name}.", kind=_KINDS[kind])
            for parameter, kind, default in facts["parameters"]
        ),
        heterogeneity=facts["heterogeneity"],
        own_se=True,
        needs_events=facts["needs_events"],
        source=Path(file),
        loader=(lambda: fit) if fit else None,
    )
