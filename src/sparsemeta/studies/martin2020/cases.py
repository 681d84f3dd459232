"""The thesis's six case studies: Tables 3.1-3.12, 4.1, 4.2, 5.2 and 6.1."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparsemeta import jobs
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.core.fit import Fit
from sparsemeta.core.intervals import limits
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import complete, fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.reporting.tables import Table, format_cell, write_tables
from sparsemeta.studies.martin2020 import printed
from sparsemeta.studies.martin2020.printed import CASE_INTERVALS, CASES

_TWO_STAGE = (
    *("DL", "DLp", "DLb", "HO", "PM", "HM", "HS", "SJ", "ML", "REML", "AREML", "AB"),
    *("RB", "RB0", "BM", "MH"),
)
_MODELS = {
    "4.1": ("Poisson mixed regression", ("PMRM",)),
    "4.2": ("Conditional logistic mixed regression", ("CLMRM",)),
    "5.2": ("The four conditional estimators", ("CO1", "CO2", "CO3", "CO4")),
    "6.1": ("The best mixture of binomials", ("MM",)),
}
_MIXTURE_FIELDS = ("components", "weight_", "probability_")
_OPTIONS = Options(convention="thesis")
_CONVENTION = "In the thesis's convention, with its constant correction; 95% intervals."


def write(tables: Sequence[Path]) -> None:
    made = {"3.1": _rosiglitazone_counts(), "3.12": _summaries()}
    for name, case in CASES.items():
        title = f"Table {case.estimates}. Estimates for {case.subject}"
        made[case.estimates] = _estimates(case.estimates, title, [name], _TWO_STAGE)
        if case.counts not in made:
            made[case.counts] = _counts(name)
    for number, (model, methods) in _MODELS.items():
        title = f"Table {number}. {model} in the case studies"
        made[number] = _estimates(number, title, list(CASES), methods)
    write_tables({printed.stem(number): t for number, t in made.items()}, tables)


def fit_case(name: str, method: str) -> dict[str, Any]:
    """A row in the form of the printed tables. DLb's also has each figure's bootstrap error."""
    trials, estimator = printed.case(name), lookup(method)
    batch = Batch(Tables.of(*(trials[column] for column in COLUMNS)), _OPTIONS)
    fit = fit_batch(estimator, batch)
    figures = _figures(fit)
    if estimator.heterogeneity is None:
        figures["tau2"] = np.nan
    if "tau2_mcse" in fit.values:
        moved = _figures(complete(estimator, batch, Fit.of(tau2=fit.tau2 + fit["tau2_mcse"])))
        figures |= {f"{field}_mcse": abs(moved[field] - figures[field]) for field in moved}
    if "components" in fit.values:
        parts = [field for field in fit.values if field.startswith(_MIXTURE_FIELDS)]
        figures |= {field: fit[field][0] for field in parts}
    return {"dataset": name, "method": method, **figures}


def _figures(fit: Fit) -> dict[str, float]:
    figures = {field: fit[field] for field in ("tau2", "i2", "estimate")}
    for interval in CASE_INTERVALS:
        bounds = limits(fit, interval, _OPTIONS.level)
        figures[f"{interval}_low"], figures[f"{interval}_high"] = bounds
    return {field: values[0] for field, values in figures.items()}


def _estimates(number: str, title: str, names: list[str], methods: tuple[str, ...]) -> Table:
    rows = [{"table": number, **fit_case(name, method)} for name in names for method in methods]
    frame, spec = pd.DataFrame(rows), ".3f" if methods == ("MM",) else ".2f"

    def joined(columns: list[str], spec: str) -> list[str]:
        cells = frame[columns].to_numpy()
        return [", ".join(format_cell(v, spec) for v in row[~np.isnan(row)]) for row in cells]

    shown: dict[str, Any] = {}
    if len(names) > 1:
        shown["Case"] = [CASES[name].label for name in frame["dataset"]]
    if len(methods) > 1:
        shown["Method"] = frame["method"]
    if methods == ("MM",):
        shown["Weights"] = joined(list(frame.filter(like="weight_").columns), spec)
        shown["Probabilities"] = joined(list(frame.filter(like="probability_").columns), spec)
    shown |= {"τ²": frame["tau2"], "I² (%)": frame["i2"], "log RR": frame["estimate"]}
    for interval, label in CASE_INTERVALS.items():
        shown[label] = [f"({t})" for t in joined([f"{interval}_low", f"{interval}_high"], ".2f")]
    formats = {"τ²": spec, "I² (%)": ".2f", "log RR": spec}
    return Table(title, frame, [_CONVENTION], formats, pd.DataFrame(shown))


def _shown_counts(trials: pd.DataFrame, events: str = "Events") -> pd.DataFrame:
    def arm(count: str, size: str) -> pd.Series:
        return trials[count].astype(str) + "/" + trials[size].astype(str)

    arms = {f"{events}, treated": arm("ai", "n1i"), f"{events}, control": arm("ci", "n2i")}
    return pd.DataFrame({"Study": trials["study"], **arms})


def _counts(name: str) -> Table:
    case, trials = CASES[name], printed.case(name)
    title = f"Table {case.counts}. Trials of {case.subject}"
    return Table(title, trials, [f"From {case.source}."], shown=_shown_counts(trials))


def _rosiglitazone_counts() -> Table:
    names = {"rosiglitazone_mi": "Infarctions", "rosiglitazone_death": "Deaths"}
    frame = pd.concat([printed.case(name).assign(dataset=name) for name in names])
    first, second = (_shown_counts(printed.case(name), events) for name, events in names.items())
    note = f"From {CASES['rosiglitazone_mi'].source}."
    shown = first.join(second.drop(columns="Study"))
    return Table("Table 3.1. Trials of rosiglitazone", frame, [note], shown=shown)


def _summaries() -> Table:
    rows, shown = [], []
    for name, case in CASES.items():
        trials = printed.case(name)
        tables, k = Tables.of(*(trials[column] for column in COLUMNS)), len(trials)
        row: dict[str, Any] = {"dataset": name, "k": k}
        words: dict[str, Any] = {"Case": case.label, "k": k}
        for kind in ("single_zero", "double_zero"):
            row[kind] = count = int(getattr(tables, kind).sum())
            words[kind.replace("_", " ").capitalize()] = f"{count} ({count / k:.0%})"
        arms = {
            ("n0", "Control size", ".1f"): tables.n2i,
            ("n1", "Treated size", ".1f"): tables.n1i,
            ("p0", "Control risk", ".3f"): tables.ci / tables.n2i,
            ("p1", "Treated risk", ".3f"): tables.ai / tables.n1i,
        }
        for (column, label, spec), values in arms.items():
            row[f"{column}_mean"], row[f"{column}_sd"] = values.mean(), values.std(ddof=1)
            words[label] = f"{values.mean():{spec}} ({values.std(ddof=1):{spec}})"
        rows.append(row)
        shown.append(words)
    notes = ["Sizes and risks are the mean (SD) over trials."]
    title = "Table 3.12. The case studies in brief"
    return Table(title, pd.DataFrame(rows), notes, shown=pd.DataFrame(shown))


if __name__ == "__main__":
    jobs.run(write)
