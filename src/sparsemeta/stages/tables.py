"""Write the tables of a user's study by cell, its description, and a LaTeX document of it all."""

import ast
from collections.abc import Mapping, Sequence
from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting import ademp, cell_tables
from sparsemeta.reporting.figures.labels import Spec, with_usual_labels
from sparsemeta.reporting.paper import document
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.reporting.tables import write_tables
from sparsemeta.reporting.truths import Truths
from sparsemeta.simulation import results
from sparsemeta.simulation.metric_table import DIFFERENCE
from sparsemeta.support.files import write_text
from sparsemeta.support.fingerprint import source_of


def write(
    performance: Path,
    scenarios: Path,
    tables: Sequence[Path],
    description: Path,
    paper: Path,
    *,
    title: str,
    contents: Mapping[str, tuple[str, Sequence[str]]],
    words: Spec,
    figures: Mapping[str, str],
) -> None:
    """`contents` has each table's title and metrics, and `figures` each figure's caption."""
    about, words = results.about(performance), with_usual_labels(words)
    run = RunFacts.of(about)
    truths = Truths(scenarios, run.factors(results.column_names(performance)))
    made = {}
    for stem, (heading, metrics) in contents.items():
        rows = results.read(performance, metric=list(metrics))
        made[stem] = cell_tables.by_cell(heading, rows, metrics, run, words, truths)
    made["failures"] = cell_tables.failures(about["failures"], run)
    write_tables(made, tables)

    listed = (name for _, metrics in contents.values() for name in metrics)
    columns = {column for table in made.values() for column in table.frame}
    reported = [name for name in listed if name in columns and not name.endswith(DIFFERENCE)]
    parts = ademp.describe(
        about, results.read(scenarios), reported, words, _generator(about["run"])
    )
    write_text(description, ademp.as_markdown(parts))
    pictures = {f"figures/{stem}.pdf": caption for stem, caption in figures.items()}
    write_text(paper, document(title, parts, [f"tables/{stem}.tex" for stem in made], pictures))


def _generator(run: Spec) -> tuple[str, str]:
    """Its name and its docstring, of which a built-in one's first paragraph is for readers."""
    if run["plugins"]["generator"] or not (source := source_of(run["generator"])):
        return run["generator"], run["descriptions"]["generator"] or ""
    docstring = ast.get_docstring(ast.parse(source.read_bytes())) or ""
    return run["generator"].split(".")[-2], docstring.partition("\n\n")[0]


if __name__ == "__main__":
    jobs.run(write)
