"""Bad input, reported all at once."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from sparsemeta.core.errors import InputError as InputError

IF_MISSING = "Give the number, 0 if it is zero, or remove the row."

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Alert(str):
    """A note on trials that are lost or unseen, which is shown even if the output is redirected."""

    __slots__ = ()


class Problems:
    """Collects the faults of one source, so that a user can mend them in one go."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._found: list[tuple[int, str]] = []

    def add(self, cause: str, row: int | None = None, study: str = "") -> None:
        place = self._source if row is None else f"{self._source}, row {row}"
        named = f"{place} ({shorten(study)})" if study else place
        self._found.append((row or 0, f"{named}: {cause}"))

    def add_missing(self, cause: str, row: int, study: str = "") -> None:
        """A count that is not reported."""
        self.add(f"{cause}. {IF_MISSING}", row, study)

    def raise_if_any(self) -> None:
        if self._found:
            in_order = sorted(self._found, key=lambda problem: problem[0])
            raise InputError(*dict.fromkeys(message for _, message in in_order))


def plain(text: str) -> str:
    """Text on one line, with accents in one form and no control characters for a terminal."""
    return " ".join(_CONTROL.sub(" ", unicodedata.normalize("NFC", text)).split())


def narrow(text: str) -> str:
    """With the full-width letters, digits and marks of East Asian keyboards as ordinary ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def shorten(text: str, width: int = 60) -> str:
    """The end is kept, as a year or a letter there is what tells long names apart."""
    end = width // 4
    return text if len(text) <= width else f"{text[: width - end - 1]}…{text[-end:]}"


def row_numbers(numbers: Sequence[int]) -> str:
    """`row 3` or `rows 3, 5`."""
    noun = "rows" if len(numbers) > 1 else "row"
    return f"{noun} {shorten(', '.join(map(str, numbers)))}"


def listing(names: Iterable[str], most: int = 40) -> str:
    """Names for a message, quoted and not too many."""
    quoted = [f"'{shorten(name)}'" for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
