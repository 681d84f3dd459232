"""Long tables of results, as Parquet files that carry their format version."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from sparsemeta.simulation.formats import FORMAT_VERSION, check_version
from sparsemeta.support.files import atomic, damaged

if TYPE_CHECKING:
    import pandas as pd

_KEY = b"sparsemeta"
_MEASURED = ("value", "mcse", "estimate", "se", "ci_low", "ci_high")  # these seldom repeat


def read(path: str | Path, columns: Sequence[str] | None = None, **levels: Any) -> pd.DataFrame:
    """The rows whose columns hold the given level, or one of the given list of levels.

    Text columns come back categorical. Select by `metric` where the file is large.
    """
    import pandas as pd
    import pyarrow.dataset as ds

    about(path)
    filters = [
        (name, "in", list(level) if isinstance(level, list | tuple | set) else [level])
        for name, level in levels.items()
    ]
    wanted = pq.filters_to_expression(filters) if filters else None
    dataset = ds.dataset(path)
    names = list(columns or dataset.schema.names)
    (whole,) = dataset.get_fragments()
    # Text is coded a row group at a time: spelt out, one metric of the thesis fills a gigabyte.
    parts = [
        [
            _coded(column)
            for column in part.to_table(columns=names, filter=wanted, use_threads=False).columns
        ]
        for part in whole.split_by_row_group(wanted) or [dataset]
    ]
    found = {name: pa.chunked_array([part.pop(0) for part in parts]).to_pandas() for name in names}
    pa.default_memory_pool().release_unused()
    return pd.DataFrame(found, copy=False)


def _coded(column: pa.ChunkedArray) -> pa.Array:
    whole = column.combine_chunks()
    return whole.dictionary_encode() if _is_text(column.type) else whole


def column_names(path: str | Path) -> list[str]:
    return pq.read_schema(path).names


def about(path: str | Path) -> dict[str, Any]:
    """What the file says of itself: its format version, and how it was made."""
    try:
        found = json.loads((pq.read_metadata(path).metadata or {}).get(_KEY, "{}"))
    except pa.ArrowInvalid:
        raise damaged(path) from None
    if "format_version" not in found:
        raise ValueError(f"{path} is not a sparsemeta result: it has no format version")
    check_version(found["format_version"], path)
    return found


def total_replicates(run: Mapping[str, Any]) -> int:
    """In each cell, over all batches, from the `run` of a result's description."""
    return run["replicates"] * run.get("batches", 1)


def write(frame: pd.DataFrame, path: str | Path, **description: Any) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False)
    write_parts([table], table.schema, path, description)


def write_parts(
    parts: Iterable[pa.Table], schema: pa.Schema, path: str | Path, description: Mapping[str, Any]
) -> None:
    """Write tables one after another, each its own row group, so that readers can skip them."""
    labels = [name for name in schema.names if name not in _MEASURED]
    with (
        atomic(path) as scratch,
        pq.ParquetWriter(
            scratch, schema, compression="zstd", use_dictionary=labels, store_schema=False
        ) as writer,
    ):
        for part in parts:
            writer.write_table(part)
        text = json.dumps({**description, "format_version": FORMAT_VERSION})
        writer.add_key_value_metadata({_KEY: text})


def _is_text(kind: pa.DataType) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind)
