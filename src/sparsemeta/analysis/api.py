"""`sparsemeta.fit` and `sparsemeta.load_case`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sparsemeta.analysis.certainty import check_certainty
from sparsemeta.analysis.extras import Extras
from sparsemeta.analysis.many_outcomes import in_order
from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.request import Names, Request, load_plugins, split_keywords
from sparsemeta.analysis.result import Result
from sparsemeta.readers.cases import case_path
from sparsemeta.readers.layout import Layout
from sparsemeta.readers.trials import read_trials

if TYPE_CHECKING:
    import pandas as pd


def fit(
    data: Any,
    method: Names = None,
    *,
    measure: str | None = None,
    interval: Names = None,
    correction: str | None = None,
    convention: str = "standard",
    level: float | None = None,
    drop_double_zero: bool = False,
    by: str | None = None,
    where: Mapping[str, Any] | str | Iterable[str] | None = None,
    pool_repeats: bool = False,
    skip_missing: bool = False,
    subgroup: str | None = None,
    moderator: str | Sequence[str] | None = None,
    baseline_risk: float | None = None,
    plugin: str | Path | Iterable[str | Path] = (),
    **more: Any,
) -> Result:
    """Meta-analyse trials with a binary outcome, or with events in person-time (`measure="IRR"`).

    `data` is a DataFrame, a mapping of columns, a path, an open file or the name of a case. The
    plain form has the columns `ai`, `n1i`, `ci`, `n2i` and optionally `study`. `method` and
    `interval` take a name, several, or `"all"`; with no method you get a short comparison. The
    `measure` is RR and the `level` 0.95 unless given. With `convention="revman"`, a RevMan file
    supplies whichever of these four is not given.

    `subgroup` names a column of subgroups, and `moderator` one or more for a meta-regression.
    Absolute effects are at `baseline_risk`, or else at the observed control risk. `plugin` is a
    Python or R file of your own methods, or several, which are run as code.

    Trials that are listed for several outcomes, time points or comparisons are refused. Fit each
    apart with `by="outcome"`, choose rows with `where={"outcome": "death"}`, or pool them on
    purpose with `pool_repeats=True`.

    A trial with a missing count is refused too. `skip_missing=True` leaves it out, and lists it
    in the result's `notes`. `skip_hidden=True` leaves out a workbook's hidden rows.

    Every other option of `sparsemeta fit` that describes the data or a method is a keyword of
    the same name, such as `control="Placebo"`, `pooling="mh"` or `tau_prior_scale=1.0`.

    Raises `InputError`, a ValueError that lists every problem, for bad data or options. A method
    that cannot be fitted raises nothing: its `status` and `note` say why.
    """
    rows = {"by": by, "where": where, "pool_repeats": pool_repeats, "skip_missing": skip_missing}
    extras = {"subgroup": subgroup, "moderator": moderator, "baseline_risk": baseline_risk}
    extras |= {f.name: more.pop(f.name) for f in fields(Extras) if f.name in more}
    load_plugins(plugin)  # first, since their parameters are keywords too
    layout, options = split_keywords("fit", more | rows)
    request = Request.of(
        method,
        interval,
        measure=measure,
        correction=correction,
        convention=convention,
        level=level,
        drop_double_zero=drop_double_zero,
        **options | extras,
    )
    return analyse(data, layout, request)


def analyse(data: Any, layout: Layout, request: Request) -> Result:
    if request.options.follows_revman and layout.analysis:
        # Where a review pools a trial's parts in several subgroups, so must its convention.
        layout = replace(layout, pool_repeats=True)
    extras = request.extras
    named = [extras.subgroup or "", *extras.moderator, *extras.columns, *extras.risk_of_bias]
    traits = (name for text in named for name in (text, *text.split(",")) if name.strip())
    layout = replace(layout, traits=tuple(traits))
    groups = read_trials(data, layout, request.options.effect)
    check_certainty(groups, extras.certainty)
    return Result(in_order([Outcome(trials, request) for trials in groups], extras.sort_outcomes))


def load_case(name: str) -> pd.DataFrame:
    """One of the published data sets that `sparsemeta cases` lists."""
    import pandas as pd

    return pd.read_csv(case_path(name), dtype={"study": str})
