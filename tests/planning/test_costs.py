"""How a shard's work is shared out, and what a cluster is asked for."""

import pandas as pd
import pytest
from simulating import simulated

from sparsemeta.estimators.registry import METHODS, lookup
from sparsemeta.planning import costs
from sparsemeta.planning.simulations import Simulation
from sparsemeta.studies.martin2020.design import FULL_GRID

GENERATOR = "sparsemeta.studies.martin2020.generator"


def thesis(methods, **design):
    design = {"replicates": 1000, "shard_by": ["risk", "sizes"]} | design
    return Simulation("a", "a", GENERATOR, [FULL_GRID], 1, methods=methods, **design)


def test_no_job_on_the_thesiss_grid_is_forecast_over_half_an_hour_or_over_its_request():
    analyses = {"correction": ["constant", "reciprocal"]}
    run = thesis([method.name for method in METHODS], batches=100, analyses=analyses)
    jobs = [costs.drawing(run, "rare_up"), costs.scoring(run, "rare_up", "all")]
    jobs += [costs.fitting(run, "rare_up", bundle) for bundle in run.bundles]
    for job in jobs:
        assert job.seconds <= 30 * 60
        assert job.minutes_to_request(attempt=1) * 60 > 4 * job.seconds


def test_a_slow_method_is_split_and_leaves_the_others_files_alone():
    quick, both = thesis(["DL"]), thesis(["DL", "PMRM-AGQ"])
    assert both.shards == quick.shards
    assert costs.fit_parts(both, "rare_up", "DL") == ["1of1"]
    parts = costs.fit_parts(both, "rare_up", "PMRM-AGQ")
    minutes = len(parts) * costs.fitting(both, "rare_up", "PMRM-AGQ").seconds / 60
    data_sets = 2160 * 1000  # of 215 / 6 trials on average
    whole = lookup("PMRM-AGQ").cost.seconds(data_sets, data_sets * 215 / 6) / 60
    assert minutes == pytest.approx(whole, rel=0.01)
    assert minutes > 160


@pytest.mark.parametrize("keep_fits", [True, False])
def test_sharing_a_shard_among_jobs_changes_no_number(tmp_path, monkeypatch, keep_fits):
    grid = {factor: levels[:1] for factor, levels in FULL_GRID.items()}
    grid |= {"k": [5, 20, 10], "size_dist": ["uniform", "normal"]}
    design = {"generator": GENERATOR, "grids": [grid], "replicates": 5, "methods": ["DL", "MH"]}
    whole = simulated(tmp_path / "whole", **design, batches=2)
    monkeypatch.setattr(costs, "_SECONDS_A_PART", 1e-9)
    split = simulated(tmp_path / "split", **design, batches=2, keep_fits=keep_fits)
    assert len(list(tmp_path.glob("split/results/test/fits/DL/*"))) == 2 * 6
    for one, other in zip(whole, split, strict=True):
        pd.testing.assert_frame_equal(pd.read_parquet(one), pd.read_parquet(other))


def test_a_design_that_is_too_large_is_refused_without_listing_it():
    grid = {factor: range(1000) for factor in "abc"}
    with pytest.raises(ValueError, match="1,000,000,000 cells, and the limit is 1,000,000"):
        Simulation("a", "a", GENERATOR, [grid], 1, 1, ["DL"])
