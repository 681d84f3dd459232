"""A user's function as a metric: what it is given, and the checks on what it returns."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.errors import InputError
from sparsemeta.plugins.plugin import Plugin, explained

_OF_EVERY_FIT = ("estimate", "se", "ci_low", "ci_high", "k")
_OF_SOME_FITS = ("tau2", "tau2_low", "tau2_high")
_TRIAL_REPLICATES = 200


class _Lacking(BaseException):
    """The method doesn't return a number that the metric reads. The metric must not catch this."""


class Arrays:
    """A metric's `fits` or `truth`. Each attribute is its own copy, with a value a replicate."""

    def __init__(
        self, title: str, arrays: Mapping[str, FloatArray], optional: Collection[str] = ()
    ) -> None:
        self._title, self._arrays, self._optional = title, arrays, optional

    def __getattr__(self, name: str) -> FloatArray:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            values = np.array(self._arrays[name])
        except KeyError:
            if name in self._optional:
                raise _Lacking from None
            known = ", ".join(self._arrays)
            raise AttributeError(f"{self._title} has no {name!r}; it has {known}") from None
        setattr(self, name, values)
        return values


@dataclass(frozen=True)
class PluginMetric(Plugin):
    kind: ClassVar[str] = "metrics"
    given: ClassVar[int] = 2

    title: str = ""
    by_interval: bool = False
    further: Collection[str] = ()  # the further numbers that any of the study's methods returns

    def values(
        self, fits: Mapping[str, FloatArray], truth: Mapping[str, FloatArray]
    ) -> FloatArray | None:
        """A value for each replicate, or None for a method that lacks a number which it reads.

        Raises InputError if the function fails, or returns anything else.
        """
        replicates = len(fits["estimate"])
        optional = (*_OF_SOME_FITS, *self.further)
        try:
            with self.running() as seed, np.errstate(all="ignore"):
                seed(1)
                returned = self.function(Arrays("fits", fits, optional), Arrays("truth", truth))
        except _Lacking:
            return None
        except (Exception, SystemExit) as error:
            raise InputError(f"{explained(error, self.file)} (in the metric {self.name})") from None
        try:
            values = np.asarray(returned)
        except ValueError:
            values = np.asarray(None)
        if values.dtype.kind not in "biuf":
            found = f"{type(returned).__name__}, which holds no plain numbers"
        elif values.shape != (replicates,):
            found = f"an array of the shape {values.shape}" if values.ndim else "one number"
        else:
            return values.astype(np.float64)
        raise InputError(
            f"{self.place}: the metric {self.name} returned {found}. It must return an array with "
            f"a value for each of the {replicates:,} replicates, and their mean is reported."
        )

    def tried(self) -> dict[str, Any]:
        """On made-up fits: the further numbers that it reads, and its problem if it has one."""
        rng = np.random.default_rng(1)
        estimate, se = rng.normal(0.3, 0.4, _TRIAL_REPLICATES), np.full(_TRIAL_REPLICATES, 0.4)
        fits = _MadeUp(estimate=estimate, se=se, ci_low=estimate - 0.8, ci_high=estimate + 0.8)
        fits["k"] = np.full(_TRIAL_REPLICATES, 5.0)
        truth = {"theta": np.full(_TRIAL_REPLICATES, 0.3), "tau2": np.full(_TRIAL_REPLICATES, 0.1)}
        try:
            self.values(fits, truth)
        except InputError as error:
            return {"reads": [], "problem": str(error)}
        return {"reads": [name for name in fits if name not in _OF_EVERY_FIT + _OF_SOME_FITS]}


class _MadeUp(dict[str, FloatArray]):
    def __missing__(self, name: str) -> FloatArray:
        return self.setdefault(name, np.linspace(0.01, 0.99, _TRIAL_REPLICATES))
