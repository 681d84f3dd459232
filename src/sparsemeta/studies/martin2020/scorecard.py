"""The scorecard of the thesis, which judges it by the solvers as it ran them."""

from collections.abc import Sequence
from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting.scorecard.card import Finding, Scorecard
from sparsemeta.studies.martin2020 import numbers, rankings
from sparsemeta.studies.martin2020.claims import CLAIMS, FREQUENTIST
from sparsemeta.studies.martin2020.printed import stem
from sparsemeta.studies.martin2020.run import AS_RUN, SOLVED, ThesisRun
from sparsemeta.support.files import by_name

_AS_RUN = (
    "These verdicts use the solvers as the thesis ran them, with a bug that sets MM's negative log "
    "RRs to 0. What the thesis says of MM's log RR can replicate because of that bug."
)
_CONVERGED = (
    f"This run has converged solvers only, so the claims that depend on {', '.join(SOLVED)} are "
    "not judged as the thesis ran them, and those that turn on a solver are left unchecked."
)
_NOTES = (
    "Checks use Chapter 8's settings unless they name others, and leave out PMRM where the thesis "
    f"did not fit it. The frequentist estimators are {', '.join(FREQUENTIST)}; the existing ones "
    "also include RB, RB0 and BM. That HM and DLp are almost never zero (section 9.3.4) follows "
    "from their formulas, so it is not counted as a claim.",
    "A number from a case study has to match every printed digit, and comes from converged "
    f"solvers. A percentage in Tables 8.1-8.3 has to come within {numbers.POINTS_ALLOWED} points, "
    "and needs all the scenarios that it pools.",
)


def write(
    performance: Path,
    scenarios: Path,
    case_tables: Sequence[Path],
    card: Path,
    page: Path,
    as_run: Path | None = None,
) -> None:
    run = ThesisRun(as_run or performance, scenarios)
    cases = numbers.case_numbers(lambda number: by_name(case_tables)[f"{stem(number)}.csv"])
    Scorecard(
        paper="Martin (2020)",
        basis=run.extent(),
        findings=findings(run),
        numbers=[*cases, *numbers.simulated_numbers(run)],
        notes=_NOTES,
        sections=["See [what the corrections change](corrected.md), with our own Table 9.1."],
        remark=_AS_RUN if run.solvers == AS_RUN else _CONVERGED,
    ).write(card, page)


def findings(run: ThesisRun) -> list[Finding]:
    return [
        *(claim.judge(run.results) for claim in (*CLAIMS, *rankings.advice_claims())),
        *(claim.judge(run) for claim in rankings.order_claims()),
    ]


if __name__ == "__main__":
    jobs.run(write)
