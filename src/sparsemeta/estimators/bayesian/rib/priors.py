"""RIB's priors for the mean log ratio theta and its spread tau. This loads no NumPy."""

from collections.abc import Mapping
from typing import NamedTuple

from sparsemeta.core.measures import measure_named
from sparsemeta.estimators.bayesian.rib.distributions import (
    Distribution,
    effect_distribution,
    tau_distribution,
)

FEW_TRIALS, MANY_TRIALS = 2, 5  # that tell the arms apart
TIED_SCALE = 0.25

MODEL_IN_WORDS = (
    "RIB used each trial's likelihood for its own ratio, free of the baseline risk, with normal "
    "random effects, and gave posterior medians and equal-tailed intervals. It allowed for the "
    "drift that arises when trials with larger effects have more events, and so more weight, by "
    "averaging over the arm on which the random effects fall."
)


class Tied(NamedTuple):
    """Log tau is logistic, with `TIED_SCALE`, about the log of hypot(floor, slope * theta)."""

    floor: float
    slope: float

    @property
    def in_words(self) -> str:
        median = f"{self.slope:g} times the size of the log ratio"
        if self.floor:
            median = f"the root of the summed squares of {self.floor:g} and {median}"
        return f"log-logistic, with scale {TIED_SCALE:g} and a median of {median}"


class Kind(NamedTuple):
    """One kind of meta-analysis, in a mixture."""

    share: float
    effect: Distribution
    tau: Distribution | Tied


class Prior(NamedTuple):
    kinds: tuple[Kind, ...]
    loosened: tuple[Kind, ...] = ()  # what the kinds become with many trials, if they change


class NamedPrior(NamedTuple):
    summary: str  # a few words, for a table
    origin: str  # completes "Its prior was ..."
    source: str  # a citation, or nothing if the prior is ours
    for_odds: Prior
    for_risks: Prior  # and for rates


def normal(sd: float) -> Distribution:
    return Distribution("normal", (0.0, sd))


def half_normal(scale: float) -> Distribution:
    return Distribution("half-normal", (scale,))


def tied_prior(shares: tuple[float, ...], sds: tuple[float, ...], tau: Tied) -> Prior:
    """A tenth of the whole is set aside for trials that differ whatever their mean effect."""
    kinds = [Kind(0.9 * share, normal(sd), tau) for share, sd in zip(shares, sds, strict=True)]
    return Prior((*kinds, Kind(0.1, normal(1.7), half_normal(1.0))))


def _bartos(effect: tuple[float, float], tau: tuple[float, float]) -> Prior:
    scale, df = effect
    return Prior(
        (Kind(1.0, Distribution("t", (0, scale, df)), Distribution("inverse-gamma", tau)),)
    )


# The first two kinds were tuned for good intervals. The third lets strong data overrule them; its
# spread of effects is that of Günhan, Röver and Friede (2020).
_LITTLE = Kind(0.2, normal(0.2), half_normal(0.3))
_VERY_LARGE = Kind(0.02, normal(2.82), half_normal(1.5))
_CAUTIOUS = Prior(
    kinds=(_LITTLE, Kind(0.78, normal(1.2), half_normal(0.65)), _VERY_LARGE),
    loosened=(_LITTLE, Kind(0.78, normal(1.7), half_normal(1.0)), _VERY_LARGE),
)
_GUNHAN = Prior((Kind(1.0, normal(2.82), half_normal(0.5)),))

DEFAULT = "cautious"
PRIORS: Mapping[str, NamedPrior] = {
    "cautious": NamedPrior(
        summary="allows for large effects and for trials that differ",
        origin="sparsemeta's cautious one, tuned on Cochrane reviews for intervals that cover",
        source="",
        for_odds=_CAUTIOUS,
        for_risks=_CAUTIOUS,
    ),
    # benchmarks/fit_tied_prior.py prints these figures.
    "tied": NamedPrior(
        summary="trials differ in proportion to the effect, as in Cochrane reviews",
        origin="sparsemeta's tied one, fitted to Cochrane reviews by marginal likelihood",
        source="",
        for_odds=tied_prior((0.3, 0.65, 0.05), (0.18, 0.71, 2.6), Tied(0.1, 0.65)),
        for_risks=tied_prior((0.575, 0.412, 0.013), (0.19, 0.68, 2.82), Tied(0.0, 0.73)),
    ),
    "bartos2023": NamedPrior(
        summary="mostly small effects, as in the Cochrane database",
        origin="that of Bartoš et al. (2023) for the whole Cochrane database",
        source="Bartoš et al. (2023)",
        for_odds=_bartos(effect=(0.58, 4), tau=(1.77, 0.55)),
        for_risks=_bartos(effect=(0.32, 3), tau=(1.51, 0.23)),
    ),
    "gunhan2020": NamedPrior(
        summary="almost any effect, and moderate heterogeneity",
        origin="the weakly informative one that Günhan et al. (2020) proposed for odds ratios",
        source="Günhan et al. (2020)",
        for_odds=_GUNHAN,
        for_risks=_GUNHAN,
    ),
}


def chosen_prior(
    measure: str,
    prior: str = DEFAULT,
    effect_prior: str | None = None,
    tau_prior: str | None = None,
) -> Prior:
    """A named prior, with either part replaced by the user's own."""
    entry = PRIORS[prior]
    named = entry.for_odds if measure_named(measure).is_on_odds else entry.for_risks
    effect = effect_distribution(effect_prior) if effect_prior else None
    tau = tau_distribution(tau_prior) if tau_prior else None
    if effect and tau:
        return Prior((Kind(1.0, effect, tau),))

    def replaced(kinds: tuple[Kind, ...]) -> tuple[Kind, ...]:
        return tuple(Kind(kind.share, effect or kind.effect, tau or kind.tau) for kind in kinds)

    return Prior(replaced(named.kinds), replaced(named.loosened))


def prior_in_words(
    measure: str,
    prior: str = DEFAULT,
    effect_prior: str | None = None,
    tau_prior: str | None = None,
) -> str:
    """Sentences for a methods paragraph, from which a reader could rebuild the prior."""
    chosen = chosen_prior(measure, prior, effect_prior, tau_prior)
    if effect_prior and tau_prior:
        origin = "our own"
    elif effect_prior:
        origin = f"our own for the log ratio, and for tau {PRIORS[prior].origin}"
    elif tau_prior:
        origin = f"our own for tau, and for the log ratio {PRIORS[prior].origin}"
    else:
        origin = PRIORS[prior].origin
    sentences = [f"Its prior was {origin}.", distributions_in_words(chosen)]
    if measure_named(measure).has_person_time and not (effect_prior and tau_prior):
        sentences.append("That prior was made for risks, and not for rates.")
    return " ".join(sentences)


def distributions_in_words(prior: Prior) -> str:
    return " ".join(_kinds_in_words(prior.kinds) + _loosening(prior))


def _kinds_in_words(kinds: tuple[Kind, ...]) -> list[str]:
    """Kinds that share a prior for tau share a sentence."""
    groups: dict[Distribution | Tied, dict[Distribution, float]] = {}
    for kind in kinds:
        effects = groups.setdefault(kind.tau, {})
        effects[kind.effect] = effects.get(kind.effect, 0) + kind.share
    sentences = []
    for tau, effects in groups.items():
        if len(effects) == 1:
            of_effect = next(iter(effects)).in_words
        else:
            of_effect = " or ".join(
                f"{effect.in_words} ({_percent(share)})" for effect, share in effects.items()
            )
        opening = "The"
        if len(groups) > 1:
            opening = f"With probability {_percent(sum(effects.values()))} the"
        sentences.append(f"{opening} log ratio was {of_effect}, and tau was {tau.in_words}.")
    return sentences


def _loosening(prior: Prior) -> list[str]:
    changes = [
        f"{name} {few.parameters[-1]:g} rose to {many.parameters[-1]:g}"
        for first, last in zip(prior.kinds, prior.loosened or prior.kinds, strict=True)
        for name, few, many in (("SD", first.effect, last.effect), ("scale", first.tau, last.tau))
        if few != many and isinstance(few, Distribution) and isinstance(many, Distribution)
    ]
    if not changes:
        return []
    return [
        f"The {' and the '.join(changes)} with the log of the number of trials with events, from "
        f"{FEW_TRIALS} trials to {MANY_TRIALS}."
    ]


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
