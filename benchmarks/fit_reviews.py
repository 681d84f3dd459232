"""Fit the leaderboard's generator to each half of a corpus of real meta-analyses.

    python benchmarks/fit_reviews.py trials.csv > src/sparsemeta/data/reviews.json

docs/rib.md describes the corpus and the model. The variances and the effects are fitted by
maximum marginal likelihood, with every integral a sum over a grid.
"""

import json
import sys
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.counts import COLUMNS
from sparsemeta.studies.leaderboard import reviews
from sparsemeta.studies.leaderboard.corpus import HALVES, read_corpus
from sparsemeta.studies.leaderboard.real_trials import log_probability

CREDIT = (
    "Fitted to the counts of Cochrane reviews in Pairwise70 (Arai 2025, "
    "github.com/mahmood789/Pairwise70 at 5230e0e). The counts stay under Cochrane's licences."
)
STRATA = [2, 3, 4, 5, 6, 8, 12, 20, np.inf]  # each begins a band of k
LOG_VARIANCES = np.log(reviews.LARGEST_VARIANCE) - 0.5 * np.arange(17)[::-1] - 0.25
LOG_ODDS_RATIOS = np.arange(-200, 201) * 0.04
LOGITS = np.arange(-140, 81) * 0.1


def fit(trials: pd.DataFrame) -> dict[str, Any]:
    trials = trials.assign(size=trials.n1i + trials.n2i, cases=trials.ai + trials.ci)
    trials = trials.assign(log_size=np.log(trials["size"]))
    groups = trials.groupby("number")
    traits = pd.DataFrame(
        {
            "log_size": groups.log_size.mean(),
            "size_spread": groups.log_size.std(),
            "logit_risk": special.logit((groups.cases.sum() + 0.5) / (groups["size"].sum() + 1)),
        }
    )
    k, allocation = groups.size(), np.log(trials.n1i / trials.n2i)
    bands = k.groupby(pd.cut(k, STRATA, right=False), observed=True)
    quantiles = {**traits, "log_allocation": allocation}
    return {
        "reviews": trials.review.nunique(),
        "meta_analyses": len(k),
        "k": bands.mean().round().astype(int).tolist(),
        "share_of_k": bands.size() / len(k),
        "quantiles": {name: np.quantile(x, reviews.SHARES) for name, x in quantiles.items()},
        "copula": copula(traits, k),
        "allocation_correlation": correlation_within(normal_scores(allocation), trials.number),
        "risk": risks(trials, trials.log_size - groups.log_size.transform("mean")),
        "effect": effects(trials, traits.log_size.to_numpy() - reviews.TYPICAL_LOG_SIZE),
    }


def normal_scores(values: Any) -> Any:
    return special.ndtri((values.rank() - 0.5) / len(values))


def copula(traits: pd.DataFrame, k: pd.Series) -> dict[str, FloatArray]:
    scores = normal_scores(traits[list(reviews.TRAITS)]).to_numpy()
    slope, intercept = np.polyfit(np.log(k), scores, 1)
    residuals = scores - intercept - np.outer(np.log(k), slope)
    return {"intercept": intercept, "slope_on_log_k": slope, "covariance": np.cov(residuals.T)}


def correlation_within(scores: pd.Series, number: pd.Series) -> float:
    return max(1 - scores.groupby(number).var().mean() / scores.var(), 0.0)


def pooled(
    log_likelihoods: FloatArray, grid: FloatArray, number: pd.Series, centres: FloatArray
) -> tuple[FloatArray, float]:
    """Each meta-analysis's likelihood at every variance and centre, and the log of its scale."""
    tops = log_likelihoods.max(axis=1, keepdims=True)
    curves, starts = np.exp(log_likelihoods - tops), np.unique(number, return_index=True)[1]
    layers = []
    for variance in np.exp(LOG_VARIANCES):
        kernel = np.exp(-0.5 * np.subtract.outer(grid, centres) ** 2 / variance)
        kernel[kernel < 1e-100] = 0
        blurred = (curves + 1e-100) @ (kernel / kernel.sum(axis=0))
        layers.append(np.add.reduceat(np.log(blurred), starts))
    surface = np.stack(layers, axis=1)
    peaks = surface.max(axis=(1, 2), keepdims=True)
    return np.exp(np.maximum(surface - peaks, -200)), peaks.sum() + tops.sum()


def variance_weights(centre: float | FloatArray, sd: float) -> FloatArray:
    """The truncated lognormal's mass about each of LOG_VARIANCES, the first taking all below."""
    below = special.ndtr(np.subtract.outer(LOG_VARIANCES + 0.25, centre) / sd)
    return np.diff(below, axis=0, prepend=0) / below[-1]


def risks(trials: pd.DataFrame, relative_size: pd.Series) -> dict[str, float]:
    """Logits are normal about a line in log size, whose level is integrated out."""
    cases, size = trials.cases.to_numpy()[:, None], trials["size"].to_numpy()[:, None]
    # The largest trials are tempered, so that no likelihood is narrower than the grid's step.
    tempering = 100 / np.maximum(cases * (size - cases) / size, 100)

    def at_slope(slope: float) -> tuple[float, FloatArray]:
        logits = LOGITS + slope * relative_size.to_numpy()[:, None]
        curves = tempering * (cases * logits - size * np.logaddexp(0, logits))
        surface, scale = pooled(curves, LOGITS, trials.number, LOGITS[20:-20:2])
        by_variance = surface.sum(axis=2)
        found = optimize.minimize(
            lambda x: -np.log(by_variance @ variance_weights(*x)).sum(),
            [-1.0, 1.0],
            bounds=[(-6, 2), (0.3, 3)],
        )
        return found.fun - scale, found.x

    search = {"bounds": (-1, 0.5), "options": {"xatol": 0.03}}
    slope = optimize.minimize_scalar(lambda slope: at_slope(slope)[0], **search).x
    centre, sd = at_slope(slope)[1]
    return {"slope_on_log_size": slope, "log_variance": centre, "log_variance_sd": sd}


def effects(trials: pd.DataFrame, relative_size: FloatArray) -> dict[str, float]:
    """The hypergeometric-normal model, under the distributions of `reviews.draw_effects`."""
    counts = trials[list(COLUMNS)].to_numpy()
    curves = np.array([log_probability(table, LOG_ODDS_RATIOS) for table in counts])
    thetas = LOG_ODDS_RATIOS[np.abs(LOG_ODDS_RATIOS) <= reviews.LARGEST_EFFECT]
    surface, _ = pooled(curves, LOG_ODDS_RATIOS, trials.number, thetas)
    starts_and_bounds = {
        "centre": (0.0, (-1, 1)),
        "log_scale": (-1.2, (-3, 1)),
        "log_scale_on_log_size": (0.0, (-1, 1)),
        "df": (3.0, (1, 30)),
        "log_tau2": (-2.6, (-7, 1)),
        "log_tau2_on_effect": (0.0, (-4, 6)),
        "log_tau2_sd": (1.3, (0.3, 3)),
    }

    def deviance(x: FloatArray) -> float:
        centre, log_scale, on_size, df, log_tau2, on_effect, sd = x
        scaled = (thetas - centre) / np.exp(log_scale + on_size * relative_size)[:, None]
        prior = (1 + scaled**2 / df) ** (-(df + 1) / 2)
        weights = variance_weights(log_tau2 + on_effect * np.minimum(np.abs(thetas), 1), sd)
        marginal = (np.einsum("avt,vt->at", surface, weights) * prior).sum(axis=1)
        return -np.log(marginal / prior.sum(axis=1)).sum()

    start, bounds = zip(*starts_and_bounds.values(), strict=True)
    found = optimize.minimize(deviance, start, bounds=bounds, options={"ftol": 1e-7})
    if not found.success:
        raise SystemExit(f"The effects could not be fitted: {found.message}")
    return dict(zip(starts_and_bounds, found.x, strict=True))


def as_json(value: Any, depth: int = 0) -> str:
    """Rounded, with each list on one line."""
    if not isinstance(value, dict):
        return json.dumps(value if isinstance(value, str) else np.round(value, 4).tolist())
    pad = "\n" + " " * (depth + 1)
    entries = [f'{pad}"{name}": {as_json(item, depth + 1)}' for name, item in value.items()]
    return "{" + ",".join(entries) + pad[:-1] + "}"


if __name__ == "__main__":
    halves = {
        half: {
            events: fit(part) for events, part in read_corpus(sys.argv[1], half).groupby("events")
        }
        for half in HALVES
    }
    print(as_json({"credit": CREDIT, **halves}))
