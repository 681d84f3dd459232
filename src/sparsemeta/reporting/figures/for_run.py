"""A catalogue entry, with what only the run knows: its parameters, truths and failures."""

from collections.abc import Sequence
from pathlib import Path

from sparsemeta.reporting.figures.entries import layout_columns, matches
from sparsemeta.reporting.figures.labels import Spec, listed, method_of
from sparsemeta.reporting.figures.selection import Row, figure_rows, repeated_parameters
from sparsemeta.reporting.metric_labels import (
    REJECTION,
    REJECTION_KEYS,
    metric_axis,
    rejection_axis,
)
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.reporting.truths import Truths
from sparsemeta.support.wording import joined

_NOTABLE_FAILURE, _MOST_NAMED = 0.01, 8


def completed(spec: Spec, run: RunFacts) -> Spec:
    """A level of a parameter in `where` doesn't leave out the methods that lack it."""
    where = dict(spec["where"])
    for parameter in set(where) & set(run.parameters):
        where[parameter] = [*listed(where[parameter]), None]
    shown = listed(where.get("metric"))
    metrics = {name: metric_axis(name, run, spec["metrics"]) for name in shown or spec["metrics"]}
    for is_null, key in REJECTION_KEYS.items() if REJECTION in metrics else ():
        metrics[key] = metrics[REJECTION] | rejection_axis(is_null, run)
    laid_out = [name for name in run.parameters if name in layout_columns(spec)]
    whole = {**spec, "where": where, "metrics": metrics, "run": run}
    whole["variants"] = run.names(omitting=laid_out)
    whole["footnotes"] = _failure_notes(whole, shown)
    if REJECTION in shown:
        whole["footnotes"].append(f"{metrics[REJECTION]['meaning']}.")
    for parameter in repeated_parameters(whole):
        if any(variant.values.get(parameter) is None for variant in run.variants):
            whole["footnotes"].append(f"A method that lacks {parameter} is repeated at each value.")
    return whole


def with_truths(spec: Spec, rows: Sequence[Row], scenarios: Path | None) -> list[Row]:
    """Rows of `rejection` gain `is_null`, by which a panel calls it type I error or power."""
    if not rows or REJECTION not in spec["metrics"]:
        return list(rows)
    truths = Truths(scenarios, spec["run"].factors(rows[0]))
    return [row | {"is_null": truths.is_null(row)} for row in rows]


def with_failure_rates(spec: Spec, results: Path) -> Spec:
    """A low coverage may be all failed fits, so its figure says who fails, and how often."""
    if not any(_is_coverage(spec["metrics"][name]) for name in listed(spec["where"].get("metric"))):
        return spec
    where = {column: levels for column, levels in spec["where"].items() if column != "interval"}
    worst: dict[str, float] = {}
    for row in figure_rows({**spec, "where": where | {"metric": "failed"}}, results):
        plain = row | {"method": method_of(spec, row["method"])}
        is_hidden = any(matches(plain, rule["where"]) for rule in spec["hide"])
        if not is_hidden and (row["value"] or 0) >= _NOTABLE_FAILURE:
            worst[row["method"]] = max(row["value"], worst.get(row["method"], 0))
    names = sorted(worst, key=worst.__getitem__, reverse=True)
    rates = [f"{worst[name]:.0%} for {name}" for name in names[:_MOST_NAMED]]
    if len(names) > _MOST_NAMED:
        rates.append(f"no more for {len(names) - _MOST_NAMED} others")
    return (
        _noting(spec, f"In these scenarios, failed fits reach {joined(rates)}.") if rates else spec
    )


def with_omissions(spec: Spec) -> Spec:
    """Name the run's methods that the entry leaves out."""
    chosen = listed(spec["where"].get("method"))
    others = [method for method in dict.fromkeys(spec["variants"].values()) if method not in chosen]
    if not (chosen and others):
        return spec
    return _noting(
        spec, f"The run also has {joined(others)}, which this figure's entry leaves out."
    )


def _failure_notes(spec: Spec, shown: Sequence[str]) -> list[str]:
    notes = []
    for axis in (spec["metrics"][name] for name in shown):
        if axis["failure"] and (_is_coverage(axis) or not axis["leaves_out"]):
            note = axis["failure"]
            notes.append(f"For {axis['title']}, {note.lower()}" if len(shown) > 1 else note)
    return notes


def _is_coverage(axis: Spec) -> bool:
    return axis.get("is_coverage", False)


def _noting(spec: Spec, note: str) -> Spec:
    return {**spec, "footnotes": [*spec["footnotes"], note]}
