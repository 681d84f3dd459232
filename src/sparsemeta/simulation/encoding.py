"""Samples and fits as the records of an archive."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.core.fit import Fit
from sparsemeta.core.options import Options
from sparsemeta.estimators.registry import Method
from sparsemeta.simulation.archive import Record
from sparsemeta.simulation.grid import Cell
from sparsemeta.simulation.sample import Sample


def from_sample(sample: Sample, cells: list[Cell]) -> Record:
    """`cells` are the cells of the design that share this sample."""
    tables = sample.tables
    compact = np.min_scalar_type(int(max(tables.n1i.max(), tables.n2i.max())))
    named = zip(COLUMNS, tables.columns, strict=True)
    columns = {name: column.astype(compact).ravel() for name, column in named}
    # Columns have one length, so a truth that differs by replicate is repeated for each trial.
    columns |= {name: np.repeat(x, tables.k) for name, x in sample.truth.items() if np.ndim(x)}
    truth = {name: None if np.ndim(x) else float(x) for name, x in sample.truth.items()}
    return Record({"cells": cells, "k": tables.k, "truth": truth, "facts": sample.facts}, columns)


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


def fit_key(method: Method, analysis: Mapping[str, Any]) -> str:
    """Names a stored fit. A method that takes no correction has one fit for them all."""
    levels = [
        str(level)
        for option, level in sorted(analysis.items())
        if method.uses_correction or option != "correction"
    ]
    return "/".join([method.name, *levels])


def from_fits(fits: Mapping[str, Fit]) -> Record:
    """Columns are named `<key>:<field>`. A note is an index into the description's list."""
    notes = sorted({"", *(text for fit in fits.values() for text in set(fit.note))})
    columns: dict[str, np.ndarray] = {}
    for key, fit in fits.items():
        codes = np.zeros(len(fit.note), dtype=np.min_scalar_type(len(notes)))
        for text in set(fit.note) - {""}:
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
