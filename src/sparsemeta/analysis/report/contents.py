"""A whole report, ready to be set as text, a notebook's output, a page, Word file or workbook."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import sparsemeta
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report import summary
from sparsemeta.analysis.report.answer import answer_paragraphs, basis
from sparsemeta.analysis.report.citations import Citations
from sparsemeta.analysis.report.findings import findings_section
from sparsemeta.analysis.report.outline import Part, detail_parts, main_parts
from sparsemeta.analysis.report.overview import overview_section
from sparsemeta.analysis.report.paragraph import methods_paragraphs
from sparsemeta.analysis.report.scope import Scope
from sparsemeta.analysis.report.sections import Section, TextTable
from sparsemeta.readers.problems import InputError, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_OUTCOMES = 100  # in a report with plots


@dataclass(frozen=True)
class Block:
    section: Section
    draw: Callable[[], list[Figure]] = list  # one at a time, as figures are large
    caption: str = ""


@dataclass(frozen=True)
class Chapter:
    heading: str
    answer: Sequence[str]  # paragraphs, of which the first is the headline
    settings: str  # the methods and options behind the answer
    warnings: Sequence[str]
    blocks: Sequence[Block]
    details: Sequence[Block]


@dataclass(frozen=True)
class Contents:
    title: str
    notes: Sequence[str]
    overview: Sequence[Block]  # of several outcomes; the first has a row for each
    chapters: Sequence[Chapter]
    methods: Sequence[str]  # these three are empty except in a document
    references: Sequence[str]
    version: str


def contents_of(outcomes: Sequence[Outcome], scope: Scope) -> Contents:
    scope = scope.of(outcomes)
    if scope.drawing and scope.has_chapters and len(outcomes) > MOST_OUTCOMES:
        raise InputError(
            f"a report on {len(outcomes):,} groups is over the limit of {MOST_OUTCOMES}."
        )
    first, citations = outcomes[0], Citations()
    chapters = [_chapter(outcome, scope) for outcome in outcomes if scope.has_chapters]
    overview = _overview(outcomes, scope) if len(outcomes) > 1 else []
    methods = []
    if scope.is_document:
        methods = methods_paragraphs(outcomes, scope, citations)
        of_chapters = (block for each in chapters for block in (*each.blocks, *each.details))
        for block in (*overview, *of_chapters):
            citations.add(*block.section.cites)
    source = plain(Path(first.trials.source).name)
    return Contents(
        title=first.request.extras.title or f"Meta-analysis of {source}",
        notes=first.trials.notes,
        overview=overview,
        chapters=chapters,
        methods=methods,
        references=citations.references(),
        version=sparsemeta.__version__ if scope.is_document else "",
    )


def _overview(outcomes: Sequence[Outcome], scope: Scope) -> list[Block]:
    section = overview_section(outcomes, with_p="outcomes" in scope.tables)
    if not scope.has_chapters:
        more = "For each one's trials, methods and warnings in full, give --details."
        section = replace(section, notes=[*section.notes, more])
    if not scope.drawing:
        return [Block(section)]
    from sparsemeta.analysis.report.overview_plot import outcomes_plot

    draw = partial(outcomes_plot, outcomes, scope.drawing.page_inches)
    blocks = [Block(section, draw, "The pooled effect for each row of the table.")]
    if not scope.is_brief:
        blocks.append(Block(replace(findings_section(outcomes), title="In absolute terms")))
    return blocks


def _chapter(outcome: Outcome, scope: Scope) -> Chapter:
    blocks = _blocks(outcome, main_parts(outcome, scope), scope)
    if scope.advise:
        blocks.append(_advice(outcome))
    unnamed = "Results" if scope.is_document else outcome.trials.source
    return Chapter(
        heading=summary.heading(outcome, outcome.name or unnamed),
        answer=answer_paragraphs(outcome),
        settings=f"{basis(outcome)} {summary.settings_text(outcome.request.options)}".strip(),
        warnings=[text for text in outcome.warnings if text not in outcome.objections],
        blocks=blocks,
        details=_blocks(outcome, detail_parts(outcome, scope), scope),
    )


def _blocks(outcome: Outcome, parts: Iterable[Part], scope: Scope) -> list[Block]:
    if not scope.drawing:
        return [Block(part.section) for part in parts]
    from sparsemeta.analysis.report.plots import CAPTIONS, draw

    blocks = []
    for part in parts:
        if part.plot and scope.draws(part.plot):
            plot = partial(draw, [outcome], part.plot, scope.drawing)
            blocks.append(Block(part.section, plot, CAPTIONS[part.plot]))
        elif part.section.table or not part.plot:
            blocks.append(Block(part.section))
    return blocks


def _advice(outcome: Outcome) -> Block:
    from sparsemeta.analysis.advice.api import advise_on

    title = "Advice from simulating trials like these"
    try:
        advice = advise_on(outcome.trials, outcome.request.options, progress=True)
    except InputError as error:
        return Block(Section(title, [f"There is none: {error}"]))
    table = TextTable(advice.header, advice.cells, (0, 1, len(advice.header) - 1))
    section = Section(title, advice.conclusion, table, advice.notes)
    return Block(section, lambda: [advice.plot()], "Each method's performance in the simulation.")
