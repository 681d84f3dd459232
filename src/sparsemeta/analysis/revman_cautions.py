"""What to warn of when a review's settings are followed without being asked for one by one."""

from collections.abc import Iterator
from statistics import NormalDist

from sparsemeta.analysis.estimates import Estimate
from sparsemeta.readers.revman.stated import Review


def narrow_hksj_warnings(lead: Estimate, review: Review | None, level: float) -> Iterator[str]:
    if not (review and review.interval == lead.interval_kind == "hksj"):
        return
    wald_width = 2 * NormalDist().inv_cdf((1 + level) / 2) * lead.se
    if lead.ci_high - lead.ci_low < wald_width:
        yield (
            "The review's HKSJ interval is narrower than the Wald interval, as the trials agree "
            "more closely than chance would have them. It overstates the precision: compare "
            "--interval wald or mkh."
        )
