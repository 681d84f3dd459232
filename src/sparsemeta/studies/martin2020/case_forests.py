"""Figures 3.1-3.6: forest plots of the case studies."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

from sparsemeta import jobs
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.core.options import Options
from sparsemeta.reporting.figures.forest import Line, forest_plot, save
from sparsemeta.studies.martin2020 import printed
from sparsemeta.studies.martin2020.printed import CASE_INTERVALS, CASES
from sparsemeta.support.files import by_name

_SHOWN = ("DL", "PM", "REML", "BM")
_Z = ndtri(0.975)


def draw(tables: Sequence[Path], plots: Sequence[Path]) -> None:
    for name, case in CASES.items():
        estimates = pd.read_csv(by_name(tables)[f"{printed.stem(case.estimates)}.csv"])
        figure = forest_plot(
            _trial_lines(printed.case(name)) + _pooled_lines(estimates.set_index("method")),
            axis_label="Risk ratio",
            ratio=True,
            headers=("Study", "Treated", "Control"),
            estimate_header="RR [95% CI]",
            title=f"Figure {case.forest}. Trials of {case.subject}",
            footnote="Weights are those of the common effect. An open square marks a trial with a "
            f"zero count, corrected as in the thesis. Data from {case.source}.",
        )
        save(figure, by_name(plots)[f"{printed.stem(case.forest, 'figure')}.png"])


def _trial_lines(trials: pd.DataFrame) -> list[Line]:
    """Each trial, then their inverse-variance mean."""
    batch = Batch(Tables.of(*(trials[name] for name in COLUMNS)), Options(convention="thesis"))
    y, v = batch.effects.y[0], batch.effects.v[0]
    shares, reach = (1 / v) / (1 / v).sum(), _Z * np.sqrt(v)
    lines = [
        Line(
            trial["study"],
            y[i],
            y[i] - reach[i],
            y[i] + reach[i],
            (f"{trial['ai']}/{trial['n1i']}", f"{trial['ci']}/{trial['n2i']}"),
            weight=100 * shares[i],
            hollow=batch.tables.has_zero_cell[0, i],
        )
        for i, trial in enumerate(trials.to_dict("records"))
    ]
    mean, margin = shares @ y, _Z / np.sqrt((1 / v).sum())
    return [*lines, Line("Common effect, Wald", mean, mean - margin, mean + margin, kind="pooled")]


def _pooled_lines(estimates: pd.DataFrame) -> list[Line]:
    lines = []
    for method in _SHOWN:
        fit = estimates.loc[method].to_dict()
        spread = (f"τ² {fit['tau2']:.2f}", f"I² {fit['i2']:.1f}%")
        for interval, label in CASE_INTERVALS.items():
            low, high = fit[f"{interval}_low"], fit[f"{interval}_high"]
            cells = spread if interval == "wald" else ()
            lines.append(Line(f"{method}, {label}", fit["estimate"], low, high, cells, "pooled"))
    return lines


if __name__ == "__main__":
    jobs.run(draw)
