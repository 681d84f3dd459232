"""Dates as people write them."""

import re
from datetime import date, datetime

DATE_ORDERS = ("dmy", "mdy")

# Separators are reduced to one space before these are tried.
_PLAIN = (
    "%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%b %Y", "%Y %b", "%Y %m", "%m %Y", "%Y",
    "%d %b %y", "%b %d %y", "%b %y",
)  # fmt: skip
_ORDERED = {"dmy": ("%d %m %Y", "%d %m %y"), "mdy": ("%m %d %Y", "%m %d %y")}
_MONTH = re.compile(
    r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    r"(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\b"
)
_CLOCK = re.compile(r"[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|[+-]\d\d:?\d\d)?$")


def read_date(text: str, order: str) -> date | None:
    """`order` says how to take `03/04/2005`. A missing day or month is the first."""
    words = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\bof\b", "", _CLOCK.sub("", text.casefold()))
    words = re.sub(r"(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)|[-/.,\s]+", " ", words)
    words = " ".join(_MONTH.sub(r"\1", words).split())
    for pattern in _PLAIN + _ORDERED[order]:
        try:
            day = datetime.strptime(words, pattern).date()
        except ValueError:
            continue
        if "%y" in pattern and day.year > date.today().year:  # a trial of '54 is of 1954
            day = day.replace(year=day.year - 100)
        if 1800 <= day.year < 2200:
            return day
    return None


def in_years(day: date) -> float:
    """2008.5 for the middle of 2008."""
    length = date(day.year, 12, 31).timetuple().tm_yday
    return day.year + (day.timetuple().tm_yday - 1) / length
