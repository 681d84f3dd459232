"""From the `leaderboard` section of a config to its simulations, and the weight of each cell."""

import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

from sparsemeta.estimators.method import Method
from sparsemeta.simulation.grid import Cell, cells
from sparsemeta.simulation.variants import Variant
from sparsemeta.studies import bakbergenuly2017, leaderboard, martin2020
from sparsemeta.studies.leaderboard.entries import FORMER_LEAD, LEAD, entrants, with_priors
from sparsemeta.studies.leaderboard.settings import (
    AS_IN_CHAPTER_8,
    AS_IN_GUNHAN,
    MEASURES,
    SETTINGS,
)
from sparsemeta.support.fingerprint import digest

# Two parts are not on the board. One serves an aim, and one checks a method against its paper.
GRID, GUNHAN_CHECK = "thesis_grid", "gunhan_check"
GUNHAN = "Gunhan"
TABLES = ("board", "overall", "aims", "settings", GRID, GUNHAN_CHECK)
CORPUS_TABLES = ("splits", "prediction", "real_designs", "realism")

# The study whose generator each part runs.
_STUDIES = {
    "reviews": leaderboard,
    "many_trials": leaderboard,
    "papers": leaderboard,
    "beisemann": leaderboard,
    "thesis": martin2020,
    "overdispersed": bakbergenuly2017,
    GRID: martin2020,
    GUNHAN_CHECK: leaderboard,
}
_ONLY = {GRID: (LEAD, FORMER_LEAD), GUNHAN_CHECK: (GUNHAN,)}
_WITHOUT_COSTLY = ("many_trials", "thesis")
_CELLS_OF_K = 12  # shared among the bands of k by their frequency, with at least one for each


def fitted_reviews(half: str) -> dict[str, Any]:
    """The figures that were fitted to one half's `rare` and `common` meta-analyses."""
    return json.loads(files("sparsemeta").joinpath("data/reviews.json").read_bytes())[half]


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
    """The arguments of each part's `Simulation`. Raises ValueError for an unknown name."""
    methods = with_priors([*config["methods"], *plugged_in], config["priors"])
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
    if "gunhan" in config["settings"]:
        (measure,) = SETTINGS["gunhan"].measures
        published = cells([{**AS_IN_GUNHAN, "k": [2, 5]}])
        parts[GUNHAN_CHECK] = [
            {"setting": GUNHAN_CHECK, "measure": measure, **c} for c in published
        ]

    def runs_in(part: str, method: Method) -> bool:
        if part in _ONLY:
            return method.name in _ONLY[part] and not method.fixed
        if part in _WITHOUT_COSTLY and method.name in costly:
            return False
        return any(cell["measure"] in method.measures for cell in parts[part])

    def plan(part: str) -> dict[str, Any]:
        is_ours = _STUDIES[part] is leaderboard
        return {
            "generator": f"{_STUDIES[part].__name__}.generator",
            "settings": {"reviews": fitted_reviews(config["half"])} if is_ours else {},
            "grids": [{factor: [level] for factor, level in cell.items()} for cell in parts[part]],
            "replicates": config["parts"][part]["replicates"],
            "methods": [
                Variant(method.name, method.fixed) if method.fixed else method.name
                for method in methods
                if runs_in(part, method)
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
