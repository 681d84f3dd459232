"""The flags of `sparsemeta fit` that say how to analyse, each under its keyword in the library."""

from typing import Annotated, Any

import typer

from sparsemeta.analysis.extras import EVENT_KINDS, OUTCOME_ORDERS, TRIAL_ORDERS
from sparsemeta.cli.parameters import METHOD_PANEL
from sparsemeta.cli.shared_options import text_option
from sparsemeta.core.measures import MEASURES
from sparsemeta.core.options import CORRECTIONS, INTERVALS, SOLVERS, VARIANCES, Options

_REVIEW_PANEL = "For a review"


def _flag(help_text: str, metavar: str, panel: str | None = None, kind: Any = str) -> Any:
    return Annotated[kind | None, text_option(help_text, metavar, panel)]


def _extra(help_text: str, metavar: str = "COLUMN", kind: Any = str) -> Any:
    return _flag(help_text, metavar, _REVIEW_PANEL, kind)


REQUEST_FLAGS = {
    "method": _flag(
        "Names from `sparsemeta methods`, or `all`. Default: both answers, and a comparison.",
        "A,B",
        kind=list[str],
    ),
    "measure": _flag(
        f"One of {', '.join(each.words for each in MEASURES.values())}. "
        f"Default: {Options.measure}.",
        "|".join(MEASURES),
    ),
    "interval": _flag(
        f"{', '.join(INTERVALS)} or all. Default: the method's usual one.", "A,B", kind=list[str]
    ),
    "correction": _flag(f"For empty cells: {', '.join(CORRECTIONS[1:])}. Default: half.", "NAME"),
    "convention": _flag(
        "`standard` (the default) follows metafor, `revman` RevMan, `thesis` the papers' code.",
        "NAME",
    ),
    "level": _flag(f"The level of every interval. Default: {Options.level}.", "NUMBER", kind=float),
    "drop_double_zero": Annotated[
        bool | None,
        typer.Option("--drop-double-zero", help="Leave out trials with no event in either arm."),
    ],
    "title": _extra("What to call the outcome.", "NAME"),
    "subgroup": _extra("Fit each subgroup too, and test whether they differ."),
    "moderator": _extra(
        "Meta-regression on numbers or categories. Repeat it for more.", kind=list[str]
    ),
    "baseline_risk": _extra(
        "For absolute effects, such as 0.02. Default: the controls'.", "RISK", float
    ),
    "order_by": _extra("The order of the cumulative meta-analysis. Default: by year."),
    "event": _extra("Whether the event is a harm (default) or a benefit.", "|".join(EVENT_KINDS)),
    "treatment_name": _extra("What to call the treatment.", "NAME"),
    "control_name": _extra("What to call the control.", "NAME"),
    "risk_of_bias": _extra(
        "Columns of your judgements, or `none`. Default: any headed rob or risk of bias.",
        "A,B",
        list[str],
    ),
    "certainty": _extra(
        "Your rating, from high to very low: a level, a column, or OUTCOME=LEVEL repeated.",
        "RATING",
        list[str],
    ),
    "columns": _extra("Further columns for the forest plot.", "A,B", list[str]),
    "sort_trials": _extra(f"In the forest plot, by a column or {', '.join(TRIAL_ORDERS)}.", "KEY"),
    "sort_outcomes": _extra("The order of several outcomes.", "|".join(OUTCOME_ORDERS)),
    "axis_limits": _extra("The ends of a forest plot's axis, such as 0.1,10.", "LOW,HIGH"),
    "solvers": _flag(
        "`as-run` repeats the thesis's iterations, with their defects.",
        "|".join(SOLVERS),
        METHOD_PANEL,
    ),
    "variances": _flag(
        "Two-stage methods: each trial's own variance (the default), or a smoothed one.",
        "|".join(VARIANCES),
        METHOD_PANEL,
    ),
}
