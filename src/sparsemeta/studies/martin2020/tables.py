"""The tables that rest on the simulation."""

from sparsemeta.reporting.tables import write_tables
from sparsemeta.studies.martin2020 import rankings, sparsity
from sparsemeta.studies.martin2020.printed import stem
from sparsemeta.studies.martin2020.run import ThesisRun
from sparsemeta.support.job import Job


def write(job: Job) -> None:
    """The thesis's tables come from its solvers as they ran, and our advice from converged ones."""
    run = ThesisRun.as_run(job)
    tables = {
        **{stem(number): sparsity.zero_table(run, number) for number in sparsity.ZERO_TABLES},
        stem("8.3"): sparsity.failure_table(run),
        **{stem(number): rankings.mse_table(run, number) for number in rankings.RANKED_RISKS},
        stem("9.1"): rankings.recommendation_table(ThesisRun.of(job)),
        "sparsity": sparsity.sparsity_table(run),
        "realised_effects": sparsity.realised_table(run),
    }
    write_tables(tables, job.outputs)
