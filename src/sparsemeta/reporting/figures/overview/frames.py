"""An entry's results as a data frame, and the order of their levels."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from sparsemeta.reporting.figures.entries import layout_columns
from sparsemeta.reporting.figures.labels import Spec, listed
from sparsemeta.reporting.figures.selection import (
    Key,
    check_distinct,
    figure_rows,
    figure_table,
    ordered_keys,
)
from sparsemeta.reporting.result_rows import records


def read(spec: Spec, path: Path) -> pd.DataFrame:
    """The entry's rows, one for each metric and combination of the columns it lays out."""
    if "run" in spec and spec["run"].parameters:
        frame = pd.DataFrame(figure_rows(spec, path))
        if frame.empty:
            return frame
    else:
        frame = figure_table(spec, path).to_pandas(strings_to_categorical=True)
    keys = list(dict.fromkeys([*layout_columns(spec), "metric"]))
    clashing = frame[frame.duplicated(keys, keep=False)]
    check_distinct(records(clashing.sort_values(keys).head(2)), keys)
    return frame


def combinations(spec: Spec, frame: pd.DataFrame, columns: Sequence[str]) -> list[Key]:
    """Those that occur, in the catalogue's order."""
    return ordered_keys(spec, records(frame[list(columns)].drop_duplicates()), columns)


def levels(spec: Spec, frame: pd.DataFrame, column: str) -> list[str | float]:
    return [level for (level,) in combinations(spec, frame, [column])]


def error(spec: Spec, frame: pd.DataFrame) -> pd.Series:
    """How far each value lies from its metric's `reference`, such as 0 for a bias."""
    ideal = {
        metric: next(iter(listed((axis | spec["axis"]).get("reference"))), 0)
        for metric, axis in spec["metrics"].items()
    }
    for metric, axis in spec["metrics"].items():
        if axis.get("better") == "higher" and "reference" not in axis | spec["axis"]:
            ideal[metric] = frame.loc[frame["metric"] == metric, spec["y"]].max()
    values: pd.Series = frame[str(spec["y"])]
    return (values - frame["metric"].map(ideal).astype(float).fillna(0)).abs()
