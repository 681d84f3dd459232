"""Samples and fits as the records of an archive."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from sparsemeta.core.counts import COLUMNS, RateTables, Tables
from sparsemeta.core.fit import Fit
from sparsemeta.core.options import Options
from sparsemeta.simulation.archive import Record
from sparsemeta.simulation.grid import Cell
from sparsemeta.simulation.sample import Sample


def from_sample(sample: Sample, cells: list[Cell]) -> Record:
    """`cells` are the cells of the design that share this sample."""
    tables = sample.tables
    named = zip(COLUMNS, tables.columns, strict=True)
    columns = {name: _compact(column).ravel() for name, column in named}
    # Columns have one length, so a truth that differs by replicate is repeated for each trial.
    columns |= {name: np.repeat(x, tables.k) for name, x in sample.truth.items() if np.ndim(x)}
    truth = {name: None if np.ndim(x) else float(x) for name, x in sample.truth.items()}
    about = {"cells": cells, "k": tables.k, "truth": truth, "facts": sample.facts}
    return Record(about | {"person_time": isinstance(tables, RateTables)}, columns)


def _compact(column: np.ndarray) -> np.ndarray:
    """Counts in the smallest type that holds them. Person-time may be fractional."""
    whole = column.astype(np.min_scalar_type(int(min(column.max(), 2**63))))
    return whole if (whole == column).all() else column


def to_sample(record: Record) -> Sample:
    about, columns = record
    tables = Tables.of(*(columns[name].reshape(-1, about["k"]) for name in COLUMNS))
    truth = {
        name: columns[name][:: about["k"]] if value is None else value
        for name, value in about["truth"].items()
    }
    return Sample(tables, truth, about["facts"])


def cell_options(cell: Cell, shared: Mapping[str, Any], analysis: Mapping[str, Any]) -> Options:
    """The run's options, then the cell's own measure if it has one, then the analysis's."""
    own = {"measure": cell["measure"]} if cell.get("measure") else {}
    return Options.of({**shared, **own, **analysis})


def checksum(counts: Record) -> str:
    """Tells one cell's stored data from any other draw."""
    summed = hashlib.sha256(json.dumps(counts.description["k"]).encode())
    for column in counts.columns.values():
        summed.update(np.ascontiguousarray(column).data)
    return summed.hexdigest()[:16]


def fit_key(label: str, uses_correction: bool, analysis: Mapping[str, Any]) -> str:
    """Names a stored fit. A method that takes no correction has one fit for them all."""
    levels = [
        str(level)
        for option, level in sorted(analysis.items())
        if uses_correction or option != "correction"
    ]
    return "/".join([label, *levels])


def from_fits(fits: Mapping[str, Fit]) -> Record:
    """Columns are named `<key>:<field>`. A note is an index into the description's list."""
    texts = {key: set(fit.note.tolist()) - {""} for key, fit in fits.items()}
    notes = ["", *sorted(set().union(*texts.values()))]
    columns: dict[str, np.ndarray] = {}
    for key, fit in fits.items():
        codes = np.zeros(len(fit.note), dtype=np.min_scalar_type(len(notes)))
        for text in texts[key]:
            codes[fit.note == text] = notes.index(text)
        fields: dict[str, np.ndarray] = {**fit.values, "status": fit.status, "note": codes}
        columns |= {f"{key}:{name}": values for name, values in fields.items()}
    return Record({"notes": notes}, columns)


def to_fits(record: Record) -> dict[str, Fit]:
    notes = np.array(record.description["notes"], dtype=object)
    fields: dict[str, dict[str, np.ndarray]] = {}
    for column, values in record.columns.items():
        key, _, name = column.rpartition(":")
        fields.setdefault(key, {})[name] = values
    return {
        key: Fit(status=values.pop("status"), note=notes[values.pop("note")], values=values)
        for key, values in fields.items()
    }
