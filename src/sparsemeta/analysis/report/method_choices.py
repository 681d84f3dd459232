"""What the methods paragraph says of single methods: their priors, and the options they read."""

from collections.abc import Iterator, Sequence

from sparsemeta.core.options import Options
from sparsemeta.estimators import as_run
from sparsemeta.estimators.bayesian.rib.priors import FEW_TRIALS, MANY_TRIALS, PRIOR, Prior
from sparsemeta.estimators.bayesian.turner_priors import turner_prior
from sparsemeta.estimators.registry import Method
from sparsemeta.support.wording import joined

_SMOOTHINGS = {"berkey": "Berkey's", "knapp-hartung": "Knapp and Hartung's"}


def method_choices(methods: Sequence[Method], options: Options) -> Iterator[str]:
    def those(chosen: Iterator[Method]) -> str:
        return joined(method.name for method in chosen)

    yield from filter(None, (_about(method, options) for method in methods))
    if names := those(m for m in methods if m.heterogeneity == "rho" and m.uses_correction):
        pooling = "inverse-variance" if options.pooling == "iv" else "Mantel-Haenszel"
        yield f"Given rho, {names} used {pooling} weights."
    if options.variances != "observed" and any(method.uses_correction for method in methods):
        yield (
            f"The trials' variances were smoothed by {_SMOOTHINGS[options.variances]} method, as "
            "in section 2.8.3 of Martin (2020)."
        )
    if names := those(m for m in methods if as_run.differs(m, options.solvers)):
        yield f"For {names} we used the solvers of Martin (2020) as they ran, defects included."
    elif options.solvers == "as-run":
        yield "The choice of as-run solvers changed none of these methods."


def prior_in_words(prior: Prior) -> str:
    def span(first: float, last: float) -> str:
        return f"{first:g}" if first == last else f"{first:g} to {last:g}"

    kinds = "; ".join(
        f"{few.share:.0%} with " * (few.share < 1)
        + f"SD {span(few.theta_sd, many.theta_sd)} for the log ratio and "
        + f"scale {span(few.tau_scale, many.tau_scale)} for tau"
        for few, many in zip(prior.kinds, prior.loosened or prior.kinds, strict=True)
    )
    rise = f" (lowest if up to {FEW_TRIALS} trials have events, and highest from {MANY_TRIALS})"
    return kinds + rise * bool(prior.loosened)


def _about(method: Method, options: Options) -> str:
    if method.source:
        return f"{method.name} is the user's own method, from '{method.source.name}'."
    match method.name:
        case "RIB":
            return (
                "RIB used each trial's likelihood for its own ratio, free of the baseline risk, "
                "with normal random effects, averaged over the arm on which they fall, and gave "
                "posterior medians. Its prior, chosen on Cochrane reviews, was a mixture of normal "
                "distributions about 0 for the log ratio and half-normal ones for tau: "
                f"{prior_in_words(PRIOR)}."
            )
        case "BGLMM":
            from sparsemeta.estimators.bayesian.bglmm.estimator import PRIORS

            return (
                "BGLMM took each arm's count as binomial for an odds ratio and Poisson for a risk "
                "ratio, with correlated normal baselines and effects, and gave posterior medians; "
                f"its priors were normal with mean 0 and SD {PRIORS.theta:g} on the log ratio and "
                f"half-normal with scale {PRIORS.tau:g} on tau."
            )
        case "FB":
            return (
                "FB had a flat prior on the effect and a half-normal prior of scale "
                f"{options.tau_prior_scale:g} on tau."
            )
        case "Gunhan":
            from sparsemeta.estimators.bayesian.gunhan import MU_SD, TAU_SCALE, THETA_SD

            return (
                f"Gunhan's priors were normal with mean 0 and SD {THETA_SD:g} on the log odds "
                f"ratio and SD {MU_SD:g} on each trial's mean log odds, and half-normal with scale "
                f"{TAU_SCALE:g} on tau."
            )
        case "Turner":
            mean, sd = turner_prior(options.outcome_type, options.comparison_type)
            return (
                f"Turner had a flat prior on the effect, and on log tau2 a normal one with mean "
                f"{mean:g} and SD {sd:g}: that for the outcome type '{options.outcome_type}' and "
                f"the comparison type '{options.comparison_type}'."
            )
        case "AB":
            return f"AB's prior had shape {options.ab_shape:g} and scale {options.ab_scale:g}."
        case "RB":
            return f"RB's prior guess at tau2 was {options.rb_prior:g}."
        case "MM":
            rule = "BIC" if options.mm_components == "bic" else "likelihood-ratio tests"
            return f"MM's number of components was chosen by {rule}."
    return ""
