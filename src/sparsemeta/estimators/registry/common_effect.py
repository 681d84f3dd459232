"""Two-stage methods for one effect common to all trials."""

from sparsemeta.estimators.method import Look, Paper
from sparsemeta.estimators.registry.shared import (
    ANY_MEASURE,
    CLOSED_FORM,
    MARTIN_2020,
    on_counts,
    on_effects,
)

COCHRAN_1954 = Paper(
    "Cochran (1954)",
    "The combination of estimates from different experiments. Biometrics 10, 101-129.",
)
MANTEL_1959 = Paper(
    "Mantel and Haenszel (1959)",
    "Statistical aspects of the analysis of data from retrospective studies of disease. Journal "
    "of the National Cancer Institute 22, 719-748.",
)
SONG_2024 = Paper(
    "Song (2024)",
    "Identification of Optimal Study Weights in Meta-Analyses with a Binary Outcome. MSc thesis, "
    "McMaster University.",
)
YUSUF_1985 = Paper(
    "Yusuf et al. (1985)",
    "Beta blockade during and after myocardial infarction: an overview of the randomized trials. "
    "Progress in Cardiovascular Diseases 27, 335-371.",
)


METHODS = (
    on_effects(
        "FE",
        "Inverse variance, common effect",
        "common effect",
        "two_stage.common_effect:inverse_variance",
        paper=COCHRAN_1954,
        measures=ANY_MEASURE,
        heterogeneity=None,
        cost=CLOSED_FORM,
        look=Look("<", "dotted"),
        regression="regression.two_stage:common_effect",
    ),
    on_counts(
        "MH",
        "Mantel-Haenszel",
        "common effect",
        "two_stage.common_effect:mantel_haenszel",
        paper=MANTEL_1959,
        measures=("RR", "OR", "RD", "IRR"),
        heterogeneity=None,
        own_se=False,
        weights="mantel-haenszel",
        cost=CLOSED_FORM,
        look=Look("x", "solid"),
    ),
    on_counts(
        "MHc",
        "Mantel-Haenszel, corrected if an arm has no events",
        "common effect",
        "two_stage.common_effect:corrected_mantel_haenszel",
        paper=MARTIN_2020,
        measures=("RR", "OR", "RD", "IRR"),
        heterogeneity=None,
        own_se=False,
        weights="mantel-haenszel-if-finite",
        cost=CLOSED_FORM,
        look=Look("+", "dashed"),
    ),
    on_counts(
        "Peto",
        "Peto's one-step odds ratio",
        "common effect",
        "two_stage.common_effect:peto",
        paper=YUSUF_1985,
        measures=("OR",),
        heterogeneity=None,
        weights="peto",
        cost=CLOSED_FORM,
        look=Look(">", "dashdot"),
    ),
    on_effects(
        "BCW",
        "Bias-corrected weights",
        "common effect",
        "two_stage.corrected_weights:bias_corrected_weights",
        paper=SONG_2024,
        measures=("RR", "OR", "RD", "IRR"),
        heterogeneity=None,
        own_se=True,
        cost=CLOSED_FORM,
        look=Look("p", "solid"),
    ),
)
