"""Our options for the settings of a RevMan analysis."""

from collections.abc import Collection

from sparsemeta.estimators.registry import Method, lookup
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.revman.stated import Review

# By RevMan's name for the weights, and whether effects are random.
_METHODS = {
    ("MH", False): "MH",
    ("MH", True): "MH-DL",
    ("IV", False): "FE",
    ("IV", True): "DL",
    ("Peto", False): "Peto",
    ("Peto", None): "Peto",
}
_RANDOM = {"mh-dl", "dl", "reml"}


def method_of(review: Review) -> Method | None:
    """Ours for the review's method, model and estimator, if they are given and known."""
    name = _METHODS.get((review.method or "", review.random))
    if not name or any(setting.option == "method" for setting in review.unknown):
        return None
    return lookup("REML" if review.estimator == "REML" and review.random else name)


def intervals_for(review: Review, methods: Collection[str]) -> tuple[str, ...]:
    """The review's interval, which is a choice of RevMan's random-effects methods alone."""
    applies = methods and _RANDOM.issuperset(map(str.lower, methods))
    return (review.interval,) if review.interval and applies else ()


def refuse_unknown(review: Review, source: str, given: Collection[str]) -> None:
    """A setting that we don't know cannot be followed: its option must be among those `given`."""
    problems = [
        f"{source}: the review's {setting}, a setting that sparsemeta does not know, so "
        f"--convention revman cannot follow it. Choose one yourself with --{setting.option}."
        for setting in review.unknown
        if setting.option and setting.option not in given
    ]
    if problems:
        raise InputError(*problems)
