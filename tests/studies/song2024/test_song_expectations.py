"""Chapters 3 and 4 of Song (2024)."""

from itertools import product
from math import comb

import numpy as np
import pandas as pd
import pytest

from sparsemeta.reporting.scorecard.card import Scorecard
from sparsemeta.reporting.scorecard.checks import Verdict
from sparsemeta.studies.song2024 import design, examples, expectations, scorecard, tables
from sparsemeta.studies.song2024.expectations import pooled_effects, single_weights
from sparsemeta.studies.song2024.generator import Sampling

MEASURES = ["RD", "RR", "OR"]


@pytest.mark.parametrize(
    ("measure", "method", "sizes", "risk", "expected"),
    [
        ("RR", "2", [3, 3, 3, 3], 0.5, [0.4272, 1.0325]),
        ("RR", "5", [5, 10, 5, 10], 0.1, [3.2461, 37.1801]),
        ("OR", "4", [3, 3, 9, 9], 0.5, [0.6694, 0.9559]),
        ("RD", "6.1", [3, 3, 9, 9], 0.5, [0.0336, 0.0342]),
    ],
)
def test_exact_mean_variances_match_a_separate_enumeration(measure, method, sizes, risk, expected):
    frame = pooled_effects([measure], [sizes], [risk])
    values = frame[frame.zero_method == method].set_index("metric")["value"]
    assert values[["variance_iv", "variance_bc"]].tolist() == pytest.approx(expected, abs=5e-5)


def test_a_single_weight_by_hand_among_the_studies_that_method_1_keeps():
    mass, errors = [], []
    for a, c in product(range(1, 3), range(1, 7)):
        mass.append(comb(3, a) * 0.2**a * 0.8 ** (3 - a) * comb(7, c) * 0.4**c * 0.6 ** (7 - c))
        weight = 1 / (a * (3 - a) / 3**3 + c * (7 - c) / 7**3)
        errors.append(weight * (0.2 * 0.8 / 3 + 0.4 * 0.6 / 7) - 1)
    frame = single_weights(["RD"], [10], ["imbalanced"], [[0.2, 0.4]])
    found = frame.query("zero_method == '1' and method == 'FE'")["value"].tolist()
    rmse = np.average(np.square(errors), weights=mass) ** 0.5
    assert found == pytest.approx([np.average(errors, weights=mass), rmse])


@pytest.mark.parametrize(
    ("study", "settings"),
    [
        (single_weights, ([10, 40], ["imbalanced"], [[0.5, 0.25], [0.2, 0.4]])),
        (pooled_effects, ([[3, 6, 5, 4]], [0.5, 0.3, 0.1])),
    ],
)
def test_sampling_agrees_with_the_exact_sums(study, settings):
    exact, sampled = study(MEASURES, *settings), study(MEASURES, *settings, Sampling(1, 20_000))
    labels = [column for column in exact if column not in ("value", "mcse", "sd", "n")]
    both = exact.merge(sampled, on=labels, validate="1:1")
    z = (both.value_y - both.value_x) / both.mcse_y
    assert len(both) == len(exact)
    assert (exact.mcse == 0).all()
    assert z.abs().max() < 4
    assert (z**2).mean() > 0.2  # or the errors are overstated


def test_the_printed_means_lie_within_their_monte_carlo_error():
    pooling = pooled_effects(MEASURES, [[3, 3, 3, 3], [3, 6, 3, 6], [3, 3, 5, 5]], [0.5, 0.3, 0.1])
    z = scorecard.compared_means(pooling)["z"].dropna()
    assert len(z) == 6 * (3 * 3 * 14 - 1)  # Table B.3 lacks its first row
    assert z.abs().max() < 3
    assert 0.6 < (z**2).mean() ** 0.5 < 1.3


def test_relative_bias_has_the_thesiss_reference_variance():
    frame = pooled_effects(MEASURES, [[3, 6, 3, 6]], [0.1]).query("zero_method == '3'")
    ours = frame.pivot(index="measure", columns="metric", values="value")
    printed = examples.printed("simulation_tables").set_index("measure")
    printed = printed.query("zero_method == '3' and n12 == 6 and risk == 0.1").loc[ours.index]
    reference = ours.variance_bc / (1 + ours.variance_bias_bc)
    assert (100 * (printed.variance_bc / reference - 1)).tolist() == pytest.approx(
        printed.variance_bias_bc.tolist(), abs=0.01
    )


@pytest.mark.slow
def test_a_small_run_gives_its_tables_and_scorecard(tmp_path):
    settings = {
        "means": "exact",
        "measures": ["RR"],
        "weights": {"totals": [10], "allocations": ["balanced"], "risks": [[0.1, 0.1]]},
        "pooling": {"sizes": [[3, 3, 3, 3]], "risks": [0.5]},
    }
    settings["weights"]["replicates"] = settings["pooling"]["replicates"] = 2
    files = (tmp_path / "weights.parquet", tmp_path / "pooling.parquet")
    expectations.write(*files, design=settings, seed=1)
    tables.write(files[1], [tmp_path / f"{design.stem(n)}.csv" for n in design.POOLING_TABLES])
    scorecard.write(*files, tmp_path / "scorecard.json", tmp_path / "replication.md")
    table = pd.read_csv(tmp_path / "table_4_2_1.csv")
    assert table.zero_method.tolist() == [2, 3, 4, 5]
    assert table.variance_bc[0] == pytest.approx(1.0325, abs=5e-5)
    assert "no rows" in (tmp_path / "table_B_1.md").read_text()
    card = Scorecard.read(tmp_path / "scorecard.json")
    number = card.numbers_by_source()["Table 4.2.1"][3]
    assert (number.printed, number.verdict) == (0.9994, Verdict.WITHIN_NOISE)
    assert "24 of the 3,774" in card.basis
