from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.special import logit
from scipy.stats import skew

from sparsemeta.estimators.bayesian.rib.priors import DEFAULT, PRIORS
from sparsemeta.estimators.registry import lookup
from sparsemeta.studies.leaderboard import design
from sparsemeta.studies.leaderboard.entries import entry_name
from sparsemeta.studies.leaderboard.generator import generate, like_reviews, truncated_normal
from sparsemeta.studies.leaderboard.reviews import SHARES, Design, draw_design
from sparsemeta.studies.leaderboard.settings import SETTINGS

ROOT = Path(__file__).resolve().parents[3]
CONFIG = yaml.safe_load((ROOT / "config/studies/leaderboard.yaml").read_bytes())["leaderboard"]
REVIEWS = design.fitted_reviews("held_out")


def test_the_config_and_its_schema_list_every_setting():
    schema = yaml.safe_load((ROOT / "workflow/schemas/leaderboard.schema.yaml").read_bytes())
    assert schema["properties"]["settings"]["items"]["enum"] == CONFIG["settings"] == [*SETTINGS]


@pytest.mark.parametrize("half", ["held_out", "tuning"])
def test_every_cell_gives_possible_tables(half):
    rng = np.random.default_rng(0)
    for plan in design.plans(CONFIG | {"half": half}, []).values():
        for grid in plan["grids"] if plan["settings"] else ():
            cell = {factor: level for factor, (level,) in grid.items()}
            tables = generate(cell, rng, 3, **plan["settings"]).tables
            assert tables.ai.shape == (3, cell["k"])
            assert min(tables.n1i.min(), tables.n2i.min()) >= 1
            assert min(tables.bi.min(), tables.di.min()) >= 0


def test_each_band_of_k_weighs_as_it_does_in_real_reviews():
    weights = dict.fromkeys(REVIEWS["rare"]["k"], 0.0)
    for cell, weight in design.weighted_cells("ratio_2", "held_out"):
        weights[cell["k"]] += weight
    assert list(weights.values()) == pytest.approx(REVIEWS["rare"]["share_of_k"], abs=1e-4)


def test_designs_have_the_fitted_risks_and_their_dependence_on_size():
    figures = REVIEWS["rare"]
    drawn = draw_design(figures, 4, np.random.default_rng(0), 8000)
    risks = logit(drawn.overall_risk)
    fitted = np.interp([0.25, 0.5, 0.75], SHARES, figures["quantiles"]["logit_risk"])
    np.testing.assert_allclose(np.quantile(risks, [0.25, 0.5, 0.75]), fitted, atol=0.08)
    assert np.corrcoef(risks, np.log(drawn.sizes).mean(axis=1))[0, 1] < -0.1


@pytest.mark.parametrize("measure", ["OR", "RR"])
@pytest.mark.parametrize("change", [{}, {"effects": "exponential"}, {"effect_share": 1.0}])
def test_the_estimand_is_the_mean_log_ratio_even_where_risks_are_high(measure, change):
    huge = Design(*np.full((2, 2000, 10), 1e9), np.full((2000, 10), 0.4))
    cell = {"measure": measure, "theta": 1.0, "tau2": 0.5} | change
    tables = like_reviews(cell, np.random.default_rng(0), huge, REVIEWS["common"]).tables
    effects = np.log(tables.ai / tables.ci) + (measure == "OR") * np.log(tables.di / tables.bi)
    assert (effects.mean(), effects.var()) == pytest.approx((1.0, 0.5), abs=0.03)


def test_low_risk_trials_allocate_unequally():
    cell = {"trials": "rare", "measure": "OR", "k": 10, "theta": 0, "tau2": 0}
    tables = generate(cell | {"low_risk_share": 0.8}, np.random.default_rng(0), 500, REVIEWS).tables
    unequal, risks = tables.n1i > 1.5 * tables.n2i, tables.ci / tables.n2i
    assert unequal.mean() == pytest.approx(0.5, abs=0.02)
    assert risks[unequal].mean() < risks[~unequal].mean() / 2


def test_the_sample_of_the_grid_follows_its_seed_and_has_two_methods():
    def plan(seed):
        config = CONFIG | {"thesis_grid": CONFIG["thesis_grid"] | {"seed": seed}}
        return design.plans(config, [])["thesis_grid"]

    assert plan(1)["grids"] != plan(2)["grids"]
    assert (len(plan(1)["grids"]), plan(1)["methods"]) == (240, ["RIB", "BGLMM"])


@pytest.mark.parametrize(("mean", "variance", "risk"), [(0.6931, 1.0, 0.1), (-0.6931, 0.36, 0.05)])
def test_beisemanns_effects_have_the_nominal_moments_below_their_bound(mean, variance, risk):
    drawn = truncated_normal(mean, variance, -np.log(risk), np.random.default_rng(0), (1000, 200))
    assert (drawn.mean(), drawn.var()) == pytest.approx((mean, variance), abs=0.01)
    assert risk * np.exp(drawn.max()) <= 1
    assert (skew(drawn, axis=None) < -0.5) == (mean > 0)


def test_gunhans_effect_leaves_the_controls_alone():
    cell = next(c for c, _ in design.weighted_cells("gunhan", "held_out") if c["theta"] == 5)
    tables = generate(cell | {"measure": "OR"}, np.random.default_rng(0), 4000, REVIEWS).tables
    assert tables.ci.sum() / tables.n2i.sum() == pytest.approx(0.0275, abs=0.001)


def test_every_named_prior_enters_once_and_only_with_the_lead():
    def entries(**changes):
        methods = design.plans(CONFIG | changes, [])["reviews"]["methods"]
        return [dict(each.parameters)["prior"] for each in methods if not isinstance(each, str)]

    assert [DEFAULT, *entries()] == list(PRIORS)
    assert entries(priors=["cautious", "tied"]) == ["tied"]
    assert entries(methods=["MH"]) == []


def test_an_entry_is_named_by_what_sets_it_apart():
    names = [entry_name(lookup("RIB").at({"prior": prior})) for prior in (DEFAULT, "tied")]
    assert names == ["RIB", "RIB (tied)"]
