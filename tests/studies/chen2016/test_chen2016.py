import numpy as np
import pandas as pd
import pytest
from simulating import simulated

from sparsemeta.planning.simulations import DataKind
from sparsemeta.reporting.scorecard.card import Scorecard
from sparsemeta.reporting.scorecard.checks import Verdict
from sparsemeta.simulation import results
from sparsemeta.studies.chen2016 import performance, scorecard, tables
from sparsemeta.studies.chen2016.generator import generate

CELL = {"tau2": 0.25, "rho_within": -0.8, "rho_between": 0.4, "k": 25, "missing": 0.3}


def test_the_generator_has_the_models_moments():
    pairs = generate(CELL, np.random.default_rng(0), 8000)
    both = pairs.complete
    y1, y2 = pairs.first.y[both], pairs.second.y[both] - 2
    assert np.median(pairs.first.v[both]) == pytest.approx(0.26, abs=0.01)
    assert [y1.mean(), y2.mean()] == pytest.approx([0, 0], abs=0.015)
    assert np.mean(y2**2 - pairs.second.v[both]) == pytest.approx(0.25, abs=0.02)
    assert np.mean(y1 * y2 - pairs.cov[both]) == pytest.approx(0.25 * 0.4, abs=0.015)
    assert pairs.correlation[both] == pytest.approx(np.full(both.sum(), -0.8))


def test_each_outcome_is_missing_in_30_percent_and_no_study_lacks_both():
    first, second = (np.isinf(e.v) for e in generate(CELL, np.random.default_rng(0), 4000).outcomes)
    assert [first.mean(), second.mean()] == pytest.approx([0.3, 0.3], abs=0.002)
    assert not (first & second).any()


def test_the_error_of_the_efficiency_is_its_spread_over_runs():
    reference, extra = np.random.default_rng(0).normal(size=(2, 400, 500))
    runs = [
        performance.efficiency((base + 0.5 * noise)[None], base)
        for base, noise in zip(reference, extra, strict=True)
    ]
    values, errors, _ = np.array(runs)[..., 0].T
    assert values.mean() == pytest.approx(1 / 1.25, abs=0.005)
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)


def test_a_small_run_reaches_the_scorecard_whatever_else_is_in_its_shard(tmp_path):
    def simulate(name, **more):
        grid = {factor: [level] for factor, level in CELL.items()} | more
        return simulated(
            tmp_path / name,
            generator="sparsemeta.studies.chen2016.generator",
            data=DataKind(
                "studies.chen2016.generator:record",
                "studies.chen2016.fitting:Fitter",
                "studies.chen2016.performance:Scorer",
            ),
            grids=[grid],
            replicates=60,
            methods=["MMoM", "Jackson", "REML"],
            intervals=["wald"],
        )

    whole, larger = simulate("one"), simulate("two", k=[10, 25])
    pd.testing.assert_frame_equal(results.read(whole[0]), results.read(larger[0], k=25))
    scorecard.write(whole[0], tmp_path / "scorecard.json", tmp_path / "replication.md")
    tables.write(whole[0], [tmp_path / "table_summary.csv"])
    card = Scorecard.read(tmp_path / "scorecard.json")
    checked = {f.source for f in card.findings if f.verdict is not Verdict.NOT_CHECKABLE}
    assert checked == {"Section 2", "Section 3", "Section 4", "Figure 8"}
    summary = pd.read_csv(tmp_path / "table_summary.csv").set_index("Method")
    assert summary["Figure"].tolist() == [8, 8, 8]
    assert summary.loc["REML", "Efficiency"] == 1
    assert summary["Coverage"].between(0.75, 1).all()
