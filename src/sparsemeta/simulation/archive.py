"""Per-replicate arrays on disk, written and read one cell at a time so that memory stays flat.

An archive is a zip file. `header.json` describes the whole, and `<n>.arrow` holds the n-th cell
as a compressed Arrow IPC file, with the cell's own description in the schema's metadata.
"""

import json
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from sparsemeta.simulation.formats import FORMAT_VERSION, check_version
from sparsemeta.support.files import StoredFileError, atomic, damaged
from sparsemeta.support.fingerprint import digest

_HEADER = "header.json"
_COMPRESSED = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)


class Record(NamedTuple):
    """Numeric columns of one length, and whatever describes them."""

    description: dict[str, Any]
    columns: dict[str, np.ndarray]


class Archive:
    """A file open for reading. Raises StoredFileError if it is damaged."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._zip = zipfile.ZipFile(path)
        except zipfile.BadZipFile:
            raise damaged(path) from None
        self.header: dict[str, Any] = json.loads(self._read(_HEADER))
        check_version(self.header["format_version"], path)

    def __len__(self) -> int:
        return len(self._zip.infolist()) - 1

    def __getitem__(self, number: int) -> Record:
        return _decode(self._read(f"{number}.arrow"))

    def __iter__(self) -> Iterator[Record]:
        return (self[number] for number in range(len(self)))

    def _read(self, member: str) -> bytes:
        try:
            return self._zip.read(member)
        except (zipfile.BadZipFile, KeyError, EOFError):
            raise damaged(self.path) from None


class Writer:
    """Takes records one at a time. `header` is written last, so it may describe them."""

    def __init__(self, file: zipfile.ZipFile, header: Mapping[str, Any]) -> None:
        self._zip = file
        self.header = {"format_version": FORMAT_VERSION, **header}

    def add(self, record: Record) -> None:
        # A bare ZipInfo has a fixed date, so equal results make equal files.
        self._zip.writestr(zipfile.ZipInfo(f"{len(self._zip.infolist())}.arrow"), _encode(record))


@contextmanager
def writing(path: Path, header: Mapping[str, Any]) -> Iterator[Writer]:
    with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as file:
        writer = Writer(file, header)
        yield writer
        file.writestr(zipfile.ZipInfo(_HEADER), json.dumps(writer.header))


def check_fresh(archives: Iterable[Archive], planned: Iterable[Path]) -> None:
    """Refuse files that weren't made with some of the `planned` files of code and settings."""
    known = {digest(path.read_text(encoding="utf-8")) for path in planned}
    for each in archives:
        if known and not known.issuperset(each.header["version"]):
            raise stale(each.path)


def stale(path: Path) -> StoredFileError:
    return StoredFileError(
        f"{path} was made by other code or settings than this run's. Delete it and run again."
    )


def _description(schema: pa.Schema) -> dict[str, Any]:
    return json.loads(schema.metadata[b"description"])


# Going through buffers keeps pyarrow from importing pandas, which would double a job's start-up.
def _encode(record: Record) -> bytes:
    arrays = [
        pa.Array.from_buffers(
            pa.from_numpy_dtype(column.dtype),
            len(column),
            [None, pa.py_buffer(np.ascontiguousarray(column))],
        )
        for column in record.columns.values()
    ]
    fields = [
        pa.field(name, array.type) for name, array in zip(record.columns, arrays, strict=True)
    ]
    schema = pa.schema(fields, metadata={"description": json.dumps(record.description)})
    sink = pa.BufferOutputStream()
    with pa.ipc.new_file(sink, schema, options=_COMPRESSED) as writer:
        writer.write_batch(pa.RecordBatch.from_arrays(arrays, schema=schema))
    return sink.getvalue().to_pybytes()


def _decode(data: bytes) -> Record:
    reader = pa.ipc.open_file(data, options=pa.ipc.IpcReadOptions(use_threads=False))
    batch = reader.get_batch(0)
    columns = {
        name: np.from_dlpack(array)
        for name, array in zip(batch.schema.names, batch.columns, strict=True)
    }
    return Record(_description(reader.schema), columns)
