"""findings.md: what the extended study found, worded from its tables by rule."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sparsemeta import jobs
from sparsemeta.reporting.tables import Table, escape, write_tables
from sparsemeta.simulation.results import total_replicates
from sparsemeta.studies.extended.outcomes import LEAST_COVERAGE, SHARE_OF_CELLS, Outcomes
from sparsemeta.studies.extended.tables import tables as tables_of
from sparsemeta.support.files import write_text
from sparsemeta.support.wording import joined


def write(
    aims: Path,
    unfavourable: Path,
    future_work: Path,
    findings: Path,
    tables: Sequence[Path],
    *,
    captions: Mapping[str, str],
) -> None:
    """The first three are the parts' results. `captions` are by the stem of each figure."""
    parts = [Outcomes.read(path) for path in (aims, unfavourable, future_work)]
    found = tables_of(*parts)
    write_tables(found, tables)
    write_text(findings, _page(parts, found, captions))


def _page(parts: Sequence[Outcomes], found: Mapping[str, Table], figures: Mapping[str, str]) -> str:
    aims, unfavourable, future_work = parts

    def shown(*names: str) -> list[str]:
        return [found[name].markdown().strip() for name in names]

    blocks = [
        "# Beyond the thesis: findings",
        "The workflow writes this page from the results of `config/extended.yaml`. Intervals are "
        "at 95%, and ± gives a Monte Carlo standard error. Each table is also in [tables](tables).",
        "## BGLMM against its aims",
        _basis(aims),
        *shown("aims"),
        "### Where BGLMM loses",
        "\n".join(f"- {escape(loss)}" for loss in losses(found)) or "Nowhere in this run.",
        *shown("by_factor", "weakest_cells", "tau2_error", "intervals"),
        "## Generators that don't favour it",
        _basis(unfavourable),
        *shown("unfavourable"),
        "[Every method under each generator](tables/unfavourable_methods.md) has the rest.",
        "## The thesis's wish list",
        _basis(future_work),
        *shown("wishes", "wishes_by_factor"),
        "## Figures",
        *(f"{escape(text)}\n\n![{stem}](figures/{stem}.png)" for stem, text in figures.items()),
    ]
    return "\n\n".join(blocks) + "\n"


def losses(found: Mapping[str, Table]) -> Iterator[str]:
    """Each group of cells in which BGLMM falls short of the coverage aim or of some rival."""
    by_factor = found["by_factor"].frame
    for place, frame in (
        ("At", by_factor),
        ("In the wish list, at", found["wishes_by_factor"].frame),
    ):
        for row in _short(frame).itertuples():
            yield f"{place} {row.factor} = {row.level}, {_coverage_loss(row)}"
    for row in _short(found["unfavourable"].frame).itertuples():
        yield f"Under the generator “{row.generator}”, {_coverage_loss(row)}"

    beaten = by_factor[by_factor["tau2_rival_mse"].astype(float) < by_factor["tau2_mse"]]
    for row in beaten.itertuples():
        yield (
            f"At {row.factor} = {row.level}, {row.tau2_rival} estimates tau2 better: its mean "
            f"squared error is {row.tau2_rival_mse:.3f} against {row.tau2_mse:.3f}."
        )
    for row in by_factor[by_factor["tau2_coverage"] < LEAST_COVERAGE].itertuples():
        yield (
            f"At {row.factor} = {row.level}, its interval for tau2 covers {row.tau2_coverage:.0%} "
            "of the time."
        )
    methods = found["intervals"].frame.drop_duplicates("method")
    if closer := list(methods.loc[methods["relative_error"] < 1, "method"]):
        yield (
            "These methods estimate the effect with a lower mean squared error in the median "
            f"cell, leaving out their failed fits: {joined(closer)}."
        )


def _short(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.empty:
        return frame
    beaten = frame["rival_covering"].astype(float) > frame["covering"]
    return frame[beaten | (frame["covering"] < SHARE_OF_CELLS)]


def _coverage_loss(row: Any) -> str:
    text = (
        f"coverage reaches {LEAST_COVERAGE:.0%} in {row.covering:.0%} of {row.cells} cells and "
        f"falls as low as {row.lowest_coverage:.0%}."
    )
    if pd.notna(row.rival) and row.rival_covering > row.covering:
        text += f" The best rival ({row.rival}) reaches it in {row.rival_covering:.0%}."
    return text


def _basis(outcomes: Outcomes) -> str:
    run, design = outcomes.run, outcomes.run["grids"][0]
    levels = "; ".join(
        f"{factor} {', '.join(map(str, design[factor]))}"
        for factor in design
        if factor != "variant"
    )
    start = "The first generator has" if "variant" in design else "The cells cross"
    return escape(
        f"{len(outcomes.cells):,} cells of {total_replicates(run):,} meta-analyses, from seed "
        f"{run['seed']}, fitted in the {run['options']['convention']} convention. {start} {levels}."
    )


if __name__ == "__main__":
    jobs.run(write)
