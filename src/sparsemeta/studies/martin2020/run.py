"""A run of the thesis's study, as its tables and claims read it."""

from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from sparsemeta.estimators.registry import THESIS_METHODS, default_keywords
from sparsemeta.reporting.scorecard.checks import select
from sparsemeta.reporting.scorecard.quantities import Results
from sparsemeta.simulation import results
from sparsemeta.studies.martin2020.design import FIXED_IN_THESIS, FULL_GRID, SMALL_SIZE

RISKS = {
    "very_rare_up": "very rare, p₀ < p₁",
    "rare_up": "rare, p₀ < p₁",
    "common_up": "common, p₀ < p₁",
    "rare_null": "rare, p₀ = p₁",
    "very_rare_down": "very rare, p₀ > p₁",
    "rare_down": "rare, p₀ > p₁",
    "common_down": "common, p₀ > p₁",
}
GRID = {factor: tuple(levels) for factor, levels in FULL_GRID.items()}
CHAPTER_8: dict[str, Any] = {
    "baseline_variance": 0.1,
    "event_dist": "binomial",
    "size_dist": "uniform",
}
THESIS_REPLICATES = 1000
TAU2_METHODS = tuple(name for name in THESIS_METHODS if name not in ("MH", "MHc"))
SOLVED = ("PM", "ML", "REML", "AREML", "PMRM", "MM")  # whose solvers as run differ from ours
AS_RUN, AS_RUN_FILE = "as-run", "performance_as_run.parquet"
# Gaps between two methods that are too small to see in the thesis's figures.
NEGLIGIBLE = {
    **dict.fromkeys(("tau2_bias", "theta_bias"), 0.05),
    **dict.fromkeys(("tau2_mse", "theta_mse"), 0.01),
    "coverage": 0.02,
}
_ANALYSIS = ("method", "interval", "correction", "solvers")
_UNUSED = ("metric", "n")
_METRICS_HELD = 2  # in memory, where one of the whole thesis takes up to 100 MB


def level_name(level: Any) -> str:
    """A level of any factor, as prose."""
    if isinstance(level, str):
        return RISKS.get(level, level.replace("_", " "))
    return f"{level:g}"


def skipped_pmrm(cells: pd.DataFrame) -> pd.Series:
    """The scenarios in which the thesis did not fit PMRM (its section 8.4.1)."""
    is_unbalanced_ten = (cells["k"] == 10) & (cells["sizes"] == "small_and_large")
    is_very_rare = cells["risk"].isin(["very_rare_up", "very_rare_down"])
    return is_very_rare & ((cells["k"] == 5) | is_unbalanced_ten)


class ThesisRun:
    def __init__(self, performance: Path, scenarios: Path) -> None:
        self._performance, self._scenarios = performance, scenarios
        made = results.about(performance).get("run", {})
        self._settings = {**made.get("options", {}), **made.get("settings", {})}
        solvers = self._settings.pop("solvers", "converged")
        self.solvers = AS_RUN if performance.name == AS_RUN_FILE else solvers
        self.rows = lru_cache(_METRICS_HELD)(self._read)

    @cached_property
    def scenarios(self) -> pd.DataFrame:
        frame = _at_fixed_levels(results.read(self._scenarios))
        return frame.astype(dict.fromkeys(frame.select_dtypes("category").columns, object))

    @cached_property
    def methods(self) -> list[str]:
        """Those that have results with the constant correction."""
        return list(self.by_method("failed").columns)

    @cached_property
    def results(self) -> Results:
        """What the claims read."""
        return Results(
            partial(self.rows, blank_unfitted=True),
            [*GRID, *_ANALYSIS],
            {**CHAPTER_8, "correction": "constant"},
            lambda levels: self.covers(**{f: v for f, v in levels.items() if f in GRID}),
        )

    def by_method(self, metric: str, blank_unfitted: bool = False, **levels: Any) -> pd.DataFrame:
        """A row for each scenario and a column for each method, with the constant correction."""
        rows = self.rows(metric, blank_unfitted=blank_unfitted)
        rows = select(rows, correction="constant", **levels)
        rows = rows.astype(dict.fromkeys([*GRID, "method"], object)).infer_objects()
        return rows.pivot(index=list(GRID), columns="method", values="value")

    def _read(self, metric: str, blank_unfitted: bool) -> pd.DataFrame:
        """With `blank_unfitted`, PMRM has no value where the thesis did not fit it."""
        needed = [name for name in results.column_names(self._performance) if name not in _UNUSED]
        rows = _at_fixed_levels(results.read(self._performance, needed, metric=metric))
        rows = rows.assign(solvers=pd.Series(self.solvers, rows.index, "category"))
        rows = rows[[*GRID, *_ANALYSIS, "value", "mcse"]].astype(dict.fromkeys(GRID, "category"))
        if blank_unfitted:
            rows["value"] = rows["value"].mask((rows["method"] == "PMRM") & skipped_pmrm(rows))
        return rows

    def covers(self, **where: Any) -> bool:
        """Whether the run has every one of the thesis's scenarios with these levels."""
        return len(select(self._absent, **where)) == 0

    @cached_property
    def _absent(self) -> pd.DataFrame:
        grid = pd.MultiIndex.from_product(list(GRID.values()), names=list(GRID))
        present = pd.MultiIndex.from_frame(self.scenarios[list(GRID)])
        return grid[~grid.isin(present)].to_frame(index=False)

    def departures(self) -> list[str]:
        """The settings in which the run is not the thesis's."""
        usual = default_keywords() | {"convention": "thesis", "small_size": SMALL_SIZE}
        return [f"{name} {v}" for name, v in self._settings.items() if v != usual.get(name)]

    def extent(self) -> str:
        """Which part of the thesis's grid the run covers, in a sentence or two."""
        cells = self.scenarios
        if cells.empty:
            return f"No scenario of this run has the thesis's {', '.join(FIXED_IN_THESIS)}."
        held = len(select(cells, **GRID))
        parts = [f"{held:,} of its {held + len(self._absent):,} cells"]
        if len(cells) > held:
            parts[0] += f", and {len(cells) - held:,} outside it"
        for factor, levels in GRID.items():
            if set(found := cells[factor].unique()) != set(levels):
                names = (v if isinstance(v, str) else f"{v:g}" for v in found)
                parts.append(f"{factor} {', '.join(names)}")
        text = f"This rests on {'the whole' if self.covers() else 'part'} of the thesis's grid "
        text += f"({'; '.join(parts)}), at {cells['replicates'].min()} replicates a cell"
        text += f" and with {self.solvers} solvers."
        if departures := self.departures():
            text += f" Unlike the thesis, the run has {', '.join(departures)}."
        return text


def _at_fixed_levels(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows in which the factors that the thesis did not vary are as it had them."""
    fixed = {factor: level for factor, level in FIXED_IN_THESIS.items() if factor in frame}
    return select(frame, **fixed).drop(columns=list(fixed)) if fixed else frame
