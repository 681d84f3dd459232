"""Draw one catalogue entry that summarises a whole grid."""

from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting.figures import for_run
from sparsemeta.reporting.figures.canvas import house_style, notice, save
from sparsemeta.reporting.figures.labels import Spec
from sparsemeta.reporting.figures.overview import best_method, drivers, frames, nested_loop
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.simulation.results import about

_KINDS = {"nested_loop": nested_loop.draw, "best_method": best_method.draw, "drivers": drivers.draw}


def draw(results: Path, png: Path, pdf: Path, *, spec: Spec) -> None:
    spec = for_run.completed(spec, RunFacts.of(about(results)))
    if spec["kind"] == "nested_loop":
        spec = for_run.with_omissions(for_run.with_failure_rates(spec, results))
    frame = frames.read(spec, results)
    with house_style():
        save(_KINDS[spec["kind"]](spec, frame) if len(frame) else notice(spec), [png, pdf])


if __name__ == "__main__":
    jobs.run(draw)
