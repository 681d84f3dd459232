"""What a reviewer can ask for beyond the pooled estimates."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from sparsemeta.core.measures import Measure
from sparsemeta.readers.problems import InputError, plain

Names = str | Iterable[str] | None

EVENT_KINDS = ("bad", "good")
TABLES = (
    "weights",
    "absolute",
    "asymmetry",
    "cumulative",
    "sensitivity",
    "priors",
    "answer",
    "outcomes",
)
PLOTS = ("forest", "methods", "funnel", "labbe", "cumulative", "bubble", "outcomes")
TRIAL_ORDERS = ("effect", "weight", "year", "name")
OUTCOME_ORDERS = ("evidence", "effect", "name")

_REPEATABLE = ("moderator", "risk_of_bias", "certainty", "columns")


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
    # The reviewer's own judgements.
    risk_of_bias: tuple[str, ...] = ()
    certainty: tuple[str, ...] = ()
    # How the trials and outcomes are set out.
    columns: tuple[str, ...] = ()
    sort_trials: str | None = None
    sort_outcomes: str | None = None
    axis_limits: tuple[float, float] | None = None

    @classmethod
    def of(cls, choices: dict[str, Any], measure: Measure, problems: list[str]) -> "Extras":
        given = {name: value for name, value in choices.items() if value is not None}
        risk = _baseline(given.pop("baseline_risk", None), measure, problems)
        limits = _limits(given.pop("axis_limits", None), problems)
        several = {name: _several(given.pop(name, ())) for name in _REPEATABLE}
        texts = {name: plain(str(value)) for name, value in given.items()}
        for name, allowed in (("event", EVENT_KINDS), ("sort_outcomes", OUTCOME_ORDERS)):
            if name in texts:
                texts[name] = texts[name].lower()
                if texts[name] not in allowed:
                    problems.append(f"{name} {given[name]!r} is not one of {', '.join(allowed)}")
        found: dict[str, Any] = several | texts
        return cls(baseline_risk=risk, axis_limits=limits, **found)

    @property
    def is_about_trials(self) -> bool:
        """Whether something was asked for that only a forest plot of trials shows."""
        return bool(self.columns or self.sort_trials or self.subgroup)


def _baseline(given: Any, measure: Measure, problems: list[str]) -> Any:
    most = math.inf if measure.has_person_time else 1
    if given is None or (isinstance(given, Real) and 0 < float(given) < most):
        return given
    if measure.has_person_time:
        problems.append(f"baseline rate {given!r} must be above 0, in events per unit of time")
    else:
        problems.append(
            f"baseline risk {given!r} must lie between 0 and 1, such as 0.02 for 20 per 1000"
        )
    return None


def _limits(given: Any, problems: list[str]) -> tuple[float, float] | None:
    if given is None:
        return None
    try:
        low, high = map(float, given.split(",") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        problems.append(f"axis limits {given!r} must be two numbers, such as 0.1,10")
        return None
    return low, high


def _several(given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{name}={value}" for name, value in given.items())
    return tuple(map(str, given if isinstance(given, list | tuple) else [given]))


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
