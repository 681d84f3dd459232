"""What the simulated data were like, and how often fits failed: Tables 8.1-8.3."""

import pandas as pd

from sparsemeta.reporting.scorecard.checks import select
from sparsemeta.reporting.tables import Table
from sparsemeta.studies.martin2020.run import GRID, ThesisRun, level_name, skipped_pmrm

RISING_RISKS = ("very_rare_up", "rare_up", "common_up")
ITERATIVE_METHODS = ("PM", "ML", "REML", "AREML", "PMRM", "CLMRM", "MM")
ZERO_TABLES = {"8.1": "single_zero", "8.2": "double_zero"}

_GROUP = ["risk", "sizes"]
_CONSTANT_SIZES = ("small", "medium")


def zero_shares(run: ThesisRun, statistic: str) -> pd.DataFrame:
    """The percentage of studies with zeros, for each risk and size."""
    cells = run.scenarios
    return _pooled(cells, cells[statistic], cells["k"] * cells["replicates"])


def failure_shares(run: ThesisRun, method: str) -> pd.DataFrame:
    """The percentage of failed fits. PMRM fails wherever the thesis did not fit it."""
    failed = run.by_method("failed")[method].rename("failed").reset_index()
    cells = select(failed.merge(run.scenarios[[*GRID, "replicates"]]), risk=RISING_RISKS)
    shares = cells["failed"].mask(skipped_pmrm(cells), 1.0) if method == "PMRM" else cells["failed"]
    return _pooled(cells, shares, cells["replicates"])


def zero_table(run: ThesisRun, number: str) -> Table:
    statistic = ZERO_TABLES[number]
    frame = zero_shares(run, statistic)
    arms = "just one arm" if statistic == "single_zero" else "either arm"
    title = f"Table {number}. Percentage of studies with no event in {arms}"
    return _spread(
        title, frame, ["risk"], "sizes", ["Pooled over all other settings.", run.extent()]
    )


def failure_table(run: ThesisRun) -> Table:
    methods = [method for method in ITERATIVE_METHODS if method in run.methods]
    columns = [*_GROUP, "method", "percent", "mcse"]
    parts = [failure_shares(run, method).assign(method=method)[columns] for method in methods]
    frame = pd.concat(parts) if parts else pd.DataFrame(columns=columns)
    notes = [
        "Pooled over all other settings. As in the thesis, PMRM counts as failed with very rare "
        "events at k = 5, and at k = 10 for small and large studies; we do fit it there.",
        run.extent(),
    ]
    title = "Table 8.3. Percentage of meta-analyses without an estimate"
    return _spread(title, frame, _GROUP, "method", notes)


def sparsity_table(run: ThesisRun) -> Table:
    cells = select(run.scenarios, risk=RISING_RISKS)
    parts = {statistic: zero_shares(run, statistic) for statistic in ZERO_TABLES.values()}
    parts["clmrm_not_applicable"] = _pooled(
        cells, cells["clmrm_not_applicable"], cells["replicates"]
    )
    frame = pd.concat([part.assign(statistic=name) for name, part in parts.items()])
    title = "Tables 8.1 and 8.2, and the share of meta-analyses to which CLMRM does not apply"
    columns = ["statistic", *_GROUP, "percent"]
    return Table(title, frame[columns], [run.extent()], {"percent": ".2f"})


def realised_table(run: ThesisRun) -> Table:
    """The mean and variance of the true effects as drawn, which the bound on risks shifts."""
    keys, drawn = ["risk", "baseline_variance", "tau2"], ["realised_theta", "realised_tau2"]
    cells = run.scenarios.rename(columns={"true_theta": "theta"})
    frame = cells.groupby(keys, sort=False)[["theta", *drawn]].mean().reset_index()
    frame = _in_order(frame.sort_values(keys[1:]), ["risk"])
    names = {
        "risk": "Events",
        "baseline_variance": "Baseline variance",
        "theta": "log RR, nominal",
        "realised_theta": "log RR, realised",
        "tau2": "τ², nominal",
        "realised_tau2": "τ², realised",
    }
    shown = frame.assign(risk=frame["risk"].map(level_name))[list(names)].rename(columns=names)
    notes = [
        "A study is drawn again while either of its risks exceeds 1, which shifts the true effects "
        "when events are common. Bias, MSE and coverage are scored against the nominal values, as "
        "in the thesis. Means over all other settings.",
        run.extent(),
    ]
    formats = {names[column]: ".3f" for column in drawn}
    return Table("Nominal and realised effects", frame[list(names)], notes, formats, shown)


def _pooled(cells: pd.DataFrame, shares: pd.Series, counts: pd.Series) -> pd.DataFrame:
    """Shares of `counts` units in each cell, pooled by risk and size, with a binomial error."""
    # Cells of constant size that differ only in the distribution of sizes share their draws.
    is_constant = cells["sizes"].isin(_CONSTANT_SIZES)
    draws = cells[list(GRID)].assign(size_dist=cells["size_dist"].mask(is_constant, ""), one=1)
    copies = draws.groupby(list(GRID))["one"].transform("sum")
    terms = cells[_GROUP].assign(
        count=counts, hits=shares * counts, variance=copies * counts * shares * (1 - shares)
    )
    sums = terms.groupby(_GROUP).sum()
    pooled = {"percent": sums["hits"], "mcse": sums["variance"] ** 0.5}
    return _in_order((100 * pd.DataFrame(pooled)).div(sums["count"], axis=0).reset_index(), _GROUP)


def _in_order(frame: pd.DataFrame, factors: list[str]) -> pd.DataFrame:
    def place(column: pd.Series) -> pd.Series:
        return column.map({level: i for i, level in enumerate(GRID[str(column.name)])})

    return frame.sort_values(factors, key=place, kind="stable")


def _spread(
    title: str, frame: pd.DataFrame, rows: list[str], across: str, notes: list[str]
) -> Table:
    """Show the percentages with a column for each level of `across`."""
    levels = list(frame[across].unique())
    wide = frame.pivot(index=rows, columns=across, values="percent")[levels].reset_index()
    wide = _in_order(wide, rows)
    names = {"risk": "Events", "sizes": "Sizes"}
    names |= {v: level_name(v).capitalize() if across == "sizes" else v for v in levels}
    shown = wide.assign(**{factor: wide[factor].map(level_name) for factor in rows})
    formats = {names[level]: ".2f" for level in levels}
    return Table(title, frame, notes, formats, shown.rename(columns=names))
