"""The plain versions' counterpart of `numerics.bfgs`."""

from collections.abc import Callable

import numpy as np

from sparsemeta.core.arrays import FloatArray

_FLAT = 1e-5  # the steepest slope at a minimum
_FIRST_STEP = 0.5  # a short one keeps the search in the basin where it started


def minimum(
    objective: Callable[[FloatArray], tuple[float, FloatArray]], start: list[float]
) -> FloatArray:
    """A local minimum of an objective that gives its value and gradient, or NaNs for none."""
    from scipy.optimize import minimize, root

    # SciPy's first step has a length of about 1 in its own units.
    def rescaled(point: FloatArray) -> tuple[float, FloatArray]:
        value, gradient = objective(point * _FIRST_STEP)
        return (np.inf if np.isnan(value) else value), gradient * _FIRST_STEP

    found = minimize(rescaled, np.divide(start, _FIRST_STEP), jac=True, method="BFGS", tol=_FLAT)
    # Rounding blurs the values near the minimum, so the gradient alone takes us the last part.
    finish = root(lambda point: rescaled(point)[1], found.x, tol=1e-8, options={"maxfev": 40})
    return np.where(np.all(np.abs(finish.fun) <= _FLAT), finish.x * _FIRST_STEP, np.nan)
