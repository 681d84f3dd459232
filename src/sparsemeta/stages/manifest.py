"""List what a study's full run would publish, with checksums that show any later change."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sparsemeta import jobs
from sparsemeta.support.files import checksum, write_text


def write(
    published: Sequence[Path],
    results: Sequence[Path],
    manifest: Path,
    *,
    folder: str,
    files: Mapping[str, str],
    settings: Mapping[str, Any],
) -> None:
    """`results` are those that the `published` files rest on."""
    checksums = {path.as_posix(): checksum(path) for path in [*published, *results]}
    listed = {"folder": folder, "files": files, "settings": settings, "checksums": checksums}
    write_text(manifest, json.dumps(listed, indent=1) + "\n")


if __name__ == "__main__":
    jobs.run(write)
