"""The files and folders that a study declares its plug-ins to read."""

from pathlib import Path

from sparsemeta.support.files import checksum
from sparsemeta.support.fingerprint import digest


def data_version(path: str | Path) -> str | None:
    """A hash of a file, or of a folder without its hidden files; None if there is none."""
    path = Path(path)
    if not path.is_dir():
        return checksum(path) if path.is_file() else None
    inside = sorted(file.relative_to(path) for file in path.rglob("*") if file.is_file())
    shown = [f for f in inside if not any(p.startswith((".", "__pycache__")) for p in f.parts)]
    return digest(repr([(file.as_posix(), checksum(path / file)) for file in shown]))
