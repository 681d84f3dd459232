import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from sparsemeta.core.batch import Batch
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.reporting.figures import for_run
from sparsemeta.reporting.figures.entries import CatalogueError
from sparsemeta.reporting.figures.overview import best_method, drivers, frames, nested_loop
from sparsemeta.reporting.figures.overview.zipper import Intervals
from sparsemeta.reporting.run_facts import RunFacts
from sparsemeta.simulation import results, sampling
from sparsemeta.simulation.metrics import score
from sparsemeta.stages import drivers_table, overview_figure, zipper_figure
from sparsemeta.studies.martin2020.design import FULL_GRID

LAYOUTS = {
    "nested_loop": {"loops": ["tau2", "k"]},
    "best_method": {"rows": "tau2", "columns": "k"},
    "drivers": {"loops": ["tau2", "k"]},
}


def test_steps_follow_the_loops_and_are_medians(spec_of, performance):
    path = performance(
        lambda row: 100 * row["tau2"] + row["k"] + row["noise"],
        method=["DL"],
        k=[10, 5],
        tau2=[1, 0],
        noise=[-1, 0, 1000],
    )
    spec = spec_of(kind="nested_loop", loops=["tau2", "k"], over="noise")
    (line,) = nested_loop.draw(spec, frames.read(spec, path)).axes[0].lines
    np.testing.assert_array_equal(line.get_xdata(), [0, 1, 1, 2, np.nan, 2, 3, 3, 4])
    np.testing.assert_array_equal(line.get_ydata(), [5, 5, 10, 10, np.nan, 105, 105, 110, 110])


def test_the_best_method_is_nearest_the_ideal_among_those_that_fit(spec_of, performance):
    coverages = {  # of DL, PM and PMRM
        1: (1.0, 0.94, 0.5),  # too high is wrong too
        2: (0.9, 0.9, 0.89),  # a tie, and another family within the noise
        3: (0.7, np.nan, 0.95),  # PMRM has few fits here
        4: (0.5, 0.5, 0.9),
        5: (np.nan, np.nan, np.nan),
    }
    methods = ["DL", "PM", "PMRM"]

    def value(row):
        fits = 50 if (row["k"], row["method"]) == (3, "PMRM") else 100
        return {"value": coverages[row["k"]][methods.index(row["method"])], "n": fits}

    path = performance(value, method=methods[::-1], k=coverages, tau2=[0], metric=["coverage"])
    spec = spec_of({"coverage": {"reference": 0.95}}, kind="best_method", **LAYOUTS["best_method"])
    best = best_method.winners(spec, frames.read(spec, path))
    assert best[["k", "method", "clear"]].to_numpy().tolist() == [
        [1, "PM", True],
        [2, "DL", False],
        [3, "DL", True],
        [4, "PMRM", True],
    ]


def test_shares_are_type_two_sums_of_squares_even_with_cells_missing(spec_of, performance):
    random = np.random.default_rng(3)

    def value(row):
        size = np.exp(row["tau2"] + random.normal()) / row["k"]
        return np.nan if random.random() < 0.2 else size

    grid = {"k": [5, 10, 20, 50], "tau2": [0, 1, 2], "sizes": ["a", "b"], "fixed": [1]}
    spec = spec_of(kind="drivers", loops=list(grid))
    frame = frames.read(spec, performance(value, method=["DL"], **grid))
    fit = ols("np.log(value + 0.01) ~ C(k) + C(tau2) + C(sizes)", frame.dropna()).fit()
    terms = drivers.regressions(spec, frame)
    shares = terms.drop_duplicates("factor").set_index("factor")["share"]
    assert list(shares.index) == ["k", "tau2", "sizes", "unexplained"]
    np.testing.assert_allclose(shares, anova_lm(fit, typ=2)["sum_sq"] / fit.centered_tss)
    ratio = terms.set_index(["factor", "level"])["ratio"]["k", 50]
    assert ratio == pytest.approx(np.exp(fit.params["C(k)[T.50]"]))


def test_too_few_scenarios_give_no_shares(spec_of, performance, tmp_path):
    path = performance(lambda row: row["k"], method=["DL"], k=[5, 10], tau2=[0])
    spec = spec_of(kind="drivers", **LAYOUTS["drivers"])
    drivers_table.write(path, [tmp_path / "drivers.csv"], spec=spec)
    table = pd.read_csv(tmp_path / "drivers.csv")
    assert table["scenarios"].tolist() == [2]
    assert table["share"].isna().all()
    assert "| DL | \N{EN DASH} |" in (tmp_path / "drivers.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", LAYOUTS)
@pytest.mark.parametrize(("value", "method"), [(0, "DL"), (np.nan, "DL"), (0, "SJ")])
@pytest.mark.slow
def test_a_run_with_one_result_or_none_is_drawn(spec_of, performance, kind, value, method):
    path = performance(lambda row: value, method=["DL"], k=[5], tau2=[0])
    spec = spec_of(kind=kind, where={"method": method}, **LAYOUTS[kind])
    overview_figure.draw(path, path.with_suffix(".png"), path.with_suffix(".pdf"), spec=spec)
    assert path.with_suffix(".png").read_bytes().startswith(b"\x89PNG")


def test_a_table_of_no_results_says_so(spec_of, performance):
    path = performance(lambda row: 1, method=["DL"], k=[5], tau2=[0])
    spec = spec_of(kind="drivers", where={"method": "SJ"}, **LAYOUTS["drivers"])
    assert "no rows" in drivers.table(spec, frames.read(spec, path)).markdown()


def test_a_factor_left_out_of_the_layout_is_an_error(spec_of, performance):
    path = performance(lambda row: 1, method=["DL"], k=[5], tau2=[0], sizes=["small", "large"])
    with pytest.raises(CatalogueError, match="differing in sizes"):
        frames.read(spec_of(kind="drivers", **LAYOUTS["drivers"]), path)


def test_a_zip_ranks_covering_intervals_then_misses_then_failures():
    estimate, half_width = np.array([np.nan, 3, -0.5, 0.2, -1]), np.array([1, 1, 10, 1, 0.5])
    ranked = Intervals(estimate, estimate - half_width, estimate + half_width).ranked()
    np.testing.assert_array_equal(ranked.estimate, [-0.5, 0.2, -1, 3, np.nan])
    assert ranked.covers.tolist() == [True, True, False, False, False]


@pytest.mark.slow
def test_a_zip_holds_the_intervals_that_were_scored(spec_of, tmp_path):
    cell = {factor: levels[0] for factor, levels in FULL_GRID.items()} | {"tau2": 1.0, "k": 10}
    generator, convention = "sparsemeta.studies.martin2020.generator", {"convention": "thesis"}
    sample = sampling.draw(generator, cell, 7, 200, {})
    batch = Batch(sample.tables, Options(correction="reciprocal", **convention))
    fits = {method: fit_batch(method, batch) for method in map(lookup, ["DL", "MH"])}
    labels = {**cell, "correction": "reciprocal", "metric": "coverage"}
    rows = [
        {**labels, "method": method, "interval": found.interval, "value": value}
        for found in score(fits, batch, sample.truth, ["wald", "hksj"])
        for method, value in zip(found.methods, found.summary.value, strict=True)
        if found.metric == "coverage"
    ]
    run = {
        "generator": generator,
        "grids": [FULL_GRID],
        "methods": ["DL", "MH"],
        "seed": 7,
        "replicates": 200,
        "settings": {},
        "analyses": {"correction": ["constant", "reciprocal"]},
        "options": convention,
    }
    spec = spec_of(kind="zipper", rows="interval", columns="method")
    whole = for_run.completed(spec, RunFacts.of({"run": run}))
    found = zipper_figure.intervals_behind(rows, whole, run, zipper_figure.replayed(run))
    coverages = [intervals.covers.mean() for intervals in found]
    assert coverages == pytest.approx([row["value"] for row in rows])
    assert len(set(coverages)) > 2

    path, png = tmp_path / "performance.parquet", tmp_path / "zipper.png"
    results.write(pd.DataFrame(rows), path, run=run)
    zipper_figure.draw(path, png, png.with_suffix(".pdf"), spec=spec)
    assert png.read_bytes().startswith(b"\x89PNG")
