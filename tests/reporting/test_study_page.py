"""The page, opened from disk in a browser."""

import itertools
import re
import shutil

import pandas as pd
import pytest
from matplotlib.image import imsave
from playwright.sync_api import expect, sync_playwright

from sparsemeta.reporting import explorer, site
from sparsemeta.reporting.links import link_pages
from sparsemeta.reporting.scorecard.card import Finding, Number, Scorecard
from sparsemeta.reporting.scorecard.checks import Verdict
from sparsemeta.reporting.tables import Table
from sparsemeta.support.job import Job

MARKUP = "<img src=x> & *so on*"
SERIES = [("bias", None), ("coverage", "wald"), ("coverage", "t")]
AWKWARD = {5: 0.0, 10: -9.996e-7, 20: 1234567.0}  # zero, a carry in rounding, and a large value


def performance():
    cells = [("rare", "small"), ("rare", "large"), ("common", "large")]  # not a full crossing
    rows = []
    for (i, cell), k, (j, method), (metric, interval) in itertools.product(
        enumerate(cells), (20, 5, 10), enumerate(["DL", "PM", MARKUP]), SERIES
    ):
        value = AWKWARD[k] if metric == "bias" else 0.9 - i / 10 - j / 100 - k / 1000
        rows.append((*cell, k, method, interval, metric, value - 0.5 * (interval == "t"), 0.01, 9))
    columns = ["risk", "sizes", "k", "method", "interval", "metric", "value", "mcse", "n"]
    return pd.DataFrame(rows, columns=columns)


def build(directory, paper):
    results, data = directory / "performance.parquet", directory / "explorer"
    stored, table = directory / "scorecard.json", directory / "tables" / "table_1.md"
    figures = [directory / f"figure_{number}.png" for number in (10, 2)]
    finding = Finding("Section 1", MARKUP, "a rule", Verdict.NOT_REPLICATED, "the evidence")
    card = Scorecard(paper, "A small run.", [finding], [Number("Table 1", MARKUP, 1, 1.001)])
    card.write(stored, directory / "replication.md")
    Table(MARKUP, pd.DataFrame({"study": [MARKUP]})).write(table)
    for figure in figures:
        imsave(figure, [[0, 1]])
    performance().to_parquet(results)
    explorer.write(Job((results,), (data,)), start={"methods": ["DL"]})
    job = Job((stored, table, *figures, data), (directory / "index.html",))
    site.write(job, "A study", captions={"figure_2": MARKUP})


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    directory = tmp_path_factory.mktemp("reports") / "a run"
    build(directory, "Main (2020)")
    build(directory / "other", "Other (2021)")
    link_pages(directory)
    return directory


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, reports):
    page, problems = browser.new_page(offline=True), []
    page.on("pageerror", problems.append)
    page.on("requestfailed", problems.append)
    page.goto((reports / "index.html").as_uri())
    yield page
    page.close()
    assert problems == []


def expect_values(page, *cells):
    expect(page.locator("#explorer-values td")).to_have_text(list(cells), timeout=30_000)


def test_the_explorer_plots_what_is_picked(page):
    expect_values(page, "DL", "0", "-0.000001", "1230000")
    page.select_option("[name=metric]", "coverage")
    expect_values(page, "DL", "0.895", "0.89", "0.88")
    page.select_option("[name=interval]", "t")
    page.select_option("[name=sizes]", "large")
    page.get_by_label("PM", exact=True).check()
    expect_values(page, "DL", "0.295", "0.29", "0.28", "PM", "0.285", "0.28", "0.27")
    heights = page.locator("[data-method=PM] circle").evaluate_all(
        "dots => dots.map(dot => dot.cy.baseVal.value)"
    )
    assert heights[2] - heights[1] == pytest.approx(2 * (heights[1] - heights[0]), rel=1e-3)
    assert heights[1] > heights[0]

    page.select_option("[name=axis]", "risk")
    expect_values(page, "DL", "0.295", "0.195", "PM", "0.285", "0.185")
    page.get_by_role("button", name="None").click()
    expect(page.locator("#explorer-status")).to_have_text("Choose at least one method.")


def test_a_scenario_that_was_not_run_gives_way_to_the_nearest(page):
    page.select_option("[name=metric]", "coverage")
    page.select_option("[name=risk]", "common")
    expect_values(page, "DL", "0.695", "0.69", "0.68")
    expect(page.locator("#explorer-status")).to_contain_text("sizes changed")


def test_findings_come_first_text_stays_text_and_studies_link(page):
    assert page.locator("h2").all_inner_texts() == [
        "Findings",
        "Explore the results",
        "Tables",
        "Figures",
    ]
    assert page.locator("figcaption").all_inner_texts() == [MARKUP, "Figure 10"]
    expect(page.locator("img")).to_have_count(2)
    expect(page.locator("#table_1-table td")).to_have_text(MARKUP)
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
