"""What every entry made of every data set of one setting, and weighted means of that."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.core.intervals import limits
from sparsemeta.core.options import Options
from sparsemeta.simulation.answers import Answers
from sparsemeta.simulation.grid import Cell
from sparsemeta.simulation.interval_score import BOUND
from sparsemeta.simulation.stored import StoredShard

LEVEL = 0.95
# The limits of answers that ignore the data. Both estimate a ratio of 1.
BASELINES = {"No data: 1/4 to 4": np.log(4), "No data: the whole range": BOUND}


class WithError(NamedTuple):
    value: float
    mcse: float


@dataclass(frozen=True)
class Contest:
    """Arrays have a value for each data set with an event. The others are scored for no one."""

    cells: Sequence[Cell]
    stratum: IntArray  # data sets are independent draws within each
    weight: FloatArray  # of all that were drawn, scored or not, these sum to 1
    theta: FloatArray
    answers: Mapping[str, FloatArray]  # each entry's estimates and two limits; NaN if it failed
    seconds: Mapping[str, float]  # the CPU time of one fit

    def of(self, entry: str) -> Answers:
        estimate, low, high = self.answers[entry]
        return Answers(estimate, self.theta, self.failed(entry), low, high, level=LEVEL)

    def scores(self, entry: str) -> FloatArray:
        return self.of(entry).interval_score

    def failed(self, entry: str) -> BoolArray:
        return np.isnan(self.answers[entry][1])

    def covered(self, entry: str) -> BoolArray:
        return self.of(entry).covered

    def mean(self, values: FloatArray | BoolArray, among: BoolArray | None = None) -> WithError:
        chosen = np.ones(len(values), dtype=bool) if among is None else among
        return self.ratio(np.where(chosen, values, 0.0), chosen)

    def ratio(self, top: FloatArray, bottom: FloatArray | BoolArray) -> WithError:
        """A ratio of weighted sums, with the linearised error of a stratified sample.

        Given two entries' scores, that is the error of a comparison on the same data.
        """
        if not (total := self.weight @ bottom):
            return WithError(np.nan, np.nan)
        value = self.weight @ top / total
        terms = self.weight * (top - value * bottom) / total
        # An unscored data set is a term of zero, which the sums include for nothing.
        drawn = np.array([cell["replicates"] for cell in self.cells])
        sums, squares = (np.bincount(self.stratum, terms**power, len(drawn)) for power in (1, 2))
        variance = np.sum((squares - sums**2 / drawn) * drawn / (drawn - 1))
        return WithError(float(value), float(np.sqrt(max(variance, 0))))


class Drawn(NamedTuple):
    """One cell's share of `Contest`."""

    cell: Cell
    theta: FloatArray
    has_event: BoolArray
    answers: dict[str, FloatArray]
    seconds: dict[str, float]


def answers_of(name: str, fit: Fit, with_hksj: Sequence[str]) -> dict[str, FloatArray]:
    """A method's entries: its own interval under its name, and perhaps Hartung and Knapp's."""
    found = {}
    for interval in ("model", "hksj") if name in with_hksj else ("model",):
        answer = np.array([fit.estimate, *limits(fit, interval, LEVEL)])
        answer[:, fit.failed | np.isnan(answer).any(axis=0)] = np.nan
        found[name if interval == "model" else f"{name} (hksj)"] = answer
    return found


def read_part(
    shard: StoredShard, entries: Mapping[str, str], with_hksj: Sequence[str]
) -> Iterator[Drawn]:
    """The cells of one simulation, with the `entries`, which are named by their fits' labels."""
    for number in range(len(shard)):
        stored = shard[number]
        sample, (cell,) = stored.sample(), stored.cells
        batch, replicates = Batch(sample.tables, Options(cell["measure"])), sample.tables.replicates
        answers: dict[str, FloatArray] = {}
        seconds: dict[str, float] = {}
        for method, fit in stored.completed(batch, {}).items():
            if method.name in entries:
                own = answers_of(entries[method.name], fit, with_hksj)
                answers |= own
                seconds |= dict.fromkeys(own, stored.seconds_of(method, {}) / replicates)
        theta = np.broadcast_to(sample.truth["theta"], replicates)
        yield Drawn(cell, theta, ~batch.has_no_contrast, answers, seconds)


def gather(drawn: Sequence[Drawn], weights: Sequence[float]) -> Contest:
    """Join the cells of one setting and measure, and add the baselines."""
    counts = np.array([len(each.theta) for each in drawn])
    kept = np.concatenate([each.has_event for each in drawn])
    answers = {
        entry: np.concatenate([each.answers[entry] for each in drawn], axis=1)[:, kept]
        for entry in drawn[0].answers
    }
    for entry, limit in BASELINES.items():
        answers[entry] = np.outer([0, -limit, limit], np.ones(kept.sum()))
    return Contest(
        cells=[each.cell | {"replicates": len(each.theta)} for each in drawn],
        stratum=np.repeat(np.arange(len(drawn)), counts)[kept],
        weight=np.repeat(weights / counts, counts)[kept],
        theta=np.concatenate([each.theta for each in drawn])[kept],
        answers=answers,
        seconds={
            entry: float(np.dot(weights, [each.seconds[entry] for each in drawn]))
            for entry in drawn[0].seconds
        },
    )
