"""Raise Chapter 8's grid from 1000 to 10,000 replicates by `batches`, and see what that settles.

    python benchmarks/more_replicates.py FOLDER PAGE.md [--cores 2]

Martin (2020, section 9.5.1) wished for this. It works in FOLDER, which must be new. The solvers are
those that the thesis ran, as in the published scorecard.
"""

import argparse
import os
import resource
import subprocess
import sys
from pathlib import Path

import pandas as pd

from sparsemeta.reporting.scorecard.card import Scorecard
from sparsemeta.reporting.scorecard.checks import Verdict
from sparsemeta.reporting.tables import Table
from sparsemeta.support.wording import counted

ROOT = Path(__file__).resolve().parents[1]
CARD = "reports/main/scorecard.json"
BATCHES = 10
RSS_UNIT = 1 if sys.platform == "darwin" else 1024  # bytes


def judged(folder: Path, batches: int, cores: str) -> tuple[Scorecard, float]:
    """The scorecard of a run with so many batches, and the CPU seconds that it added."""
    command = [sys.executable, "-m", "snakemake", CARD, "--cores", cores]
    command += ["--snakefile", str(ROOT / "Snakefile"), "--directory", str(folder)]
    before = sum(os.times()[2:4])
    subprocess.run([*command, "--config", "solvers=as-run", f"batches={batches}"], check=True)
    return Scorecard.read(folder / CARD), sum(os.times()[2:4]) - before


def verdicts(few: Scorecard, many: Scorecard) -> pd.DataFrame:
    """The claims that either run leaves within noise, or that they judge differently."""
    rows = [
        (before.source, before.statement, before.verdict, after.verdict, after.evidence)
        for before, after in zip(few.findings, many.findings, strict=True)
        if Verdict.WITHIN_NOISE in (before.verdict, after.verdict)
        or before.verdict != after.verdict
    ]
    return pd.DataFrame(
        rows, columns=["Source", "Claim", "At 1000", "At 10,000", "Found at 10,000"]
    )


def findings(changes: pd.DataFrame, many: Scorecard) -> str:
    was_open = changes[changes["At 1000"] == Verdict.WITHIN_NOISE]
    outcomes = ", ".join(f"{n} “{v}”" for v, n in was_open["At 10,000"].value_counts().items())
    published = Scorecard.read(ROOT / "reports/published/scorecard.json")
    beyond = [
        whole
        for whole, part in zip(published.findings, many.findings, strict=True)
        if whole.verdict == Verdict.WITHIN_NOISE and part.verdict == Verdict.NOT_CHECKABLE
    ]
    return (
        f"At 1000 replicates, Chapter 8's grid leaves {counted(len(was_open), 'claim')} of Martin "
        f"(2020) within noise. At 10,000 their verdicts are: {outcomes}. "
        "Of those that [the whole grid's scorecard](../replication.md) leaves within noise, "
        f"{len(beyond)} need scenarios outside Chapter 8, and are not tested here."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("page", type=Path)
    parser.add_argument("--cores", default="2")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True)
    few, first_seconds = judged(arguments.folder, 1, arguments.cores)
    many, added_seconds = judged(arguments.folder, BATCHES, arguments.cores)
    largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * RSS_UNIT
    disk = sum(path.stat().st_size for path in arguments.folder.rglob("*") if path.is_file())
    changes = verdicts(few, many)
    blocks = [
        "# Chapter 8 at 10,000 replicates",
        findings(changes, many),
        "`python benchmarks/more_replicates.py` wrote this page. It runs the default config with "
        f"the solvers as the thesis ran them, and then again with `batches={BATCHES}`. The first "
        f"batch took {first_seconds / 60:.0f} minutes of CPU time, and the other nine "
        f"{added_seconds / 60:.0f}. The largest process held {largest / 1e9:.2f} GB, and the run "
        f"takes {disk / 1e9:.1f} GB of disk.",
        Table("Verdicts that were open, or that changed", changes).markdown().replace("###", "##"),
    ]
    arguments.page.parent.mkdir(parents=True, exist_ok=True)
    arguments.page.write_text("\n\n".join(blocks), encoding="utf-8")


if __name__ == "__main__":
    main()
