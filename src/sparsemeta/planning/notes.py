"""Whether the file of a job's code, or of its settings, still says what is planned."""

from pathlib import Path
from typing import Any

from sparsemeta.support import memory


class Notes:
    now = str(memory.FOLDER / "now")  # written anew with each plan

    def __init__(self, storage: Any, is_leading: bool) -> None:
        """`storage` is Snakemake's settings. A cluster's job plans too, but doesn't lead."""
        self._provider = storage.default_storage_provider
        self._prefix = storage.default_storage_prefix if self._provider else None
        if is_leading or not Path(self.now).exists():
            memory.FOLDER.mkdir(parents=True, exist_ok=True)
            Path(self.now).touch()

    def is_current(self, note: str, text: str) -> bool:
        if self._provider not in (None, "fs"):
            return True  # out of reach from here, so Snakemake's record of the text decides
        try:
            return Path(self._prefix or "", note).read_bytes() == text.encode()
        except OSError:
            return False
