"""The figures and tables of a user's study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sparsemeta.planning import figures, plugins
from sparsemeta.planning.simulations import Simulation
from sparsemeta.reporting.figures import catalogue
from sparsemeta.reporting.figures.default_catalogue import Extra, default_catalogue
from sparsemeta.reporting.figures.entries import CatalogueError, check_columns
from sparsemeta.reporting.run_facts import RESULT_COLUMNS, RunFacts
from sparsemeta.simulation.metric_table import BY_NAME, DIFFERENCE, STANDARD, Average, users_metric
from sparsemeta.support import memory

_ESTIMATES = ("theta_bias", "empirical_se", "theta_mse", "tau2_bias", "tau2_mse", "failed")
_INTERVALS = (
    "coverage",
    "coverage_given_fit",
    "bias_eliminated_coverage",
    "rejection",
    "model_se",
    "width",
    "interval_score",
)
_COMPARED = ("theta_bias", "theta_mse", "tau2_mse", "coverage", "rejection", "interval_score")


def plan(run: Simulation, own: Path | None, root: Path) -> figures.Figures:
    """The figures of the user's catalogue, and then the default ones, which take its labels."""
    of_generator = root / f"config/figures/{run.built_in_generator}.yaml"
    files = [path for path in (of_generator, own) if path and path.is_file()]
    design = [{**grid, **run.analyses} for grid in run.grids]
    facts, extras = _facts(run), _extras(run)
    # Without stored fits, a zipper plot would run a plug-in a second time.
    has_zipper = run.keep_fits or not set(run.method_names) & set(plugins.METHODS)

    def loaded() -> dict[str, Any]:
        labels: dict[str, Any] = {}
        for path in files:
            found = catalogue.read(path).get("labels", {})
            labels |= {name: x for name, x in found.items() if path == own or name in design[0]}
        default = default_catalogue(design, facts, run.intervals, extras, labels)
        if not has_zipper:
            del default["figures"]["zipper"]
        specs = {}
        if own:
            given = catalogue.read(own)
            for name, axis in given.get("metrics", {}).items():
                default["metrics"][name] = default["metrics"].get(name, {}) | axis
            given |= {"labels": default["labels"], "metrics": default["metrics"]}
            specs = catalogue.entries(given, str(own))
            _check(specs, design, facts, own)
        for stem, spec in catalogue.entries(default, "the default figures").items():
            specs.setdefault(stem, spec)
        return {"specs": specs, "words": catalogue.words(default)}

    code = memory.code(default_catalogue.__module__, catalogue.__name__)
    question = [code, files, design, facts, run.intervals, extras, has_zipper]
    found = memory.remembered(question, lambda: (loaded(), [*files, catalogue.SCHEMA, __file__]))
    data = {"performance": run.performance, "scenarios": run.scenarios}
    return figures.planned(found, str(own), f"{run.folder}/figures", data)


def tables(run: Simulation) -> dict[str, tuple[str, list[str]]]:
    """The title and the metrics of each table by cell, under the stem of its files."""
    contents = {
        "estimates": ("Estimates", list(_ESTIMATES)),
        "intervals": ("Intervals", list(_INTERVALS)),
    }
    extras = [name for name in _extras(run) if name not in (*_ESTIMATES, *_INTERVALS)]
    if extras:
        contents["metrics"] = ("Further metrics", extras)
    if run.compare_with:
        means = [x for x in extras if x not in BY_NAME or BY_NAME[x].average is not Average.MEDIAN]
        title = f"Paired differences from {_facts(run).compare_with}"
        contents["differences"] = (title, [name + DIFFERENCE for name in (*_COMPARED, *means)])
    return contents


def _facts(run: Simulation) -> RunFacts:
    """What the results will say of themselves."""
    variants = [
        {"label": each.label, "method": each.method, "parameters": run.parameters[each]}
        for each in run.variants
    ]
    record = {"variants": variants, "options": run.options, "compare_with": run.compare_with}
    return RunFacts.of({"run": record})


def _extras(run: Simulation) -> dict[str, Extra]:
    extras = {}
    for name in run.further:
        if about := plugins.METRICS.get(name):
            extras[name] = Extra(users_metric(name, about["title"]).label, about["by_interval"])
        elif name not in STANDARD:
            extras[name] = Extra(BY_NAME[name].label, BY_NAME[name].by_interval)
    return extras


def _check(specs: Mapping[str, Any], design: catalogue.Design, run: RunFacts, path: Path) -> None:
    """A column or a level that the study lacks stops it before any work."""
    levels: dict[str, list[Any]] = {"method": [variant.method for variant in run.variants]}
    for grid in design:
        for factor, own in grid.items():
            levels.setdefault(factor, []).extend(own)
    for name in run.parameters:
        levels[name] = [variant.values.get(name) for variant in run.variants]
    for spec in specs.values():
        try:
            if spec["data"] == "performance":
                check_columns(spec, levels, RESULT_COLUMNS)
        except CatalogueError as error:
            raise CatalogueError(f"{path}: figures > {spec['number']}: {error}") from None
