"""Recognising files that hold something other than counts of events."""

import re

from sparsemeta.readers.headings import (
    ARM,
    EVENTS,
    STUDY,
    TOTAL,
    YEAR,
    arm_and_quantity,
    key,
    quantity,
)
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.person_time import is_about_time, without_time_below
from sparsemeta.readers.problems import listing
from sparsemeta.readers.sheet import Sheet

_ARM = r"(\d+i?|[tec]|treat(ment)?|exp(erimental)?|intervention|control|ctrl|placebo)?"
_MEAN = re.compile(rf"{_ARM}(mean|m|y){_ARM}|mean.*|.*mean")
_SD = re.compile(rf"{_ARM}sd{_ARM}|.*(stdd?ev|standarddeviation).*")
_EFFECT = re.compile(
    r"yi?|te|es|effect(size)?|estimate|smd|md|rd|(log|ln)?(or|rr|hr|(odds|risk|hazard)ratio)"
)
_PRECISION = re.compile(
    r"vi?|var(iance)?|se(i|te|es)?|se(log|ln)(or|rr|hr)|stderr(or)?|standarderror"
    r"|(95)?(ci)?(lower|lb|low|lo)(95)?(ci)?|lci|lcl|95ci"
)
_NEED = "sparsemeta needs counts of events: how many in each arm had the event, and out of how many"


def other_data(sheet: Sheet, layout: Layout) -> list[str]:
    """What the file seems to hold instead, if anything. For when its counts were not found."""

    def headed(pattern: re.Pattern[str]) -> list[str]:
        return [
            heading
            for heading in sheet.header
            if any(map(pattern.fullmatch, (key(heading), *re.findall(r"\bsd\b", heading.lower()))))
        ]

    # A file of counts may also describe its patients or their follow-up.
    held = {_count_in(heading) for heading in sheet.header}
    for kind, patterns in (
        ("means and standard deviations", (_MEAN, _SD)),
        ("ready-made effects", (_EFFECT, _PRECISION)),
    ):
        found = list(map(headed, patterns))
        if all(found) and EVENTS not in held:
            columns = listing(dict.fromkeys(name for names in found for name in names))
            if others := _possible_events(sheet, {name for names in found for name in names}):
                return [
                    f"{sheet.source}: which columns hold the events? {listing(others, 10)} "
                    f"could. The {kind} beside them ({columns}) are not used."
                ]
            return [f"{sheet.source}: this file seems to hold {kind} ({columns}). {_NEED}."]
    times = [h for h in sheet.header if is_about_time(h) or without_time_below(h)]
    if times and TOTAL not in held and not layout.person_time:
        return [
            f"{sheet.source}: this file seems to hold person-time ({listing(times)}). For the "
            "rate ratio, give --measure IRR."
        ]
    if layout.person_time and not times:
        return [
            f"{sheet.source}: a rate ratio needs each arm's person-time, which is the sum of its "
            "participants' follow-up, and no heading names any."
        ]
    return []


def _possible_events(sheet: Sheet, taken: set[str]) -> list[str]:
    """The other columns of whole numbers: at least one for each arm that a row holds."""
    names = {key(name) for name in (*STUDY, *YEAR, *ARM)}
    sizes = [c for c, heading in enumerate(sheet.header) if _count_in(heading) == TOTAL]

    def could_be(column: int) -> bool:
        rows = [row for row in sheet.rows[:200] if not is_missing(row[column])]
        whole = [row for row in rows if re.fullmatch(r"\d{1,9}(\.0)?", row[column])]
        bounded = (
            float(row[column]) <= max(found)
            for row in whole
            if (found := [int(row[c]) for c in sizes if re.fullmatch(r"\d{1,10}", row[c])])
        )
        return 2 * len(whole) > len(rows) and all(bounded)

    found = [
        heading
        for column, heading in enumerate(sheet.header)
        if heading and heading not in taken and key(heading) not in names
        if column not in sizes and could_be(column)
    ]
    arms = 1 if any(key(heading) in map(key, ARM) for heading in sheet.header) else 2
    return found if len(found) >= arms else []


def _count_in(heading: str) -> str | None:
    is_effect = any(pattern.fullmatch(key(heading)) for pattern in (_EFFECT, _PRECISION))
    if is_effect or is_about_time(heading):
        return None  # `Total person-years` is no size, and `TE` no events
    metafor = {"ai": EVENTS, "x1i": EVENTS, "n1i": TOTAL, "n2i": TOTAL}
    reading = arm_and_quantity(heading)
    return metafor.get(key(heading), reading[1] if reading else quantity(heading))
