"""What a run will cost in time and disk, roughly. docs/workflow.md says how roughly."""

import math
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from sparsemeta.estimators import registry
from sparsemeta.planning.simulations import Simulation
from sparsemeta.simulation.grid import cells

OTHER_JOB_SECONDS = 3.0  # a figure, a table or a page
_START_SECONDS = 1.2
# CPU microseconds for each simulated trial: to draw it, and to fit and score it by one method.
_DRAW, _FIT = 0.3, 0.08
_SLOW_FITS = {
    **{"DLb": 1.2, "MM": 3.0, "PMRM": 0.6, "CLMRM": 0.8, "IPM": 0.6, "FB": 0.6, "BB-cMP": 1.2},
    **{"CLMRM-AGQ": 9, "BB-ML": 10, "HGN": 37, "BGLMM": 46, "RIB": 26, "PMRM-AGQ": 126},
    **{"Turner": 2, "Firth": 7, "UM.FS": 20, "UM.RS": 60, "ZIP": 70, "Exact": 100, "Gunhan": 130},
    "Tian": 800,
}
_AS_RUN_FITS = {"PMRM": 4.2, "MM": 2.2}
_BYTES_A_TRIAL, _BYTES_A_SCORE, _BYTES_A_KEPT_FIT = 2.5, 750, 15
_BYTES_OF_REPORTS = 20e6


class NoRoomError(Exception):
    pass


@dataclass(frozen=True)
class Job:
    rule: str
    inputs: Sequence[str]
    seconds: float
    size: float  # of its output, in bytes


@dataclass
class Forecast:
    """The heavy jobs that the targets depend on, by output, noted as Snakemake asks about each."""

    jobs: dict[str, Job] = field(default_factory=dict)

    def draws(self, run: Simulation, shard: str, output: str, inputs: Sequence[str]) -> None:
        trials = run.trials(shard)
        seconds = _START_SECONDS + trials * _DRAW / 1e6
        self.jobs[output] = Job("simulate", inputs, seconds, trials * _BYTES_A_TRIAL)

    def fits(
        self, run: Simulation, shard: str, bundle: str, output: str, inputs: Sequence[str]
    ) -> None:
        methods, analyses = run.bundles[bundle].methods, len(cells([run.analyses]))
        corrections = len(run.analyses.get("correction", [None]))
        rates = _AS_RUN_FITS if run.bundles[bundle].solvers == "as-run" else {}
        rate = analyses * sum(_microseconds(method, corrections, rates) for method in methods)
        scores = len(cells(run.shards[shard])) * len(methods) * analyses
        size = scores * (_BYTES_A_SCORE + run.keep_fits * run.replicates * _BYTES_A_KEPT_FIT)
        seconds = (
            _START_SECONDS + run.trials(shard) * rate / 1e6 + run.plugin_seconds(shard, bundle)
        )
        self.jobs[output] = Job("fit", inputs, seconds, size)

    def seconds(self, counts: Mapping[str, int]) -> dict[str, float]:
        """The time of each heavy job that will run, given how many of each rule will."""
        chosen = []
        for rule, count in counts.items():
            outputs = [output for output, job in self.jobs.items() if job.rule == rule]
            chosen += sorted(outputs, key=self._is_due, reverse=True)[:count]
        return {output: self.jobs[output].seconds for output in chosen}

    def growth(self) -> float:
        """How many more bytes the run will store."""
        due = {output: job for output, job in self.jobs.items() if self._is_due(output)}
        added = (job.size - _size(output) for output, job in due.items())
        return sum(max(0, size) for size in added) + bool(due) * _BYTES_OF_REPORTS

    def check_room(self, folder: str) -> None:
        needed, free = self.growth(), shutil.disk_usage(folder).free
        if needed > free:
            raise NoRoomError(
                f"This run needs about {size_text(needed)} of disk in {Path(folder).resolve()}, "
                f"and {size_text(free)} is free. Make room, use fewer replicates, or run on "
                "another disk with --directory. --no-hooks skips this check."
            )

    def _is_due(self, path: str) -> bool:
        inputs = self.jobs[path].inputs
        stale = any(self._is_due(each) for each in inputs if each in self.jobs)
        return stale or _changed(path) == math.inf or max(map(_changed, inputs)) > _changed(path)


def _microseconds(method: str, corrections: int, rates: Mapping[str, float]) -> float:
    if (rate := rates.get(method) or _SLOW_FITS.get(method)) is None:
        return _FIT
    # A method on the raw counts is fitted once for all corrections.
    return rate / (1 if registry.lookup(method).uses_correction else corrections)


def size_text(size: float) -> str:
    unit, scale = ("TB", 1e12) if size >= 1e12 else ("GB", 1e9) if size >= 1e9 else ("MB", 1e6)
    return f"{float(f'{size / scale:.2g}'):,.10g} {unit}"


def duration_text(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:,.1f} h"


def _size(path: str) -> int:
    try:
        return Path(path).stat().st_size
    except FileNotFoundError:
        return 0


def _changed(path: str) -> float:
    """When the file was written, which for a missing one is yet to come."""
    try:
        return Path(path).stat().st_mtime
    except FileNotFoundError:
        return math.inf
