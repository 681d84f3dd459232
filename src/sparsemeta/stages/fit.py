"""Fitting: one bundle of methods on one batch of one shard."""

import gc
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sparsemeta import jobs
from sparsemeta.core.fit import Status
from sparsemeta.simulation import archive, parts
from sparsemeta.simulation.earlier import Earlier
from sparsemeta.simulation.grid import Grid, cells
from sparsemeta.simulation.variants import Variant
from sparsemeta.support.fingerprint import digest
from sparsemeta.support.locations import function_at
from sparsemeta.support.progress import logged


def fit(
    counts: Path,
    fits: Path,
    part: str = "1of1",
    *,
    bundle: str,
    fitter: str,
    methods: Sequence[Mapping[str, Any]],
    analyses: Grid,
    options: Mapping[str, Any],
    timed: bool,
    version: Sequence[str],
) -> None:
    """Store every replicate's fit, for all of the shard's cells or for a part of them."""
    variants = [Variant.of(each["method"], each["parameters"]) for each in methods]
    fitting = function_at(fitter)(variants, cells([analyses]), options, timed)
    gc.freeze()
    drawn, earlier = archive.Archive(counts), Earlier(fits)
    chosen = parts.share(drawn.header["samples"], part)
    failures: Counter[tuple[str, str]] = Counter()
    header = {"version": version, "bundle": bundle, "methods": fitting.facts}
    with archive.writing(fits, header) as file:
        file.header |= {"shard": drawn.header["shard"], "batch": drawn.header["batch"]}
        file.header |= {"keys": [], "samples": []}
        for number in logged(chosen, len(chosen), "fitted"):
            sample = drawn.header["samples"][number]
            measure = sample["cells"][0].get("measure")
            key = digest(json.dumps([version, sample["checksum"], measure]))
            stored = earlier.get(key)
            if stored is None:
                stored = fitting.fit(drawn[number])
            file.add(stored)
            file.header["keys"].append(key)
            file.header["samples"].append([number, sample["checksum"]])
            failures += _failures(stored)
    for (method, reason), count in failures.most_common(20):
        print(f"{method} failed {count:,} times: {reason}")


def _failures(stored: archive.Record) -> Counter[tuple[str, str]]:
    found: Counter[tuple[str, str]] = Counter()
    for column, status in stored.columns.items():
        key, _, field = column.rpartition(":")
        if field == "status":
            notes = stored.columns[f"{key}:note"][status >= Status.NOT_ESTIMABLE.value]
            for note, count in enumerate(np.bincount(notes).tolist()):
                found[key.partition("/")[0], stored.description["notes"][note]] += count
    return found


if __name__ == "__main__":
    jobs.run(fit)
