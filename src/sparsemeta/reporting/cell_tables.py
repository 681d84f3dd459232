"""A study's results as tables with a row for each cell and method, and Monte Carlo errors."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sparsemeta.reporting.figures.labels import (
    Spec,
    capitalised,
    column_title,
    level_name,
)
from sparsemeta.reporting.metric_labels import REJECTION, metric_axis, rejection_axis
from sparsemeta.reporting.result_rows import group_numbers, records, variant_names
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.reporting.tables import Table, format_cell
from sparsemeta.reporting.truths import Truths
from sparsemeta.simulation.metric_table import DIFFERENCE
from sparsemeta.support.wording import counted, joined

MOST_SHOWN = 2000  # rows in Markdown and LaTeX
_MOST_DECIMALS, _LARGEST_PLAIN = 6, 1e5


def by_cell(
    title: str,
    rows: pd.DataFrame,
    metrics: Sequence[str],
    run: RunFacts,
    words: Spec,
    truths: Truths,
) -> Table:
    """A column for each of `metrics` that `rows` has, and in the CSV another for its error."""
    rows = rows[rows["metric"].isin(metrics)]
    factors = run.factors(rows.columns)
    keys = [*factors, "method", *run.parameters]
    if rows["interval"].notna().any():
        keys.append("interval")
        rows = _with_each_interval(rows)
    present = [metric for metric in metrics if (rows["metric"] == metric).any()]
    frame, numbers = _wide(rows, keys, factors, present, run)
    first = frame.head(MOST_SHOWN)
    varying = [factor for factor in factors if frame[factor].nunique(dropna=False) > 1]
    cells = records(first[factors]) if factors else []
    columns = [(_symbol(words, f), [level_name(words, f, c[f]) for c in cells]) for f in varying]
    fixed = [name for name in (*factors, "interval") if name in keys and name not in varying]
    if "interval" in keys and frame["interval"].nunique(dropna=False) > 1:
        names = [level_name(words, "interval", kind) for kind in first["interval"]]
        columns.append(("Interval", [name.removesuffix(" interval") for name in names]))
        fixed.remove("interval")
    cell_columns = len(columns)
    columns.append(("Method", list(variant_names(first, run))))
    # The title says that a column is a difference.
    bases = {
        metric: metric.removesuffix(DIFFERENCE) if run.compare_with else metric
        for metric in present
    }
    axes = {metric: metric_axis(base, run, words["metrics"]) for metric, base in bases.items()}
    for metric, axis in axes.items():
        texts = _with_errors(numbers[[metric, f"{metric}_mcse"]].head(MOST_SHOWN), axis["percent"])
        nulls = [truths.is_null(cell) for cell in cells] if bases[metric] == REJECTION else [None]
        for truth in (each for each in (True, False, None) if each in nulls):
            own = axis if truth is None else axis | rejection_axis(truth, run)
            if len(set(nulls)) == 1:
                columns.append((_heading(own), texts))
            else:
                pairs = zip(texts, nulls, strict=True)
                columns.append((_heading(own), [t if null is truth else "" for t, null in pairs]))
    shown = pd.DataFrame(dict(enumerate(texts for _, texts in columns)))
    shown.columns = pd.Index([heading for heading, _ in columns])
    notes = _notes(frame, fixed, axes, run, words)
    clashing = {name: f"design_{name}" for name in keys if name in numbers}
    whole = frame.rename(columns=clashing).join(numbers)
    return Table(title, whole, notes, shown=shown, cell_columns=cell_columns)


def failures(reasons: Mapping[str, Mapping[str, int]], run: RunFacts) -> Table:
    """`reasons` counts each variant's failed fits, under the label of its stored results."""
    variants = {variant.label: variant for variant in run.variants}
    rows = [
        {"method": variants[label].method, **variants[label].values, "reason": why, "fits": count}
        for label, counts in reasons.items()
        for why, count in counts.items()
    ]
    frame = pd.DataFrame(rows, columns=["method", *run.parameters, "reason", "fits"])
    shown = pd.DataFrame(
        {"Method": variant_names(frame, run), "Reason": frame["reason"], "Fits": frame["fits"]}
    )
    return Table("Why fits failed", frame, ["Counts are over all cells."], shown=shown)


def _with_each_interval(rows: pd.DataFrame) -> pd.DataFrame:
    """A metric that has no interval is repeated on the row of each."""
    lacking = rows["interval"].isna()
    repeats = [rows[lacking].assign(interval=kind) for kind in rows["interval"].dropna().unique()]
    return pd.concat([rows[~lacking], *repeats], ignore_index=True)


def _wide(
    rows: pd.DataFrame, keys: list[str], factors: list[str], metrics: Sequence[str], run: RunFacts
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The keys and the numbers, in the order of the levels, the intervals and the methods."""
    _, firsts, places = np.unique(group_numbers(rows, keys), True, True)
    frame = rows[keys].iloc[firsts].reset_index(drop=True)
    numbers = pd.DataFrame(index=frame.index)
    for metric in metrics:
        own = (rows["metric"] == metric).to_numpy()
        for source, name in (("value", metric), ("mcse", f"{metric}_mcse")):
            column = np.full(len(frame), np.nan)
            column[places[own]] = rows[source].to_numpy()[own]
            numbers[name] = column
    order = {name: place for place, name in enumerate(run.names())}
    ranks = [np.array([order.get(name, len(order)) for name in variant_names(frame, run)])]
    for factor in reversed([*factors, "interval"] if "interval" in keys else factors):
        is_number = pd.api.types.is_numeric_dtype(frame[factor])
        ranks.append(frame[factor].to_numpy() if is_number else group_numbers(frame, [factor]))
    ranked = np.lexsort(ranks)
    return frame.iloc[ranked].reset_index(drop=True), numbers.iloc[ranked].reset_index(drop=True)


def _with_errors(pairs: pd.DataFrame, is_percent: bool) -> list[str]:
    """With the decimals that give a typical error two digits, or one decimal for percentages."""
    values, errors = pairs.iloc[:, 0], pairs.iloc[:, 1]
    typical = errors[(errors > 0) & np.isfinite(errors)].median()
    decimals = 3 if math.isnan(typical) else 1 - math.floor(math.log10(typical))
    spec = ".1f" if is_percent else f".{min(max(decimals, 0), _MOST_DECIMALS)}f"

    def text(number: float) -> str:
        number *= 100 if is_percent else 1
        return format_cell(number, ".1e" if abs(number) >= _LARGEST_PLAIN else spec)

    return [
        text(value) if math.isnan(value) or math.isnan(error) else f"{text(value)} ({text(error)})"
        for value, error in zip(values, errors, strict=True)
    ]


def _heading(axis: Mapping[str, Any]) -> str:
    return capitalised(axis["title"]) + (" (%)" if axis["percent"] else "")


def _symbol(words: Spec, factor: str) -> str:
    return words["labels"].get(factor, {}).get("symbol", column_title(words, factor))


def _notes(
    frame: pd.DataFrame, fixed: list[str], axes: Mapping[str, Spec], run: RunFacts, words: Spec
) -> list[str]:
    sentences = ["Monte Carlo standard errors are in brackets."]
    if run.replicates:
        sentences.append(f"Each cell has {counted(run.replicates * run.batches, 'replicate')}.")
    for row in records(frame.head(1)) if fixed else ():
        levels = (
            f"{_symbol(words, f)} = {level_name(words, f, row[f])}"
            for f in fixed
            if f != "interval"
        )
        if settings := joined(levels):
            sentences.append(f"Throughout, {settings}.")
        if "interval" in fixed:
            sentences.append(
                f"Results are for the {level_name(words, 'interval', row['interval'])}."
            )
    by_rule: dict[str, list[str]] = {}
    for axis in axes.values():
        if axis["failure"] and not axis["leaves_out"]:
            by_rule.setdefault(axis["failure"], []).append(axis["title"])
    sentences += [f"For {joined(titles)}, {rule.lower()}" for rule, titles in by_rule.items()]
    if any(axis["failure"] and axis["leaves_out"] for axis in axes.values()):
        sentences.append(
            "Elsewhere a failed fit is left out." if by_rule else "A failed fit is left out."
        )
    if len(frame) > MOST_SHOWN:
        sentences.append(
            f"These are the first {MOST_SHOWN:,} of {len(frame):,} rows; the CSV has all."
        )
    return [" ".join(sentences)]
