"""From the `extended` section of a config to its three simulations."""

from collections.abc import Mapping
from typing import Any

from sparsemeta.core.options import INTERVALS
from sparsemeta.estimators.registry import THESIS_METHODS, lookup

# The config and the reports call the part on the thesis's future work `wishes`.
FUTURE_WORK = "wishes"
PARTS = ("aims", "unfavourable", FUTURE_WORK)
TABLES = (
    "aims",
    "tau2_error",
    "intervals",
    "by_factor",
    "weakest_cells",
    "unfavourable",
    "unfavourable_methods",
    "wishes",
    "wishes_by_factor",
)

_AS_IN_CHAPTER_8 = {
    "baseline_variance": [0.1],
    "event_dist": ["binomial"],
    "size_dist": ["uniform"],
}


def plans(config: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The arguments of each part's `Simulation`. Raises ValueError for an unknown method."""
    return {part: _plan(part, config[part]) for part in PARTS}


def _plan(part: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    try:
        methods = list(dict.fromkeys(lookup(name).name for name in settings["methods"]))
    except ValueError as error:
        raise ValueError(f"extended.{part}.methods: {error}") from None
    grids = [
        {**_AS_IN_CHAPTER_8, **settings["design"], **variant}
        | ({"variant": [variant["variant"]]} if variant else {})
        for variant in settings.get("variants", [{}])
    ]
    # The aims are set against the thesis's methods as it ran them, with any of its intervals.
    as_thesis = part == "aims"
    batches = {"batches": settings["batches"]} if "batches" in settings else {}
    return batches | {
        "generator": "sparsemeta.studies.martin2020.generator",
        "grids": grids,
        "shard_by": {"aims": ["risk"], "unfavourable": [], FUTURE_WORK: ["measure"]}[part],
        "replicates": settings["replicates"],
        "methods": methods,
        "bundled": THESIS_METHODS if as_thesis else (),
        "intervals": list(INTERVALS) if as_thesis else ["model", "hksj"],
        "options": {"convention": "thesis" if as_thesis else "standard"},
    }
