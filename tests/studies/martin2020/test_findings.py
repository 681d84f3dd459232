"""Tables, claims and the snapshot, on made-up results whose answers are known."""

import numpy as np
import pandas as pd
import pytest

from sparsemeta.estimators.registry import THESIS_METHODS
from sparsemeta.reporting.scorecard.card import Scorecard
from sparsemeta.reporting.scorecard.checks import Verdict
from sparsemeta.reporting.scorecard.criteria import less
from sparsemeta.reporting.scorecard.quantities import of
from sparsemeta.simulation import results
from sparsemeta.studies.martin2020 import (
    corrected,
    printed,
    publish,
    rankings,
    scorecard,
    sparsity,
    tables,
)
from sparsemeta.studies.martin2020.claims import CLAIMS, INTERVALS
from sparsemeta.studies.martin2020.numbers import simulated_numbers
from sparsemeta.studies.martin2020.run import AS_RUN_FILE, CHAPTER_8, GRID, ThesisRun

YES, *_, UNKNOWN = Verdict
SLICE = {**{factor: [level] for factor, level in CHAPTER_8.items()}, "tau2": [0.0, 0.4]}
RANKED = [("tau2_bias", None), ("tau2_mse", None), ("theta_mse", None), ("coverage", "wald")]


def results_in(folder):
    return folder / "performance.parquet", folder / "scenarios.parquet"


def make_run(
    directory,
    methods=THESIS_METHODS,
    series=RANKED,
    replicates=1000,
    name="performance.parquet",
    step=1.0,
    **levels,
):
    """Every loss is one `step` for the first of `methods`, two for the next. No fit fails."""
    grid = {**GRID, **levels}
    cells = pd.MultiIndex.from_product(list(grid.values()), names=list(grid)).to_frame(index=False)
    facts = dict.fromkeys(["double_zero", "clmrm_not_applicable", "true_theta"], 0.0)
    facts |= {"realised_theta": 0.0, "realised_tau2": 0.0, "single_zero": cells["k"] / 100}
    results.write(cells.assign(replicates=replicates, **facts), directory / "scenarios.parquet")
    losses = pd.DataFrame({"method": methods, "value": step * np.arange(1, len(methods) + 1)})
    rows = cells.merge(losses, how="cross").assign(correction="constant", mcse=1e-6, n=replicates)
    parts = [rows.assign(metric="failed", interval=None, value=0.0)]
    parts += [rows.assign(metric=metric, interval=interval) for metric, interval in series]
    results.write(pd.concat(parts).astype({"interval": "str"}), directory / name)
    return ThesisRun(directory / name, directory / "scenarios.parquet")


def led_by(*first):
    return (*first, *(method for method in THESIS_METHODS if method not in first))


def test_zero_shares_pool_studies_not_scenarios(tmp_path):
    run = make_run(tmp_path, ("DL",), risk=["rare_up"], sizes=["large"], k=[10, 30], **SLICE)
    (row,) = sparsity.zero_shares(run, "single_zero").to_dict("records")
    assert row["percent"] == pytest.approx((10 * 10 + 30 * 30) / 40)
    assert row["mcse"] == pytest.approx(100 * np.sqrt(20_000 * 0.09 + 60_000 * 0.21) / 80_000)


def test_masking_pmrm_gives_the_failure_rates_of_table_8_3(tmp_path):
    run = make_run(tmp_path, ("PMRM",), series=[], name=AS_RUN_FILE)
    numbers = [n for n in simulated_numbers(run) if n.label.startswith("PMRM")]
    assert [round(number.ours, 2) for number in numbers] == [number.printed for number in numbers]
    assert len(numbers) == 15


def test_converged_solvers_are_not_compared_with_the_thesis(tmp_path):
    narrow = {"risk": ["rare_up"], "sizes": ["large"], "k": [50]}
    (converges,) = [c for c in CLAIMS if c.statement.startswith("PMRM always converges")]
    for name, verdict in (("performance.parquet", UNKNOWN), (AS_RUN_FILE, Verdict.NO_EVIDENCE)):
        run = make_run(tmp_path, ("PMRM", "MM"), [], name=name, **narrow, **SLICE)
        assert converges.judge(run.results).verdict is verdict  # MM never fails here either


def test_claims_leave_out_pmrm_where_the_thesis_did_not_fit_it(tmp_path):
    run = make_run(tmp_path, ("PMRM", "DL"), risk=["very_rare_up"], **SLICE)
    # Of 60 scenarios, the thesis skipped PMRM in 10 at k = 5 and 2 at k = 10.
    evidence = less(of("tau2_mse", "PMRM"), of("tau2_mse", "DL"))(run.results).evidence
    assert evidence.startswith("holds in 48 and fails in 0 of 48")
    assert evidence.endswith("on part of its scenarios")


@pytest.mark.slow
def test_every_check_runs_and_has_a_control(tmp_path):
    metrics = [*(f"tau2_{m}" for m in ("bias", "mse", "zero", "median_bias")), "taup2_bias"]
    series = [(metric, None) for metric in (*metrics, "theta_bias", "theta_mse")]
    series += [(m, interval) for m in ("coverage", "power", "error_mean") for interval in INTERVALS]
    levels = {**SLICE, "tau2": [0.0, 1.0], "event_dist": GRID["event_dist"]}
    findings = scorecard.findings(make_run(tmp_path, series=series, name=AS_RUN_FILE, **levels))
    checked = [finding for finding in findings if finding.verdict is not Verdict.UNJUDGED]
    reciprocal, *pooled = [f for f in checked if f.control_verdict in (None, UNKNOWN)]
    assert "reciprocal" in reciprocal.evidence
    assert [finding.source for finding in pooled] == ["Table 8.4", "Table 8.5", "Table 8.6"]


@pytest.mark.parametrize(("table", "verdict"), [("8.4", YES), ("8.5", Verdict.CONTRADICTED)])
@pytest.mark.slow
def test_a_printed_ranking_passes_against_itself_only(tmp_path, table, verdict):
    run = make_run(tmp_path, series=[("tau2_mse", None)], risk=["very_rare_up"])
    places = printed.read("rankings").query("table == @table")[["sizes", "method", "rank"]]
    path = tmp_path / "performance.parquet"
    rows = results.read(path).merge(places, how="left")
    results.write(rows.assign(value=rows.pop("rank").fillna(20 + rows["value"])), path)
    assert next(rankings.order_claims()).judge(run).verdict is verdict
    if verdict is YES:
        assert list(rankings.mse_table(run, "8.4").frame["method"][:3]) == ["SJ", "DLp", "HM"]


@pytest.mark.parametrize(
    ("first", "step", "verdict", "place"),
    [
        (("HM", "ML", "SJ", "HO"), 1.0, YES, 3),
        (("HM", "ML", "HO", "SJ"), 1.0, Verdict.CONTRADICTED, 4),
        (("HM", "ML", "HO", "SJ"), 1e-4, Verdict.NO_EVIDENCE, 1),
    ],
)
@pytest.mark.slow
def test_advice_is_judged_by_visible_gaps(tmp_path, first, step, verdict, place):
    narrow = {"risk": ["rare_up"], "sizes": ["small"], "k": [50]}
    run = make_run(tmp_path, led_by(*first), step=step, **narrow, **SLICE)
    assert next(rankings.advice_claims()).judge(run.results).verdict is verdict
    assert rankings.recommendation_table(run).frame["place_of_thesis_choice"][0] == place


@pytest.mark.slow
def test_the_corrections_are_set_beside_the_results_as_run(tmp_path):
    settings = {"series": [*RANKED, ("theta_bias", None)], "risk": ["rare_null"], **SLICE}
    make_run(tmp_path, led_by("DL", "MM"), **settings)
    page = tmp_path / "corrected.md"
    corrected.write(*results_in(tmp_path), page)
    assert "converged solvers only" in page.read_text(encoding="utf-8")

    make_run(tmp_path, led_by("MM"), name=AS_RUN_FILE, **settings)
    corrected.write(*results_in(tmp_path), page, tmp_path / AS_RUN_FILE)
    text = page.read_text(encoding="utf-8")
    assert "| rare, p₀ = p₁ | 1.000 | 2.000 | 1.000 | 2.000 |" in text
    assert "lowest MSE for the log RR. | replicated | contradicted |" in text


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"methods": ("MH",), "series": [], "k": [5]}, "part of the thesis's grid"),
        ({"methods": ("DL", "PMRM"), "k": [3], "risk": ["rare_null"]}, "outside it"),
        ({"methods": ("DL",), "k": [5], "arm_ratio": [2.0]}, "No scenario of this run"),
    ],
)
@pytest.mark.slow
def test_a_narrow_run_says_so_and_checks_nothing_it_lacks(tmp_path, settings, words):
    run = make_run(tmp_path, **settings, **SLICE)
    stems = [*(f"table_8_{n}" for n in range(1, 7)), "table_9_1", "sparsity", "realised_effects"]
    outputs = tuple(tmp_path / f"{stem}.csv" for stem in stems)
    tables.write(*results_in(tmp_path), outputs)

    assert all(words in path.with_suffix(".md").read_text(encoding="utf-8") for path in outputs)
    assert {number.verdict for number in simulated_numbers(run)} == {UNKNOWN}
    assert {finding.verdict for finding in scorecard.findings(run)} == {UNKNOWN, Verdict.UNJUDGED}


def write_scorecard(directory, paper):
    Scorecard(paper, "Some run.").write(directory / "scorecard.json", directory / "replication.md")


@pytest.mark.slow
def test_the_front_page_lists_every_study_and_table(tmp_path):
    source, staged, snapshot = (tmp_path / name for name in ("thesis", "staged", "published"))
    make_run(source, series=[])
    write_scorecard(staged, "Martin (2020)")
    write_scorecard(snapshot / "song2024", "Song (2024)")
    for page in (snapshot / "extended/README.md", staged / "tables/table_8_1.md"):
        page.parent.mkdir()
        page.write_text("### A title")
    (staged / "corrected.md").write_text("# What changes")
    publish.finish(source, staged, snapshot)

    index = (staged / "README.md").read_text(encoding="utf-8")
    for link in (
        "corrected.md",
        "song2024/replication.md",
        "extended/README.md",
        "tables/table_8_1.md",
    ):
        assert f"({link})" in index
    assert len(pd.read_csv(staged / "summary.csv")) == 7 * 5 * 6 * 6 * 24
