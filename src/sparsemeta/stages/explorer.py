"""Write a page's explorer, whose folder must appear whole or not at all."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sparsemeta import jobs
from sparsemeta.reporting.explorer import write as pack
from sparsemeta.support.files import atomic
from sparsemeta.support.job import Job


def write(results: Path, explorer: Path, *, start: Mapping[str, Any]) -> None:
    with atomic(explorer) as folder:
        pack(Job((results,), (folder,)), start)


if __name__ == "__main__":
    jobs.run(write)
