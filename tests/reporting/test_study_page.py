"""The page, opened from disk in a browser."""

import itertools
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imsave
from playwright.sync_api import expect

from sparsemeta.reporting import explorer, ranking, site
from sparsemeta.reporting.figures.style import method_style
from sparsemeta.reporting.links import link_pages
from sparsemeta.reporting.metric_labels import metric_axis
from sparsemeta.reporting.run_facts import RunFacts, ShownMethod
from sparsemeta.reporting.scorecard.card import Finding, Number, Scorecard
from sparsemeta.reporting.scorecard.checks import Verdict
from sparsemeta.reporting.tables import Table

pytestmark = pytest.mark.slow

MARKUP = "<img src=x> & *so on*"
VARIANTS = [("DL", None), ("PM", None), (MARKUP, None), ("PEN", 0.5), ("PEN", 2.0)]
RUN = RunFacts([ShownMethod(name, {"lam": lam} if lam else {}) for name, lam in VARIANTS])
WORDS = {"labels": {"risk": {"levels": [["rare", "rare events"]]}}, "metrics": {}}
AWKWARD = {5: 0.0, 10: -9.996e-7, 20: 1234567.0}  # zero, a carry in rounding, and a large value
# Value, error and share of failed fits. The last is lowest only because it mostly fails.
ERRORS = [(0.3, 0.01, 0), (0.1, 0.01, 0), (3e45, 3e45, 0), (0.11, 0.01, 0), (0.01, 0.001, 0.5)]


def performance():
    cells = [("rare", "small"), ("rare", "large"), ("common", "large")]  # not a full crossing
    rows = []
    for (i, cell), k, (j, variant) in itertools.product(
        enumerate(cells), (20, 5, 10), enumerate(VARIANTS)
    ):
        coverage, (mse, error, failed) = 0.9 - i / 10 - j / 100 - k / 1000, ERRORS[j]
        results = [
            (None, "theta_bias", AWKWARD[k], 0.01),
            (None, "theta_mse", mse, error),
            (None, "failed", failed, 0),
            ("wald", "coverage", coverage, 0.01),
            ("t", "coverage", coverage - 0.5, 0.01),
            ("wald", "rejection", 0.05 + j / 10, 0.01),
        ]
        rows += [(*cell, k, *variant, *result, round(100 * (1 - failed))) for result in results]
    columns = ["risk", "sizes", "k", "method", "lam", "interval", "metric", "value", "mcse", "n"]
    return pd.DataFrame(rows, columns=columns)


def build(directory, paper):
    results, scenarios = directory / "performance.parquet", directory / "scenarios.parquet"
    table = directory / "tables" / "table_1.md"
    figures = [directory / f"figure_{number}.png" for number in (10, 2)]
    finding = Finding("Section 1", MARKUP, "a rule", Verdict.NOT_REPLICATED, "the evidence")
    card = Scorecard(paper, "A small run.", [finding], [Number("Table 1", MARKUP, 1, 1.001)])
    wide = {f"Method {number}": ["-0.1234 (0.0012)"] for number in range(8)}
    Table(MARKUP, pd.DataFrame({"study": [MARKUP], **wide})).write(table)
    for name in ("replication.md", "scorecard.json"):
        (directory / name).touch()
    for figure in figures:
        imsave(figure, [[0, 1]])
    performance().to_parquet(results)
    pd.DataFrame({"risk": ["rare", "common"], "true_theta": [0, 0.7]}).to_parquet(scenarios)
    explorer.write(results, directory / "explorer", RUN, WORDS, {"methods": ["DL"]}, scenarios)
    opening = site.Opening("A study", found=["It found this."], figure="figure_10")
    exhibits, captions = [table, *figures], {"figure_2": MARKUP}
    site.write(directory / "index.html", opening, exhibits, card, captions=captions)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    directory = tmp_path_factory.mktemp("reports") / "a run"
    build(directory, "Main (2020)")
    build(directory / "other", "Other (2021)")
    link_pages(directory)
    return directory


@pytest.fixture
def page(tab, reports):
    tab.goto((reports / "index.html").as_uri())
    expect(tab.locator("#explorer-results")).to_be_visible(timeout=30_000)
    return tab


def expect_values(page, *cells):
    expect(page.locator("#explorer-values td")).to_have_text(list(cells), timeout=30_000)


def ranking_column(page, number):
    return page.locator(f"#explorer-ranking td:nth-child({number})")


def heights(page, method):
    markers = page.locator(f"[data-method={method}] .marker")
    return markers.evaluate_all("all => all.map(one => one.transform.baseVal[0].matrix.f)")


def test_the_explorer_plots_what_is_picked(page):
    expect_values(page, "DL", "0", "-1e-6", "1.23e6")
    page.select_option("[name=metric]", "coverage")
    expect_values(page, "DL", "89.5%", "89%", "88%")
    page.select_option("[name=interval]", "t")
    page.select_option("[name=sizes]", "large")
    page.get_by_label("PM", exact=True).check()
    expect_values(page, "DL", "29.5%", "29%", "28%", "PM", "28.5%", "28%", "27%")
    first, second, third = heights(page, "PM")
    assert third - second == pytest.approx(2 * (second - first), rel=1e-3)
    assert second > first
    marker = page.locator("[data-method=PM] .marker").first
    expect(marker).to_have_attribute("stroke", method_style("PM").colour)

    page.select_option("[name=axis]", "risk")
    expect_values(page, "DL", "29.5%", "19.5%", "PM", "28.5%", "18.5%")
    expect(page.locator("#explorer-values th")).to_have_text(["Risk", "rare events", "common"])
    page.get_by_role("button", name="None").click()
    expect(page.locator("#explorer-remarks")).to_have_text("Choose at least one method.")


def test_the_best_methods_tie_and_neither_a_wild_nor_a_failing_one_is_among_them(page):
    page.select_option("[name=metric]", label="mean squared error of the effect")
    expect(page.locator("#explorer-verdict")).to_contain_text("PM and PEN (lam = 0.5) tie for best")
    expect(ranking_column(page, 1)).to_have_text(["1=", "1=", "3", "4", "\N{EN DASH}"])
    expect(ranking_column(page, 2).nth(2)).to_contain_text("DerSimonian-Laird")
    expect(ranking_column(page, 3)).to_have_text(["0.1", "0.11", "0.3", "about 1e45", "0.01"])
    expect(page.locator("#explorer-meaning")).to_contain_text("failed to rank PEN (lam = 2).")
    page.get_by_role("button", name="Mean squared error").click()
    expect(ranking_column(page, 3)).to_have_text(["0.01", "0.1", "0.11", "0.3", "about 1e45"])

    rows = performance().query("metric == 'theta_mse'").head(len(VARIANTS)).assign(scenario=0)
    best = ranking.is_best(rows, metric_axis("theta_mse", RUN))
    assert best.tolist() == [False, True, False, True, False]


def test_a_wild_method_does_not_flatten_the_others(page):
    page.select_option("[name=metric]", "theta_mse")
    page.get_by_role("button", name="All", exact=True).click()
    expect(page.locator("#explorer-remarks")).to_contain_text(f"off the scale, of {MARKUP}.")
    assert np.subtract(heights(page, "PM"), heights(page, "DL")).min() > 100


def test_rejection_is_named_and_ranked_by_the_truth(page):
    page.select_option("[name=metric]", "rejection")
    expect(page.locator("#explorer-ranking th").nth(2)).to_have_text("Type I error")
    expect(page.locator("#explorer-verdict")).to_contain_text("DL is best")
    page.select_option("[name=risk]", "common")
    expect(page.locator("#explorer-ranking th").nth(2)).to_have_text("Power")
    expect(page.locator("#explorer-verdict")).to_contain_text("PEN (lam = 2) is best")


def test_a_scenario_that_was_not_run_gives_way_to_the_nearest(page):
    page.select_option("[name=metric]", "coverage")
    page.select_option("[name=risk]", "common")
    expect_values(page, "DL", "69.5%", "69%", "68%")
    expect(page.locator("#explorer-status")).to_contain_text("sizes changed")


def test_back_reload_and_a_link_restore_the_view(page):
    def expect_view(metric, *cells):
        expect_values(page, *cells)
        expect(page.locator("[name=metric]")).to_have_value(metric)

    first = ("theta_bias", "DL", "0", "-1e-6", "1.23e6")
    second = ("coverage", "DL", "89.5%", "89%", "88%")
    third = (*second, "PM", "88.5%", "88%", "87%")
    page.select_option("[name=metric]", "coverage")
    expect_view(*second)
    page.get_by_label("PM", exact=True).check()
    expect_view(*third)
    shared = page.url
    page.reload()
    expect_view(*third)
    page.get_by_role("link", name="Other (2021)").click()
    expect_view(*first)
    for view in (third, second, first):
        page.go_back()
        expect_view(*view)
    page.goto(shared)
    page.get_by_role("link", name="Scorecard", exact=True).click()
    page.reload()
    expect_view(*third)
    page.goto(shared.replace("coverage", "gone").replace("PM", "gone"))
    expect_view(*first)


def test_it_is_legible_on_a_phone_and_fits_on_paper(page, fits_a_phone, faults_in_print):
    page.get_by_role("button", name="All", exact=True).click()
    expect(page.locator(".series")).to_have_count(len(VARIANTS))
    assert fits_a_phone(page)
    texts = page.locator("#explorer-plot text")
    assert min(texts.evaluate_all("all => all.map(t => t.getBoundingClientRect().height)")) >= 12
    assert faults_in_print(page) == []


@pytest.mark.parametrize("script", ["index.js", "0.js"])
@pytest.mark.parametrize("spoil", [lambda path: path.unlink(), lambda path: path.write_text("")])
def test_missing_data_are_named(tab, reports, tmp_path, script, spoil):
    copy = shutil.copytree(reports, tmp_path / "copy")
    spoil(copy / "explorer" / script)
    tab.goto((copy / "index.html").as_uri())
    expect(tab.locator("#explorer-status")).to_contain_text(f"can't read explorer/{script}")
    expect(tab.locator("#explorer-results")).to_be_hidden()


def test_findings_come_first_text_stays_text_and_studies_link(page):
    expect(page.locator("header .lead")).to_have_text("It found this.")
    headings = ["Which method is best here?", "Tables", "Figures", "Scorecard"]
    assert page.locator("h2").all_inner_texts() == headings
    assert page.locator("figcaption").all_inner_texts() == ["Figure 10", MARKUP, "Figure 10"]
    expect(page.locator("img")).to_have_count(3)
    expect(page.locator("#table_1-table td").first).to_have_text(MARKUP)
    page.locator(".claim summary").click()
    expect(page.get_by_text("the evidence")).to_be_visible()
    page.get_by_role("link", name="Other (2021)").click()
    page.get_by_role("link", name="Main (2020)").click()
    expect(page).to_have_title("Main (2020): A study")


def test_no_link_is_dead_even_after_a_study_is_removed(reports, tmp_path):
    copy = shutil.copytree(reports, tmp_path / "copy")
    shutil.rmtree(copy / "other")
    link_pages(copy)
    text = (copy / "index.html").read_text(encoding="utf-8")
    addresses = re.findall(r'(?:href|src)="(?!#|data:)([^"]+)"', text)
    assert len(addresses) > 5
    assert [address for address in addresses if not (copy / address).exists()] == []
