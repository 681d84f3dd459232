"""Long results as small scripts, which a page opened from disk can load one at a time.

`index.js` names the scenarios, methods and metrics. Each other script holds one metric and interval
as a deflated array over scenarios x methods: the values to three significant digits, then their
errors to two. templates/results.js is the reader.
"""

import base64
import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray

from sparsemeta.core.arrays import FloatArray, IntArray
from sparsemeta.reporting import ranking
from sparsemeta.reporting.figures.labels import Spec, column_title, level_name, with_usual_labels
from sparsemeta.reporting.figures.series import method_styles
from sparsemeta.reporting.metric_labels import REJECTION, metric_axis, rejection_axis
from sparsemeta.reporting.run_facts import RunFacts, value_text
from sparsemeta.reporting.truths import Truths
from sparsemeta.support.files import write_text

_ABSENT, _LAST_EXACT, _INFINITE = -32768, 32400, 32767
_LOWEST_EXPONENT, _HIGHEST_EXPONENT = -18, 17

Codes = NDArray[np.int16]
Numbering = dict[tuple[Any, ...], int]  # combinations of levels, in the order they first appear


def write(
    source: Path,
    directory: Path,
    run: RunFacts,
    words: Spec,
    start: Mapping[str, Any],
    scenarios: Path | None = None,
) -> None:
    """`words` has a catalogue's labels and metrics, and `start` is what the page shows first."""
    factors = run.factors(pq.read_schema(source).names)
    groups = factors, ["method", *run.parameters], ["metric", "interval"]
    (cells, variants, series), arrays = _read(source, groups)
    for number, codes in enumerate(arrays):
        write_text(directory / f"{number}.js", f'results.receive({number},"{_packed(codes)}");\n')
    words = with_usual_labels(words)
    levels = [_ordered({cell[i]: None for cell in cells}) for i in range(len(factors))]
    places = [{level: place for place, level in enumerate(each)} for each in levels]
    positions = [place[level] for cell in cells for place, level in zip(places, cell, strict=True)]
    truths = Truths(scenarios, factors)
    intervals = dict.fromkeys(interval for _, interval in series if interval is not None)
    index = {
        "factors": [
            {"name": name, "title": _title(words, name), "levels": _choices(words, name, own)}
            for name, own in zip(factors, levels, strict=True)
        ],
        "cells": _packed(np.array(positions, dtype=np.int16)),
        "nulls": [truths.is_null(dict(zip(factors, cell, strict=True))) for cell in cells],
        "methods": _methods(list(variants), run, words),
        "metrics": {metric: _metric(metric, run, words) for metric, _ in series},
        "intervals": _choices(words, "interval", list(intervals)),
        "series": [{"metric": metric, "interval": interval} for metric, interval in series],
        "start": {
            key: value if key == "methods" else value_text(value) for key, value in start.items()
        },
        "rule": {
            "errors": ranking.ERRORS,
            "most_error": ranking.MOST_ERROR,
            "least_fitted": ranking.LEAST_FITTED,
        },
    }
    write_text(directory / "index.js", f'results.receive("index",{json.dumps(index)});\n')


def series_in(directory: Path) -> list[tuple[str, str | None]]:
    """The metrics and intervals of a written explorer, which spares a pass over the results."""
    text = (directory / "index.js").read_text(encoding="utf-8")
    index = json.loads(text[text.index("{") : text.rindex("}") + 1])
    return [(each["metric"], each["interval"]) for each in index["series"]]


def encode(values: FloatArray, digits: int = 3) -> Codes:
    """1 + 900 (exponent + 18) + (three digits - 100), with the value's sign.

    From 1e18 only the power of ten is kept.
    """
    size = np.abs(values)
    with np.errstate(all="ignore"):
        exponent = np.floor(np.log10(size))
        leading = np.rint(size * 10.0 ** (digits - 1 - exponent)) * 10 ** (3 - digits)
        code = 900 * (exponent - _LOWEST_EXPONENT) + leading - 99
    huge = _LAST_EXACT + exponent - _HIGHEST_EXPONENT
    code = np.where(exponent > _HIGHEST_EXPONENT, np.minimum(huge, _INFINITE), code)
    code = np.where(exponent < _LOWEST_EXPONENT, 0, code)
    return np.where(np.isnan(values), _ABSENT, np.copysign(code, values)).astype(np.int16)


def _packed(codes: Codes) -> str:
    planes = codes.astype("<i2").reshape(-1).view(np.uint8).reshape(-1, 2).T  # deflate better apart
    return base64.b64encode(zlib.compress(planes.tobytes(), 1)).decode()


def _title(words: Spec, column: str) -> str:
    return column_title(words, column).replace("_", " ")


def _ordered(levels: Mapping[Any, None]) -> list[Any]:
    """Numbers in ascending order, and names in the order in which they first appear."""
    if any(isinstance(level, str) for level in levels):
        return list(levels)
    return sorted(levels, key=lambda level: (level is not None, level))


def _choices(words: Spec, column: str, levels: Sequence[Any]) -> list[tuple[str, str]]:
    """Each level as it is written in an address, and as it is shown."""
    return [(value_text(level), level_name(words, column, level)) for level in levels]


def _methods(variants: Sequence[tuple[Any, ...]], run: RunFacts, words: Spec) -> list[Any]:
    methods = {
        run.name(method, dict(zip(run.parameters, values, strict=True))): method
        for method, *values in variants
    }
    styles = method_styles({**words, "variants": run.names() | methods}, methods)
    titles = dict(words["labels"].get("method", {}).get("levels", []))
    return [
        {
            "name": name,
            "method": method,
            "title": titles.get(method, run.title(method)),
            "style": asdict(styles[name]),
        }
        for name, method in methods.items()
    ]


def _metric(name: str, run: RunFacts, words: Spec) -> dict[str, Any]:
    """A catalogue's reference lines suit its own figures, and need not be the ideal value."""
    own = words["metrics"].get(name, {})
    axis = metric_axis(name, run) | {k: own[k] for k in ("title", "percent", "better") if k in own}
    if own.get("better") == "nearer":
        axis["reference"] = own["reference"] if isinstance(own.get("reference"), int | float) else 0
    if name == REJECTION:
        axis["by_truth"] = {True: rejection_axis(True, run), False: rejection_axis(False, run)}
    return axis


def _read(source: Path, groups: Sequence[list[str]]) -> tuple[list[Numbering], list[Codes]]:
    """The cells, variants and series, and an array for each series. It holds one batch of rows."""
    numberings: list[Numbering] = [{}, {}, {}]
    labels = [name for group in groups for name in group]
    for batch in _batches(source, labels, []):
        for group, numbering in zip(groups, numberings, strict=True):
            _numbers(batch, group, numbering)
    cells, variants, series = numberings
    arrays = np.full((len(series), 2, len(cells), len(variants)), _ABSENT, np.int16)
    for batch in _batches(source, labels, ["value", "mcse"]):
        cell, variant, each = (
            _numbers(batch, *pair) for pair in zip(groups, numberings, strict=True)
        )
        for plane, (column, digits) in enumerate([("value", 3), ("mcse", 2)]):
            values = batch[column].cast("float64").to_numpy(zero_copy_only=False)
            arrays[each, plane, cell, variant] = encode(values, digits)
    return numberings, list(arrays)


def _batches(source: Path, labels: list[str], numbers: list[str]) -> Iterator[pa.RecordBatch]:
    with pq.ParquetFile(source, read_dictionary=labels) as file:
        yield from file.iter_batches(1 << 18, columns=labels + numbers, use_threads=False)


def _numbers(batch: pa.RecordBatch, columns: list[str], numbering: Numbering) -> IntArray:
    """The number of each row's combination of levels. New ones are added to `numbering`."""
    key, coded = np.zeros(len(batch), dtype=np.int64), []
    for column in (batch[name] for name in columns):
        if not pa.types.is_dictionary(column.type):
            column = pc.dictionary_encode(column)
        levels = np.array([*column.dictionary.to_pylist(), None], dtype=object)
        codes = pc.fill_null(column.indices, len(levels) - 1).to_numpy()
        if key.max(initial=0) >= 2**40:  # or many factors would overflow it
            key = np.unique(key, return_inverse=True)[1]
        key = key * len(levels) + codes
        coded.append((levels, codes))
    dense = pc.dictionary_encode(pa.array(key))  # by hashing, in order of first appearance
    inverse = dense.indices.to_numpy()
    examples = np.zeros(len(dense.dictionary), dtype=np.int64)
    examples[inverse] = np.arange(len(batch))
    found = (
        zip(*(levels[codes[examples]] for levels, codes in coded), strict=True) if coded else [()]
    )
    return np.array([numbering.setdefault(each, len(numbering)) for each in found], int)[inverse]
