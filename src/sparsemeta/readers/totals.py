"""Rows that sum other rows, above or below them, and would count their participants twice."""

import math
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from itertools import accumulate, pairwise
from typing import NamedTuple

from sparsemeta.readers.headings import is_total
from sparsemeta.readers.layout import TrialEntry
from sparsemeta.readers.problems import Alert, Problems, shorten

_TOTAL_WORD = re.compile(r"\b(sub-?)?totals?\b|\b(overall|pooled|combined)\b", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")
_LEVELS = 3  # of sums within sums: subgroups, outcomes and the whole


class _Sum(NamedTuple):
    entry: TrialEntry
    parts: list[TrialEntry]
    side: str  # where its parts are: above or below


def without_totals(entries: list[TrialEntry], named: bool, notes: list[str]) -> list[TrialEntry]:
    """Leave out the rows that are surely sums, and point out those that may be."""
    entries = _without_labelled(entries, notes)
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.group].append(entry)
    left_out = set()
    for group, members in groups.items():
        # A row in no group may sum those of any.
        sums = [s for s in _sums(members if group else entries) if s.entry.group == group]
        is_outline = _is_outline(sums, members)
        for entry, parts, side in sums:
            rows = f"rows {parts[0].row}-{parts[-1].row}" if parts[1:] else f"row {parts[0].row}"
            if is_outline or (named and not entry.name) or _is_worded_total(entry, parts):
                notes.append(f"{_place(entry)} is the sum of the rows {side} it and was left out.")
                left_out.add(entry)
            else:
                notes.append(
                    Alert(
                        f"{_place(entry)} equals the sum of the rows {side} ({rows}), but was "
                        "counted as a trial. Remove it if it is a total."
                    )
                )
    return [entry for entry in entries if entry not in left_out]


def _without_labelled(entries: list[TrialEntry], notes: list[str]) -> list[TrialEntry]:
    """The label alone isn't enough: one real trial is TOTAL."""
    suspects = [i for i, entry in enumerate(entries) if _is_labelled_total(entry)]
    trials = [entry for entry in entries if not _is_labelled_total(entry)]
    everything, in_group = _sum(trials), Counter[tuple[str, int]]()
    for entry in trials if suspects else ():
        in_group.update({(entry.group, j): count for j, count in enumerate(entry.counts)})
    bounds, left_out = [-1, *suspects, len(entries)], set()
    for before, i, after in zip(bounds, suspects, bounds[2:], strict=False):
        entry = entries[i]
        of_group = tuple(in_group[entry.group, j] for j in range(4))
        above, below = _sum(entries[before + 1 : i]), _sum(entries[i + 1 : after])
        is_sum = any(_equals(entry, sums) for sums in (everything, of_group, above, below))
        if is_sum or (i == len(entries) - 1 and trials and _exceeds_each(entry, trials)):
            doubt = "" if is_sum else " It is not the sum of the other rows: check them."
            notes.append(f"{_place(entry)} is a total and was left out.{doubt}")
            left_out.add(i)
        else:
            notes.append(
                f"{_place(entry)} is named like a total but is no sum, and was kept as a trial."
            )
    return [entry for i, entry in enumerate(entries) if i not in left_out]


def _sums(entries: list[TrialEntry]) -> list[_Sum]:
    """The rows that sum two or more of their neighbours, once inner sums are set aside."""
    found: list[_Sum] = []
    for level in range(_LEVELS):
        sums = _sums_of_runs(entries)
        if not sums:
            break
        if level == 0:
            sums += _lone_sums(entries, sums)
        found += sums
        taken = {each.entry for each in sums}
        entries = [entry for entry in entries if entry not in taken]
    return sorted(found)


def _lone_sums(entries: list[TrialEntry], sums: list[_Sum]) -> list[_Sum]:
    """Beside other sums, the sum of a single trial is a row that repeats its counts."""
    side, found = sums[0].side, []
    placed = {entry for each in sums for entry in (each.entry, *each.parts)}
    for entry, part in pairwise(entries if side == "below" else entries[::-1]):
        is_free = placed.isdisjoint((entry, part))
        if is_free and entry.counts == part.counts and not _YEAR.search(entry.name):
            found.append(_Sum(entry, [part], side))
            placed.update((entry, part))
    return found


def _sums_of_runs(entries: list[TrialEntry]) -> list[_Sum]:
    before = [list(accumulate((e.counts[j] for e in entries), initial=0)) for j in range(4)]
    sizes, found = before[1], []

    def nearest(size: float) -> int:
        at = bisect_left(sizes, size, hi=len(entries))
        return at - 1 if at and size - sizes[at - 1] < sizes[at] - size else at

    for i, entry in enumerate(entries):
        runs = {
            "above": (nearest(sizes[i] - entry.counts[1]), i),
            "below": (i + 1, nearest(sizes[i + 1] + entry.counts[1])),
        }
        for side, (start, end) in runs.items():
            # Small trials without events add up by chance.
            is_telling = entry.counts[0] + entry.counts[2] > 0 or end - start == len(entries) - 1
            sums = tuple(column[end] - column[start] for column in before)
            if end - start > 1 and is_telling and _equals(entry, sums):
                found.append(_Sum(entry, entries[start:end], side))
                break
    return found


def _is_outline(sums: list[_Sum], entries: list[TrialEntry]) -> bool:
    """Whether several rows, not named like trials, head or close runs that take in all others."""
    placed = {entry for each in sums for entry in (each.entry, *each.parts)}
    are_headings = all(
        not _YEAR.search(entry.name) and all(part.name != entry.name for part in parts)
        for entry, parts, _ in sums
    )
    return len(sums) > 1 and are_headings and placed.issuperset(entries)


def _is_worded_total(entry: TrialEntry, parts: list[TrialEntry]) -> bool:
    """Such as `Subtotal, adults`."""
    return bool(_TOTAL_WORD.search(entry.name)) and all(part.name != entry.name for part in parts)


def _place(entry: TrialEntry) -> str:
    return f"Row {entry.row}" + (f" ({shorten(entry.name)})" if entry.name else "")


def refuse_unchecked_totals(
    entries: list[TrialEntry], skipped: list[TrialEntry], problems: Problems
) -> None:
    """A total that includes skipped trials is no sum of the rest, and would pass for a trial."""
    first = min((entry.row for entry in skipped), default=None)
    named = any(entry.name for entry in entries + skipped)
    for entry in entries:
        is_suspect = _is_labelled_total(entry) or (
            named and not entry.name and entry is entries[-1]
        )
        if is_suspect and first is not None and (entry.row > first or entry is entries[0]):
            problems.add(
                "this may be a total, which cannot be checked once trials are left out. Remove the "
                "row, or if it is a trial give it a name such as author and year.",
                entry.row,
                entry.name,
            )


def _is_labelled_total(entry: TrialEntry) -> bool:
    return is_total(entry.name or entry.group)


def _sum(entries: list[TrialEntry]) -> tuple[float, ...]:
    return tuple(map(sum, zip(*(entry.counts for entry in entries), strict=True)))


def _equals(entry: TrialEntry, sums: tuple[float, ...]) -> bool:
    """Counts add up exactly, but person-time may have been rounded in each row."""
    return len(sums) == len(entry.counts) and all(
        math.isclose(own, total, rel_tol=0 if isinstance(own, int) else 0.005)
        for own, total in zip(entry.counts, sums, strict=True)
    )


def _exceeds_each(entry: TrialEntry, others: list[TrialEntry]) -> bool:
    return all(entry.counts[j] > other.counts[j] for other in others for j in (1, 3))
