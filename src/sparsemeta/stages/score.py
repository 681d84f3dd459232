"""Scoring: the metrics of one shard's stored fits, over all of its batches."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sparsemeta import jobs
from sparsemeta.simulation import archive, parts
from sparsemeta.simulation.grid import Grid, cells
from sparsemeta.simulation.scores import ScoreSheet
from sparsemeta.simulation.stored import StoredShard
from sparsemeta.support.locations import function_at
from sparsemeta.support.progress import logged


def score(
    counts: Sequence[Path],
    fits: Sequence[Path],
    scores: Path,
    planned: Sequence[Path] = (),
    part: str = "1of1",
    *,
    bundles: Sequence[str],
    batches: int,
    scorer: str,
    analyses: Grid,
    options: Mapping[str, Any],
    further: Sequence[str],
    own_metrics: Sequence[str],
    compare_with: str | None,
    version: Sequence[str],
    plugin_metrics: Sequence[Any] = (),
) -> None:
    """`planned` are the files of code and settings that the counts and fits should come from."""
    shard = StoredShard(counts, fits, bundles, batches)
    archive.check_fresh([*shard.counts, *shard.fits], planned)
    metrics = [function_at(metric) for metric in own_metrics]
    further = [*further, *plugin_metrics]
    scoring = function_at(scorer)(cells([analyses]), options, further, metrics, compare_with)
    sheet = ScoreSheet([method.name for method in shard.methods])
    chosen, samples = parts.share(shard.samples, part), []
    for number in logged(chosen, len(chosen), "scored"):
        stored = shard[number]
        by_analysis, scenario = scoring.score(stored)
        sheet.add(by_analysis, stored.fits)
        checksums = [file.header["samples"][number]["checksum"] for file in shard.counts]
        samples.append(
            {"number": number, "cells": stored.cells, "scenario": scenario, "checksums": checksums}
        )
    header = {"version": version, "shard": shard.counts[0].header["shard"], "samples": samples}
    with archive.writing(scores, header) as file:
        file.header["stored"] = shard.contents()
        if samples:
            file.header["failures"] = sheet.failures
            file.add(sheet.record())


if __name__ == "__main__":
    jobs.run(score)
