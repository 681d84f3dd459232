"""How sparse a set of trials is, in the terms of Martin (2020, Table 3.12)."""

import math
from dataclasses import dataclass

import numpy as np

from sparsemeta.core.counts import Tables


@dataclass(frozen=True)
class Sparsity:
    """Counts of trials, events and participants or time, then means and SDs over the trials."""

    k: int
    single_zero: int
    double_zero: int
    treatment_events: int
    treatment_total: float
    control_events: int
    control_total: float
    treatment_size_mean: float
    treatment_size_sd: float
    control_size_mean: float
    control_size_sd: float
    treatment_risk_mean: float
    treatment_risk_sd: float
    control_risk_mean: float
    control_risk_sd: float

    @property
    def total(self) -> float:
        return self.treatment_total + self.control_total

    @classmethod
    def of(cls, tables: Tables) -> "Sparsity":
        a, n1, c, n2 = tables.columns
        totals = [float(x.sum()) for x in (tables.single_zero, tables.double_zero, a, n1, c, n2)]
        values: list = [tables.k]
        values += [int(total) if total.is_integer() else total for total in totals]
        for column in (n1, n2, a / n1, c / n2):
            values += [
                float(column.mean()),
                float(np.std(column, ddof=1)) if tables.k > 1 else math.nan,
            ]
        return cls(*values)
