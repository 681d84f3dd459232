"""What the registry knows of a method. Importing this loads no estimator, and no NumPy."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from sparsemeta.core.errors import OptionError
from sparsemeta.core.measures import RISK_MEASURES, measure_named
from sparsemeta.estimators.parameters import Parameter
from sparsemeta.support import locations

if TYPE_CHECKING:
    from sparsemeta.core.fit import Fit

# What `--interval model` gives. `own` is whatever limits a plug-in returns.
IntervalKind = Literal["wald", "profile", "credible", "exact", "own"]
WeightKind = Literal[
    "inverse-variance",
    "mantel-haenszel",
    "mantel-haenszel-if-finite",  # and otherwise `expected`
    "peto",
    "expected",  # a guide only: by the variances that the trials would have at the pooled ratio
    "none",
]


class Cost(NamedTuple):
    """CPU microseconds to fit a data set and score the fit, within a batch."""

    per_trial: float
    per_data_set: float
    uncompiled: float | None = None  # for a trial without the compiler, if the method can do that

    def seconds(self, data_sets: float, trials: float) -> float:
        """For so many data sets, which hold so many trials in all."""
        return (self.per_data_set * data_sets + self.per_trial * trials) / 1e6


class Look(NamedTuple):
    """A method in figures: matplotlib's marker, its dashes, and a colour if not its family's."""

    marker: str
    line: str
    colour: str | None = None


class Paper(NamedTuple):
    key: str  # as it is cited, such as `Cochran (1954)`
    work: str = ""  # the rest of the full reference; blank for a method of our own


class AsRun(NamedTuple):
    """The solver that `solvers="as-run"` puts in a method's place."""

    location: str
    cost: Cost


@dataclass(frozen=True)
class Method:
    """The defaults suit a plug-in. A `BuiltIn` has to state its facts."""

    name: str
    title: str
    family: str  # groups methods in figures and tables
    location: str = ""  # module:function, within this package; a plug-in has none
    _: KW_ONLY
    paper: Paper = field(default=Paper(""))
    measures: tuple[str, ...] = RISK_MEASURES
    parameters: tuple[Parameter, ...] = ()  # passed to its function as keywords
    fixed: tuple[tuple[str, Any], ...] = ()  # values of parameters that `at` has settled
    uses_correction: bool = True  # False if it works on the raw counts
    heterogeneity: str | None = "tau2"  # the parameter it estimates; None for a common effect
    own_se: bool = False  # True if the thesis convention leaves its standard error alone
    needs_events: bool = True  # False if a prior gives it an answer when no trial has an event
    fits_one_trial: bool = False  # True if a prior gives it a heterogeneity from one trial
    has_effect_prior: bool = False  # True if a prior pulls its estimate towards no effect
    interval: IntervalKind = "own"
    weights: WeightKind = "inverse-variance"
    cost: Cost | None = None  # a plug-in's is measured
    look: Look | None = None  # a plug-in takes the next free marker
    as_run: AsRun | None = None
    regression: str | None = None  # module:function of its meta-regression, if it has one
    source: Path | None = None  # a plug-in's file
    # These two take the parameters as keywords. The first raises OptionError for values that
    # can't go together, and the second, which takes the measure's name before them, gives the
    # method's sentence in a methods paragraph.
    check: Callable[..., object] | None = field(default=None, compare=False)
    about: Callable[..., str] | None = field(default=None, compare=False)
    loader: Callable[[], Callable[..., Fit]] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for name in self.measures:
            measure_named(name)

    @property
    def reference(self) -> str:
        return self.paper.key

    @property
    def has_posterior(self) -> bool:
        return self.interval == "credible"

    @property
    def module(self) -> str:
        """The module of a built-in method."""
        if not self.location:
            raise ValueError(f"{self.name} is a plug-in, so it has a source file and no module")
        return module_at(self.location)

    @property
    def behaviour(self) -> dict[str, Any]:
        """All of the entry that can change a fit, as a job's version needs it."""
        return {
            "location": self.location,
            "measures": self.measures,
            "uses_correction": self.uses_correction,
            "heterogeneity": self.heterogeneity,
            "own_se": self.own_se,
            "needs_events": self.needs_events,
            "fits_one_trial": self.fits_one_trial,
            "parameters": self.values({}),
        }

    def load(self) -> Callable[..., Fit]:
        """Its function, which takes a `Batch` and then its parameters as keywords."""
        return self.loader() if self.loader else function_at(self.location)

    def at(self, values: Mapping[str, Any]) -> Method:
        """The same method with some parameters settled, whatever a batch's options say.

        Raises OptionError for a parameter that it lacks, or an impossible value.
        """
        names = [parameter.name for parameter in self.parameters]
        if unknown := [name for name in values if name not in names]:
            has = f"its parameters are {', '.join(names)}" if names else "it has none"
            raise OptionError(*(f"{self.name} has no parameter {n!r}; {has}" for n in unknown))
        settled = self._each_checked({**dict(self.fixed), **values})
        kept = {*dict(self.fixed), *values}
        return replace(self, fixed=tuple((name, settled[name]) for name in names if name in kept))

    def values(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Each parameter's value: the settled one, the one given, or else its default.

        `given` may hold other methods' parameters too. Raises OptionError for impossible values.
        """
        values = self._each_checked({**given, **dict(self.fixed)})
        if self.check:
            self.check(**values)
        return values

    def _each_checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        values = {}
        problems: list[str] = []
        for parameter in self.parameters:
            try:
                values[parameter.name] = parameter.checked(given.get(parameter.name))
            except OptionError as error:
                problems.extend(error.problems)
        if problems:
            raise OptionError(*problems)
        return values


@dataclass(frozen=True)
class BuiltIn(Method):
    """A method of this package. Leaving out any of these facts is a TypeError."""

    location: str = field()
    _: KW_ONLY
    paper: Paper = field()
    measures: tuple[str, ...] = field()
    uses_correction: bool = field()
    heterogeneity: str | None = field()
    own_se: bool = field()
    interval: IntervalKind = field()
    weights: WeightKind = field()
    cost: Cost = field()
    look: Look = field()


def module_at(location: str) -> str:
    return locations.module_of(f"estimators.{location}")


def function_at(location: str) -> Callable[..., Any]:
    """Import module:function from within this package."""
    return locations.function_at(f"estimators.{location}")
