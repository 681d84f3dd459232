"""A user's function as an estimator: what it is given, and what becomes of its answer."""

import time
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtri

from sparsemeta.core.arrays import FloatArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.errors import InputError
from sparsemeta.core.fit import FIELDS, Fit, Status
from sparsemeta.core.measures import MEASURES, RISK_MEASURES
from sparsemeta.core.options import Options
from sparsemeta.estimators.method import Method
from sparsemeta.plugins.entries import entry
from sparsemeta.plugins.plugin import Plugin, explained
from sparsemeta.readers.problems import plain, shorten

KEYS = ("tau2", "estimate", "se", "ci_low", "ci_high", "tau2_low", "tau2_high")
# A further number can't have the name of one that we work out, or of a column of the stored fits.
_TAKEN = (FIELDS - {"p"}) | {"status", "note", "method", "interval", "replicate"}

# Three ordinary meta-analyses, on which a method shows what it returns.
_EXAMPLES = Tables.of(
    [[12, 5, 30, 9, 21], [3, 0, 7, 2, 11], [20, 24, 9, 41, 16]],
    [120, 80, 200, 95, 150],
    [[7, 9, 11, 10, 8], [1, 2, 4, 3, 2], [25, 13, 14, 19, 30]],
    [118, 82, 205, 90, 150],
)


@dataclass
class Trials:
    """What a method is given. The arrays are its own copies, with one element for each trial.

    `ai` of `n1i` treated and `ci` of `n2i` controls had the event. `yi` and `vi` are the effects
    and their variances after the continuity correction, on the log scale for a ratio.
    For a rate ratio `n1i` and `n2i` are person-time, and the four are also `x1i`, `t1i`, `x2i`
    and `t2i`.
    """

    ai: FloatArray
    n1i: FloatArray
    ci: FloatArray
    n2i: FloatArray
    yi: FloatArray
    vi: FloatArray
    measure: str  # RR, OR, RD or IRR
    level: float  # of the intervals
    seed: int  # follows from the counts; `np.random`, `random` and R are seeded with it

    x1i = property(lambda self: self.ai)
    t1i = property(lambda self: self.n1i)
    x2i = property(lambda self: self.ci)
    t2i = property(lambda self: self.n2i)


class Failure(Exception):
    """A method has no answer for a data set, for the reason that this gives in full."""


class Malformed(Failure):
    """An answer that is not of the agreed form."""


class UnknownKey(Malformed):
    pass


@dataclass(frozen=True)
class PluginMethod(Plugin):
    kind: ClassVar[str] = "methods"
    given: ClassVar[int] = 1

    batch: bool = False
    title: str = ""
    measures: Sequence[str] = RISK_MEASURES
    needs_events: bool = True
    returns: Sequence[str] = ()  # further numbers, beyond `KEYS`

    def entry(self, facts: Mapping[str, Any]) -> Method:
        return entry(self.name, facts, self.file, self.fit)

    def facts(self) -> dict[str, Any]:
        """What its entry needs, found by trying it. Raises InputError for the wrong form."""
        where = f"{self.place}: {self.name}"
        if problem := self._badly_declared():
            raise InputError(f"{where}: {problem}.")
        answers = self._answers(self._examples, {})
        keys = {key for answer in answers if isinstance(answer, dict) for key in answer}
        for answer in answers:
            if isinstance(answer, UnknownKey) or (isinstance(answer, Malformed) and not keys):
                raise InputError(f"{where} {answer}.")
        return {
            "title": self.title or f"From {self.file.name}",
            "measures": list(self.measures),
            "parameters": [list(a) for a in self.arguments if a.kind in ("bool", "float", "str")],
            "heterogeneity": "tau2" if "tau2" in keys or not keys else None,
            "needs_events": self.needs_events,
            "returns": list(self.returns),
            "has_answered": bool(keys),
        }

    def _badly_declared(self) -> str | None:
        if not self.measures or not set(self.measures) <= set(MEASURES):
            return f"`measures` takes a list from {', '.join(MEASURES)}"
        if isinstance(self.returns, str):
            return f'`returns` takes a list of names, such as ["{self.returns}"]'
        for name in self.returns:
            if name in _TAKEN and name not in KEYS:
                return f"`returns` has {name!r}, for which sparsemeta has its own use"
            if not (isinstance(name, str) and name.isidentifier() and name[0] != "_"):
                return f"`returns` has {name!r}; use letters, digits and '_', and a letter first"
        for argument in self.arguments:
            if argument.kind == "required":
                return f"its parameter {argument.name} needs a default"
        return None

    @property
    def _examples(self) -> Batch:
        return Batch(_EXAMPLES, Options(self.measures[0]))

    def seconds_a_fit(self) -> float:
        """A rough figure for planning, once `facts` has let the method load what it needs."""
        start = time.perf_counter()
        self._answers(self._examples, {})
        return (time.perf_counter() - start) / _EXAMPLES.replicates

    def fit(self, batch: Batch, /, **parameters: Any) -> Fit:
        # The function has its own defaults, which R may work out only when it is called.
        defaults = {argument.name: argument.default for argument in self.arguments}
        answers = self._answers(batch, {n: x for n, x in parameters.items() if x != defaults[n]})
        given = [{} if isinstance(answer, Failure) else answer for answer in answers]
        keys = [key for key in KEYS if any(key in answer for answer in given)] or ["tau2"]
        keys += [key for key in self.returns if key not in KEYS]
        values = {key: np.array([answer.get(key, np.nan) for answer in given]) for key in keys}
        failed = np.array([not answer for answer in given])
        notes = [_one_line(answer) if isinstance(answer, Failure) else "" for answer in answers]
        return Fit(
            {key: np.where(failed, np.nan, x) for key, x in _filled(values, batch).items()},
            np.where(failed, Status.NOT_ESTIMABLE, Status.OK).astype(np.int8),
            np.array(notes, dtype=object),
        )

    def _answers(
        self, batch: Batch, parameters: Mapping[str, Any]
    ) -> list[dict[str, float] | Failure]:
        """For each replicate, the method's numbers or why it has none."""
        # A copy, so that the method may alter what it is given.
        data = np.stack([*batch.tables.columns, batch.effects.y, batch.effects.v])
        answers: list[dict[str, float] | Failure] = []
        with self.running() as seed:
            for part in [data] if self.batch else data.swapaxes(0, 1):
                size = part.shape[1] if self.batch else 1
                number = zlib.crc32(part[:4].tobytes()) >> 1  # R's seeds have 31 bits
                ai, n1i, ci, n2i, yi, vi = part
                options = batch.options
                trials = Trials(ai, n1i, ci, n2i, yi, vi, options.measure, options.level, number)
                try:
                    seed(number)
                    returned = self.function(trials, **parameters)
                    answers += map(_screened, _rows(returned, size, self.returns))
                except Failure as failure:
                    answers += [failure.with_traceback(None)] * size
                except InputError:
                    raise
                except (Exception, SystemExit) as error:
                    answers += [Failure(explained(error, self.file))] * size
        return answers


def _rows(returned: Any, size: int, further: Sequence[str]) -> list[dict[str, float]]:
    if not isinstance(returned, Mapping):
        raise Malformed(f"returned {type(returned).__name__}, and not named values such as tau2")
    if unknown := [key for key in returned if key not in KEYS and key not in further]:
        raise UnknownKey(
            f"returned the unknown key {unknown[0]!r}; the keys are {', '.join(KEYS)}, and any "
            "that it declares in `returns`"
        )
    if not {"tau2", "estimate"} & returned.keys():
        raise Malformed("returned neither tau2 nor estimate")
    for name in ("ci", "tau2"):
        if (f"{name}_low" in returned) != (f"{name}_high" in returned):
            raise Malformed(f"returned only one of {name}_low and {name}_high")
    columns = []
    for key, value in returned.items():
        try:
            columns.append(np.asarray(value, dtype=np.float64).reshape(size).tolist())
        except (TypeError, ValueError):
            raise Malformed(f"returned a {key} that is not one number a meta-analysis") from None
    return [dict(zip(returned, row, strict=True)) for row in zip(*columns, strict=True)]


def _screened(answer: dict[str, float]) -> dict[str, float] | Failure:
    """Only a limit may be infinite. A further number may be anything."""
    for key, value in answer.items():
        if (key in KEYS and value != value) or (key in KEYS[:3] and abs(value) == np.inf):
            return Failure(f"returned {key} = {'NaN' if value != value else value}")
    if answer.get("tau2", 0) < 0:
        return Failure("returned a negative tau2")
    if answer.get("se", 1) <= 0:
        return Failure("returned an se that is not positive")
    for name in ("ci", "tau2"):
        if answer.get(f"{name}_low", 0) > answer.get(f"{name}_high", 0):
            return Failure(f"returned {name}_low above {name}_high")
    return answer


def _filled(values: dict[str, FloatArray], batch: Batch) -> dict[str, FloatArray]:
    """What only some answers hold is, for the others, what pooling by inverse variance gives."""
    weights = batch.effects.weights_at(np.nan_to_num(values.get("tau2", np.zeros(1))))

    def given_or(key: str, usual: FloatArray) -> FloatArray:
        return np.where(np.isnan(values[key]), usual, values[key]) if key in values else usual

    estimate = given_or("estimate", row_dot(weights, batch.effects.y) / row_sum(weights))
    se = given_or("se", 1 / np.sqrt(row_sum(weights)))
    half_width = ndtri((1 + batch.options.level) / 2) * se
    low, high = (
        given_or("ci_low", estimate - half_width),
        given_or("ci_high", estimate + half_width),
    )
    whole = {"estimate": estimate, "se": se, "ci_low": low, "ci_high": high}
    return {key: whole.get(key, value) for key, value in values.items()}


def _one_line(failure: Failure) -> str:
    return shorten(plain(str(failure)), 300)
