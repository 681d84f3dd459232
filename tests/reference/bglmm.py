"""Writes bglmm.csv: BGLMM's exact posterior, by a long Markov chain over all its unknowns.

    python tests/reference/bglmm.py

It shares only the priors' scales with the estimator, and makes no approximation but Monte Carlo's.
"""

import csv
import math
from pathlib import Path

import numba
import numpy as np

from sparsemeta.estimators.bayesian.bglmm.estimator import PRIORS
from sparsemeta.readers.trials import read_trials

SWEEPS, BATCHES = 500_000, 20
MADE_UP = {
    "two_small_trials": "0/10 1/10; 0/10 0/10",
    "no_control_events": "3/100 0/100; 1/50 0/45; 4/200 0/210",
    "no_events": "0/100 0/100; 0/40 0/60",
    "two_large_trials_apart": "210/2000 100/2000; 60/1500 120/1500",
    "unequal_arms": "1/400 1/420; 6/900 7/950; 3/130 4/150; 2/110 0/40",
    "events_in_one_arm_vary": "0/200 0/200; 9/200 0/200; 1/200 1/200; 0/200 0/200; 14/200 0/200; "
    "2/200 0/200; 0/200 0/200; 1/200 0/200",
}
FITS = [
    *((name, "RR") for name in ("transplant", "crbsi", "rosiglitazone_mi", *MADE_UP)),
    *((name, "OR") for name in ("diuretics", "two_small_trials", "unequal_arms")),
]

# Proposals change mu, theta, slope, sigma or tau alone, or the mean of just one arm.
DIRECTIONS = np.vstack([np.eye(5), [0.5, 1, 0, 0, 0], [0.5, -1, 0, 0, 0]])


@numba.njit
def trial_log_likelihood(counts, logit, point, u, z):
    mu, theta, slope, sigma, tau = point
    level, effect = mu + sigma * u + slope * tau * z, theta + tau * z
    value = 0.0
    for arm, link in enumerate((level + effect / 2, level - effect / 2)):
        mean = math.log1p(math.exp(link)) if logit else math.exp(link)
        value += counts[2 * arm] * link - counts[2 * arm + 1] * mean
    return value


@numba.njit
def chain(counts, logit, scales, sweeps, rng):
    """Random-walk Metropolis. The spreads may be negative, which only relabels u and z."""
    k = len(counts)
    point = np.array([-3.0, 0.0, 0.0, 1.0, 0.5])
    u, z, new_u, new_z = np.zeros(k), np.zeros(k), np.zeros(k), np.zeros(k)
    fit = np.array([trial_log_likelihood(trial, logit, point, 0.0, 0.0) for trial in counts])
    new_fit, draws = fit.copy(), np.empty((sweeps, 2))
    for sweep in range(sweeps):
        width = math.exp(rng.uniform(-2.5, 1.0))
        for i in range(k):
            a, b = u[i] + width * rng.normal(), z[i] + width * rng.normal()
            value = trial_log_likelihood(counts[i], logit, point, a, b)
            if -rng.exponential() < value - fit[i] - (a * a + b * b - u[i] ** 2 - z[i] ** 2) / 2:
                u[i], z[i], fit[i] = a, b, value
        for move in range(len(DIRECTIONS)):
            new = point + math.exp(rng.uniform(-2.5, 1.0)) * rng.normal() * DIRECTIONS[move]
            gain = 0.0
            for j in range(5):
                gain += (point[j] ** 2 - new[j] ** 2) / (2 * scales[j] ** 2)
            # Hold either the trials' risks or their (u, z): each mixes where the other sticks.
            hold_risks = sweep % 2 == 0
            for i in range(k):
                new_u[i], new_z[i], new_fit[i] = u[i], z[i], fit[i]
                if hold_risks:
                    level = point[0] + point[3] * u[i] + point[2] * point[4] * z[i]
                    new_z[i] = (point[1] + point[4] * z[i] - new[1]) / new[4]
                    new_u[i] = (level - new[0] - new[2] * new[4] * new_z[i]) / new[3]
                    gain += (u[i] ** 2 + z[i] ** 2 - new_u[i] ** 2 - new_z[i] ** 2) / 2
                else:
                    new_fit[i] = trial_log_likelihood(counts[i], logit, new, u[i], z[i])
                    gain += new_fit[i] - fit[i]
            if hold_risks:
                gain += k * math.log(abs(point[3] * point[4] / (new[3] * new[4])))
            if -rng.exponential() < gain:
                point, u, new_u, z, new_z, fit, new_fit = new, new_u, u, new_z, z, new_fit, fit
        draws[sweep, 0], draws[sweep, 1] = point[1], abs(point[4])
    return draws


def summaries(draws):
    theta, tau = draws.T
    new_trial = theta + tau * np.random.default_rng(2).normal(size=len(draws))
    quantiles = np.quantile(draws, [0.025, 0.5, 0.975], axis=0).T.ravel()
    return [*quantiles, theta.std(), (theta < 0).mean(), *np.quantile(new_trial, [0.025, 0.975])]


def counts_of(name):
    if name in MADE_UP:
        return np.array([t.replace("/", " ").split() for t in MADE_UP[name].split(";")], float)
    return np.vstack(read_trials(name)[0].tables.columns).T.copy()


def main():
    scales = np.array([PRIORS.mu, PRIORS.theta, PRIORS.slope, PRIORS.sigma, PRIORS.tau])
    names = ["ci_low", "estimate", "ci_high", "tau_low", "tau", "tau_high", "se"]
    names += ["p_below", "pi_low", "pi_high"]
    with Path(__file__).with_suffix(".csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["data", "measure", *names, *(f"{n}_mcse" for n in names), "trials"])
        for name, measure in FITS:
            rng = np.random.default_rng(1)
            draws = chain(counts_of(name), measure == "OR", scales, SWEEPS + 20_000, rng)[-SWEEPS:]
            batches = [summaries(batch) for batch in np.split(draws, BATCHES)]
            errors = np.std(batches, axis=0, ddof=1) / math.sqrt(BATCHES)
            figures = np.round([*summaries(draws), *errors], 4)
            writer.writerow([name, measure, *figures, MADE_UP.get(name, "")])


if __name__ == "__main__":
    main()
