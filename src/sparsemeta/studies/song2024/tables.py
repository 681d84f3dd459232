"""Tables 4.1.1-4.3.4, B.1-B.8 and 5.1-5.4."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sparsemeta import jobs
from sparsemeta.core.measures import measure_named
from sparsemeta.reporting.tables import Table, write_tables
from sparsemeta.simulation import results
from sparsemeta.studies.song2024 import examples
from sparsemeta.studies.song2024.design import ARMS, EXAMPLE_TABLES, MEASURES, stem

CELL = ["measure", *ARMS, "risk"]
MEANS = {
    "estimate_iv": "Effect, IV",
    "variance_iv": "Variance, IV",
    "estimate_bc": "Effect, BC",
    "variance_bc": "Variance, BC",
    "difference": "D",
    "variance_ratio": "VR",
}
CHANGES = {
    "estimate_iv": "Effect, IV",
    "estimate_bc": "Effect, BC",
    "estimate_change": "Change in effect (%)",
    "variance_change": "Change in variance (%)",
}
WEIGHTS = {
    f"{measure}_{column}": f"{measure}: {title}"
    for measure in MEASURES
    for column, title in (
        ("weight_iv", "weight, IV"),
        ("weight_bc", "weight, BC"),
        ("effect", "effect"),
    )
}
_BIASES = {"variance_bias_iv": "Bias of variance, IV", "variance_bias_bc": "Bias of variance, BC"}
_LABELS = {"zero_method": "Zero-cell method", "analysis": "Analysis", "study": "Study"}
_KEY = "IV: inverse-variance weights. BC: bias-corrected weights."
_DEPARTURE = "The BC ratios follow the thesis's formulas; the scorecard says why it prints others."


def write(pooling: Path, tables: Sequence[Path]) -> None:
    made = dict(_pooling_tables(pooling)) | dict(_example_tables())
    write_tables({stem(number): table for number, table in made.items()}, tables)


def read_results(path: Path) -> pd.DataFrame:
    """Results with plain text columns, which merge with the printed tables."""
    frame = results.read(path)
    return frame.astype(dict.fromkeys(frame.select_dtypes("category"), object))


def basis(run: Mapping[str, Any], chapter: str) -> str:
    if run["means"] == "sampled":
        return f"means over {run[chapter]['replicates']:,} random replicates"
    return "exact means over all possible outcomes"


def _pooling_tables(path: Path) -> Iterator[tuple[str, Table]]:
    index = ["zero_method", *CELL]
    wide = read_results(path).pivot(index=index, columns="metric", values="value").reset_index()
    notes = [
        f"{_KEY} D is the BC effect less the IV effect, and VR the ratio of their variances. "
        "Bias is relative to the variance at the true risks, to second order for a ratio. "
        f"These are {basis(results.about(path)['run'], 'pooling')}."
    ]
    formats = dict.fromkeys(MEANS.values(), ".4f") | dict.fromkeys(_BIASES.values(), ".2%")
    for number, rows in examples.printed("simulation_tables").groupby("table"):
        cells = rows[CELL].drop_duplicates()
        frame = cells.merge(wide, on=CELL)[[*index, *MEANS, *_BIASES]]
        shown = frame.drop(columns=["measure", "risk"]).rename(columns=_LABELS | MEANS | _BIASES)
        measure, risk = cells.iloc[0][["measure", "risk"]]
        title = f"Table {number}. Pooling two studies: {MEASURES[measure]}, risk {risk:g}"
        yield str(number), Table(title, frame, notes, formats, shown)


def _example_tables() -> Iterator[tuple[str, Table]]:
    def table(title: str, frame: pd.DataFrame, headings: Mapping[str, str], note: str) -> Table:
        shown = frame.drop(columns="measure", errors="ignore").rename(
            columns={**_LABELS, **headings}
        )
        return Table(
            title, frame, [f"{_KEY} {note}"], dict.fromkeys(headings.values(), ".2f"), shown
        )

    title = "Table 5.1. Effects and weights in four Cochrane meta-analyses"
    yield "5.1", table(title, examples.study_weights(), WEIGHTS, _DEPARTURE)
    summaries = examples.summaries().drop(columns="table")
    for measure, number in EXAMPLE_TABLES.items():
        title = f"Table {number}. What the correction changes: {MEASURES[measure]}"
        rows = summaries[summaries["measure"] == measure]
        yield (
            number,
            table(title, rows, CHANGES, _DEPARTURE if measure_named(measure).is_ratio else ""),
        )


if __name__ == "__main__":
    jobs.run(write)
