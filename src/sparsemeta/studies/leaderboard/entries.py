"""Who enters the leaderboard, and under what names. This loads no NumPy."""

from collections.abc import Sequence

from sparsemeta.estimators.method import Method
from sparsemeta.estimators.registry import lookup
from sparsemeta.studies.leaderboard.settings import MEASURES

LEAD, FORMER_LEAD = "RIB", "BGLMM"
RIVALS = ("FB", "REML", FORMER_LEAD)


def entrants(names: Sequence[str]) -> list[str]:
    """The proper names of those that estimate a ratio. Raises ValueError for an unknown one."""
    methods = dict.fromkeys(map(lookup, names))
    return [method.name for method in methods if set(method.measures) & set(MEASURES)]


def with_priors(names: Sequence[str], priors: Sequence[str]) -> list[Method]:
    """The entrants, and then the lead under each other prior, if the lead is one of them.

    Raises ValueError for an unknown method or prior.
    """
    methods, lead = [lookup(name) for name in entrants(names)], lookup(LEAD)
    others = [lead.at({"prior": prior}) for prior in priors]
    if lead not in methods:
        return methods
    return methods + [other for other in others if entry_name(other) != LEAD]


def entry_name(method: Method) -> str:
    """Such as `REML`, or `RIB (tied)`. Parameters at their defaults go unsaid."""
    usual = lookup(method.name).values({})
    settled = ", ".join(str(value) for name, value in method.fixed if value != usual[name])
    return f"{method.name} ({settled})" if settled else method.name
