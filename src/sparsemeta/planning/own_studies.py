"""From an entry of the config's `studies` to a simulation."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sparsemeta.core.measures import MEASURES
from sparsemeta.core.options import Options
from sparsemeta.estimators.registry import checked_options
from sparsemeta.planning import own_methods, plugins
from sparsemeta.planning.configuration import ConfigError, completed, suggestion
from sparsemeta.planning.simulations import Simulation
from sparsemeta.simulation.grid import Grid, cells, size
from sparsemeta.simulation.metric_table import STANDARD
from sparsemeta.support.wording import joined

# Columns of performance.parquet, and a generator's first two arguments.
_NOT_FACTORS = (
    "correction",
    "method",
    "interval",
    "metric",
    "value",
    "mcse",
    "n",
    "rng",
    "replicates",
)
# Folders in reports/<name> and results/<name>, and rules.
# fmt: off
_NOT_NAMES = (
    "figures", "tables", "explorer", "manifests", "logs", "default", "all", "all_studies",
    "simulate", "fit", "aggregate", "figure", "page", "manifest", "publish",
)
# fmt: on
_SMALL_SHARD = 20_000  # meta-analyses; a plug-in may take them one at a time


def design_of(
    name: str, config: Mapping[str, Any], built_in: Iterable[Simulation], root: Path
) -> dict[str, Any]:
    """The arguments of the study's `Simulation`. Raises ConfigError."""
    entry = config["studies"][name]
    ours = {study: run for run in reversed([*built_in]) if (study := run.built_in_generator)}
    grids = _grids(name, entry["design"])
    options: dict[str, Any] = {"convention": "standard"}
    generator, settings = entry["generator"], {}
    if generator in plugins.GENERATORS:
        for grid in grids:
            _check_factors(name, generator, grid)
    elif generator in ours:
        grids = [_over_defaults(name, generator, grid, root) for grid in grids]
        model = ours[generator]
        generator, settings = model.generator, dict(model.settings)
        options["measure"] = model.options.get("measure", Options().measure)
    else:
        hint = suggestion(generator, [*plugins.GENERATORS, *ours], "generators")
        raise ConfigError(f"studies.{name}: unknown generator {generator!r}{hint}")
    options |= {key: entry[key] for key in ("convention", "measure") if key in entry}
    options |= entry.get("options", {})
    with _at(f"studies.{name}.options"):
        measure = checked_options(options).measure
    factors = list(dict.fromkeys(factor for grid in grids for factor in grid))
    return {
        "generator": generator,
        "grids": grids,
        "settings": settings,
        "options": options,
        "analyses": {"correction": entry.get("corrections", ["constant"])},
        "solvers": entry.get("solvers", "converged"),
        "replicates": entry.get("replicates", config["replicates"]),
        "batches": entry.get("batches", config["batches"]),
        "intervals": entry.get("intervals", config["intervals"]),
        "shard_by": factors,
        "shard_size": _SMALL_SHARD,
        **_what_to_fit(name, config, grids, measure),
    }


def _what_to_fit(
    name: str, config: Mapping[str, Any], grids: Sequence[Grid], measure: str
) -> dict[str, Any]:
    """The methods and metrics, and the files that they read."""
    entry, where = config["studies"][name], f"studies.{name}"
    measures = {level for grid in grids for level in grid.get("measure", [measure])}
    with _at(f"{where}.methods"):
        variants = own_methods.variants_of(entry["methods"], measures)
        own_methods.check_columns(variants, {*_NOT_FACTORS}.union(*grids))
    reference = None
    if "compare_with" in entry:
        with _at(f"{where}.compare_with"):
            reference = own_methods.reference_among(entry["compare_with"], variants).label
    metrics = entry.get("metrics", config["metrics"])
    methods = list(dict.fromkeys(variant.method for variant in variants))
    if problems := plugins.metric_problems(metrics, methods):
        raise ConfigError("\n".join(f"{where}.metrics: {problem}" for problem in problems))
    depends_on = [*config["depends_on"], *entry.get("depends_on", [])]
    if problems := plugins.missing_files(depends_on):
        raise ConfigError("\n".join(f"{where}.depends_on: {problem}" for problem in problems))
    if "figures" in entry and not Path(entry["figures"]).is_file():
        raise ConfigError(f"{where}.figures: there is no file {entry['figures']} in {Path.cwd()}")
    return {
        "methods": variants,
        "compare_with": reference,
        "further": list(dict.fromkeys([*STANDARD, *metrics])),
        "depends_on": depends_on,
    }


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ConfigError(f"{place}: {error}") from None


def lead(run: Simulation) -> str:
    generator = run.built_in_generator or run.generator
    count = size(run.grids) if len(run.grids) == 1 else len(cells(run.grids))
    return (
        f"{joined(run.method_names)} on the generator {generator}: {count:,} cells of "
        f"{run.replicates * run.batches:,} meta-analyses each, from the seed {run.seed}."
    )


def _grids(name: str, design: Grid | list[Grid]) -> list[dict[str, Any]]:
    listed = design if isinstance(design, list) else [design]
    with _at(f"studies.{name}.design"):
        size(listed)
    for factor in {factor for grid in listed for factor in grid}:  # a column has one type
        _levels(name, factor, [level for grid in listed for level in grid.get(factor, [])])
    return [{f: _levels(name, f, list(levels)) for f, levels in grid.items()} for grid in listed]


def check_name(name: str, taken: Collection[str]) -> None:
    if name.lower() in map(str.lower, [*_NOT_NAMES, *taken]):
        raise ConfigError(
            f"studies: the workflow has its own use for {name!r}; choose another name"
        )


def _levels(name: str, factor: str, levels: list[Any]) -> list[Any]:
    """YAML reads 1e-3 as text, and so does `--config` every nested number."""
    where = f"studies.{name}.design.{factor}"
    if factor in _NOT_FACTORS:
        raise ConfigError(f"{where}: the results or the generator use that name; choose another")
    numbers = [_number(level) for level in levels]
    if None not in numbers:
        levels = numbers
    elif len({type(level) for level in levels}) > 1 or factor in ("k", "theta", "tau2"):
        kinds = "finite numbers" if factor in ("k", "theta", "tau2") else "all numbers or all text"
        raise ConfigError(f"{where}: the levels must be {kinds}")
    if factor == "k" and not all(isinstance(k, int) and k > 0 for k in levels):
        raise ConfigError(f"{where}: the numbers of studies must be whole and positive")
    if factor == "measure" and not set(levels) <= set(MEASURES):
        raise ConfigError(f"{where}: the measures are {', '.join(MEASURES)}")
    return levels


def _number(level: Any) -> float | None:
    try:
        number = int(level) if str(level).lstrip("-").isdecimal() else float(level)
    except ValueError:
        return None
    return number if math.isfinite(number) and not isinstance(level, bool) else None


def _check_factors(name: str, generator: str, grid: Grid) -> None:
    about = plugins.GENERATORS[generator]
    where = f"studies.{name}.design: {generator} ({plugins.place(about)})"
    if missing := [factor for factor in about["needs"] if factor not in grid]:
        raise ConfigError(f"{where} needs the levels of {joined(missing)}")
    for factor in grid if about["takes"] is not None else ():
        if factor not in about["takes"]:
            hint = suggestion(factor, about["takes"], "factors")
            raise ConfigError(f"{where} takes no factor {factor!r}{hint}")


def _over_defaults(name: str, study: str, grid: Grid, root: Path) -> dict[str, Any]:
    """A built-in generator's design is checked, and completed, as in its own study."""
    is_thesis = study == "martin2020"
    try:
        whole = completed({"design": grid} if is_thesis else {study: {"design": grid}}, root)
    except ConfigError as error:
        raise ConfigError(f"studies.{name}: {error}") from None
    return (whole if is_thesis else whole[study])["design"]
