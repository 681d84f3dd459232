"""From the `leaderboard` section of a config to its simulations, and the weight of each cell."""

import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

from sparsemeta.estimators.registry import lookup
from sparsemeta.simulation.grid import Cell, cells
from sparsemeta.studies.leaderboard.settings import AS_IN_CHAPTER_8, MEASURES, SETTINGS
from sparsemeta.support.fingerprint import digest

LEAD, FORMER_LEAD = "RIB", "BGLMM"
RIVALS = ("FB", "REML", FORMER_LEAD)
GRID = "thesis_grid"  # a part that serves one aim, and is not on the board
TABLES = ("board", "overall", "aims", "settings", GRID)
CORPUS_TABLES = ("prediction", "real_designs", "realism")

_GENERATORS = {
    **dict.fromkeys(["reviews", "many_trials", "papers"], "leaderboard"),
    **{"thesis": "martin2020", "overdispersed": "bakbergenuly2017", GRID: "martin2020"},
}
_WITHOUT_COSTLY = ("many_trials", "thesis")
_CELLS_OF_K = 12  # shared among the bands of k by their frequency, with at least one for each


def fitted_reviews(half: str) -> dict[str, Any]:
    """The figures that were fitted to one half's `rare` and `common` meta-analyses."""
    return json.loads(files("sparsemeta").joinpath("data/reviews.json").read_bytes())[half]


def entrants(names: Sequence[str]) -> list[str]:
    """The proper names of those that estimate a ratio. Raises ValueError for an unknown one."""
    methods = dict.fromkeys(map(lookup, names))
    return [method.name for method in methods if set(method.measures) & set(MEASURES)]


def weighted_cells(name: str, half: str) -> list[tuple[Cell, float]]:
    """A setting's cells for one measure, with weights that sum to 1."""
    found = cells(SETTINGS[name].grids)
    if SETTINGS[name].part != "reviews":
        return [(cell, 1 / len(found)) for cell in found]
    (cell,) = found
    figures = fitted_reviews(half)[cell["trials"]]
    return [
        (cell | {"k": k, "copy": copy}, share / copies / sum(figures["share_of_k"]))
        for k, share in zip(figures["k"], figures["share_of_k"], strict=True)
        for copies in [max(1, round(_CELLS_OF_K * share))]
        for copy in range(copies)
    ]


def plans(config: Mapping[str, Any], plugged_in: Sequence[str]) -> dict[str, dict[str, Any]]:
    """The arguments of each part's `Simulation`. Raises ValueError for an unknown method."""
    methods = entrants([*config["methods"], *plugged_in])
    costly = entrants(config["costly"])
    entrants(config["with_hksj"])
    parts: dict[str, list[Cell]] = {}
    for name in config["settings"]:
        parts.setdefault(SETTINGS[name].part, []).extend(
            {"setting": name, "measure": measure, **cell}
            for measure in SETTINGS[name].measures
            for cell, _ in weighted_cells(name, config["half"])
        )
    if sampled := _sample_of_grid(config[GRID]):
        parts[GRID] = [{"setting": GRID, "measure": m, **c} for m in MEASURES for c in sampled]

    def plan(part: str) -> dict[str, Any]:
        measures = {cell["measure"] for cell in parts[part]}
        is_ours = _GENERATORS[part] == "leaderboard"
        return {
            "generator": f"sparsemeta.studies.{_GENERATORS[part]}.generator",
            "settings": {"reviews": fitted_reviews(config["half"])} if is_ours else {},
            "grids": [{factor: [level] for factor, level in cell.items()} for cell in parts[part]],
            "replicates": config["parts"][part]["replicates"],
            "methods": [
                name
                for name in methods
                if measures & set(lookup(name).measures)
                and not (part in _WITHOUT_COSTLY and name in costly)
                and (part != GRID or name in (LEAD, FORMER_LEAD))
            ],
            "bundled": ["DL", "SJ", "MH", "Peto"],
            "metrics": ["studies.leaderboard.metrics:seconds"],
            "timed": True,
        }

    return {part: found for part in parts if (found := plan(part))["methods"]}


def _sample_of_grid(grid: Mapping[str, Any]) -> list[Cell]:
    """The cells with the lowest hashes: a random sample that is the same in every Python."""
    every = cells([{**AS_IN_CHAPTER_8, **grid["design"]}])
    every.sort(key=lambda cell: digest(json.dumps([grid["seed"], cell], sort_keys=True)))
    return every[: grid["cells"]]
