"""The reviewer's rating of the certainty of the evidence, which is shown and never computed."""

from collections.abc import Sequence

from sparsemeta.readers.headings import key
from sparsemeta.readers.numbers import is_missing
from sparsemeta.readers.problems import InputError, listing
from sparsemeta.readers.trials import TrialSet

LEVELS = ("high", "moderate", "low", "very low")  # GRADE's

_BY_KEY = {key(level): level for level in LEVELS}
_HEADINGS = {"certainty", "certaintyofevidence", "certaintyoftheevidence", "gradecertainty"}
_CHOICES = "high, moderate, low or very low"


def certainty_of(trials: TrialSet, given: Sequence[str]) -> str:
    """One of `LEVELS`, or blank. Each text given is a level, a column or `OUTCOME=LEVEL`.

    With none, a column headed `certainty` is used if it holds one level. Raises InputError.
    """
    for text in given:
        outcome, equals, level = text.rpartition("=")
        if equals and _names(outcome, trials):
            return _BY_KEY[key(level)]
    for text in (text for text in given if "=" not in text):
        return _BY_KEY.get(key(text)) or _in_column(trials, trials.sheet.require(text))
    for column, heading in enumerate(trials.sheet.header):
        found = _values(trials, column) if key(heading) in _HEADINGS else {}
        if len(found) == 1:
            return _BY_KEY.get(min(found), "")
    return ""


def check_certainty(groups: Sequence[TrialSet], given: Sequence[str]) -> None:
    """Raises InputError for a rating that would be lost, or is none of the levels."""
    for text in given:
        outcome, equals, level = text.rpartition("=")
        if not equals and key(text) not in _BY_KEY and groups[0].sheet.find(text) is None:
            raise InputError(f"--certainty {text}: that is no column, and not {_CHOICES}.")
        if equals and key(level) not in _BY_KEY:
            raise InputError(f"--certainty {text}: the level must be {_CHOICES}.")
        if equals and not groups[0].by:
            raise InputError(f"--certainty {text}: with one outcome, give only the level.")
        if equals and not any(_names(outcome, trials) for trials in groups):
            outcomes = listing(trials.group for trials in groups)
            raise InputError(f"--certainty {text}: the outcomes are {outcomes}.")
    if len([text for text in given if "=" not in text]) > 1:
        raise InputError("--certainty takes one level or column; to repeat it, give OUTCOME=LEVEL.")


def _names(outcome: str, trials: TrialSet) -> bool:
    """In a RevMan file, the number of the analysis is enough."""
    names = [trials.group, trials.group.partition(" ")[0]] if trials.review else [trials.group]
    return outcome.strip().casefold() in map(str.casefold, names)


def _values(trials: TrialSet, column: int) -> dict[str, str]:
    """By their keys. A rating is of the whole outcome, so one of its rows may hold it."""
    cells = (row[column] for rows in trials.rows for row in rows)
    return {key(cell).removesuffix("certainty"): cell for cell in cells if not is_missing(cell)}


def _in_column(trials: TrialSet, column: int) -> str:
    found = _values(trials, column)
    if len(found) > 1 or found.keys() - _BY_KEY.keys():
        place = f" for '{trials.group}'" if trials.group else ""
        raise InputError(
            f"{trials.source}: '{trials.sheet.header[column]}' holds {listing(found.values(), 4)}"
            f"{place}, but an outcome has one certainty: {_CHOICES}."
        )
    return _BY_KEY[min(found)] if found else ""
