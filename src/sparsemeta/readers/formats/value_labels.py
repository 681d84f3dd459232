"""Stata and SPSS files, whose numbers may carry labels."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from sparsemeta.readers.formats.text import choose_encoding
from sparsemeta.readers.limits import MAX_CELLS, MAX_ROWS
from sparsemeta.readers.numbers import is_number
from sparsemeta.readers.problems import InputError, plain, shorten

if TYPE_CHECKING:
    import pandas as pd

Codes = dict[str, int]  # the number behind each of a column's labels
ValueLabels = Mapping[str, Mapping[Any, str]]  # by heading and code

_BYTES = "ISO-8859-1"  # gives each byte as one character, to be decoded later
_SPELT = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ZERO = re.compile(r"(none|nil|zero|nobody|no|0)\b.*")
_UNKNOWN = re.compile(r"missing|unknown|unclear|data|info|answer|response|report|record|avail")
# In the outcome columns of a bivariate file, the text `none` would mean not reported.
_OUTCOME = re.compile(r"([ac]i|yi?)_?[12]i?", re.IGNORECASE)


class LabelledFrame(NamedTuple):
    frame: pd.DataFrame  # with labels in place of their numbers
    codes: dict[int, Codes]  # by column
    notes: list[str]


def program_of(data: bytes) -> str | None:
    """Stata or SPSS, if the file is from either."""
    old_format = len(data) > 3 and 102 <= data[0] <= 115 and data[1] <= 2 and data[2] == 1
    if old_format or data.startswith(b"<stata_dta>"):
        return "Stata"
    return "SPSS" if data.startswith((b"$FL2", b"$FL3")) else None


def read(data: bytes, source: str, encoding: str | None) -> LabelledFrame:
    """A value that the file declares as missing is blank."""
    program = program_of(data)
    # Before version 14, Stata wrote the computer's own code page and did not say which.
    is_declared = program == "SPSS" or re.match(rb"<stata_dta><header><release>1(1[89]|2)", data)
    if is_declared and not encoding:
        with suppress(InputError):  # a file whose text is not what it declares is tried again
            return with_labels(*_parse(data, source, None))
    frame, labels = _parse(data, source, _BYTES)
    texts = [
        *frame.columns,
        *(text for found in labels.values() for text in found.values()),
        *(cell for name in frame.columns for cell in frame[name] if isinstance(cell, str)),
    ]
    chosen, notes = choose_encoding(" ".join(texts).encode(_BYTES, "replace"), source, encoding)

    def decoded(value: Any) -> Any:
        is_text = isinstance(value, str)
        return value.encode(_BYTES, "replace").decode(chosen, "replace") if is_text else value

    labels = {
        decoded(name): {code: decoded(text) for code, text in found.items()}
        for name, found in labels.items()
    }
    return with_labels(frame.map(decoded).rename(columns=decoded), labels)._replace(notes=notes)


def _parse(data: bytes, source: str, encoding: str | None) -> tuple[pd.DataFrame, ValueLabels]:
    import pyreadstat

    program = program_of(data)
    reader: Any = pyreadstat.read_dta if program == "Stata" else pyreadstat.read_sav
    try:
        width = reader(io.BytesIO(data), metadataonly=True, encoding=encoding)[1].number_columns
        most = min(MAX_ROWS, MAX_CELLS // max(width, 1))
        frame, described = reader(io.BytesIO(data), row_limit=most + 1, encoding=encoding)
    except Exception as error:  # a damaged file can raise more than pyreadstat's own errors
        raise InputError(f"{source}: the {program} file cannot be read ({error}).") from None
    if len(frame) > most:
        raise InputError(f"{source}: over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.")
    return frame, described.variable_value_labels


def with_labels(frame: pd.DataFrame, value_labels: ValueLabels) -> LabelledFrame:
    import pandas as pd

    codes = {}
    for column, name in enumerate(frame.columns):
        if name not in value_labels:
            continue
        labels = _distinct(value_labels[name], set(frame[name].dropna()))
        if _OUTCOME.fullmatch(name):
            labels = {code: text for code, text in labels.items() if not _agrees(text, code)}
        if labels:
            frame[name] = pd.Series([labels.get(v, v) for v in frame[name]], dtype=object)
            codes[column] = {text: code for code, text in labels.items() if not is_number(text)}
    return LabelledFrame(frame, codes, [])


def labelled_count(label: str, code: int) -> str:
    """The number, if its label agrees with it. 99 labelled `not reported` raises ValueError."""
    if _agrees(label, code):
        return str(code)
    raise ValueError(
        f"is {code} labelled '{shorten(label)}', so it may be a code. If it is the true value, "
        "remove the label; if not, give the number or remove the row."
    )


def _agrees(label: str, code: int) -> bool:
    words = label.casefold()
    if (_UNKNOWN.search(words) and not words.startswith("none")) or not 0 <= code < len(_SPELT):
        return False
    spelt = re.fullmatch(rf"({_SPELT[code]}|{code})( \w+)?", words)
    return bool(spelt or (code == 0 and _ZERO.fullmatch(words)))


def _distinct(labels: Mapping[Any, str], values: set[Any]) -> dict[int, str]:
    """The labels in use. Two codes with one label stay two studies, arms or groups."""
    whole = {value for value in values if isinstance(value, Real) and value % 1 == 0}
    used = {int(code): plain(text) for code, text in labels.items() if code in whole}
    uses = Counter(used.values())
    return {
        code: text if uses[text] == 1 else f"{text} ({code})" for code, text in used.items() if text
    }
