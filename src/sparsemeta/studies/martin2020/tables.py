"""The tables that rest on the simulation."""

from collections.abc import Sequence
from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting.tables import write_tables
from sparsemeta.studies.martin2020 import rankings, sparsity
from sparsemeta.studies.martin2020.printed import stem
from sparsemeta.studies.martin2020.run import ThesisRun


def write(
    performance: Path, scenarios: Path, tables: Sequence[Path], as_run: Path | None = None
) -> None:
    """The thesis's tables come from its solvers as they ran, and our advice from converged ones."""
    run = ThesisRun(as_run or performance, scenarios)
    made = {
        **{stem(number): sparsity.zero_table(run, number) for number in sparsity.ZERO_TABLES},
        stem("8.3"): sparsity.failure_table(run),
        **{stem(number): rankings.mse_table(run, number) for number in rankings.RANKED_RISKS},
        stem("9.1"): rankings.recommendation_table(ThesisRun(performance, scenarios)),
        "sparsity": sparsity.sparsity_table(run),
        "realised_effects": sparsity.realised_table(run),
    }
    write_tables(made, tables)


if __name__ == "__main__":
    jobs.run(write)
