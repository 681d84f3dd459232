"""The replication scorecard of the supplement to Chen, Cai, Hong and Jackson (2016)."""

from pathlib import Path

import numpy as np
import pandas as pd

from sparsemeta import jobs
from sparsemeta.core.pairs import Pairs
from sparsemeta.estimators.bivariate.fitting import fit_pairs
from sparsemeta.reporting.scorecard.card import Scorecard
from sparsemeta.reporting.scorecard.quantities import Results
from sparsemeta.simulation import results
from sparsemeta.studies.chen2016.claims import CLAIMS
from sparsemeta.studies.chen2016.design import MAIN, SCENARIO, with_figures
from sparsemeta.studies.chen2016.generator import generate

_REMARK = "We had to guess part of the design, so a claim that fails here may hold in the authors'."
_NOTES = (
    "The supplement does not give the true effects, the within-study variances, the grid of "
    "correlations, how outcomes go missing or how relative efficiency is defined. Those are this "
    "project's own, and the note on each failure says which may be its cause.",
    "A check of a figure takes the mean over its correlations, and reads “around” and “close” as "
    f"within 2 points. “Figure {MAIN}” stands for the paper's own Figures 1-4, which we take to "
    "have tau2 = 0.5. tables/table_summary.md has each figure in numbers.",
)


def write(performance: Path, card: Path, page: Path) -> None:
    frame, run = results.read(performance), results.about(performance)["run"]
    scenarios = len(frame.drop_duplicates(list(SCENARIO)))
    basis = f"{scenarios:,} scenarios of {results.total_replicates(run):,} replicates each."
    found = Results.of(pd.concat([with_figures(frame), _padding()]), [*SCENARIO, "method"])
    findings = [claim.judge(found) for claim in CLAIMS]
    paper = "Chen, Cai, Hong and Jackson (2016)"
    Scorecard(paper, basis, findings, notes=_NOTES, remark=_REMARK).write(card, page)


def _padding() -> pd.DataFrame:
    """Section 2: the most that MMoM's difference moves if missing outcomes get this variance."""
    cell = {"k": 10, "tau2": 0.25, "rho_between": 0.4, "rho_within": 0.4, "missing": 0.3}
    pairs, rows = generate(cell, np.random.default_rng(0), 100), []
    for variance in (1.0, 1e6):
        (y1, v1), (y2, v2) = ((e.y, np.nan_to_num(e.v, posinf=variance)) for e in pairs.outcomes)
        one, other = (fit_pairs("MMoM", p)["difference"] for p in (pairs, Pairs.of(y1, v1, y2, v2)))
        rows.append({"padding": variance, "value": np.abs(one - other).max()})
    return pd.DataFrame(rows).assign(metric="change_from_padding", mcse=0.0)


if __name__ == "__main__":
    jobs.run(write)
