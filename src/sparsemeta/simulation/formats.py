"""The version of the formats in which results are stored."""

from pathlib import Path

FORMAT_VERSION = 1
CHECKSUM_LENGTH = 8  # characters for each cell, in the `counts` of run.json


def check_version(found: int, path: str | Path) -> None:
    if found > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {found}, and this sparsemeta reads up to "
            f"{FORMAT_VERSION}. Upgrade sparsemeta to open it."
        )
