"""Closed-form estimators of tau2 from study effects (Martin 2020, Chapter 2).

Q is Cochran's statistic and c = sum(w) - sum(w^2)/sum(w), both with weights w = 1/v.
"""

import numpy as np

from sparsemeta.core.arrays import FloatArray, row_dot, row_sum
from sparsemeta.core.batch import Batch
from sparsemeta.core.effects import Effects
from sparsemeta.core.fit import Fit

POSITIVE_FLOOR = 0.01


def dersimonian_laird(batch: Batch) -> Fit:
    """(Q - (k - 1))/c, truncated at zero."""
    effects = batch.effects
    return _truncated((effects.cochran_q - (effects.k - 1)) / effects.weight_spread)


def positive_dersimonian_laird(batch: Batch) -> Fit:
    """DerSimonian-Laird, but never under 0.01."""
    tau2 = np.maximum(dersimonian_laird(batch).tau2, POSITIVE_FLOOR)
    return Fit.of(tau2=tau2).at_boundary(tau2 == POSITIVE_FLOOR)


def hedges_olkin(batch: Batch) -> Fit:
    """The sample variance of the effects less their mean variance, truncated at zero."""
    effects = batch.effects
    return _truncated(effects.sum_of_squares / (effects.k - 1) - row_sum(effects.v) / effects.k)


def two_step_dersimonian_laird(batch: Batch) -> Fit:
    """The moment equation again, with DerSimonian-Laird's random-effects weights."""
    return _moment_step(batch.effects, dersimonian_laird(batch).tau2)


def two_step_hedges_olkin(batch: Batch) -> Fit:
    """The moment equation again, with Hedges-Olkin's random-effects weights."""
    return _moment_step(batch.effects, hedges_olkin(batch).tau2)


def hunter_schmidt(batch: Batch) -> Fit:
    """(Q - k)/sum(w), truncated at zero."""
    effects = batch.effects
    return _truncated((effects.cochran_q - effects.k) / effects.total_weight)


def hartung_makambi(batch: Batch) -> Fit:
    """Q^2 / (c (2(k - 1) + Q)): positive unless all effects are equal."""
    effects = batch.effects
    q = effects.cochran_q
    return Fit.of(tau2=q**2 / (effects.weight_spread * (2 * (effects.k - 1) + q)))


def sidik_jonkman(batch: Batch) -> Fit:
    """The model error variance, starting from the effects' mean squared deviation."""
    effects = batch.effects
    return _model_error_variance(effects, effects.sum_of_squares / effects.k)


def sidik_jonkman_from_hedges_olkin(batch: Batch) -> Fit:
    """The model error variance, starting from Hedges-Olkin or 0.01, whichever is larger."""
    start = np.maximum(hedges_olkin(batch).tau2, POSITIVE_FLOOR)
    return _model_error_variance(batch.effects, start)


def approximate_bayes(batch: Batch, ab_shape: float, ab_scale: float) -> Fit:
    """(2 lambda + k DL)/(2 eta + k - 2), for an inverse-gamma(eta, lambda) prior on tau2."""
    k = batch.effects.k
    denominator = 2 * ab_shape + k - 2
    shrunk = dersimonian_laird(batch).tau2 * (k / denominator)
    return Fit.of(tau2=shrunk + 2 * ab_scale / denominator)


def rukhin_bayes(batch: Batch, rb_prior: float) -> Fit:
    """S/(k + 1) + (N - k)(2 k prior - (k - 1) sum(v)) / (k (k + 1) D), truncated at zero.

    S is the sum of squares about the fixed-effect mean, N the number of participants and
    D = N - k + 2. The thesis subtracts k - 2 from every study's size, so its D can be negative.
    Person-time gives no N, so a rate ratio takes the limit for large N, where (N - k)/D is 1.
    """
    return _rukhin(batch, rb_prior)


def rukhin_bayes_zero(batch: Batch) -> Fit:
    """Rukhin Bayes with a prior guess of zero."""
    return _rukhin(batch, 0.0)


def _rukhin(batch: Batch, prior: float) -> Fit:
    effects, k = batch.effects, batch.effects.k
    scatter = row_sum(effects.squares_about(effects.fixed_mean))
    gap = 2 * k * prior - (k - 1) * row_sum(effects.v)
    if batch.options.effect.has_person_time:
        return _truncated((scatter + gap / k) / (k + 1))
    participants = row_sum(batch.tables.n1i) + row_sum(batch.tables.n2i)
    denominator = participants - (k - 2) * (k if batch.options.follows_paper_code else 1)
    pull = (participants - k) * gap / (k * denominator)
    fit = _truncated((scatter + pull) / (k + 1))
    return fit.failing(denominator == 0, "the thesis's denominator is zero for these study sizes")


def _moment_step(effects: Effects, start: FloatArray) -> Fit:
    """Equate the generalised Q to its mean (DerSimonian and Kacker 2007, equation 6)."""
    weights = effects.weights_at(start)
    leverage = weights * (1 - weights / row_sum(weights)[:, None])
    excess = effects.generalised_q(weights) - row_dot(leverage, effects.v)
    return _truncated(excess / row_sum(leverage))


def _model_error_variance(effects: Effects, start: FloatArray) -> Fit:
    return Fit.of(tau2=start * effects.generalised_q(effects.weights_at(start)) / (effects.k - 1))


def _truncated(tau2: FloatArray) -> Fit:
    return Fit.of(tau2=np.maximum(tau2, 0.0))
