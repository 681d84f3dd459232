"""The leaderboard's frames as tables for people."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sparsemeta.reporting.tables import Table, format_cell
from sparsemeta.studies.leaderboard.design import GRID
from sparsemeta.studies.leaderboard.entries import LEAD
from sparsemeta.studies.leaderboard.ranking import Results
from sparsemeta.studies.leaderboard.settings import SETTINGS
from sparsemeta.studies.leaderboard.splits import USUAL

# Each column's heading, the factor that it is shown times, and its format.
MEASURED: Mapping[str, tuple[str, int, str]] = {
    "score": ("Score", 1, ".2f"),
    "to_best": ("Over the best", 1, ".3f"),
    "coverage": ("Coverage %", 100, ".1f"),
    "width": ("Width", 1, ".2f"),
    "type_1": ("Type I error %", 100, ".1f"),
    "power": ("Power %", 100, ".1f"),
    "bias": ("Bias", 1, ".3f"),
    "rmse": ("RMSE", 1, ".3f"),
    "failed": ("Failed %", 100, ".1f"),
    "ms": ("ms a fit", 1, ".2f"),
}
_PREDICTED = {"loss": ("Loss", 1, ".3f"), "behind": ("Behind the best", 1, ".3f")}
_SPLIT = {
    "score": MEASURED["score"],
    "to_usual": (f"Over {USUAL}'s", 1, ".3f"),
    "coverage": MEASURED["coverage"],
    "significant": ("Findings %", 100, ".1f"),
    "power": MEASURED["power"],
    "holds": ("Findings that hold %", 100, ".1f"),
    "failed": MEASURED["failed"],
}
_BY_REVIEW = "Standard errors, in brackets, treat the review as the unit."
_ERRORS = "Monte Carlo standard errors are in brackets."
_TIES = "A rank with = is a tie: within two errors of its group's best, on the same data."
_ENOUGH_COVERAGE = 0.93


def with_error(value: float, mcse: float, spec: str) -> str:
    return format_cell(value, spec) + ("" if np.isnan(mcse) else f" ({format_cell(mcse, spec)})")


def shown(rows: pd.DataFrame, columns: Mapping[str, tuple[str, int, str]]) -> pd.DataFrame:
    """Ranks, entries and measures as text."""
    ranks = [
        f"{rank}=" if tied else str(rank)
        for rank, tied in zip(rows["rank"], rows.tied, strict=True)
    ]
    found = pd.DataFrame({"Rank": ranks, "Entry": rows.entry})
    for name, (heading, factor, spec) in columns.items():
        pairs = factor * rows.reindex(columns=[name, f"{name}_mcse"]).to_numpy(dtype=float)
        found[heading] = [with_error(value, mcse, spec) for value, mcse in pairs]
    return found


def titles(settings: pd.Series) -> pd.Series:
    return settings.map(lambda name: SETTINGS[name].title)


def board_table(rows: pd.DataFrame) -> Table:
    about = pd.DataFrame({"Setting": titles(rows.setting), "Measure": rows.measure})
    return Table("Every setting", rows, [_ERRORS, _TIES], shown=about.join(shown(rows, MEASURED)))


def one_board(rows: pd.DataFrame, title: str) -> Table:
    present = {name: about for name, about in MEASURED.items() if rows[name].notna().any()}
    return Table(title, rows, [f"{_ERRORS} {_TIES}"], shown=shown(rows, present))


def overall_table(summary: pd.DataFrame) -> Table:
    headings = {
        "measure": "Measure",
        "entry": "Entry",
        "settings": "Settings",
        "first": "First or tied",
        "to_best": "Typical score over the best",
        "worst_to_best": "At worst",
        "worst_setting": "In",
        "lowest_coverage": "Lowest coverage",
    }
    text = summary.assign(worst_setting=titles(summary.worst_setting)).rename(columns=headings)
    formats = {headings["to_best"]: ".2f", "At worst": ".2f", "Lowest coverage": ".1%"}
    note = (
        "The typical score is a geometric mean over the settings that the entry ran in. It counts "
        "every setting alike, however seldom it occurs in real reviews."
    )
    return Table("Over all settings", summary, [note], formats, text)


def aims_table(aims: pd.DataFrame, title: str) -> Table:
    measured = [
        with_error(value, mcse, ".0f" if quantity == "failed fits" else ".3f")
        for quantity, value, mcse in zip(aims.quantity, aims.value, aims.mcse, strict=True)
    ]
    order = ["effects", "measure", "setting", "quantity", "aim", "measured", "verdict", "beside"]
    text = aims.assign(measured=measured).filter(order).rename(columns=str.capitalize)
    note = (
        f"{_ERRORS} The rival is whichever of FB, REML (with either interval) and BGLMM has the "
        "lowest score in that setting."
    )
    return Table(title, aims, [note], shown=text)


def losses_table(rows: pd.DataFrame) -> Table:
    """The settings in which the lead is clearly beaten, or covers too seldom."""
    best = rows.groupby(["setting", "measure"]).entry.transform("first")
    lost = rows[(rows.entry == LEAD) & ((rows["rank"] > 1) | (rows.coverage < _ENOUGH_COVERAGE))]
    lost = lost.sort_values("to_best", ascending=False)
    text = pd.DataFrame({"Setting": titles(lost.setting), "Measure": lost.measure}).join(
        shown(lost, {name: MEASURED[name] for name in ("to_best", "coverage", "bias")})
    )
    note = (
        f"These are the settings where it ranks below first or covers under {_ENOUGH_COVERAGE:.0%}."
    )
    text = text.drop(columns="Entry").assign(Best=best[lost.index])
    return Table(f"Where {LEAD} loses", lost, [note], shown=text)


def settings_table(results: Results) -> Table:
    rows = []
    for name in dict.fromkeys(name for name, _ in results if name != GRID):
        own = [contest for (setting, _), contest in results.items() if setting == name]
        rows.append(
            {
                "setting": name,
                "title": SETTINGS[name].title,
                "data": SETTINGS[name].description,
                "estimand": SETTINGS[name].estimand,
                "drawn": sum(cell["replicates"] for cell in own[0].cells),
                "unscored": np.mean([1 - contest.weight.sum() for contest in own]),
            }
        )
    note = "The number drawn is for each measure. The unscored share had no event."
    return Table("The settings", pd.DataFrame(rows), [note], {"unscored": ".1%"})


def prediction_table(rows: pd.DataFrame) -> Table:
    title = "Predicting a trial that was left out"
    if rows.empty:
        return Table(title, rows, ["No meta-analysis has three trials, two of them with events."])
    about = rows[["measure", "events", "trials"]].rename(columns=str.capitalize)
    text = about.join(shown(rows, _PREDICTED | {"failed": MEASURED["failed"]}))
    return Table(title, rows, [f"{_BY_REVIEW} {_TIES}"], shown=text)


def splits_table(rows: pd.DataFrame) -> Table:
    title = "Some of the trials, judged on the rest"
    if rows.empty:
        return Table(title, rows, ["No meta-analysis has enough trials and events to be split."])
    text = rows[["measure", "splits"]].rename(columns=str.capitalize).join(shown(rows, _SPLIT))
    note = (
        "Score and coverage are for the hidden trials' estimate, once each interval is widened by "
        "the error of that estimate. A finding is an interval that excludes 1, and it holds if the "
        "hidden trials' estimate is on the same side. Power is the share with such a finding where "
        "the hidden trials' own interval excludes 1. The hidden trials' noise blunts the "
        "differences between methods."
    )
    return Table(title, rows, [note, f"{_BY_REVIEW} {_TIES}"], shown=text)
