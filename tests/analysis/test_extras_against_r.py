"""All that a review needs beyond the estimate; tests/reference/review.R writes the values."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sparsemeta

REFERENCE = Path(__file__).parents[1] / "reference"
R = pd.read_csv(REFERENCE / "review.csv", dtype=str)
KEYWORDS = {
    "subgroups": {"subgroup": "half"},
    "regression": {"moderator": ["size", "third"]},
    "counts": {"moderator": "size"},
}


@cache
def trials_of(case):
    is_awkward = case == "awkward"
    path = REFERENCE / "own_trials_awkward.csv"
    frame = pd.read_csv(path) if is_awkward else sparsemeta.load_case(case)
    frame = frame.drop(columns="study")
    place, letters = np.arange(1, len(frame) + 1), np.array(list("abc"))
    size = np.log(frame["n1i"] + frame["n2i"])
    return frame.assign(size=size, third=letters[place % 3], half=letters[place % 2]).to_dict(
        "list"
    )


@pytest.mark.usefixtures("both_ways")
@pytest.mark.parametrize("topic", R["topic"].unique())
@pytest.mark.slow
def test_agreement(topic):
    checked = R[R["topic"] == topic]
    assert checked["case"].nunique() >= 6
    for (case, measure), wanted in checked.groupby(["case", "measure"]):
        result = sparsemeta.fit(
            trials_of(case),
            wanted["method"].unique(),
            measure=measure,
            interval=wanted["interval"].unique(),
            **KEYWORDS.get(topic, {}),
        )
        rows = result.rows(table=topic if topic in ("weights", "asymmetry") else None)
        for _, _, _, method, interval, quantity, text in wanted.itertuples(index=False):
            theirs = np.array(text.split(), dtype=float)
            ours = [
                row[quantity]
                for row in rows
                if (row.get("method", method), row.get("interval", interval)) == (method, interval)
                and not row.get("subgroup")
            ]
            # A risk difference is so small that an absolute 1e-4 would pass anything.
            is_small = measure == "RD" and quantity != "weight" and not quantity.endswith("p")
            scale = 1e-6 if is_small and "tau2" in quantity else 1e-3 if is_small else 1
            close = pytest.approx(theirs, abs=1e-4 * scale, rel=1e-7)
            assert ours[: len(theirs)] == close, (case, measure, method, interval, quantity)
