"""The code and the settings of each stage of a simulation. A job reruns when either changes."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from sparsemeta.core.options import SHARED_OPTIONS
from sparsemeta.estimators import as_run, registry
from sparsemeta.planning import code, plugins
from sparsemeta.planning.simulations import TABLES, Simulation
from sparsemeta.simulation.variants import Variant
from sparsemeta.support import memory
from sparsemeta.support.fingerprint import digest
from sparsemeta.support.locations import module_of

Content = dict[str, Any]

_RECORDED = (
    "key",
    "generator",
    "grids",
    "shard_by",
    "seed",
    "replicates",
    "batches",
    "intervals",
    "analyses",
    "settings",
    "further",
    "compare_with",
)


def simulate_code(run: Simulation) -> Content:
    ours = [] if run.generator in plugins.GENERATORS else [run.generator]
    found = code.of_stage("sparsemeta.stages.simulate", module_of(run.data.recorder), *ours)
    return found | {"plugins": plugins.planned(generator=run.generator, depends_on=run.depends_on)}


def simulate_settings(run: Simulation, shard: str) -> Content:
    return {
        "shard": shard,
        "generator": run.generator,
        "grids": run.shards[shard],
        "seed": run.seed,
        "replicates": run.replicates,
        "arguments": run.settings,
        "recorder": run.data.recorder,
    }


def fit_code(run: Simulation, name: str) -> Content:
    bundle = run.bundles[name]
    names = [variant.method for variant in bundle.variants]
    methods = [_method(n, bundle.solvers) for n in names if _is_built_in(run, n)]
    estimators = dict.fromkeys(method.module for method in methods)
    found = code.of_stage("sparsemeta.stages.fit", module_of(run.data.fitter), *estimators)
    found["methods"] = {each: _fitted_by(run, each, bundle.solvers) for each in names}
    return found | {"plugins": plugins.planned(methods=names, depends_on=run.depends_on)}


def fit_settings(run: Simulation, name: str) -> Content:
    bundle = run.bundles[name]
    return {
        "bundle": name,
        "fitter": run.data.fitter,
        "methods": [
            {"method": variant.method, "parameters": dict(variant.parameters)}
            for variant in bundle.variants
        ],
        "analyses": run.analyses,
        "options": _options_for(run, bundle.variants) | _solvers(bundle.solvers),
        "timed": run.timed,
    }


def score_code(run: Simulation) -> Content:
    modules = map(module_of, [run.data.scorer, *run.metrics])
    found = code.of_stage("sparsemeta.stages.score", *modules)
    known = run.method_names if plugins.METRICS.keys() & run.further else []
    found["plugins"] = plugins.planned(metrics=run.further, known=known, depends_on=run.depends_on)
    return found


def score_settings(run: Simulation, group: str) -> Content:
    return {
        "bundles": [bundle.name for bundle in run.groups[group]],
        "batches": run.batches,
        "scorer": run.data.scorer,
        "analyses": run.analyses,
        "options": _options_for(run, ()),
        "further": [name for name in run.further if name not in plugins.METRICS],
        "own_metrics": run.metrics,
        "compare_with": run.compare_with,
    }


def aggregate_code(run: Simulation, solvers: str) -> Content:
    """`run` and `descriptions` go into the record of the run."""
    versions = {name: _fitted_by(run, name, solvers) for name in run.method_names}
    if run.generator in plugins.GENERATORS:
        versions["generator"] = plugins.GENERATORS[run.generator]["version"]
    else:
        versions["generator"] = code.stage_hash(run.generator)
    descriptions = {
        "generator": _each(plugins.GENERATORS, [run.generator], "doc").get(run.generator),
        "methods": _each(plugins.METHODS, run.method_names, "doc"),
        "metrics": {
            name: {fact: plugins.METRICS[name][fact] for fact in ("title", "doc", "by_interval")}
            for name in run.further
            if name in plugins.METRICS
        },
    }
    recorded = {"code": versions, "descriptions": descriptions}
    return code.of_stage("sparsemeta.stages.aggregate") | {"run": recorded}


def aggregate_settings(run: Simulation, solvers: str, results: str) -> Content:
    """`results` is the folder of its counts and fits, seen from that of its outputs."""
    record = {name: getattr(run, name) for name in _RECORDED}
    record["methods"] = names = run.method_names
    record["variants"] = [
        {"label": variant.label, "method": variant.method, "parameters": run.parameters[variant]}
        for variant in run.variants
    ]
    returned = [facts["returns"] for facts in _each(plugins.METHODS, names, "facts").values()]
    record["returns"] = list(dict.fromkeys(number for own in returned for number in own))
    record["options"] = dict(run.options) | _solvers(solvers)
    record["plugins"] = {
        "generator": _each(plugins.GENERATORS, [run.generator], "file").get(run.generator),
        "methods": _each(plugins.METHODS, run.method_names, "file"),
    }
    return {"run": record, "shards": list(run.shards), "results_folder": results}


def _solvers(solvers: str) -> Content:
    return {"solvers": solvers} if solvers == "as-run" else {}


def _options_for(run: Simulation, variants: tuple[Variant, ...]) -> Content:
    """Without other methods' parameters, so that a change to those repeats nothing here."""
    if run.data != TABLES:
        return dict(run.options)
    own = {each.name for v in variants for each in registry.lookup(v.method).parameters}
    return {name: v for name, v in run.options.items() if name in SHARED_OPTIONS or name in own}


def _is_built_in(run: Simulation, method: str) -> bool:
    return run.data == TABLES and method not in plugins.METHODS


def _method(name: str, solvers: str) -> registry.Method:
    return as_run.with_solver(registry.lookup(name), solvers)


def _fitted_by(run: Simulation, name: str, solvers: str) -> str:
    if run.data != TABLES:
        return code.stage_hash(module_of(run.data.fitter))
    if name in plugins.METHODS:
        return plugins.METHODS[name]["version"]
    method = _method(name, solvers)
    parts = [code.stage_hash(method.module), method.behaviour]
    if as_run.differs(method, solvers):
        parts.append(memory.code(as_run.__name__, ignoring=(registry.__name__,))[0])
    return digest(json.dumps(parts, sort_keys=True))


def _each(declared: Mapping[str, Any], names: Iterable[str], fact: str) -> dict[str, Any]:
    return {name: declared[name][fact] for name in names if name in declared}
