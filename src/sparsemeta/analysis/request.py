"""Which methods and intervals a user asked for, and what they get if they don't say."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from sparsemeta.analysis.comparison import DEFAULT_METHODS
from sparsemeta.analysis.extras import Extras, Names, split_names
from sparsemeta.analysis.revman_settings import intervals_for, method_of, refuse_unknown
from sparsemeta.core.errors import OptionError
from sparsemeta.core.options import INTERVALS, SHARED_OPTIONS, Options
from sparsemeta.estimators.registry import (
    Method,
    all_methods,
    all_parameters,
    checked_options,
    lookup,
)
from sparsemeta.readers.layout import KEYWORDS, Layout
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.revman.stated import Review


@dataclass(frozen=True)
class Request:
    options: Options
    methods: tuple[Method, ...]
    intervals: tuple[str, ...] = ()  # none for each method's usual one
    is_default: bool = False  # no method was named
    extras: Extras = field(default_factory=Extras)
    names: tuple[str, ...] = ()  # of the methods, as they were given
    has_measure: bool = True  # False if none was given
    has_level: bool = True

    @classmethod
    def of(cls, method: Names = None, interval: Names = None, **choices: Any) -> "Request":
        """From names in any letter case, in lists or joined by commas. Raises InputError."""
        problems: list[str] = []
        extras = {f.name: choices.pop(f.name, None) for f in fields(Extras)}
        options, names = _options(choices, problems), split_names(method)
        request = cls(
            options,
            _methods(names, options.measure, problems),
            _intervals(split_names(interval), problems),
            is_default=not names,
            extras=Extras.of(extras, options.effect, problems),
            names=tuple(names),
            has_measure=choices.get("measure") is not None,
            has_level=choices.get("level") is not None,
        )
        if problems:
            raise InputError(*problems)
        return request

    @property
    def is_all(self) -> bool:
        return "all" in map(str.lower, self.names)

    @property
    def asks_both(self) -> bool:
        """Whether both questions are answered, as no one method was named to lead."""
        return self.is_default or self.is_all

    def intervals_of(self, method: Method) -> tuple[str, ...]:
        return self.intervals or (usual_interval(method),)

    def following(self, review: Review | None, source: str = "the data") -> "Request":
        """In RevMan's convention, a review's settings stand in for those that were not given."""
        if not (review and self.options.follows_revman):
            return self
        given = {
            "method": self.names,
            "interval": self.intervals,
            "measure": self.has_measure,
            "level": self.has_level,
        }
        refuse_unknown(review, source, [option for option, value in given.items() if value])
        level = (None if self.has_level else review.level) or self.options.level
        measure = (None if self.has_measure else review.measure) or self.options.measure
        own = method_of(review)
        names = self.names or ([own.name] if own and measure in own.measures else [])
        choices = self.options.keywords() | {"measure": measure, "level": level}
        intervals = self.intervals or intervals_for(review, names)
        return replace(Request.of(names, intervals, **choices), extras=self.extras)

    def only(self, *methods: Method, **changes: Any) -> "Request":
        """For these methods, with some options changed."""
        options = replace(self.options, **changes)
        return replace(self, options=options, methods=methods, is_default=False, names=())


def usual_interval(method: Method) -> str:
    return "model" if method.own_se else "wald"


def load_plugins(files: str | Path | Iterable[str | Path] | None) -> None:
    """Before any method is named. Raises InputError."""
    if files:
        from sparsemeta.plugins.loading import load

        load([files] if isinstance(files, str | Path) else files)


def split_keywords(function: str, keywords: Mapping[str, Any]) -> tuple[Layout, dict[str, Any]]:
    """The layout that a library function's keywords describe, and those that are options."""
    options = dict(keywords)
    layout = Layout.of(**{name: options.pop(name, None) for name in KEYWORDS})
    if unknown := options.keys() - {*SHARED_OPTIONS, *all_parameters()}:
        raise TypeError(f"{function}() got an unexpected keyword argument {min(unknown)!r}")
    return layout, options


def _options(choices: dict[str, Any], problems: list[str]) -> Options:
    tidy = {name: value for name, value in choices.items() if value is not None}
    for name, value in tidy.items():
        if isinstance(value, str) and name in SHARED_OPTIONS:
            tidy[name] = value.upper() if name == "measure" else value.lower().replace("_", "-")
    try:
        return checked_options(tidy)
    except OptionError as error:
        problems += error.problems
        return Options()


def _methods(names: list[str], measure: str, problems: list[str]) -> tuple[Method, ...]:
    def suited(methods: Iterable[Method]) -> list[Method]:
        return [method for method in methods if measure in method.measures]

    methods = [] if names else suited(map(lookup, DEFAULT_METHODS))
    for name in names:
        try:
            methods += suited(all_methods()) if name.lower() == "all" else [lookup(name)]
        except ValueError as error:
            problems.append(str(error))
    return tuple(dict.fromkeys(methods))


def _intervals(names: list[str], problems: list[str]) -> tuple[str, ...]:
    intervals: list[str] = []
    for name in names:
        if name.lower() in (*INTERVALS, "all"):
            intervals += INTERVALS if name.lower() == "all" else [name.lower()]
        else:
            problems.append(f"unknown interval {name!r}; the intervals are {', '.join(INTERVALS)}")
    return tuple(dict.fromkeys(intervals))
