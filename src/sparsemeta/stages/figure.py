"""Draw one catalogue entry of the kind `panels`."""

from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting.figures import panels
from sparsemeta.reporting.figures.canvas import house_style, notice, save
from sparsemeta.reporting.figures.labels import Spec
from sparsemeta.reporting.figures.selection import figure_rows, scenario_rows


def draw(results: Path, png: Path, pdf: Path, scenarios: Path | None = None, *, spec: Spec) -> None:
    """`scenarios` is needed if the entry annotates its panels."""
    rows = figure_rows(spec, results)
    notes = scenario_rows(spec, scenarios) if scenarios else []
    with house_style():
        save(panels.draw(spec, rows, notes) if rows else notice(spec), [png, pdf])


if __name__ == "__main__":
    jobs.run(draw)
