"""The leaderboard's own generators. A cell's `trials` chooses one, and design.py lists the cells.

In each, the estimand is the mean of the trials' true log ratios, on the cell's measure.
"""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit, ndtr, ndtri

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.counts import Tables
from sparsemeta.core.measures import measure_named
from sparsemeta.simulation.grid import Cell
from sparsemeta.simulation.sample import Sample
from sparsemeta.studies.leaderboard.reviews import Design, Figures, draw_design, draw_effects

_HIGHEST_RISK = 0.98


def generate(
    cell: Cell, rng: np.random.Generator, replicates: int, reviews: Mapping[str, Figures]
) -> Sample:
    """`reviews` holds the fitted figures for `rare` and for `common` events."""
    if cell["trials"] in reviews:
        figures = reviews[cell["trials"]]
        return like_reviews(cell, rng, draw_design(figures, cell["k"], rng, replicates), figures)
    if cell["trials"] == "fixed_sizes":
        return _as_in_beisemann(cell, rng, (replicates, cell["k"]))
    design = _DESIGNS[cell["trials"]](cell, rng, (replicates, cell["k"]))
    return _sample(cell, rng, design, cell["theta"], cell["tau2"])


def like_reviews(cell: Cell, rng: np.random.Generator, design: Design, figures: Figures) -> Sample:
    """Effects are those of real reviews, unless the cell has its own `theta` or `tau2`."""
    theta, tau2 = draw_effects(figures, design, rng, cell.get("theta"))
    if not measure_named(cell["measure"]).is_on_odds:
        # To first order, a log risk ratio is (1 - risk) times the log odds ratio.
        shrinkage = 1 - design.overall_risk
        theta, tau2 = theta * shrinkage, tau2 * shrinkage**2
    if "low_risk_share" in cell:
        is_low = design.risks < np.median(design.risks, axis=1, keepdims=True)
        design = design.allocated(np.where(is_low, cell["low_risk_share"], 0.5))
    return _sample(cell, rng, design, cell.get("theta", theta), cell.get("tau2", tau2))


def _sample(
    cell: Cell,
    rng: np.random.Generator,
    design: Design,
    theta: float | FloatArray,
    tau2: float | FloatArray,
) -> Sample:
    """The treated arm takes `effect_share` of each trial's effect, and the controls the rest."""
    shape = design.risks.shape
    is_skewed = cell.get("effects") == "exponential"
    deviations = rng.exponential(size=shape) - 1 if is_skewed else rng.normal(size=shape)
    effects = np.reshape(theta, (-1, 1)) + np.sqrt(np.reshape(tau2, (-1, 1))) * deviations
    on_controls = (1 - cell.get("effect_share", 0.5)) * effects
    if measure_named(cell["measure"]).is_on_odds:
        control = logit(design.risks) - on_controls
        risks = expit(control + effects), expit(control)
    else:
        # Lowering both arms keeps the risks possible and leaves the trial's ratio alone.
        ceiling = np.log(_HIGHEST_RISK) - np.maximum(effects, 0)
        control = np.minimum(np.log(design.risks) - on_controls, ceiling)
        risks = np.exp(control + effects), np.exp(control)
    ai = rng.binomial(design.treated.astype(np.int64), risks[0])
    ci = rng.binomial(design.controls.astype(np.int64), risks[1])
    return Sample(
        Tables.of(ai, design.treated, ci, design.controls), {"theta": theta, "tau2": tau2}
    )


def _as_in_beisemann(cell: Cell, rng: np.random.Generator, shape: tuple[int, int]) -> Sample:
    """Risk ratios on the treated arm, as in Beisemann, Doebler and Holling (2020)."""
    effects = np.full(shape, cell["theta"])
    if cell["tau2"]:
        effects = truncated_normal(cell["theta"], cell["tau2"], -np.log(cell["risk"]), rng, shape)
    ai = rng.binomial(cell["treated"], np.minimum(cell["risk"] * np.exp(effects), 1))
    ci = rng.binomial(cell["controls"], cell["risk"], shape)
    tables = Tables.of(ai, cell["treated"], ci, cell["controls"])
    return Sample(tables, {"theta": cell["theta"], "tau2": cell["tau2"]})


def truncated_normal(
    mean: float, variance: float, highest: float, rng: np.random.Generator, shape: tuple[int, int]
) -> FloatArray:
    """Draws below `highest` that have this mean and variance after the truncation."""

    def moments(cut: float) -> tuple[float, float]:
        """The mean and SD of a standard normal below `cut`."""
        hazard = np.exp(-(cut**2) / 2) / np.sqrt(2 * np.pi) / ndtr(cut)
        return -hazard, np.sqrt(1 - cut * hazard - hazard**2)

    def surplus(cut: float) -> float:
        centre, sd = moments(cut)
        return (cut - centre) / sd - (highest - mean) / np.sqrt(variance)

    cut = brentq(surplus, -10, 100)
    centre, sd = moments(cut)
    scores = ndtri(ndtr(cut) * (1 - rng.random(shape)))
    return mean + np.sqrt(variance) * (scores - centre) / sd


def _two_kinds(cell: Cell, rng: np.random.Generator, shape: tuple[int, int]) -> Design:
    """Half of the trials have a risk of 0.3% and allocate 4:1, and half 1.5% and 1:1."""
    controls = rng.integers(30, 100, shape, endpoint=True).astype(np.float64)
    is_low = np.broadcast_to(np.arange(shape[1]) % 2 == 0, shape)
    return Design(np.where(is_low, 4, 1) * controls, controls, np.where(is_low, 0.003, 0.015))


def _uniform_sizes(cell: Cell, rng: np.random.Generator, shape: tuple[int, int]) -> Design:
    arms = rng.integers(cell["smallest"], 10 * cell["smallest"], shape, endpoint=True)
    risks = expit(rng.normal(logit(cell["risk"]), 0.3, shape))
    return Design(arms.astype(np.float64), arms.astype(np.float64), risks)


def _lognormal_sizes(cell: Cell, rng: np.random.Generator, shape: tuple[int, int]) -> Design:
    """A coin allocates each participant, but for one in each arm."""
    others = np.maximum(np.ceil(rng.lognormal(cell["log_size"], cell["log_size_sd"], shape)) - 2, 0)
    treated = rng.binomial(others.astype(np.int64), 0.5)
    return Design(treated + 1.0, others - treated + 1, rng.uniform(0.005, 0.05, shape))


_DESIGNS = {
    "two_kinds": _two_kinds,
    "uniform_sizes": _uniform_sizes,
    "lognormal_sizes": _lognormal_sizes,
}
