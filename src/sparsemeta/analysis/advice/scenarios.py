"""Simulated meta-analyses that resemble a user's own.

They keep the user's arm sizes and each trial's overall risk, or its person-time and rate. A
trial's true effect is normal. In half of the meta-analyses it falls on the treatment arm, and in
half it is split between the two.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.optimize.elementwise import find_root
from scipy.special import expit

from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import RateTables, Tables
from sparsemeta.core.intervals import limits
from sparsemeta.core.measures import measure_named
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.estimators.two_stage.q_profile import q_profile_interval

PLAUSIBLE = 0.9  # the level of the limits that give the lowest and the highest scenario
_TREATED_SHARES = np.array([[1.0], [0.5]])  # of a trial's effect
_WIDEST_LINK = 100.0


@dataclass(frozen=True)
class Scenario:
    theta: float
    tau2: float


def panel(measure: str) -> tuple[str, ...]:
    """Two models of the counts and two of the corrected effects, so that neither has a majority."""
    second = "CLMRM-AGQ" if measure_named(measure).has_person_time else "BGLMM"
    return "RIB", second, "FB", "REML"


def plausible_scenarios(tables: Tables, measure: str) -> list[Scenario]:
    """The panel's median estimate and limits for the effect, crossed with those for tau2.

    A median of four is set by no one of them. The list is empty if they all fail.
    """
    batch = Batch(tables, Options(measure=measure, level=PLAUSIBLE))
    views = [view for name in panel(measure) if np.isfinite(view := _view(name, batch)).all()]
    if not views:
        return []
    thetas, tau2s = np.median(views, axis=0).tolist()
    # Rounding keeps the draws the same on processors whose last digits differ.
    return [
        Scenario(round(theta, 4), float(f"{tau2:.3g}")) for tau2, theta in product(tau2s, thetas)
    ]


def _view(name: str, batch: Batch) -> FloatArray:
    """One method's estimate between its limits: a row for the effect, and one for tau2."""
    fit = fit_batch(lookup(name), batch)
    low, high = limits(fit, "model", PLAUSIBLE)
    if "tau2_low" in fit.values:
        least, most = fit["tau2_low"], fit["tau2_high"]
    else:
        with np.errstate(all="ignore"):
            least, most = q_profile_interval(batch.effects, batch.kept_effects, PLAUSIBLE)
    return np.sort(np.array([[low, fit.estimate, high], [least, fit.tau2, most]])[..., 0])


def overall_risks(tables: Tables) -> FloatArray:
    """Each trial's risk over both arms, shrunk toward the others' so that none is 0 or 1.

    These are posterior means under a beta distribution that is fitted by moments.
    """
    events, sizes = (tables.ai + tables.ci)[0], (tables.n1i + tables.n2i)[0]
    mean = (events.sum() + 0.5) / (sizes.sum() + 1)
    dispersion = np.sum((events - sizes * mean) ** 2 / sizes) / (mean * (1 - mean))
    freedom = len(sizes) - 1
    rho = (dispersion - freedom) / (sizes.sum() - sizes @ sizes / sizes.sum() - freedom)
    weight = max(1 / max(rho, 1e-9) - 1, 1.0)  # in participants
    return (events + weight * mean) / (sizes + weight)


def overall_rates(tables: Tables) -> FloatArray:
    """Likewise for person-time, under a gamma distribution. The unit of time doesn't matter."""
    events, times = (tables.ai + tables.ci)[0], (tables.n1i + tables.n2i)[0]
    mean = (events.sum() + 0.5) / times.sum()
    expected = times * mean
    excess = np.sum((events - expected) ** 2 / expected) - (len(times) - 1)
    relative_variance = excess / (expected.sum() - expected @ expected / expected.sum())
    weight = 1 / max(relative_variance, 1e-9)  # in events
    return (events + weight) / (times + weight / mean)


def simulate(
    tables: Tables, measure: str, scenario: Scenario, replicates: int, rng: np.random.Generator
) -> tuple[Tables, float]:
    """The simulated tables, and the share of trials in which a risk had to be capped at 1."""
    kinds = np.arange(replicates) % len(_TREATED_SHARES)
    effects = rng.normal(scenario.theta, scenario.tau2**0.5, (replicates, tables.k))
    if measure_named(measure).has_person_time:
        treated = _log_rates(tables, scenario)[kinds] + _TREATED_SHARES[kinds] * effects
        x1i = rng.poisson(tables.n1i * np.exp(treated))
        x2i = rng.poisson(tables.n2i * np.exp(treated - effects))
        return RateTables.of(x1i, tables.n1i, x2i, tables.n2i), 0.0
    treated = _levels(tables, measure, scenario)[kinds] + _TREATED_SHARES[kinds] * effects
    ai = rng.binomial(tables.n1i.astype(np.int64), _risk(treated, measure))
    ci = rng.binomial(tables.n2i.astype(np.int64), _risk(treated - effects, measure))
    is_on_odds = measure_named(measure).is_on_odds
    capped = 0.0 if is_on_odds else float(np.mean(np.maximum(treated, treated - effects) > 0))
    return Tables.of(ai, tables.n1i, ci, tables.n2i), capped


def _levels(tables: Tables, measure: str, scenario: Scenario) -> FloatArray:
    """The log risks or logits, before any effect, at which each trial expects its overall risk.

    There is a row for each of `_TREATED_SHARES`.
    """
    nodes, weights = hermegauss(21)
    effects, weights = scenario.theta + scenario.tau2**0.5 * nodes, weights / weights.sum()

    def excess(
        level: FloatArray, share: FloatArray, allocated: FloatArray, overall: FloatArray
    ) -> FloatArray:
        links = level[..., None] + share[..., None] * effects
        treated, control = (_risk(link, measure) @ weights for link in (links, links - effects))
        return allocated * treated + (1 - allocated) * control - overall

    known = (_TREATED_SHARES, tables.n1i / (tables.n1i + tables.n2i), overall_risks(tables))
    return find_root(excess, (-_WIDEST_LINK, _WIDEST_LINK), args=known).x


def _log_rates(tables: Tables, scenario: Scenario) -> FloatArray:
    """As `_levels`, for person-time. With no cap, the mean of a lognormal gives them at once."""
    allocated = tables.n1i / (tables.n1i + tables.n2i)
    treated, control = (
        share * scenario.theta + share**2 * scenario.tau2 / 2
        for share in (_TREATED_SHARES, _TREATED_SHARES - 1)
    )
    raised_by = np.logaddexp(np.log(allocated) + treated, np.log1p(-allocated) + control)
    return np.log(overall_rates(tables)) - raised_by


def _risk(link: FloatArray, measure: str) -> FloatArray:
    return expit(link) if measure_named(measure).is_on_odds else np.exp(np.minimum(link, 0.0))
