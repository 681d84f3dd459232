"""BGLMM's four aims, each with the rule that judges it. The last has no figure, so it has two."""

from collections.abc import Sized
from typing import NamedTuple

import pandas as pd

from sparsemeta.estimators.registry import THESIS_METHODS
from sparsemeta.simulation.results import total_replicates
from sparsemeta.studies.extended.outcomes import (
    LEAST_COVERAGE,
    OUR_INTERVAL,
    OURS,
    SHARE_OF_CELLS,
    Outcomes,
    ours_and_rivals,
    typical,
)

_WIDTH = "Intervals no wider than they need be"
_PRIOR_MEDIAN_TAU2 = 0.45  # of BGLMM's half-normal(1) prior on tau


class JudgedAim(NamedTuple):
    aim: str
    verdict: str
    measured: str


def judge(outcomes: Outcomes) -> pd.DataFrame:
    rules = (_estimates, _coverage, _tau2, _width_overall, _width_by_cell)
    return pd.DataFrame([rule(outcomes) for rule in rules])


def _verdict(met: bool, rivals: Sized | None = None) -> str:
    if not met:
        return "missed"
    return "met" if rivals is None or len(rivals) else "not checkable"


def _estimates(outcomes: Outcomes) -> JudgedAim:
    replicates = total_replicates(outcomes.run)
    failures = round(outcomes.wide("failed")[OURS].sum() * replicates)
    return JudgedAim(
        "An estimate for every data set",
        _verdict(failures == 0),
        f"{failures:,} failures in {replicates * len(outcomes.cells):,} data sets.",
    )


def _coverage(outcomes: Outcomes) -> JudgedAim:
    ours, rivals = ours_and_rivals(outcomes.intervals(), THESIS_METHODS)
    count = len(outcomes.cells)
    measured = (
        f"{round(ours.covering * count):,} of {count:,} cells, or {ours.covering:.1%}; the lowest "
        f"coverage is {ours.lowest_coverage:.1%}."
    )
    if len(rivals):
        best = rivals.iloc[0]
        measured += (
            f" The best thesis method, {best.method} with the {best.interval} interval, reaches "
            f"{best.covering:.1%} of the cells."
        )
    return JudgedAim(
        f"Coverage of at least {LEAST_COVERAGE:.0%} in {SHARE_OF_CELLS:.0%} of the cells",
        _verdict(ours.covering >= SHARE_OF_CELLS),
        measured,
    )


def _tau2(outcomes: Outcomes) -> JudgedAim:
    ours, rivals = ours_and_rivals(outcomes.tau2_errors(), THESIS_METHODS)
    measured = f"{ours.mse:.3f} ± {ours.mcse:.3f}."
    if len(rivals):
        best = rivals.iloc[0]
        measured += (
            f" The nearest of {len(rivals)} thesis methods is {best.method}, with {best.mse:.3f} ± "
            f"{best.mcse:.3f}"
        )
        measured += (
            "."
            if best.cells == ours.cells
            else f" against {best.bglmm_mse:.3f} in the {best.cells:,} cells where it has a fit."
        )
    constant = ((outcomes.cells["tau2"] - _PRIOR_MEDIAN_TAU2) ** 2).mean()
    measured += f" Answering {_PRIOR_MEDIAN_TAU2} without looking at the data gives {constant:.3f}"
    measured += (
        ", so this is no evidence that BGLMM estimates tau2 well." if constant <= ours.mse else "."
    )
    return JudgedAim(
        "A lower mean squared error for tau2 than every thesis method, averaged over the cells",
        _verdict((rivals["mse"] > rivals["bglmm_mse"]).all(), rivals),
        measured,
    )


def _width_overall(outcomes: Outcomes) -> JudgedAim:
    _, rivals = ours_and_rivals(outcomes.intervals(), THESIS_METHODS)
    adequate = rivals[rivals["covering"] >= SHARE_OF_CELLS]
    narrower = adequate[adequate["relative_width"] < 1]
    return JudgedAim(
        f"{_WIDTH}: no wider than any thesis interval that meets the coverage aim",
        _verdict(narrower.empty, rivals)
        + (" by default" if adequate.empty and not rivals.empty else ""),
        f"{len(adequate)} of {len(rivals)} pairs of method and interval meet the coverage aim"
        + ("." if adequate.empty else f", and {len(narrower)} of those are narrower."),
    )


def _width_by_cell(outcomes: Outcomes) -> JudgedAim:
    """The rival is chosen afresh in each cell, knowing the truth, as no user could."""
    ours, rivals = ours_and_rivals(outcomes.intervals(), THESIS_METHODS)
    coverage, width = outcomes.wide("coverage"), outcomes.wide("width")
    columns = list(zip(rivals["method"], rivals["interval"], strict=True))
    narrowest = width[columns].where(coverage[columns] >= LEAST_COVERAGE).min(axis=1)
    ratios = (width[OUR_INTERVAL] / narrowest).dropna()
    measured = (
        f"Its mean coverage is {ours.mean_coverage:.1%}, and over 98% in "
        f"{(coverage[OUR_INTERVAL] > 0.98).mean():.0%} of the cells."
    )
    if len(ratios):
        measured = (
            f"BGLMM's is {typical(ratios):.2f} times as wide, at the median of the "
            f"{len(ratios):,} cells that have such an interval. {measured}"
        )
    return JudgedAim(
        f"{_WIDTH}: no wider than the narrowest thesis interval that reaches "
        f"{LEAST_COVERAGE:.0%} in each cell",
        _verdict(not typical(ratios) > 1, ratios),
        measured,
    )
