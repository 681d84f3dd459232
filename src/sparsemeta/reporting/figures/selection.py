"""The rows of a results file that one figure shows.

This reads with pyarrow alone: importing pandas would take longer than drawing the figure.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from sparsemeta.reporting.figures.entries import CatalogueError, layout_columns, unknown
from sparsemeta.reporting.figures.labels import Spec, listed, method_of
from sparsemeta.reporting.figures.style import FAMILIES, method_order

Row = dict[str, Any]
Key = tuple[Any, ...]

_NOT_LEVELS = ("value", "mcse", "n", "is_null")


def select(path: Path, where: Mapping[str, Any], needed: Iterable[str] = ()) -> pa.Table:
    """The rows that match. A column in `where` or `needed` that the file lacks is an error."""
    with pq.ParquetFile(path) as file:
        names = file.schema_arrow.names
        for column in (*where, *needed):
            if column not in names:
                raise CatalogueError(f"{path}: {unknown('column', column, names)}")
        parts = []
        for index in range(file.num_row_groups):
            group = file.metadata.row_group(index)
            statistics = ((group.column(names.index(c)).statistics, where[c]) for c in where)
            if group.num_rows and all(_may_hold(*pair) for pair in statistics):
                parts.append(_matching(file.read_row_group(index, use_threads=False), where))
        return pa.concat_tables(parts) if parts else pa.Table.from_batches([], file.schema_arrow)


def figure_table(spec: Spec, path: Path) -> pa.Table:
    return select(path, spec["where"], [*layout_columns(spec), spec["y"]])


def figure_rows(spec: Spec, path: Path) -> list[Row]:
    """In a run with parameters, a method's name carries those that the layout doesn't show."""
    rows = figure_table(spec, path).to_pylist()
    if "run" not in spec or not spec["run"].parameters:
        return rows
    laid_out = layout_columns(spec)
    rows = [row | {"method": spec["run"].name(row["method"], row, laid_out)} for row in rows]
    for parameter in repeated_parameters(spec):
        levels = {row[parameter] for row in rows} - {None} or {None}
        rows = [
            row | {parameter: level}
            for row in rows
            for level in (levels if row[parameter] is None else [row[parameter]])
        ]
    return rows


def repeated_parameters(spec: Spec) -> list[str]:
    """Those along an axis or across panels, where a method that lacks one shows at every value."""
    placed = set(layout_columns(spec)) - set(listed(spec["series"]))
    return [parameter for parameter in spec["run"].parameters if parameter in placed]


def scenario_rows(spec: Spec, path: Path) -> list[Row]:
    """The figure's cells in a file that has only some of the columns of the results."""
    names = pq.read_schema(path).names
    where = {column: levels for column, levels in spec["where"].items() if column in names}
    return select(path, where, [spec["annotate"]["column"]]).to_pylist()


def key_of(row: Row, columns: Sequence[str]) -> Key:
    return tuple(row[column] for column in columns)


def ordered_keys(spec: Spec, rows: Sequence[Row], columns: Sequence[str]) -> list[Key]:
    """The combinations in `rows`: methods by family, else as `where` or `labels` list them."""

    @cache
    def rank(column: str, level: Any) -> tuple[Any, ...]:
        place = variants.index(level) if column == "method" and level in variants else len(variants)
        if column == "method" and (level := method_of(spec, level)) in FAMILIES:
            return 0, method_order(level), place
        named = [key for key, _ in spec["labels"].get(column, {}).get("levels", [])]
        order = listed(spec["where"].get(column)) or (named if isinstance(level, str) else [])
        if level in order:
            return 1, order.index(level), place
        return 2, place, level is not None, level

    variants = list(spec.get("variants", {}))
    keys = {key_of(row, columns) for row in rows}
    return sorted(keys, key=lambda key: [rank(*pair) for pair in zip(columns, key, strict=True)])


def check_distinct(rows: Sequence[Row], columns: Sequence[str]) -> None:
    """Two results on one point mean that the entry forgot a column."""
    seen: dict[Key, Row] = {}
    for row in rows:
        first = seen.setdefault(key_of(row, columns), row)
        if first is not row:
            varying = [c for c in row if row[c] != first[c] and c not in _NOT_LEVELS]
            raise CatalogueError(
                f"several results fall on one point, differing in {', '.join(varying) or 'value'}; "
                "choose a level in `where`, or use the column in the layout"
            )


def _may_hold(statistics: Any, levels: Any) -> bool:
    if statistics is None or not statistics.has_min_max:
        return True
    low, high = statistics.min, statistics.max
    return any(
        level is None or (isinstance(level, str) == isinstance(low, str) and low <= level <= high)
        for level in listed(levels)
    )


def _matching(table: pa.Table, where: Mapping[str, Any]) -> pa.Table:
    keep = np.ones(table.num_rows, dtype=bool)
    for column, levels in where.items():
        values = table[column].combine_chunks().dictionary_encode()
        wanted = [level in listed(levels) for level in values.dictionary.to_pylist()]
        codes = values.indices
        raw = np.frombuffer(codes.buffers()[1], f"i{codes.type.byte_width}")[codes.offset :]
        hits = np.take([*wanted, False], raw[: len(codes)], mode="clip")
        if values.null_count:
            hits[np.array(values.is_null().to_pylist())] = None in listed(levels)
        keep &= hits
        if not keep.any():
            return table.slice(0, 0)
    bits = pa.py_buffer(np.packbits(keep, bitorder="little"))
    return table.filter(pa.Array.from_buffers(pa.bool_(), len(keep), [None, bits]))
