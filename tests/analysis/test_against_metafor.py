"""The standard convention against metafor; tests/reference/own_trials.R writes the values."""

from pathlib import Path

import pandas as pd
import pytest

import sparsemeta

REFERENCE = Path(__file__).parents[1] / "reference"
METAFOR = pd.read_csv(REFERENCE / "own_trials_metafor.csv")
NUMBERS = METAFOR.columns[METAFOR.columns.get_loc("k") :]


def source(case):
    return REFERENCE / "own_trials_awkward.csv" if case == "awkward" else case


def assert_agrees(ours, theirs):
    # A risk difference and its tau2 are so small that an absolute 1e-4 would pass anything.
    unit = 1e-3 if theirs["measure"] == "RD" else 1
    for name, expected in theirs[NUMBERS].dropna().items():
        scale = unit**2 if name.startswith("tau2") else 1 if name in ("i2", "q", "q_p") else unit
        place = f"{name} of {theirs[:7].to_dict()}"
        assert ours[name] == pytest.approx(expected, abs=1e-4 * scale, rel=1e-7), place


@pytest.mark.usefixtures("both_ways")
@pytest.mark.parametrize("measure", ["RR", "OR", "RD"])
@pytest.mark.parametrize("method", METAFOR["method"].unique())
@pytest.mark.slow
def test_estimates_intervals_and_heterogeneity(method, measure):
    rows = METAFOR.query("method == @method and measure == @measure and omitted == 0")
    if rows.empty:
        refusal = sparsemeta.fit("crbsi", method, measure=measure)[method]
        assert (refusal.status, refusal.note) == ("not_estimable", "Peto is defined for OR only")
    for _, row in rows.iterrows():
        options = row[["measure", "correction", "interval", "level"]].to_dict()
        (ours,) = sparsemeta.fit(source(row["case"]), method, **options)
        assert_agrees(ours, row)


def test_leave_one_out():
    ours = sparsemeta.fit(source("awkward"), "DL", measure="OR").leave_one_out()
    assert list(ours["omitted"]) == list("ABCDEFGH")
    for _, row in METAFOR.query("omitted > 0").iterrows():
        assert_agrees(ours.iloc[row["omitted"] - 1], row)


def test_leave_one_out_in_pieces_equals_separate_fits(monkeypatch):
    monkeypatch.setattr("sparsemeta.analysis.meta_analysis._CELLS_AT_ONCE", 100)
    frame = sparsemeta.load_case("crbsi")
    refits = sparsemeta.fit(frame, "SJ").leave_one_out()
    alone = [sparsemeta.fit(frame.drop(index=i), "SJ").estimate for i in frame.index]
    assert list(refits["estimate"]) == pytest.approx(alone)
