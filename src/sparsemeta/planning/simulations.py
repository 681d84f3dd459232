"""One simulation as a study declares it, and its division into shards and bundles."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from sparsemeta.estimators import as_run, registry
from sparsemeta.planning import plugins
from sparsemeta.simulation.grid import Grid, shards, size
from sparsemeta.simulation.variants import Variant

MOST_REPLICATES = 1_000_000  # of a cell over all batches, which scoring holds at once


class DataKind(NamedTuple):
    """What stores, fits and scores one kind of data. Each is a module:name of this package."""

    recorder: str
    fitter: str
    scorer: str


TABLES = DataKind(
    "simulation.encoding:from_sample", "simulation.fitting:Fitter", "simulation.scoring:Scorer"
)


class Bundle(NamedTuple):
    """The methods that one job fits."""

    variants: tuple[Variant, ...]
    solvers: str = "converged"

    @property
    def name(self) -> str:
        return _with_solvers("+".join(variant.label for variant in self.variants), self.solvers)


@dataclass(frozen=True)
class Simulation:
    key: str  # names its folder of intermediates
    folder: str  # of its outputs
    generator: str  # a module with a function `generate`, or the name of a plug-in's generator
    grids: Sequence[Grid]
    seed: int
    replicates: int  # in each batch
    methods: Sequence[str | Variant]
    batches: int = 1
    intervals: Sequence[str] = ("model",)
    analyses: Grid = field(default_factory=dict)  # options whose levels are compared
    options: Mapping[str, Any] = field(default_factory=dict)  # options that all analyses share
    settings: Mapping[str, Any] = field(default_factory=dict)  # further arguments of the generator
    solvers: str = "converged"  # or `as-run`, or `both`
    further: Sequence[str] = ()  # names of metrics beyond the thesis's: ours, or plug-ins'
    metrics: Sequence[str] = ()  # module:function of each of a study's own; see `scoring.Fitted`
    compare_with: str | None = None  # the label of the variant that paired differences start from
    depends_on: Sequence[str] = ()  # files that its plug-ins read
    # Cells are split by the first factor, and by the next ones while a shard is too large.
    shard_by: Sequence[str] = ()
    shard_size: int = 2_500_000  # meta-analyses in a batch
    # Those of these methods that share a module share a job, which fits them all if any is wanted.
    # Any other method has a job of its own. So a change to `methods` never repeats a fit.
    bundled: Sequence[str] = ()
    keep_fits: bool = True
    timed: bool = False  # store each method's CPU time with its fits
    data: DataKind = TABLES  # for any other kind, one job fits all the methods

    def __post_init__(self) -> None:
        """Raises ValueError for an unknown method, or a design that is too large."""
        size(self.grids)
        object.__setattr__(self, "methods", list(dict.fromkeys(map(self._proper, self.methods))))

    def check_replicates(self) -> None:
        """Raises ValueError. It is asked only of a run's targets, since `batches` is shared."""
        if self.replicates * self.batches > MOST_REPLICATES:
            raise ValueError(
                f"{self.key}: {self.batches:,} batches of {self.replicates:,} replicates pass the "
                f"limit of {MOST_REPLICATES:,} for a cell."
            )

    def _proper(self, method: str | Variant) -> str | Variant:
        if isinstance(method, str) and self.data == TABLES:
            return registry.lookup(method).name
        return method

    @cached_property
    def variants(self) -> list[Variant]:
        return [Variant(each) if isinstance(each, str) else each for each in self.methods]

    @property
    def method_names(self) -> list[str]:
        return list(dict.fromkeys(variant.method for variant in self.variants))

    @cached_property
    def parameters(self) -> dict[Variant, dict[str, Any]]:
        """Each variant's values of the parameters that any variant sets, if its method has them."""
        names = dict.fromkeys(name for each in self.variants for name, _ in each.parameters)
        if not names:
            return {variant: {} for variant in self.variants}
        found = {}
        for variant in self.variants:
            method = registry.lookup(variant.method).at(dict(variant.parameters))
            values = method.values(self.options)
            found[variant] = {name: values[name] for name in names if name in values}
        return found

    @property
    def built_in_generator(self) -> str | None:
        """The name by which a user's study can have the same generator."""
        is_offered = self.data == TABLES and self.generator not in plugins.GENERATORS
        return self.generator.split(".")[2] if is_offered else None

    @property
    def performance(self) -> str:
        return f"{self.folder}/performance.parquet"

    @property
    def performance_as_run(self) -> list[str]:
        """The second version of the results, if there are two."""
        return [f"{self.folder}/performance_as_run.parquet"] if self.solvers == "both" else []

    @property
    def scenarios(self) -> str:
        return f"{self.folder}/scenarios.parquet"

    @property
    def record(self) -> str:
        return f"{self.folder}/run.json"

    @property
    def outputs(self) -> list[str]:
        return [self.performance, self.scenarios, *self.performance_as_run]

    @property
    def main_solvers(self) -> str:
        """Those behind performance.parquet."""
        return "as-run" if self.solvers == "as-run" else "converged"

    @property
    def all_solvers(self) -> tuple[str, ...]:
        return ("converged", "as-run") if self.solvers == "both" else (self.solvers,)

    @cached_property
    def shards(self) -> dict[str, list[Grid]]:
        for depth in range(1, len(self.shard_by)):
            parts = shards(self.grids, self.shard_by[:depth])
            if self.replicates * max(map(size, parts.values())) <= self.shard_size:
                return parts
        return shards(self.grids, self.shard_by)

    @cached_property
    def bundles(self) -> dict[str, Bundle]:
        """Every bundle that the simulation needs, by name."""
        return {bundle.name: bundle for group in self.groups.values() for bundle in group}

    @cached_property
    def groups(self) -> dict[str, list[Bundle]]:
        """The bundles that each scoring job reads, by the name of that group."""
        return {n: g for solvers in self.all_solvers for n, g in self.groups_of(solvers).items()}

    def groups_of(self, solvers: str) -> dict[str, list[Bundle]]:
        """Those behind one version of the results."""
        bundles = list(dict.fromkeys(self._bundle_of(each, solvers) for each in self.variants))
        if self.keep_fits or self.compare_with:
            return {_with_solvers("all", solvers): bundles}
        # Scoring them together is quicker, but would fit them all again after an edit to one.
        return {bundle.name: [bundle] for bundle in bundles}

    def _bundle_of(self, variant: Variant, solvers: str) -> Bundle:
        if self.data != TABLES:
            return Bundle(tuple(self.variants))
        method = registry.lookup(variant.method)
        solvers = solvers if as_run.differs(method, solvers) else "converged"
        if variant.parameters or method.name not in self.bundled:
            return Bundle((variant,), solvers)
        modules = {n: as_run.with_solver(registry.lookup(n), solvers).module for n in self.bundled}
        together = [name for name in modules if modules[name] == modules[method.name]]
        return Bundle(tuple(map(Variant, together)), solvers)


def _with_solvers(name: str, solvers: str) -> str:
    return f"{name}@as-run" if solvers == "as-run" else name
