"""Write the table behind a figure of what drives the errors."""

from collections.abc import Sequence
from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting.figures.labels import Spec
from sparsemeta.reporting.figures.overview import drivers, frames
from sparsemeta.reporting.tables import write_tables


def write(results: Path, tables: Sequence[Path], *, spec: Spec) -> None:
    table = drivers.table(spec, frames.read(spec, results))
    write_tables({path.stem: table for path in tables}, tables)


if __name__ == "__main__":
    jobs.run(write)
