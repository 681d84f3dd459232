"""Rows that are arms of one trial, each set against the same controls.

Pooling such rows counts the controls more than once. Equal counts alone are no sign of it, since
small trials often have them by chance: the names, or another column, must suggest one trial.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from sparsemeta.readers.headings import YEAR, key
from sparsemeta.readers.layout import TrialEntry
from sparsemeta.readers.layouts.arms import add_arms
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.problems import Problems, shorten
from sparsemeta.readers.sheet import Row, Sheet
from sparsemeta.support.wording import joined

_SMALL_ARM = 50  # up to this size, unrelated trials often have the same controls

_WORD = re.compile(r"[^\W\d_]+|\d+(?:[.,/]\d+)*")
_YEAR = re.compile(r"(19|20)\d\d")
_ABOUT_AN_ARM = re.compile(
    r"\d+([.,/]\d+)* ?(mg|mcg|[uµμ]g|g|ml|iu|units?|gy|%)(?![a-z])( ?/ ?[a-z]+\d?)*"
    r"|\b(arm|dose|comparison) ?(\d+|[a-z]|i+)\b"
    r"|\b(low(er)?|high(er)?|medium|mid(dle)?|standard|half|full|double)[ -]?dose\b"
    r"|\b(dose|arm|once|twice|daily|weekly|monthly|od|qd|bd|bid|tid|q\dw)\b"
)
_GENERIC = {"trial", "study", "rct", "nct", "isrctn", "site", "centre", "center", "protocol", "the"}
# Headings of columns that name a trial, or only its report, which may cover several trials.
_TRIAL = re.compile(r"(parent|main)?(trial|study)(id|name|no|number|code)?|nct.*|regist.*|acronym")
_REPORT = re.compile(r"doi|pmid|id|ref(erence)?|citation|paper|publication|protocol.*|authors?")
# Rows that differ under these headings hold the same people again, and not another arm.
_OCCASION = re.compile(r".*(outcome|endpoint|timepoint|adverse).*|visit|ae|(day|week|month)s?")


class _Hint(NamedTuple):
    """Something that rows of one trial would have in common."""

    kind: str
    value: str
    is_firm: bool  # enough even where the counts could be equal by chance


class SharedControls(NamedTuple):
    """The rows of one trial in one analysis."""

    arms: list[TrialEntry]

    @property
    def warning(self) -> str:
        return (
            f"{self._rows} have the same controls ({self._controls}) and seem to be arms of one "
            f"trial. If so, those controls count {self._times}, and every interval is too narrow. "
            "To merge the treated arms, as the Cochrane Handbook advises, give --merge-arms. If "
            "you have already divided the controls between the rows, leave them."
        )

    @property
    def _rows(self) -> str:
        return "Rows " + joined(f"{arm.row} ('{shorten(arm.name)}')" for arm in self.arms)

    @property
    def _controls(self) -> str:
        events, size = self.arms[0].counts[2:]
        return f"{events:,}/{size:,.10g}"

    @property
    def _times(self) -> str:
        return "twice" if len(self.arms) == 2 else f"{len(self.arms)} times"


def shared_controls(sheet: Sheet, entries: list[TrialEntry]) -> list[SharedControls]:
    """Each set of rows that have the same controls and seem to be one trial."""
    rows = {row.number: row for row in sheet.rows}
    apart = [c for c, heading in enumerate(sheet.header) if _OCCASION.fullmatch(key(heading))]
    apart += [c for c, heading in enumerate(sheet.header) if key(heading) in map(key, YEAR)]
    alike: dict[Hashable, list[TrialEntry]] = defaultdict(list)
    for entry in entries:
        occasion = tuple(rows[entry.row][column].casefold() for column in apart)
        alike[entry.group, entry.counts[2:], occasion].append(entry)
    candidates = [found for found in map(_without_duplicates, alike.values()) if len(found) > 1]
    if not candidates:
        return []
    series = _series(entries)
    hints = {
        entry.row: {*_name_hints(entry.name, series), *_column_hints(sheet, rows[entry.row])}
        for found in candidates
        for entry in found
    }
    # What one outcome shows of a trial holds for its other outcomes, which may have no events.
    confirmed = {
        entry.name
        for found in candidates
        if _is_distinctive(*found[0].counts[2:])
        for arms in _linked(found, hints)
        for entry in arms
    }
    trusted = {
        entry.row: {hint for hint in hints[entry.row] if hint.is_firm or entry.name in confirmed}
        for found in candidates
        for entry in found
    }
    return [SharedControls(arms) for found in candidates for arms in _linked(found, trusted)]


def merge_arms(sheet: Sheet, entries: list[TrialEntry], problems: Problems) -> list[TrialEntry]:
    """With the treated arms that share controls added up, and a note of what was merged."""
    merged: dict[tuple[str, int], TrialEntry | None] = {}
    done: dict[str, None] = {}
    for (arms,) in shared_controls(sheet, entries):
        first, name = arms[0], _common_name([arm.name for arm in arms])
        treated = add_arms([arm.counts[:2] for arm in arms], problems, first.row, name)
        numbers = tuple(number for arm in arms for number in arm.rows or [arm.row])
        merged |= dict.fromkeys((arm.group, arm.row) for arm in arms)
        merged[first.group, first.row] = first._replace(
            name=name, counts=treated + first.counts[2:], rows=numbers
        )
        parts = joined(f"'{shorten(arm.name)}'" for arm in arms)
        done[f"{parts} as '{shorten(name)}'"] = None
    if done:
        sheet.notes.append(
            f"Merged the treated arms, and counted their controls once: {'; '.join(done)}."
        )
    else:
        sheet.notes.append(
            "--merge-arms merged nothing: no rows have the same controls and seem to be one "
            "trial. To mark a trial's rows, give them one name or one value in a column 'trial id'."
        )
    kept = (merged.get((entry.group, entry.row), entry) for entry in entries)
    return [entry for entry in kept if entry]


def _without_duplicates(entries: list[TrialEntry]) -> list[TrialEntry]:
    """A row that was entered twice is no second arm, and merging would double it."""
    copies = Counter((entry.name, entry.counts) for entry in entries)
    return [entry for entry in entries if copies[entry.name, entry.counts] == 1]


def _is_distinctive(events: float, size: float) -> bool:
    """Whether two trials are unlikely to have this arm by chance. Planned sizes are round."""
    return size > _SMALL_ARM and (events > 0 or size % 5 != 0)


def _series(entries: list[TrialEntry]) -> set[str]:
    """Starts of names that number separate trials, as ISIS does, since their controls differ."""
    controls = defaultdict(set)
    for entry in entries:
        words = _WORD.findall(entry.name.casefold())
        if len(words) > 1 and (words[-1].isdecimal() or len(words[1]) == 1):
            controls[" ".join(words[:-1]), entry.group].add(entry.counts[2:])
    return {start for (start, _), found in controls.items() if len(found) > 1}


def _name_hints(name: str, series: set[str]) -> Iterator[_Hint]:
    if not name:
        return
    words = _WORD.findall(_ABOUT_AN_ARM.sub(" ", name.casefold()))
    yield _Hint("name without its dose", " ".join(words), is_firm=bool(words))
    if not words or " ".join(words[:-1]) in series:
        return
    dated = next((i for i, word in enumerate(words) if _YEAR.fullmatch(word)), None)
    if dated is not None:
        length = dated + 1
    elif words[0].isalpha() and (words[0] in _GENERIC or len(words[0]) < 3):
        length = 2
    else:
        length = 1
    yield _Hint("start of the name", " ".join(words[:length]), is_firm=False)


def _column_hints(sheet: Sheet, row: Row) -> Iterator[_Hint]:
    for column, heading in enumerate(sheet.header):
        names_trial = bool(_TRIAL.fullmatch(key(heading)))
        if (names_trial or _REPORT.fullmatch(key(heading))) and not _is_blank(row[column]):
            yield _Hint(heading, row[column].casefold(), is_firm=names_trial)


def _is_blank(cell: str) -> bool:
    return is_missing(cell) or key(cell) in ("yes", "no", "unregistered", "notregistered")


def _linked(entries: list[TrialEntry], hints: dict[int, set[_Hint]]) -> Iterator[list[TrialEntry]]:
    """The sets of two or more that their hints connect."""
    holders = defaultdict(list)
    for entry in entries:
        for hint in hints[entry.row]:
            holders[hint].append(entry)
    seen: set[int] = set()
    for start in entries:
        linked, waiting = [], [start]
        while waiting:
            entry = waiting.pop()
            if entry.row not in seen:
                seen.add(entry.row)
                linked.append(entry)
                waiting += [other for hint in hints[entry.row] for other in holders.pop(hint, [])]
        if len(linked) > 1:
            yield sorted(linked)


def _common_name(names: list[str]) -> str:
    """`LYRA` of `LYRA 10 mg` and `LYRA 15 mg`; failing that, all the names."""
    first = names[0]
    ends = set.intersection(*({word.end() for word in _WORD.finditer(name)} for name in names))
    shared = (end for end in ends if all(name[:end] == first[:end] for name in names))
    common = first if len(set(names)) == 1 else first[: max(shared, default=0)]
    if common.count("(") > common.count(")"):
        common = common.rpartition("(")[0].strip()
    return common if common and common.casefold() not in _GENERIC else " + ".join(names)
