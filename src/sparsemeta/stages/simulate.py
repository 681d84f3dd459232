"""Scenario generation: one batch of one shard's counts."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sparsemeta import jobs
from sparsemeta.simulation import archive, encoding
from sparsemeta.simulation.earlier import Earlier
from sparsemeta.simulation.grid import Cell, Grid, cells
from sparsemeta.simulation.sampling import canonical, draw
from sparsemeta.support.fingerprint import digest
from sparsemeta.support.locations import function_at
from sparsemeta.support.progress import logged


def simulate(
    counts: Path,
    batch: int = 1,
    *,
    shard: str,
    generator: str,
    grids: Sequence[Grid],
    seed: int,
    replicates: int,
    arguments: Mapping[str, Any],
    recorder: str,
    code: Mapping[str, Any],
    version: Sequence[str],
) -> None:
    """Draw each cell of the grids. Cells that differ in nothing that matters share a sample."""
    alike: dict[frozenset, list[Cell]] = {}
    for cell in cells(grids):
        alike.setdefault(frozenset(canonical(generator, cell).items()), []).append(cell)
    record, earlier = function_at(recorder), Earlier(counts)
    how = json.dumps([code, generator, seed, replicates, batch, arguments])
    header = {"version": version, "shard": shard, "batch": batch, "seed": seed}
    with archive.writing(counts, header) as file:
        file.header |= {"replicates": replicates, "keys": [], "samples": []}
        for group in logged(alike.values(), len(alike), "simulated"):
            key = digest(how + json.dumps(group))
            stored = earlier.get(key)
            if stored is None:
                stored = record(
                    draw(generator, group[0], seed, replicates, arguments, batch), group
                )
            file.add(stored)
            file.header["keys"].append(key)
            file.header["samples"].append(
                {
                    "cells": group,
                    "trials": replicates * stored.description["k"],
                    "checksum": encoding.checksum(stored),
                }
            )


if __name__ == "__main__":
    jobs.run(simulate)
