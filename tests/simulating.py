"""Running a simulation's jobs in this process, as the workflow would."""

import json
from pathlib import Path

from sparsemeta.planning import costs
from sparsemeta.planning.plan import Plan
from sparsemeta.planning.simulations import Simulation
from sparsemeta.stages.aggregate import aggregate
from sparsemeta.stages.fit import fit
from sparsemeta.stages.score import score
from sparsemeta.stages.simulate import simulate


def simulated(folder, **design):
    """The paths of performance.parquet and scenarios.parquet. `design` is a `Simulation`'s."""
    plan = Plan(f"{folder}/results")
    run = plan.simulations["test"] = Simulation("test", str(folder), **{"seed": 1} | design)

    def settings(job):
        return json.loads(plan.settings_text(f"test/{job}"))

    scores = []
    for shard in run.shards:
        counts = list(map(Path, plan.files.counts_of(run, [shard])))
        for batch, path in enumerate(counts, start=1):
            simulate(path, batch, **settings(f"simulate/{shard}"), code={}, version=[])
        for group, bundles in run.groups_of(run.main_solvers).items():
            fits = []
            for bundle in bundles:
                for part in costs.fit_parts(run, shard, bundle.name):
                    for batch, drawn in enumerate(counts, start=1):
                        where = {"bundle": bundle.name, "shard": shard, "batch": batch}
                        fits.append(
                            Path(plan.files.fits.format(simulation="test", part=part, **where))
                        )
                        fit(drawn, fits[-1], part, **settings(f"fit/{bundle.name}"), version=[])
            for part in costs.score_parts(run, shard, group):
                where = {"group": group, "shard": shard, "part": part}
                scores.append(Path(plan.files.scores.format(simulation="test", **where)))
                score(counts, fits, scores[-1], (), part, **settings(f"score/{group}"), version=[])
    outputs, job = (Path(run.performance), Path(run.scenarios)), f"aggregate/{run.main_solvers}"
    code = json.loads(plan.code_text(f"test/{job}"))
    aggregate(scores, *outputs, Path(run.record), **settings(job), code=code)
    return outputs
