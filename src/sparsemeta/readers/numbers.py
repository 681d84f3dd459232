"""Numbers as people type them. A ValueError's text completes a sentence about the cell."""

import math
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal

from sparsemeta.readers.limits import MAX_ARM
from sparsemeta.readers.problems import IF_MISSING, narrow, shorten

_MISSING = {"", "na", "n/a", "nan", "nr", "null", "none", ".", "-", "\u2013", "\u2014", "?", "#n/a"}
_MISSING |= {"n.a.", "n.r.", "n/r", "not reported", "not available", "missing", "<na>"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[+-]?\d*,\d+(e[+-]?\d{1,3})?", re.IGNORECASE)
# Groups of three, or India's twos and a three, with one mark throughout.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([,. '\u2019])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,](\d+))?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?-[a-z]{3}|[a-z]{3}-\d\d", re.IGNORECASE)


class NotReportedError(ValueError):
    """A cell that is blank, or says that its number is missing."""

    def __init__(self, what: str) -> None:
        super().__init__(f"is {what}. {IF_MISSING}")
        self.what = what


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def is_number(text: str) -> bool:
    text = _tidy(text)
    return any(pattern.fullmatch(text) for pattern in (_PLAIN, _DECIMAL_COMMA, _GROUPED))


def parse_number(text: str, decimal_comma: bool = False) -> float:
    """A finite real number. `1.204` is a decimal, and so is `1,204` where commas are decimal."""
    text = _tidy(text)
    either = _EITHER_WAY.fullmatch(text)
    if either and either[1] == "," and not decimal_comma:
        raise _ambiguous(text)
    value = float(text.replace(",", ".") if either else _decimal(text))
    if not math.isfinite(value):
        raise ValueError(f"is too large ({shorten(text)})")
    return value


def parse_count(text: str, decimal_comma: bool = False, padded: bool = False) -> int:
    """A whole number from 0 up. `padded` says that its whole column ends in `.000` or `,000`."""
    text = _tidy(text)
    either = _EITHER_WAY.fullmatch(text)
    value = _thousands_or_decimal(text, either[1], decimal_comma, padded) if either else None
    value = _decimal(text) if value is None else value
    if value < 0:
        raise ValueError(f"is negative ({shorten(text)})")
    if value > MAX_ARM:
        raise ValueError(f"is {shorten(text)}, above the limit of {MAX_ARM:,}")
    if value != value.to_integral_value():
        raise ValueError(
            f"is not a whole number ({shorten(text)}). Give counts, not rates or corrected counts."
        )
    return int(value)


def parse_amount(text: str, decimal_mark: Callable[[], str | None]) -> float:
    """A real number that may run to thousands, so that `1.204` depends on the decimal mark."""
    text = _tidy(text)
    if not (either := _EITHER_WAY.fullmatch(text)):
        return parse_number(text)
    if (mark := decimal_mark()) is None:
        raise _ambiguous(text)
    return float(text.replace(either[1], "." if either[1] == mark else ""))


def decimal_mark_in(text: str) -> str | None:
    """The mark of a number in which it can only be a decimal one."""
    found = re.fullmatch(r"[\d., ]*\d([.,])\d+", text)
    if not (found and is_number(text)) or _EITHER_WAY.fullmatch(text):
        return None
    grouped = _GROUPED.fullmatch(text)
    return None if grouped and not grouped[3] else found[1]


def _thousands_or_decimal(text: str, mark: str, decimal_comma: bool, padded: bool) -> Decimal:
    is_decimal_mark = (mark == ",") == decimal_comma
    if padded and is_decimal_mark and mark == ".":
        return Decimal(text)
    if (mark == "," and not (padded and decimal_comma)) or not (is_decimal_mark or padded):
        return Decimal(text.replace(mark, ""))
    raise _ambiguous(text)


def _ambiguous(text: str) -> ValueError:
    whole, decimal = re.sub("[.,]", "", text), float(text.replace(",", "."))
    return ValueError(f"is '{text}', which could mean {whole} or {decimal:g}. Write it plainly.")


def _decimal(text: str) -> Decimal:
    if _PLAIN.fullmatch(text):
        return Decimal(text)
    if grouped := _GROUPED.fullmatch(text):
        return Decimal(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    if _DECIMAL_COMMA.fullmatch(text):
        return Decimal(text.replace(",", "."))
    if text.lower() == "none":  # leaving out a trial that had no events would bias the result
        raise ValueError(f"is missing ('{text}'). Write 0 if it is zero, or NR if not reported.")
    if is_missing(text) or _lacks_total(text):
        raise NotReportedError(f"missing ('{text}')" if text else "blank")
    if _DATE.fullmatch(text):
        raise ValueError(f"is a date ('{shorten(text)}'). Did a spreadsheet convert the cell?")
    raise ValueError(f"is not a number ('{shorten(text)}').")


def _lacks_total(text: str) -> bool:
    """Events over a total that is missing, such as `12/NR` or `NR/NR`."""
    events, slash, total = (part.strip() for part in text.partition("/"))
    return bool(slash) and is_missing(total) and (events.isdecimal() or is_missing(events))


def _tidy(text: str) -> str:
    """Plain spaces, digits and minus signs. Not NFKC, which would read a footnote's ² as a 2."""
    if text.isascii():
        return text.strip()
    text = "".join(str(unicodedata.decimal(character, character)) for character in text)
    return " ".join(narrow(text).replace("\u2212", "-").split())
