"""Whether the normal random-effects model suits a set of trials (Bakbergenuly et al. 2019).

A trial's log risk ratio cannot exceed -log(control risk), or its treated risk would pass 1. The
normal model ignores that bound, which matters when risks, the effect or tau2 are large.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.core.measures import RISK_RATIO
from sparsemeta.estimators.fitting import kept_trials
from sparsemeta.estimators.promptly import fit_promptly
from sparsemeta.estimators.registry import Method

WARNING_PROBABILITY = 0.05  # this project's choice: a normal tail is never exactly empty


@dataclass(frozen=True)
class Diagnostics:
    """Two (replicates, studies) arrays, NaN where the fit failed or left a trial out."""

    truncation_probability: FloatArray
    studentised_residual: FloatArray

    def warning(self, replicate: int = 0) -> str | None:
        """A sentence for the reader if the fitted model implies risks above 1."""
        return risk_warning(self.truncation_probability[replicate])


def diagnose(method: Method, batch: Batch, fit: Fit) -> Diagnostics:
    """Both diagnostics of `fit`, which is `fit_batch(method, batch)` for a method with tau2."""
    return Diagnostics(
        truncation_probabilities(method, batch, fit), studentised_residuals(method, batch)
    )


def tail_above_bound(
    theta: FloatArray | float, tau2: FloatArray | float, control_risk: FloatArray | float
) -> FloatArray:
    """P(theta_j > -log(control risk)) for theta_j ~ N(theta, tau2); 0 or 1 if tau2 is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = theta + np.log(control_risk)
        return ndtr(np.where((excess == 0) & (tau2 == 0), -np.inf, excess / np.sqrt(tau2)))


def truncation_probabilities(method: Method, batch: Batch, fit: Fit) -> FloatArray:
    """Each trial's chance, under the fitted model, of a treated risk above 1. NaN unless RR."""
    tables = batch.tables
    tail = tail_above_bound(fit.estimate[:, None], fit.tau2[:, None], tables.ci / tables.n2i)
    return np.where(kept_trials(method, batch) & (batch.options.effect is RISK_RATIO), tail, np.nan)


def risk_warning(probabilities: FloatArray) -> str | None:
    """The warning for one data set's truncation probabilities, if any is due."""
    affected = probabilities[probabilities > WARNING_PROBABILITY]
    if not len(affected):
        return None
    return (
        f"The normal model implies risks above 1: in {len(affected)} of {len(probabilities)} "
        f"trials it gives that a probability over {WARNING_PROBABILITY:.0%} (at most "
        f"{affected.max():.0%}). The risk ratio and tau2 may be biased; consider the odds ratio "
        "or BB-ML."
    )


def studentised_residuals(method: Method, batch: Batch) -> FloatArray:
    """(y_j - theta)/sqrt(v_j + tau2 + se^2), from the fit without trial j (metafor's rstudent)."""
    replicates, k = batch.tables.ai.shape
    if k < 2:
        return np.full((replicates, k), np.nan)
    others = np.nonzero(~np.eye(k, dtype=bool))[1].reshape(k, k - 1)
    deleted = batch.tables.map(lambda column: column[:, others].reshape(-1, k - 1))
    refit = fit_promptly(method, Batch(deleted, batch.options))
    centre, variance = refit.estimate, refit.tau2 + refit.se**2
    effects = batch.effects
    with np.errstate(all="ignore"):
        residuals = (effects.y - centre.reshape(-1, k)) / np.sqrt(
            effects.v + variance.reshape(-1, k)
        )
    return np.where(batch.kept_effects, residuals, np.nan)
