"""Files with one row for each trial."""

import re
from collections import defaultdict

from sparsemeta.readers.headings import (
    EVENTS,
    METAFOR,
    METAFOR_RATES,
    NON_EVENTS,
    TOTAL,
    arm_of_fractions,
    is_total,
    key,
)
from sparsemeta.readers.layout import Layout, TrialEntry
from sparsemeta.readers.layouts.arms import ArmColumns, choose_arms, holds_fractions, holds_totals
from sparsemeta.readers.layouts.labelled import check_fixed_sides, read_labelled
from sparsemeta.readers.layouts.long import find_arm_column
from sparsemeta.readers.layouts.positions import (
    count_columns,
    find_slots,
    further_slots,
    label_columns,
    position_of,
)
from sparsemeta.readers.other_data import other_data
from sparsemeta.readers.person_time import reading_of, without_time_below
from sparsemeta.readers.problems import Alert, InputError, Problems, listing, plain
from sparsemeta.readers.rows import data_rows, namer, study_column
from sparsemeta.readers.sheet import Sheet

Arms = tuple[ArmColumns, ArmColumns]  # treatment, control
Roles = dict[str, int | None]  # columns under metafor's names

_ROLE_NAMES = {
    "ai": "the treatment arm's events",
    "n1i": "the treatment arm's size",
    "ci": "the control arm's events",
    "n2i": "the control arm's size",
}
_RATE_ROLES = {role: flag for flag, role in METAFOR_RATES.items()}


def find_arms(sheet: Sheet, layout: Layout) -> Arms | None:
    """Both arms' columns, or None if nothing suggests this layout. Asks for what is missing."""
    given = {role: sheet.require(name) for role in METAFOR if (name := getattr(layout, role))}
    roles: Roles = dict.fromkeys(METAFOR)
    if _missing(sheet, layout, roles | given):
        roles |= (
            _metafor_roles(sheet, layout)
            or _numbered_roles(sheet, layout)
            or _worded_roles(sheet, layout)
        )
    roles = {role: None if column in given.values() else column for role, column in roles.items()}
    for total, non_events in (("n1i", "bi"), ("n2i", "di")):
        if total in given or non_events in given:
            roles[total] = roles[non_events] = None
    roles |= given
    found = [column for column in roles.values() if column is not None]
    if not found:
        if (instead := other_data(sheet, layout)) and find_arm_column(sheet, layout) is None:
            raise InputError(
                *instead,
                f"{_columns(sheet)} If they do hold counts, name them with --ai, --n1i, --ci and "
                "--n2i, or with --arm, --events and --total.",
            )
        return None
    if len(set(found)) < len(found):
        raise InputError(f"{sheet.source}: one column is named for two different counts.")
    a, b, n1, c, d, n2 = (roles[role] for role in METAFOR)
    if (missing := _missing(sheet, layout, roles)) or a is None or c is None:
        questions = (f"{sheet.source}: {_ask(role, layout)}" for role in missing)
        raise InputError(*other_data(sheet, layout), *questions, _columns(sheet))
    return ArmColumns(a, n1, b, layout.person_time), ArmColumns(c, n2, d, layout.person_time)


def read_wide(sheet: Sheet, layout: Layout, arms: Arms, problems: Problems) -> list[TrialEntry]:
    is_chosen = layout.control or layout.treatment
    is_fixed = layout.ai or layout.ci or key(sheet.header[arms[0].events]) in ("ai", "a", "x1i")
    if slots := find_slots(sheet, layout, arms):
        if is_chosen or not is_fixed:
            slots += further_slots(sheet, layout, slots)
            return read_labelled(sheet, layout, slots, problems)
        check_fixed_sides(sheet, slots)
    elif is_chosen and layout.ai and layout.ci:
        check_unused_labels(sheet, layout, (layout.ai, layout.ci))
        sheet.notes.append(
            Alert("--control and --treatment were not used: the columns say which arm is which.")
        )
    by = sheet.require(layout.by) if layout.by else None
    columns = arms[0].columns + arms[1].columns
    name_of = namer(sheet, layout, [by, *columns])
    if any(key(sheet.header[column]) not in (*METAFOR, *METAFOR_RATES) for column in columns):
        treated, control = (arm.describe(sheet) for arm in arms)
        sheet.notes.append(f"Treatment is read as {treated}; control as {control}.")
    entries = []
    for row in data_rows(sheet, columns, sheet.notes):
        name = name_of(row) or next(filter(is_total, row.cells), "")
        if is_total(name) and not all(row[column] for column in columns):
            sheet.notes.append(f"Row {row.number} ({name}) is a total and was left out.")
        elif sheet.check_width(row, problems, name):
            counts = [count for arm in arms for count in arm.read(sheet, row, problems, name)]
            if len(counts) == 4:
                entries.append(TrialEntry(row.number, name, row[by], tuple(counts)))
    return entries


def check_unused_labels(sheet: Sheet, layout: Layout, names: tuple[str, str]) -> None:
    """Where columns settle the sides, --treatment and --control must not say the opposite."""
    treated, control = map(_words, names)
    for labels, own, other in (
        (layout.treatment, treated, control),
        (layout.control, control, treated),
    ):
        for label in labels:
            words = _words(label)
            if words <= other and (words - own or words == other != own):
                raise InputError(
                    f"{sheet.source}: the columns make '{names[0]}' the treatment and '{names[1]}' "
                    f"the control, so '{plain(label)}' cannot be on the other side. To exchange "
                    "the arms, name their columns with --ai, --n1i, --ci and --n2i."
                )


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))


def _metafor_roles(sheet: Sheet, layout: Layout) -> Roles:
    """`ci` alone is more likely a confidence interval."""
    if layout.person_time:
        roles = _metafor_rate_roles(sheet)
    elif all(sheet.find(name) is not None for name in ("a", "n1", "c", "n2")):
        roles = {role: sheet.find(role[:-1]) for role in METAFOR}
    else:
        roles = {role: sheet.find(role) for role in METAFOR}
        if roles["ai"] is None and roles["n1i"] is not None and sheet.find("x1i") is not None:
            roles |= {"ai": sheet.find("x1i"), "ci": sheet.find("x2i")}
    if all(column is None for role, column in roles.items() if role != "ci"):
        return {}
    is_labelled = label_columns(sheet, layout).keys() >= {"1", "2"} and all(
        roles[size] is not None for size in ("n1i", "n2i")
    )
    if (layout.control or layout.treatment) and not is_labelled:
        if layout.person_time:
            raise InputError(
                f"{sheet.source}: the headings already say which arm is which. To exchange the "
                "arms, give --x1i x2i --t1i t2i --x2i x1i --t2i t1i."
            )
        raise InputError(
            f"{sheet.source}: ai and ci already say which arm is which. To exchange the arms, "
            "give --ai ci --n1i n2i --ci ai --n2i n1i."
        )
    return roles


def _metafor_rate_roles(sheet: Sheet) -> Roles:
    """Beside `n1`, `t1` is more likely a treatment's code than a time."""
    short = {role: sheet.find(name[:-1]) for name, role in METAFOR_RATES.items()}
    if None not in short.values() and sheet.find("n1") is None:
        return short
    roles = {role: sheet.find(name) for name, role in METAFOR_RATES.items()}
    if roles["ai"] is None and sheet.find("ai") is not None:
        roles |= {"ai": sheet.find("ai"), "ci": sheet.find("ci")}
    if roles["ai"] is not None:
        readings = [reading_of(heading, person_time=True) for heading in sheet.header]
        for role, arm in (("n1i", "1"), ("n2i", "2")):
            if roles[role] is None and readings.count((arm, TOTAL)) == 1:
                roles[role] = readings.index((arm, TOTAL))
    return roles


def _numbered_roles(sheet: Sheet, layout: Layout) -> Roles:
    """The first two arms of rows that label their arms. The labels say which is the control."""
    counts = count_columns(sheet, layout)
    positions = [position for position in label_columns(sheet, layout) if counts[position][EVENTS]]
    if len(positions) < 2:
        return {}
    first, second = (position_of(name or "") for name in (layout.ai, layout.ci))
    free = (position for position in positions if position not in (first, second))
    pair = [named if named in positions else next(free) for named in (first, second)]
    columns = (counts[str(at)][q] for at in pair for q in (EVENTS, NON_EVENTS, TOTAL))
    return {role: c[0] if len(c) == 1 else None for role, c in zip(METAFOR, columns, strict=True)}


def _worded_roles(sheet: Sheet, layout: Layout) -> Roles:
    arms: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    study = study_column(sheet, layout)
    for column, heading in enumerate(sheet.header):
        if column == study:
            continue
        reading = reading_of(heading, layout.person_time)
        if holds_fractions(sheet, column):
            arm = arm_of_fractions(without_time_below(heading) or heading)
            reading = (arm, EVENTS) if arm else None
        if reading:
            arms[reading[0]][reading[1]].append(column)
    labels = [label for label, columns in arms.items() if EVENTS in columns]
    if len(labels) < 2:
        return {}
    treatment, control = choose_arms(labels, layout, sheet.source)
    if len(treatment) + len(control) > 2:
        raise InputError(f"{sheet.source}: arms can be pooled only if each has its own row.")
    columns = (arms[arm][q] for arm in treatment + control for q in (EVENTS, NON_EVENTS, TOTAL))
    # Two candidates for one count leave it open, and the user is asked.
    return {role: c[0] if len(c) == 1 else None for role, c in zip(METAFOR, columns, strict=True)}


def _missing(sheet: Sheet, layout: Layout, roles: Roles) -> list[str]:
    missing = []
    for events, non_events, total in (METAFOR[:3], METAFOR[3:]):
        column = roles[events]
        if column is None:
            missing.append(events)
        sized = column is not None and holds_totals(sheet, layout, column)
        if roles[total] is None and roles[non_events] is None and not sized:
            missing.append(total)
    return missing


def _ask(role: str, layout: Layout) -> str:
    if layout.person_time:
        what = _ROLE_NAMES[role].replace("size", "person-time")
        return f"which column holds {what}? Name it with --{_RATE_ROLES[role]}."
    other = {"n1i": "bi", "n2i": "di"}.get(role)
    instead = f", or with --{other} if it counts those without the event" if other else ""
    return f"which column holds {_ROLE_NAMES[role]}? Name it with --{role}{instead}."


def _columns(sheet: Sheet) -> str:
    return f"The columns are {listing(filter(None, sheet.header))}."
