"""Simulated meta-analyses as in Martin (2020, Chapter 7).

Trial i has log risks alpha_i (control) and alpha_i + beta_i (treatment), with
alpha_i ~ N(alpha, baseline_variance) and beta_i ~ N(theta, tau2). The factors in
`design.FIXED_IN_THESIS` extend that model; `config/README.md` describes them.
"""

import numpy as np

from sparsemeta.core.arrays import BoolArray, FloatArray, IntArray, row_sum
from sparsemeta.core.counts import Tables
from sparsemeta.core.measures import measure_named
from sparsemeta.core.thesis_exclusions import clmrm_not_applicable, pmrm_not_applicable
from sparsemeta.simulation.distributions import beta_binomial, redraw_until
from sparsemeta.simulation.grid import Cell
from sparsemeta.simulation.sample import Sample
from sparsemeta.studies.martin2020.design import FIXED_IN_THESIS, RISKS, SMALL_SIZE

MEDIUM_SIZE = 200
LARGE_SIZES = (1000, 2000)


def canonical(cell: Cell) -> Cell:
    """The cell without the settings that don't affect it, so that equal cells share one sample."""
    cell = dict(cell)
    if cell["sizes"] in ("small", "medium"):
        cell["size_dist"] = "uniform"
    if cell["event_dist"] != "beta_binomial":
        cell.pop("rho", None)
    if cell.get("theta") == RISKS[cell["risk"]][1]:
        del cell["theta"]
    return {name: level for name, level in cell.items() if level != FIXED_IN_THESIS.get(name)}


def generate(
    cell: Cell, rng: np.random.Generator, replicates: int, small_size: int = SMALL_SIZE
) -> Sample:
    cell = {**FIXED_IN_THESIS, **cell}
    theta = RISKS[cell["risk"]][1] if cell["theta"] is None else cell["theta"]
    control_sizes = _sizes(cell, rng, (replicates, cell["k"]), small_size)
    treated_sizes = np.maximum(np.rint(cell["arm_ratio"] * control_sizes), 1)
    sizes = np.stack([treated_sizes, control_sizes], axis=1).astype(np.int64)
    risks, effects = _risks(cell, rng, replicates, theta)

    def as_tables(counts: FloatArray, rows: IntArray) -> Tables:
        return Tables.of(counts[:, 0], sizes[rows, 0], counts[:, 1], sizes[rows, 1])

    counts, redraws = redraw_until(
        lambda rows: _counts(cell, rng, sizes[rows], risks[rows]),
        lambda counts, rows: _analysable(as_tables(counts, rows)),
        replicates,
        "a meta-analysis with an event in some control arm",
    )
    tables = as_tables(counts, np.arange(replicates))
    truth = {"theta": theta, "tau2": cell["tau2"], "taup2": _taup2(theta, cell["tau2"])}
    if cell["event_dist"] == "beta_binomial":
        truth["rho"] = cell["rho"]
    facts = {
        "redraws": redraws / replicates,
        "realised_theta": float(effects.mean()),
        "realised_tau2": float(effects.var(ddof=1)) if cell["tau2"] else 0.0,
        "clmrm_not_applicable": float(clmrm_not_applicable(tables).mean()),
    }
    return Sample(tables, truth, facts)


def _sizes(cell: Cell, rng: np.random.Generator, shape: tuple[int, int], small: int) -> FloatArray:
    """Participants in each control arm."""
    match cell["sizes"]:
        case "small":
            return np.full(shape, float(small))
        case "medium":
            return np.full(shape, float(MEDIUM_SIZE))
        case "small_to_medium":
            return _varying_sizes(cell["size_dist"], rng, shape, (small, MEDIUM_SIZE), small)
    sizes = _varying_sizes(cell["size_dist"], rng, shape, LARGE_SIZES, small)
    if cell["sizes"] == "small_and_large":
        replicates, k = shape
        sizes[:, : k // 2] = small
        if k % 2:
            sizes[rng.random(replicates) < 0.5, -1] = small
    return sizes


def _varying_sizes(
    distribution: str,
    rng: np.random.Generator,
    shape: tuple[int, int],
    bounds: tuple[int, int],
    smallest: int,
) -> FloatArray:
    if distribution == "uniform":
        return rng.integers(*bounds, size=shape, endpoint=True).astype(np.float64)
    mean = sum(bounds) / 2

    def draw(which: IntArray) -> FloatArray:
        if distribution == "normal":
            return rng.normal(mean, mean / 3, len(which))
        return rng.chisquare(mean, len(which))

    sizes, _ = redraw_until(draw, lambda n, _: n >= smallest, shape[0] * shape[1], "a study size")
    return np.rint(sizes).reshape(shape)


def _risks(
    cell: Cell, rng: np.random.Generator, replicates: int, theta: float
) -> tuple[FloatArray, FloatArray]:
    """Risks as (replicate, arm, study), treatment first, and the trials' true effects."""
    on_odds = measure_named(cell["measure"]).is_on_odds
    alpha = RISKS[cell["risk"]][0]
    centre = alpha - np.log1p(-np.exp(alpha)) if on_odds else alpha

    def draw(which: IntArray) -> FloatArray:
        baseline = rng.normal(centre, np.sqrt(cell["baseline_variance"]), len(which))
        deviation = rng.normal(0.0, np.sqrt(cell["tau2"]), len(which))
        control = baseline - (1 - cell["effect_share"]) * deviation
        return np.stack([control + theta + deviation, control], axis=1)

    def possible(linear: FloatArray, _: IntArray) -> BoolArray:
        return on_odds | ((linear[:, 0] < 0) & (linear[:, 1] < 0))

    linear, _ = redraw_until(draw, possible, replicates * cell["k"], "risks under 1")
    risks = 1 / (1 + np.exp(-linear)) if on_odds else np.exp(linear)
    return risks.reshape(replicates, -1, 2).transpose(0, 2, 1), linear[:, 0] - linear[:, 1]


def _counts(cell: Cell, rng: np.random.Generator, sizes: IntArray, risks: FloatArray) -> FloatArray:
    if cell["event_dist"] != "poisson":
        rho = cell["rho"] if cell["event_dist"] == "beta_binomial" else 0.0
        return beta_binomial(rng, sizes, risks, rho).astype(np.float64)
    limits, means = sizes.ravel(), (sizes * risks).ravel()
    counts, _ = redraw_until(
        lambda arms: rng.poisson(means[arms]).astype(np.float64),
        lambda counts, arms: counts <= limits[arms],
        sizes.size,
        "a Poisson count within the size of its arm",
    )
    return counts.reshape(sizes.shape)


def _analysable(tables: Tables) -> BoolArray:
    neither_model = pmrm_not_applicable(tables) & clmrm_not_applicable(tables)
    return (row_sum(tables.ci) > 0) & ~neither_model


def _taup2(theta: float, tau2: float) -> float:
    """The variance of expit(beta_i), by quadrature where the thesis simulated it."""
    if tau2 == 0:
        return 0.0
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    share = 1 / (1 + np.exp(-(theta + np.sqrt(tau2) * nodes)))
    return float(np.average((share - np.average(share, weights=weights)) ** 2, weights=weights))
