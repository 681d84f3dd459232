"""The default figures of a user's study."""

import math
from typing import Any

from sparsemeta.core.options import Options
from sparsemeta.planning.simulations import Simulation
from sparsemeta.support.wording import joined

_MOST_ROWS = 12  # of panels in a figure
_METRICS: dict[str, dict[str, Any]] = {
    "theta_bias": {"title": "bias of the effect", "reference": 0},
    "coverage": {"title": "coverage", "percent": True},
    "width": {"title": "mean width of the interval"},
    "tau2_bias": {"title": "bias of τ²", "reference": 0},
    "tau2_mse": {"title": "mean squared error of τ²"},
    "failed": {"title": "failed fits", "percent": True},
}


def catalogue(run: Simulation) -> dict[str, Any]:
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
