import csv
from pathlib import Path

import numpy as np
import pytest

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options
from sparsemeta.estimators.promptly import fit_promptly
from sparsemeta.estimators.registry import lookup
from sparsemeta.readers.trials import read_trials

with (Path(__file__).parents[2] / "reference/bglmm.csv").open() as file:
    EXACT = list(csv.DictReader(file))
FIELDS = ("ci_low", "estimate", "ci_high", "tau2_low", "tau2", "tau2_high", "se")


def fit(tables, **options):
    return fit_promptly(lookup("BGLMM"), Batch(tables, Options(**options)))


def awkward_tables(k, replicates):
    """Arms of 1 to 3 million, risks from 0 to 1, and spreads far beyond the priors."""
    rng = np.random.default_rng(k)
    each, shape = (replicates, 1, 1), (replicates, 2, k)
    sizes = np.rint(10 ** (rng.uniform(0, 5.5, each) + rng.random(each) * rng.random(shape)))
    logits = rng.uniform(-10, 3, each) + rng.normal(0, 2, (replicates, 2, 1))
    logits = logits + rng.choice([0, 0.3, 1, 3], each) * rng.normal(size=(replicates, 1, k))
    logits = logits + rng.choice([0, 0.2, 1, 2.5], (replicates, 2, 1)) * rng.normal(size=shape)
    events = rng.binomial(sizes.astype(int), 1 / (1 + np.exp(-logits)))
    return Tables.of(events[:, 0], sizes[:, 0], events[:, 1], sizes[:, 1])


@pytest.mark.usefixtures("both_ways")
@pytest.mark.parametrize("exact", EXACT, ids=lambda row: f"{row['data']}-{row['measure']}")
def test_agrees_with_a_long_markov_chain(exact):
    if exact["trials"]:
        counts = [trial.replace("/", " ").split() for trial in exact["trials"].split(";")]
        tables = Tables.of(*np.array(counts, float).T)
    else:
        tables = read_trials(exact["data"])[0].tables
    found = fit(tables, measure=exact["measure"])
    for name in ("ci_low", "estimate", "ci_high", "se"):
        allowed = 0.03 * float(exact["se"]) + 3 * float(exact[f"{name}_mcse"])
        assert found[name][0] == pytest.approx(float(exact[name]), abs=allowed), name
    width = float(exact["pi_high"]) - float(exact["pi_low"])
    for name, scale in (("p_below", 1), ("pi_low", width), ("pi_high", width)):
        allowed = 0.01 * scale + 3 * float(exact[f"{name}_mcse"])
        assert found[name][0] == pytest.approx(float(exact[name]), abs=allowed), name
    for end in ("_low", "", "_high"):
        allowed = 0.01 * float(exact["tau_high"]) + 3 * float(exact[f"tau{end}_mcse"])
        assert found[f"tau2{end}"][0] ** 0.5 == pytest.approx(
            float(exact[f"tau{end}"]), abs=allowed
        )


@pytest.mark.parametrize("measure", ["RR", "OR"])
@pytest.mark.parametrize(("k", "replicates"), [(2, 300), (5, 150), (40, 20)])
@pytest.mark.slow
def test_always_answers_and_exchanging_the_arms_only_changes_signs(measure, k, replicates):
    tables = awkward_tables(k, replicates)
    found, mirrored = fit(tables, measure=measure), fit(tables.swapped(), measure=measure)
    assert not found.failed.any()
    assert (found["ci_low"] < found.estimate).all()
    assert (found.estimate < found["ci_high"]).all()
    assert (np.diff([np.zeros(replicates), *(found[n] for n in FIELDS[3:6])], axis=0) > 0).all()
    assert (np.abs(found["ci_low"] + mirrored["ci_high"]) < 0.03 * found.se).all()
    np.testing.assert_allclose(found.tau2, mirrored.tau2, rtol=0.03)


def test_a_fit_ignores_the_order_of_trials_the_batch_and_the_correction():
    tables = awkward_tables(6, 8)
    together = fit(tables.map(lambda column: np.vstack([column, column[:, ::-1]])))
    for row in range(8):
        alone = fit(tables.map(lambda column, row=row: column[row]), correction="reciprocal")
        for name in FIELDS:
            assert alone[name][0] == together[name][row] == together[name][row + 8]


def test_repeated_trials_count_as_often_as_they_occur():
    events = [0, 0, 0, 2, 2, 2, 2, 1]
    repeated = fit(Tables.of(events, 100, 1, 100))
    distinct = fit(Tables.of(events, 100 + 1e-6 * np.arange(8), 1, 100))
    for name in FIELDS:
        assert repeated[name][0] == pytest.approx(distinct[name][0], abs=2e-3)


def test_intervals_widen_with_the_level():
    tables = read_trials("crbsi")[0].tables
    fits = [fit(tables, level=level) for level in (0.5, 0.9, 0.99, 0.9999)]
    assert (np.diff([found["ci_high"][0] for found in fits]) > 0).all()
    assert (np.diff([found["ci_low"][0] for found in fits]) < 0).all()
    np.testing.assert_allclose(
        [found.estimate[0] for found in fits], fits[0].estimate[0], atol=2e-3
    )


def test_says_when_the_result_is_the_priors():
    found = fit(Tables.of([[0, 0], [1, 0]], 50, 0, 50))
    assert "prior" in found.note[0]
    assert found.note[1] == ""
    assert found.estimate[0] == pytest.approx(0, abs=1e-3)
