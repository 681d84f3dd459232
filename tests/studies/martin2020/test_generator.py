"""The thesis's generator against Tables 8.1-8.3, and the independence of its streams."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from sparsemeta.core.thesis_exclusions import clmrm_not_applicable
from sparsemeta.simulation.distributions import redraw_until
from sparsemeta.simulation.grid import cells
from sparsemeta.simulation.sampling import canonical, draw
from sparsemeta.studies.martin2020.design import FULL_GRID

GENERATOR = "sparsemeta.studies.martin2020.generator"
PRINTED = pd.read_csv(files("sparsemeta") / "data/published/martin2020_sparsity_tables.csv")
CELL = cells([{**FULL_GRID, "risk": ["rare_up"], "sizes": ["large"], "tau2": [0.4], "k": [20]}])[0]
REPLICATES, THESIS_REPLICATES = 16, 1000


def sample(replicates=200, seed=1, **changes):
    return draw(GENERATOR, {**CELL, **changes}, seed, replicates, {})


def test_the_design_has_2520_scenarios_of_which_1848_differ():
    scenarios = cells([{**FULL_GRID, "k": [5]}])
    assert len(scenarios) == 2520
    assert len({frozenset(canonical(GENERATOR, cell).items()) for cell in scenarios}) == 1848


@pytest.mark.parametrize(("risk", "sizes"), PRINTED.groupby(["risk", "sizes"]).groups)
@pytest.mark.slow
def test_sparsity_matches_the_printed_tables_within_monte_carlo_error(risk, sizes):
    # Cells that share a stream are no more evidence than one of them.
    distributions = ["uniform"] if sizes in ("small", "medium") else FULL_GRID["size_dist"]
    grid = {**FULL_GRID, "risk": [risk], "sizes": [sizes], "size_dist": distributions}
    drawn = [draw(GENERATOR, cell, 2020, REPLICATES, {}).tables for cell in cells([grid])]
    studies = sum(tables.k for tables in drawn)
    shares = {
        "single_zero": [tables.single_zero.sum(axis=1) / studies for tables in drawn],
        "double_zero": [tables.double_zero.sum(axis=1) / studies for tables in drawn],
        "clmrm_not_applicable": [clmrm_not_applicable(tables) / len(drawn) for tables in drawn],
    }
    for row in PRINTED.query("risk == @risk and sizes == @sizes").itertuples():
        parts = 100 * np.array(shares[row.statistic])
        # A count near zero understates its own variance, so add that of one more event.
        one_event = 100 / (len(drawn) if row.statistic.startswith("clmrm") else studies)
        variance = parts.var(axis=1, ddof=1).sum() + one_event**2 / REPLICATES
        error = np.sqrt(variance * (1 / REPLICATES + 1 / THESIS_REPLICATES))
        assert parts.mean(axis=1).sum() == pytest.approx(row.percent, abs=3.5 * error + 0.005)


def test_a_sample_depends_on_the_seed_and_the_cell_alone():
    reordered = draw(GENERATOR, dict(reversed(CELL.items())), 1, 200, {})
    assert_array_equal(reordered.tables.columns, sample().tables.columns)
    assert_array_equal(sample(tau2=1).tables.ai, sample(tau2=1.0).tables.ai)
    assert_array_equal(sample(arm_ratio=1, measure="RR").tables.ai, sample().tables.ai)
    assert (sample(seed=2).tables.n1i != sample().tables.n1i).mean() > 0.99
    assert (sample(tau2=0.6).tables.n1i != sample().tables.n1i).mean() > 0.99


@pytest.mark.parametrize("event_dist", ["binomial", "poisson"])
def test_counts_are_possible_and_some_control_arm_has_an_event(event_dist):
    for risk in ("very_rare_up", "common_up"):
        changes = {"risk": risk, "sizes": "small", "k": 5, "baseline_variance": 3.0}
        tables = sample(event_dist=event_dist, **changes).tables
        assert (tables.n1i == 10).all()
        assert min(tables.bi.min(), tables.di.min()) >= 0
        assert (tables.ci.sum(axis=1) > 0).all()


def test_realised_effects_are_nominal_until_risks_are_redrawn():
    rare, common = sample(2000).facts, sample(2000, risk="common_up", tau2=1.0).facts
    assert (rare["realised_theta"], rare["realised_tau2"]) == pytest.approx((1.6, 0.4), abs=0.01)
    assert common["realised_theta"] < 1.3
    assert common["realised_tau2"] < 0.7


def test_redrawing_is_bounded_and_says_what_it_could_not_draw(monkeypatch):
    monkeypatch.setattr("sparsemeta.simulation.distributions.MAX_ROUNDS", 20)
    with pytest.raises(RuntimeError, match=r"could not draw a positive zero: \d+ tries"):
        redraw_until(lambda which: np.zeros(len(which)), lambda x, _: x > 0, 3, "a positive zero")
