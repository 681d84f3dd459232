"""The jobs of one simulation: draw each shard, fit each bundle to it, and gather the scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from sparsemeta.estimators import as_run, registry
from sparsemeta.planning import memory, plugins
from sparsemeta.planning.calls import Call, version_of
from sparsemeta.simulation.grid import Grid, cells, shards
from sparsemeta.support.job import module_of

_EVALUATOR = "simulation.evaluation:evaluate"
_RECORDED = (
    *("key", "generator", "grids", "shard_by", "seed", "replicates", "methods", "intervals"),
    *("analyses", "settings"),
)


class Bundle(NamedTuple):
    """The methods of one job."""

    methods: tuple[str, ...]
    solvers: str = "converged"

    @property
    def name(self) -> str:
        return "+".join(self.methods) + ("@as-run" if self.solvers == "as-run" else "")


@dataclass(frozen=True)
class Simulation:
    key: str  # names its folder of intermediates
    folder: str  # of its outputs
    generator: str  # a module with a function `generate`, or the name of a plug-in's generator
    grids: Sequence[Grid]
    seed: int
    replicates: int
    methods: Sequence[str]
    intervals: Sequence[str] = ("model",)
    analyses: Grid = field(default_factory=dict)  # options whose levels are compared
    options: Mapping[str, Any] = field(default_factory=dict)  # options that all analyses share
    settings: Mapping[str, Any] = field(default_factory=dict)  # further arguments of the generator
    solvers: str = "converged"  # or `as-run`, or `both`
    metrics: Sequence[str] = ()  # module:function of each further metric; see `evaluation.Fitted`
    # Cells are split by the first factor, and by the next ones while a shard is too large.
    shard_by: Sequence[str] = ()
    shard_size: int = 2_500_000  # meta-analyses
    # Those of these methods that share a module share a job, which fits them all if any is wanted.
    # Any other method has a job of its own. So a change to `methods` never repeats a fit.
    bundled: Sequence[str] = ()
    keep_fits: bool = False  # store each replicate's fit beside the scores
    # Data other than 2x2 tables bring their own two functions, and one job fits all their methods.
    recorder: str = "simulation.scenarios:record"
    evaluator: str = _EVALUATOR

    def __post_init__(self) -> None:
        """Give the methods their proper names. Raises ValueError for an unknown one."""
        if self.evaluator == _EVALUATOR:
            names = (registry.lookup(name).name for name in self.methods)
            object.__setattr__(self, "methods", list(dict.fromkeys(names)))

    @property
    def built_in_generator(self) -> str | None:
        """The name by which a user's study can have the same generator."""
        is_offered = self.evaluator == _EVALUATOR and self.generator not in plugins.GENERATORS
        return self.generator.split(".")[2] if is_offered else None

    @property
    def performance(self) -> str:
        return f"{self.folder}/performance.parquet"

    @property
    def performance_as_run(self) -> str:
        return f"{self.folder}/performance_as_run.parquet"

    @property
    def scenarios(self) -> str:
        return f"{self.folder}/scenarios.parquet"

    @property
    def outputs(self) -> list[str]:
        second = [self.performance_as_run] if self.solvers == "both" else []
        return [self.performance, self.scenarios, *second]

    @property
    def main_solvers(self) -> str:
        """Those behind performance.parquet."""
        return "as-run" if self.solvers == "as-run" else "converged"

    @cached_property
    def shards(self) -> dict[str, list[Grid]]:
        for depth in range(1, len(self.shard_by)):
            parts = shards(self.grids, self.shard_by[:depth])
            if self.replicates * max(map(len, map(cells, parts.values()))) <= self.shard_size:
                return parts
        return shards(self.grids, self.shard_by)

    @cached_property
    def bundles(self) -> dict[str, Bundle]:
        """Every bundle that the simulation needs, by name."""
        versions = ("converged", "as-run") if self.solvers == "both" else (self.solvers,)
        return {bundle.name: bundle for solvers in versions for bundle in self.fitted(solvers)}

    def fitted(self, solvers: str) -> dict[Bundle, list[str]]:
        """The bundles behind one version of the results, with the methods taken from each."""
        taken: dict[Bundle, list[str]] = {}
        for name in self.methods:
            taken.setdefault(self._bundle_of(name, solvers), []).append(name)
        return taken

    def trials(self, shard: str) -> int:
        """How many simulated trials the shard holds, at most: what its jobs' time grows with."""
        return self.replicates * sum(cell.get("k", 30) for cell in cells(self.shards[shard]))

    def plugin_seconds(self, shard: str, bundle: str) -> float:
        """Roughly how long a plug-in's method needs for the shard; 0 for a built-in one."""
        fits = self.replicates * len(cells(self.shards[shard])) * len(cells([self.analyses]))
        return fits * plugins.METHODS[bundle]["seconds"] if bundle in plugins.METHODS else 0.0

    def simulate(self, shard: str) -> Call:
        settings = {
            "generator": self.generator,
            "grids": self.shards[shard],
            "seed": self.seed,
            "replicates": self.replicates,
            "settings": self.settings,
            "recorder": self.recorder,
            "options": {**self.options, **cells([self.analyses])[0]},
        }
        files = _files(plugins.GENERATORS, [self.generator])
        return _versioned(
            "stages.simulate:simulate", settings, [self.recorder], self._drawn_by, files
        )

    def fit(self, name: str) -> Call:
        bundle = self.bundles[name]
        settings = {
            "evaluator": self.evaluator,
            "methods": bundle.methods,
            "analyses": self.analyses,
            "options": self._options(bundle.solvers),
            "metrics": self.metrics,
            "keep_fits": self.keep_fits,
        }
        code = [self._fitted_by(method, bundle.solvers) for method in bundle.methods]
        files = _files(plugins.METHODS, bundle.methods)
        return _versioned("stages.fit:fit", settings, [self.evaluator, *self.metrics], code, files)

    def aggregate(self, solvers: str) -> Call:
        """Its inputs are the shards' counts, and then the shards' fits for each bundle in turn."""
        run = {name: getattr(self, name) for name in _RECORDED}
        run["options"] = self._options(solvers)
        run["code"] = {name: self._fitted_by(name, solvers) for name in self.methods}
        run["code"]["generator"] = self._drawn_by
        run["plugins"] = {
            "generator": _files(plugins.GENERATORS, [self.generator]).get(self.generator),
            "methods": _files(plugins.METHODS, self.methods),
        }
        settings = {
            "run": run,
            "counts": [self.simulate(shard).code for shard in self.shards],
            "bundles": [
                {"version": self.fit(bundle.name).code, "methods": methods}
                for bundle, methods in self.fitted(solvers).items()
            ],
        }
        return Call.of("stages.aggregate:aggregate", settings)

    def _options(self, solvers: str) -> dict[str, Any]:
        return {**self.options, **({"solvers": solvers} if solvers == "as-run" else {})}

    def _bundle_of(self, name: str, solvers: str) -> Bundle:
        if self.evaluator != _EVALUATOR:
            return Bundle(tuple(self.methods))
        method = registry.lookup(name)
        solvers = solvers if as_run.differs(method, solvers) else "converged"
        if name not in self.bundled:
            return Bundle((name,), solvers)
        modules = {n: as_run.with_solver(registry.lookup(n), solvers).module for n in self.bundled}
        return Bundle(tuple(n for n in modules if modules[n] == modules[name]), solvers)

    @cached_property
    def _drawn_by(self) -> str:
        if self.generator in plugins.GENERATORS:
            return plugins.GENERATORS[self.generator]["version"]
        return _code(self.generator)

    def _fitted_by(self, name: str, solvers: str) -> str:
        if self.evaluator != _EVALUATOR:
            return _code(module_of(self.evaluator))
        if name in plugins.METHODS:
            return plugins.METHODS[name]["version"]
        method = as_run.with_solver(registry.lookup(name), solvers)
        switch = memory.code(as_run.__name__, ignoring=(registry.__name__,))[0]
        return version_of(
            _code(method.module),
            method.behaviour,
            as_run.differs(method, solvers) and switch,
        )


def _versioned(
    function: str,
    settings: Mapping[str, Any],
    uses: Sequence[str],
    code: Any,
    files: Mapping[str, str],
) -> Call:
    """A call whose output records its version, for the aggregation to check."""
    ours = _code(*map(module_of, [function, *uses])), files and plugins.machinery()
    version = version_of(ours, code, settings)
    return Call(function, {**settings, "version": version}, version, list(files.values()))


def _files(declared: Mapping[str, Any], names: Sequence[str]) -> dict[str, str]:
    return {name: declared[name]["file"] for name in names if name in declared}


def _code(*modules: str) -> str:
    # A new entry in either list of methods changes nothing for those that were there.
    return memory.code(*modules, ignoring=(registry.__name__, as_run.__name__))[0]
