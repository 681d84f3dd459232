"""Our `Gunhan` beside the results of Günhan et al. (2020), on their design.

The published figures were read from the curves of the first author's defence slides, pages 72 to
75 of Defense.pdf at github.com/gunhanb/guenhan.
"""

from collections.abc import Sequence
from importlib.resources import files

import numpy as np
import pandas as pd

from sparsemeta.reporting.tables import Table
from sparsemeta.studies.leaderboard.contest import Drawn
from sparsemeta.studies.leaderboard.design import GUNHAN
from sparsemeta.studies.leaderboard.ranking import TIE
from sparsemeta.studies.leaderboard.tables import with_error

# By the published file's names: a heading, and the format of its numbers.
_METRICS = {
    "coverage": ("Coverage", ".3f"),
    "theta_bias": ("Bias", ".2f"),
    "width": ("Width", ".2f"),
}
_TITLE = f"{GUNHAN} beside the results of Günhan et al. (2020)"
_KEYS = ["k", "theta", "metric"]


def comparison(cells: Sequence[Drawn]) -> Table:
    """Every data set counts here, with or without an event, and nothing is clipped."""
    if not cells:
        return Table(_TITLE, pd.DataFrame(columns=[*_KEYS, "value", "mcse", "published"]))
    rows = []
    for drawn in cells:
        estimate, low, high = drawn.answers[GUNHAN]
        covered = (low <= drawn.theta) & (drawn.theta <= high)
        values = {"coverage": covered, "theta_bias": estimate - drawn.theta, "width": high - low}
        for metric, each in values.items():
            kept = pd.Series(each[~np.isnan(estimate)], dtype=float)
            rows.append((drawn.cell["k"], drawn.cell["theta"], metric, kept.mean(), kept.sem()))
    with files("sparsemeta").joinpath("data/published/gunhan2020_slides.csv").open("rb") as file:
        published = pd.read_csv(file)
    published = published[published.method == GUNHAN].rename(columns={"pub": "published"})
    frame = pd.DataFrame(rows, columns=[*_KEYS, "value", "mcse"])
    frame = frame.merge(published[[*_KEYS, "published"]], on=_KEYS)
    return Table(_TITLE, frame, [_note(frame)], shown=_shown(frame))


def _shown(frame: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for metric, (heading, spec) in _METRICS.items():
        own = frame[frame.metric == metric].set_index(["k", "theta"])
        texts = [with_error(row.value, row.mcse, spec) for row in own.itertuples()]  # type: ignore[arg-type]
        columns[heading] = pd.Series(texts, own.index)
        columns[f"{heading}, published"] = own.published.apply(format, args=(spec,))
    return pd.DataFrame(columns).rename_axis(["Trials", "Log odds ratio"]).reset_index()


def _note(frame: pd.DataFrame) -> str:
    is_close = (frame.value - frame.published).abs() <= TIE * frame.mcse
    counts = is_close.groupby(frame.metric).sum()
    agreeing = ", ".join(f"{counts[name]} for {_METRICS[name][0].lower()}" for name in _METRICS)
    return (
        f"Of the {len(frame) // len(_METRICS)} cells, the published figure is within two of our "
        f"Monte Carlo errors (in brackets) in {agreeing}. The published figures were read from "
        "curves in the first author's defence slides, and have errors of their own. The slides "
        "don't give the trials' sizes, which were chosen to match the widths, so those are no "
        "independent check. Data sets with no event are included, and nothing is clipped."
    )
