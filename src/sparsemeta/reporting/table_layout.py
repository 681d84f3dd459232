"""Column widths and a size of type with which a table fits on paper, breaking no word or number."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

PAGE_INCHES = 7.0  # what templates/print.css leaves of A4, which is narrower than Letter

_SIZES = (8.0, 7.5, 7.0, 6.5, 6.0, 5.5, 5.0)  # points
_SMALLEST_UNWRAPPED = 7.0  # lines of numbers are wrapped before the type gets smaller than this
_PADDING = 0.9  # ems, for both sides of a cell
_BOLD = 1.12
# In ems: the longest word that is kept whole, and a column of words at its narrowest and widest.
_LONGEST_WORD, _NARROW_TEXT, _WIDE_TEXT = 12.0, 14.0, 32.0
_HEADING_LINES = 4
# Upper bounds in ems, from DejaVu Sans, the widest font that a browser is likely to choose.
_LETTER_WIDTHS = {"ijlI.,:;'|! ": 0.34, "frt()[]-/": 0.42, "mwMW%@<>=+±\N{MINUS SIGN}": 0.99}
_NEGATIVE = re.compile(r"-\d")


@dataclass(frozen=True)
class TableLayout:
    points: float
    inches: list[float]  # of each column
    is_tight: bool  # True if lines of numbers may have to wrap


def fit_table(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    words: Collection[int],
    inches: float = PAGE_INCHES,
    font_width: float = 1.0,
) -> TableLayout:
    """`words` are the columns of words, and `font_width` is relative to DejaVu Sans."""
    needs = [
        _needs(heading, {row[column] for row in rows}, column in words)
        for column, heading in enumerate(header)
    ]
    tight, unwrapped, roomy = (
        [_PADDING + font_width * ems for ems in tier] for tier in zip(*needs, strict=True)
    )
    for points in _SIZES:
        if points >= _SMALLEST_UNWRAPPED and sum(unwrapped) * points / 72 <= inches:
            return TableLayout(points, _between(unwrapped, roomy, points, inches), is_tight=False)
    for points in _SIZES:
        if points <= _SMALLEST_UNWRAPPED and sum(tight) * points / 72 <= inches:
            return TableLayout(points, _between(tight, unwrapped, points, inches), is_tight=True)
    widths = [inches * ems / sum(tight) for ems in tight]
    return TableLayout(72 * inches / sum(tight), widths, is_tight=True)


def _needs(heading: str, cells: Collection[str], is_words: bool) -> tuple[float, float, float]:
    """A column's width in ems: with every line wrapped, with numbers unwrapped, and at ease."""
    lines = {line for cell in cells for line in cell.split("\n")}
    whole = max(map(_ems, lines), default=0)
    if is_words:
        tight = max(map(_longest_word, lines), default=0)
        unwrapped, roomy = min(whole, _NARROW_TEXT), min(whole, _WIDE_TEXT)
    else:
        # Word would end a line between a minus sign and its number.
        pieces = (
            piece
            for line in lines
            for piece in ([line] if _NEGATIVE.search(line) else line.split())
        )
        tight, unwrapped, roomy = max(map(_ems, pieces), default=0), whole, whole
    title = _BOLD * max(map(_ems, heading.split("\n")))
    tight = max(tight, _BOLD * _longest_word(heading))
    unwrapped = max(tight, unwrapped, min(title / _HEADING_LINES, _NARROW_TEXT))
    return tight, unwrapped, max(unwrapped, roomy, min(title, _NARROW_TEXT))


def _between(least: list[float], most: list[float], points: float, inches: float) -> list[float]:
    """Each column goes the same share of the way from its least width to its most."""
    wanted, spare = sum(most) - sum(least), 72 * inches / points - sum(least)
    share = spare / wanted if wanted > spare else 1.0
    ems = (low + share * (high - low) for low, high in zip(least, most, strict=True))
    return [width * points / 72 for width in ems]


def _longest_word(text: str) -> float:
    return min(max(map(_ems, text.split()), default=0), _LONGEST_WORD)


def _ems(text: str) -> float:
    return sum(map(_letter_ems, text))


def _letter_ems(letter: str) -> float:
    for letters, width in _LETTER_WIDTHS.items():
        if letter in letters:
            return width
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.25  # a full em whatever the font, so it allows for a narrow `font_width`
    return 0.79 if letter.isupper() else 0.64
