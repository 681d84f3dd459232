"""Every kind of plot by name."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from sparsemeta.analysis.extras import PLOTS
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.report import forests, scatter_plots
from sparsemeta.analysis.report.overview_plot import outcomes_plot
from sparsemeta.analysis.request import Names, Request
from sparsemeta.estimators.registry import Method
from sparsemeta.readers.problems import InputError

CAPTIONS = {
    "forest": "Each trial's effect and the pooled effect.",
    "methods": "Each method's estimate and interval.",
    "cumulative": "The pooled effect as each trial is added.",
    "funnel": "Contour-enhanced funnel plot. Trials missing from the unshaded middle would suggest "
    "publication bias; trials missing from the shaded sides, some other cause.",
    "labbe": "How frequent events were with treatment and with control, in each trial.",
    "bubble": "Each trial's effect against its moderator, with the fitted mean.",
}


@dataclass(frozen=True)
class Drawing:
    diamonds: Names = None  # methods to draw beside the answers, or `all` that were fitted
    page_inches: float = math.inf  # a taller forest plot is split

    def others(self, outcome: Outcome) -> list[Method]:
        """Raises InputError for an unknown name."""
        asked = Request.of(self.diamonds)
        methods = outcome.methods if asked.is_all else () if asked.is_default else asked.methods
        drawn = [answer.method for answer in outcome.answers]
        return [method for method in methods if method not in drawn]


def usual_kind(outcomes: Sequence[Outcome], drawing: Drawing) -> str:
    """Several outcomes get a line each, unless something was asked of their trials."""
    is_about_trials = drawing.diamonds or outcomes[0].request.extras.is_about_trials
    return "outcomes" if len(outcomes) > 1 and not is_about_trials else "forest"


def draw(outcomes: Sequence[Outcome], kind: str, drawing: Drawing) -> list[Figure]:
    """One figure, or one for each page."""
    if kind not in PLOTS:
        raise InputError(f"unknown kind of plot {kind!r}; the kinds are {', '.join(PLOTS)}")
    if len({each.request.options.measure for each in outcomes}) > 1:
        raise InputError("these analyses have different measures; for one plot give --measure.")
    match kind:
        case "forest":
            return forests.trials(outcomes, drawing.others, drawing.page_inches)
        case "outcomes" if len(outcomes) > 1:
            return outcomes_plot(outcomes, drawing.page_inches)
        case "outcomes":
            raise InputError("a plot of outcomes needs several: give --by.")
        case "methods":
            return forests.methods(outcomes, drawing.page_inches)
        case "cumulative":
            return forests.cumulative(outcomes, drawing.page_inches)
    if len(outcomes) > 1:
        raise InputError(
            f"a {kind} plot is of one group: choose it with --where, or use --report for them all."
        )
    scatter = {"funnel": scatter_plots.funnel, "labbe": scatter_plots.labbe}
    return [scatter.get(kind, scatter_plots.bubble)(outcomes[0])]
