"""Person-time: the headings that announce it, its unit, and the numbers under them."""

import re
from collections.abc import Iterable

from sparsemeta.readers.headings import (
    EVENTS,
    TOTAL,
    arm_and_quantity,
    arm_beside,
    bare,
    key,
    quantity,
)
from sparsemeta.readers.numbers import decimal_mark_in, parse_amount
from sparsemeta.readers.problems import shorten
from sparsemeta.readers.sheet import Sheet

ANY_UNIT = "units of time"

_LEAST, _MOST = 1e-9, 1e15
_UNIT = "(?:years?|yrs?|months?|weeks?|days?|hours?)"
_OF_WHAT = "person|patient|participant|subject|child|infant|woman|catheter|line|device|ventilator"
_SPAN = "(?:atrisk|followup|exposure|observation|observed|time)"
# The sum of everyone's time; a heading that could also be one person's; and one that surely is.
_SUMMED = re.compile(
    rf"(?:total|sum)?{_SPAN}*"
    rf"(?:(?:{_OF_WHAT}|pt|pat|p)s?(?:{_UNIT}|time)|py(?:s|ar|e)?|pey|(?:{_UNIT}|time)atrisk)"
    rf"{_SPAN}*{_UNIT}?"
    rf"|(?:total|sum|cumulative)(?:{_SPAN}+{_UNIT}?|{_UNIT}{_SPAN}*)"
)
_VAGUE = re.compile(rf"(?:time|exposure|exposuretime){_UNIT}?|{_UNIT}exposure|ti|pt")
_DURATION = re.compile(
    rf"(?:mean|median|average|avg)(?:{_SPAN}|duration|fu|{_UNIT})+"
    rf"|{_UNIT}?(?:followup|duration|fu)(?:{_SPAN}|duration|mean|median|{_UNIT})*"
)
_METAFOR = re.compile("t[12]i")
_IN_A_FRACTION = re.compile(rf"(?i)/ ?(?:(?:{_OF_WHAT})[ -]?(?:{_UNIT}|time)|py(?:rs?|s)?\b|time)")


def holds_time(heading: str) -> bool:
    """Whether a heading that names no arm can stand over person-time."""
    return _is_time(bare(heading))


def arm_of_time(heading: str) -> str | None:
    """`Patient-years (aspirin)` gives `aspirin`, and `time.e` gives `e`."""
    return arm_beside(heading, _is_time)


def is_summed_time(heading: str) -> bool:
    """Whether the heading says that it adds up everyone's time, of one arm or not."""
    return bool(_METAFOR.fullmatch(key(heading))) or _says(heading, _SUMMED)


def is_about_time(heading: str) -> bool:
    return is_summed_time(heading) or _says(heading, _VAGUE)


def as_time_heading(heading: str) -> str | None:
    """A heading of mean follow-up, reworded so that it is read as person-time is; else None."""
    if _DURATION.fullmatch(bare(heading)):
        return "time"
    arm = arm_beside(heading, _DURATION.fullmatch)
    return None if arm is None else f"time {arm}"


def without_time_below(heading: str) -> str | None:
    """`Events/person-years (drug)` as `Events (drug)`; None if its fractions aren't over time."""
    shorter, found = _IN_A_FRACTION.subn(" ", heading)
    return shorter if found else None


def reading_of(heading: str, person_time: bool) -> tuple[str, str] | None:
    """A heading's arm and quantity. For a rate, an arm's total is its time and not its size."""
    reading = arm_and_quantity(heading)
    if not person_time:
        return reading
    if (arm := arm_of_time(heading)) is not None:
        return arm, TOTAL
    return reading if reading and reading[1] == EVENTS else None


def quantity_of(heading: str, person_time: bool) -> str | None:
    """As `reading_of`, for a heading that names no arm."""
    held = quantity(heading)
    if not person_time:
        return held
    if holds_time(heading):
        return TOTAL
    return held if held == EVENTS else None


def time_unit(headings: Iterable[str]) -> str:
    """In the plural, such as `person-years`, if the headings agree on one."""
    units = set(map(_unit_in, headings))
    return units.pop() if len(units) == 1 else ANY_UNIT


def parse_time(sheet: Sheet, cell: str, column: int) -> float:
    """Raises ValueError, whose text completes a sentence about the cell."""
    if not cell:
        sheet.count(cell, column)  # raises, and tells a blank from a formula without a value
    value = parse_amount(cell, lambda: _decimal_mark(sheet))
    if value <= 0:
        raise ValueError(f"is {shorten(cell)}, but an arm's person-time must be above 0.")
    if not _LEAST <= value <= _MOST:
        raise ValueError(f"is {shorten(cell)}, beyond {_LEAST:g} to {_MOST:g}. Use another unit.")
    return value


def _decimal_mark(sheet: Sheet) -> str | None:
    """As another number shows it. Failing that, stored numbers and files of commas use a point."""
    marks = (decimal_mark_in(cell) for row in sheet.rows[:200] for cell in row.cells)
    return next(filter(None, marks), "." if sheet.separator in (None, ",") else None)


def _is_time(text: str) -> bool:
    return bool(_SUMMED.fullmatch(text) or _VAGUE.fullmatch(text))


def _says(heading: str, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.fullmatch(bare(heading)) or arm_beside(heading, pattern.fullmatch))


def _unit_in(heading: str) -> str:
    text = key(heading)
    if arm := arm_of_time(heading):  # which may itself be called `28 days`
        shorter = text.removesuffix(key(arm))
        text = shorter if shorter != text else text.removeprefix(key(arm))
    of_what = re.search(_OF_WHAT, text)
    if unit := re.search(_UNIT, text):
        name = unit[0].removesuffix("s").replace("yr", "year")
        return f"{of_what[0] if of_what else 'person'}-{name}s"
    return "person-years" if re.search("py|pey", text) else ANY_UNIT
