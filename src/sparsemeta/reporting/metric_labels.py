"""The entries of the table of metrics, in the form that a catalogue gives to an axis."""

from collections.abc import Mapping
from typing import Any

from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.simulation.metric_table import BY_NAME, DIFFERENCE, FailedFit, rejection_label

REJECTION = "rejection"
REJECTION_KEYS: dict[Any, str] = {
    True: "rejection with no effect",
    False: "rejection with an effect",
}


def metric_axis(
    name: str, run: RunFacts, catalogue: Mapping[str, Mapping[str, Any]] | None = None
) -> dict[str, Any]:
    """`better` is "lower", "higher", "nearer" the `reference`, or "neither".

    `failure` says what a failed fit counts as, and `leaves_out` is true if that is nothing.
    A catalogue's own entry has the last word.
    """
    base = name.removesuffix(DIFFERENCE)
    is_difference = run.compare_with is not None and base != name
    axis = _difference(metric_axis(base, run), run) if is_difference else _plain(name, run)
    return axis | dict((catalogue or {}).get(name, {}))


def rejection_axis(is_null: bool, run: RunFacts) -> dict[str, Any]:
    """What changes in `rejection` where the true effect is known to be 0, or known not to be."""
    if is_null:
        nominal = round(1 - run.level, 12)
        return {"title": rejection_label(0), "better": "nearer", "reference": nominal}
    return {"title": rejection_label(1), "better": "higher"}


def _plain(name: str, run: RunFacts) -> dict[str, Any]:
    if not (metric := run.metrics.get(name) or BY_NAME.get(name)):
        return {
            "title": name.replace("_", " "),
            "meaning": "",
            "better": "neither",
            "percent": False,
            "failure": "",
            "leaves_out": True,
        }
    axis = {
        "title": metric.label,
        "meaning": metric.meaning,
        "better": metric.better,
        "percent": metric.is_share,
        "failure": "" if metric.failed_fit is FailedFit.COUNTED else metric.failure_note,
        "leaves_out": metric.failed_fit is FailedFit.LEFT_OUT,
        "is_coverage": metric.better == "nearer the level",
    }
    ideals = {"nearer 0": 0, "nearer the level": run.level}
    if metric.better in ideals:
        axis |= {"better": "nearer", "reference": ideals[metric.better]}
    return axis


def _difference(base: dict[str, Any], run: RunFacts) -> dict[str, Any]:
    return base | {
        "title": f"{base['title']}, less that of {run.compare_with}",
        "meaning": f"The difference from {run.compare_with} on the same data",
        "better": "neither" if base["better"] == "nearer" else base["better"],
        "reference": 0,
    }
