"""RIB, review-informed Bayes: a random-effects model whose prior was chosen on real reviews.

`likelihood`, `drift` and `priors` state the model, and `grids` integrates it without sampling.
Estimates are posterior medians, and intervals are equal-tailed.
"""

import numpy as np

from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit, Status
from sparsemeta.estimators.bayesian.rib.grids import grid_for
from sparsemeta.estimators.bayesian.rib.likelihood import LARGEST_LOG_RATIO, Likelihoods
from sparsemeta.estimators.bayesian.rib.priors import DEFAULT, chosen_prior
from sparsemeta.estimators.bayesian.rib.summary import summary

_ROWS_AT_A_TIME = 48  # so that the grids stay in the processor's cache
_PRIOR_ONLY = "no trial tells the arms apart, so this result is the prior"
_ONE_TRIAL = "only one trial tells the arms apart, so the heterogeneity comes from the prior"
_UNBOUNDED = "the trials and this prior leave the ratio all but unbounded, so a limit is only rough"


def rib(
    batch: Batch,
    prior: str = DEFAULT,
    effect_prior: str | None = None,
    tau_prior: str | None = None,
    threshold: float | None = None,
) -> Fit:
    """With a `threshold`, `p_above` is the posterior probability of a mean ratio over it."""
    trials = Likelihoods.of(batch.tables, batch.options.effect)
    chosen = chosen_prior(batch.options.measure, prior, effect_prior, tau_prior)
    parts = []
    for start in range(0, batch.tables.replicates, _ROWS_AT_A_TIME):
        grid = grid_for(trials[start : start + _ROWS_AT_A_TIME], chosen)
        parts += [
            (start + posterior.rows, summary(grid, posterior, batch.options.level, threshold))
            for posterior in grid.posteriors()
        ]
    fit = Fit.gather(parts)
    lost = ~np.isfinite(fit["ci_high"] - fit["ci_low"] + fit.se)
    fit = fit.failing(lost, "the posterior could not be integrated", Status.NOT_CONVERGED)
    informative = trials.informative.sum(axis=1)
    fit = fit.noting(informative == 0, _PRIOR_ONLY).noting(informative == 1, _ONE_TRIAL)
    return fit.noting(np.maximum(-fit["ci_low"], fit["ci_high"]) > LARGEST_LOG_RATIO, _UNBOUNDED)
