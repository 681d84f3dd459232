import json
from pathlib import Path

import pytest
import yaml

from sparsemeta.planning.figures import plan
from sparsemeta.reporting.figures import catalogue
from sparsemeta.reporting.figures.entries import CatalogueError
from sparsemeta.studies.martin2020.design import FULL_GRID

CONFIG = Path(__file__).parents[3] / "config"
THESIS = CONFIG / "figures/martin2020.yaml"
DATA = {"performance": "performance.parquet", "scenarios": "scenarios.parquet"}
CHAPTER_8 = {f"figure_8_{number}" for number in range(1, 15)}


@pytest.fixture(scope="module")
def thesis():
    return catalogue.load(THESIS)


def test_every_figure_of_the_thesis_is_there_once(thesis):
    groups = {"chapter_8": CHAPTER_8, "appendix_e": {f"figure_E_{n}" for n in range(1, 139)}}
    for group, stems in groups.items():
        assert {stem for stem, spec in thesis.items() if spec["group"] == group} == stems
    contents = {json.dumps([s["kind"], s["where"], s["axis"]]) for s in thesis.values()}
    assert len(contents) == len({spec["title"] for spec in thesis.values()}) == len(thesis)


def test_the_thesis_figures_ask_only_for_levels_of_the_design(thesis):
    for spec in thesis.values():
        for factor in set(FULL_GRID) & set(spec["where"]):
            levels = spec["where"][factor]
            assert set(levels if isinstance(levels, list) else [levels]) <= set(FULL_GRID[factor])


# From the thesis's captions and section headings.
@pytest.mark.parametrize(
    ("number", "where"),
    [
        ("8_6", {"metric": "tau2_zero", "risk": "rare_up"}),
        ("8_13", {"metric": "coverage", "risk": "very_rare_up", "sizes": "small_and_large"}),
        ("E_7", {"metric": "tau2_bias", "risk": "rare_up", "baseline_variance": 3}),
        ("E_24", {"metric": "tau2_mse", "sizes": ["small_to_medium", "medium"]}),
        ("E_59", {"metric": "tau2_zero", "risk": "rare_up", "correction": "reciprocal"}),
        ("E_77", {"metric": "taup2_mse", "risk": "rare_null"}),
        ("E_95", {"metric": "theta_bias", "risk": "very_rare_up", "size_dist": "chisq"}),
        ("E_112", {"metric": "theta_mse", "risk": "rare_up", "event_dist": "poisson"}),
        ("E_135", {"metric": "error_var", "risk": "very_rare_up", "sizes": "medium"}),
    ],
)
def test_a_figure_shows_what_the_thesis_shows(thesis, number, where):
    assert where.items() <= thesis[f"figure_{number}"]["where"].items()


def test_a_run_draws_the_figures_that_it_has_cells_for(tmp_path):
    design = yaml.safe_load((CONFIG / "config.yaml").read_bytes())["design"]

    def stems(**changes):
        figures = plan(THESIS, "out", DATA, [design | changes], ["chapter_8"])
        return {entry.stem for entry in figures.entries}

    assert stems() == CHAPTER_8
    assert stems(risk=["rare_up"], sizes=["medium"]) == {"figure_8_12"}


def test_a_caption_names_only_what_the_run_has():
    design = [{"sizes": ["large"], "tau2": [0.0, 0.2], "method": ["DL"]}]
    caption = catalogue.load(THESIS, design)["figure_8_1"]["caption"]
    assert caption.startswith("Rows show large studies; columns show a true τ² of 0.")
    assert "PMRM" not in caption


def test_an_edit_changes_only_the_figures_that_it_touches(write_catalogue):
    def versions(title="Bias", axis="bias"):
        figures = {
            "1": {"title": title, "x": "k", "where": {"metric": "bias"}},
            "2": {"title": "MSE", "x": "k", "where": {"metric": "mse"}},
        }
        path = write_catalogue(figures, metrics={"bias": {"title": axis}, "mse": {}})
        entries = plan(path, "out", DATA).entries
        return [entry.spec for entry in entries]

    before = versions()
    for after in (versions(title="Another"), versions(axis="mean bias")):
        assert after[0] != before[0]
        assert after[1] == before[1]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"colums": "k"}, "figures > 1: unknown key 'colums'; did you mean 'columns'"),
        ({"use": "plain"}, "unknown template 'plain'"),
        ({"use": "circle"}, "template 'circle' uses itself"),
        ({"where": {"metric": "bais"}}, "unknown metric 'bais'; did you mean 'bias'"),
        ({"caption": "At {tau2}"}, "{tau2} is not in `where`"),
        ({"kind": "nested_loop"}, "needs `loops`"),
        ({"wrap": 2, "rows": "n"}, "can't go with `rows`"),
    ],
)
def test_a_mistake_is_named_with_its_place(write_catalogue, entry, message):
    path = write_catalogue(
        {"1": {"title": "A title", "x": "k", **entry}},
        metrics={"bias": {}},
        templates={"circle": {"use": "circle"}},
    )
    with pytest.raises(CatalogueError) as caught:
        catalogue.load(path)
    assert message in str(caught.value)
    assert str(path) in str(caught.value)


@pytest.mark.parametrize(
    ("keys", "message"), [(["8.10"], "in quotes"), (['"1"', '"1"'], "line 3: 1 is repeated")]
)
def test_yaml_cannot_lose_a_figure(tmp_path, keys, message):
    path = tmp_path / "paper.yaml"
    path.write_text("figures:\n" + "".join(f"  {key}: {{title: T, x: k}}\n" for key in keys))
    with pytest.raises(CatalogueError, match=message):
        catalogue.load(path)
