"""What a methods paragraph says of the Bayesian models' priors."""

from sparsemeta.estimators.bayesian.rib.priors import FEW_TRIALS, MANY_TRIALS, PRIOR, Prior
from sparsemeta.estimators.bayesian.turner_priors import turner_prior


def rib() -> str:
    return (
        "RIB used each trial's likelihood for its own ratio, free of the baseline risk, "
        "with normal random effects, averaged over the arm on which they fall, and gave "
        "posterior medians. Its prior, chosen on Cochrane reviews, was a mixture of normal "
        "distributions about 0 for the log ratio and half-normal ones for tau: "
        f"{prior_in_words(PRIOR)}."
    )


def prior_in_words(prior: Prior) -> str:
    def span(first: float, last: float) -> str:
        return f"{first:g}" if first == last else f"{first:g} to {last:g}"

    kinds = []
    for few, many in zip(prior.kinds, prior.loosened or prior.kinds, strict=True):
        share = f"{few.share:.0%} with " if few.share < 1 else ""
        kinds.append(
            f"{share}SD {span(few.theta_sd, many.theta_sd)} for the log ratio and "
            f"scale {span(few.tau_scale, many.tau_scale)} for tau"
        )
    rise = f" (lowest if up to {FEW_TRIALS} trials have events, and highest from {MANY_TRIALS})"
    return "; ".join(kinds) + (rise if prior.loosened else "")


def bglmm() -> str:
    from sparsemeta.estimators.bayesian.bglmm.estimator import PRIORS

    return (
        "BGLMM took each arm's count as binomial for an odds ratio and Poisson for a risk "
        "ratio, with correlated normal baselines and effects, and gave posterior medians; "
        f"its priors were normal with mean 0 and SD {PRIORS.theta:g} on the log ratio and "
        f"half-normal with scale {PRIORS.tau:g} on tau."
    )


def gunhan() -> str:
    from sparsemeta.estimators.bayesian.gunhan import MU_SD, TAU_SCALE, THETA_SD

    return (
        f"Gunhan's priors were normal with mean 0 and SD {THETA_SD:g} on the log odds "
        f"ratio and SD {MU_SD:g} on each trial's mean log odds, and half-normal with scale "
        f"{TAU_SCALE:g} on tau."
    )


def turner(outcome_type: str, comparison_type: str) -> str:
    mean, sd = turner_prior(outcome_type, comparison_type)
    return (
        f"Turner had a flat prior on the effect, and on log tau2 a normal one with mean "
        f"{mean:g} and SD {sd:g}: that for the outcome type '{outcome_type}' and "
        f"the comparison type '{comparison_type}'."
    )
