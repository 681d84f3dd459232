import itertools
import shutil

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import sparsemeta

NAMES = [
    "<script>document.title = 'run'</script>",
    r"$\frac{a_1$ & Иванов",
    "Müller and the very long collaborative group for the prevention of everything, 2004",
]


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")]
)
@pytest.mark.slow
def test_plot_formats(run, trials, tmp_path, ending, start):
    path = tmp_path / f"forest.{ending}"
    result = run("fit", trials("B; 0/9 0/9", NAMES), "--method", "DL", "--plot", path)
    assert result.exit_code == 0
    assert path.read_bytes().startswith(start)


@pytest.mark.parametrize(("k", "measure"), [(3, "RD"), (100, "RR")])
@pytest.mark.slow
def test_no_text_overlaps_or_leaves_the_plot(k, measure):
    events = np.random.default_rng(1).poisson(1.5, (2, k))
    names = [*NAMES, *(f"Trial {i}" for i in range(k - 3))]
    data = {"study": names, "ai": events[0], "n1i": 2_000_000, "ci": events[1], "n2i": 90}
    figure = sparsemeta.fit(data, "DL,MH", measure=measure).plot()
    renderer = FigureCanvasAgg(figure).get_renderer()
    texts = [*figure.texts, *figure.axes[0].get_xticklabels()]
    boxes = [text.get_window_extent(renderer) for text in texts]
    assert min(text.get_fontsize() for text in texts) >= 7
    assert all(figure.bbox.contains(*b.min) and figure.bbox.contains(*b.max) for b in boxes)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    ("shorthand", "words"),
    [("0/5 0/5; 0/9 0/9", "No method gives an estimate"), ("1/60 4/60", "from one trial")],
)
@pytest.mark.slow
def test_a_report_on_data_that_cannot_be_pooled(trials, tmp_path, shorthand, words):
    sparsemeta.fit(trials(shorthand)).report(tmp_path / "report.html")
    assert words in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_report_in_a_browser(run, trials, tmp_path):
    from playwright.sync_api import Error, sync_playwright

    data = trials("45/50 40/50; 30/50 5/50; 48/50 0/50", NAMES)
    assert run("fit", data, "--report", tmp_path / "report.html").exit_code == 0
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except Error:
            pytest.skip("needs Chromium: `playwright install chromium`")
        page = browser.new_page(viewport={"width": 400, "height": 800})
        requested = []
        page.on("request", lambda request: requested.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())

        assert page.title() == "Meta-analysis of trials.csv"
        assert [url for url in requested if not url.startswith("data:")] == [page.url]
        assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 4
        assert "risks above 1" in page.get_by_role("list", name="Warnings").inner_text()
        assert "Controlled Clinical Trials 7" in page.locator("#methods").inner_text()

        residuals = page.get_by_role("columnheader", name="Studentised residual")
        assert not residuals.is_visible()
        page.get_by_text("The trials", exact=True).click()
        assert residuals.is_visible()
        assert page.locator("details[open] td:first-child").all_inner_texts() == NAMES
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
        browser.close()


@pytest.mark.filterwarnings("error")
def test_a_character_in_no_font_is_mentioned_once(trials, tmp_path):
    figure = sparsemeta.fit(trials("B", ["A\U0010fffd", "B"]), "DL").plot(tmp_path / "forest.png")
    assert sum("No installed font" in " ".join(t.get_text().split()) for t in figure.texts) == 1
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.slow
def test_advice_in_the_report(run, tmp_path, monkeypatch):
    monkeypatch.setattr("sparsemeta.analysis.advice.api._USUAL_REPLICATES", (100, 100))
    monkeypatch.setattr("sparsemeta.analysis.advice.api.CANDIDATES", ("DL", "MH"))
    path = tmp_path / "report.html"
    for measure, words in (("RR", "rests on the simulated model"), ("RD", "There is none")):
        arguments = ("--method", "MH", "--measure", measure, "--advise", "--report", path)
        assert run("fit", "transplant", *arguments).exit_code == 0
        assert words in path.read_text(encoding="utf-8")


def test_groups_share_one_plot_and_one_report(tmp_path):
    data = {"site": list("aabb"), "ai": [1, 5, 0, 2], "n1i": 60, "ci": [4, 2, 3, 3], "n2i": 60}
    result = sparsemeta.fit(data, "DL", by="site")
    result.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for heading in ("site = a: 2 trials", "site = b: 2 trials"):
        assert heading in [text.get_text() for text in result.plot(kind="forest").texts]
        assert f"<h2>{heading}</h2>" in page
