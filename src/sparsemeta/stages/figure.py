"""Draw one catalogue entry of the kind `panels`."""

from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting.figures import for_run, panels
from sparsemeta.reporting.figures.canvas import house_style, notice, save
from sparsemeta.reporting.figures.labels import Spec
from sparsemeta.reporting.figures.selection import figure_rows, scenario_rows
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.simulation.results import about


def draw(results: Path, png: Path, pdf: Path, scenarios: Path | None = None, *, spec: Spec) -> None:
    """`scenarios` is needed if the entry annotates its panels, or shows `rejection`."""
    spec = for_run.with_failure_rates(for_run.completed(spec, RunFacts.of(about(results))), results)
    rows = for_run.with_truths(spec, figure_rows(spec, results), scenarios)
    notes = scenario_rows(spec, scenarios) if scenarios and spec.get("annotate") else []
    with house_style():
        save(panels.draw(spec, rows, notes) if rows else notice(spec), [png, pdf])


if __name__ == "__main__":
    jobs.run(draw)
