"""Fit RIB's tied prior to a corpus of real meta-analyses, by marginal likelihood.

    python benchmarks/fit_tied_prior.py CORPUS.csv [all|tuning|held_out]

The corpus has a row for each trial: review, analysis, ai, n1i, ci, n2i. A review's analyses share
trials, so each is weighted by one over the root of their number. The script prints the figures,
and the mean log likelihood of each half of the corpus under them and under each named prior.
"""

import sys

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import softmax

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.measures import ODDS_RATIO, RISK_RATIO, Measure
from sparsemeta.estimators.bayesian.rib import surface
from sparsemeta.estimators.bayesian.rib.densities import log_masses
from sparsemeta.estimators.bayesian.rib.drift import PLACE_SHARES, PLACES, Drift, pooled_ratio
from sparsemeta.estimators.bayesian.rib.likelihood import Likelihoods
from sparsemeta.estimators.bayesian.rib.priors import (
    MANY_TRIALS,
    PRIORS,
    Prior,
    Tied,
    chosen_prior,
    tied_prior,
)
from sparsemeta.studies.leaderboard.corpus import HALVES, by_trial_count, half_of, read_corpus

THETA = 0.1 * np.sinh(np.linspace(-1, 1, 201) * np.arcsinh(14 / 0.1))
_TAU_AXIS = 0.02 * np.sinh(np.linspace(0, np.arcsinh(50 / 0.02), 73))
TAU, TAU_EDGES = _TAU_AXIS[1::2], _TAU_AXIS[::2]
KNOTS, NODES, ROWS_AT_A_TIME = 24, 9, 48


def surfaces(trials: Likelihoods) -> FloatArray:
    """Each meta-analysis's likelihood at every TAU and THETA, up to a factor."""
    rows, drift = np.arange(len(trials.a)), Drift.of(trials)
    tau, theta = np.tile(TAU, (len(rows), 1)), np.tile(THETA, (len(rows), 1))
    variance = 1 / (drift.information.sum(axis=1, keepdims=True) + 1) + tau**2 / trials.a.shape[1]
    scale = np.sqrt(variance)[..., None]
    steps = np.arcsinh((14 + 8 * tau[..., None]) / scale) * np.linspace(-1, 1, KNOTS)
    knots = pooled_ratio(trials)[:, None, None] + scale * np.sinh(steps)
    found = surface.at_far_knots(trials, knots, tau, NODES)
    count, shifts = trials.informative.sum(axis=1), drift.at(rows, tau, PLACES)
    logs = surface.between_knots(knots, found, theta, shifts, tau, count)
    return (PLACE_SHARES @ np.exp(np.maximum(logs, -100))).reshape(len(rows), -1)


def of_corpus(trials: pd.DataFrame, measure: Measure) -> tuple[FloatArray, FloatArray]:
    """The surfaces in order of `number`, and how many trials of each tell the arms apart."""
    found = np.empty((trials.number.nunique(), TAU.size * THETA.size))
    counts = np.empty(len(found))
    for numbers, tables in by_trial_count(trials):
        every = Likelihoods.of(tables, measure)
        counts[numbers] = every.informative.sum(axis=1)
        for start in range(0, len(numbers), ROWS_AT_A_TIME):
            part = slice(start, start + ROWS_AT_A_TIME)
            found[numbers[part]] = surfaces(every[part])
    return found, counts


def masses(prior: Prior, count: int = 1) -> FloatArray:
    logs = log_masses(prior, THETA[None], TAU_EDGES[None], np.array([count]))[0]
    mass = np.exp(logs) * np.gradient(THETA)
    return (mass / mass.sum()).ravel()


def figures(x: FloatArray) -> tuple[tuple[float, ...], tuple[float, ...], Tied]:
    return tuple(softmax([x[0], x[1], 0])), tuple(np.exp(x[2:5])), Tied(x[5], x[6])


def fitted(likelihoods: FloatArray, weights: FloatArray) -> FloatArray:
    """The tied kinds alone. The tenth that is not tied is a safeguard, added afterwards."""

    def loss(x: FloatArray) -> float:
        tied_kinds = tied_prior(*figures(x)).kinds[:-1]
        return -float(weights @ np.log(likelihoods @ masses(Prior(tied_kinds))))

    start = [2, 2, np.log(0.2), np.log(0.7), np.log(2), 0.1, 0.5]
    # These bands of the SDs keep the three normals apart. The data barely bound the widest.
    bounds = [(-5, 8), (-5, 8), *np.log([(0.05, 0.4), (0.4, 1.5), (1.5, 2.82)]), (0, 1), (0, 2)]
    found = minimize(loss, start, bounds=bounds, options={"ftol": 1e-11})
    if not found.success:
        raise SystemExit(f"The prior could not be fitted: {found.message}")
    return found.x


def log_likelihoods(prior: Prior, likelihoods: FloatArray, counts: FloatArray) -> FloatArray:
    by_count = np.array([masses(prior, count) for count in range(MANY_TRIALS + 1)])
    chosen = np.minimum(counts, MANY_TRIALS).astype(int)
    return np.log(likelihoods @ by_count.T)[np.arange(len(counts)), chosen]


def main(corpus: str, half: str = "all") -> None:
    trials = read_corpus(corpus)
    review = trials.groupby("number").review.first()
    weights = np.asarray(review.map(review.value_counts()) ** -0.5, dtype=np.float64)
    halves = review.map(half_of).to_numpy()
    used = np.isin(halves, HALVES if half == "all" else [half])
    for measure in (RISK_RATIO, ODDS_RATIO):
        likelihoods, counts = of_corpus(trials, measure)
        shares, sds, tau = figures(fitted(likelihoods[used], weights[used]))
        print(f"{measure.name}: shares {np.round(shares, 3)}, SDs {np.round(sds, 3)}, ", end="")
        print(f"floor {tau.floor:.3f}, slope {tau.slope:.3f}")
        priors = {name: chosen_prior(measure.name, name) for name in PRIORS}
        priors["just fitted"] = tied_prior(shares, sds, tau)
        logs = pd.DataFrame({n: log_likelihoods(p, likelihoods, counts) for n, p in priors.items()})
        gains = logs.sub(logs["cautious"], axis=0).mul(weights, axis=0).groupby(halves).sum()
        means = gains.div(pd.Series(weights).groupby(halves).sum(), axis=0)
        print("Mean log likelihood, less that of the cautious prior:", means.round(4), sep="\n")


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main(*sys.argv[1:])
