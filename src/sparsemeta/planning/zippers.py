"""What a zipper plot needs besides the results: the stored fits, or the plug-ins to fit again."""

from typing import Any, NamedTuple

from sparsemeta.planning import code, plugins
from sparsemeta.planning.figures import PlannedFigure
from sparsemeta.planning.simulations import Simulation
from sparsemeta.planning.stage_files import StageFiles
from sparsemeta.planning.studies import Study
from sparsemeta.reporting.figures.catalogue import has_cells
from sparsemeta.reporting.figures.labels import listed


class Stored(NamedTuple):
    counts: list[str]
    fits: list[str]


def stored_for(study: Study, figure: PlannedFigure, files: StageFiles) -> Stored:
    if not _reads_fits(study):
        return Stored([], [])
    run = _simulation(study, figure)
    shards = [name for name, grids in run.shards.items() if has_cells(figure.spec, grids)]
    bundles = [bundle for group in run.groups_of(run.main_solvers).values() for bundle in group]
    return Stored(files.counts_of(run, shards), files.fits_of(run, shards, bundles))


def code_of(study: Study, figure: PlannedFigure) -> dict[str, Any]:
    found = code.of_module("sparsemeta.stages.zipper_figure")
    if _reads_fits(study):
        return found
    run = _simulation(study, figure)
    methods = listed(figure.spec["where"].get("method")) or run.method_names
    return found | {"plugins": plugins.planned(run.generator, methods, depends_on=run.depends_on)}


def _reads_fits(study: Study) -> bool:
    """A replication's few cells are quickly fitted again, so its figures outlast its fits."""
    return not study.is_replication and all(run.keep_fits for run in study.simulations)


def _simulation(study: Study, figure: PlannedFigure) -> Simulation:
    return next(run for run in study.simulations if run.performance == figure.results)
