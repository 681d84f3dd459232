"""The Bayesian two-stage model with an empirical prior on tau2 (Turner et al. 2015)."""

from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.bayesian.full_bayes import TauPrior, posterior
from sparsemeta.estimators.bayesian.turner_priors import turner_prior


def turner(batch: Batch, outcome_type: str, comparison_type: str) -> Fit:
    mean, sd = turner_prior(outcome_type, comparison_type)
    return posterior(batch, TauPrior(sd / 2, is_lognormal=True, log_mean=mean / 2))
