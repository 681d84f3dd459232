"""The leaderboard's settings: what each simulates, and what its methods are to estimate."""

from collections.abc import Mapping, Sequence
from math import log
from typing import Any, NamedTuple

from sparsemeta.core.measures import ODDS_RATIO, RISK_RATIO
from sparsemeta.simulation.grid import Grid

MEASURES = (ODDS_RATIO.name, RISK_RATIO.name)
_MEAN = "The mean of the trials' log ratios."
_RECALLED = "Only the abstract was at hand, so the figures are recalled or guessed, not checked."


class Setting(NamedTuple):
    part: str  # the simulation that holds it
    title: str
    description: str
    grids: Sequence[Grid]  # the `reviews` part adds real frequencies of k; other cells weigh alike
    estimand: str = _MEAN
    measures: Sequence[str] = MEASURES


def _like_reviews(title: str, description: str, trials: str = "rare", **levels: Any) -> Setting:
    grid = {factor: [level] for factor, level in {"trials": trials, **levels}.items()}
    return Setting("reviews", title, description, [grid])


def _ratio(ratio: int) -> Setting:
    description = f"Like real reviews, but the mean ratio is {ratio}, with the tau2 of such ratios."
    return _like_reviews(f"A ratio of {ratio}", description, theta=round(log(ratio), 4))


def _jackson(**changes: Sequence[float]) -> Grid:
    usual: Grid = {"k": [10], "tau2": [0.024], "smallest": [50], "risk": [0.2]}
    effect: Grid = {"theta": [0.0, 0.6931], "effect_share": [1.0]}
    return {"trials": ["uniform_sizes"], **effect, **usual, **changes}


AS_IN_CHAPTER_8: Grid = {
    "baseline_variance": [0.1],
    "event_dist": ["binomial"],
    "size_dist": ["uniform"],
}
_THESIS: Grid = {
    **AS_IN_CHAPTER_8,
    "risk": ["very_rare_up", "rare_null", "rare_down"],
    "sizes": ["small_to_medium", "large"],
}
AS_IN_GUNHAN: Grid = {
    "trials": ["lognormal_sizes"],
    "log_size": [4.615],
    "log_size_sd": [1.1],
    "k": [2, 3, 5],
    "theta": [-5.0, -4.0, -3.0, -2.0, -1.0, -0.5, 0.0, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0],
    "tau2": [0.0784],
    "effect_share": [1.0],
}

SETTINGS: Mapping[str, Setting] = {
    "realistic": _like_reviews(
        "Like real reviews",
        "Numbers of trials, arm sizes, allocation, risks, effects and tau2 follow real "
        "meta-analyses with a risk under 5%. Each trial's effect is split between its arms.",
    ),
    "common": _like_reviews(
        "Common events", "Like real meta-analyses with a risk of 5% or more.", trials="common"
    ),
    "no_effect": _like_reviews(
        "No mean effect",
        "Like real reviews, but the mean ratio is 1, with the small tau2 of such ratios.",
        theta=0.0,
    ),
    "ratio_2": _ratio(2),
    "ratio_5": _ratio(5),
    "ratio_10": _ratio(10),
    "tau2_half": _like_reviews("tau2 of 0.5", "Like real reviews, but tau2 is 0.5.", tau2=0.5),
    "skewed": _like_reviews(
        "Skewed effects",
        "Like real reviews, but the trials' effects are exponential about their mean, with a "
        "variance of 0.5.",
        tau2=0.5,
        effects="exponential",
    ),
    "one_arm": _like_reviews(
        "The effect on one arm",
        "Like real reviews, but tau2 is 0.5 and the whole effect falls on the treated arm.",
        tau2=0.5,
        effect_share=1.0,
    ),
    "allocation": _like_reviews(
        "Allocation follows risk",
        "Like real reviews, but no trial has an effect, and those below the median risk allocate "
        "4:1 while the others allocate 1:1.",
        theta=0.0,
        tau2=0.0,
        low_risk_share=0.8,
    ),
    "allocation_60": Setting(
        "many_trials",
        "Allocation follows risk, 60 trials",
        "Sixty trials of 30 to 100 controls, with no effect. Half have a risk of 0.3% and "
        "allocate 4:1, and half have a risk of 1.5% and allocate 1:1.",
        [{"trials": ["two_kinds"], "k": [60], "theta": [0.0], "tau2": [0.0]}],
    ),
    "kuss": Setting(
        "papers",
        "After Kuss (2015)",
        "A common ratio of 1 or 0.684, in 2 to 20 trials of lognormal(4.615, 1.1) participants "
        "with control risks of 0.5% to 5%. The paper was not at hand: Martin (2020) says that it "
        "varied the share of trials without events, and the figures are recalled or guessed.",
        [
            {
                "trials": ["lognormal_sizes"],
                "log_size": [4.615],
                "log_size_sd": [1.1],
                "k": [2, 3, 4, 6, 10, 20],
                "theta": [0.0, -0.3798],
                "tau2": [0.0],
                "effect_share": [1.0],
            }
        ],
        "The log ratio that all trials share.",
    ),
    "jackson": Setting(
        "papers",
        "After Jackson et al. (2018)",
        "Ten trials with equal arms of 50 to 500, control logits with an SD of 0.3 about a risk "
        "of 20%, tau2 of 0.024 and a ratio of 1 or 2 on the treated arm. Then one change at a "
        "time: tau2 of 0, 0.168 or 2; 3, 5 or 20 trials; arms of 10 to 100; a risk of 5% or 1%. "
        + _RECALLED,
        [
            _jackson(tau2=[0.0, 0.024, 0.168, 2.0]),
            _jackson(k=[3, 5, 20]),
            _jackson(smallest=[10]),
            _jackson(risk=[0.05, 0.01]),
        ],
    ),
    "gunhan": Setting(
        "papers",
        "Günhan et al. (2020)",
        "Two, three or five trials with control risks of 0.5% to 5%, tau of 0.28, and log odds "
        "ratios from -5 to 5, as in the first author's defence slides. Two things are inferred "
        "from the published curves: that the effect falls on the treated arm, and that a trial has "
        "lognormal(4.615, 1.1) participants.",
        [AS_IN_GUNHAN],
        measures=[ODDS_RATIO.name],
    ),
    "beisemann": Setting(
        "beisemann",
        "Beisemann et al. (2020)",
        "The design in the authors' code: 5, 30 or 100 trials of 50 controls and 25, 50 or 100 "
        "treated, a control risk of 5% or 10%, a risk ratio of 0.5, 1 or 2, and tau of 0, 0.6 or "
        "1. The trials' log ratios are normal, truncated so that no risk passes 1.",
        [
            {
                "trials": ["fixed_sizes"],
                "controls": [50],
                "treated": [25, 50, 100],
                "risk": [0.05, 0.1],
                "k": [5, 30, 100],
                "theta": [-0.6931, 0.0, 0.6931],
                "tau2": [0.0, 0.36, 1.0],
            }
        ],
        measures=[RISK_RATIO.name],
    ),
    "thesis": Setting(
        "thesis",
        "Martin (2020)",
        "The thesis's generator: 5 or 30 trials with equal arms of 10 to 200 or 1,000 to 2,000, "
        "tau2 of 0.2 or 0.8 on the treated arm, and a ratio of 5 at a risk of 0.1%, 1 at 1% or "
        "0.2 at 5%. It redraws counts until some control arm has an event.",
        [{**_THESIS, "tau2": [0.2, 0.8], "k": [5, 30]}],
    ),
    "beta_binomial": Setting(
        "thesis",
        "Beta-binomial, rare events",
        "The same risks, ratios and sizes in 3 or 10 trials with tau2 of 0, and each arm's count "
        "beta-binomial with an intra-class correlation of 0.01.",
        [{**_THESIS, "tau2": [0.0], "k": [3, 10], "event_dist": ["beta_binomial"], "rho": [0.01]}],
        "The log ratio of the arms' mean risks, which is not the mean of the trials' log ratios.",
    ),
    "bakbergenuly": Setting(
        "overdispersed",
        "Bakbergenuly and Kulinskaya (2017)",
        "Their beta-binomial generator: 5 or 10 trials with arms of about 50 or 250, a control "
        "risk of 10%, a log odds ratio of 0 or 1, and an intra-class correlation of 0.02 or 0.1.",
        [
            {
                "control_risk": [0.1],
                "theta": [0.0, 1.0],
                "k": [5, 10],
                "arm_size": [50, 250],
                "rho": [0.02, 0.1],
            }
        ],
        "The log odds ratio of the arms' mean risks.",
        measures=[ODDS_RATIO.name],
    ),
}
