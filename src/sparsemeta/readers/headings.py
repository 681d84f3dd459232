"""What column headings mean. A heading names a quantity, an arm, or both."""

import re
from collections.abc import Callable, Iterable, Iterator

from sparsemeta.readers.problems import narrow

EVENTS, NON_EVENTS, TOTAL = "events", "non_events", "total"

STUDY = (
    "study", "studlab", "slab", "study name", "study or subgroup", "trial", "trial name",
    "study label", "study id", "trial id", "studies", "author", "authors", "first author",
    "author year", "name", "label", "reference", "id",
)  # fmt: skip
ARM = ("arm", "study arm", "treatment arm", "group", "treatment", "treat", "trt", "intervention")
YEAR = ("year", "year of study", "study year", "publication year", "year of publication", "yr")
AUTHOR = ("author", "authors", "first author")
METAFOR = ("ai", "bi", "n1i", "ci", "di", "n2i")
METAFOR_RATES = {
    "x1i": "ai",
    "t1i": "n1i",
    "x2i": "ci",
    "t2i": "n2i",
}  # each with its like for risks

# These name one outcome, and a file may well hold others beside it.
OUTCOMES = {"death", "deaths", "dead", "died"}
_EVENTS = {"event", "events", "ev", "case", "cases", "responders", "pos", "e", "r", "x", "xi"}
_SIZES = {
    "n", "ni", "tot", "total", "totals", "ntotal", "totaln", "size", "sample", "samplesize",
    "participants", "patients", "subjects", "totalparticipants", "totalpatients",
    "randomised", "randomized",
}  # fmt: skip


def _quantities() -> dict[str, str]:
    """What each heading holds, by its key."""
    meanings = dict.fromkeys(_SIZES, TOTAL)
    meanings |= dict.fromkeys(("totalevents", "withevent", "withevents"), EVENTS)
    meanings |= dict.fromkeys(("neg", "alive", "survivors"), NON_EVENTS)
    for word in _EVENTS | OUTCOMES:
        meanings[word] = meanings[f"num{word}"] = EVENTS
        if len(word) > 1:  # `ne` is the size of the experimental arm
            meanings[f"n{word}"] = EVENTS
        if len(word) > 2:
            for no in ("no", "non", "without"):
                meanings[f"{no}{word}"] = NON_EVENTS
    return meanings


_QUANTITIES = _quantities()

_CONTROL = {"control", "controls", "ctrl", "ctl", "placebo", "comparator", "unexposed"}
_SHORT_CONTROL = {"c", "con", "cont", "plac", "pbo"}
_TREATMENT = {
    "t", "e", "i", "tx", "trt", "treat", "treated", "treatment", "exp", "experimental",
    "int", "intervention", "active", "exposed",
}  # fmt: skip
_ARMS = _CONTROL | _SHORT_CONTROL | _TREATMENT
_MEASURES = {"mean", "median", "sd", "time"}  # `mean.e` is not the events of an arm `mean`
_FILLERS = {"in", "the", "of", "on", "group", "arm", "number"}
_TOTAL_LABEL = re.compile(
    r"((grand|overall|sub)[ -]?)?(totals?|sum|overall|pooled|combined|all (trials|studies)"
    r"|gesamt|summe|totale|totaal|total events|合计|合計|итого|всего)\s*(\(.*\))?\s*:?",
    re.IGNORECASE,
)


def key(name: str) -> str:
    """A column's name without letter case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", narrow(name).casefold())


def label_key(label: str) -> str:
    """What the spellings of one label share: not letter case, width or a closing full stop."""
    return narrow(label).casefold().removesuffix(".")


def is_total(label: str) -> bool:
    """Whether a row's label says that it sums other rows."""
    return bool(_TOTAL_LABEL.fullmatch(label))


_NAMES = {key(name) for name in (*STUDY, *ARM, *METAFOR, *METAFOR_RATES, "year", "a", "c")}


def is_known(heading: str) -> bool:
    """Whether this could head a column of trial data."""
    if len(heading) > 80:
        return False
    return key(heading) in _NAMES | _ARMS or any((quantity(heading), arm_and_quantity(heading)))


def quantity(heading: str) -> str | None:
    """What a heading that names no arm holds."""
    return _QUANTITIES.get(bare(heading))


def bare(heading: str) -> str:
    """Its key, without words such as `of` and `group`."""
    return "".join(_words(heading))


def arm_beside(heading: str, is_quantity: Callable[[str], object]) -> str | None:
    """The arm that a heading names, if the key of its other words passes a test."""
    words = _words(heading)
    letters = _cuts(list("".join(words)), "")
    known = [
        arm for arm, rest in letters if (arm in _ARMS or arm.isdecimal()) and is_quantity(rest)
    ]
    other = [arm for arm, rest in _cuts(words, " ") if is_quantity(key(rest))]
    return min(known or other, key=len, default=None)


def arm_and_quantity(heading: str) -> tuple[str, str] | None:
    """`Events (aspirin)` gives `aspirin` and events; `tnodeath` gives `t` and non-events."""
    if quantity(heading):
        return None
    whole = "".join(words := _words(heading))
    known = [
        (arm, _QUANTITIES[rest])
        for arm, rest in _cuts(list(whole), "")
        if (arm in _ARMS or arm.isdecimal()) and rest in _QUANTITIES
    ]
    other = [
        (arm, _QUANTITIES[key(rest)]) for arm, rest in _cuts(words, " ") if key(rest) in _QUANTITIES
    ]
    other = [reading for reading in other if reading[0] not in _MEASURES]
    return min(known or other, key=lambda reading: len(reading[0]), default=None)


def arm_of_fractions(heading: str) -> str | None:
    """The arm of a column of `12/100` cells; None if they may not be events over totals."""
    words = _words(heading)
    if re.search("non?(event|case|death)|alive|neg", "".join(words)):
        return None
    return " ".join(word for word in words if word in _ARMS or word not in _QUANTITIES) or None


def stated_control(labels: Iterable[str]) -> str | None:
    """The one label that says it is the control. `Tight control` doesn't, nor C of A, B and C."""
    words = {label: set(_words(label)) for label in labels}
    shared = set.intersection(*words.values()) if words else set()
    own = {label: found - shared for label, found in words.items()}
    paired = len(own) == 2 and any(found and found <= _TREATMENT for found in own.values())
    meaning = _CONTROL | _SHORT_CONTROL if paired else _CONTROL
    controls = [label for label, found in own.items() if found and found <= meaning]
    return controls[0] if len(controls) == 1 else None


def _words(heading: str) -> list[str]:
    spaced = (
        re.sub(r"(?<=[a-z])(?=[A-Z])", " ", narrow(heading)).casefold().replace("%", " percent ")
    )
    spaced = re.sub(r"\bno\.? of\b|\bno\. ", " ", spaced)  # number of, not absence of
    return [word for word in re.findall(r"[^\W_]+", spaced) if word not in _FILLERS]


def _cuts(parts: list[str], joint: str) -> Iterator[tuple[str, str]]:
    for cut in range(1, min(len(parts), 40)):
        head, tail = joint.join(parts[:cut]), joint.join(parts[cut:])
        yield head, tail
        yield tail, head
