"""Write a study's page."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from sparsemeta import jobs
from sparsemeta.reporting import site
from sparsemeta.support.job import Job


def write(
    exhibits: Sequence[Path],
    explorer: Path,
    page: Path,
    scorecard: Path | None = None,
    *,
    title: str,
    chapters: Mapping[str, Sequence[str]] | None,
    captions: Mapping[str, str],
    lead: str,
) -> None:
    """`exhibits` are the tables, as Markdown, and the figures."""
    inputs = (*exhibits, explorer, *filter(None, [scorecard]))
    site.write(Job(inputs, (page,)), title, chapters, captions, lead)


if __name__ == "__main__":
    jobs.run(write)
