"""What reading a catalogue and drawing its entries share, so that drawing needn't import YAML."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from sparsemeta.core.errors import InputError
from sparsemeta.reporting.figures.labels import Spec, listed

_LAYOUT_KEYS = ("x", "rows", "columns", "series", "loops", "over")


class CatalogueError(InputError):
    pass


def layout_columns(spec: Spec) -> list[str]:
    return [column for key in _LAYOUT_KEYS for column in listed(spec.get(key))]


def check_columns(spec: Spec, levels: Mapping[str, list[Any]], others: Collection[str]) -> None:
    """`levels` has the columns whose levels are known. A figure must show at least one of each."""
    known = list(dict.fromkeys([*levels, *others]))
    for column in [*spec["where"], *layout_columns(spec), spec["y"]]:
        if column not in known:
            raise CatalogueError(unknown("column", column, known))
    for column, wanted in spec["where"].items():
        if column in levels and not any(x is None or x in levels[column] for x in listed(wanted)):
            present = [level for level in dict.fromkeys(levels[column]) if level is not None]
            raise CatalogueError(unknown(column, listed(wanted)[0], present))


def matches(row: Mapping[str, Any], where: Mapping[str, Any]) -> bool:
    return all(row.get(column) in listed(levels) for column, levels in where.items())


def unknown(what: str, name: Any, known: Collection[Any]) -> str:
    names = [str(other) for other in known]
    close = get_close_matches(str(name), names, n=1)
    advice = f"did you mean {close[0]!r}?" if close else f"there are: {', '.join(names) or 'none'}"
    return f"unknown {what} {name!r}; {advice}"
