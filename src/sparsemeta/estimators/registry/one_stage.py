"""Random-effects models of the counts."""

from sparsemeta.estimators.bayesian.rib import distributions, priors
from sparsemeta.estimators.method import AsRun, Cost, Look, Paper
from sparsemeta.estimators.parameters import Parameter
from sparsemeta.estimators.registry.shared import MARTIN_2020, described_by, on_counts

STIJNEN_2010 = Paper(
    "Stijnen et al. (2010)",
    "Random effects meta-analysis of event outcome in the framework of the generalized linear "
    "mixed model with applications in sparse data. Statistics in Medicine 29, 3046-3067.",
)
OUR_OWN = Paper("sparsemeta")

_RULES = {"bic": "BIC", "lrt": "likelihood-ratio tests"}
_RIB_PARAMETERS = (
    Parameter("prior", priors.DEFAULT, "The prior, by name.", choices=tuple(priors.PRIORS)),
    Parameter(
        "effect_prior",
        None,
        f"Your own prior for the mean log ratio: {', '.join(distributions.EFFECT_FORMS)}.",
        kind=str,
        check=distributions.effect_distribution,
    ),
    Parameter(
        "tau_prior",
        None,
        f"Your own prior for tau: {', '.join(distributions.TAU_FORMS)}.",
        kind=str,
        check=distributions.tau_distribution,
    ),
    Parameter(
        "threshold",
        None,
        "A ratio. Adds p_above, the posterior probability that the mean ratio is over it.",
        kind=float,
        above=0,
    ),
)

METHODS = (
    on_counts(
        "PMRM",
        "Poisson mixed regression",
        "one-stage",
        "one_stage.poisson_glmm:pmrm",
        paper=MARTIN_2020,
        measures=("RR", "IRR"),
        own_se=False,
        cost=Cost(per_trial=0.6, per_data_set=18, uncompiled=400),
        look=Look("o", "solid"),
        as_run=AsRun("as_run.poisson_glmm:pmrm", Cost(per_trial=4.2, per_data_set=55)),
    ),
    on_counts(
        "CLMRM",
        "Conditional logistic mixed regression",
        "one-stage",
        "one_stage.conditional_glmm:clmrm",
        paper=MARTIN_2020,
        measures=("RR", "IRR"),
        own_se=False,
        cost=Cost(per_trial=0.8, per_data_set=8, uncompiled=300),
        look=Look("s", "dashed"),
    ),
    on_counts(
        "MM",
        "Mixture of binomials",
        "one-stage",
        "one_stage.mixture:mixture_model",
        paper=MARTIN_2020,
        measures=("RR", "IRR"),
        own_se=False,
        cost=Cost(per_trial=3, per_data_set=5),
        look=Look("^", "dotted"),
        as_run=AsRun("as_run.mixture:mixture_model", Cost(per_trial=2.2, per_data_set=35)),
        parameters=(
            Parameter(
                "mm_components",
                "bic",
                "Choose the components by BIC or likelihood ratio.",
                choices=tuple(_RULES),
            ),
        ),
        about=lambda _, mm_components: (
            f"MM's number of components was chosen by {_RULES[mm_components]}."
        ),
    ),
    on_counts(
        "PMRM-AGQ",
        "Poisson mixed regression by quadrature",
        "quadrature",
        "one_stage.poisson_quadrature:pmrm_agq",
        paper=MARTIN_2020,
        measures=("RR",),
        interval="profile",
        cost=Cost(per_trial=126, per_data_set=850),
        look=Look("o", "solid"),
    ),
    on_counts(
        "CLMRM-AGQ",
        "Conditional logistic mixed regression by quadrature",
        "quadrature",
        "one_stage.conditional_quadrature:clmrm_agq",
        paper=MARTIN_2020,
        measures=("RR", "IRR"),
        interval="profile",
        cost=Cost(per_trial=9, per_data_set=200, uncompiled=2000),
        look=Look("s", "dashed"),
        regression="regression.conditional:regress_counts",
    ),
    on_counts(
        "HGN",
        "Hypergeometric-normal model",
        "quadrature",
        "one_stage.conditional_quadrature:hgn",
        paper=STIJNEN_2010,
        measures=("OR",),
        interval="profile",
        cost=Cost(per_trial=37, per_data_set=1900, uncompiled=2500),
        look=Look("^", "dotted"),
        regression="regression.conditional:regress_counts",
    ),
    on_counts(
        "RIB",
        "Review-informed Bayes",
        "quadrature",
        "bayesian.rib.estimator:rib",
        paper=OUR_OWN,
        measures=("RR", "OR", "IRR"),
        parameters=_RIB_PARAMETERS,
        needs_events=False,
        has_effect_prior=True,
        fits_one_trial=True,
        interval="credible",
        cost=Cost(per_trial=26, per_data_set=390, uncompiled=200),
        look=Look("D", "solid", "blue"),
        about=described_by("bayesian.descriptions:rib"),
    ),
    on_counts(
        "BGLMM",
        "Bayesian one-stage model",
        "quadrature",
        "bayesian.bglmm.estimator:bglmm",
        paper=OUR_OWN,
        measures=("RR", "OR"),
        needs_events=False,
        has_effect_prior=True,
        interval="credible",
        cost=Cost(per_trial=46, per_data_set=1050, uncompiled=3000),
        look=Look("v", "dashdot"),
        about=described_by("bayesian.descriptions:bglmm"),
    ),
)
