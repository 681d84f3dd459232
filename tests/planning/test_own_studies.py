"""The design and the methods of a user's study, as the config gives them."""

from pathlib import Path

import pytest
import yaml

from sparsemeta.planning import own_studies
from sparsemeta.planning.configuration import ConfigError, completed
from sparsemeta.planning.simulations import Simulation
from sparsemeta.simulation.grid import cells

ROOT = Path(__file__).parents[2]
USUAL = {"generator": "martin2020", "design": {"k": [3]}, "methods": ["DL"]}


def planned(text, **command_line):
    given = {"studies": {"pilot": USUAL | yaml.safe_load(text)}} | command_line
    config = completed(given, ROOT, command_line)
    thesis = Simulation("a", "a", "sparsemeta.studies.martin2020.generator", [], 1, 1, ["DL"])
    return Simulation("b", "b", seed=1, **own_studies.design_of("pilot", config, [thesis], ROOT))


def test_parameters_are_crossed_and_a_method_without_one_shows_its_default():
    scales, shapes = "FB: {tau_prior_scale: [0.5, 1e-1]}", "AB: {ab_shape: [1, 2], ab_scale: 0.1}"
    run = planned(f"methods: [dl, FB, {scales}, {shapes}]")
    assert [(variant.method, values) for variant, values in run.parameters.items()] == [
        ("DL", {}),
        ("FB", {"tau_prior_scale": 0.5}),
        ("FB", {"tau_prior_scale": 0.1}),
        ("AB", {"ab_scale": 0.1, "ab_shape": 1}),
        ("AB", {"ab_scale": 0.1, "ab_shape": 2}),
    ]


def test_a_list_of_grids_gives_their_cells_once_each():
    fixed = "risk: [rare_up], sizes: [large], tau2: [0]"
    run = planned(f"design: [{{{fixed}, k: [3, 5]}}, {{k: [5, 30], {fixed}}}]")
    assert [cell["k"] for cell in cells(run.grids)] == [3, 5, 30]
    drawn = [cell["k"] for grids in run.shards.values() for cell in cells(grids)]
    assert sorted(drawn) == [3, 5, 30]


def test_the_command_line_beats_a_studys_own_counts():
    run = planned("{replicates: 50, batches: 2}", replicates=7, batches=3)
    assert (run.replicates, run.batches) == (7, 3)


def test_the_command_line_reaches_our_own_studies_but_for_one_that_it_names():
    given = {"replicates": "1", "bakbergenuly2019": {"replicates": "9"}}
    config = completed(given, ROOT, command_line=given)
    assert config["chen2016"]["replicates"] == config["extended"]["aims"]["replicates"] == 1
    assert config["bakbergenuly2019"]["replicates"] == 9


def test_the_reference_may_be_one_value_of_a_parameter():
    methods = "methods: [DL, FB: {tau_prior_scale: [0.5, 1]}]"
    run = planned(f"{{{methods}, compare_with: {{FB: {{tau_prior_scale: 1}}}}}}")
    assert run.compare_with == run.variants[2].label


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("methods: [FB: {scale: [1]}]", "methods: FB has no parameter 'scale'; its parameters are"),
        ("methods: [FB: {tau_prior_scale: [-1]}]", "must be above 0"),
        ("compare_with: REML", "compare_with: REML is not among the study's methods"),
        ("{methods: [FB: {tau_prior_scale: [1, 2]}], compare_with: FB}", "several values"),
        ("metrics: [coverge]", "did you mean 'coverage'"),
        ("depends_on: [absent.csv]", "depends_on: there is no file or folder absent.csv"),
        ("figures: absent.yaml", "figures: there is no file absent.yaml"),
    ],
)
@pytest.mark.slow
def test_a_bad_study_is_refused_before_any_work(text, message):
    with pytest.raises(ConfigError) as refusal:
        planned(text)
    assert message in str(refusal.value)
