"""The replication scorecard of Bakbergenuly and Kulinskaya (2017)."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from sparsemeta import jobs
from sparsemeta.reporting.scorecard.card import Number, Scorecard
from sparsemeta.reporting.scorecard.checks import Verdict
from sparsemeta.reporting.scorecard.quantities import Results
from sparsemeta.simulation import results
from sparsemeta.studies.bakbergenuly2017 import examples
from sparsemeta.studies.bakbergenuly2017.claims import CLAIMS, OWN_MEAN
from sparsemeta.studies.bakbergenuly2017.design import FACTORS, METRICS, SCENARIO

TOLERANCE = 0.001

_MH_CENTRE = "The interval's length matches but not its centre; no one correction fits every row."
_KNOWN_GAPS = {
    ("BB-cMP", "iv"): OWN_MEAN,
    ("BB-cMP", "mh"): OWN_MEAN,
    ("FE", "iv"): "The printed limits are 0.350 apart, so 0.530 is a transposition.",
    ("BB-M", "mh"): _MH_CENTRE,
    ("BB-REML", "mh"): _MH_CENTRE,
    ("BB-MP", "mh"): _MH_CENTRE,
    ("BB-BD", "mh"): "The printed interval is not symmetric about the printed estimate.",
}
_NOTES = (
    "The paper's figures were not at hand, so the checks test what its text says of them. Where it "
    "speaks of the whole picture, they take the mean over scenarios. summary.csv.gz has every "
    "scenario's results.",
    f"A cell of Table I counts as replicated if it is within {TOLERANCE} of ours. The table comes "
    "from the thesis convention with no correction named, where BB-cMP's mean of Q assumes 0.5 in "
    "every cell. The simulation names its correction, so there the mean is that of the Q it meets.",
)


def write(performance: Path, card: Path, page: Path, spot_checks: Sequence[Path] = ()) -> None:
    runs = [results.read(path, metric=METRICS) for path in [performance, *spot_checks]]
    simulated = pd.concat(runs).drop_duplicates([*FACTORS, "metric"])
    found = Results.of(pd.concat([simulated, _examples()]), FACTORS, pooling="iv")
    sizes = ", with spot checks in ".join(map(_size, runs))
    Scorecard(
        "Bakbergenuly and Kulinskaya (2017)",
        f"The diuretics trials, and {sizes}. The paper has 10,800 scenarios of 10,000.",
        [claim.judge(found) for claim in CLAIMS],
        table_1_cells(examples.computed("thesis")),
        _NOTES,
    ).write(card, page)


def _size(run: pd.DataFrame) -> str:
    scenarios = len(run.drop_duplicates(list(SCENARIO)))
    coverage, bias = (run["mcse"][run["metric"] == m].median() for m in ("coverage", "rho_bias"))
    return (
        f"{scenarios:,} scenarios of {run['n'].max():,} replicates (median Monte Carlo error "
        f"{100 * coverage:.1f} points for a coverage and {bias:.4f} for the bias of rho)"
    )


def _examples() -> pd.DataFrame:
    """Table I as long results, for the diuretics trials and for the claims' controls."""
    trials = {name: examples.case(name) for name in ("diuretics", "crbsi")}
    trials["diuretics with the arms exchanged"] = trials["diuretics"].swapped()
    return pd.concat(
        examples.computed(convention, tables)
        .melt(var_name="metric", ignore_index=False)
        .reset_index()
        .assign(trials=name, convention=convention, mcse=0.0)
        for name, tables in trials.items()
        for convention in ("thesis", "standard")
    )


def table_1_cells(ours: pd.DataFrame) -> list[Number]:
    """Every printed cell beside ours, those that differ first."""
    numbers = []
    for (method, pooling), row in zip(
        ours.index, examples.printed().to_dict("records"), strict=True
    ):
        for column, printed in row.items():
            if pd.isna(printed):
                continue
            label = f"{method}, {pooling.upper()}: {_describe(str(column))}"
            found = ours[column][method, pooling]
            number = Number("Table I", label, printed, found, decimals=3, tolerance=TOLERANCE)
            if number.verdict is not Verdict.REPLICATED:
                number = replace(number, note=_KNOWN_GAPS.get((method, pooling), ""))
            numbers.append(number)
    return sorted(numbers, key=lambda number: number.verdict is Verdict.REPLICATED)


def _describe(column: str) -> str:
    for suffix, limit in (("_low", "lower"), ("_high", "upper")):
        if column.endswith(suffix):
            return f"{_describe(column.removesuffix(suffix))}, {limit} limit"
    return "interval length" if column == "length" else examples.HEADINGS[column].lower()


if __name__ == "__main__":
    jobs.run(write)
