"""The `methods` of a user's study, each at every value of its parameters that the study lists."""

from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import Any

from sparsemeta.estimators.registry import Method, lookup
from sparsemeta.simulation.variants import Variant
from sparsemeta.support.wording import joined

Listed = str | Mapping[str, Mapping[str, Any]]


def variants_of(listed: Sequence[Listed], measures: Collection[str]) -> list[Variant]:
    """Raises ValueError for an unknown method or parameter, or an impossible value."""
    found: dict[Any, Variant] = {}
    for entry in listed:
        for variant in _expanded(entry):
            method = lookup(variant.method)
            if not set(measures) & set(method.measures):
                raise ValueError(f"{method.name} is defined for {joined(method.measures)} only")
            # A method at its defaults is one variant, whether or not they are spelt out.
            found.setdefault(_settled(variant), variant)
    return list(found.values())


def reference_among(entry: Listed, variants: Sequence[Variant]) -> Variant:
    """The one variant that `compare_with` names. Raises ValueError if there is none, or several."""
    wanted = _expanded(entry)
    name = wanted[0].method
    matching = [
        variant
        for variant in variants
        for each in wanted
        if variant.method == name and set(each.parameters) <= set(_settled(variant)[1])
    ]
    if not matching:
        raise ValueError(f"{entry} is not among the study's methods")
    if len(matching) > 1:
        example = next(dict(each.parameters) for each in matching if each.parameters)
        raise ValueError(f"{name} runs at several values; name one, as in {{{name}: {example}}}")
    return matching[0]


def check_columns(variants: Sequence[Variant], taken: Collection[str]) -> None:
    """A parameter becomes a column of the results, which has one name and one type."""
    kinds: dict[str, type] = {}
    names = {name for variant in variants for name, _ in variant.parameters}
    for method in (lookup(variant.method) for variant in variants):
        for parameter in (each for each in method.parameters if each.name in names):
            if parameter.name in taken:
                raise ValueError(
                    f"{method.name}'s parameter {parameter.name!r} has the name of a factor or of "
                    "a column of the results; rename one"
                )
            if kinds.setdefault(parameter.name, parameter.type) is not parameter.type:
                raise ValueError(
                    f"two methods have a parameter {parameter.name!r}, of different kinds; "
                    "rename one"
                )


def _expanded(entry: Listed) -> list[Variant]:
    if isinstance(entry, str):
        return [Variant(lookup(entry).name)]
    ((name, given),) = entry.items()
    method = lookup(name)
    levels = [value if isinstance(value, list) else [value] for value in given.values()]
    variants = []
    for values in product(*levels):
        typed = {key: _typed(method, key, value) for key, value in zip(given, values, strict=True)}
        variants.append(Variant.of(method.name, dict(method.at(typed).fixed)))
    return variants


def _typed(method: Method, name: str, value: Any) -> Any:
    """YAML reads 1e-3 as text, and so does `--config` every nested value."""
    for parameter in method.parameters:
        if parameter.name == name and parameter.type is bool:
            return {"true": True, "false": False}.get(str(value).lower(), value)
        if parameter.name == name and parameter.type is float and not isinstance(value, bool):
            try:
                number = float(value)
            except ValueError:
                return value
            # 1 and 1.0 are one value, of the type that the function's own default has.
            is_whole = isinstance(parameter.default, int) and number.is_integer()
            return int(number) if is_whole else number
    return value


def _settled(variant: Variant) -> tuple[str, tuple[tuple[str, Any], ...]]:
    values = lookup(variant.method).at(dict(variant.parameters)).values({})
    return variant.method, tuple(values.items())
