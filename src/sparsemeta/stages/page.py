"""Write a study's page."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting import site
from sparsemeta.reporting.explorer import series_in
from sparsemeta.reporting.figures.labels import Spec
from sparsemeta.reporting.findings import Findings
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.reporting.scorecard.card import Scorecard
from sparsemeta.simulation.results import about, read


def write(
    results: Path,
    exhibits: Sequence[Path],
    explorer: Path,
    page: Path,
    scorecard: Path | None = None,
    *,
    title: str,
    chapters: Mapping[str, Sequence[str]] | None,
    captions: Mapping[str, str],
    lead: str,
    first_figure: str | None,
    words: Spec,
) -> None:
    """`exhibits` are the figures, and the tables in each of their forms."""
    card = Scorecard.read(scorecard) if scorecard else None
    run = RunFacts.of(about(results))
    findings = Findings(partial(read, results), series_in(explorer), run, words)
    found = findings.sentences(with_failures=card is None)
    if card:
        found.append(card.in_brief())
    opening = site.Opening(title, lead, found, first_figure, findings.precision())
    site.write(page, opening, exhibits, card, chapters, captions)


if __name__ == "__main__":
    jobs.run(write)
