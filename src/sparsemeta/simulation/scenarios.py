"""A cell's row of scenarios.parquet."""

import numpy as np

from sparsemeta.core.batch import Batch
from sparsemeta.simulation.sample import Truth
from sparsemeta.simulation.summaries import mean


def describe(batch: Batch, truth: Truth) -> dict[str, float]:
    """How sparse and how heterogeneous a cell's data are. I2 is in percent, at the true tau2."""
    tables = batch.tables
    facts = {f"true_{name}": float(np.mean(value)) for name, value in truth.items()} | {
        "replicates": tables.replicates,
        "single_zero": float(tables.single_zero.mean(where=tables.present)),
        "double_zero": float(tables.double_zero.mean(where=tables.present)),
    }
    if "tau2" in truth:
        with np.errstate(all="ignore"):
            spread = batch.effects.keeping(batch.kept_effects).weight_spread
            i2 = 100 * truth["tau2"] / (truth["tau2"] + (batch.effect_count - 1) / spread)
        facts["mean_i2"] = float(mean(i2[None, :]).value[0])
    return facts
