"""What a methods paragraph says of the Bayesian models' priors."""

from typing import Any

from sparsemeta.estimators.bayesian.rib.priors import MODEL_IN_WORDS, prior_in_words
from sparsemeta.estimators.bayesian.turner_priors import turner_prior


def rib(measure: str, prior: str, effect_prior: str | None, tau_prior: str | None, **_: Any) -> str:
    return f"{MODEL_IN_WORDS} {prior_in_words(measure, prior, effect_prior, tau_prior)}"


def bglmm(measure: str) -> str:
    from sparsemeta.estimators.bayesian.bglmm.estimator import PRIORS

    return (
        "BGLMM took each arm's count as binomial for an odds ratio and Poisson for a risk "
        "ratio, with correlated normal baselines and effects, and gave posterior medians; "
        f"its priors were normal with mean 0 and SD {PRIORS.theta:g} on the log ratio and "
        f"half-normal with scale {PRIORS.tau:g} on tau."
    )


def gunhan(measure: str, theta_sd: float) -> str:
    from sparsemeta.estimators.bayesian.gunhan import MU_SD, TAU_SCALE

    return (
        f"Gunhan's priors were normal with mean 0 and SD {theta_sd:g} on the log odds "
        f"ratio and SD {MU_SD:g} on each trial's mean log odds, and half-normal with scale "
        f"{TAU_SCALE:g} on tau."
    )


def turner(measure: str, outcome_type: str, comparison_type: str) -> str:
    mean, sd = turner_prior(outcome_type, comparison_type)
    return (
        f"Turner had a flat prior on the effect, and on log tau2 a normal one with mean "
        f"{mean:g} and SD {sd:g}: that for the outcome type '{outcome_type}' and "
        f"the comparison type '{comparison_type}'."
    )
