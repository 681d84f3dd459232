"""The literature that reports cite, by author and year."""

import unicodedata

from sparsemeta.estimators.registry import METHODS

_SIM = "Statistics in Medicine"


def _filed_under(key: str) -> str:
    return unicodedata.normalize("NFD", key).encode("ascii", "ignore").decode().lower()


# fmt: off
# Each method's own paper is in its registry entry.
_GENERAL = {
    "Altman (1998)": "Confidence intervals for the number needed to treat. "
        "British Medical Journal 317, 1309-1312.",
    "Bartoš et al. (2023)": "Empirical prior distributions for Bayesian meta-analyses of binary "
        "and time-to-event outcomes. arXiv:2306.11468.",
    "Benjamini and Hochberg (1995)": "Controlling the false discovery rate: a practical and "
        "powerful approach to multiple testing. Journal of the Royal Statistical Society, "
        "Series B 57, 289-300.",
    "Harbord et al. (2006)": "A modified test for small-study effects in meta-analyses of "
        f"controlled trials with binary endpoints. {_SIM} 25, 3443-3457.",
    "Hartung and Knapp (2001)": "A refined method for the meta-analysis of controlled clinical "
        f"trials with binary outcome. {_SIM} 20, 3875-3889.",
    "Higgins and Thompson (2002)":
        f"Quantifying heterogeneity in a meta-analysis. {_SIM} 21, 1539-1558.",
    "Peters et al. (2006)": "Comparison of two methods to detect publication bias in "
        "meta-analysis. Journal of the American Medical Association 295, 676-680.",
    "Peters et al. (2008)": "Contour-enhanced meta-analysis funnel plots help distinguish "
        "publication bias from other causes of asymmetry. "
        "Journal of Clinical Epidemiology 61, 991-996.",
    "Riley et al. (2011)":
        "Interpretation of random effects meta-analyses. British Medical Journal 342, d549.",
    "Röver et al. (2015)": "Hartung-Knapp-Sidik-Jonkman approach and its modification for "
        "random-effects meta-analysis with few studies. BMC Medical Research Methodology 15, 99.",
    "Sidik and Jonkman (2002)":
        f"A simple confidence interval for meta-analysis. {_SIM} 21, 3153-3159.",
    "Sweeting et al. (2004)": "What to add to nothing? Use and avoidance of continuity "
        f"corrections in meta-analysis of sparse data. {_SIM} 23, 1351-1375.",
    "Viechtbauer (2007)":
        f"Confidence intervals for the amount of heterogeneity in meta-analysis. {_SIM} 26, 37-52.",
}
# fmt: on

_OF_METHODS = {method.paper.key: method.paper.work for method in METHODS if method.paper.work}
REFERENCES = dict(sorted((_GENERAL | _OF_METHODS).items(), key=lambda item: _filed_under(item[0])))


def cite(*keys: str) -> str:
    """`(Martin 2020; Song 2024)`."""
    return "(" + "; ".join(key.replace("(", "").replace(")", "") for key in keys) + ")"
