"""Writing files so that none is ever seen half-written."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class StoredFileError(ValueError):
    """A file of results that is damaged, stale or missing, with what to do about it."""


def damaged(path: str | Path) -> StoredFileError:
    return StoredFileError(
        f"{path} is damaged, perhaps cut short by a full disk or a crash. "
        "Delete it and run the workflow again, which makes it anew."
    )


def by_name(paths: Iterable[Path]) -> dict[str, Path]:
    return {path.name: path for path in paths}


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block succeeds."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        shutil.rmtree(scratch) if scratch.is_dir() else scratch.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def checksum(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def set_aside_in(folder: Path) -> Path:
    """Where a run keeps a folder's earlier files while it replaces them."""
    return folder / ".earlier"
