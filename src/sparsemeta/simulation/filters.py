"""Which of a run's cells, methods, intervals and replicates a user has asked for."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from sparsemeta.simulation.grid import cells, is_level
from sparsemeta.simulation.results import total_replicates

Row = dict[str, Any]


class Selection:
    def __init__(self, run: Mapping[str, Any], levels: Mapping[str, Any]) -> None:
        """`run` is from run.json. Raises ValueError for a name or a level that it lacks."""
        self._wanted = {name: _listed(level) for name, level in levels.items()}
        self._known: list[str] = []
        self.cells = self._kept(cells([{**grid, **run["analyses"]} for grid in run["grids"]]))
        self.analyses = [
            analysis
            for analysis in cells([run["analyses"]])
            if any(analysis.items() <= cell.items() for cell in self.cells)
        ]
        rows = [{"method": each["method"], **each["parameters"]} for each in run["variants"]]
        kept = self._kept(rows)
        self.variants = [v for v, row in zip(run["variants"], rows, strict=True) if row in kept]
        intervals = self._kept([{"interval": each} for each in run["intervals"]])
        self.intervals = [row["interval"] for row in intervals]
        self.replicates = self._replicates(total_replicates(run))
        for name in self._wanted:
            if name not in self._known:
                raise ValueError(f"{name}: choose by {', '.join(self._known)}.")

    def _kept(self, rows: Sequence[Row]) -> list[Row]:
        names = list(dict.fromkeys(name for row in rows for name in row))
        self._known += names
        kept = list(rows)
        for name in (name for name in names if name in self._wanted):
            present = list(dict.fromkeys(row.get(name) for row in kept))
            for level in self._wanted[name]:
                if not any(is_level(each, level) for each in present):
                    possible = ", ".join(map(str, present))
                    raise ValueError(f"{name}={level}: the run has only {possible} there.")
            matching = [p for p in present if any(is_level(p, w) for w in self._wanted[name])]
            kept = [row for row in kept if row.get(name) in matching]
        return kept

    def _replicates(self, count: int) -> np.ndarray:
        """Their numbers, from 1."""
        self._known.append("replicate")
        if "replicate" not in self._wanted:
            return np.arange(1, count + 1)
        for number in self._wanted["replicate"]:
            if not (str(number).isdecimal() and 1 <= int(number) <= count):
                raise ValueError(f"replicate={number}: give numbers from 1 to {count}.")
        return np.unique(np.array(self._wanted["replicate"]).astype(np.int64))


def _listed(level: Any) -> list[Any]:
    return list(level) if isinstance(level, Iterable) and not isinstance(level, str) else [level]
