"""The leaderboard's page, opened from disk in a browser."""

import itertools
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from sparsemeta.reporting.templating import template
from sparsemeta.studies.leaderboard.tables import MEASURED

pytestmark = pytest.mark.slow

SETTINGS = {"real": "Like real reviews, with the arm sizes of the corpus", "null": "No effect"}
ENTRIES = ["RIB", "CLMRM-AGQ with HKSJ", "No data: the whole range"]


@pytest.fixture
def board(tab, tmp_path):
    rows = []
    for setting, measure, entry in itertools.product(SETTINGS, ["RR", "OR"], ENTRIES):
        rank = ENTRIES.index(entry) + 1
        value = 1 - rank / 10 - (0.05 if setting == "null" else 0)
        text = [str(rank), entry] + [f"{value:.3f} (0.012)"] * len(MEASURED)
        keys = [rank, entry] + [value] * len(MEASURED)
        rows.append({"setting": setting, "measure": measure, "text": text, "keys": keys})
    text = template("leaderboard.html").render(
        notes=[],
        headings=["Rank", "Entry", *(about[0] for about in MEASURED.values())],
        settings={
            name: SimpleNamespace(title=title, description="", estimand="")
            for name, title in SETTINGS.items()
        },
        measures={"RR": "risk ratio", "OR": "odds ratio"},
        rows=rows,
    )
    (tmp_path / "board.html").write_text(text, encoding="utf-8")
    tab.goto((tmp_path / "board.html").as_uri())
    return tab


def expect_scores(board, setting, *scores):
    expect(board.locator("[name=setting]")).to_have_value(setting)
    expect(board.locator("#board td:nth-child(5)")).to_contain_text(list(scores))
    expect(board.locator("#board tbody tr")).to_have_count(len(scores))


def test_back_reload_and_a_link_restore_the_view(board):
    first = board.url
    board.select_option("[name=setting]", "null")
    board.get_by_role("button", name="Score", exact=True).click()
    board.locator("[name=coverage]").press_sequentially("70")
    expect_scores(board, "null", "0.750", "0.850")
    shared = board.url
    board.reload()
    expect_scores(board, "null", "0.750", "0.850")
    board.goto("about:blank")
    board.go_back()
    expect_scores(board, "null", "0.750", "0.850")
    board.go_back()
    expect_scores(board, "null", "0.650", "0.750", "0.850")
    expect(board.locator("[name=coverage]")).to_have_value("")
    board.goto(f"{first}?setting=gone&sort=gone")
    expect_scores(board, "real", "0.900", "0.800", "0.700")
    board.goto(shared)
    expect_scores(board, "null", "0.750", "0.850")


def test_it_fits_a_phone_and_a_sheet_of_paper(board, faults_in_print, fits_a_phone):
    assert fits_a_phone(board)
    assert faults_in_print(board) == []
    board.select_option("[name=setting]", "")
    board.select_option("[name=measure]", "")
    assert faults_in_print(board) == []
