"""Which methods are best in a scenario. templates/ranking.js applies the same rule."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

ERRORS = 2.0  # Monte Carlo errors of a difference, within which two methods tie
MOST_ERROR = 3.0  # times the leader's, or an erratic method would tie by its own noise
LEAST_FITTED = 0.8  # a method that fails more often is judged on the easy data sets alone
TIES = (
    f"A rank with = is a tie: within {ERRORS:g} Monte Carlo errors of its group's best. The errors "
    "are combined as if the methods had separate data, which errs towards ties, and that of an "
    f"erratic method counts as at most {MOST_ERROR:g} times the leader's."
)


def is_best(rows: pd.DataFrame, axis: Mapping[str, Any]) -> pd.Series:
    """Whether each row of one metric is the best of its `scenario`, or ties with the best."""
    if axis["better"] == "nearer":
        loss = (rows["value"] - axis["reference"]).abs()
    else:
        loss = rows["value"] if axis["better"] == "lower" else -rows["value"]
    if axis["leaves_out"]:
        loss = loss.where(
            rows["n"] >= LEAST_FITTED * rows.groupby("scenario")["n"].transform("max")
        )
    rows = rows[["scenario", "mcse"]].assign(loss=loss).fillna({"mcse": 0})
    leaders = rows.sort_values("loss", kind="stable").drop_duplicates("scenario")
    leader = leaders.set_index("scenario").loc[rows["scenario"]].set_index(rows.index)
    own = rows["mcse"] if axis["percent"] else rows["mcse"].clip(upper=MOST_ERROR * leader["mcse"])
    return loss - leader["loss"] <= ERRORS * np.hypot(own, leader["mcse"]) + 1e-12
