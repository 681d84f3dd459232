"""How the default answer opens on real meta-analyses, and how often each warning is given.

    python benchmarks/openings.py CORPUS.csv [MEASURE]

The corpus has a row for each trial: review, analysis, ai, n1i, ci, n2i. Where every trial alone
excludes no effect on the same side, the answer in these trials must agree with them.
"""

import re
import sys
from collections import Counter

import pandas as pd

from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report.opening import opening
from sparsemeta.analysis.request import Request
from sparsemeta.core.counts import COLUMNS, Tables
from sparsemeta.readers.trials import TrialSet


def pattern(text: str) -> str:
    """The wording, without its numbers, names and direction."""
    text = re.sub(r"'[^' ][^']*'(?!\w)|[<>]?-?\d[\d,]*(\.\d+)?(e-?\d+)?|infinity", "#", text)
    return re.sub(r"\b(fewer|more) events", "# events", text)


def main(path: str, measure: str = "RR") -> None:
    corpus = pd.read_csv(path, dtype={"review": str, "analysis": str})
    corpus = corpus[(corpus["n1i"] > 0) & (corpus["n2i"] > 0)]
    request = Request.of(measure=measure)
    counts: Counter[str] = Counter()
    sentences: Counter[str] = Counter()
    for name, rows in corpus.groupby(["review", "analysis"]):
        tables = Tables.of(*(rows[column] for column in COLUMNS))
        outcome = Outcome(TrialSet(tuple(map(str, rows.index)), tables), request)
        counts["meta-analyses"] += 1
        counts[f"in these trials by {outcome.these_trials.method}"] += 1
        if shared := outcome.tally.shared_direction:
            counts["every trial agrees"] += 1
            if outcome.these_trials.direction != shared:
                print("The answer does not agree with every trial of", *name)
            if outcome.across_settings.direction != shared:
                counts["every trial agrees, and the average is inconclusive"] += 1
        sentences[pattern(opening(outcome))] += 1
        counts.update(f"Warning: {pattern(text)[:60]}" for text in outcome.answer_warnings)
    for tally in (counts, sentences):
        print(*(f"{count:6,}  {text}" for text, count in tally.most_common()), "", sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
