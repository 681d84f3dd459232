"""`sparsemeta.advise`: which methods can be trusted on trials like a user's own."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sparsemeta.analysis.advice.performance import (
    BORDERLINE,
    MOST_BIAS,
    MOST_FAILURES,
    NOT_TRUSTED,
    TRUSTED,
    TrackRecord,
    least_coverage,
    over_scenarios,
)
from sparsemeta.analysis.advice.running import fit_scenarios
from sparsemeta.analysis.advice.scenarios import PLAUSIBLE, Scenario, panel, plausible_scenarios
from sparsemeta.analysis.report.sections import Section, TextTable
from sparsemeta.analysis.request import (
    DEFAULT_METHODS,
    Names,
    Request,
    load_plugins,
    split_keywords,
)
from sparsemeta.core.batch import Batch
from sparsemeta.core.options import Options
from sparsemeta.estimators.registry import Method, all_methods, lookup
from sparsemeta.readers.problems import InputError
from sparsemeta.readers.trials import TrialSet, read_trials
from sparsemeta.reporting.row_formats import FORMAT_VERSION
from sparsemeta.simulation.interval_score import BOUND
from sparsemeta.simulation.summaries import Summary
from sparsemeta.support.wording import (
    joined,
    level_text,
    ratio_text,
    variance_text,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SEED = 1
CANDIDATES = ("RIB", *DEFAULT_METHODS, "CLMRM-AGQ", "FB")
MOST_TRIALS = 1000
_FEWEST_REPLICATES, _USUAL_REPLICATES = 100, (200, 1000)
_USUAL_TABLES, _MOST_TABLES = 12_600, 1_000_000  # 2x2 tables in a scenario


@dataclass(frozen=True, repr=False)
class Advice:
    """How each candidate did on simulated trials. `print` it, `plot` it or call `to_frame`."""

    trials: TrialSet
    options: Options
    scenarios: Sequence[Scenario]
    records: Sequence[TrackRecord]  # best first
    replicates: int
    seed: int
    capped: float  # the largest share, in a scenario, of trials with a risk capped at 1
    reading_notes: Sequence[str] = ()  # on how the data were read, if they weren't shown already

    @property
    def trusted(self) -> list[tuple[str, str]]:
        """The method and interval of each candidate that met every standard, best first."""
        return [(r.method, r.interval) for r in self.records if r.verdict == TRUSTED]

    @property
    def conclusion(self) -> list[str]:
        named = {
            verdict: [_name(record) for record in self.records if record.verdict == verdict]
            for verdict in (TRUSTED, BORDERLINE)
        }
        found = [
            *self._winner(),
            f"Trusted for data like these, best first: {joined(named[TRUSTED])}."
            if named[TRUSTED]
            else "No candidate met every standard on data like these.",
        ]
        if named[BORDERLINE]:
            found.append(f"Short by no more than Monte Carlo error: {joined(named[BORDERLINE])}.")
        best = max(self.records, key=lambda record: record.success)
        if not any(named.values()) and best.success > 0:
            found.append(
                f"{_name(best)} most often gave an interval that covered the true effect: for "
                f"at least {best.success:.0%} of the data sets in every scenario."
            )
        counts = "Poisson" if self.options.effect.has_person_time else "binomial"
        caveat = (
            f"This advice rests on the simulated model: normal effects, {counts} counts, and no "
            "bias in the trials or in which of them were found. Methods that assume the same are "
            "favoured."
        )
        return [" ".join(found), self._design(), caveat]

    @property
    def header(self) -> list[str]:
        return ["Method", "Interval", "Score", "Bias", "Coverage %", "Failed %", "Width", "Verdict"]

    @property
    def cells(self) -> list[list[str]]:
        return [
            [
                record.method,
                record.interval,
                "{:.2f} ({:.2f})".format(*over_scenarios(record.scores)),
                _worst(record.bias, np.abs(record.bias.value), 1, "+.3f"),
                _worst(record.coverage, -record.coverage.value, 100, ".1f"),
                _worst(record.failed, record.failed.value, 100, ".1f"),
                "" if math.isnan(record.typical_width) else f"{record.typical_width:.2f}",
                ": ".join(filter(None, [record.verdict, ", ".join(record.faults)])),
            ]
            for record in self.records
        ]

    @property
    def notes(self) -> list[str]:
        """How the data were read, and how to read the table."""
        level = self.options.level
        notes = [
            *self.reading_notes,
            "Candidates that cover come first, in order of their mean interval score: the width "
            f"plus {2 / (1 - level):.3g} times any miss, with limits clipped at ±{BOUND} and a "
            "failed fit given that whole range. Lower is better.",
            "Bias, coverage and failures are each from their worst scenario. Monte Carlo "
            "standard errors are in brackets. Width is the median. Bias and width are of the log "
            f"{self.options.effect.words}; they and coverage leave out failed fits.",
            f"Trusted means that in every scenario the {level_text(level)} interval covers at "
            f"least {least_coverage(level):.1%} of the time, at most {MOST_FAILURES:.0%} of fits "
            f"fail, and the bias is at most {MOST_BIAS:g} standard deviations of the estimate.",
        ]
        if self.capped > 0.01:
            notes.append(
                f"In one scenario {self.capped:.0%} of the trials had a risk above 1, which was "
                "capped. That biases every method. Odds ratios suit such risks better."
            )
        return notes

    def rows(self) -> list[dict[str, Any]]:
        """A row for each candidate in each scenario. Proportions run from 0 to 1."""
        group = {self.trials.by: self.trials.group} if self.trials.by else {}
        rows = []
        for record in self.records:
            score, covers = record.score, record.covers
            for at, scenario in enumerate(self.scenarios):
                row: dict[str, Any] = {
                    "method": record.method,
                    "measure": self.options.measure,
                    "interval": record.interval,
                    "theta": scenario.theta,
                    "tau2": scenario.tau2,
                }
                for name in ("bias", "coverage", "failed", "width"):
                    summary = getattr(record, name)
                    row[name] = float(summary.value[at])
                    row[f"{name}_mcse"] = float(summary.mcse[at])
                row |= {"replicates": self.replicates, "seed": self.seed, "verdict": record.verdict}
                row["format_version"] = FORMAT_VERSION
                row |= {"score": float(score.value[at]), "score_mcse": float(score.mcse[at])}
                row["covers"] = covers
                rows.append({f"{n}_group" if n in row else n: v for n, v in group.items()} | row)
        return rows

    def to_frame(self) -> pd.DataFrame:
        """The `rows` as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def plot(self, path: str | Path | None = None) -> Figure:
        """Bias, coverage and failures in every scenario; saved if `path` is given."""
        from sparsemeta.analysis.advice.plot import advice_plot
        from sparsemeta.reporting.figures.forest import save

        figure = advice_plot(self.records, self.scenarios, self.options)
        if path:
            save(figure, path)
        return figure

    def __repr__(self) -> str:
        title = f"Advice for {_place(self.trials)}"
        table = TextTable(self.header, self.cells, (0, 1, len(self.header) - 1))
        return Section(title, self.conclusion, table, self.notes).as_text()

    def _winner(self) -> list[str]:
        best, *others = self.records
        if not best.covers:
            return []
        tied = [_name(other) for other in others if other.covers and other.ties_with(best)]
        tie = f", tied within Monte Carlo error with {joined(tied)}" if tied else ""
        fault = f" Its fault: {joined(best.faults)}." if best.verdict == NOT_TRUSTED else ""
        return [f"Of the candidates that cover, {_name(best)} scored best{tie}.{fault}"]

    def _design(self) -> str:
        ratios = [ratio_text(scenario.theta) for scenario in self.scenarios[:3]]
        tau2s = [variance_text(scenario.tau2) for scenario in self.scenarios[::3]]
        has_time = self.options.effect.has_person_time
        kept = "person-time and rates" if has_time else "arm sizes and risks"
        return (
            f"Each of {len(self.scenarios)} scenarios has {self.replicates:,} meta-analyses (seed "
            f"{self.seed}) with the {kept} of your {self.trials.tables.k} trials. "
            f"They cross {self.options.effect.words}s of {joined(ratios)} with tau2 of "
            f"{joined(tau2s)}: the medians of the estimates and {level_text(PLAUSIBLE)} limits "
            f"that {joined(panel(self.options.measure))} give for your data."
        )


def advise(
    data: Any,
    method: Names = None,
    *,
    measure: str = "RR",
    interval: Names = None,
    replicates: int | None = None,
    seed: int = SEED,
    progress: bool = False,
    plugin: str | Path | Iterable[str | Path] = (),
    **more: Any,
) -> Advice:
    """Find which methods hold up on simulated meta-analyses like the one in `data`.

    `method` and `interval` name the candidates. The methods in a `plugin` file, or a list of them,
    join the usual candidates. `replicates` is the number of meta-analyses in each of nine
    scenarios: 1,000 by default, or fewer with over 12 trials. `data`, and the keywords that
    describe the data or a method, are those of `fit`, for one meta-analysis. Raises `InputError`
    as `fit` does.
    """
    files = [plugin] if isinstance(plugin, str | Path) else list(plugin or ())
    load_plugins(files)  # first, since their parameters are keywords too
    layout, options = split_keywords("advise", more)
    request = request_of(method, interval, files, measure=measure, **options)
    trials, *others = read_trials(data, layout, request.options.effect)
    if others:
        raise InputError(
            f"{trials.source}: advise() takes one meta-analysis; pass one group's rows."
        )
    advice = advise_on(
        trials,
        request.options,
        request=request,
        replicates=replicates,
        seed=seed,
        progress=progress,
    )
    return replace(advice, reading_notes=trials.notes)


def request_of(
    method: Names, interval: Names, plugins: Sequence[str | Path], **options: Any
) -> Request:
    """If no method is named, those of the loaded plug-ins join the usual candidates."""
    request, files = Request.of(method, interval, **options), {Path(p).resolve() for p in plugins}
    if not request.is_default:
        return request
    theirs = [m for m in all_methods() if m.source and m.source.resolve() in files]
    return replace(request, methods=tuple(theirs))


def advise_on(
    trials: TrialSet,
    options: Options,
    *,
    request: Request | None = None,
    replicates: int | None = None,
    seed: int = SEED,
    progress: bool = False,
) -> Advice:
    """`request` names the candidates. Raises InputError if these trials allow no advice."""
    candidates = _candidates(request or Request(options, (), is_default=True))
    if replicates is None:
        replicates = int(np.clip(_USUAL_TABLES // trials.tables.k, *_USUAL_REPLICATES))
    check_advisable(trials, options, replicates, seed)
    scenarios = plausible_scenarios(trials.tables, options.measure)
    if not scenarios:
        raise InputError(f"{trials.source}: no method that sets the scenarios could be fitted.")

    fits, capped = fit_scenarios(
        trials.tables, options, scenarios, list(candidates), replicates, seed, progress
    )
    thetas = [scenario.theta for scenario in scenarios]
    records = [
        TrackRecord.of(method.name, interval, options.level, fits[method], thetas)
        for method, intervals in candidates.items()
        for interval in intervals
    ]
    records.sort(key=lambda record: record.rank)
    return Advice(trials, options, scenarios, records, int(replicates), int(seed), capped)


def check_advisable(trials: TrialSet, options: Options, replicates: int | None, seed: int) -> None:
    """Raise InputError, with every reason, if there can be no advice."""
    k, problems = trials.tables.k, []
    place = _place(trials)
    if not options.effect.is_ratio:
        problems.append(f"advice is for ratios, not {options.effect.words}s.")
    if not 2 <= k <= MOST_TRIALS:
        problems.append(f"{place}: advice needs 2 to {MOST_TRIALS:,} trials, not {k:,}.")
    if Batch(trials.tables, options).has_no_contrast[0]:
        problems.append(
            f"{place}: every trial has no events, or only events, so no effect is more plausible "
            "than another."
        )
    most = max(_MOST_TABLES // k, _USUAL_REPLICATES[1])
    if replicates is not None and not (
        isinstance(replicates, Integral) and _FEWEST_REPLICATES <= replicates <= most
    ):
        problems.append(
            f"replicates {replicates} must be a whole number from {_FEWEST_REPLICATES} to {most:,}."
        )
    if not (isinstance(seed, Integral) and seed >= 0):
        problems.append(f"seed {seed} must be a whole number, 0 or more.")
    if problems:
        raise InputError(*problems)


def _candidates(request: Request) -> dict[Method, tuple[str, ...]]:
    """Each method with its intervals: its usual one, and HKSJ's too if it is two-stage."""
    measure, methods = request.options.measure, request.methods
    if request.is_default:
        names = [*CANDIDATES, "MH-DL"] if request.options.follows_revman else [*CANDIDATES]
        usual = dict.fromkeys([*map(lookup, names), *methods])
        methods = tuple(m for m in usual if measure in m.measures)
    elif unsuited := [method.name for method in methods if measure not in method.measures]:
        raise InputError(f"{measure} is not a measure of {joined(unsuited)}.")

    def intervals(method: Method) -> tuple[str, ...]:
        two_stage = method.uses_correction and method.heterogeneity and not method.own_se
        usual = tuple(request.intervals_of(method))
        return request.intervals or ((*usual, "hksj") if two_stage else usual)

    return {method: intervals(method) for method in methods}


def _name(record: TrackRecord) -> str:
    return record.method if record.interval == "model" else f"{record.method} ({record.interval})"


def _place(trials: TrialSet) -> str:
    return f"{trials.source}, {trials.by} {trials.group}" if trials.by else trials.source


def _worst(summary: Summary, badness: Any, factor: float, spec: str) -> str:
    if np.isnan(badness).all():
        return ""
    at = np.nanargmax(badness)
    value, mcse = factor * summary.value[at], factor * summary.mcse[at]
    return f"{value:{spec}}" + ("" if math.isnan(mcse) else f" ({mcse:{spec.lstrip('+')}})")
