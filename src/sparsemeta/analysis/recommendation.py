"""Placing a user's trials in Table 9.1 of Martin (2020).

The table names classes but gives no borders between them; those here are this project's.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sparsemeta.analysis.guidance import table_9_1
from sparsemeta.core.batch import Batch
from sparsemeta.core.fit import Fit
from sparsemeta.core.measures import RISK_RATIO
from sparsemeta.core.thesis_exclusions import clmrm_not_applicable, pmrm_not_applicable
from sparsemeta.estimators.registry import Method, lookup

COMMON_RISK = 0.1  # section 9.7: "1 in 10 or higher"
VERY_RARE_RISK = 0.003  # halfway, on the log scale, from 1 in 1000 to 1 in 100
SMALL_ARM = 50  # about halfway, on the log scale, from the study's small arms to its medium ones

_PATTERNS = {"PMRM": pmrm_not_applicable, "CLMRM": clmrm_not_applicable}
_NOT_REPLICATED = ("CO1", "CLMRM")  # in the published scorecard


@dataclass(frozen=True)
class Recommendation:
    method: str | None
    reason: str

    def __str__(self) -> str:
        return f"Table 9.1 of Martin (2020) recommends {self.method or 'no method'}. {self.reason}"


def recommend(batch: Batch, fit_of: Callable[[Method], Fit]) -> Recommendation:
    """The table's first choice that can be fitted, taking heterogeneity to be present."""
    if batch.options.effect.has_person_time:
        return Recommendation(None, "It goes by risks and arm sizes, which person-time lacks.")
    if batch.has_no_contrast[0] or batch.kept_counts.sum() < 2:
        return Recommendation(None, "These data hold no information on heterogeneity.")
    tables = batch.tables.map(lambda column: column[batch.kept_counts])
    treated, control = np.mean(tables.ai / tables.n1i), np.mean(tables.ci / tables.n2i)
    risk, arm = (treated + control) / 2, float(np.median([tables.n1i, tables.n2i]))
    rarity = "common" if risk >= COMMON_RISK else "rare" if risk >= VERY_RARE_RISK else "very_rare"
    sizes, rises = "small" if arm < SMALL_ARM else "medium", bool(control < treated)
    choices, if_homogeneous = (
        table_9_1(rarity, sizes, tables.k, heterogeneous=assumed, risk_rises=rises)
        for assumed in (True, False)
    )
    direction = f" and {'more' if rises else 'no more'} frequent under treatment"
    reasons = [
        f"Events are {rarity.replace('_', ' ')} (mean risk {100 * risk:.3g}%)"
        f"{direction if rarity == 'common' else ''}, arms are "
        f"{'small' if sizes == 'small' else 'not small'} (median {arm:,.0f}) and k = {tables.k}."
    ]
    if not choices:
        reasons.append("For such data the table needs more than 5 trials.")
    chosen = None
    for name in choices:
        fit = fit_of(lookup(name))
        if fit.failed[0]:
            reasons.append(f"Its choice {name} is passed over: {fit.note[0]}.")
        elif name in _PATTERNS and _PATTERNS[name](tables)[0]:
            reasons.append(f"Its choice {name} is passed over: section 4.7 excludes these data.")
        else:
            chosen = name
            break
    if chosen in _NOT_REPLICATED:
        reasons.append("Our rerun of the thesis's study does not support this choice.")
    if if_homogeneous[0] != chosen:
        reasons.append(
            f"This allows for heterogeneity; if you can rule it out, the table gives "
            f"{if_homogeneous[0]}."
        )
    if batch.options.effect is not RISK_RATIO:
        reasons.append("The table was drawn up for risk ratios.")
    return Recommendation(chosen, " ".join(reasons))
