"""From the shards' compact score sheets to the rows of performance.parquet."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from sparsemeta.core.options import INTERVALS
from sparsemeta.simulation.archive import Archive, Record
from sparsemeta.simulation.grid import cells

TEXT = pa.dictionary(pa.int32(), pa.string())
_MEASUREMENTS = [
    pa.field("interval", TEXT),
    pa.field("metric", TEXT),
    pa.field("value", pa.float64()),
    pa.field("mcse", pa.float64()),
    pa.field("n", pa.int64()),
]
Columns = dict[str, np.ndarray]


class ScoredShard:
    """The files of one shard, each with some of its methods and some of its samples."""

    def __init__(self) -> None:
        self._paths: list[Path] = []
        self._samples: dict[int, dict[str, Any]] = {}

    def add(self, file: Archive) -> None:
        self._paths.append(file.path)
        self._samples |= {sample["number"]: sample for sample in file.header["samples"]}

    @property
    def samples(self) -> list[dict[str, Any]]:
        return [self._samples[number] for number in range(len(self._samples))]

    def sheets(self) -> Iterator[Record]:
        """Their `sample` counts within the whole shard."""
        for file in map(Archive, self._paths):
            numbers = np.array([sample["number"] for sample in file.header["samples"]], np.int32)
            for about, columns in file:
                yield Record(about, columns | {"sample": numbers[columns["sample"]]})


class LongTable:
    """A row for each cell, analysis, method with its parameters, interval and metric."""

    def __init__(self, shards: Sequence[ScoredShard], run: Mapping[str, Any]) -> None:
        self._shards, self._intervals = shards, run["intervals"]
        self._analyses = cells([run["analyses"]])
        self._variants = [variant["label"] for variant in run["variants"]]
        self._labels = coded(
            table_of(
                [
                    cell | analysis
                    for shard in shards
                    for sample in shard.samples
                    for analysis in self._analyses
                    for cell in sample["cells"]
                ]
            )
        )
        self._methods = coded(
            table_of([{"method": v["method"], **v["parameters"]} for v in run["variants"]])
        )
        self.schema = pa.schema([*self._labels.schema, *self._methods.schema, *_MEASUREMENTS])

    def row_groups(self) -> Iterator[pa.Table]:
        """One for each shard and metric, so that readers can skip the rest."""
        first = 0
        for shard in self._shards:
            alike = np.array([len(sample["cells"]) for sample in shard.samples])
            starts = first + len(self._analyses) * (np.cumsum(alike) - alike)
            first += len(self._analyses) * alike.sum()
            for metric, intervals, rows in self._by_metric(list(shard.sheets())):
                rows = _for_each_cell(rows, alike, starts)
                columns = [
                    *self._labels.take(rows["label"]).columns,
                    *self._methods.take(rows["method"]).columns,
                    _named(rows["interval"], intervals),
                    _named(np.zeros_like(rows["method"]), [metric]),
                    rows["value"],
                    rows["mcse"],
                    rows["n"].astype(np.int64),
                ]
                yield pa.table(columns, schema=self.schema)

    def _by_metric(
        self, sheets: Sequence[Record]
    ) -> Iterator[tuple[str, list[str | None], Columns]]:
        """Each metric's intervals and rows, for the run's methods and intervals alone."""
        series = dict.fromkeys(tuple(pair) for s in sheets for pair in s.description["series"])
        for metric in self._in_order(sheets):
            own = [kind for name, kind in series if name == metric and kind not in INTERVALS]
            intervals = [*self._intervals, *own]
            parts = [self._rows(sheet, metric, intervals) for sheet in sheets]
            rows = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
            if len(rows["value"]):
                yield metric, intervals, rows

    def _in_order(self, sheets: Sequence[Record]) -> list[str]:
        """The first method's metrics, and then those that each later method adds."""
        metrics: dict[str, None] = {}
        for label in self._variants:
            for about, columns in sheets:
                if label in about["methods"]:
                    own = columns["series"][columns["method"] == about["methods"].index(label)]
                    metrics |= {about["series"][series][0]: None for series in np.unique(own)}
        return list(metrics)

    def _rows(self, sheet: Record, metric: str, intervals: Sequence[str | None]) -> Columns:
        about, columns = sheet
        method = [self._variants.index(m) if m in self._variants else -1 for m in about["methods"]]
        interval = [
            intervals.index(kind) if name == metric and kind in intervals else -1
            for name, kind in about["series"]
        ]
        places = {
            "method": np.array(method, np.int32)[columns["method"]],
            "interval": np.array(interval, np.int32)[columns["series"]],
        }
        kept = np.flatnonzero((places["method"] >= 0) & (places["interval"] >= 0))
        return {name: column[kept] for name, column in (columns | places).items()}


def table_of(rows: Sequence[Mapping[str, Any]]) -> pa.Table:
    """A name that a row lacks is null there."""
    names = dict.fromkeys(name for row in rows for name in row)
    return pa.table({name: [row.get(name) for row in rows] for name in names})


def coded(table: pa.Table) -> pa.Table:
    """With each text held once."""
    fields = [f.with_type(TEXT) if f.type == pa.string() else f for f in table.schema]
    return table.cast(pa.schema(fields))


def _for_each_cell(rows: Columns, alike: np.ndarray, starts: np.ndarray) -> Columns:
    """Repeat a sample's rows for the `alike` cells that share it, labelled from `starts` on."""
    copies = alike[rows["sample"]]
    source = np.repeat(np.arange(len(copies)), copies)
    first = starts[rows["sample"]] + rows["analysis"] * copies
    label = (first - (np.cumsum(copies) - copies))[source] + np.arange(len(source))
    order = np.lexsort((rows["method"][source], rows["interval"][source], label))
    source = source[order]
    return {name: column[source] for name, column in rows.items()} | {"label": label[order]}


def _named(positions: np.ndarray, names: Sequence[str | None]) -> pa.Array:
    return pa.array(names, pa.string()).dictionary_encode().take(positions)
