"""The paths of the stages' files: as patterns for the rules, and as lists for one job."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from sparsemeta.planning import costs
from sparsemeta.planning.simulations import Bundle, Simulation


class ToAggregate(NamedTuple):
    code: str
    settings: str
    scores: list[str]
    planned: list[str]  # the files of code and settings that the scores were planned with


@dataclass(frozen=True)
class StageFiles:
    results: str  # the run's folder of working files

    @property
    def counts(self) -> str:
        return self.results + "/{simulation}/counts/{shard}.batch{batch}.zip"

    @property
    def fits(self) -> str:
        return self.results + "/{simulation}/fits/{bundle}/{shard}.batch{batch}.{part}.zip"

    @property
    def scores(self) -> str:
        return self.results + "/{simulation}/scores/{group}/{shard}.{part}.zip"

    def code(self, job: str) -> str:
        return f"{self.results}/code/{job}.json"

    def settings(self, job: str) -> str:
        return f"{self.results}/settings/{job}.json"

    def counts_of(self, run: Simulation, shards: Iterable[str]) -> list[str]:
        return [
            self.counts.format(simulation=run.key, shard=shard, batch=batch)
            for shard in shards
            for batch in range(1, run.batches + 1)
        ]

    def fits_of(
        self, run: Simulation, shards: Iterable[str], bundles: Iterable[Bundle]
    ) -> list[str]:
        names = [bundle.name for bundle in bundles]
        return [
            self.fits.format(simulation=run.key, bundle=name, shard=shard, batch=batch, part=part)
            for shard in shards
            for name in names
            for part in costs.fit_parts(run, shard, name)
            for batch in range(1, run.batches + 1)
        ]

    def scores_of(self, run: Simulation, groups: Iterable[str]) -> list[str]:
        return [
            self.scores.format(simulation=run.key, group=group, shard=shard, part=part)
            for group in groups
            for shard in run.shards
            for part in costs.score_parts(run, shard, group)
        ]

    def behind_fits(self, run: Simulation, shard: str, bundles: Iterable[Bundle]) -> list[str]:
        """The files of code and settings that a shard's counts and fits were planned with."""
        paths = [self.code(f"{run.key}/simulate"), self.settings(f"{run.key}/simulate/{shard}")]
        for bundle in bundles:
            job = f"{run.key}/fit/{bundle.name}"
            paths += [self.code(job), self.settings(job)]
        return paths

    def to_aggregate(self, run: Simulation, solvers: str) -> ToAggregate:
        job, groups = f"{run.key}/aggregate/{solvers}", run.groups_of(solvers)
        planned = [self.code(f"{run.key}/score")]
        planned += [self.settings(f"{run.key}/score/{group}") for group in groups]
        return ToAggregate(self.code(job), self.settings(job), self.scores_of(run, groups), planned)
