"""Files with a column for each kind of event, as tables of adverse events are printed."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from sparsemeta.readers.headings import EVENTS, TOTAL, YEAR, key, quantity, stated_control
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.layouts.arms import choose_arms, holds_fractions
from sparsemeta.readers.layouts.long import find_arm_column
from sparsemeta.readers.layouts.wide import find_arms
from sparsemeta.readers.numbers import is_missing, is_number
from sparsemeta.readers.person_time import (
    as_time_heading,
    holds_time,
    is_about_time,
    quantity_of,
    reading_of,
)
from sparsemeta.readers.problems import InputError, listing
from sparsemeta.readers.rows import study_column
from sparsemeta.readers.sheet import Sheet
from sparsemeta.support.wording import counted

OUTCOME = "outcome"  # the column that --by and --where can name, as if the file had it

_NOT_AN_EVENT = re.compile(
    r"(?i)%|\b(mean|median|sd|se|age|dose|dosage|mg|percent|pct|rate|risk|duration|phase|"
    r"weeks?|months?|years?|(fe)?males?|(wo)?men|bmi|icc|clusters?|rob|id|pmid)\b"
)
_AROUND_A_NAME = " _.,:;-/\u2013"


class EventColumns(NamedTuple):
    """How to read each event that is wanted, and the choices that remain for the whole file."""

    layouts: dict[str, Layout]
    rest: Layout


def event_columns(sheet: Sheet, layout: Layout) -> EventColumns | None:
    """None unless the file has several events side by side, and no one of them is singled out."""
    if sheet.find(OUTCOME) is not None or layout.ai or layout.ci or layout.events:
        return None
    wanted = [value for column, value in layout.where if key(column) == OUTCOME]
    is_asked = bool(wanted) or key(layout.by or "") == OUTCOME
    rest = replace(
        layout,
        by=None if key(layout.by or "") == OUTCOME else layout.by,
        where=tuple(test for test in layout.where if key(test.column) != OUTCOME),
    )
    layouts = {} if layout.is_long else _beside_each_other(sheet, rest, is_asked)
    if is_asked and not layouts:
        layouts = _with_a_row_for_each_arm(sheet, rest)
    if not layouts:
        return None
    by_key = {key(name): name for name in layouts}
    if absent := [name for name in wanted if key(name) not in by_key]:
        raise InputError(
            f"{sheet.source}: there is no event {listing(absent)}. "
            f"The events are {listing(layouts)}."
        )
    chosen = [by_key[key(name)] for name in wanted] or list(layouts)
    if rest.by and len(chosen) > 1:
        raise InputError(
            f"{sheet.source}: the rows are already grouped by event. To use --by, choose one "
            f"event with --where {OUTCOME}=NAME, from {listing(layouts)}."
        )
    sheet.notes.append(
        f"The file has columns for {counted(len(layouts), 'event')}. Read as outcomes: "
        f"{listing(chosen)}."
    )
    return EventColumns({name: layouts[name] for name in chosen}, rest)


def _beside_each_other(sheet: Sheet, layout: Layout, is_asked: bool) -> dict[str, Layout]:
    """From headings such as `Nausea (drug)`, `Nausea (placebo)`, `N (drug)` and `N (placebo)`."""
    arms = _arm_labels(sheet, layout)
    cells: dict[str, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    names: dict[str, str] = {}
    parts = [_split(heading, arms) for heading in sheet.header]
    readings = (_event_and_quantity(part[1], layout.person_time, set()) for part in parts if part)
    totalled = {key(name) for name, held in readings if held != EVENTS}
    for column, (heading, part) in enumerate(zip(sheet.header, parts, strict=True)):
        if part and column != study_column(sheet, layout):
            arm, rest = part
            name, held = _event_and_quantity(rest, layout.person_time, totalled)
            if held == TOTAL or (held and _holds_counts(sheet, column, name)):
                names.setdefault(key(name), name)
                cells[key(name)][arm][held] = heading
    sizes = cells.pop("", {})
    events = {names[event]: found for event, found in cells.items() if len(found) > 1}
    if len(events) < 2:
        return {}
    has_own = any(EVENTS in found for found in sizes.values())
    if not is_asked and (has_own or _reads_as_one_outcome(sheet, layout)):
        # Beside `Events`, `Deaths` or `ai`, the other columns may only describe the patients.
        sheet.notes.append(f"To analyse each of {listing(events, 5)}, give --by {OUTCOME}.")
        return {}
    treatment, control = choose_arms(arms, layout, sheet.source)
    if len(treatment) + len(control) > 2:
        raise InputError(f"{sheet.source}: arms can be pooled only if each has its own row.")
    layouts = {}
    for name, by_arm in (({"Events": sizes} if has_own else {}) | events).items():
        (ai, n1i), (ci, n2i) = (
            _events_and_total(by_arm.get(arm, {}), given or sizes.get(arm, {}).get(TOTAL))
            for arm, given in ((treatment[0], layout.n1i), (control[0], layout.n2i))
        )
        if ai and ci:
            layouts[name] = replace(
                layout, ai=ai, n1i=n1i, ci=ci, n2i=n2i, control=(), treatment=()
            )
    return layouts


def _reads_as_one_outcome(sheet: Sheet, layout: Layout) -> bool:
    try:
        return find_arms(sheet, layout) is not None
    except InputError:
        return False


def _events_and_total(own: dict[str, str], shared: str | None) -> tuple[str | None, str | None]:
    """Alone, `Nausea n` counts events; beside `Nausea events` it is that event's own total."""
    if EVENTS in own:
        return own[EVENTS], own.get(TOTAL, shared)
    return (own.get(TOTAL), shared) if shared else (None, None)


def _with_a_row_for_each_arm(sheet: Sheet, layout: Layout) -> dict[str, Layout]:
    arm = find_arm_column(sheet, layout)
    taken = {arm, study_column(sheet, layout), sheet.find(*YEAR)}
    taken |= {sheet.find(name) for name in (*layout.column_names, *layout.traits)}
    return {
        heading: replace(layout, events=heading)
        for column, heading in enumerate(sheet.header)
        if arm is not None and heading and column not in taken
        if quantity(heading) in (None, EVENTS) and _holds_counts(sheet, column, heading)
    }


def _arm_labels(sheet: Sheet, layout: Layout) -> list[str]:
    """From the totals' headings; or, where each cell holds its own total, from their endings."""
    readings = (reading_of(heading, layout.person_time) for heading in sheet.header)
    totals = [reading[0] for reading in readings if reading and reading[1] == TOTAL]
    shared = [arm for arm in totals if not any(f" {a} " in f" {arm} " for a in {*totals} - {arm})]
    recurring = [arm for arm in shared if sum(bool(_split(h, [arm])) for h in sheet.header) > 2]
    if len(set(recurring)) > 1:
        return list(dict.fromkeys(recurring))
    endings = Counter(
        (found[1] or found[2]).casefold()
        for heading in sheet.header
        if (found := re.search(r"\(([^()]+)\)$|[\W_]([^\W_]+)$", heading))
    )
    labels = [label for label, count in endings.items() if count > 1]
    return labels if len(labels) > 1 and (layout.control or stated_control(labels)) else []


def _split(heading: str, arms: Iterable[str]) -> tuple[str, str] | None:
    """The arm that a heading starts or ends with, and the rest as it was written."""
    for arm in sorted(arms, key=len, reverse=True):
        words = r"[\W_]*".join(map(re.escape, re.findall(r"[^\W_]+", arm)))
        label = rf"[(\[\uff08]?{words}(?: (?:group|arm))?[)\]\uff09]?"
        for pattern in (
            rf"(.+?)(?:[\W_]|(?<=\D)(?=\d)|(?=[(\[\uff08])){label}",
            rf"{label}[\W_](.+)",
        ):
            if found := re.fullmatch(pattern, heading, re.IGNORECASE):
                return arm, found[1].strip(_AROUND_A_NAME)
    return None


def _event_and_quantity(text: str, person_time: bool, totalled: set[str]) -> tuple[str, str | None]:
    """`Nausea` and `Nausea, total` name an event; `N` and `Events` name none.

    `Nausea events` is shortened only beside its own total, since `Adverse events` is a whole name.
    """
    if key(text) in ("death", "deaths", "dead", "died"):
        return text, EVENTS
    if quantity(text) or holds_time(text):
        return "", quantity_of(text, person_time)
    for gap in re.finditer(r"[\W_]+", text):
        name, ending = text[: gap.start()], text[gap.end() :]
        if quantity(ending) == TOTAL or holds_time(ending):
            return name, quantity_of(ending, person_time)
        if key(ending) == EVENTS and key(name) in totalled:
            return name, EVENTS
    return text, EVENTS


def _holds_counts(sheet: Sheet, column: int, name: str) -> bool:
    """Mostly whole numbers, so that one mistyped cell is reported and does not hide the event."""
    if _NOT_AN_EVENT.search(name.replace("_", " ")) and not _is_a_harm(name):
        return False
    if is_about_time(name) or as_time_heading(name):
        return False
    cells = [row[column] for row in sheet.rows[:200] if not is_missing(row[column])]
    counts = [re.sub(r" ?\([\d.,]+ ?%\)$", "", cell) for cell in cells]
    whole = sum(is_number(c) and not re.search(r"[.,](?!\d{3}$)\d*[1-9]", c) for c in counts)
    return holds_fractions(sheet, column) or 2 * whole > len(cells)


def _is_a_harm(name: str) -> bool:
    """`Dose reduction` and `Death at 6 months` are events, for all their other words."""
    return "%" not in name and bool(
        re.search(r"(?i)reduc|increas|decreas|interrupt|discontinu|death|mortality|\bat \d", name)
    )
