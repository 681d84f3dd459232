"""Rate ratios from the file to the report."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sparsemeta
from sparsemeta.analysis.report.text import as_text

REFERENCE = Path(__file__).parents[1] / "reference"
TRIALS = pd.read_csv(REFERENCE / "rate_ratio_trials.csv")
METAFOR = pd.read_csv(REFERENCE / "rate_ratios.csv").set_index(["set", "method"])
CLOSED_FORMS, MODELS = ["FE", "DL", "HO", "HS", "SJ", "MH"], ["PM", "REML", "PMRM", "CLMRM"]

MANY = TRIALS[TRIALS.set.isin(["nielweise2008", "zeros"])].reset_index(drop=True)
MANY["dose"] = MANY.index % 5
# The treated have more events, and a lower rate.
LONGER = pd.DataFrame(
    {
        "Events (drug)": [60, 90],
        "Total (drug)": [1000, 1500],
        "Patient-years (drug)": [4000, 6000],
        "Events (placebo)": [30, 45],
        "Total (placebo)": [1000, 1500],
        "Patient-years (placebo)": [500, 750],
    }
)


@pytest.mark.parametrize(("methods", "tolerance"), [(CLOSED_FORMS, 1e-5), (MODELS, 0.005)])
def test_a_file_of_rates_gives_what_metafor_does(methods, tolerance):
    ours = sparsemeta.fit(TRIALS, methods, measure="IRR", by="set").to_frame()
    ours = ours.set_index(["set", "method"])[["estimate", "se"]]
    assert len(ours) == 5 * len(methods)
    np.testing.assert_allclose(ours, METAFOR.loc[ours.index, ours.columns], atol=tolerance)


@pytest.mark.parametrize("table", [None, "answer", "sensitivity", "asymmetry"])
def test_the_unit_of_time_changes_no_ratio(table):
    days, centuries = (
        sparsemeta.fit(data, measure="IRR", subgroup="set").to_frame(table)
        for data in (MANY, MANY.assign(t1i=MANY.t1i / 36525, t2i=MANY.t2i / 36525))
    )
    if table == "asymmetry":  # Peters's slope is on 1/time, but not its test
        days, centuries = days[["t", "p"]], centuries[["t", "p"]]
    pd.testing.assert_frame_equal(days, centuries, atol=1e-6)


def test_with_equal_times_and_rare_events_they_match_the_risk_ratios():
    rare = {"ai": [3, 0, 7, 12], "n1i": [2e4, 1e4, 3e4, 5e4], "ci": [1, 2, 4, 5], "n2i": 2.5e4}
    risks = sparsemeta.fit(rare).to_frame().set_index("method")
    rates = sparsemeta.fit(rare, measure="IRR", t1i="n1i", t2i="n2i").to_frame().set_index("method")
    columns = ["estimate", "ci_low", "ci_high"]
    assert {"RIB", "PMRM", "REML", "MH"} <= set(rates.index)
    np.testing.assert_allclose(rates[columns], risks.loc[rates.index, columns], atol=0.002)


def test_the_opening_speaks_of_rates_or_warns_that_it_ignores_them():
    rates = sparsemeta.fit(LONGER, measure="IRR").answer
    assert rates.startswith("Both trials found a lower rate of events with treatment")
    assert "60 events per 1000 patient-years with control, that is 45 fewer per 1000" in rates
    risks = sparsemeta.fit(LONGER).answer
    assert risks.startswith("Warning: The treated were followed 8.0 times as long")


def test_a_baseline_rate_may_exceed_one_and_gives_no_number_to_treat():
    (row,) = sparsemeta.fit(LONGER, "MH", measure="IRR", baseline_risk=2).rows(table="absolute")
    assert row["difference"] == pytest.approx(-1.5)
    assert np.isnan(row["nnt"])


def test_time_is_never_called_participants(document):
    contents = document(sparsemeta.fit(MANY, measure="IRR", subgroup="set"))
    words = " ".join([as_text(contents), *contents.methods])
    assert "per 1000 units of time" in words
    assert not re.findall(r"(?i)participant|n/N|four cells|needed to treat|mean risk|NNT", words)
