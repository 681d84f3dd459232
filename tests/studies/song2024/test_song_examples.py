"""Chapter 5 of Song (2024), and BCW as a user calls it."""

import numpy as np
import pytest
from scipy.stats import binom

import sparsemeta
from sparsemeta.core.counts import Tables
from sparsemeta.estimators.two_stage.corrected_weights import Expansion
from sparsemeta.studies.song2024 import examples
from sparsemeta.studies.song2024.design import CORRECTIONS

TRIALS, PRINTED = examples.printed("table_5_1"), examples.printed("example_tables")
COLUMNS = ["estimate_iv", "estimate_bc", "estimate_change", "variance_change"]
DIGIT = 0.005 + 1e-9


def through_the_library(row):
    trials = TRIALS.loc[TRIALS.analysis == row.analysis, ["ai", "n1i", "ci", "n2i"]]
    options = {"measure": row.measure, "correction": CORRECTIONS[row.zero_method]}
    old, new = sparsemeta.fit(trials, method="FE,BCW", **options).to_frame().itertuples()
    changes = 100 * (new.estimate / old.estimate - 1), 100 * ((new.se / old.se) ** 2 - 1)
    return [old.estimate, new.estimate, *changes]


def misses(rows, found):
    """The printed cells that differ from ours, with both values."""
    printed, found = rows[COLUMNS].to_numpy(), np.asarray(found)
    return [
        (rows.table.iloc[i], COLUMNS[j], printed[i, j], round(found[i, j], 2))
        for i, j in np.argwhere(~(np.abs(found - printed) <= DIGIT))
    ]


def test_table_5_2_but_for_two_transposed_digits():
    rows = PRINTED.query("table == '5.2'")
    found = [through_the_library(row) for row in rows.itertuples()]
    assert misses(rows, found) == [("5.2", "variance_change", 3.62, 3.26)]


def test_the_studys_tables_are_what_the_library_gives():
    rows = PRINTED.query("zero_method == '5'")
    found = [through_the_library(row) for row in rows.itertuples()]
    assert examples.summaries().loc[rows.index, COLUMNS].to_numpy() == pytest.approx(
        np.array(found)
    )


def test_tables_5_3_and_5_4_use_another_measures_correction_term():
    rows = PRINTED.query("table != '5.2'")
    found = examples.summaries(examples.RD_TERM)
    # For the one risk ratio, the risk ratio's term is the formula as defined.
    others = rows.query(
        "zero_method == '5' and (measure == 'OR' or analysis.str.endswith('1.2.2'))"
    )
    found.loc[others.index] = examples.summaries(examples.RR_TERM).loc[others.index]
    assert misses(rows, found.loc[rows.index, COLUMNS]) == [
        ("5.3", "variance_change", 172.70, 172.79),
        ("5.3", "estimate_iv", -0.50, -0.51),
        ("5.3", "variance_change", 256.67, 256.57),
        ("5.3", "variance_change", 256.67, 256.57),
        ("5.4", "estimate_change", -142.29, -142.49),
        ("5.4", "variance_change", 85.35, 85.33),
        ("5.4", "estimate_change", -0.83, 0.83),
    ]


def test_table_5_1_uses_the_risk_differences_term_and_loses_one_sign():
    columns = TRIALS.columns[6:]
    found = examples.study_weights(examples.RD_TERM)
    found.loc[0, "RR_effect"] *= -1  # 1/4 against 2/2 is printed as a log risk ratio of +1.39
    np.testing.assert_allclose(found[columns], TRIALS[columns], atol=DIGIT)


@pytest.mark.parametrize("measure", ["RR", "OR"])
def test_the_second_order_variance_is_the_exact_one_to_that_order(measure):
    n, risk = 400, 0.3
    events = np.arange(1, n)
    y = np.log(events / (n if measure == "RR" else n - events))
    mass = binom.pmf(events, n, risk)
    exact = 2 * mass @ (y - mass @ y) ** 2
    found = Expansion.of(Tables.of(n * risk, n, n * risk, n), measure).variance.item()
    assert found == pytest.approx(exact, rel=5e-4)  # the first order is out by 1e-2


@pytest.mark.parametrize("correction", CORRECTIONS.values())
@pytest.mark.parametrize("measure", ["RD", "RR", "OR"])
@pytest.mark.slow
def test_exchanging_the_arms_reverses_bcw(measure, correction):
    options = {"method": "BCW", "measure": measure, "correction": correction}
    swapped = {"ai": "ci", "n1i": "n2i", "ci": "ai", "n2i": "n1i"}
    one = sparsemeta.fit("crbsi", **options).to_frame().iloc[0]
    other = sparsemeta.fit("crbsi", **options, **swapped).to_frame().iloc[0]
    assert one.status == "ok"
    assert [one.estimate, one.se] == pytest.approx([-other.estimate, other.se])
