"""One page on what changes when the defects of the thesis's solvers are corrected."""

from pathlib import Path

import pandas as pd

from sparsemeta import jobs
from sparsemeta.reporting.scorecard.criteria import instead
from sparsemeta.reporting.tables import Table, escape
from sparsemeta.studies.martin2020 import rankings
from sparsemeta.studies.martin2020.claims import CLAIMS, NOT_SMALL
from sparsemeta.studies.martin2020.run import CHAPTER_8, NEGLIGIBLE, RISKS, ThesisRun
from sparsemeta.support.files import write_text

_DEFECTS = {
    "MM": "A negative log RR becomes 0; the likelihood underflows; an infinite RR is reset",
    "PMRM": "A loose tolerance; a finite log RR when no treated arm has an event",
    **dict.fromkeys(("ML", "REML", "AREML"), "A fixed-point iteration of at most 100 steps"),
    "PM": "The thesis's own iteration",
}
_LEAD = (
    "The same simulated data were fitted twice: by the solvers as the thesis ran them, and by "
    "converged ones. The [scorecard](replication.md) judges the thesis by the first. The figures, "
    "performance.parquet and our advice rest on the second."
)
_ONE_VERSION = (
    "This run has {} solvers only, so it can't show what the corrections change. "
    "config/thesis.yaml runs both the solvers as the thesis ran them and converged ones."
)


def write(performance: Path, scenarios: Path, page: Path, as_run: Path | None = None) -> None:
    before, after = ThesisRun(as_run or performance, scenarios), ThesisRun(performance, scenarios)
    if before.solvers == after.solvers:
        lead, tables = _ONE_VERSION.format(after.solvers), []
    else:
        lead = _LEAD
        tables = [part(before, after) for part in (_mixture, _solvers, _verdicts)]
    tables.append(rankings.recommendation_table(after))
    title = "What changes when the thesis's defects are corrected"
    blocks = [f"# {escape(title)}", lead, *(table.markdown().strip() for table in tables)]
    write_text(page, "\n\n".join(blocks) + "\n")


def _mixture(before: ThesisRun, after: ThesisRun) -> Table:
    columns = {
        f"{name}, {version}": run.by_method(metric, sizes=NOT_SMALL, **CHAPTER_8).get("MM")
        for metric, name in (("theta_bias", "Bias"), ("theta_mse", "MSE"))
        for version, run in (("as run", before), ("corrected", after))
    }
    frame = pd.DataFrame()
    if all(column is not None for column in columns.values()):
        medians = pd.DataFrame(columns).groupby("risk").median().filter(list(RISKS), axis="index")
        frame = medians.rename(RISKS).reset_index(names="Events")
    notes = [
        "The thesis's code sets small variances to zero in a loop that also runs over MM's log "
        "RR. That is behind its findings that MM is badly biased when treatment lowers the risk "
        "(section 8.6.1) and does well when there is no effect (section 8.6.2). Each figure is the "
        "median over the scenarios with Chapter 8's settings and studies that are not small. "
        "The thesis also turned a log RR of minus infinity into 0; we count that fit as failed."
    ]
    title = "MM's log RR, which the thesis set to 0 whenever it was negative"
    return Table(title, frame, notes, dict.fromkeys(columns, ".3f"))


def _solvers(before: ThesisRun, after: ThesisRun) -> Table:
    def moved(metric: str) -> pd.Series:
        change = (before.by_method(metric) - after.by_method(metric)).abs()
        return (change > NEGLIGIBLE[metric]).sum() / change.count()

    shares = {
        "Failed, as run": before.by_method("failed").mean(),
        "Failed, corrected": after.by_method("failed").mean(),
        "Bias in τ² moves": moved("tau2_bias"),
        "Bias in log RR moves": moved("theta_bias"),
    }
    frame = pd.DataFrame({"As run": pd.Series(_DEFECTS), **shares})
    frame = frame.loc[[name for name in _DEFECTS if name in after.methods]]
    notes = [
        "Failures are shares of all fits. The last two columns are the shares of scenarios in "
        f"which the correction moves the bias by over {NEGLIGIBLE['tau2_bias']}."
    ]
    formats = dict.fromkeys(shares, ".1%")
    return Table("Every solver that differs", frame.reset_index(names="Method"), notes, formats)


def _verdicts(before: ThesisRun, after: ThesisRun) -> Table:
    claims = (*CLAIMS, *rankings.advice_claims())
    as_run = [claim.judge(before.results).verdict for claim in claims]
    before.rows.cache_clear()  # so that one run's results are in memory at a time
    corrected = instead(solvers=after.solvers).view(after.results)
    rows = [
        (claim.source, claim.statement, old, new)
        for claim, old in zip(claims, as_run, strict=True)
        if (new := claim.judge(corrected).verdict) is not old
    ]
    frame = pd.DataFrame(rows, columns=["Source", "Claim", "As run", "Corrected"])
    return Table("The claims whose verdict changes", frame)


if __name__ == "__main__":
    jobs.run(write)
