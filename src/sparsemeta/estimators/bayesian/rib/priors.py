"""RIB's prior: a mixture of kinds of meta-analysis, in which larger effects vary more."""

from typing import NamedTuple

import numpy as np

from sparsemeta.core.arrays import FloatArray, IntArray

FEW_TRIALS, MANY_TRIALS = 2, 5  # that tell the arms apart


class Kind(NamedTuple):
    share: float
    theta_sd: float  # of a normal distribution about no effect
    tau_scale: float  # of a half-normal distribution


class Prior(NamedTuple):
    kinds: tuple[Kind, ...]
    loosened: tuple[Kind, ...] = ()  # what the kinds become with many trials, if they change
    # Where the random effect falls (see `review_drift`): three points that stand for N(0, 0.5^2).
    places: tuple[float, ...] = (-(0.75**0.5), 0.0, 0.75**0.5)
    place_shares: tuple[float, ...] = (1 / 6, 2 / 3, 1 / 6)

    def density(self, theta: FloatArray, tau: FloatArray, trials: IntArray) -> FloatArray:
        """Up to a factor, as (rows, taus, thetas). `trials` counts each row's informative ones."""
        way = np.interp(np.log(np.maximum(trials, 1)), np.log([FEW_TRIALS, MANY_TRIALS]), [0, 1])
        few, many = np.array(self.kinds).T, np.array(self.loosened or self.kinds).T
        share, sd, scale = few[:, None] + way[:, None] * (many - few)[:, None]
        of_tau = (share / (sd * scale))[:, None] * np.exp(
            -0.5 * (tau[:, :, None] / scale[:, None]) ** 2
        )
        return of_tau @ np.exp(-0.5 * (theta[:, None, :] / sd[:, :, None]) ** 2)


# docs/rib.md says how the first two kinds were chosen. The third lets strong data overrule them;
# its spread of effects is that of Günhan, Röver and Friede (2020).
_LITTLE, _VERY_LARGE = Kind(0.2, 0.2, 0.3), Kind(0.02, 2.82, 1.5)
PRIOR = Prior(
    kinds=(_LITTLE, Kind(0.78, 1.2, 0.65), _VERY_LARGE),
    loosened=(_LITTLE, Kind(0.78, 1.7, 1.0), _VERY_LARGE),
)

# Other reasonable priors, to show how far an answer depends on the choice.
ALTERNATIVES = {
    "sceptical": Prior((Kind(0.7, 0.3, 0.3), Kind(0.28, 1.0, 0.6), Kind(0.02, 2.82, 1.5))),
    "little heterogeneity": Prior((Kind(1.0, 2.82, 0.2),)),
    "Günhan et al. (2020)": Prior((Kind(1.0, 2.82, 0.5),)),
    "vague": Prior((Kind(1.0, 2.82, 1.0),)),
}
