import numpy as np

import sparsemeta


@sparsemeta.generator("varied")
def varied(rng, replicates, k, tau2):
    theta = rng.normal(0, 0.5, replicates)
    effects = rng.normal(theta[:, None], np.sqrt(tau2), (replicates, k))
    risk = rng.uniform(0.005, 0.05, (replicates, k))
    treated = rng.binomial(200, np.minimum(risk * np.exp(effects), 1))
    return {"ai": treated, "n1i": 200, "ci": rng.binomial(200, risk), "n2i": 200, "theta": theta}
