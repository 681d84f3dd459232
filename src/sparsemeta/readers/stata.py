"""Stata files, whose numbers may carry labels."""

from __future__ import annotations

import io
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sparsemeta.readers.numbers import is_number
from sparsemeta.readers.problems import InputError, plain, shorten

if TYPE_CHECKING:
    import pandas as pd

Codes = dict[str, int]  # the number behind each of a column's labels

_SPELT = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ZERO = re.compile(r"(none|nil|zero|nobody|no|0)\b.*")
_UNKNOWN = re.compile(r"missing|unknown|unclear|data|info|answer|response|report|record|avail")
# In the outcome columns of a bivariate file, the text `none` would mean not reported.
_OUTCOME = re.compile(r"([ac]i|yi?)_?[12]i?", re.IGNORECASE)


def is_stata(data: bytes) -> bool:
    old_format = len(data) > 3 and 102 <= data[0] <= 115 and data[1] <= 2 and data[2] == 1
    return old_format or data.startswith(b"<stata_dta>")


def read_stata(data: bytes, source: str) -> tuple[pd.DataFrame, dict[int, Codes]]:
    """The data with labels in place of their numbers, and those numbers by column."""
    import pandas as pd

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # pandas' own labelling refuses a whole file for one label that is used twice.
            reader: Any = pd.read_stata(io.BytesIO(data), convert_categoricals=False, iterator=True)
            with reader:
                frame, label_sets = reader.read(), reader.value_labels()
                set_names = reader._lbllist  # nothing public says which set a column has
    except Exception as error:  # pandas has no error type of its own for a damaged file
        raise InputError(f"{source}: the Stata file cannot be read ({error}).") from None
    codes = {}
    for column, (name, set_name) in enumerate(zip(frame.columns, set_names, strict=True)):
        labels = _distinct(label_sets.get(set_name, {}), set(frame[name].dropna()))
        if _OUTCOME.fullmatch(name):
            labels = {code: text for code, text in labels.items() if not _agrees(text, code)}
        if labels:
            frame[name] = pd.Series([labels.get(v, v) for v in frame[name]], dtype=object)
            codes[column] = {text: code for code, text in labels.items() if not is_number(text)}
    return frame, codes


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
    used = {int(code): plain(text) for code, text in labels.items() if code in values}
    uses = Counter(used.values())
    return {
        code: text if uses[text] == 1 else f"{text} ({code})" for code, text in used.items() if text
    }
