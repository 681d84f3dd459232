"""Rows of results, with their scenarios and their methods' settings each in one column."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from sparsemeta.reporting.run_facts import RunFacts


def numbered(rows: pd.DataFrame, run: RunFacts) -> pd.DataFrame:
    """Only the results, with a `scenario` number and a `name` such as `PEN (lam = 1)`.

    The factors are dropped, since a user's may have either of those names.
    """
    scenario = group_numbers(rows, run.factors(rows.columns))
    return rows[["value", "mcse", "n"]].assign(scenario=scenario, name=variant_names(rows, run))


def group_numbers(rows: pd.DataFrame, columns: list[str]) -> np.ndarray:
    """The number of each row's combination of levels, in the order in which they first appear."""
    if not columns:
        return np.zeros(len(rows), dtype=int)
    return rows.groupby(columns, observed=True, dropna=False, sort=False).ngroup().to_numpy()


def variant_names(rows: pd.DataFrame, run: RunFacts, omitting: Collection[str] = ()) -> np.ndarray:
    columns = ["method", *run.parameters]
    _, firsts, places = np.unique(group_numbers(rows, columns), True, True)
    examples = records(rows[columns].iloc[firsts])
    return np.array([run.name(row["method"], row, omitting) for row in examples], object)[places]


def records(rows: pd.DataFrame) -> list[Any]:
    """With None for a missing level, since NaN doesn't equal itself."""
    return rows.astype(object).where(rows.notna(), None).to_dict("records")
