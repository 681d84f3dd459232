"""Exports of RevMan 5 and RevMan Web, which hold all the analyses of a review."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sparsemeta.readers.headings import YEAR, key
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.layouts.arms import ArmColumns
from sparsemeta.readers.layouts.wide import check_unused_labels
from sparsemeta.readers.problems import InputError, Problems, listing, shorten
from sparsemeta.readers.revman.inferred import Counts, is_swapped, lacks_total, non_events
from sparsemeta.readers.revman.settings import EFFECT, beside, printed, stated
from sparsemeta.readers.revman.stated import Printed, Review
from sparsemeta.readers.sheet import Row, Sheet
from sparsemeta.support.wording import counted

_REVMAN_5 = ("Name", "Events 1", "Total 1", "Events 2", "Total 2")
_REVMAN_WEB = ("Study", "Experimental cases", "Experimental N", "Control cases", "Control N")
_NUMBERING_5 = ("Comparison Number", "Outcome Number", "Subgroup Number")
_NUMBERING_WEB = ("Analysis group", "Analysis number")
_MEANS = ("Mean 1", "SD 1", "Mean 2", "SD 2")
_MEANS_WEB = ("Experimental mean", "Experimental SD", "Control mean", "Control SD")
_ZERO = re.compile(r"0+([.,]0*)?")

HEADINGS = {key(name) for name in _NUMBERING_5 + _NUMBERING_WEB}


@dataclass
class _Analysis:
    name: str = ""
    data_type: str = ""  # DIC for dichotomous, if the export says
    trials: list[tuple[Row, str]] = field(default_factory=list)  # each with its subgroup
    pools_as_total: bool = True  # whether these rows are those of the overall result
    pools_as_subgroups: bool = True
    settings: Review = field(default_factory=Review)

    @property
    def is_split(self) -> bool:
        """Whether its subgroups must be fitted apart."""
        return self.settings.has_total is False and len({part for _, part in self.trials}) > 1


class Reviewed(NamedTuple):
    review: Review
    results: dict[frozenset[int], Printed]  # by the rows that each pools


def is_revman(sheet: Sheet) -> bool:
    return any(
        all(sheet.find(name) is not None for name in names)
        for names in (_NUMBERING_5[:2], _NUMBERING_WEB)
    )


def select(sheet: Sheet, layout: Layout) -> tuple[Sheet, Layout, dict[int, Reviewed]]:
    """The trial rows of the chosen analysis, with `analysis` and `subgroup` columns for `--by`.

    Also the layout of those rows, and by row number what the review says of each.
    """
    is_web = sheet.find(_NUMBERING_5[0]) is None
    if is_web and sheet.find("Study") is None:
        raise InputError(f"{sheet.source}: no trials here. Give the file ending in data-rows.csv.")
    study, ai, n1i, ci, n2i = _REVMAN_WEB if is_web else _REVMAN_5
    events = [sheet.require(ai), sheet.require(ci)]
    analyses = _web_analyses(sheet, layout) if is_web else _analyses_of_5(sheet)
    usable = {n: a for n, a in analyses.items() if _is_dichotomous(sheet, a, events)}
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
    _honour_swaps(sheet, chosen, arms)
    _note_missing_totals(sheet, chosen)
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
            f"Analyses without counts of events were passed over: {listing(skipped, 5)}."
        )
    sheet, by = _with_groups(sheet, chosen, by)
    layout = replace(layout, study=layout.study or study, by=by)
    if layout.ai or layout.ci:  # other columns than the review's, of which it says nothing
        return sheet, layout, {}
    for names in filter(None, (analysis.settings.arms for analysis in chosen.values())):
        check_unused_labels(sheet, layout, names)
    return sheet, replace(layout, ai=ai, n1i=n1i, ci=ci, n2i=n2i), reviewed


def _reviewed(analysis: _Analysis) -> Reviewed:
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
    sheet: Sheet, chosen: dict[str, _Analysis], by: str | None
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


def _note_missing_totals(sheet: Sheet, chosen: dict[str, _Analysis]) -> None:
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


def _split_repeats(
    sheet: Sheet, chosen: dict[str, _Analysis], layout: Layout, study: int | None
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
    sheet: Sheet, title: str, analysis: _Analysis, arms: Sequence[ArmColumns], study: int | None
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


def _honour_swaps(sheet: Sheet, chosen: dict[str, _Analysis], arms: Sequence[ArmColumns]) -> None:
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


def _settle_total(sheet: Sheet, analysis: _Analysis) -> None:
    """Where the export does not say whether there is a total, its weights may."""
    weight, effect = sheet.find("Weight"), sheet.find(*EFFECT)
    if analysis.settings.has_total is not None or weight is None:
        return
    if lacks_total([(part, row[weight], row[effect]) for row, part in analysis.trials]):
        analysis.settings = replace(analysis.settings, has_total=False)


def _analyses_of_5(sheet: Sheet) -> dict[str, _Analysis]:
    """The first row of an outcome, and of each subgroup, holds its name and its sums."""
    comparison, outcome, subgroup, name = map(sheet.require, (*_NUMBERING_5, "Name"))
    data_type = sheet.find("Data Type")
    analyses: dict[str, _Analysis] = defaultdict(_Analysis)
    headings: dict[str, dict[str, Row]] = defaultdict(dict)  # by analysis and subgroup number
    for row in sheet.rows:
        if not row[outcome] or not _is_nonzero(row[outcome]):
            continue  # a comparison's title, or a footnote
        number, part = f"{_whole(row[comparison])}.{_whole(row[outcome])}", _whole(row[subgroup])
        analysis, is_first = analyses[number], headings[number].setdefault(part, row) is row
        if part == "0" and (row[data_type] or (is_first and data_type is None)):
            analysis.name, analysis.data_type = row[name], row[data_type]
            analysis.settings = stated(sheet, row)
        elif part == "0" or not (is_first or row[data_type]):
            analysis.trials.append((row, part))
    for number, analysis in analyses.items():
        parts = {part: row for part, row in headings[number].items() if part != "0"}
        names = _distinct({part: row[name] for part, row in parts.items()})
        analysis.trials = [(row, names.get(part, "")) for row, part in analysis.trials]
        results = {names[at]: found for at, row in parts.items() if (found := printed(sheet, row))}
        analysis.settings = replace(analysis.settings, subgroups=results)
        _settle_total(sheet, analysis)
    return analyses


def _distinct(names: dict[str, str]) -> dict[str, str]:
    """Subgroups are later told apart by name, so each gets one of its own."""
    uses = Counter(names.values())
    return {
        part: name if name and uses[name] == 1 else f"{name or 'Subgroup'} ({part})"
        for part, name in names.items()
    }


def _web_analyses(sheet: Sheet, layout: Layout) -> dict[str, _Analysis]:
    group, number = map(sheet.require, _NUMBERING_WEB)
    name, subgroup, scope = map(sheet.find, ("Analysis name", "Subgroup", "Applicability"))
    settings = beside(sheet)
    analyses: dict[str, _Analysis] = defaultdict(_Analysis)
    for row in (row for row in sheet.rows if row[number]):
        analysis = analyses[f"{_whole(row[group])}.{_whole(row[number])}"]
        if not analysis.trials:
            identity = row[group], row[number], row[name]
            analysis.name, analysis.settings = (
                row[name],
                # The effect on a data row is that trial's, and no total.
                settings.get(identity) or replace(stated(sheet, row), overall=None),
            )
        analysis.trials.append((row, row[subgroup]))
    for analysis in analyses.values():
        scopes = {key(row[scope]) for row, _ in analysis.trials}
        if scopes == {"subgrouponly"}:
            analysis.settings = replace(analysis.settings, has_total=False)
        elif "overallonly" not in scopes:
            _settle_total(sheet, analysis)
        # A trial split over subgroups appears once more, whole, for the overall result.
        by_subgroup = key(layout.by or "") == "subgroup" or analysis.settings.has_total is False
        repeated = "overallonly" if by_subgroup else "subgrouponly"
        once = [trial for trial in analysis.trials if key(trial[0][scope]) != repeated]
        if once and len(once) < len(analysis.trials):
            analysis.trials = once
            analysis.pools_as_total, analysis.pools_as_subgroups = not by_subgroup, by_subgroup
    return analyses


def _is_dichotomous(sheet: Sheet, analysis: _Analysis, events: list[int]) -> bool:
    """Other kinds of outcome fill the event columns with zeros."""

    def holds(*columns: int | None) -> bool:
        return any(_is_nonzero(row[c]) for row, _ in analysis.trials for c in columns)

    if not analysis.trials:
        return False
    if analysis.data_type:
        return analysis.data_type.upper().startswith("DIC")
    if holds(*events):
        return True
    others = (*_MEANS, *_MEANS_WEB, "GIV Mean", "GIV SE", "O-E", "Var", "Variance")
    can_tell = any(sheet.find(name) is not None for name in _MEANS + _MEANS_WEB)
    return can_tell and not holds(*map(sheet.find, others))


def _choose(
    sheet: Sheet, wanted: str | None, analyses: dict[str, _Analysis], usable: dict[str, _Analysis]
) -> dict[str, _Analysis]:
    """The analyses to fit, by number and name."""
    if not usable:
        raise InputError(f"{sheet.source}: no analysis in this export has counts of events.")
    if wanted is None or wanted.casefold() == "all":
        numbers = list(usable) if wanted or len(usable) == 1 else []
    else:
        numbers = [n for n, a in analyses.items() if wanted == n or key(wanted) == key(a.name)]
        numbers = numbers if len(numbers) == 1 else []
    if numbers and numbers[0] in usable:
        return {f"{number} {usable[number].name}".strip(): usable[number] for number in numbers}
    if numbers:
        cause = f"analysis {numbers[0]} has no counts of events; its zeros only fill the columns."
    else:
        cause = f"'{wanted}' does not name one analysis." if wanted else "which analysis?"
    menu = "".join(
        f"\n  {number}  {shorten(analysis.name, 80)} ({counted(len(analysis.trials), 'trial')})"
        for number, analysis in usable.items()
    )
    raise InputError(f"{sheet.source}: {cause} Give --analysis with `all` or one of:{menu}")


def _is_nonzero(cell: str) -> bool:
    return bool(re.search("[1-9]", cell))


def _whole(cell: str) -> str:
    return re.sub(r"[.,]0*$", "", cell) or "0"
