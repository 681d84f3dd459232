"""Methods that estimate an intra-class correlation, rho."""

from sparsemeta.estimators.method import Cost, Look, Paper
from sparsemeta.estimators.parameters import Parameter
from sparsemeta.estimators.registry.shared import CLOSED_FORM, on_counts, on_effects

BAKBERGENULY_2017 = Paper(
    "Bakbergenuly and Kulinskaya (2017)",
    "Beta-binomial model for meta-analysis of odds ratios. Statistics in Medicine 36.",
)
BAKBERGENULY_2019 = Paper(
    "Bakbergenuly et al. (2019)",
    "Pitfalls of using the risk ratio in meta-analysis. Research Synthesis Methods 10.",
)

_POOLING = Parameter(
    "pooling", "iv", "Pool by inverse variance or Mantel-Haenszel.", choices=("iv", "mh")
)

METHODS = (
    on_effects(
        "BB-M",
        "Beta-binomial, method of moments",
        "beta-binomial",
        "beta_binomial.rho:moments",
        paper=BAKBERGENULY_2017,
        measures=("RR", "OR"),
        heterogeneity="rho",
        own_se=True,
        cost=CLOSED_FORM,
        look=Look("o", "solid"),
        parameters=(_POOLING,),
    ),
    on_effects(
        "BB-REML",
        "Beta-binomial, restricted maximum likelihood",
        "beta-binomial",
        "beta_binomial.rho:reml",
        paper=BAKBERGENULY_2017,
        measures=("RR", "OR"),
        heterogeneity="rho",
        own_se=True,
        cost=CLOSED_FORM,
        look=Look("s", "dashed", "orange"),
        parameters=(_POOLING,),
    ),
    on_effects(
        "BB-MP",
        "Beta-binomial, Mandel-Paule",
        "beta-binomial",
        "beta_binomial.rho:mandel_paule",
        paper=BAKBERGENULY_2017,
        measures=("RR", "OR"),
        heterogeneity="rho",
        own_se=True,
        cost=CLOSED_FORM,
        look=Look("^", "dotted", "pink"),
        parameters=(_POOLING,),
    ),
    on_effects(
        "BB-cMP",
        "Beta-binomial, corrected Mandel-Paule",
        "beta-binomial",
        "beta_binomial.rho:corrected_mandel_paule",
        paper=BAKBERGENULY_2017,
        measures=("OR",),
        heterogeneity="rho",
        own_se=True,
        cost=Cost(per_trial=1.2, per_data_set=13),
        look=Look("v", "dashdot", "red"),
        parameters=(_POOLING,),
    ),
    on_effects(
        "BB-BD",
        "Beta-binomial, Breslow-Day",
        "beta-binomial",
        "beta_binomial.rho:breslow_day",
        paper=BAKBERGENULY_2017,
        measures=("RR", "OR"),
        heterogeneity="rho",
        own_se=True,
        cost=CLOSED_FORM,
        look=Look("D", "solid", "indigo"),
        parameters=(_POOLING,),
    ),
    on_counts(
        "BB-ML",
        "Beta-binomial, maximum likelihood",
        "beta-binomial",
        "beta_binomial.likelihood:maximum_likelihood",
        paper=BAKBERGENULY_2019,
        measures=("RR", "OR"),
        heterogeneity="rho",
        weights="none",
        cost=Cost(per_trial=10, per_data_set=2),
        look=Look("x", "dashed", "olive"),
    ),
)
