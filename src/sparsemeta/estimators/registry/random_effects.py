"""Two-stage methods that estimate tau2."""

from sparsemeta.core.measures import RATIOS
from sparsemeta.estimators.method import AsRun, Cost, Look, Paper
from sparsemeta.estimators.parameters import Parameter
from sparsemeta.estimators.registry.shared import (
    ANY_MEASURE,
    CLOSED_FORM,
    MARTIN_2020,
    on_effects,
)

BHAUMIK_2012 = Paper(
    "Bhaumik et al. (2012)",
    "Meta-analysis of rare binary adverse event data. Journal of the American Statistical "
    "Association 107, 555-567.",
)
CHUNG_2013 = Paper(
    "Chung et al. (2013)",
    "A nondegenerate penalized likelihood estimator for variance parameters in multilevel models."
    " Psychometrika 78, 685-709.",
)
DERSIMONIAN_2007 = Paper(
    "DerSimonian and Kacker (2007)",
    "Random-effects model for meta-analysis of clinical trials: an update. Contemporary Clinical "
    "Trials 28, 105-114.",
)
DERSIMONIAN_1986 = Paper(
    "DerSimonian and Laird (1986)",
    "Meta-analysis in clinical trials. Controlled Clinical Trials 7, 177-188.",
)
HARDY_1996 = Paper(
    "Hardy and Thompson (1996)",
    "A likelihood approach to meta-analysis with random effects. Statistics in Medicine 15, "
    "619-629.",
)
HARTUNG_2003 = Paper(
    "Hartung and Makambi (2003)",
    "Reducing the number of unjustified significant results in meta-analysis. Communications in "
    "Statistics - Simulation and Computation 32, 1179-1190.",
)
HEDGES_1985 = Paper(
    "Hedges and Olkin (1985)", "Statistical Methods for Meta-Analysis. Academic Press."
)
KONTOPANTELIS_2013 = Paper(
    "Kontopantelis et al. (2013)",
    "A re-analysis of the Cochrane Library data: the dangers of unobserved heterogeneity in "
    "meta-analyses. PLoS One 8, e69930.",
)
MORRIS_1983 = Paper(
    "Morris (1983)",
    "Parametric empirical Bayes inference: theory and applications. Journal of the American "
    "Statistical Association 78, 47-55.",
)
PAULE_1982 = Paper(
    "Paule and Mandel (1982)",
    "Consensus values and weighting factors. Journal of Research of the National Bureau of "
    "Standards 87, 377-385.",
)
RAUDENBUSH_2009 = Paper(
    "Raudenbush (2009)",
    "Analyzing effect sizes: random-effects models. The Handbook of Research Synthesis and "
    "Meta-Analysis, 2nd edition, 295-316.",
)
RUKHIN_2013 = Paper(
    "Rukhin (2013)",
    "Estimating heterogeneity variance in meta-analysis. Journal of the Royal Statistical Society"
    " B 75, 451-469.",
)
SCHMIDT_2014 = Paper(
    "Schmidt and Hunter (2014)",
    "Methods of Meta-Analysis: Correcting Error and Bias in Research Findings. Sage.",
)
SIDIK_2005 = Paper(
    "Sidik and Jonkman (2005)",
    "Simple heterogeneity variance estimation for meta-analysis. Journal of the Royal Statistical"
    " Society C 54, 367-384.",
)
SIDIK_2007 = Paper(
    "Sidik and Jonkman (2007)",
    "A comparison of heterogeneity variance estimators in combining results of studies. "
    "Statistics in Medicine 26, 1964-1981.",
)


METHODS = (
    on_effects(
        "DL",
        "DerSimonian-Laird",
        "moments",
        "two_stage.moments:dersimonian_laird",
        paper=DERSIMONIAN_1986,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look("o", "solid"),
        regression="regression.two_stage:dersimonian_laird",
    ),
    on_effects(
        "DLp",
        "Positive DerSimonian-Laird",
        "moments",
        "two_stage.moments:positive_dersimonian_laird",
        paper=KONTOPANTELIS_2013,
        measures=RATIOS,
        cost=CLOSED_FORM,
        look=Look("s", "dashed"),
        regression="regression.two_stage:positive_dersimonian_laird",
    ),
    on_effects(
        "DLb",
        "Bootstrap DerSimonian-Laird",
        "moments",
        "two_stage.bootstrap:bootstrap_dersimonian_laird",
        paper=KONTOPANTELIS_2013,
        measures=ANY_MEASURE,
        cost=Cost(per_trial=1.2, per_data_set=21),
        look=Look("^", "dotted"),
    ),
    on_effects(
        "DL2",
        "Two-step DerSimonian-Laird",
        "moments",
        "two_stage.moments:two_step_dersimonian_laird",
        paper=DERSIMONIAN_2007,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look("+", "dotted"),
        regression="regression.two_stage:two_step_dersimonian_laird",
    ),
    on_effects(
        "MH-DL",
        "DerSimonian-Laird about Mantel-Haenszel",
        "moments",
        "two_stage.mantel_haenszel_random:dersimonian_laird_about_mh",
        paper=DERSIMONIAN_1986,
        measures=("RR", "OR", "RD", "IRR"),
        cost=CLOSED_FORM,
        look=Look("p", "dashed"),
    ),
    on_effects(
        "HO",
        "Hedges-Olkin",
        "moments",
        "two_stage.moments:hedges_olkin",
        paper=HEDGES_1985,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look("v", "dashdot"),
        regression="regression.two_stage:hedges_olkin",
    ),
    on_effects(
        "HO2",
        "Two-step Hedges-Olkin",
        "moments",
        "two_stage.moments:two_step_hedges_olkin",
        paper=DERSIMONIAN_2007,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look("<", "dashdot"),
        regression="regression.two_stage:two_step_hedges_olkin",
    ),
    on_effects(
        "PM",
        "Paule-Mandel",
        "moments",
        "two_stage.likelihood:paule_mandel",
        paper=PAULE_1982,
        measures=ANY_MEASURE,
        cost=Cost(per_trial=0.08, per_data_set=2, uncompiled=50),
        look=Look("D", "solid"),
        as_run=AsRun("as_run.iterations:paule_mandel", CLOSED_FORM),
        regression="regression.two_stage:paule_mandel",
    ),
    on_effects(
        "IPM",
        "Improved Paule-Mandel",
        "moments",
        "two_stage.bhaumik:improved_paule_mandel",
        paper=BHAUMIK_2012,
        measures=("OR",),
        cost=Cost(per_trial=0.6, per_data_set=2),
        look=Look(">", "solid"),
    ),
    on_effects(
        "HS",
        "Hunter-Schmidt",
        "moments",
        "two_stage.moments:hunter_schmidt",
        paper=SCHMIDT_2014,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look("x", "dashed"),
        regression="regression.two_stage:hunter_schmidt",
    ),
    on_effects(
        "HM",
        "Hartung-Makambi",
        "non-truncated",
        "two_stage.moments:hartung_makambi",
        paper=HARTUNG_2003,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look("<", "solid"),
        regression="regression.two_stage:hartung_makambi",
    ),
    on_effects(
        "SJ",
        "Sidik-Jonkman",
        "non-truncated",
        "two_stage.moments:sidik_jonkman",
        paper=SIDIK_2005,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look(">", "dashed"),
        regression="regression.two_stage:sidik_jonkman",
    ),
    on_effects(
        "SJ2",
        "Sidik-Jonkman from Hedges-Olkin",
        "non-truncated",
        "two_stage.moments:sidik_jonkman_from_hedges_olkin",
        paper=SIDIK_2007,
        measures=RATIOS,
        cost=CLOSED_FORM,
        look=Look("p", "dotted"),
        regression="regression.two_stage:sidik_jonkman_from_hedges_olkin",
    ),
    on_effects(
        "ML",
        "Maximum likelihood",
        "likelihood",
        "two_stage.likelihood:maximum_likelihood",
        paper=HARDY_1996,
        measures=ANY_MEASURE,
        cost=Cost(per_trial=0.08, per_data_set=2, uncompiled=50),
        look=Look("^", "solid"),
        as_run=AsRun("as_run.iterations:maximum_likelihood", CLOSED_FORM),
        regression="regression.two_stage:maximum_likelihood",
    ),
    on_effects(
        "REML",
        "Restricted maximum likelihood",
        "likelihood",
        "two_stage.likelihood:restricted_maximum_likelihood",
        paper=RAUDENBUSH_2009,
        measures=ANY_MEASURE,
        cost=Cost(per_trial=0.08, per_data_set=2, uncompiled=50),
        look=Look("v", "dashed"),
        as_run=AsRun("as_run.iterations:restricted_maximum_likelihood", CLOSED_FORM),
        regression="regression.two_stage:restricted_maximum_likelihood",
    ),
    on_effects(
        "AREML",
        "Approximate restricted maximum likelihood",
        "likelihood",
        "two_stage.likelihood:approximate_reml",
        paper=MORRIS_1983,
        measures=ANY_MEASURE,
        cost=Cost(per_trial=0.08, per_data_set=2, uncompiled=50),
        look=Look("D", "dotted"),
        as_run=AsRun("as_run.iterations:approximate_reml", CLOSED_FORM),
        regression="regression.two_stage:approximate_reml",
    ),
    on_effects(
        "AB",
        "Approximate Bayes",
        "Bayesian",
        "two_stage.moments:approximate_bayes",
        paper=MARTIN_2020,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look("+", "solid"),
        parameters=(
            Parameter("ab_shape", 1.0, "The shape of the prior on tau2.", above=0),
            Parameter("ab_scale", 0.0, "The scale of the prior on tau2.", at_least=0),
        ),
        about=lambda _, ab_shape, ab_scale: (
            f"AB's prior had shape {ab_shape:g} and scale {ab_scale:g}."
        ),
    ),
    on_effects(
        "RB",
        "Rukhin Bayes",
        "Bayesian",
        "two_stage.moments:rukhin_bayes",
        paper=RUKHIN_2013,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look("<", "dashed"),
        parameters=(Parameter("rb_prior", 0.0, "A prior guess at tau2.", at_least=0),),
        about=lambda _, rb_prior: f"RB's prior guess at tau2 was {rb_prior:g}.",
    ),
    on_effects(
        "RB0",
        "Rukhin Bayes with a prior of zero",
        "Bayesian",
        "two_stage.moments:rukhin_bayes_zero",
        paper=RUKHIN_2013,
        measures=ANY_MEASURE,
        cost=CLOSED_FORM,
        look=Look(">", "dotted"),
    ),
    on_effects(
        "BM",
        "Bayes modal",
        "Bayesian",
        "two_stage.likelihood:bayes_modal",
        paper=CHUNG_2013,
        measures=ANY_MEASURE,
        cost=Cost(per_trial=0.08, per_data_set=2, uncompiled=50),
        look=Look("p", "dashdot"),
        regression="regression.two_stage:bayes_modal",
    ),
    on_effects(
        "FB",
        "Full Bayes, half-normal prior",
        "Bayesian",
        "bayesian.full_bayes:full_bayes",
        paper=MARTIN_2020,
        measures=ANY_MEASURE,
        own_se=True,
        interval="credible",
        cost=Cost(per_trial=0.6, per_data_set=25),
        look=Look("*", "solid"),
        parameters=(
            Parameter(
                "tau_prior_scale", 0.5, "The scale of the half-normal prior on tau.", above=0
            ),
        ),
        about=lambda _, tau_prior_scale: (
            "FB had a flat prior on the effect and a half-normal prior of scale "
            f"{tau_prior_scale:g} on tau."
        ),
    ),
    on_effects(
        "CO1",
        "Conditional moments, equation 1",
        "conditional",
        "two_stage.conditional_moments:co1",
        paper=MARTIN_2020,
        measures=("RR", "IRR"),
        cost=CLOSED_FORM,
        look=Look("o", "solid"),
    ),
    on_effects(
        "CO2",
        "Conditional moments, equation 2",
        "conditional",
        "two_stage.conditional_moments:co2",
        paper=MARTIN_2020,
        measures=("RR", "IRR"),
        cost=CLOSED_FORM,
        look=Look("s", "dashed"),
    ),
    on_effects(
        "CO3",
        "Conditional moments, equation 3",
        "conditional",
        "two_stage.conditional_moments:co3",
        paper=MARTIN_2020,
        measures=("RR", "IRR"),
        cost=CLOSED_FORM,
        look=Look("^", "dotted"),
    ),
    on_effects(
        "CO4",
        "Conditional moments, equation 4",
        "conditional",
        "two_stage.conditional_moments:co4",
        paper=MARTIN_2020,
        measures=("RR", "IRR"),
        cost=CLOSED_FORM,
        look=Look("v", "dashdot"),
    ),
)
