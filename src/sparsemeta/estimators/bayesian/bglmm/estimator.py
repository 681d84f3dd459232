"""BGLMM: a Bayesian one-stage model with correlated baselines and effects.

`arm_integrals` states the model, and `bglmm_lattice` integrates its posterior without
sampling. The estimates are posterior medians and the intervals are equal-tailed.
"""

import numpy as np

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.fit import Fit, Status
from sparsemeta.estimators.bayesian.bglmm.arm_integrals import product_rules
from sparsemeta.estimators.bayesian.bglmm.lattice import SUMMARIES, summarise_posteriors
from sparsemeta.estimators.bayesian.bglmm.nodes import Priors
from sparsemeta.numerics.merging import sorted_table

# The prior on theta is from Günhan, Röver and Friede (2020).
# benchmarks/bglmm_priors.py chose the scales for tau and the slope.
PRIORS = Priors(theta=2.82, tau=1.0, slope=0.5, sigma=1.5, mu=10.0)

_RULES = product_rules()
_PRIOR_ONLY = "no trial tells the arms apart, so this result is mostly the prior"


def bglmm(batch: Batch, priors: Priors = PRIORS) -> Fit:
    counts, position = _distinct(batch.tables)
    options = batch.options
    summaries = summarise_posteriors(
        counts, batch.tables.k, options.effect.is_on_odds, priors, _RULES, options.level
    )
    found = dict(zip(SUMMARIES, summaries[position].T.copy(), strict=True))
    for end in ("", "_low", "_high"):
        found[f"tau2{end}"] = found.pop(f"tau{end}") ** 2
    lost = ~np.isfinite(summaries.sum(axis=1))[position]
    return (
        Fit.of(**found)
        .failing(lost, "the posterior could not be integrated", Status.NOT_CONVERGED)
        .noting(batch.has_no_contrast, _PRIOR_ONLY)
    )


def _distinct(tables: Tables) -> tuple[FloatArray, list[int]]:
    """The distinct meta-analyses, as `model_of` takes them, and which one each replicate is."""
    columns = tables.ci, tables.n2i, tables.ai, tables.n1i
    trials = sorted_table(columns, np.lexsort(columns))
    seen: dict[bytes, int] = {}
    position = [seen.setdefault(replicate.tobytes(), len(seen)) for replicate in trials]
    counts = np.empty((len(seen), *trials.shape[1:]))
    counts[position] = trials
    return counts, position
