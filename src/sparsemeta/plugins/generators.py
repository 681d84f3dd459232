"""A user's function as a study's generator, with the checks on what it draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray
from sparsemeta.core.counts import RateTables, Tables
from sparsemeta.core.errors import InputError
from sparsemeta.core.measures import PARTICIPANTS, PERSON_TIME
from sparsemeta.plugins.methods import Failure, Malformed
from sparsemeta.plugins.plugin import Plugin, explained
from sparsemeta.simulation.grid import Cell
from sparsemeta.simulation.sample import Sample

_TRUTHS = ("theta", "tau2")


@dataclass(frozen=True)
class PluginGenerator(Plugin):
    kind: ClassVar[str] = "generators"
    given: ClassVar[int] = 2

    def generate(self, cell: Cell, rng: np.random.Generator, replicates: int) -> Sample:
        """Raises InputError if the function fails, or returns what no trials could have."""
        at = ", ".join(f"{factor}={level}" for factor, level in cell.items())
        where = f"{self.place}: {self.name}, at {at},"
        try:
            with self.running() as seed:
                seed(int(rng.spawn(1)[0].integers(2**31)))
                returned = self.function(rng, replicates, **cell)
        except Malformed as problem:
            raise InputError(f"{where} {problem}.") from None
        except Failure as failure:
            raise InputError(f"{failure} (in generate, line {self.line}, at {at})") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"{explained(error, self.file)} (at {at})") from None
        try:
            return Sample(_tables(returned, cell, replicates), _truth(returned, cell, replicates))
        except ValueError as problem:
            raise InputError(f"{where} {problem}.") from None

    def factors(self) -> dict[str, Any]:
        """The factors that it needs, and those that it takes; None if it takes any."""
        takes_any = any(argument.kind == "any" for argument in self.arguments)
        return {
            "needs": [argument.name for argument in self.arguments if argument.kind == "required"],
            "takes": None if takes_any else [argument.name for argument in self.arguments],
        }


def _tables(returned: Any, cell: Cell, replicates: int) -> Tables:
    """Where a replicate has fewer trials than the most, the rest are absent: all four are 0."""
    names = _count_names(returned)
    present = _present(returned, names[0], cell, replicates)
    columns = [_column(returned, name, present, name in names[::2]) for name in names]
    has_time = names == PERSON_TIME.columns
    for (events, size), (x, n) in ((names[:2], columns[:2]), (names[2:], columns[2:])):
        impossible = (x < 0) | (x % 1 != 0) | (x > 2**53) | (n <= 0)
        if has_time:
            rule = "Events are whole numbers, and an arm's person-time is above 0"
        else:
            impossible |= (x > n) | (n > 2**53) | (n % 1 != 0)
            rule = (
                "Counts are whole numbers, and an arm has at least one participant and no more "
                "events than participants"
            )
        for replicate, trial in np.argwhere(impossible & present)[:1]:
            raise ValueError(
                f"returned {events} = {x[replicate, trial]:g} of {size} = {n[replicate, trial]:g} "
                f"in replicate {replicate + 1}, trial {trial + 1}. {rule}"
            )
    return (RateTables if has_time else Tables).of(*columns)


def _count_names(returned: Any) -> tuple[str, ...]:
    keys = returned.keys() if isinstance(returned, Mapping) else set()
    for names in (PARTICIPANTS.columns, PERSON_TIME.columns):
        if keys >= set(names):
            known = (*names, *_TRUTHS, "k")
            if unknown := [key for key in keys if key not in known]:
                raise ValueError(
                    f"returned the unknown key {unknown[0]!r}; the keys are {', '.join(known)}"
                )
            return names
    raise ValueError(
        f"must return a dictionary with {', '.join(PARTICIPANTS.columns)}, or for person-time "
        f"with {', '.join(PERSON_TIME.columns)}"
    )


def _present(returned: Mapping[str, Any], events: str, cell: Cell, replicates: int) -> BoolArray:
    """Which trials each replicate has, as replicates x the most trials."""
    if (counts := _lengths(returned[events])) is not None:
        if len(counts) != replicates:
            raise ValueError(f"returned {events} for {len(counts)} replicates, not {replicates}")
        most = counts.max()
    else:
        most = max([1, *_array(returned, events).shape[-1:]])
        if "k" not in returned:
            return np.ones((replicates, cell.get("k", most)), dtype=bool)
    if "k" in returned:
        given = _numbers(returned, "k")
        if given.shape not in ((), (replicates,)) or (given % 1).any() or (given > most).any():
            raise ValueError(
                f"returned a k that is not a whole number for each replicate, of at most {most}"
            )
        counts = np.broadcast_to(given.astype(np.int64), replicates)
    assert counts is not None
    if (counts < 1).any():
        raise ValueError(f"returned no trials in replicate {np.argmax(counts < 1) + 1}")
    return np.arange(most) < counts[:, None]


def _lengths(value: Any) -> IntArray | None:
    """If this is a list with an array for each replicate, their lengths."""
    is_list = isinstance(value, list | tuple) or getattr(value, "dtype", None) == np.dtype(object)
    if is_list and all(isinstance(row, Sequence) or np.ndim(row) == 1 for row in value):
        return np.array([len(row) for row in value], dtype=np.int64)
    return None


def _column(
    returned: Mapping[str, Any], name: str, present: BoolArray, is_events: bool
) -> FloatArray:
    shape, lengths = present.shape, _lengths(returned[name])
    if lengths is not None and len(set(lengths)) > 1:
        if not np.array_equal(lengths, present.sum(axis=1)):
            raise ValueError(f"returned {name} with other numbers of trials than the other counts")
        column = np.zeros(shape)
        column[present] = _array({name: [x for row in returned[name] for x in row]}, name)
    else:
        column = _array(returned, name)
    # Sizes may be the same in every replicate, or every trial.
    allowed = [shape] if is_events else [shape, shape[1:], (1, shape[1]), (shape[0], 1), ()]
    if column.shape not in allowed:
        raise ValueError(
            f"returned {name} in the shape {column.shape}, not replicates x k, {shape}"
        )
    return _numbers({name: np.where(present, column, 0.0)}, name)


def _truth(returned: Mapping[str, Any], cell: Cell, replicates: int) -> dict[str, Any]:
    known = {**cell, **returned}
    truth = {name: _numbers(known, name) for name in _TRUTHS if name in known}
    if "theta" not in truth:
        raise ValueError("must return the true theta, since the design has none")
    for name, value in truth.items():
        if value.shape not in ((), (replicates,)):
            raise ValueError(f"returned a {name} that is not one number, or one a replicate")
    if np.any(truth.get("tau2", 0) < 0):
        raise ValueError("has a negative tau2")
    return {name: value if value.ndim else float(value) for name, value in truth.items()}


def _array(returned: Mapping[str, Any], name: str) -> FloatArray:
    try:
        return np.array(returned[name], dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"returned {name} with something other than finite numbers") from None


def _numbers(returned: Mapping[str, Any], name: str) -> FloatArray:
    if not np.isfinite(values := _array(returned, name)).all():
        raise ValueError(f"returned {name} with something other than finite numbers")
    return values
