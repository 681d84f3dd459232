"""Designs as grids of factors, and their division into shards."""

import math
import re
import zlib
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

Cell = dict[str, Any]
Grid = Mapping[str, Sequence[Any]]

MOST_CELLS = 1_000_000


def size(grids: Sequence[Grid]) -> int:
    """How many cells there are at most, without listing them. Raises ValueError for too many."""
    count = sum(math.prod(map(len, grid.values())) for grid in grids)
    if count > MOST_CELLS:
        raise ValueError(
            f"the design has {count:,} cells, and the limit is {MOST_CELLS:,}. Use fewer levels, "
            "or list several smaller grids."
        )
    return count


def cells(grids: Sequence[Grid]) -> list[Cell]:
    """Every combination of levels in each grid, without repeats."""
    size(grids)
    found: dict[frozenset, Cell] = {}
    for grid in grids:
        for levels in product(*grid.values()):
            cell = dict(zip(grid, levels, strict=True))
            found.setdefault(frozenset(cell.items()), cell)
    return list(found.values())


def shards(grids: Sequence[Grid], by: Sequence[str]) -> dict[str, list[Grid]]:
    """Split grids by the levels of some factors, so that a new level leaves old shards alone."""
    parts: dict[str, list[Grid]] = {}
    for grid in grids:
        for fixed in cells([{factor: grid[factor] for factor in by if factor in grid}]):
            name = "-".join(map(in_file_name, fixed.values())) or "all"
            narrowed = {**grid, **{factor: [level] for factor, level in fixed.items()}}
            parts.setdefault(name, []).append(narrowed)
    return parts


def in_file_name(level: Any) -> str:
    """A level that is not plainly safe there keeps its letters, and gains a hash."""
    if re.fullmatch(r"-?[a-z0-9][a-z0-9_.]{0,40}", text := str(level)):
        return text
    return re.sub(r"[^A-Za-z0-9]", "", text)[:20] + f"_{zlib.crc32(text.encode()):x}"


def is_level(level: Any, wanted: Any) -> bool:
    """Whether a user means this level, as by `0.40` for 0.4, or by `dl` for `DL`."""
    try:
        return float(wanted) == float(level)
    except (TypeError, ValueError):
        return str(wanted).lower() == str(level).lower()
