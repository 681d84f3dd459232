"""Diuretics and pre-eclampsia: Table I of Bakbergenuly and Kulinskaya (2017)."""

from importlib.resources import files

import numpy as np
import pandas as pd
from scipy.stats import chi2

from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.core.effects import Effects
from sparsemeta.core.intervals import limits
from sparsemeta.core.options import Options
from sparsemeta.estimators.beta_binomial.solvers import maximise_reml
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.estimators.two_stage.q_profile import q_profile_interval
from sparsemeta.readers.cases import case_path

HEADINGS = {
    "heterogeneity": "Heterogeneity",
    "log_or": "Log odds ratio",
    "length": "Length of its interval",
    "or": "Odds ratio",
}
_DATA = files("sparsemeta") / "data"
_LARGEST_TAU2 = 100.0


def case(name: str) -> Tables:
    trials = pd.read_csv(case_path(name))
    return Tables.of(*(trials[column] for column in COLUMNS))


def printed() -> pd.DataFrame:
    """Table I, indexed by method and pooling."""
    with (_DATA / "published" / "bakbergenuly2017_table_1.csv").open() as file:
        return pd.read_csv(file, index_col=["method", "pooling"])


def computed(convention: str, tables: Tables | None = None) -> pd.DataFrame:
    """The same rows and columns from this package, for the diuretics trials or for others."""
    layout, tables = printed(), tables or case("diuretics")
    rows = [
        _row(method, Batch(tables, Options("OR", convention, parameters={"pooling": pooling})))
        for method, pooling in layout.index
    ]
    return pd.DataFrame(rows, index=layout.index, columns=layout.columns)


def _row(name: str, batch: Batch) -> list[float]:
    method = lookup(name)
    fit = fit_batch(method, batch)
    if method.heterogeneity == "rho":
        heterogeneity = [fit[field][0] for field in ("rho", "rho_low", "rho_high")]
    else:
        heterogeneity = [fit.tau2[0], *_tau2_limits(name, batch.effects)]
    effect = np.concatenate([fit.estimate, *limits(fit, "model", batch.options.level)])
    return [*heterogeneity, *effect, effect[2] - effect[1], *np.exp(effect)]


def _tau2_limits(name: str, effects: Effects) -> list[float]:
    """The Q-profile interval for DL and the profile-likelihood one for REML."""
    if name == "FE":
        return [np.nan, np.nan]
    if name == "DL":
        return [limit[0] for limit in q_profile_interval(effects, effects.defined, 0.95)]
    # v + tau2 is v (1 + a rho) with a = c/v and tau2 = c rho, so the search for rho serves.
    a = _LARGEST_TAU2 * effects.weights
    found = maximise_reml(effects.y, effects.weights, a, -1 / a.max(axis=1), chi2.ppf(0.95, 1) / 2)
    return list(_LARGEST_TAU2 * np.maximum(found[1:, 0], 0))
