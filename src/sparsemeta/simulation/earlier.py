"""Cells that an earlier run drew or fitted, which a job takes in place of computing them again.

A new level of a factor changes a whole shard's file, and Snakemake deletes that before its job
starts. So a run first sets such files aside (planning/reuse.py). A cell is taken only under a key
that covers its code, its settings and its data.
"""

from contextlib import suppress
from pathlib import Path

from sparsemeta.simulation.archive import Archive, Record
from sparsemeta.support.files import StoredFileError, set_aside_in


class Earlier:
    def __init__(self, output: Path) -> None:
        self._places: dict[str, tuple[Path, int]] = {}
        self._open: dict[Path, Archive] = {}
        # Their names begin with their times, so the latest has the last word.
        for path in sorted(set_aside_in(output.parent).glob("*.zip")):
            with suppress(StoredFileError, OSError):
                for place, key in enumerate(Archive(path).header.get("keys", [])):
                    self._places[key] = path, place

    def get(self, key: str) -> Record | None:
        if key not in self._places:
            return None
        path, place = self._places[key]
        try:
            if path not in self._open:
                self._open[path] = Archive(path)
            return self._open[path][place]
        except (StoredFileError, OSError):
            return None
