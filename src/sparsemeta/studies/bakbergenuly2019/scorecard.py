"""The replication scorecard of Bakbergenuly, Hoaglin and Kulinskaya (2019)."""

from pathlib import Path

import pandas as pd

from sparsemeta import jobs
from sparsemeta.reporting.scorecard.card import Scorecard
from sparsemeta.reporting.scorecard.quantities import Results
from sparsemeta.reporting.tables import Table
from sparsemeta.simulation import results
from sparsemeta.studies.bakbergenuly2019.claims import CLAIMS
from sparsemeta.studies.bakbergenuly2019.design import BINDING, SCENARIO, SUPPLEMENT_TAU2

_REMARK = (
    "The abstract does not say from what its biases are measured. Two of the claims are our "
    "stricter reading, which asks whether the estimators miss what was generated. Most of the "
    "design is ours too, so this tests the paper's idea and not its runs."
)
_NOTES = (
    "The claims are those of the paper's public abstract (PubMed 30854785). Besides that, only the "
    "supplement's text was at hand, which has captions but no results.",
    "The supplement gives the two restrictions' names, tau2 = 0.1, control risks of 0.1 and 0.3, "
    "and the three methods. Ours are the restrictions' definitions, the numbers and sizes of "
    "trials, theta, tau2 = 1, the number of replicates and the checks' thresholds.",
    "A metric ending in “generated” is measured from the exact mean or variance of the effects "
    "after the restriction. The method “exact” is a perfect estimator of those. means.parquet has "
    "every scenario's biases.",
)
_HEADINGS = {
    "theta_bias": "Log RR, from nominal",
    "theta_bias_generated": "Log RR, from generated",
    "tau2_bias": "tau2, from nominal",
    "tau2_bias_generated": "tau2, from generated",
}


def write(scenarios: Path, means: Path, card: Path, page: Path) -> None:
    cells = results.read(scenarios)
    joined = results.read(means).merge(cells[[*SCENARIO, "truncation_probability"]])
    found = Results.of(joined, [*SCENARIO, "method"])
    Scorecard(
        "Bakbergenuly, Hoaglin and Kulinskaya (2019)",
        f"{len(cells):,} scenarios with {cells['replicates'].max():,} replicates each.",
        [claim.judge(found) for claim in CLAIMS],
        notes=_NOTES,
        sections=[_mean_biases(joined).markdown()],
        remark=_REMARK,
    ).write(card, page)


def _mean_biases(joined: pd.DataFrame) -> Table:
    binding = joined[joined["truncation_probability"] > BINDING]
    wide = binding.pivot_table("value", ["tau2", "restriction", "method"], "metric", observed=True)
    frame = wide.reindex(columns=list(_HEADINGS)).rename(columns=_HEADINGS).reset_index()
    whose = ["supplement" if tau2 == SUPPLEMENT_TAU2 else "ours" for tau2 in frame["tau2"]]
    frame.insert(1, "Whose tau2", pd.Series(whose, dtype=str))
    title = f"Mean bias where the truncation probability exceeds {BINDING:.0%}"
    return Table(title, frame, [], dict.fromkeys(_HEADINGS.values(), ".3f"))


if __name__ == "__main__":
    jobs.run(write)
