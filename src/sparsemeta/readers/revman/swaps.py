"""Analyses in which RevMan counts the people without the event."""

from collections.abc import Sequence
from dataclasses import replace

from sparsemeta.readers.layouts.arms import ArmColumns
from sparsemeta.readers.problems import InputError, Problems, listing
from sparsemeta.readers.revman.analyses import Analysis
from sparsemeta.readers.revman.inferred import Counts, is_swapped, non_events
from sparsemeta.readers.revman.settings import EFFECT
from sparsemeta.readers.sheet import Row, Sheet


def honour_swaps(sheet: Sheet, chosen: dict[str, Analysis], arms: Sequence[ArmColumns]) -> None:
    """RevMan exports the counts as entered, even where it analyses those without the event."""
    effect, unknown = sheet.find(*EFFECT), []
    for title, analysis in chosen.items():
        counts = {row: found for row, _ in analysis.trials if (found := _counts(sheet, row, arms))}
        shown = is_swapped((found, row[effect]) for row, found in counts.items())
        setting = analysis.settings.swapped
        swapped = shown if setting is None else setting
        analysis.settings = replace(analysis.settings, swapped=swapped)
        if swapped is None:
            unknown.append(title)
        elif swapped:
            if not counts and any(arm.total is None for arm in arms):
                raise InputError(
                    f"{sheet.source}: the review swaps event and non-event in {title}, which "
                    "needs the arms' sizes under RevMan's own headings. Restore those columns."
                )
            evidence = "its setting says" if setting else "its printed effects show"
            sheet.notes.append(
                f"The review swaps event and non-event in {title}, as {evidence}. The events "
                "counted here are the people without the outcome: each total less its events."
            )
            counts = {row: non_events(found) for row, found in counts.items()}
        if shown is not None and shown != swapped:
            sheet.notes.append(
                f"The effects printed for {title} contradict its 'swap event and non-event' "
                "setting. The setting was followed: check the result against the review."
            )
        analysis.trials = [
            (_holding(row, arms, counts[row]) if row in counts else row, subgroup)
            for row, subgroup in analysis.trials
        ]
    if unknown:
        sheet.notes.append(
            f"Whether the review swaps event and non-event is unknown for {listing(unknown, 5)}: "
            "no setting or printed effect shows it. The events are counted as entered."
        )


def _counts(sheet: Sheet, row: Row, arms: Sequence[ArmColumns]) -> Counts | None:
    """None for a faulty row, which is reported later with the file's other faults."""
    counts = tuple(n for arm in arms for n in arm.read(sheet, row, Problems(sheet.source), ""))
    return counts if len(counts) == 4 and counts[1] and counts[3] else None


def _holding(row: Row, arms: Sequence[ArmColumns], counts: Counts) -> Row:
    """Every row is rewritten, swapped or not, so that a column keeps to one style of number."""
    cells = {}
    for arm, events, size in zip(arms, counts[::2], counts[1::2], strict=True):
        if arm.total is None or not row[arm.total]:
            cells[arm.events] = f"{events}/{size}"
        else:
            cells |= {arm.events: str(events), arm.total: str(size)}
    return Row(row.number, tuple(cells.get(c, cell) for c, cell in enumerate(row.cells)))
