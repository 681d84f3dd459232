"""Columns that the analysis does not use, though they would change its answer."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import fmean

from sparsemeta.core.measures import Measure
from sparsemeta.readers.headings import key
from sparsemeta.readers.layout import TrialEntry
from sparsemeta.readers.numbers import is_number
from sparsemeta.readers.person_time import as_time_heading, is_about_time, is_summed_time
from sparsemeta.readers.problems import Alert, InputError, listing
from sparsemeta.readers.sheet import Sheet
from sparsemeta.support.wording import counted

# The entries of a sheet with its totals read as person-time (True) or as participants (False).
Reread = Callable[[Sheet, bool], list[TrialEntry]]

_UNEQUAL = math.log(1.1)  # follow-up that differs by more than a tenth
_DESIGN_EFFECT = re.compile(r".*designeffect.*|deff|varianceinflation(factor)?")
_CORRELATION = re.compile(r".*intra(class|cluster).*")
_UNFAIR = (
    "This analysis counts participants and ignores their time, so it will tend to show more "
    "events in the arm that was followed for longer."
)


class UnequalFollowUp(str):
    """A warning that the comparison itself is unfair, and so must come before any result."""

    __slots__ = ()


def time_cautions(
    sheet: Sheet, measure: Measure, entries: list[TrialEntry], reread: Reread
) -> dict[str, str]:
    """A warning for each group whose time is misused or unused. Lesser matters become notes."""
    if measure.has_person_time:
        return _durations_taken_for_totals(sheet, entries, reread)
    summed = [heading for heading in sheet.header if is_summed_time(heading)]
    vague = [heading for heading in sheet.header if is_about_time(heading)]
    means = [heading for heading in sheet.header if as_time_heading(heading)]
    if not (vague or means):
        return {}
    timed = sheet
    if not vague:
        timed = replace(sheet, header=tuple(as_time_heading(h) or h for h in sheet.header))
    pairs = _paired(entries, timed, True, reread)
    gaps: dict[str, list[float]] = defaultdict(list)
    weights: dict[str, list[float]] = defaultdict(list)
    for sized, times in pairs:
        as_means = math.log(times.counts[1] / times.counts[3])
        as_totals = as_means - math.log(sized.counts[1] / sized.counts[3])
        if summed:
            gap = as_totals
        elif vague:  # either may be meant
            gap = min(as_means, as_totals, key=abs)
        else:
            gap = as_means
        gaps[sized.group].append(gap)
        weights[sized.group].append(sized.counts[0] + sized.counts[2] + 1)  # its events, or nearly
    columns = listing(summed or vague or means, 4)
    remedy = "For the rate ratio, give --measure IRR."
    if not vague:
        remedy = "For the rate ratio, add each arm's total person-time and give --measure IRR."
    cautions: dict[str, str] = {}
    for group, found in gaps.items():
        sizes = list(map(abs, found))
        if max(sizes) > _UNEQUAL:
            warning = f"{_how_unequal(found)} (see {columns}). {_UNFAIR} {remedy}"
            is_decisive = fmean(sizes, weights[group]) > _UNEQUAL
            cautions[group] = UnequalFollowUp(warning) if is_decisive else warning
    has_totals = any(times.counts[1] != times.counts[3] for _, times in pairs) and vague
    if not cautions and (summed or has_totals or (pairs and len(vague) > 1)):
        sheet.notes.append(f"The person-time in {columns} was not used. {remedy}")
    return cautions


def clustering_notes(sheet: Sheet) -> Iterator[Alert]:
    """On design effects and intra-class correlations, unless they say that nothing is clustered."""
    found = []
    for column, heading in enumerate(sheet.header):
        words = re.findall(r"[a-z]+", heading.casefold())
        is_effect = bool(_DESIGN_EFFECT.fullmatch(key(heading)))
        if is_effect or "icc" in words or _CORRELATION.fullmatch(key(heading)):
            neutral = re.compile(r"1([.,]0*)?" if is_effect else r"0([.,]0*)?")
            cells = (row[column] for row in sheet.rows)
            if any(is_number(cell) and not neutral.fullmatch(cell) for cell in cells):
                found.append(heading)
    if found:
        yield Alert(
            f"No allowance was made for clustering, though the file has {listing(found, 4)}. "
            "Unless you have done so, divide each cluster trial's events and totals by its design "
            "effect, 1 + (mean cluster size - 1) x ICC, and round them. Otherwise it weighs too "
            "much, and the intervals are too narrow."
        )


def _how_unequal(gaps: list[float]) -> str:
    unequal = [gap for gap in gaps if abs(gap) > _UNEQUAL]
    times = f"{math.exp(max(map(abs, unequal))):.1f} times as long"
    if max(unequal) - min(unequal) > 0.05:
        times = f"up to {times}"
    if min(unequal) > 0:
        finding = f"The treated were followed {times} as the controls"
    elif max(unequal) < 0:
        finding = f"The controls were followed {times} as the treated"
    else:
        finding = f"One arm was followed {times} as the other"
    return f"{finding} in {len(unequal)} of {counted(len(gaps), 'trial')}"


def _durations_taken_for_totals(
    sheet: Sheet, entries: list[TrialEntry], reread: Reread
) -> dict[str, str]:
    """Arms of different sizes can't all have equal person-time, but can have equal follow-up."""
    pairs = _paired(entries, sheet, False, reread)
    is_equal = all(times.counts[1] == times.counts[3] for times, _ in pairs)
    if not (is_equal and any(sized.counts[1] != sized.counts[3] for _, sized in pairs)):
        return {}
    warning = UnequalFollowUp(
        "Both arms of every trial have the same time, though their sizes differ. If that is the "
        "length of follow-up, these rates are wrong: person-time is the sum of everyone's time, "
        "or about the mean follow-up times the arm's size."
    )
    return dict.fromkeys((entry.group for entry in entries), warning)


def _paired(
    entries: list[TrialEntry], sheet: Sheet, person_time: bool, reread: Reread
) -> list[tuple[TrialEntry, TrialEntry]]:
    """Each entry with its other reading, where the file allows one."""
    try:
        others = {(e.group, e.row): e for e in reread(replace(sheet, notes=[]), person_time)}
    except InputError:
        return []
    return [(e, others[e.group, e.row]) for e in entries if (e.group, e.row) in others]
