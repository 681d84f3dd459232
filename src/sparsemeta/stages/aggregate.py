"""Aggregation: the scores of all shards in one long table, with a record of how they were made."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sparsemeta import jobs
from sparsemeta.simulation import archive, results
from sparsemeta.simulation.formats import CHECKSUM_LENGTH, FORMAT_VERSION
from sparsemeta.simulation.grid import cells
from sparsemeta.simulation.long_table import LongTable, ScoredShard, table_of
from sparsemeta.simulation.provenance import provenance
from sparsemeta.simulation.scores import commonest
from sparsemeta.support.files import write_text


def aggregate(
    scores: Sequence[Path],
    performance: Path,
    scenarios: Path | None = None,
    record: Path | None = None,
    planned: Sequence[Path] = (),
    *,
    run: Mapping[str, Any],
    shards: Sequence[str],
    results_folder: str,
    code: Mapping[str, Any],
) -> None:
    """`planned` are the files of code and settings that the scores should come from."""
    scored = {shard: ScoredShard() for shard in shards}
    failures: dict[str, Counter[str]] = {variant["label"]: Counter() for variant in run["variants"]}
    stored: dict[str, Any] = {shard: {"counts": {}, "fits": {}} for shard in shards}
    for path in scores:
        file = archive.Archive(path)
        archive.check_fresh([file], planned)
        scored[file.header["shard"]].add(file)
        for kind, versions in file.header["stored"].items():
            stored[file.header["shard"]][kind] |= versions
        for label, reasons in file.header.get("failures", {}).items():
            if label in failures:
                failures[label].update(reasons)
    samples = [sample for shard in scored.values() for sample in shard.samples]
    about = {
        "format_version": FORMAT_VERSION,
        "run": {**run, **code.get("run", {})},
        "failures": {label: commonest(reasons) for label, reasons in failures.items() if reasons},
        **provenance(),
    }
    table = LongTable(list(scored.values()), run)
    results.write_parts(table.row_groups(), table.schema, performance, about)
    if scenarios:
        rows = table_of([cell | each["scenario"] for each in samples for cell in each["cells"]])
        results.write_parts([rows], rows.schema, scenarios, about)
    if record:
        about["counts"] = _checksums(run, samples)
        about["stored"] = {"folder": results_folder, "shards": stored}
        write_text(record, json.dumps(about, indent=2) + "\n")


def _checksums(run: Mapping[str, Any], samples: Sequence[Mapping[str, Any]]) -> list[str]:
    """For each batch, the checksums of the design's cells run together, for `replay` to check."""
    by_cell = {frozenset(cell.items()): s["checksums"] for s in samples for cell in s["cells"]}
    in_order = [by_cell[frozenset(cell.items())] for cell in cells(run["grids"])]
    return ["".join(c[:CHECKSUM_LENGTH] for c in batch) for batch in zip(*in_order, strict=True)]


if __name__ == "__main__":
    jobs.run(aggregate)
