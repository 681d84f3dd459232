"""Numbers written with a unit, such as `55%` or `5 mg`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sparsemeta.readers.numbers import is_number

_AMOUNT = re.compile(
    r"(?P<currency>[$€£]?) ?(?P<numeral>[-+\u2212]?[\d.,][\d.,' ]*?)[ -]?"
    r"(?P<unit>%|(?:[^\W\d_]|°)[^\d\s]*(?:/m2)?(?: [^\d\s]+){0,3})?"
)
_DAY, _YEAR = 1.0, 365.25
# Each unit's spellings, what it measures, and its size.
_UNITS = (
    (("ng",), "mass", 1e-6),
    (("ug", "μg", "mcg"), "mass", 1e-3),
    (("mg",), "mass", 1.0),
    (("g", "gram"), "mass", 1e3),
    (("kg",), "mass", 1e6),
    (("ml",), "volume", 1.0),
    (("l", "litre", "liter"), "volume", 1e3),
    (("min", "minute"), "time", _DAY / 1440),
    (("h", "hr", "hour"), "time", _DAY / 24),
    (("d", "day"), "time", _DAY),
    (("w", "wk", "week"), "time", 7 * _DAY),
    (("mo", "mth", "month"), "time", _YEAR / 12),
    (("y", "yr", "year"), "time", _YEAR),
    (("%", "percent"), "share", 1.0),
)
_SPELLINGS = {spelling: (kind, size) for names, kind, size in _UNITS for spelling in names}


class Amount(NamedTuple):
    numeral: str
    kind: str  # what its unit measures, or else the unit itself; blank for a bare number
    size: float  # of the unit, among those of its kind


def amount(text: str) -> Amount | None:
    """None unless the text is one number, perhaps with a unit. `2b` and `1990s` are labels."""
    if is_number(text):
        return Amount(text, "", 1.0)
    found = _AMOUNT.fullmatch(text)
    if not found or not is_number(found["numeral"]):
        return None
    unit = (found["unit"] or found["currency"]).casefold().removesuffix(".")
    first, per = re.split(r"(?=[/ ]|$)", unit, maxsplit=1)
    if known := _SPELLINGS.get(first) or _SPELLINGS.get(first.removesuffix("s")):
        return Amount(found["numeral"], known[0] + per, known[1])
    if len(unit) < 2 and not found["currency"]:
        return None
    return Amount(found["numeral"], unit.removesuffix("s"), 1.0)


def in_one_unit(amounts: Sequence[Amount], values: Sequence[float]) -> bool:
    """Whether the values can be compared as they are written."""
    units = {(each.kind, each.size) for each in amounts if each.kind}
    bare = [value for each, value in zip(amounts, values, strict=True) if not each.kind]
    if units == {("share", 1.0)}:  # beside 55%, 0.61 may be 61%
        return not any(0 < value <= 1 for value in bare)
    return len(units) < 2


def converted(amounts: Sequence[Amount], values: Sequence[float]) -> list[float] | None:
    """In a common unit, such as `500 mg` with `1 g`; None if there is none."""
    if in_one_unit(amounts, values):
        return list(values)
    pairs = list(zip(amounts, values, strict=True))
    if len({each.kind for each, value in pairs if value}) > 1:
        return None
    return [value * each.size for each, value in pairs]
