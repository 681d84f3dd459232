"""A whole report, ready to be set as a page or a Word file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

import sparsemeta
from sparsemeta.analysis.extras import TABLES
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report import plots, summary
from sparsemeta.analysis.report.answer import answer, basis, findings_section
from sparsemeta.analysis.report.outline import Part, detail_parts, main_parts
from sparsemeta.analysis.report.paragraph import methods_paragraphs
from sparsemeta.analysis.report.sections import Section, Table
from sparsemeta.readers.problems import InputError, plain
from sparsemeta.reporting.references import cited_in

MOST_OUTCOMES = 100


@dataclass(frozen=True)
class Block:
    section: Section
    draw: Callable[[], list[Figure]] = list  # one at a time, as figures are large
    caption: str = ""


@dataclass(frozen=True)
class Chapter:
    heading: str
    settings: str
    answer: str
    warnings: Sequence[str]
    blocks: Sequence[Block]
    details: Sequence[Block]


@dataclass(frozen=True)
class Contents:
    title: str
    notes: Sequence[str]
    overview: Section | None  # of several outcomes
    chapters: Sequence[Chapter]
    methods: Sequence[str]
    references: Sequence[str]
    version: str


def contents_of(
    outcomes: Sequence[Outcome], drawing: plots.Drawing, *, advise: bool = False
) -> Contents:
    if len(outcomes) > MOST_OUTCOMES:
        raise InputError(
            f"a report on {len(outcomes):,} groups is over the limit of {MOST_OUTCOMES}."
        )
    chapters = [_chapter(outcome, drawing, advise) for outcome in outcomes]
    methods = methods_paragraphs(outcomes)
    sections = (block.section for c in chapters for block in (*c.blocks, *c.details))
    cited = " ".join(text for s in sections for text in (*s.paragraphs, *s.notes))
    return Contents(
        title=f"Meta-analysis of {plain(Path(outcomes[0].trials.source).name)}",
        notes=outcomes[0].trials.notes,
        overview=findings_section(outcomes) if len(outcomes) > 1 else None,
        chapters=chapters,
        methods=methods,
        references=cited_in(" ".join([*methods, cited])),
        version=sparsemeta.__version__,
    )


def _chapter(outcome: Outcome, drawing: plots.Drawing, advise: bool) -> Chapter:
    def blocks(parts: Iterator[Part]) -> list[Block]:
        return [
            Block(
                p.section, partial(plots.draw, [outcome], p.plot, drawing), plots.CAPTIONS[p.plot]
            )
            if p.plot
            else Block(p.section)
            for p in parts
        ]

    advice = [_advice(outcome)] if advise else []
    return Chapter(
        heading=summary.heading(outcome, outcome.name or "Results"),
        settings=f"{basis(outcome)} {summary.settings_text(outcome.request.options)}".strip(),
        answer=answer(outcome),
        warnings=outcome.warnings,
        blocks=blocks(main_parts(outcome, TABLES, plots=True)) + advice,
        details=blocks(detail_parts(outcome, TABLES, plots=True)),
    )


def _advice(outcome: Outcome) -> Block:
    from sparsemeta.analysis.advice.api import advise_on

    title = "Advice from simulating trials like these"
    try:
        advice = advise_on(outcome.trials, outcome.request.options, progress=True)
    except InputError as error:
        return Block(Section(title, [f"There is none: {error}"]))
    table = Table(advice.header, advice.cells, (0, 1, len(advice.header) - 1))
    section = Section(title, advice.conclusion, table, advice.notes)
    return Block(section, lambda: [advice.plot()], "Each method's performance in the simulation.")
