"""Random streams that depend on nothing but the master seed and a cell's own parameters."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np


def stream(seed: int, parameters: Mapping[str, Any], batch: int = 1) -> np.random.Generator:
    """The generator of one batch of a cell, whatever else is in the run and wherever it is."""
    # 1 and 1.0 are the same setting, however the config spelt it.
    canonical = {
        name: float(value) if isinstance(value, int) else value
        for name, value in parameters.items()
    }
    words = hashlib.sha256(json.dumps(canonical, sort_keys=True).encode()).digest()
    key = np.frombuffer(words, dtype="<u4").tolist()
    if batch > 1:  # the first keeps the stream of a run without batches
        key.append(batch)
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
