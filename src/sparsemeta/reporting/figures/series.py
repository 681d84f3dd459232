"""The look of each method of a run, which its figures and its explorer share."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sparsemeta.reporting.figures.labels import Spec, method_of
from sparsemeta.reporting.figures.style import Style, series_styles


def method_styles(spec: Spec, names: Iterable[Any]) -> dict[Any, Style]:
    """A method's first setting of its parameters has its look, and later ones take spare looks."""
    names = list(names)
    methods = {name: method_of(spec, name) for name in [*spec.get("variants", {}), *names]}
    firsts: dict[str, str] = {}
    for name, method in methods.items():
        firsts.setdefault(method, name)
    later = [name for name in methods if name not in firsts.values()]
    # Later settings come last, so that no method's look depends on how many of them there are.
    looks = series_styles([*firsts, *later])
    own = dict(spec["labels"].get("method", {}).get("styles", []))
    return {
        name: looks[name]
        if name in later
        else replace(looks[methods[name]], **own.get(methods[name], {}))
        for name in names
    }
