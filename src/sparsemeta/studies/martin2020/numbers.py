"""Each number that the thesis printed, beside ours, with the cause of a gap where we know it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sparsemeta.reporting.scorecard.card import Number
from sparsemeta.studies.martin2020 import sparsity
from sparsemeta.studies.martin2020.printed import CASES, read
from sparsemeta.studies.martin2020.run import (
    AS_RUN,
    SOLVED,
    THESIS_REPLICATES,
    ThesisRun,
    level_name,
)

POINTS_ALLOWED = 0.5  # of a percentage in Tables 8.1-8.3

_KEYS = ("table", "dataset", "method")
_FIELD_NAMES = {"tau2": "τ²", "i2": "I²", "estimate": "log RR"}
_STORED_DECIMALS = 4  # Appendix D.1 rounds each limit before it is printed
_SIZES = ("n0_mean", "n0_sd", "n1_mean", "n1_sd")

# A table, a case and the fields that a cause accounts for.
_KNOWN = {
    ("3.12", "crbsi", ("p0_sd",)): "The SD seems to have been rounded twice, to 0.05 and then 0.1.",
    ("3.12", "caesarean", _SIZES): "Misprint: the sizes are not those of Table 3.6.",
    (
        "3.12",
        "transplant",
        (*_SIZES, "p0_sd"),
    ): "Misprint: the figures are not those of Table 3.10.",
    ("4.1", "rosiglitazone_death", ("wald_high", "hksj_low")): (
        "The thesis's inner tolerance of 0.001 stops lme4 early; converged, it agrees with us."
    ),
    (
        "6.1",
        "rosiglitazone_death",
        ("tau2",),
    ): "Misprint: the row's components give ten times this.",
    ("6.1", "crbsi", ("tau2", "estimate")): "Misprint: the row's own components give our figure.",
    ("6.1", "crbsi", ("weight_1",)): "Misprint: the printed weights sum to 1.002.",
}


def case_numbers(table_file: Callable[[str], Path]) -> Iterator[Number]:
    """Tables 3.2-6.1. `table_file` gives the CSV of ours that has a table's number."""
    printed = pd.concat(
        [
            read("case_tables", as_text=True),
            read("case_summaries", as_text=True).assign(table="3.12"),
            read("model_tables", as_text=True),
        ]
    )
    for number in sorted(set(printed["table"]), key=lambda n: tuple(map(int, n.split(".")))):
        ours = pd.read_csv(table_file(number)).to_dict("records")
        by_key = {(row["dataset"], row.get("method")): row for row in ours}
        for _, row in printed[printed["table"] == number].iterrows():
            cells = row.dropna()
            found = by_key[cells["dataset"], cells.get("method")]
            for field, text in cells.drop(list(_KEYS), errors="ignore").items():
                compared = _case_number(number, found, str(field), text)
                if compared.verdict.fails:
                    compared = replace(compared, note=_cause(compared, str(field), cells, found))
                yield compared


def simulated_numbers(run: ThesisRun) -> Iterator[Number]:
    """Tables 8.1-8.3. A figure pooled over part of its scenarios can't be compared."""
    zeros = read("sparsity_tables")
    for number, statistic in sparsity.ZERO_TABLES.items():
        printed = zeros[zeros["statistic"] == statistic]
        yield from _percentages(run, number, "", printed, sparsity.zero_shares(run, statistic))
    for method in sparsity.ITERATIVE_METHODS:
        printed = read("failures").rename(columns={method: "percent"})
        is_comparable = method in run.methods and (run.solvers == AS_RUN or method not in SOLVED)
        ours = sparsity.failure_shares(run, method) if is_comparable else None
        yield from _percentages(run, "8.3", f"{method}; ", printed, ours)


def _cause(number: Number, field: str, printed: pd.Series, ours: dict) -> str:
    """`printed` and `ours` are the two rows from which `number` compares a `field`."""
    half_digit = 0.5 * 10.0**-number.decimals * (1 + 1e-9)
    if field.endswith(("_low", "_high")):
        if abs(round(ours[field], _STORED_DECIMALS) - number.printed) <= half_digit:
            return "Rounded twice: the thesis's code first rounds a limit to four decimals."
    elif field == "i2" and ours["tau2"] > 0:
        within, tau2 = ours["tau2"] * (100 / ours["i2"] - 1), float(printed["tau2"])
        if abs(100 * tau2 / (tau2 + within) - number.printed) <= half_digit:
            return "The printed I² follows from τ² as printed, not as estimated."
    for (table, case, fields), cause in _KNOWN.items():
        if (table, case) == (printed["table"], printed["dataset"]) and field in fields:
            return cause
    return ""


def _case_number(table: str, ours: dict, field: str, printed: str) -> Number:
    decimals = len(printed.partition(".")[2])
    if table != "3.12" and field != "components":
        decimals = max(decimals, 2)  # 0.20 is stored as 0.2, and an exact zero was printed as 0
    name = _FIELD_NAMES.get(field, field.replace("_", " "))
    label = "; ".join(filter(None, [CASES[ours["dataset"]].label, ours.get("method"), name]))
    error = ours.get(f"{field}_mcse", math.nan)
    error = 0.0 if math.isnan(error) else error
    return Number(f"Table {table}", label, float(printed), ours[field], decimals, error, error)


def _percentages(
    run: ThesisRun, table: str, prefix: str, printed: pd.DataFrame, ours: pd.DataFrame | None
) -> Iterator[Number]:
    found = {} if ours is None else ours.set_index(["risk", "sizes"]).to_dict("index")
    to_thesis_error = math.sqrt(run.scenarios["replicates"].min() / THESIS_REPLICATES)
    for risk, sizes, percent in printed[["risk", "sizes", "percent"]].itertuples(index=False):
        row = found.get((risk, sizes), {}) if run.covers(risk=risk, sizes=sizes) else {}
        error = row.get("mcse", 0.0)
        yield Number(
            f"Table {table}",
            f"{prefix}{level_name(risk)}; {level_name(sizes)}",
            percent,
            row.get("percent"),
            mcse=error,
            printed_mcse=error * to_thesis_error,
            tolerance=POINTS_ALLOWED,
        )
