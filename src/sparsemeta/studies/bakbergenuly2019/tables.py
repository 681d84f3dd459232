"""The generators' exact moments, and the risk-ratio methods applied to the diuretics trials."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from sparsemeta import jobs
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.core.intervals import limits
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.readers.cases import case_path
from sparsemeta.reporting.tables import Table, write_tables
from sparsemeta.simulation import results
from sparsemeta.studies.bakbergenuly2019.generator import Restricted

_METHODS = ("FE", "DL", "REML", "PM", "BB-M", "BB-REML", "BB-MP", "BB-BD", "BB-ML")
_NOTICEABLE = 0.001


def write(scenarios: Path, tables: Sequence[Path]) -> None:
    write_tables({"moments": _moments(results.read(scenarios)), "diuretics": _diuretics()}, tables)


def _moments(scenarios: pd.DataFrame) -> Table:
    model = ["restriction", "control_risk", "tau2", "theta"]
    frame = scenarios[[*model, *Restricted._fields]].drop_duplicates(model).sort_values(model)
    shown = frame[frame["truncation_probability"] >= _NOTICEABLE]
    shown = shown.assign(restriction=shown["restriction"].astype(str).str.replace("_", " "))
    shown = shown.rename(columns=lambda name: name.replace("_", " "))
    return Table(
        "Exact mean and variance of the log risk ratios that each generator draws",
        frame,
        [f"Rows with a truncation probability under {_NOTICEABLE} are in the CSV only."],
        {name.replace("_", " "): ".3f" for name in Restricted._fields} | {"theta": ".2f"},
        shown,
    )


def _diuretics() -> Table:
    trials = pd.read_csv(case_path("diuretics"))
    batch = Batch(Tables.of(*(trials[column] for column in COLUMNS)), Options("RR"))
    rows = []
    for name in _METHODS:
        fit = fit_batch(lookup(name), batch)
        ratio, low, high = np.exp([fit.estimate, *limits(fit, "model", batch.options.level)])[:, 0]
        rows.append((name, fit.tau2[0], fit["rho"][0], ratio, low, high))
    frame = pd.DataFrame(rows, columns=["method", "tau2", "rho", "risk ratio", "low", "high"])
    return Table(
        "Diuretics and pre-eclampsia: risk ratios with 95% intervals",
        frame,
        ["Standard convention. The supplement prints no results to compare these with."],
        dict.fromkeys(frame.columns[1:], ".3f"),
    )


if __name__ == "__main__":
    jobs.run(write)
