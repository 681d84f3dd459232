"""What each job of a simulation takes in time and disk, and how many jobs share a shard.

The forecast and the requests to a cluster both read these. A method's cost is in its entry.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sparsemeta.estimators import as_run, registry
from sparsemeta.estimators.method import Cost
from sparsemeta.planning import plugins
from sparsemeta.planning.simulations import TABLES, Bundle, Simulation
from sparsemeta.simulation import parts
from sparsemeta.simulation.grid import Grid, size
from sparsemeta.simulation.variants import Variant

# A part may hold one cell more than its share, so this aims at half of the 30 minutes promised.
_SECONDS_A_PART = 15 * 60
_START_SECONDS = 1.0
_DRAWING = Cost(per_trial=0.3, per_data_set=0)
_SCORING = Cost(per_trial=0.02, per_data_set=0.5)  # of one method in one analysis
_OTHER_DATA = Cost(per_trial=0.5, per_data_set=2)
_USUAL_K = 30  # for a design with no factor k
_BYTES_A_TRIAL, _BYTES_A_FIT, _BYTES_A_SCORED_CELL = 2.5, 8, 750


class Work(NamedTuple):
    seconds: float
    size: float  # of its output, in bytes

    def minutes_to_request(self, attempt: int) -> int:
        """Five times the forecast, since nodes differ, and more on each retry."""
        return attempt * (5 + round(5 * self.seconds / 60))


def drawing(run: Simulation, shard: str) -> Work:
    data_sets, trials = _amounts(run, shard)
    return Work(_START_SECONDS + _DRAWING.seconds(data_sets, trials), trials * _BYTES_A_TRIAL)


def fitting(run: Simulation, shard: str, bundle: str) -> Work:
    """Of one part of one batch."""
    return _of_a_part(_all_fitting(run, shard, run.bundles[bundle]), run.shards[shard])


def scoring(run: Simulation, shard: str, group: str) -> Work:
    """Of one part, over all batches."""
    return _of_a_part(_all_scoring(run, shard, group), run.shards[shard])


def fit_parts(run: Simulation, shard: str, bundle: str) -> list[str]:
    whole = _all_fitting(run, shard, run.bundles[bundle])
    return parts.names(_part_count(whole, run.shards[shard]))


def score_parts(run: Simulation, shard: str, group: str) -> list[str]:
    return parts.names(_part_count(_all_scoring(run, shard, group), run.shards[shard]))


def _part_count(whole: Work, grids: Sequence[Grid]) -> int:
    """A power of two, since a plug-in's cost is measured, and varies from one plan to the next."""
    doublings = math.ceil(math.log2(max(1, whole.seconds / _SECONDS_A_PART)))
    return min(2**doublings, size(grids))


def _of_a_part(whole: Work, grids: Sequence[Grid]) -> Work:
    count = _part_count(whole, grids)
    seconds = whole.seconds / count
    if count > 1:  # with few cells to a part, the largest decides
        trials = [k for grid in grids for k in grid.get("k", [_USUAL_K])]
        seconds = max(seconds, whole.seconds * max(trials) / _trials(grids))
    return Work(_START_SECONDS + seconds, whole.size / count)


def _all_fitting(run: Simulation, shard: str, bundle: Bundle) -> Work:
    data_sets, trials = _amounts(run, shard)
    seconds = fits = 0.0
    for variant in bundle.variants:
        cost, times = _cost_of(run, variant, bundle.solvers)
        seconds += times * cost.seconds(data_sets, trials)
        fits += times * data_sets
    return Work(seconds, fits * _BYTES_A_FIT)


def _cost_of(run: Simulation, variant: Variant, solvers: str) -> tuple[Cost, int]:
    """A method's cost, and how many times it is fitted to each data set."""
    if run.data != TABLES:
        return _OTHER_DATA, 1
    method = as_run.with_solver(registry.lookup(variant.method), solvers)
    times = size([run.analyses])
    if not method.uses_correction:
        times //= len(run.analyses.get("correction", [None]))
    if method.cost is None:
        return Cost(per_trial=0, per_data_set=1e6 * plugins.METHODS[method.name]["seconds"]), times
    return method.cost, times


def _all_scoring(run: Simulation, shard: str, group: str) -> Work:
    series = size([run.analyses]) * sum(len(bundle.variants) for bundle in run.groups[group])
    seconds = series * run.batches * _SCORING.seconds(*_amounts(run, shard))
    return Work(seconds, series * size(run.shards[shard]) * _BYTES_A_SCORED_CELL)


def _amounts(run: Simulation, shard: str) -> tuple[float, float]:
    """The data sets and the trials in one batch of a shard, at most."""
    grids = run.shards[shard]
    return run.replicates * size(grids), run.replicates * _trials(grids)


def _trials(grids: Sequence[Grid]) -> float:
    """In one replicate of every cell."""
    total = 0.0
    for grid in grids:
        levels = grid.get("k", [_USUAL_K])
        total += size([grid]) * sum(levels) / len(levels)
    return total
