"""What a user can say about a file, and what is read from it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from sparsemeta.readers.dates import DATE_ORDERS
from sparsemeta.readers.problems import InputError, plain

SWITCHES = ("pool_repeats", "merge_arms", "skip_missing", "skip_hidden")


class Condition(NamedTuple):
    column: str
    value: str


@dataclass(frozen=True)
class Layout:
    """Choices that a file's own headings leave open. Each is a flag of the command."""

    study: str | None = None
    by: str | None = None
    # The columns of a file with one row for each trial.
    ai: str | None = None
    bi: str | None = None
    n1i: str | None = None
    ci: str | None = None
    di: str | None = None
    n2i: str | None = None
    x1i: str | None = None
    t1i: str | None = None
    x2i: str | None = None
    t2i: str | None = None
    # The columns of a file with one row for each arm.
    arm: str | None = None
    events: str | None = None
    non_events: str | None = None
    total: str | None = None
    time: str | None = None
    # The arms to compare; several labels are pooled into one arm.
    control: tuple[str, ...] = ()
    treatment: tuple[str, ...] = ()
    analysis: str | None = None  # of a RevMan export
    sheet: str | None = None
    encoding: str | None = None
    date_order: str | None = None  # of dates such as 03/04/2005
    # The rows that make up a meta-analysis of one outcome.
    where: tuple[Condition, ...] = ()
    pool_repeats: bool = False
    merge_arms: bool = False
    skip_missing: bool = False
    skip_hidden: bool = False
    traits: tuple[str, ...] = ()  # no flag: columns that describe the trials, so don't name them
    person_time: bool = False  # no flag: the measure needs each arm's time in place of its size

    @classmethod
    def of(cls, **choices: Any) -> "Layout":
        """From keywords in which a name may be a number, and an arm one label or several.

        `where` is a mapping of columns to one value or several, or `COLUMN=VALUE` texts.
        """
        tidy: dict[str, Any] = {}
        for name, value in choices.items():
            if name == "where":
                tidy[name] = tuple(_conditions(value))
            elif name in SWITCHES:
                if value not in (None, True, False):
                    raise InputError(f"{name} must be True or False, not {value!r}.")
                tidy[name] = bool(value)
            elif value is not None and name == "date_order":
                tidy[name] = str(value).lower()
                if tidy[name] not in DATE_ORDERS:
                    raise InputError(f"--date-order is dmy or mdy, not '{plain(str(value))}'.")
            elif value is not None and name in ("control", "treatment"):
                tidy[name] = tuple(map(str, value if isinstance(value, list | tuple) else [value]))
            elif value is not None:
                tidy[name] = str(value)
        return cls(**tidy)

    @property
    def is_long(self) -> bool:
        """Whether the user names columns of a file with one row for each arm."""
        return any((self.arm, self.events, self.non_events, self.total, self.time))

    @property
    def column_names(self) -> list[str]:
        wide = (self.ai, self.bi, self.n1i, self.ci, self.di, self.n2i)
        rates = (self.x1i, self.t1i, self.x2i, self.t2i)
        long = (self.arm, self.events, self.non_events, self.total, self.time)
        names = (self.study, self.by, *wide, *rates, *long, *dict(self.where))
        return [name for name in names if name]

    def with_totals_as(self, person_time: bool) -> "Layout":
        """As the layouts read it: `n1i`, `n2i` and `total` are whichever kind of total is meant."""
        layout = replace(
            self, ai=self.x1i or self.ai, ci=self.x2i or self.ci, person_time=person_time
        )
        if not person_time:
            return layout
        layout = replace(layout, bi=None, di=None, non_events=None)
        return replace(layout, n1i=self.t1i, n2i=self.t2i, total=self.time)


_NO_FLAG = ("traits", "person_time")
KEYWORDS = tuple(field.name for field in fields(Layout) if field.name not in _NO_FLAG)


class TrialEntry(NamedTuple):
    """One trial as read."""

    row: int
    name: str
    group: str
    counts: tuple[float, ...]  # ai, n1i, ci, n2i; whole numbers, but for person-time
    rows: tuple[int, ...] = ()  # all its rows, if it may have several
    arms: tuple[str, str] | None = None  # the names of treatment and control


def arm_names(treatment: list[str], control: list[str]) -> tuple[str, str]:
    return " + ".join(treatment), " + ".join(control)


def _conditions(where: Any) -> Iterator[Condition]:
    def several(given: Any) -> list[Any]:
        return (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )

    if isinstance(where, Mapping):
        for column, given in where.items():
            if not (values := several(given)):
                raise InputError(f"where gives no value for '{plain(str(column))}'.")
            yield from (Condition(str(column), "" if v is None else plain(str(v))) for v in values)
    elif where is not None:
        for condition in several(where):
            if isinstance(condition, Condition):
                yield condition
                continue
            column, equals, value = plain(str(condition)).partition("=")
            if not (column and equals):
                raise InputError(
                    f"--where takes COLUMN=VALUE, such as outcome=death, not '{equals or column}"
                    f"{value}'."
                )
            if column.endswith(("!", "<", ">")):
                raise InputError(f"--where takes COLUMN=VALUE, and cannot test '{column[-1]}='.")
            yield Condition(column.strip(), value.strip())
