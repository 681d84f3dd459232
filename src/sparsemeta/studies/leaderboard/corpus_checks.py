"""Two checks of the fitted generator against a corpus: its realism, and the aims without it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sparsemeta.analysis.advice.scenarios import overall_risks
from sparsemeta.core.arrays import FloatArray
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.measures import ODDS_RATIO
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.method import Method
from sparsemeta.estimators.registry import lookup
from sparsemeta.simulation.grid import Cell, cells
from sparsemeta.simulation.streams import stream
from sparsemeta.studies.leaderboard.aims import SCORE_AIMS, judge
from sparsemeta.studies.leaderboard.contest import Contest, Drawn, answers_of, gather
from sparsemeta.studies.leaderboard.corpus import by_trial_count
from sparsemeta.studies.leaderboard.design import fitted_reviews, weighted_cells
from sparsemeta.studies.leaderboard.entries import LEAD, RIVALS, entry_name, with_priors
from sparsemeta.studies.leaderboard.generator import generate, like_reviews
from sparsemeta.studies.leaderboard.reviews import Design, Figures
from sparsemeta.studies.leaderboard.settings import MEASURES, SETTINGS

# A simpler law, in which tau2 doesn't grow with the effect. The lead's prior was tuned under it.
_INDEPENDENT = {
    "centre": 0.0,
    "log_scale": np.log(0.22),
    "log_scale_on_log_size": 0.0,
    "df": 1.6,
    "log_tau2": -2.56,
    "log_tau2_on_effect": 0.0,
    "log_tau2_sd": 1.5,
}
_SIMULATED = 10_000


def realism(trials: pd.DataFrame, half: str, seed: int) -> pd.DataFrame:
    """The same summaries of the corpus and of the generator that was fitted to `half`."""
    columns = {}
    for events, setting in (("rare", "realistic"), ("common", "common")):
        if real := [tables for _, tables in by_trial_count(trials[trials.events == events])]:
            rng, reviews = stream(seed, {"realism": events}), fitted_reviews(half)
            simulated = [
                generate(
                    cell | {"measure": ODDS_RATIO.name}, rng, round(_SIMULATED * weight), reviews
                ).tables
                for cell, weight in weighted_cells(setting, half)
            ]
            columns[f"{events}, real"] = _summaries(real)
            columns[f"{events}, simulated"] = _summaries(simulated)
    return pd.DataFrame(columns).rename_axis("summary").reset_index()


def _summaries(batches: Sequence[Tables]) -> dict[str, float]:
    trials = Tables.of(*(np.concatenate([t.columns[i].ravel() for t in batches]) for i in range(4)))
    k = np.concatenate([np.full(t.replicates, t.k) for t in batches])
    treated, control = np.hstack([[t.ai.sum(axis=1), t.ci.sum(axis=1)] for t in batches])
    peto = [
        fit_batch(lookup("Peto"), Batch(tables, Options(ODDS_RATIO.name))) for tables in batches
    ]
    effect, se = np.hstack([[fit.estimate, fit.se] for fit in peto])
    spread = {
        "Trials": k,
        "Controls in a trial": trials.n2i,
        "Events in all": treated + control,
        "Size of Peto's log odds ratio": np.abs(effect[np.isfinite(effect)]),
    }
    shares = {
        "Trials with arms more unequal than 3:2": np.abs(np.log(trials.n1i / trials.n2i)) > 0.41,
        "Trials with a zero cell": trials.has_zero_cell,
        "Trials with no event": trials.double_zero,
        "Meta-analyses with a zero cell": np.hstack([t.has_zero_cell.any(axis=1) for t in batches]),
        "Meta-analyses with no event in just one arm": (treated == 0) != (control == 0),
        "Meta-analyses with no event": treated + control == 0,
        "Meta-analyses where Peto's test rejects": np.abs(effect) > 1.96 * se,
    }
    return {
        f"{name}, {point}th percentile": float(np.percentile(values, point))
        for name, values in spread.items()
        for point in (10, 50, 90)
    } | {f"{name}, %": 100 * float(flags.mean()) for name, flags in shares.items()}


def on_real_designs(
    trials: pd.DataFrame, priors: Sequence[str], half: str, replicates: int, seed: int
) -> pd.DataFrame:
    """The aims for the score and coverage, on the corpus's own arm sizes and risks."""
    methods = with_priors([LEAD, *RIVALS], priors)
    designs = {events: _designs(rows, replicates) for events, rows in trials.groupby("events")}
    reviews, found = fitted_reviews(half), []
    for effects, names in (
        ("fitted", [name for name in SCORE_AIMS if SCORE_AIMS[name][0]]),
        ("independent", ["realistic", "ratio_2", "ratio_5"]),
    ):
        results = {
            (name, measure): _simulated(
                cell | {"measure": measure},
                designs[cell["trials"]],
                reviews[cell["trials"]] if effects == "fitted" else {"effect": _INDEPENDENT},
                methods,
                seed,
            )
            for name in names
            for cell in cells(SETTINGS[name].grids)
            for measure in MEASURES
            if cell["trials"] in designs
        }
        found.append(judge(results).assign(effects=effects))
    return pd.concat(found, ignore_index=True)


def _designs(trials: pd.DataFrame, replicates: int) -> Mapping[int, Design]:
    """Every real design equally often, by its number of trials."""
    repeats, found = max(2, round(replicates / trials.number.nunique())), {}
    for _, tables in by_trial_count(trials):
        risks = [overall_risks(Tables.of(*each)) for each in zip(*tables.columns, strict=True)]
        arrays = (tables.n1i, tables.n2i, np.array(risks))
        found[tables.k] = Design(*(np.repeat(array, repeats, axis=0) for array in arrays))
    return found


def _simulated(
    cell: Cell,
    designs: Mapping[int, Design],
    figures: Figures,
    methods: Sequence[Method],
    seed: int,
) -> Contest:
    drawn = []
    for k, design in designs.items():
        sample = like_reviews(cell, stream(seed, cell | {"k": k}), design, figures)
        batch = Batch(sample.tables, Options(cell["measure"]))
        answers: dict[str, FloatArray] = {}
        for method in methods:
            answers |= answers_of(entry_name(method), fit_batch(method, batch), ["REML"])
        theta = np.broadcast_to(sample.truth["theta"], len(design.risks))
        drawn.append(Drawn(cell, theta, ~batch.has_no_contrast, answers, {}))
    counts = [len(each.theta) for each in drawn]
    return gather(drawn, [count / sum(counts) for count in counts])
