"""Write a page's explorer, whose folder must appear whole or not at all."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sparsemeta import jobs
from sparsemeta.reporting.explorer import write as pack
from sparsemeta.reporting.figures.labels import Spec
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.simulation.results import about
from sparsemeta.support.files import atomic


def write(
    results: Path,
    explorer: Path,
    scenarios: Path | None = None,
    *,
    start: Mapping[str, Any],
    words: Spec,
) -> None:
    """`scenarios` has the truths, which tell type I error from power."""
    with atomic(explorer) as folder:
        pack(results, folder, RunFacts.of(about(results)), words, start, scenarios)


if __name__ == "__main__":
    jobs.run(write)
