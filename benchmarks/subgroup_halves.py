"""How often the test of subgroup differences rejects on random halves of real meta-analyses.

    python benchmarks/subgroup_halves.py CORPUS.csv [REPEATS]

The corpus has a row for each trial: review, analysis, ai, n1i, ci, n2i. Random halves differ only
by chance, so a test should reject in 5%. For power, each treated event in one half is kept with a
chance of a half, which halves its risk ratio. The lead, RIB, is tested by REML's estimates.
"""

import sys

import numpy as np
import pandas as pd

import sparsemeta
from sparsemeta.core.counts import COLUMNS

METHODS, LEAST_TRIALS, LEVEL = ("RIB", "REML", "MH"), 4, 0.05


def halves(corpus: pd.DataFrame, repeats: int, rng: np.random.Generator) -> pd.DataFrame:
    parts = []
    for (review, analysis), trials in corpus.groupby(["review", "analysis"]):
        if len(trials) >= LEAST_TRIALS:
            for repeat in range(repeats):
                half = np.where(rng.permutation(len(trials)) % 2, "first", "second")
                name = f"{review} {analysis} {repeat}"
                parts.append(trials[list(COLUMNS)].assign(meta=name, half=half))
    return pd.concat(parts, ignore_index=True)


def rejections(trials: pd.DataFrame, measure: str) -> pd.DataFrame:
    """In percent, of the splits for which a method has a test."""
    result = sparsemeta.fit(trials, METHODS, measure=measure, by="meta", subgroup="half")
    tested = result.to_frame().dropna(subset="q_between_p")
    rejects = 100 * (tested["q_between_p"] < LEVEL)
    return rejects.groupby(tested["method"], sort=False).agg(["size", "mean"])


def main(path: str, repeats: str = "2") -> None:
    rng = np.random.default_rng(1)
    corpus = pd.read_csv(path, dtype={"review": str, "analysis": str})
    alike = halves(corpus[(corpus["n1i"] > 0) & (corpus["n2i"] > 0)], int(repeats), rng)
    thinned = np.where(alike["half"] == "first", rng.binomial(alike["ai"], 0.5), alike["ai"])
    for measure in ("RR", "OR"):
        null, power = rejections(alike, measure), rejections(alike.assign(ai=thinned), measure)
        table = {"splits": null["size"], "rejects %": null["mean"], "power %": power["mean"]}
        print(measure, pd.DataFrame(table).round(1).to_string(), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
