"""From an entry of the config's `studies` to a simulation and its default figures."""

import math
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from sparsemeta.core.options import MEASURES, Options
from sparsemeta.estimators.registry import checked_options, lookup
from sparsemeta.planning import plugins
from sparsemeta.planning.configuration import ConfigError, completed, suggestion
from sparsemeta.planning.simulations import Simulation
from sparsemeta.simulation.grid import Grid, cells
from sparsemeta.support.files import write_text
from sparsemeta.support.fingerprint import digest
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
_MOST_ROWS = 12  # of panels in a figure
_METRICS: dict[str, dict[str, Any]] = {
    "theta_bias": {"title": "bias of the effect", "reference": 0},
    "coverage": {"title": "coverage", "percent": True},
    "width": {"title": "mean width of the interval"},
    "tau2_bias": {"title": "bias of τ²", "reference": 0},
    "tau2_mse": {"title": "mean squared error of τ²"},
    "failed": {"title": "failed fits", "percent": True},
}


def design_of(
    name: str, config: Mapping[str, Any], built_in: Iterable[Simulation], root: Path
) -> dict[str, Any]:
    """The arguments of the study's `Simulation`. Raises ConfigError."""
    entry = config["studies"][name]
    ours = {study: run for run in reversed([*built_in]) if (study := run.built_in_generator)}
    grid = {factor: _levels(name, factor, levels) for factor, levels in entry["design"].items()}
    options: dict[str, Any] = {"convention": "standard"}
    generator, settings = entry["generator"], {}
    if generator in plugins.GENERATORS:
        _check_factors(name, generator, grid)
    elif generator in ours:
        grid = _over_defaults(name, generator, grid, root)
        model = ours[generator]
        generator, settings = model.generator, dict(model.settings)
        options["measure"] = model.options.get("measure", "RR")
    else:
        hint = suggestion(generator, [*plugins.GENERATORS, *ours], "generators")
        raise ConfigError(f"studies.{name}: unknown generator {generator!r}{hint}")
    options |= {key: entry[key] for key in ("convention", "measure") if key in entry}
    options |= entry.get("options", {})
    try:
        checked_options(options)
    except ValueError as error:
        raise ConfigError(f"studies.{name}.options: {error}") from None
    _check_methods(name, entry["methods"], grid.get("measure", [options.get("measure", "RR")]))
    return {
        "generator": generator,
        "grids": [grid],
        "settings": settings,
        "options": options,
        "methods": entry["methods"],
        "analyses": {"correction": entry.get("corrections", ["constant"])},
        "solvers": entry.get("solvers", "converged"),
        **{key: entry.get(key, config[key]) for key in ("replicates", "intervals")},
        # A method that takes one meta-analysis at a time needs small shards.
        "shard_by": list(grid),
        "shard_size": 20_000,
    }


def lead(run: Simulation) -> str:
    generator = run.built_in_generator or run.generator
    return (
        f"{joined(list(run.methods))} on the generator {generator}: {len(cells(run.grids)):,} "
        f"cells of {run.replicates:,} meta-analyses each, from the seed {run.seed}."
    )


def write_catalogue(run: Simulation, folder: str) -> Path:
    text = yaml.safe_dump(_catalogue(run), sort_keys=False)
    if not (path := Path(folder, f"{run.key}-{digest(text)}.yaml")).is_file():
        write_text(path, text)
    return path


def _catalogue(run: Simulation) -> dict[str, Any]:
    """A figure for each main metric: one factor along x, one across, and others down the page."""
    grid = {**run.grids[0], **run.analyses}
    varying = [factor for factor in grid if len(grid[factor]) > 1] or list(grid)[:1]
    x, *others = sorted(varying, key=lambda factor: (factor != "k", -len(grid[factor])))
    columns = [factor for factor in others if len(grid[factor]) <= 6][:1]
    rows: list[str] = []
    for factor in others:
        if factor not in columns and math.prod(len(grid[f]) for f in [*rows, factor]) <= _MOST_ROWS:
            rows.append(factor)
    fixed = {factor: grid[factor][0] for factor in grid if factor not in (x, *columns, *rows)}
    interval = "model" if "model" in run.intervals else run.intervals[0]
    level = run.options.get("level", Options().level)
    figures = {}
    for metric, axis in _METRICS.items():
        where = fixed | ({"interval": interval} if metric in ("coverage", "width") else {})
        caption = joined([f"{factor} = {{{factor}}}" for factor in where]) if where else ""
        figures[metric] = {
            "title": axis["title"],
            "caption": caption and f"With {caption}.",
            "where": where | {"metric": metric},
        }
    layout = {"x": x, "columns": columns, "rows": rows, "dodge": True}
    return {
        "labels": {"theta": {"symbol": "θ"}, "tau2": {"symbol": "τ²"}},
        "metrics": _METRICS | {"coverage": _METRICS["coverage"] | {"reference": level}},
        "defaults": layout,
        "figures": figures,
    }


def check_name(name: str, taken: Collection[str]) -> None:
    if name.lower() in map(str.lower, taken):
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


def _check_methods(name: str, methods: Iterable[str], measures: Collection[str]) -> None:
    try:
        for method in map(lookup, methods):
            if not set(measures) & set(method.measures):
                raise ValueError(f"{method.name} is defined for {joined(method.measures)} only")
    except ValueError as error:
        raise ConfigError(f"studies.{name}.methods: {error}") from None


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
