"""From a small simulation of each paper to its scorecard, and the configs that describe them."""

from functools import partial
from pathlib import Path

import pandas as pd
import pytest
import yaml
from simulating import simulated

from sparsemeta.planning.configuration import ConfigError, checked
from sparsemeta.reporting.scorecard.card import Scorecard
from sparsemeta.reporting.scorecard.checks import Verdict
from sparsemeta.simulation import results
from sparsemeta.simulation.grid import cells
from sparsemeta.studies.bakbergenuly2017 import design, scorecard
from sparsemeta.studies.bakbergenuly2017.summary import write as write_summary
from sparsemeta.studies.bakbergenuly2019 import means
from sparsemeta.studies.bakbergenuly2019 import scorecard as risk_ratio_scorecard

ROOT = Path(__file__).parents[2]


def run(folder, paper, grid, methods, analyses, options, **more):
    more |= {"grids": [grid], "methods": methods, "analyses": analyses, "options": options}
    generator = f"sparsemeta.studies.{paper}.generator"
    return simulated(folder, generator=generator, replicates=400, **more)


def verdict(write, inputs, folder):
    write(*inputs, folder / "scorecard.json", folder / "replication.md")
    findings = Scorecard.read(folder / "scorecard.json").findings
    return lambda words: next(f.verdict for f in findings if words in f.statement)


def load(*names):
    texts = ((ROOT / "config" / f"{name}.yaml").read_text(encoding="utf-8") for name in names)
    return {key: value for text in texts for key, value in yaml.safe_load(text).items()}


@pytest.mark.slow
def test_2017_scorecard_judges_what_the_run_holds(tmp_path):
    grid = {"control_risk": [0.1], "theta": [0], "k": [10], "arm_size": [100], "rho": [0.1, 0.3]}
    options = {"measure": "OR", "convention": "thesis"}
    metrics = ["studies.bakbergenuly2017.metrics:odds_ratio_bias"]
    analyses = {"pooling": ["iv"]}
    scores = run(
        tmp_path, "bakbergenuly2017", grid, design.METHODS, analyses, options, metrics=metrics
    )
    # A scenario may be in both the design and the spot checks.
    of = verdict(partial(scorecard.write, spot_checks=[scores[0]]), [scores[0]], tmp_path)
    assert of("Rho is underestimated") is Verdict.REPLICATED
    assert of("Breslow-Day is the least biased") is Verdict.REPLICATED
    assert of("the paper's own formula") is Verdict.CONTRADICTED
    assert of("With five studies") is Verdict.NOT_CHECKABLE
    assert of("are overdispersed") is Verdict.REPLICATED

    write_summary(scores[0], tmp_path / "summary.csv.gz")
    summary = pd.read_csv(tmp_path / "summary.csv.gz")
    assert len(summary) == 2 * len(design.METHODS)
    assert (summary["or_relative_bias"] > summary["theta_bias"]).all()  # Jensen's inequality


def test_2019_large_trials_recover_the_restricted_moments(tmp_path):
    grid = {"restriction": ["point_mass", "truncation"], "control_risk": [0.3], "tau2": [0.1]}
    grid |= {"k": [30], "trial_size": [100_000], "theta": [1.0]}
    scores = run(tmp_path, "bakbergenuly2019", grid, ["PM"], {}, {"correction": "always"})
    means.write(*scores, tmp_path / "means.parquet")
    found = results.read(tmp_path / "means.parquet").pivot(
        index=["restriction", "metric"], columns="method", values="value"
    )
    assert len(found) == 10
    assert list(found["PM"]) == pytest.approx(list(found["exact"]), abs=0.006)
    of = verdict(risk_ratio_scorecard.write, (scores[1], tmp_path / "means.parquet"), tmp_path)
    assert of("misses the nominal tau2") is Verdict.REPLICATED
    assert of("misses the variance of the effects") is Verdict.CONTRADICTED
    assert of("Cochrane") is Verdict.UNJUDGED


def test_the_full_config_is_the_design_of_section_6_1():
    default, full = (
        load(name)["bakbergenuly2017"]["design"]
        for name in ("studies/bakbergenuly2017", "bakbergenuly2017_full")
    )
    whole = cells([default | full])
    assert len(whole) == 6 * 10 * 15 * 4 * 3
    assert all(set(levels) <= set((default | full)[name]) for name, levels in default.items())
    published = load("bakbergenuly2017_published")["bakbergenuly2017"]
    assert published == load("bakbergenuly2017_full")["bakbergenuly2017"] | {"replicates": 1000}


@pytest.mark.parametrize("paper", ["bakbergenuly2017", "bakbergenuly2019"])
def test_a_misspelt_factor_is_refused(paper):
    config = load("config", f"studies/{paper}")
    assert checked(config, ROOT / "workflow/schemas")[paper]["design"]["k"] == [5, 10, 30]
    config[paper]["design"]["thetas"] = [0]
    with pytest.raises(ConfigError, match="did you mean 'theta'"):
        checked(config, ROOT / "workflow/schemas")
