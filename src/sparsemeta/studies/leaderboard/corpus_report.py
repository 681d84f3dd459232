"""The job that judges the methods on a corpus of real meta-analyses."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sparsemeta import jobs
from sparsemeta.reporting.tables import Table, write_tables
from sparsemeta.simulation.streams import stream
from sparsemeta.studies.leaderboard import corpus_checks, tables
from sparsemeta.studies.leaderboard.corpus import read_corpus
from sparsemeta.studies.leaderboard.entries import with_priors
from sparsemeta.studies.leaderboard.prediction import predictions
from sparsemeta.studies.leaderboard.splits import split_scores
from sparsemeta.support.files import write_text


def write(
    corpus: Path,
    readme: Path,
    corpus_tables: Sequence[Path],
    *,
    design: Mapping[str, Any],
    methods: Sequence[str],
    priors: Sequence[str],
    fitted_to: str,
    seed: int,
) -> None:
    """`design` is the config's section, and `fitted_to` the half behind the generator."""
    try:
        trials = read_corpus(str(corpus), design["half"])
    except ValueError as error:
        raise SystemExit(f"leaderboard_corpus.path: {error}") from None
    entered = with_priors(methods, priors)
    splits = split_scores(trials, entered, stream(seed, {"split": "trials"}))
    predicted = predictions(trials, entered, design["predicted"], stream(seed, {"left": "out"}))
    judged = corpus_checks.on_real_designs(trials, priors, fitted_to, design["replicates"], seed)
    realism = corpus_checks.realism(trials, fitted_to, seed)
    made = {
        "splits": tables.splits_table(splits),
        "prediction": tables.prediction_table(predicted),
        "real_designs": tables.aims_table(judged, "The aims, on real arm sizes and risks"),
        "realism": Table("The generator beside the corpus", realism.round(2)),
    }
    write_tables(made, corpus_tables)
    opening = (
        f"# The leaderboard on real meta-analyses\n\nThese figures are from "
        f"{trials.number.nunique():,} meta-analyses in {trials.review.nunique():,} reviews (half: "
        f"`{design['half']}`). docs/rib.md explains each table, and credits the "
        "corpus behind the published run. RIB alone means RIB with its cautious prior. Its tied "
        "prior was fitted to both halves of that corpus, so neither is held out for it."
    )
    text = "\n\n".join([opening, *(table.markdown().rstrip() for table in made.values())])
    write_text(readme, text.replace("\n### ", "\n## ") + "\n")


if __name__ == "__main__":
    jobs.run(write)
