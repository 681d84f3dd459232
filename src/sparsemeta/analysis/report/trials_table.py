"""Each trial as the table of trials and the forest plot show it: effect, weight and diagnostics."""

import math

import numpy as np

from sparsemeta.analysis.outcome import Outcome
from sparsemeta.analysis.ratio_diagnostics import diagnose
from sparsemeta.analysis.report.sections import Section, TextTable
from sparsemeta.analysis.report.units import Units
from sparsemeta.analysis.report.words import correction_words
from sparsemeta.analysis.weights import Weights
from sparsemeta.core.arrays import FloatArray
from sparsemeta.support.wording import decimals_for, effect_text, interval_text, level_text


def weights_shown(outcome: Outcome) -> Weights:
    """Those of the first answer."""
    first = outcome.answers[0]
    return first.analysis.weights(first.method)


def weights_note(outcome: Outcome) -> str:
    name = outcome.answers[0].method.name
    return {
        "own": f"Weights are those of {name}.",
        "approximate": f"{name} does not average the trials' effects, so its weights are "
        "approximate: each trial's share of the information at the pooled estimate.",
        "none": f"{name} gives no weights for these trials.",
    }[weights_shown(outcome).kind]


def shown_effects(outcome: Outcome) -> FloatArray:
    """A ratio from the correction alone belongs only beside a method that uses it."""
    if outcome.measure.is_ratio and not outcome.answers[0].method.uses_correction:
        return np.where(outcome.trials.tables.double_zero[0], np.nan, outcome.trial_effects)
    return outcome.trial_effects


def double_zero_note(outcome: Outcome) -> str:
    """Why such a trial has no ratio, or where the one shown comes from."""
    double_zero = outcome.trials.tables.double_zero[0]
    if not (outcome.measure.is_ratio and double_zero.any()):
        return ""
    text = "A trial with no event in either arm has no ratio of its own"
    if np.isnan(shown_effects(outcome)[0, double_zero]).all():
        return f"{text}, so it is not estimable."
    return f"{text}: the one shown comes from the continuity correction alone."


def trials_section(outcome: Outcome, *, with_diagnostics: bool) -> Section:
    options, units = outcome.request.options, Units.of(outcome)
    ratio, (y, low, high) = outcome.measure.is_ratio, shown_effects(outcome)
    decimals, level = decimals_for([*y, *high]), level_text(options.level)
    a, n1, c, n2 = (column[0] for column in outcome.trials.tables.columns)
    weights = weights_shown(outcome).percent
    rows = [
        {
            "Study": name,
            "Treatment": units.arm(a[i], n1[i]),
            "Control": units.arm(c[i], n2[i]),
            options.measure: effect_text(y[i], ratio, decimals)
            or ("not estimable" if outcome.batch.kept_counts[0, i] else "dropped"),
            f"{level} interval": interval_text(low[i], high[i], ratio, decimals),
            "Weight": "" if math.isnan(weights[i]) else f"{weights[i]:.1f}%",
        }
        for i, name in enumerate(outcome.trials.names)
    ]
    notes, cites = [weights_note(outcome)], []
    if (outcome.is_corrected & np.isfinite(y)).any():
        notes.append(f"For the trials' own effects, {correction_words(options)}.")
    if note := double_zero_note(outcome):
        notes.append(note)
    if with_diagnostics and (method := outcome.normal_model):
        found = diagnose(method, outcome.batch, outcome.fit_of(method))
        residuals, chances = found.studentised_residual[0], found.truncation_probability[0]
        for row, residual, chance in zip(rows, residuals, chances, strict=True):
            row["Studentised residual"] = "" if math.isnan(residual) else f"{residual:z.2f}"
            row["P(risk > 1)"] = "" if math.isnan(chance) else f"{chance:.1%}"
        notes.append(
            f"A residual compares a trial with {method.name} fitted to the others; one beyond "
            "about 2 either way is unusual."
        )
        if not np.isnan(chances).all():
            cites = ["Bakbergenuly et al. (2019)"]
            notes.append(
                f"P(risk > 1) is the chance, under {method.name}'s normal model, that the trial's "
                f"risk under treatment exceeds 1, after {cites[0]}."
            )
    return Section("The trials", table=TextTable.of(rows, left=["Study"]), notes=notes, cites=cites)
