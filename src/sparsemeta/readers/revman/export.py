"""Exports of RevMan 5 and RevMan Web, which hold all the analyses of a review."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sparsemeta.readers.headings import YEAR, key
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.layouts.arms import ArmColumns
from sparsemeta.readers.layouts.wide import check_unused_labels
from sparsemeta.readers.problems import Alert, InputError, listing, shorten
from sparsemeta.readers.revman.analyses import (
    NUMBERING_5,
    NUMBERING_WEB,
    REVMAN_5,
    REVMAN_WEB,
    Analysis,
    analyses_of_5,
    is_dichotomous,
    web_analyses,
)
from sparsemeta.readers.revman.bias import with_judgements
from sparsemeta.readers.revman.stated import Printed, Review
from sparsemeta.readers.revman.swaps import honour_swaps
from sparsemeta.readers.revman.unnumbered import is_unnumbered, numbered
from sparsemeta.readers.sheet import Row, Sheet
from sparsemeta.support.wording import counted

_ZERO = re.compile(r"0+([.,]0*)?")

HEADINGS = {key(name) for name in NUMBERING_5 + NUMBERING_WEB}


class Reviewed(NamedTuple):
    review: Review
    results: dict[frozenset[int], Printed]  # by the rows that each pools


def is_revman(sheet: Sheet) -> bool:
    return is_unnumbered(sheet) or any(
        all(sheet.find(name) is not None for name in names)
        for names in (NUMBERING_5[:2], NUMBERING_WEB)
    )


def select(sheet: Sheet, layout: Layout) -> tuple[Sheet, Layout, dict[int, Reviewed]]:
    """The trial rows of the chosen analysis, with `analysis` and `subgroup` columns for `--by`.

    Also the layout of those rows, and by row number what the review says of each.
    """
    if is_unnumbered(sheet):
        sheet = numbered(sheet)
    is_web = sheet.find(NUMBERING_5[0]) is None
    if is_web and sheet.find("Study") is None:
        raise InputError(f"{sheet.source}: no trials here. Give the file ending in data-rows.csv.")
    study, ai, n1i, ci, n2i = REVMAN_WEB if is_web else REVMAN_5
    events = [sheet.require(ai), sheet.require(ci)]
    analyses = web_analyses(sheet, layout) if is_web else analyses_of_5(sheet)
    usable = {n: a for n, a in analyses.items() if is_dichotomous(sheet, a, events)}
    chosen = _choose(sheet, layout.analysis, analyses, usable)
    by = layout.by
    if len(chosen) > 1:
        if by and key(by) != "analysis":
            raise InputError(f"{sheet.source}: --analysis all already groups by analysis.")
        by = "analysis"
    if len(chosen) == 1:
        sheet.notes.append(f"RevMan analysis {next(iter(chosen))}.")
    arms = ArmColumns(events[0], sheet.find(n1i)), ArmColumns(events[1], sheet.find(n2i))
    for title, analysis in chosen.items():
        _drop_empty_arms(sheet, title, analysis, arms, sheet.find(study))
    if not any(analysis.trials for analysis in chosen.values()):
        raise InputError(f"{sheet.source}: there are no trials to analyse.", *sheet.notes)
    chosen = {title: analysis for title, analysis in chosen.items() if analysis.trials}
    honour_swaps(sheet, chosen, arms)
    _note_missing_totals(sheet, chosen)
    _note_unknown_settings(sheet, chosen)
    reviewed = {
        row.number: found
        for analysis in chosen.values()
        for found in [_reviewed(analysis)]
        for row, _ in analysis.trials
    }
    if len(chosen) > 1:
        _split_repeats(sheet, chosen, layout, sheet.find(layout.study or study))
    if skipped := [f"{n} {a.name}" for n, a in analyses.items() if n not in usable]:
        sheet.notes.append(
            f"Analyses without counts of events to pool were passed over: {listing(skipped, 5)}."
        )
    sheet = with_judgements(sheet, list(chosen.values()))
    sheet, by = _with_groups(sheet, chosen, by)
    layout = replace(layout, study=layout.study or study, by=by)
    if layout.ai or layout.ci:  # other columns than the review's, of which it says nothing
        return sheet, layout, {}
    for names in filter(None, (analysis.settings.arms for analysis in chosen.values())):
        check_unused_labels(sheet, layout, names)
    return sheet, replace(layout, ai=ai, n1i=n1i, ci=ci, n2i=n2i), reviewed


def _reviewed(analysis: Analysis) -> Reviewed:
    """RevMan also stores results that the review doesn't show, which are dropped here."""
    review, parts = analysis.settings, defaultdict(set)
    for row, subgroup in analysis.trials:
        parts[subgroup].add(row.number)
    test, df = review.subgroup_test, len(review.subgroups) - 1
    review = replace(
        review,
        overall=None if review.has_total is False else review.overall,
        subgroup_test=test._replace(df=test.df or df) if test and (test.df or df > 0) else None,
    )
    results = {
        frozenset(parts[name]): result
        for name, result in review.subgroups.items()
        if analysis.pools_as_subgroups
    }
    if review.overall and analysis.pools_as_total:
        results[frozenset().union(*parts.values())] = review.overall
    return Reviewed(review, results)


def _with_groups(
    sheet: Sheet, chosen: dict[str, Analysis], by: str | None
) -> tuple[Sheet, str | None]:
    """The trial rows, and a column to group them by that never pools subgroups without a total."""
    added, within = ["analysis", "subgroup"], None
    if any(analysis.is_split for analysis in chosen.values()):
        by = by or "subgroup"
        if key(by) not in added:
            within = sheet.require(by)
            by = f"subgroup and {sheet.header[within]}"
            added.append(by)
    width, rows = len(sheet.header), []
    for title, analysis in chosen.items():
        for row, subgroup in analysis.trials:
            groups = [title, subgroup]
            if analysis.is_split:
                part = subgroup or "No subgroup"
                groups = [f"{title}: {part}", part]
                if within is not None:
                    groups.append(f"{part}: {row[within]}" if row[within] else "")
            cells = (*(row[c] for c in range(width)), *groups, *row.cells[width:])
            rows.append(Row(row.number, cells))
    header = ("" if key(name) == "subgroup" else name for name in sheet.header)
    return replace(sheet, header=(*header, *added), rows=tuple(rows)), by


def _note_missing_totals(sheet: Sheet, chosen: dict[str, Analysis]) -> None:
    for title, analysis in chosen.items():
        if analysis.is_split:
            sheet.notes.append(
                f"The review gives no overall total for {title}, so each subgroup is fitted on "
                "its own. Pooling them could count the same people twice."
            )
        elif analysis.settings.has_total is False and not analysis.trials[0][1]:
            sheet.notes.append(
                f"The review gives no total for {title}. Check that its trials can be pooled."
            )


def _note_unknown_settings(sheet: Sheet, chosen: dict[str, Analysis]) -> None:
    titles = defaultdict(list)
    for title, analysis in chosen.items():
        for setting in analysis.settings.unknown:
            titles[setting].append(title)
    for setting, found in titles.items():
        sheet.notes.append(
            Alert(f"In {listing(found, 5)}, {setting}, which is no known setting and was not used.")
        )


def _split_repeats(
    sheet: Sheet, chosen: dict[str, Analysis], layout: Layout, study: int | None
) -> None:
    """A trial in several subgroups is refused, but one such analysis must not stop all the rest."""
    if layout.pool_repeats or layout.where:
        return
    year = sheet.find(*YEAR)
    for title, analysis in chosen.items():
        parts = defaultdict(set)
        for row, subgroup in analysis.trials:
            parts[row[study], row[year]].add(subgroup)
        repeated = [name for (name, _), found in parts.items() if name and len(found) > 1]
        if repeated and not analysis.is_split:
            analysis.settings = replace(analysis.settings, has_total=False)
            sheet.notes.append(
                f"{title} lists {listing(repeated, 3)} in several subgroups, so each subgroup is "
                "fitted on its own. Pooling them could count the same people twice; to do so on "
                "purpose, give --pool-repeats."
            )


def _drop_empty_arms(
    sheet: Sheet, title: str, analysis: Analysis, arms: Sequence[ArmColumns], study: int | None
) -> None:
    """RevMan lists a trial without data as 0 of 0. Events in an arm of 0 remain an error."""
    kept = []
    for row, subgroup in analysis.trials:
        if len(row.cells) <= len(sheet.header) and any(
            _ZERO.fullmatch(row[arm.total]) and _ZERO.fullmatch(row[arm.events] or "0")
            for arm in arms
        ):
            sheet.notes.append(
                f"Row {row.number} ({shorten(row[study])}) of {title} has an arm of 0 people, "
                "and was left out as not estimable."
            )
        else:
            kept.append((row, subgroup))
    if not kept:
        sheet.notes.append(f"No trial of {title} is estimable, so it was not fitted.")
    analysis.trials = kept


def _choose(
    sheet: Sheet, wanted: str | None, analyses: dict[str, Analysis], usable: dict[str, Analysis]
) -> dict[str, Analysis]:
    """The analyses to fit, by number and name."""
    if not usable:
        kinds = dict.fromkeys(filter(None, (a.data_type for a in analyses.values() if a.trials)))
        held = f" Its data types are {listing(kinds)}." if kinds else ""
        raise InputError(f"{sheet.source}: no analysis in this export has counts of events.{held}")
    if wanted is None or wanted.casefold() == "all":
        numbers = list(usable) if wanted or len(usable) == 1 else []
    else:
        numbers = [n for n, a in analyses.items() if wanted == n or key(wanted) == key(a.name)]
        numbers = numbers if len(numbers) == 1 else []
    if numbers and numbers[0] in usable:
        return {f"{number} {usable[number].name}".strip(): usable[number] for number in numbers}
    if numbers:
        cause = (
            f"analysis {numbers[0]} has no counts of events to pool{_kind(analyses[numbers[0]])}."
        )
    else:
        cause = f"'{wanted}' does not name one analysis." if wanted else "which analysis?"
    menu = "".join(
        f"\n  {number}  {shorten(analysis.name, 80)} ({counted(len(analysis.trials), 'trial')})"
        for number, analysis in usable.items()
    )
    raise InputError(f"{sheet.source}: {cause} Give --analysis with `all` or one of:{menu}")


def _kind(analysis: Analysis) -> str:
    is_other = analysis.data_type and not key(analysis.data_type).startswith("dic")
    return f": its data type is '{shorten(analysis.data_type)}'" if is_other else ""
