"""Every method by name. Importing this loads no estimator.

To add a built-in method, write a function from a `Batch` to a `Fit` and add one entry to `METHODS`.
A plug-in's method joins them through `register`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sparsemeta.core.options import MEASURES

if TYPE_CHECKING:
    from sparsemeta.core.batch import Batch
    from sparsemeta.core.fit import Fit


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    family: str  # groups methods in figures and tables
    location: str = ""  # module:function, within this package; a plug-in has none
    reference: str = ""
    measures: tuple[str, ...] = MEASURES
    uses_correction: bool = True  # False if it works on the raw counts
    heterogeneity: str | None = "tau2"  # the parameter it estimates; None for a common effect
    own_se: bool = False  # True if the thesis convention leaves its standard error alone
    needs_events: bool = True  # False if a prior gives it an answer when no trial has an event
    fits_one_trial: bool = False  # True if a prior gives it a heterogeneity from one trial
    has_posterior: bool = False  # True if its own interval is a credible one
    source: Path | None = None  # a plug-in's file
    loader: "Callable[[], Callable[[Batch], Fit]] | None" = field(default=None, compare=False)

    @property
    def module(self) -> str:
        """The module of a built-in method."""
        if not self.location:
            raise ValueError(f"{self.name} is a plug-in, so it has a source file and no module")
        return f"sparsemeta.estimators.{self.location.partition(':')[0]}"

    def load(self) -> "Callable[[Batch], Fit]":
        if self.loader:
            return self.loader()
        return getattr(import_module(self.module), self.location.partition(":")[2])


def _within(package: str, *methods: Method) -> list[Method]:
    return [replace(method, location=f"{package}.{method.location}") for method in methods]


_Model = partial(Method, uses_correction=False, own_se=True)  # a model of the raw counts
_RR, _OR, _RATIOS = ("RR",), ("OR",), ("RR", "OR")
_MARTIN = "Martin (2020)"
_BAKBERGENULY = "Bakbergenuly and Kulinskaya (2017)"
_BETA_BINOMIAL = (
    ("M", "method of moments", "moments", _RATIOS),
    ("REML", "restricted maximum likelihood", "reml", _RATIOS),
    ("MP", "Mandel-Paule", "mandel_paule", _RATIOS),
    ("cMP", "corrected Mandel-Paule", "corrected_mandel_paule", _OR),
    ("BD", "Breslow-Day", "breslow_day", _RATIOS),
)

# fmt: off
METHODS = (
    *_within("two_stage",
        Method("FE", "Inverse variance, common effect", "common effect",
               "common_effect:inverse_variance", "Cochran (1954)", heterogeneity=None),
        Method("MH", "Mantel-Haenszel", "common effect", "common_effect:mantel_haenszel",
               "Mantel and Haenszel (1959)", uses_correction=False, heterogeneity=None),
        Method("MHc", "Mantel-Haenszel, corrected if an arm has no events", "common effect",
               "common_effect:corrected_mantel_haenszel", _MARTIN, uses_correction=False,
               heterogeneity=None),
        Method("Peto", "Peto's one-step odds ratio", "common effect", "common_effect:peto",
               "Yusuf et al. (1985)", _OR, uses_correction=False, heterogeneity=None, own_se=True),
        Method("BCW", "Bias-corrected weights", "common effect",
               "corrected_weights:bias_corrected_weights", "Song (2024)", heterogeneity=None,
               own_se=True),

        Method("DL", "DerSimonian-Laird", "moments", "moments:dersimonian_laird",
               "DerSimonian and Laird (1986)"),
        Method("DLp", "Positive DerSimonian-Laird", "moments", "moments:positive_dersimonian_laird",
               "Kontopantelis et al. (2013)", _RATIOS),
        Method("DLb", "Bootstrap DerSimonian-Laird", "moments",
               "bootstrap:bootstrap_dersimonian_laird", "Kontopantelis et al. (2013)"),
        Method("DL2", "Two-step DerSimonian-Laird", "moments", "moments:two_step_dersimonian_laird",
               "DerSimonian and Kacker (2007)"),
        Method("MH-DL", "DerSimonian-Laird about Mantel-Haenszel", "moments",
               "mantel_haenszel_random:dersimonian_laird_about_mh", "DerSimonian and Laird (1986)"),
        Method("HO", "Hedges-Olkin", "moments", "moments:hedges_olkin", "Hedges and Olkin (1985)"),
        Method("HO2", "Two-step Hedges-Olkin", "moments", "moments:two_step_hedges_olkin",
               "DerSimonian and Kacker (2007)"),
        Method("PM", "Paule-Mandel", "moments", "likelihood:paule_mandel",
               "Paule and Mandel (1982)"),
        Method("IPM", "Improved Paule-Mandel", "moments", "bhaumik:improved_paule_mandel",
               "Bhaumik et al. (2012)", _OR),
        Method("HS", "Hunter-Schmidt", "moments", "moments:hunter_schmidt",
               "Schmidt and Hunter (2014)"),

        Method("HM", "Hartung-Makambi", "non-truncated", "moments:hartung_makambi",
               "Hartung and Makambi (2003)"),
        Method("SJ", "Sidik-Jonkman", "non-truncated", "moments:sidik_jonkman",
               "Sidik and Jonkman (2005)"),
        Method("SJ2", "Sidik-Jonkman from Hedges-Olkin", "non-truncated",
               "moments:sidik_jonkman_from_hedges_olkin", "Sidik and Jonkman (2007)", _RATIOS),

        Method("ML", "Maximum likelihood", "likelihood", "likelihood:maximum_likelihood",
               "Hardy and Thompson (1996)"),
        Method("REML", "Restricted maximum likelihood", "likelihood",
               "likelihood:restricted_maximum_likelihood", "Raudenbush (2009)"),
        Method("AREML", "Approximate restricted maximum likelihood", "likelihood",
               "likelihood:approximate_reml", "Morris (1983)"),

        Method("AB", "Approximate Bayes", "Bayesian", "moments:approximate_bayes", _MARTIN),
        Method("RB", "Rukhin Bayes", "Bayesian", "moments:rukhin_bayes", "Rukhin (2013)"),
        Method("RB0", "Rukhin Bayes with a prior of zero", "Bayesian", "moments:rukhin_bayes_zero",
               "Rukhin (2013)"),
        Method("BM", "Bayes modal", "Bayesian", "likelihood:bayes_modal", "Chung et al. (2013)"),
    ),
    Method("FB", "Full Bayes, half-normal prior", "Bayesian", "bayesian.full_bayes:full_bayes",
           _MARTIN, own_se=True, has_posterior=True),

    *(Method(f"CO{n}", f"Conditional moments, equation {n}", "conditional",
           f"two_stage.conditional_moments:co{n}", _MARTIN, _RR) for n in (1, 2, 3, 4)),

    *_within("one_stage",
        Method("PMRM", "Poisson mixed regression", "one-stage", "poisson_glmm:pmrm", _MARTIN, _RR,
               uses_correction=False),
        Method("CLMRM", "Conditional logistic mixed regression", "one-stage",
               "conditional_glmm:clmrm", _MARTIN, _RR, uses_correction=False),
        Method("MM", "Mixture of binomials", "one-stage", "mixture:mixture_model", _MARTIN, _RR,
               uses_correction=False),

        _Model("PMRM-AGQ", "Poisson mixed regression by quadrature", "quadrature",
               "poisson_quadrature:pmrm_agq", _MARTIN, _RR),
        _Model("CLMRM-AGQ", "Conditional logistic mixed regression by quadrature", "quadrature",
               "conditional_quadrature:clmrm_agq", _MARTIN, _RR),
        _Model("HGN", "Hypergeometric-normal model", "quadrature", "conditional_quadrature:hgn",
               "Stijnen et al. (2010)", _OR),
    ),
    _Model("RIB", "Review-informed Bayes", "quadrature", "bayesian.rib.estimator:rib",
           "sparsemeta", _RATIOS, needs_events=False, fits_one_trial=True, has_posterior=True),
    _Model("BGLMM", "Bayesian one-stage model", "quadrature", "bayesian.bglmm.estimator:bglmm",
           "sparsemeta", _RATIOS, needs_events=False, has_posterior=True),

    *(Method(f"BB-{name}", f"Beta-binomial, {title}", "beta-binomial",
           f"beta_binomial.rho:{function}", _BAKBERGENULY, measures, heterogeneity="rho",
           own_se=True) for name, title, function, measures in _BETA_BINOMIAL),
    _Model("BB-ML", "Beta-binomial, maximum likelihood", "beta-binomial",
           "beta_binomial.likelihood:maximum_likelihood", "Bakbergenuly et al. (2019)", _RATIOS,
           heterogeneity="rho"),

    _Model("UM.FS", "Binomial-normal model, fixed intercepts", "count models",
           "one_stage.binomial_normal:um_fs", "Jackson et al. (2018)", _OR),
    _Model("UM.RS", "Binomial-normal model, random intercepts", "count models",
           "one_stage.binomial_normal:um_rs", "Jackson et al. (2018)", _OR),
    _Model("Firth", "Logistic regression with Firth's penalty", "count models",
           "one_stage.firth:firth", "Evrenoglou et al. (2022)", _OR, heterogeneity=None),
    _Model("ZIP", "Zero-inflated Poisson model", "count models",
           "one_stage.zero_inflated:zero_inflated_poisson", _MARTIN, _RR, heterogeneity=None),
    _Model("Exact", "Exact conditional odds ratio", "exact", "exact.conditional:exact",
           "Agresti (2002)", _OR, heterogeneity=None),
    _Model("Tian", "Exact risk difference", "exact", "exact.tian:tian", "Tian et al. (2009)",
           ("RD",), heterogeneity=None),
    _Model("Gunhan", "Bayesian binomial-normal model", "Bayesian", "bayesian.gunhan:gunhan",
           "Günhan et al. (2020)", _OR, needs_events=False, has_posterior=True),
    Method("Turner", "Full Bayes, empirical prior", "Bayesian", "bayesian.turner:turner",
           "Turner et al. (2015)", _OR, own_se=True, has_posterior=True),
)
# fmt: on

# The 24 methods that Martin (2020) compared.
THESIS_METHODS = (
    *("DL", "DLp", "DLb", "HO", "PM", "HM", "HS", "SJ", "ML", "REML", "AREML", "AB"),
    *("RB", "RB0", "BM", "CO1", "CO2", "CO3", "CO4", "PMRM", "CLMRM", "MM", "MH", "MHc"),
)

_BY_NAME = {method.name.upper(): method for method in METHODS}
_ALIASES = {"HE": "HO", "EE": "FE"}
_RESERVED = {*_BY_NAME, *_ALIASES, "ALL"}


def register(method: Method) -> Method:
    """Add a plug-in's method, in place of any earlier one of that name in any letter case."""
    name = method.name
    # Names go into paths, and into lists joined by commas or plus signs.
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]*", name):
        raise ValueError(
            f"{name!r} cannot name a method: begin with a letter or a digit, and use only those, "
            "'.', '-' and '_'"
        )
    if name.upper() in _RESERVED:
        raise ValueError(f"{name!r} is a built-in name; give your method another")
    _BY_NAME[name.upper()] = method
    return method


def unregister(name: str) -> None:
    """Forget a plug-in's method, if there is one of that name."""
    if name.upper() not in _RESERVED:
        _BY_NAME.pop(name.upper(), None)


def all_methods() -> tuple[Method, ...]:
    """The built-in methods, then the registered ones."""
    return tuple(_BY_NAME.values())


def lookup(name: str) -> Method:
    """A method by its name or metafor's alias, in any letter case."""
    key = name.strip().upper()
    try:
        return _BY_NAME[_ALIASES.get(key, key)]
    except KeyError:
        known = ", ".join(method.name for method in all_methods())
        raise ValueError(f"unknown method {name!r}; the methods are {known}") from None
