"""The figures of a user's study: its parameters, its truths, its failures and its catalogue."""

from pathlib import Path

import pandas as pd
import pytest

from sparsemeta.planning import own_figures
from sparsemeta.planning.simulations import Simulation
from sparsemeta.reporting.figures import for_run, panels
from sparsemeta.reporting.figures.canvas import house_style
from sparsemeta.reporting.figures.entries import CatalogueError
from sparsemeta.reporting.figures.facets import Facets
from sparsemeta.reporting.figures.overview import frames, nested_loop
from sparsemeta.reporting.figures.selection import figure_rows
from sparsemeta.reporting.run_facts import RunFacts, ShownMethod
from sparsemeta.simulation import results, variants

ROOT = Path(__file__).parents[3]
SETTINGS = [("DL", None), ("PEN", 0.1), ("PEN", 1.0)]
RUN = RunFacts([ShownMethod(name, {"lam": lam} if lam else {}) for name, lam in SETTINGS])


@pytest.fixture
def path(tmp_path):
    """DL fails in 27% of the replicates at k = 2."""
    rows = []
    for k in (2, 5):
        for theta in (0.0, 0.7):
            for method, lam in SETTINGS:
                failed = 0.27 if (method, k) == ("DL", 2) else 0
                values = {"theta_mse": (lam or 5) + k, "failed": failed}
                values |= {"coverage": 0.96 * (1 - failed), "rejection": 0.05 + theta}
                for metric, value in values.items():
                    interval = "model" if metric in ("coverage", "rejection") else None
                    rows.append((k, theta, method, lam, interval, metric, value, 0.01, 100))
    columns = ["k", "theta", "method", "lam", "interval", "metric", "value", "mcse", "n"]
    results.write(pd.DataFrame(rows, columns=columns), tmp_path / "performance.parquet")
    return tmp_path / "performance.parquet"


def lines(spec, path):
    spec = for_run.completed(spec, RUN)
    facets = Facets(spec, figure_rows(spec, path), [spec["x"]])
    return dict(zip(facets.names, facets.panels[0].values.tolist(), strict=True)), facets.styles


def words(figure):
    return " ".join(text.get_text() for text in figure.texts)


def test_a_parameter_tells_lines_apart_or_is_an_axis_or_a_filter(spec_of, path):
    where = {"metric": "theta_mse", "theta": 0}
    by_k, styles = lines(spec_of(x="k", where=where), path)
    assert by_k == {"DL": [7, 10], "PEN (lam = 0.1)": [2.1, 5.1], "PEN (lam = 1)": [3, 6]}
    assert len({style.colour for style in styles}) == 3
    by_lam, looks = lines(spec_of(x="lam", where=where | {"k": 2}), path)
    assert by_lam == {"DL": [7, 7], "PEN": [2.1, 3]}
    assert looks == styles[:2]
    chosen, looks = lines(spec_of(x="k", where=where | {"lam": 1}), path)
    assert chosen == {"DL": [7, 10], "PEN (lam = 1)": [3, 6]}
    assert looks == styles[::2]


def test_a_figure_of_coverage_says_what_failed_fits_count_as_and_how_many(spec_of, path):
    spec = spec_of(x="k", columns="theta", where={"metric": "coverage", "interval": "model"})
    spec = for_run.with_failure_rates(for_run.completed(spec, RUN), path)
    with house_style():
        text = words(panels.draw(spec, figure_rows(spec, path)))
    assert "A failed fit counts as a miss." in text
    assert "failed fits reach 27% for DL." in text


def test_rejection_is_labelled_by_the_truth(spec_of, path, tmp_path):
    scenarios = tmp_path / "scenarios.parquet"
    results.write(pd.DataFrame({"theta": [0, 0.7], "true_theta": [0.3, 0]}), scenarios)

    def titles(**layout):
        spec = for_run.completed(spec_of(where={"metric": "rejection"}, **layout), RUN)
        rows = for_run.with_truths(spec, figure_rows(spec, path), scenarios)
        return [panel.scale.title for panel in Facets(spec, rows, [spec["x"]]).panels]

    assert titles(x="k", rows="theta") == ["Power (%)", "Type I error (%)"]
    assert titles(x="theta", rows="k") == ["Type I error or power (%)"] * 2


def test_a_nested_loop_plot_names_the_methods_that_it_leaves_out(spec_of, path):
    where = {"metric": "theta_mse", "method": ["PEN"]}
    spec = spec_of(kind="nested_loop", loops=["theta", "k"], where=where)
    spec = for_run.with_omissions(for_run.completed(spec, RUN))
    with house_style():
        text = words(nested_loop.draw(spec, frames.read(spec, path)))
    assert "The run also has DL," in text
    assert "PEN (lam = 0.1) PEN (lam = 1)" in text


def planned(catalogue=None):
    scales = [variants.Variant.of("FB", {"tau_prior_scale": scale}) for scale in (0.5, 1)]
    grids = [{"k": [3, 10], "tau2": [0, 0.2, 1]}, {"k": [30], "tau2": [2]}]
    generator = "sparsemeta.studies.martin2020.generator"
    run = Simulation("pilot", "out", generator, grids, 1, 10, ["DL", *scales], compare_with="DL")
    return own_figures.plan(run, catalogue, ROOT).by_stem


def test_the_default_figures_follow_the_design():
    figures = planned()
    coverage = figures["figure_coverage"].spec
    assert (coverage["x"], coverage["columns"], coverage["error_bars"]) == ("tau2", ["k"], True)
    assert figures["figure_by_tau_prior_scale"].spec["x"] == "tau_prior_scale"
    assert figures["figure_nested_loop"].spec["loops"] == ["k", "tau2"]
    assert figures["figure_zipper"].spec["where"]["k"] == [10]
    assert figures["figure_rejection"].scenarios == ["out/scenarios.parquet"]
    assert figures["figure_theta_mse_difference"].title.endswith("less that of DL")


def test_a_users_catalogue_adds_figures_and_labels(write_catalogue):
    entry = {"title": "{metric}", "x": "k", "where": {"metric": "power", "tau2": 0}}
    figures = planned(write_catalogue({"1": entry}, labels={"k": {"title": "trials"}}))
    assert figures["figure_1"].title == "Figure 1. Intervals with a half-width under 2"
    assert figures["figure_coverage"].spec["labels"]["k"] == {"title": "trials"}


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"x": "tau_prior"}, "did you mean 'tau_prior_scale'"),
        ({"where": {"metric": "coverge"}}, "did you mean 'coverage'"),
        ({"where": {"method": "REML"}}, "there are: DL, FB"),
        ({"where": {"k": 4}}, "there are: 3, 10, 30"),
    ],
)
def test_what_the_study_lacks_is_refused_before_any_work(write_catalogue, entry, message):
    with pytest.raises(CatalogueError, match=f"paper.yaml: figures > 1: .*{message}"):
        planned(write_catalogue({"1": {"title": "A title", "x": "k"} | entry}))
