"""What a run will cost in time and disk, roughly."""

import shutil
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from sparsemeta.planning import costs
from sparsemeta.planning.costs import Work
from sparsemeta.planning.simulations import Simulation

_BYTES_OF_REPORTS = 20e6
_NOTE = Work(seconds=0.05, size=0)
_OTHER_JOB = Work(seconds=3, size=0)  # a figure, a table or a page


class NoRoomError(Exception):
    pass


def work_of(due_jobs: Iterable[Any], simulations: Mapping[str, Simulation]) -> dict[str, Work]:
    """The work of each of Snakemake's jobs, by its first output."""
    found = {}
    for job in due_jobs:
        outputs, wildcards = dict(job.output.items()), job.wildcards
        run = simulations.get(wildcards.get("simulation"))
        if run and "counts" in outputs:
            work = costs.drawing(run, wildcards.shard)
        elif run and "fits" in outputs:
            work = costs.fitting(run, wildcards.shard, wildcards.bundle)
        elif run and "scores" in outputs:
            work = costs.scoring(run, wildcards.shard, wildcards.group)
        else:
            work = _NOTE if "note" in outputs else _OTHER_JOB
        if job.output:
            found[str(job.output[0])] = work
    return found


class Forecast:
    def __init__(self, due: Callable[[], Mapping[str, Work]]) -> None:
        """`due` can answer once Snakemake has planned the run."""
        self._due = due

    @cached_property
    def jobs(self) -> Mapping[str, Work]:
        return self._due()

    def growth(self) -> float:
        """How many more bytes the run will store."""
        added = [job.size - _size(output) for output, job in self.jobs.items() if job.size]
        return sum(max(0, size) for size in added) + (_BYTES_OF_REPORTS if added else 0)

    def check_room(self, folder: str) -> None:
        place = Path(folder).resolve()
        existing = next(path for path in (place, *place.parents) if path.exists())
        needed, free = self.growth(), shutil.disk_usage(existing).free
        if needed > free:
            raise NoRoomError(
                f"This run needs about {size_text(needed)} of disk in {place}, "
                f"and {size_text(free)} is free. Make room, use fewer replicates, or run on "
                "another disk with --directory. --no-hooks skips this check."
            )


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
