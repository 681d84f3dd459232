"""Rankings of the estimators: Tables 8.4-8.6, and Table 9.1 judged and derived again."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from sparsemeta.reporting.scorecard.card import Claim
from sparsemeta.reporting.scorecard.checks import Judgement, NotCheckable, Verdict, over, select
from sparsemeta.reporting.scorecard.criteria import Criterion, claim, less, swap
from sparsemeta.reporting.scorecard.quantities import Group, minus, nth_lowest, of
from sparsemeta.reporting.tables import Table
from sparsemeta.studies.martin2020 import printed
from sparsemeta.studies.martin2020.run import (
    GRID,
    NEGLIGIBLE,
    RISKS,
    TAU2_METHODS,
    ThesisRun,
    level_name,
)

RANKED_RISKS = {"8.4": "very_rare_up", "8.5": "rare_up", "8.6": "common_up"}
TOP = 10
PLACES_ALLOWED = 1.5  # the printed Tables 8.4 and 8.5 are about two places apart
CHOICES = 3

_UP, _NOT_UP = "p0 < p1", "p0 ≥ p1"
_EVENTS: dict[str, dict[str, tuple[str, ...]]] = {
    "rare or very rare": {
        _UP: ("very_rare_up", "rare_up"),
        _NOT_UP: ("very_rare_down", "rare_down", "rare_null"),
    },
    "common": {_UP: ("common_up",), _NOT_UP: ("common_down",)},
    "common, p0 < p1": {_UP: ("common_up",)},
    "common, p0 > p1": {_NOT_UP: ("common_down",)},
}
_LEVELS: dict[str, dict[str, dict[str, Any]]] = {
    "sizes": {"small": {"sizes": "small"}, "not small": {"sizes": GRID["sizes"][1:]}},
    "heterogeneity": {"none": {"tau2": 0.0}, "some": {"tau2": over(0)}},
    "k": {"any": {}, "5": {"k": 5}, "10": {"k": 10}, "20": {"k": 20}, "over 20": {"k": over(20)}},
}
# The measure for which the text praises a first choice. Where it names none, both count.
_GROUNDS = {
    ("SJ", "some"): ("tau2_mse",),  # sections 8.5.2 and 9.3.4
    ("CO1", "none"): ("|tau2_bias|",),  # section 9.3.2
    ("REML", "some"): ("|tau2_bias|",),  # section 8.5.1
}
# The method that the advice replaces, and one that section 9.7.1 warns against.
_WRONG_CHOICE = {"some": "DL", "none": "SJ"}
_CAUSES = {
    ("CLMRM", "some"): "With 10 sparse studies some of its fits run away, and dominate its errors.",
    ("CO1", "some"): "Unless all studies are large, CO1 often returns zero here. The thesis's "
    "evidence for common events is about CO2-CO4.",
}


def mse_table(run: ThesisRun, number: str) -> Table:
    """Table 8.4, 8.5 or 8.6, with the printed ranking beside ours."""
    risk = RANKED_RISKS[number]
    rows, shown = [], {"Rank": [str(place) for place in range(1, TOP + 1)]}
    for sizes, ranks, theirs in _by_size(run, number, risk):
        ours = _ordered(ranks)
        places = ours.rank(method="min").astype(int)
        rows += [(sizes, places[m], m, ours[m], theirs.get(m), len(ranks)) for m in ours.index]
        for whose, order in (("ours", ours), ("thesis", theirs)):
            shown[f"{level_name(sizes).capitalize()}: {whose}"] = [*order.index, *[""] * TOP][:TOP]
    columns = ["sizes", "rank", "method", "mean_rank", "printed_rank", "scenarios"]
    frame = pd.DataFrame(rows, columns=columns).astype({"printed_rank": "Int64"})
    notes = [
        "Mean rank over all other settings, with the constant correction. PMRM ranks last where "
        "the thesis did not fit it. DL and AB always tie.",
        "Below rank 7 our copy of the printed table is legible for small studies only.",
        run.extent(),
    ]
    title = f"Table {number}. The best estimators by MSE of τ²; events {RISKS[risk]}"
    notes = notes if number == "8.6" else notes[::2]
    return Table(title, frame, notes, shown=pd.DataFrame(shown) if rows else None)


def recommendation_table(run: ThesisRun) -> Table:
    rows = []
    for situation, levels, advice in _situations():
        for direction, risks in _EVENTS[situation["events"]].items():
            ranks = _within(_overall_ranks(run), risk=risks, **levels)
            ours = _ordered(ranks).dropna()
            rows.append(
                {
                    **situation,
                    "direction": direction,
                    "thesis": "/".join(advice) or None,
                    "ours": "/".join(ours.index[:CHOICES]) or None,
                    "place_of_thesis_choice": ours.rank(method="min").get((*advice, "")[0]),
                    "scenarios": len(ranks),
                }
            )
    frame = pd.DataFrame(rows).astype({"place_of_thesis_choice": "Int64"})
    shown = frame.rename(columns=lambda name: name.replace("_", " ").capitalize().replace("K", "k"))
    notes = [
        "In each scenario an estimator loses a point for every other that visibly beats it: by "
        f"{NEGLIGIBLE['tau2_bias']} in the size of the bias in τ², by {NEGLIGIBLE['tau2_mse']} in "
        f"the MSE of τ² or of the log RR, or by {NEGLIGIBLE['coverage']} in the distance of the "
        f"Wald interval's coverage from 0.95. Our choices are the {CHOICES} that lose the fewest "
        "points, over all the settings of the run. PMRM is fitted in every scenario.",
        "The rows without heterogeneity assume that you know there is none, and so favour "
        "whichever estimator returns zero most readily. With common events the scores are against "
        "the nominal effects, which the bound on risks moves away from the realised ones. The "
        "thesis gives no advice for k = 5 or k = 20.",
        run.extent(),
    ]
    title = "Table 9.1. Which estimator to use: the thesis's advice, and ours by a fixed rule"
    return Table(title, frame, notes, shown=shown)


def order_claims() -> Iterator[Claim]:
    """Tables 8.4-8.6, to be judged on a run. The control is our ranking at the next risk."""

    def near(number: str, risk: str) -> Criterion:
        words = (
            f"For all sizes but at most one, the estimators of Table {number} are on average under "
            f"{PLACES_ALLOWED} places from their place in our ranking with risk {risk}"
        )
        return Criterion(words, partial(_check_order, number, risk))

    wrong_risks = ("rare_up", "very_rare_up", "rare_up")
    for (number, risk), wrong in zip(RANKED_RISKS.items(), wrong_risks, strict=True):
        yield claim(
            f"Table {number}",
            f"By the MSE of τ², the estimators rank in the printed order ({RISKS[risk]}).",
            near(number, risk),
            control=near(number, wrong),
            note="The thesis does not say how it ranked ties or failed fits.",
        )


def advice_claims() -> Iterator[Claim]:
    """Table 9.1, on the evidence that Chapter 8 presents: p0 < p1, unless a row says otherwise."""
    for situation, levels, advice in _situations():
        if not advice:
            continue
        choice, heterogeneity = advice[0], situation["heterogeneity"]
        rivals = Group("all estimators", TAU2_METHODS).but(choice)
        risks = next(iter(_EVENTS[situation["events"]].values()))
        behind = {
            metric: minus(of(metric, choice), nth_lowest(CHOICES, metric, rivals))
            for metric in _GROUNDS.get((choice, heterogeneity), ("|tau2_bias|", "tau2_mse"))
        }
        yield claim(
            "Table 9.1",
            f"With {_in_words(**situation)}, {choice} is among the best for τ².",
            *(less(q, NEGLIGIBLE[m.strip("|")], risk=risks, **levels) for m, q in behind.items()),
            control=swap(choice, _WRONG_CHOICE[heterogeneity]),
            note=_CAUSES.get((choice, heterogeneity), ""),
            main=choice in ("PMRM", "CLMRM"),
        )


def _in_words(events: str, sizes: str, heterogeneity: str, k: str) -> str:
    rarity, _, direction = events.partition(", ")
    spread = "no heterogeneity" if heterogeneity == "none" else "heterogeneity"
    parts = [f"{rarity} events", direction, spread]
    count = "" if k == "any" else f"{k} "
    return f"{', '.join(filter(None, parts))} and {count}studies that are {sizes}"


def _check_order(number: str, risk: str, run: ThesisRun) -> Judgement:
    if missing := [name for name in TAU2_METHODS if name not in run.methods]:
        raise NotCheckable(f"this run has no results for {', '.join(missing)}")
    if not run.covers(risk=risk):
        raise NotCheckable(f"this run lacks some of the pooled scenarios with risk {risk}")
    distances = {
        sizes: (_ordered(ranks).rank(method="min") - theirs).abs().mean()
        for sizes, ranks, theirs in _by_size(run, number, risk)
    }
    evidence = "; ".join(f"{level_name(sizes)} {places:.1f}" for sizes, places in distances.items())
    far = sum(places >= PLACES_ALLOWED for places in distances.values())
    failure = Verdict.CONTRADICTED if far > len(distances) / 2 else Verdict.IN_PART
    return Judgement(failure if far > 1 else Verdict.REPLICATED, evidence)


def _by_size(
    run: ThesisRun, number: str, risk: str
) -> Iterator[tuple[str, pd.DataFrame, pd.Series]]:
    """Our ranks in each scenario with this risk, and the printed ranks of a table."""
    for sizes in GRID["sizes"]:
        if len(ranks := _within(_mse_ranks(run), risk=risk, sizes=sizes)):
            theirs = select(printed.read("rankings"), table=number, sizes=sizes)
            yield sizes, ranks, theirs.set_index("method")["rank"]


def _situations() -> Iterator[tuple[dict[str, str], dict[str, Any], list[str]]]:
    for _, row in printed.read("recommendations").fillna("").iterrows():
        levels = {f: v for name, parts in _LEVELS.items() for f, v in parts[row[name]].items()}
        yield {name: row[name] for name in ("events", *_LEVELS)}, levels, row["methods"].split()


@cache
def _mse_ranks(run: ThesisRun) -> pd.DataFrame:
    """Ties share their mean rank, and a method without a result comes last."""
    losses = run.by_method("tau2_mse", blank_unfitted=True).filter(TAU2_METHODS)
    # Single precision, so that estimators that are equal in theory tie in spite of rounding.
    return losses.clip(upper=1e30).astype("float32").rank(axis="columns", na_option="bottom")


@cache
def _overall_ranks(run: ThesisRun) -> pd.DataFrame:
    """In each scenario, how many times each estimator is visibly beaten."""
    errors = {metric: run.by_method(metric) for metric in ("tau2_bias", "tau2_mse", "theta_mse")}
    errors["coverage"] = run.by_method("coverage", interval="wald") - 0.95
    points = errors["tau2_mse"].filter(TAU2_METHODS).notna() * 0
    if any(error.empty for error in errors.values()):
        return points.iloc[:0]
    for metric, error in errors.items():
        loss = error.abs().reindex_like(points).fillna(np.inf).to_numpy()
        points += (loss[:, :, None] > loss[:, None, :] + NEGLIGIBLE[metric]).sum(axis=2)
    return points


def _within(ranks: pd.DataFrame, **levels: Any) -> pd.DataFrame:
    return ranks.iloc[select(ranks.index.to_frame(index=False), **levels).index]


def _ordered(ranks: pd.DataFrame) -> pd.Series:
    return ranks.mean().sort_values(kind="stable")
