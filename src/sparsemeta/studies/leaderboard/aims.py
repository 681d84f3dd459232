"""The aims that were set for the lead method, each judged by its measured value alone."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sparsemeta.studies.leaderboard.contest import BASELINES, Contest, WithError
from sparsemeta.studies.leaderboard.design import GRID
from sparsemeta.studies.leaderboard.entries import FORMER_LEAD, LEAD, RIVALS
from sparsemeta.studies.leaderboard.ranking import TIE, Results
from sparsemeta.studies.leaderboard.settings import MEASURES, SETTINGS

# The most that the lead's score may be, as a share of the rival's, and the goal beyond that.
SCORE_AIMS = {
    "realistic": (0.97, 0.85),
    "tau2_half": (0.97, 0.85),
    "common": (0.97, 0.85),
    "ratio_2": (1.0, None),
    "ratio_5": (1.12, 1.0),
    "ratio_10": (None, None),
}
_LEAST_COVERAGE, _MOST_TYPE_1 = 0.93, 0.06
_CELL_COVERAGE, _SHARE_OF_CELLS = 0.92, 0.9
_FEWEST_IN_THESIS = 5  # trials
_ABOUT = 1.1  # how "about BGLMM's time or less" is read

Row = dict[str, Any]


def judge(results: Results) -> pd.DataFrame:
    """A row for each aim and measure that the run has data for."""
    rows = []
    for measure in MEASURES:
        own = {
            setting: contest
            for (setting, its_measure), contest in results.items()
            if its_measure == measure and LEAD in contest.answers and len(contest.theta)
        }
        found = [row for name in SCORE_AIMS if name in own for row in _score(name, own[name])]
        found += [_type_1(name, own[name]) for name in own if name.startswith("allocation")]
        found += _grid(own[GRID]) if GRID in own else []
        found += _any_data(own) if own else []
        rows += [{"measure": measure, **row} for row in found]
    columns = ["measure", "setting", "quantity", "aim", "value", "mcse", "verdict", "beside"]
    return pd.DataFrame(rows, columns=columns)


def by_cell(contest: Contest) -> pd.DataFrame:
    """The cells' factors, with each method's coverage and mean score. A failed fit is a miss."""
    found = pd.DataFrame(contest.cells)[["measure", "risk", "sizes", "tau2", "k"]]
    for entry in [entry for entry in contest.answers if entry not in BASELINES]:
        each = pd.DataFrame({"coverage": contest.covered(entry), "score": contest.scores(entry)})
        found = found.join(each.groupby(contest.stratum).mean().add_prefix(f"{entry}_"))
    return found


def _row(
    setting: str, quantity: str, found: WithError, beside: str, most: Any = None, least: Any = None
) -> Row:
    if most is None and least is None:
        aim, verdict = "none", "no aim"
    else:
        aim = f"at most {most:g}" if least is None else f"at least {least:g}"
        margin = most - found.value if least is None else found.value - least
        verdict = "met" if margin >= 0 else "missed"
        if abs(margin) < TIE * found.mcse:
            verdict += ", within Monte Carlo error"
    about = {"setting": setting, "quantity": quantity, "aim": aim}
    return about | found._asdict() | {"verdict": verdict, "beside": beside}


def _score(name: str, contest: Contest) -> Iterator[Row]:
    title, (most, goal) = SETTINGS[name].title, SCORE_AIMS[name]
    means = {
        entry: contest.mean(contest.scores(entry)).value
        for entry in contest.answers
        if entry not in BASELINES
    }
    others = sorted(means.keys() - {LEAD}, key=lambda entry: (means[entry], entry))
    if rivals := [entry for entry in others if entry.split()[0] in RIVALS]:
        to_rival, to_other = (
            contest.ratio(contest.scores(LEAD), contest.scores(entry))
            for entry in (rivals[0], others[0])
        )
        beside = (
            f"{LEAD} {means[LEAD]:.2f}; rival {rivals[0]} {means[rivals[0]]:.2f}; best of all "
            f"others {others[0]} {means[others[0]]:.2f}, ratio {to_other.value:.3f} "
            f"({to_other.mcse:.3f})"
        )
        if goal:
            beside += f"; goal of {goal:g} {'met' if to_rival.value <= goal else 'missed'}"
        yield _row(title, "score over the rival's", to_rival, beside, most=most)
    beside = ", ".join(f"{e} {contest.mean(contest.covered(e)).value:.3f}" for e in rivals[:1])
    coverage = contest.mean(contest.covered(LEAD))
    yield _row(title, "coverage", coverage, beside, least=_LEAST_COVERAGE if most else None)


def _type_1(name: str, contest: Contest) -> Row:
    rates = {
        entry: contest.mean(~contest.covered(entry) & ~contest.failed(entry))
        for entry in (LEAD, *RIVALS)
        if entry in contest.answers
    }
    beside = ", ".join(f"{entry} {rates[entry].value:.3f}" for entry in rates if entry != LEAD)
    return _row(SETTINGS[name].title, "type I error", rates[LEAD], beside, most=_MOST_TYPE_1)


def _grid(contest: Contest) -> Iterator[Row]:
    cells = by_cell(contest)
    for title, chosen in (
        ("The thesis's rare-event grid", cells[cells["k"] >= _FEWEST_IN_THESIS]),
        ("That grid with 2 and 3 trials added", cells),
    ):
        if len(chosen):
            yield _share_of_cells(title, chosen.filter(like="_coverage"))


def _share_of_cells(title: str, coverage: pd.DataFrame) -> Row:
    """The error is that of sampling the cells."""
    shares = (coverage >= _CELL_COVERAGE).mean()
    beside = f"{len(coverage)} cells; " + "; ".join(
        f"{str(name).removesuffix('_coverage')} {shares[str(name)]:.3f}, lowest {column.min():.3f}"
        for name, column in coverage.items()
    )
    share = shares[f"{LEAD}_coverage"]
    found = WithError(share, np.sqrt(share * (1 - share) / len(coverage)))
    quantity = f"share of cells covering {_CELL_COVERAGE:.0%}"
    return _row(title, quantity, found, beside, least=_SHARE_OF_CELLS)


def _any_data(own: dict[str, Contest]) -> Iterator[Row]:
    setting = "Any data set with an event"
    failed = np.concatenate([contest.failed(LEAD) for contest in own.values()])
    count = WithError(int(failed.sum()), np.nan)
    yield _row(setting, "failed fits", count, f"of {len(failed):,}", most=0)
    timed = {name: each for name, each in own.items() if FORMER_LEAD in each.seconds}
    if timed:
        times = pd.DataFrame({name: each.seconds for name, each in timed.items()}).T
        ratios = times[LEAD] / times[FORMER_LEAD]
        total = times.mul([len(each.theta) for each in timed.values()], axis=0).sum()
        beside = f"from {ratios.min():.2f} ({ratios.idxmin()}) to {ratios.max():.2f}"
        beside += f" ({ratios.idxmax()})"
        found = WithError(total[LEAD] / total[FORMER_LEAD], np.nan)
        yield _row(setting, f"time over {FORMER_LEAD}'s", found, beside, most=_ABOUT)
