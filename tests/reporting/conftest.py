import shutil

import pytest

A4_TEXT_PIXELS = 680  # 210 mm less the margins of print.css; Letter is wider
PHONE = {"width": 360, "height": 740}

# Whatever runs past the page, a box that scrolls or its own cell, and any word split over lines.
_FAULTS = """() => {
  const faults = [], edge = document.documentElement.clientWidth + 0.5;
  for (const node of document.querySelectorAll("table, img, svg, .scroll, th, td")) {
    const isCut = node.matches(".scroll, th, td") && node.scrollWidth > node.clientWidth + 1;
    if (isCut || node.getBoundingClientRect().right > edge) faults.push(`cut: ${node.textContent}`);
  }
  for (const table of document.querySelectorAll("table")) {
    const walker = document.createTreeWalker(table, NodeFilter.SHOW_TEXT), range = new Range();
    while (walker.nextNode()) {
      for (const word of walker.currentNode.data.matchAll(/[A-Za-z]{2,16}\\b|\\d[\\d.,]*\\d/g)) {
        range.setStart(walker.currentNode, word.index);
        range.setEnd(walker.currentNode, word.index + word[0].length);
        const tops = new Set([...range.getClientRects()].map((box) => Math.round(box.top)));
        if (tops.size > 1) faults.push(`split: ${word[0]}`);
      }
    }
  }
  return faults;
}"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def tab(browser):
    """An empty tab, in which no script may fail."""
    tab, problems = browser.new_page(offline=True), []
    tab.on("pageerror", problems.append)
    yield tab
    tab.close()
    assert problems == []


@pytest.fixture
def faults_in_print():
    def faults(tab):
        tab.emulate_media(media="print")
        tab.set_viewport_size({"width": A4_TEXT_PIXELS, "height": 1000})
        return tab.evaluate(_FAULTS)

    return faults


@pytest.fixture
def fits_a_phone():
    def fits(tab):
        tab.set_viewport_size(PHONE)
        tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        return tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

    return fits
