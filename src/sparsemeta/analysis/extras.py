"""What a reviewer can ask for beyond the pooled estimates."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from sparsemeta.readers.problems import InputError, plain

Names = str | Iterable[str] | None

EVENT_KINDS = ("bad", "good")
TABLES = ("weights", "absolute", "asymmetry", "cumulative", "sensitivity", "priors", "answer")
PLOTS = ("forest", "methods", "funnel", "labbe", "cumulative", "bubble")


@dataclass(frozen=True)
class Extras:
    """Each is a flag of `sparsemeta fit`, and a keyword of `sparsemeta.fit`."""

    subgroup: str | None = None
    moderator: tuple[str, ...] = ()
    order_by: str | None = None  # of the cumulative meta-analysis
    baseline_risk: float | None = None
    event: str | None = None  # whether it is good or bad to have
    treatment_name: str | None = None
    control_name: str | None = None
    title: str | None = None  # the name of the outcome

    @classmethod
    def of(cls, choices: dict[str, Any], problems: list[str]) -> "Extras":
        given = {name: value for name, value in choices.items() if value is not None}
        risk, columns = given.pop("baseline_risk", None), given.pop("moderator", ())
        if risk is not None and not (isinstance(risk, Real) and 0 < float(risk) < 1):
            problems.append(
                f"baseline risk {risk!r} must lie between 0 and 1, such as 0.02 for 20 per 1000"
            )
        texts = {name: plain(str(value)) for name, value in given.items()}
        if "event" in texts:
            texts["event"] = texts["event"].lower()
            if texts["event"] not in EVENT_KINDS:
                problems.append(f"event {given['event']!r} is not one of {', '.join(EVENT_KINDS)}")
        moderators = map(str, columns if isinstance(columns, list | tuple) else [columns])
        return cls(moderator=tuple(moderators), baseline_risk=risk, **texts)


def split_names(names: Names) -> list[str]:
    """From one text or several, each perhaps with commas."""
    parts = [names] if isinstance(names, str) else names or []
    return [name.strip() for part in parts for name in str(part).split(",") if name.strip()]


def tables_named(names: Names) -> list[str]:
    """Raises InputError for a name that is not `all` or one of `TABLES`."""
    wanted = [name.lower() for name in split_names(names)]
    if unknown := [name for name in wanted if name != "all" and name not in TABLES]:
        raise InputError(f"unknown table {unknown[0]!r}; the tables are {', '.join(TABLES)}")
    return [name for name in TABLES if name in wanted or "all" in wanted]
