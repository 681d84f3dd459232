"""Mean estimates beside the exact moments of the effects drawn, for the figures and the claims."""

from pathlib import Path

import pandas as pd

from sparsemeta import jobs
from sparsemeta.simulation import results
from sparsemeta.studies.bakbergenuly2019.design import EXACT, SCENARIO


def write(performance: Path, scenarios: Path, means: Path) -> None:
    biases = results.read(performance, metric=["tau2_bias", "theta_bias"])
    results.write(mean_estimates(biases, results.read(scenarios)), means)


def mean_estimates(biases: pd.DataFrame, scenarios: pd.DataFrame) -> pd.DataFrame:
    """Long results: `tau2_mean`, and each bias from the nominal and from the generated value."""
    parts = []
    for name, actual in (("tau2", "actual_variance"), ("theta", "actual_mean")):
        exact = scenarios[list(SCENARIO)].assign(shift=scenarios[actual] - scenarios[name])
        nominal = pd.concat(
            [
                biases[biases["metric"] == f"{name}_bias"].merge(exact),
                exact.assign(method=EXACT, metric=f"{name}_bias", value=exact["shift"], mcse=0.0),
            ],
            ignore_index=True,
        )
        beyond = nominal["value"] - nominal["shift"]
        parts += [nominal, nominal.assign(metric=f"{name}_bias_generated", value=beyond)]
    parts.append(parts[0].assign(metric="tau2_mean", value=parts[0]["value"] + parts[0]["tau2"]))
    long = pd.concat(part[[*SCENARIO, "method", "metric", "value", "mcse"]] for part in parts)
    return long.astype(dict.fromkeys(["restriction", "method", "metric"], str))


if __name__ == "__main__":
    jobs.run(write)
