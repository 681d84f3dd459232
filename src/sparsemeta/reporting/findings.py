"""What a run found, in a few plain sentences, and how many batches would make it more precise."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import pandas as pd

from sparsemeta.reporting.figures.labels import Spec, level_name, with_usual_labels
from sparsemeta.reporting.metric_labels import metric_axis
from sparsemeta.reporting.ranking import ERRORS, is_best
from sparsemeta.reporting.result_rows import numbered
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.support.wording import joined, level_text

# Of each list, the first that a study has is reported.
_ACCURACY = ("theta_mse", "mse", "relative_rmse")
_BIAS = ("tau2_bias", "rho_bias", "theta_bias", "bias", "relative_bias")
_EFFECT_BIAS = ("theta_bias", "bias")
_INTERVALS = ("model", "wald")
_COVERAGE_AIM, _BIAS_AIM = 0.5, 0.01  # Monte Carlo errors, the first in percentage points
_MOST_NAMED, _MOST_COUNTED = 3, 20  # methods, and scenarios before they are given in percent


class _Error(NamedTuple):
    what: str
    size: float
    aim: float
    unit: str = ""


class Findings:
    """`read(metric=..., interval=...)` gives the matching rows of the results."""

    def __init__(
        self,
        read: Callable[..., pd.DataFrame],
        series: Collection[tuple[str, str | None]],
        run: RunFacts,
        words: Spec,
    ) -> None:
        self._read, self._series = read, series
        self._run, self._words = run, with_usual_labels(words)

    def sentences(self, with_failures: bool) -> list[str]:
        found = [self._accuracy(), self._bias(), self._coverage()]
        if with_failures:
            found.append(self._failures())
        return [sentence for sentence in found if sentence]

    def precision(self) -> str:
        """Errors fall with the square root of the number of batches."""
        run = self._run
        if not run.replicates:
            return ""
        total, errors = run.replicates * run.batches, []
        if any(metric == "coverage" for metric, _ in self._series):
            size = math.sqrt(run.level * (1 - run.level) / total)
            what = f"a coverage of {level_text(run.level)}"
            errors.append(_Error(what, 100 * size, _COVERAGE_AIM, " percentage points"))
        if metric := self._first(_EFFECT_BIAS):
            size = self._rows(metric)["mcse"].median()
            errors += (
                [_Error(f"a typical {self._title(metric)}", size, _BIAS_AIM)] if size > 0 else []
            )
        if not errors:
            return ""
        wanting = [error for error in errors if error.size > error.aim] or [
            error._replace(aim=_round_below(error.size)) for error in errors
        ]
        batches = max(math.ceil(run.batches * (e.size / e.aim) ** 2 - 1e-9) for e in wanting)
        present = joined(f"{e.size:.2g}{e.unit} for {e.what}" for e in errors)
        which = "it" if len(errors) == 1 else "the first" if wanting[0].unit else "the second"
        return (
            f"With {total:,} replicates of each scenario, the Monte Carlo error is {present}. "
            f"Setting “batches: {batches}” ({batches * run.replicates:,} replicates) would bring "
            f"{'them' if len(wanting) > 1 else which} down to "
            f"{joined(f'{e.aim:g}{e.unit}' for e in wanting)} or less."
        )

    def _accuracy(self) -> str:
        if not (metric := self._first(_ACCURACY)) or (rows := self._rows(metric)).empty:
            return ""
        title, count = self._title(metric), rows["name"].nunique()
        if count == 1:
            return f"For {rows['name'].iloc[0]}, the {title} was {_span(rows['value'])}."
        axis = metric_axis(metric, self._run) | {"better": "lower"}
        wins = is_best(rows, axis).groupby(rows["name"], sort=False).sum()
        leaders, scenarios = list(wins.index[wins == wins.max()]), rows["scenario"].nunique()
        where = _share(wins.max(), scenarios)
        if len(leaders) > min(_MOST_NAMED, count - 1):
            return (
                f"No one method was the most accurate: {_some(len(leaders), count)} had the "
                f"lowest {title}, or tied for it, in {where}."
            )
        each = "each " if len(leaders) > 1 else ""
        return (
            f"Of the {count} methods, {joined(leaders)} most often had the lowest {title}, "
            f"{each}coming first or tying for first in {where}."
        )

    def _bias(self) -> str:
        if not (metric := self._first(_BIAS)) or (rows := self._rows(metric)).empty:
            return ""
        noise, names = ERRORS * rows["mcse"], rows["name"]
        count, signs = names.nunique(), []
        for sign, is_clear in (("negative", rows.value < -noise), ("positive", rows.value > noise)):
            mostly = is_clear.groupby(names, sort=False).mean() > 0.5
            if mostly.any():
                signs.append(f"{sign} for {_who(list(mostly.index[mostly]), count)}")
        title = self._title(metric)
        if not signs:
            return f"For no method was the {title} clearly of one sign in most scenarios."
        return f"In most scenarios the {title} was clearly {', and '.join(signs)}."

    def _coverage(self) -> str:
        offered = [interval for metric, interval in self._series if metric == "coverage"]
        if not offered:
            return ""
        interval = next((each for each in _INTERVALS if each in offered), offered[0])
        if (rows := self._rows("coverage", interval)).empty:
            return ""
        level = self._run.level
        is_short = rows["value"] < level - ERRORS * (level * (1 - level) / rows["n"]) ** 0.5
        kind = level_name(self._words, "interval", interval) if interval else "interval"
        subject = f"Counting a failed fit as a miss, coverage of the {level_text(level)} {kind}"
        if not is_short.any():
            return f"{subject} was nowhere clearly too low."
        short, scenarios = is_short.groupby(rows["name"], sort=False).sum(), rows.scenario.nunique()
        count, least = len(short), rows["value"].min()
        lowest = f"fell as low as {least:.0%}"
        if count == 1:
            where = _share(short.max(), scenarios)
            return f"{subject} was clearly too low in {where}, and {lowest}."
        best = _who(list(short.index[short == short.min()]), count)
        worst = _who(list(rows.loc[rows["value"] == least, "name"].unique()), count)
        if short.min() == 0:
            return f"{subject} was never clearly too low for {best}, but {lowest} for {worst}."
        return (
            f"{subject} {lowest} for {worst}; even the best, {best}, clearly fell short in "
            f"{_share(short.min(), scenarios)}."
        )

    def _failures(self) -> str:
        if not self._first(["failed"]) or (rows := self._rows("failed")).empty:
            return ""
        if (most := rows["value"].max()) == 0:
            return "No fit failed."
        who = _who(list(rows.loc[rows["value"] == most, "name"].unique()), rows["name"].nunique())
        return f"Failed fits reached {100 * most:.3g}% of a scenario's replicates, for {who}."

    def _first(self, metrics: Sequence[str]) -> str | None:
        return next((metric for metric in metrics if (metric, None) in self._series), None)

    def _title(self, metric: str) -> str:
        """The table's words if it has any, since a catalogue shortens them to fit an axis."""
        axis = metric_axis(metric, self._run)
        own = self._words["metrics"].get(metric, {})
        return axis["title"] if axis["meaning"] else own.get("title", axis["title"])

    def _rows(self, metric: str, interval: str | None = None) -> pd.DataFrame:
        rows = (
            self._read(metric=metric, interval=interval) if interval else self._read(metric=metric)
        )
        return numbered(rows[rows["value"].notna()], self._run)


def _round_below(error: float) -> float:
    decade = 10.0 ** math.floor(math.log10(error))
    sizes = (float(f"{multiple * decade:.1g}") for multiple in (5, 2, 1, 0.5))
    return next(size for size in sizes if size < 0.9 * error)


def _share(count: int, scenarios: int) -> str:
    if scenarios == 1:
        return "the one scenario"
    if count == scenarios:
        return "both scenarios" if scenarios == 2 else f"all {scenarios:,} scenarios"
    if scenarios <= _MOST_COUNTED or not 0.01 <= count / scenarios <= 0.99:
        return f"{count:,} of the {scenarios:,} scenarios"
    return f"{count / scenarios:.0%} of the {scenarios:,} scenarios"


def _some(count: int, methods: int) -> str:
    if count == methods:
        return "both methods" if methods == 2 else f"all {methods} methods"
    return f"{count} of the {methods} methods"


def _who(names: Sequence[str], methods: int) -> str:
    return joined(names) if len(names) <= _MOST_NAMED else _some(len(names), methods)


def _span(values: pd.Series) -> str:
    low, high = f"{values.min():.3g}", f"{values.max():.3g}"
    return low if low == high else f"between {low} and {high}"
