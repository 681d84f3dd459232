import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from sparsemeta.estimators.registry import METHODS
from sparsemeta.reporting.figures import panels
from sparsemeta.reporting.figures.canvas import house_style
from sparsemeta.reporting.figures.entries import CatalogueError
from sparsemeta.reporting.figures.facets import Facets
from sparsemeta.reporting.figures.scales import round_ticks
from sparsemeta.reporting.figures.selection import figure_rows
from sparsemeta.reporting.figures.style import method_style, series_styles
from sparsemeta.stages import figure

NAMES = [method.name for method in METHODS]
TEN = ["DL", "DLp", "HO", "PM", "HM", "SJ", "ML", "REML", "PMRM", "CLMRM"]


def drawn(spec, path, scenarios=()):
    with house_style():
        return panels.draw(spec, figure_rows(spec, path), scenarios)


def words(page):
    return " ".join(text.get_text() for text in page.texts).replace("\xa0", " ")


def test_every_method_has_a_look_of_its_own_whatever_is_beside_it():
    styles = series_styles(NAMES)
    assert len({(s.colour, s.marker, s.filled) for s in styles.values()}) == len(NAMES)
    assert series_styles(["own", "SJ"])["SJ"] == styles["SJ"]


def test_lines_hold_the_results_of_their_panel_and_method(spec_of, performance):
    path = performance(
        lambda row: row["k"] * row["tau2"] + (row["method"] == "SJ"),
        method=["SJ", "DL"],
        k=[20, 5],
        tau2=[0.5, 1.0, 2.0],
    )
    page = drawn(spec_of(x="k", columns="tau2", where={"tau2": [2, 0.5]}), path)
    for axes, tau2 in zip(page.axes, [2, 0.5], strict=True):
        lines = {line.get_color(): line.get_xydata().tolist() for line in axes.lines}
        assert lines == {
            method_style(name).colour: [[k, k * tau2 + offset] for k in (5, 20)]
            for name, offset in (("DL", 0), ("SJ", 1))
        }


def test_wild_failed_and_equal_methods_are_named(spec_of, performance):
    def value(row):
        usual = (TEN.index(row["method"]) + row["k"]) / 100
        wild = {"CLMRM": 1e3, "PMRM": -np.inf if row["k"] == 5 else usual, "ML": np.nan}
        return wild.get(row["method"], usual - 0.01 * (row["method"] == "DLp"))

    page = drawn(spec_of(x="k"), performance(value, method=TEN, k=[5, 10, 20]))
    assert page.axes[0].get_ylim()[1] < 1
    for remark in ("▲ CLMRM", "▽ PMRM", "∅ ML", "DL = DLp"):
        assert remark in words(page)


@pytest.mark.parametrize("seed", range(20))
def test_a_value_is_on_the_scale_or_its_method_is_named(spec_of, seed):
    random = np.random.default_rng(seed)
    values = random.standard_cauchy((len(TEN), 4)) * random.choice([0, 1, 1, 1e4], (len(TEN), 1))
    rows = [{"method": TEN[i], "k": k, "value": v} for (i, k), v in np.ndenumerate(values)]
    (panel,) = Facets(spec_of(x="k"), rows, ["k"]).panels
    remarks = [remark for remark in panel.remarks if "=" not in remark]
    named = {name for remark in remarks for name in remark[2:].split(", ")}
    inside = (panel.scale.low <= values) & (values <= panel.scale.high)
    assert named == {name for name, row in zip(TEN, inside, strict=True) if not row.all()}


def test_a_panel_gives_the_mean_over_its_own_scenarios(spec_of, performance):
    path = performance(lambda row: 1, method=["DL"], k=[5, 10], tau2=[0, 1])
    scenarios = [{"k": k, "tau2": t, "i2": 4.0 * k * t} for k in (5, 10) for t in (0, 1)]
    spec = spec_of(x="k", columns="tau2", annotate={"column": "i2", "text": "I² {:.0f}%"})
    text = words(drawn(spec, path, scenarios))
    assert "tau2 = 0, I² 0%" in text
    assert "tau2 = 1, I² 30%" in text


def test_hidden_points_are_left_out_and_the_figure_says_why(spec_of, performance):
    path = performance(lambda row: row["k"], method=["PMRM"], k=[5, 10, 20])
    page = drawn(spec_of(x="k", hide=[{"where": {"k": 5}, "note": "Not at $k$ = 5."}]), path)
    assert page.axes[0].lines[0].get_xdata().tolist() == [10, 20]
    assert "Not at $k$ = 5." in words(page)


def test_all_text_is_on_the_page_and_none_overlaps(spec_of, performance):
    random = np.random.default_rng(1)
    grid = {"method": NAMES, "k": [5, 10, 100], "tau2": [0, 0.4, 1], "sizes": ["small", "large"]}
    path = performance(lambda row: random.standard_cauchy(), **grid)
    page = drawn(spec_of(x="k", rows="sizes", columns="tau2", title="Long title " * 15), path)
    with house_style():
        renderer = FigureCanvasAgg(page).get_renderer()
        boxes = [text.get_window_extent(renderer).padded(-2) for text in page.texts]
    boxes += [axes.bbox for axes in page.axes]
    for box in boxes:
        assert page.bbox.count_contains(box.corners()) == 4
        assert box.count_overlaps(boxes) == 1


def test_a_forgotten_or_misspelt_column_is_named(spec_of, performance):
    path = performance(lambda row: 1, method=["DL"], k=[5], tau2=[0, 1])
    with pytest.raises(CatalogueError, match="differing in tau2"):
        drawn(spec_of(x="k"), path)
    with pytest.raises(CatalogueError, match="did you mean 'tau2'"):
        drawn(spec_of(x="k", rows="tau"), path)


@pytest.mark.parametrize(("value", "k"), [(0, 5), (np.nan, 5), (0, 99)])
@pytest.mark.slow
def test_one_point_or_none_gives_the_same_files_each_time(spec_of, performance, tmp_path, value, k):
    path = performance(lambda row: value, method=["DL"], k=[5])
    outputs = tmp_path / "figure.png", tmp_path / "figure.pdf"
    files = []
    for _ in range(2):
        figure.draw(path, *outputs, spec=spec_of(x="k", x_scale="log", where={"k": k}))
        files.append([output.read_bytes() for output in outputs])
    assert files[0] == files[1]
    assert [content[:4] for content in files[0]] == [b"\x89PNG", b"%PDF"]


def test_an_axis_keeps_its_last_tick():
    assert round_ticks(0, 0.3, "linear")[-1] == 0.3


def test_a_short_symlog_axis_has_ticks_in_its_linear_part():
    assert round_ticks(-0.1, 8, "symlog") == [0, 0.5, 1, 2, 5]
