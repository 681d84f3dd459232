import csv
import io

import numpy as np
import pytest
from scipy.stats import norm
from typer.testing import CliRunner

import sparsemeta
from sparsemeta.analysis.advice.performance import TrackRecord
from sparsemeta.analysis.advice.scenarios import (
    Scenario,
    overall_rates,
    overall_risks,
    panel,
    simulate,
)
from sparsemeta.cli.main import app
from sparsemeta.core.counts import RateTables, Tables
from sparsemeta.core.fit import Fit
from sparsemeta.estimators.registry import unregister

# Large trials whose effects differ widely: a common-effect interval must fail on such data.
APART = {"ai": [60, 150, 300, 90, 210, 45], "n1i": [2000] * 6, "ci": [120] * 6, "n2i": [2000] * 6}
SPARSE = Tables.of([0, 2, 0, 9], [50, 400, 30, 900], [0, 0, 1, 3], [50, 200, 35, 300])
QUICK = ["--method", "MH", "--replicates", "100"]


def run(*arguments):
    return CliRunner().invoke(app, ["advise", *map(str, arguments)])


@pytest.fixture(scope="module")
def advice():
    return sparsemeta.advise(APART, "MH,DL", interval="hksj,wald", replicates=1000)


@pytest.mark.slow
def test_trusts_an_interval_that_is_nearly_exact_and_not_one_that_ignores_heterogeneity(advice):
    assert ("DL", "hksj") in advice.trusted
    verdicts = advice.to_frame().groupby(["method", "interval"])["verdict"].first()
    assert verdicts["MH", "wald"] == verdicts["DL", "wald"] == "not trusted"
    assert "DL (hksj)" in advice.conclusion[0]
    assert "rests on the simulated model" in str(advice)


def test_the_scenarios_are_the_median_of_a_panel_and_no_one_methods(advice):
    fitted = sparsemeta.fit(APART, panel("RR"), level=0.9).to_frame()
    limits, frame = fitted[["ci_low", "estimate", "ci_high"]], advice.to_frame()
    thetas = sorted(set(frame["theta"]))
    np.testing.assert_allclose(thetas, limits.median(), atol=1e-4)
    assert (np.abs(limits - thetas).max(axis=1) > 1e-3).all()
    assert sorted(set(frame["tau2"]))[1] == pytest.approx(fitted.tau2.median(), rel=0.01)
    assert len(frame) == 4 * 9


def test_those_that_cover_come_first_in_order_of_score():
    errors = norm.ppf((np.arange(1000) + 0.5) / 1000)

    def record(name, spread, se):
        fit = Fit.of(estimate=spread * errors, se=np.full(1000, se))
        return TrackRecord.of(name, "wald", 0.95, [fit], [0.0])

    records = [record("wide", 1, 2), record("overconfident", 0.2, 0.1), record("right", 1, 1)]
    records.sort(key=lambda each: each.rank)
    assert [each.method for each in records] == ["right", "wide", "overconfident"]
    assert records[2].score.value < records[0].score.value
    assert not records[0].ties_with(records[1])


def test_the_cores_leave_the_numbers_alone(monkeypatch):
    def frame(cores):
        monkeypatch.setattr("sparsemeta.analysis.advice.running._cores", lambda: cores)
        return sparsemeta.advise(APART, "FB,DLb,MH", replicates=100).to_frame()

    assert frame(1).equals(frame(4))


def test_the_library_says_which_trials_were_skipped():
    data = APART | {"study": list("ABCDEF"), "ai": [None, *APART["ai"][1:]]}
    advice = sparsemeta.advise(data, "MH", replicates=100, skip_missing=True)
    notes = sparsemeta.fit(data, "MH", skip_missing=True).notes
    assert notes
    assert advice.notes[: len(notes)] == notes


def test_a_plug_in_and_revmans_method_join_the_usual_candidates(tmp_path, monkeypatch):
    monkeypatch.setattr("sparsemeta.analysis.advice.api.CANDIDATES", ("MH",))
    (tmp_path / "mine.py").write_text(
        "import sparsemeta\n@sparsemeta.method('Mine', batch=True)\n"
        "def mine(trials): return {'tau2': 0 * trials.ai[:, 0] + 0.1}"
    )
    flags = ["--plugin", tmp_path / "mine.py", "--convention", "revman", "--format", "csv"]
    try:
        result = run("transplant", "--replicates", 100, *flags)
    finally:
        unregister("Mine")
    methods = {row["method"] for row in csv.DictReader(io.StringIO(result.stdout))}
    assert methods == {"MH", "MH-DL", "Mine"}


def test_the_seed_decides_the_draws_whatever_the_candidates():
    def bias(methods, seed):
        frame = sparsemeta.advise(APART, methods, replicates=100, seed=seed).to_frame()
        return list(frame.loc[frame["method"] == "MH", "bias"])

    assert bias("MH", 3) == bias("DL,MH", 3) != bias("MH", 4)


@pytest.mark.parametrize("measure", ["RR", "OR"])
def test_lookalikes_keep_the_sizes_and_risks_and_have_the_scenarios_effects(measure):
    tables, _ = simulate(SPARSE, measure, Scenario(1.0, 0.5), 20_000, np.random.default_rng(0))
    assert (tables.n1i == SPARSE.n1i).all()
    assert (tables.n2i == SPARSE.n2i).all()
    risks = (tables.ai + tables.ci).mean(axis=0) / (SPARSE.n1i + SPARSE.n2i)[0]
    np.testing.assert_allclose(risks, overall_risks(SPARSE), rtol=0.04)

    huge = Tables.of([1e6, 2e6], 1e8, [1e6, 2e6], 1e8)
    big, _ = simulate(huge, measure, Scenario(1.0, 0.5), 5000, np.random.default_rng(0))
    effects = np.log(big.ai / big.ci) + (measure == "OR") * np.log(big.di / big.bi)
    assert (effects.mean(), effects.var()) == pytest.approx((1.0, 0.5), abs=0.03)


@pytest.mark.parametrize(
    "tables", [SPARSE, Tables.of([1, 1], 1, [0, 1], 1), Tables.of([0, 500], 500, [0, 499], 500)]
)
def test_no_trial_is_given_a_risk_of_0_or_1(tables):
    assert ((overall_risks(tables) > 0) & (overall_risks(tables) < 1)).all()


@pytest.mark.parametrize(
    ("shift", "se", "failures", "verdict", "faults"),
    [
        (0, 1, 0, "trusted", []),
        (0, 0.87, 0, "borderline", ["undercovers"]),
        (0, 0.5, 0, "not trusted", ["undercovers"]),
        (1, 2, 0, "not trusted", ["biased"]),
        (0, 1, 200, "not trusted", ["fails"]),
        (0, 1, 1000, "not trusted", ["fails"]),
    ],
)
def test_verdicts(shift, se, failures, verdict, faults):
    scores = np.random.default_rng(0).permutation(norm.ppf((np.arange(1000) + 0.5) / 1000))
    good = Fit.of(estimate=scores, se=np.ones(1000))
    other = Fit.of(estimate=scores + shift, se=np.full(1000, se))
    other = other.failing(np.arange(1000) < failures, "no events")
    record = TrackRecord.of("DL", "wald", 0.95, [good, other], [0.0, 0.0])
    assert (record.verdict, record.faults) == (verdict, faults)
    assert record.failed.value[1] == failures / 1000


def test_the_command_gives_rows_for_each_group(tmp_path):
    path = tmp_path / "trials.csv"
    lines = [f"{group},{a},100,2,100" for group in ("=x", "y") for a in (1, 5, 3)]
    path.write_text("\n".join(["outcome,ai,n1i,ci,n2i", *lines]))
    result = run(path, "--by", "outcome", "--format", "csv", *QUICK)
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert [row["outcome"] for row in rows] == ["'=x"] * 9 + ["y"] * 9
    assert all(0 <= float(row["coverage"]) <= 1 for row in rows)


def test_the_command_draws_its_plot(tmp_path):
    result = run("crbsi", "--plot", tmp_path / "advice.svg", *QUICK)
    assert "Coverage %" in result.stdout
    assert "Failed fits" in (tmp_path / "advice.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("1,10,2,10", [], "2 to 1,000 trials"),
        ("0,10,0,10\n0,20,0,20", [], "no events"),
        ("1,10,2,10\n0,20,1,20", ["--measure", "RD"], "not risk differences"),
        ("1,10,2,10\n0,20,1,20", ["--replicates", "5"], "from 100"),
        ("1,10,2,10\n0,20,1,20", ["--seed", "-1"], "0 or more"),
        ("1,10,2,10\n0,20,1,20", ["--method", "Peto"], "not a measure of Peto"),
        ("1,10,2,10\n0,20,1,20", ["--plot", "trials.csv"], "must end in"),
    ],
)
def test_the_command_says_why_there_is_no_advice(tmp_path, rows, flags, message):
    (tmp_path / "trials.csv").write_text(f"ai,n1i,ci,n2i\n{rows}\n")
    result = run(tmp_path / "trials.csv", *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.slow
def test_the_report_embeds_the_advice(tmp_path, monkeypatch):
    monkeypatch.setattr("sparsemeta.analysis.advice.api.CANDIDATES", ("MH",))
    sparsemeta.fit("transplant", "MH").report(tmp_path / "page.html", advise=True)
    assert "rests on the simulated model" in (tmp_path / "page.html").read_text(encoding="utf-8")


RATES = {
    "x1i": [30, 2, 14, 0],
    "t1i": [9.5, 3, 8, 0.4],
    "x2i": [21, 5, 3, 1],
    "t2i": [9, 6, 4, 0.5],
}


def test_lookalikes_of_rates_keep_the_times_and_rates_and_have_the_scenarios_effect():
    tables = RateTables.of(*RATES.values())
    drawn, _ = simulate(tables, "IRR", Scenario(0.5, 0.3), 100_000, np.random.default_rng(1))
    assert (drawn.n1i == tables.n1i).all()
    expected = overall_rates(tables) * (tables.n1i + tables.n2i)[0]
    np.testing.assert_allclose((drawn.ai + drawn.ci).mean(axis=0), expected, rtol=0.015)
    # Where the effect is split evenly between the arms, its variance raises both rates alike.
    ratio = drawn.ai[1::2].mean(axis=0) / drawn.ci[1::2].mean(axis=0) * (tables.n2i / tables.n1i)[0]
    np.testing.assert_allclose(np.log(ratio), 0.5, atol=0.025)


def test_advice_on_rates_is_the_same_in_any_unit_of_time():
    in_days = RATES | {name: [365 * time for time in RATES[name]] for name in ("t1i", "t2i")}
    years, days = (
        sparsemeta.advise(data, "MH,DL", measure="IRR", replicates=100) for data in (RATES, in_days)
    )
    np.testing.assert_allclose(years.to_frame().score, days.to_frame().score, rtol=1e-6)
    assert "person-time" in str(years)
    assert "binomial" not in str(years)
