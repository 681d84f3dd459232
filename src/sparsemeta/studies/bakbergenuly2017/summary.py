"""The simulation's main results, small enough to publish."""

import gzip
from pathlib import Path

from sparsemeta import jobs
from sparsemeta.simulation import results
from sparsemeta.studies.bakbergenuly2017.design import FACTORS, METRICS
from sparsemeta.support.files import atomic


def write(performance: Path, summary: Path) -> None:
    """A row for each scenario, pooling and method."""
    long = results.read(performance, metric=METRICS)
    wide = long.pivot(index=list(FACTORS), columns="metric", values=["value", "mcse"])
    errors = wide["mcse"][["rho_bias", "theta_bias"]].add_suffix("_mcse")
    rows = wide["value"][list(METRICS)].join(errors).round(4)
    with atomic(summary) as scratch:
        scratch.write_bytes(gzip.compress(rows.to_csv(lineterminator="\n").encode(), mtime=0))


if __name__ == "__main__":
    jobs.run(write)
