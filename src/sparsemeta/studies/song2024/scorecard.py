"""The scorecard: every printed number beside ours, and the cause of Chapter 5's disagreements."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from sparsemeta import jobs
from sparsemeta.reporting.scorecard.card import Number, Scorecard
from sparsemeta.reporting.scorecard.checks import Z
from sparsemeta.reporting.scorecard.quantities import Results
from sparsemeta.reporting.tables import Table
from sparsemeta.simulation import results
from sparsemeta.studies.song2024 import examples
from sparsemeta.studies.song2024.claims import CLAIMS
from sparsemeta.studies.song2024.design import ARMS, MEASURES
from sparsemeta.studies.song2024.tables import (
    CELL,
    CHANGES,
    MEANS,
    WEIGHTS,
    basis,
    read_results,
)

PRINTED_REPLICATES = 1000
_ROUNDING = 0.00005  # of the printed means
_DIGIT = 0.005 + 1e-9  # of Chapter 5's values
_NOTES = (
    "In the checks, FE is the inverse-variance weight and BCW the corrected one. “Total” counts "
    "the participants of a study or of a pair, and events are rare if no risk exceeds 0.2. The "
    "text never discusses zero-cell method 1, so the checks leave it out.",
    "The thesis sets no sample aside, so meta-analyses without any event count in every mean.",
    "Each printed mean of Chapter 4 and Appendix B comes from 1,000 random meta-analyses, so its "
    "Monte Carlo error is the standard deviation of one, which the run computes, over the root of "
    "1,000. Its z is its distance from our mean, beyond rounding, in units of that error. Even a "
    f"faultless table has up to 5% of its means beyond z = {Z:g}, where they count as not "
    "replicated, and the rows of one design share their draws, so they stray together.",
    "For the two ratios, Chapter 5's corrected values do not follow from Chapter 2's formulas. "
    "Most follow from the first-order weight with the risk difference's correction term, "
    "w - w²(p₁q₁/n₁² + p₂q₂/n₂²). The odds ratios of method 5 follow from their second-order "
    "weight with the risk ratio's term. The comparisons below count the matches.",
)


def write(weights: Path, pooling: Path, card: Path, page: Path) -> None:
    pooled = read_results(pooling)
    found = _for_claims(read_results(weights), pooled)
    means, run = compared_means(pooled), results.about(pooling)["run"]
    Scorecard(
        "Song (2024)",
        f"Chapter 3: {basis(run, 'weights')}. Chapter 4: {basis(run, 'pooling')}. "
        f"The run covers {means['value'].count():,} of the {len(means):,} printed means.",
        [claim.judge(found) for claim in CLAIMS],
        [*_mean_numbers(means), *_weight_numbers(), *_summary_numbers()],
        _NOTES,
        [table.markdown() for table in (_distances(means), _causes())],
        _remark(means),
    ).write(card, page)


def _for_claims(weights: pd.DataFrame, pooling: pd.DataFrame) -> Results:
    """Both chapters in one frame, with `total` participants and `events` rare or common."""
    weighting = pooling["metric"].map({"variance_bias_iv": "FE", "variance_bias_bc": "BCW"})
    pooling = pooling.assign(
        method=weighting,
        metric=pooling["metric"].mask(weighting.notna(), "variance_bias"),
        total=pooling[ARMS].sum(axis=1),
    )
    frame = pd.concat([weights[weights["zero_method"] != "1"], pooling], ignore_index=True)
    risks = ["risk1", "risk2", "risk"]
    frame["events"] = np.where(frame[risks].max(axis=1) <= 0.2, "rare", "common")
    factors = ["measure", "allocation", "total", *ARMS, *risks, "zero_method", "method"]
    return Results.of(frame, factors)


def _remark(means: pd.DataFrame) -> str:
    z = means["z"].dropna().abs()
    strays = f"{(z > Z).mean():.1%} of the printed means lie beyond {Z:g} Monte Carlo errors"
    chance = f"{strays}, where chance alone gives up to 5%. " if len(z) else ""
    return chance + "Chapter 5's corrected ratios do not follow from the thesis's own formulas."


def compared_means(pooling: pd.DataFrame) -> pd.DataFrame:
    """A row for each printed mean, with our `value`, the `printed_mcse` and `z`."""
    labels = ["zero_method", *CELL]
    printed = examples.printed("simulation_tables").melt(
        ["table", *labels], list(MEANS), "metric", "printed", ignore_index=False
    )
    means = printed.sort_index(kind="stable").merge(pooling, "left", [*labels, "metric"])
    means["printed_mcse"] = means["sd"] / np.sqrt(PRINTED_REPLICATES)
    gap = means["printed"] - means["value"]
    excess = np.sign(gap) * (gap.abs() - _ROUNDING).clip(lower=0)
    error = np.hypot(means["printed_mcse"], means["mcse"])
    return means.assign(z=(excess / error).where(excess != 0, 0.0))


def reproducing_weightings() -> pd.DataFrame:
    """For each printed row of Tables 5.2-5.4, whether each weighting gives its change in effect.

    That column has the most digits, and does not depend on the formula for the variance.
    """
    printed = examples.printed("example_tables")
    matches = {
        name: (examples.summaries(name)["estimate_change"] - printed["estimate_change"]).abs()
        <= _DIGIT
        for name in examples.WEIGHTINGS
    }
    return printed[["table", "zero_method"]].assign(**matches)


def _mean_numbers(means: pd.DataFrame) -> Iterator[Number]:
    for row in means.dropna(subset="value").to_dict("records"):
        sizes = ", ".join(str(row[arm]) for arm in ARMS)
        yield Number(
            f"Table {row['table']}",
            f"Sizes {sizes}; method {row['zero_method']}: {MEANS[row['metric']]}",
            row["printed"],
            row["value"],
            decimals=4,
            mcse=row["mcse"],
            printed_mcse=row["printed_mcse"],
            note=f"z = {row['z']:z.1f}",
        )


def _weight_numbers() -> Iterator[Number]:
    printed = examples.printed("table_5_1")
    ours = {name: examples.study_weights(name) for name in examples.WEIGHTINGS}
    labels = printed["analysis"] + ", study " + printed["study"].astype(str)
    return _example_numbers(printed.assign(table="5.1", label=labels), ours, WEIGHTS)


def _summary_numbers() -> Iterator[Number]:
    printed = examples.printed("example_tables")
    ours = {name: examples.summaries(name) for name in examples.WEIGHTINGS}
    labels = printed["analysis"] + ", method " + printed["zero_method"]
    return _example_numbers(printed.assign(label=labels), ours, CHANGES)


def _example_numbers(
    printed: pd.DataFrame, ours: Mapping[str, pd.DataFrame], headings: Mapping[str, str]
) -> Iterator[Number]:
    """Verdicts are on the formulas as defined. The note says what else comes closer."""
    for position, row in enumerate(printed.to_dict("records")):
        for column in (column for column in headings if not np.isnan(row[column])):
            values = {name: float(frame[column].iloc[position]) for name, frame in ours.items()}
            gaps = {name: abs(value - row[column]) for name, value in values.items()}
            closest, note = min(gaps, key=gaps.__getitem__), ""
            if gaps[examples.AS_DEFINED] > _DIGIT:
                lead = "Matched by" if gaps[closest] <= _DIGIT else "No weighting matches. Nearest"
                note = f"{lead}: {closest} ({values[closest]:.2f})"
            label = f"{row['label']}: {headings[column]}"
            yield Number(
                f"Table {row['table']}", label, row[column], values[examples.AS_DEFINED], note=note
            )


def _distances(means: pd.DataFrame) -> Table:
    known = means.dropna(subset="z")
    rows = [
        {
            "Measure": MEASURES[str(measure)],
            "Zero-cell method": method,
            "Means": len(z),
            "Mean z": z.mean(),
            "Root mean square z": np.sqrt((z**2).mean()),
            "Beyond 2": int((z.abs() > 2).sum()),
            "Beyond 4": int((z.abs() > 4).sum()),
            "Largest": z.abs().max(),
        }
        for (measure, method), z in known.groupby(["measure", "zero_method"], sort=False)["z"]
    ]
    formats = dict.fromkeys(("Mean z", "Root mean square z", "Largest"), ".2f")
    notes = ["Sampling error alone gives a root mean square of about 1, or less after rounding."]
    return Table("The printed means, in Monte Carlo errors", pd.DataFrame(rows), notes, formats)


def _causes() -> Table:
    matches = reproducing_weightings().query("table != '5.2'")
    groups = matches.groupby(["table", "zero_method"])
    counts = groups.sum().assign(Rows=groups.size())[["Rows", *examples.WEIGHTINGS]].reset_index()
    counts = counts.rename(columns={"table": "Table", "zero_method": "Zero-cell method"})
    notes = ["Rows whose printed change in the summary effect each weighting gives to all digits."]
    return Table("Which weights give Tables 5.3 and 5.4", counts, notes)


if __name__ == "__main__":
    jobs.run(write)
