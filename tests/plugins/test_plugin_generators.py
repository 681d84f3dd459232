"""A user's generator and study: what is refused, and what an edit changes."""

from pathlib import Path

import numpy as np
import pytest
import yaml

import sparsemeta
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.planning import own_studies
from sparsemeta.planning.configuration import ConfigError, completed
from sparsemeta.planning.simulations import Simulation
from sparsemeta.plugins.describe import describe
from sparsemeta.simulation.metrics import score
from sparsemeta.simulation.sampling import draw

ROOT = Path(__file__).parents[2]
GOOD = {"ai": np.ones((4, 3)), "n1i": 10, "ci": np.zeros((4, 3)), "n2i": [5, 6, 7]}
BOTH = """
    RISK, PRIOR = 0.1, 0.2
    SIZE = 50
    def risk(): return RISK
    def shrunk(x): return x / 2
    @sparsemeta.method("MINE")
    def mine(trials): return {"tau2": shrunk(0.3)}
    @sparsemeta.generator("flat")
    def flat(rng, replicates, k, theta, shape=1):
        ai, ci = rng.binomial(SIZE, risk(), (2, replicates, k))
        return {"ai": ai, "n1i": SIZE, "ci": ci, "n2i": SIZE}
"""


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ai": np.full((4, 3), 11)}, "ai = 11 of n1i = 10 in replicate 1, trial 1"),
        ({"ci": np.full((4, 3), -1)}, "ci = -1 of n2i = 5"),
        ({"ai": np.full((4, 3), 0.5)}, "ai = 0.5"),
        ({"n2i": [5, 0, 7]}, "n2i = 0 in replicate 1, trial 2"),
        ({"ai": np.full((4, 3), np.nan)}, "other than finite numbers"),
        ({"ai": np.ones((3, 4))}, "shape (3, 4), not replicates x k"),
        ({"k": [1, 2, 3, 4]}, "a k that is not a whole number for each replicate, of at most 3"),
        ({"k": [1, 0, 3, 3]}, "no trials in replicate 2"),
        ({"ci": [[0], [0], [0], [0, 0]]}, "ci with other numbers of trials"),
        ({"thetta": 1}, "unknown key 'thetta'"),
        ({"theta": [1, 2]}, "one a replicate"),
        ({"tau2": -1}, "negative tau2"),
    ],
)
def test_what_no_trials_could_have_is_refused(change, message):
    sparsemeta.generator("bad")(lambda rng, replicates, k, theta: GOOD | change)
    with pytest.raises(sparsemeta.InputError, match=r"generators\.py, line \d+: bad, at k=3") as no:
        draw("bad", {"k": 3, "theta": 0}, 1, 4, {})
    assert message in str(no.value)


def test_the_generators_own_truth_comes_before_the_designs():
    sparsemeta.generator("own")(lambda rng, replicates, **_: GOOD | {"theta": np.arange(4)})
    truth = draw("own", {"theta": 9, "tau2": 0.5}, 1, 4, {}).truth
    assert (truth["theta"].tolist(), truth["tau2"]) == ([0, 1, 2, 3], 0.5)


def test_the_number_of_trials_may_vary_in_either_form():
    lists = {"ai": [[1, 2], [3]], "n1i": [[5, 6], [7]], "ci": [[0, 1], [2]], "n2i": 9}
    padded = {"ai": [[1, 2], [3, np.nan]], "ci": np.array([[0, 1], [2, 99]]), "k": [2, 1]}
    for returned in (lists, lists | padded):
        sparsemeta.generator("uneven")(lambda rng, replicates, theta, given=returned: given)
        tables = draw("uneven", {"theta": 0}, 1, 2, {}).tables
        expected = [[[1, 2], [3, 0]], [[5, 6], [7, 0]], [[0, 1], [2, 0]], [[9, 9], [9, 0]]]
        assert np.array(tables.columns).tolist() == expected


def test_person_time_may_be_fractional_and_below_the_events():
    rates = {"x1i": [[7, 0]], "t1i": 0.5, "x2i": [[1, 2]], "t2i": [1.5, 2.5]}
    sparsemeta.generator("rates")(lambda rng, replicates, theta: rates)
    assert draw("rates", {"theta": 0}, 1, 1, {}).tables.n2i.tolist() == [[1.5, 2.5]]


@pytest.mark.slow
def test_a_generator_in_r_gets_its_factors_and_repeats_with_the_seed(write):
    text = """
        generate <- function(replicates, k, theta, size = "small", uneven = FALSE) {
          if (k == 4) stop("not four")
          n <- if (size == "large") 1000 else 10
          if (uneven) {
            counts <- lapply(seq_len(replicates), function(r) rep(r, r))
            return(list(ai = counts, n1i = n, ci = counts, n2i = n))
          }
          list(ai = matrix(seq_len(replicates * k), replicates), n1i = n,
               ci = matrix(rbinom(replicates * k, n, 0.5), replicates), n2i = n + seq_len(k),
               tau2 = rep(theta / 2, replicates))
        }
    """
    about = describe(Path(write("DRAW.R", text)))["generators"]["DRAW"]
    assert (about["needs"], about["takes"]) == (["k", "theta"], ["k", "theta", "size", "uneven"])
    cell = {"k": 3, "theta": 0.1, "size": "large"}
    first, again, other = (draw("DRAW", cell, seed, 2, {}) for seed in (1, 1, 2))
    assert first.tables.ai.tolist() == [[1, 3, 5], [2, 4, 6]]
    assert first.tables.n2i[1].tolist() == [1001, 1002, 1003]
    assert first.truth["tau2"].tolist() == [0.05, 0.05]
    assert first.tables.ci.tolist() == again.tables.ci.tolist() != other.tables.ci.tolist()
    assert draw("DRAW", cell | {"uneven": True}, 1, 2, {}).tables.ai.tolist() == [[1, 0], [2, 2]]
    with pytest.raises(sparsemeta.InputError, match=r"DRAW\.R: not four \(in generate, line 1, at"):
        draw("DRAW", cell | {"k": 4}, 1, 2, {})


def design(entry, plugins=()):
    entry = yaml.safe_load("{generator: flat, design: {k: [3], theta: [0]}, methods: [DL]}") | entry
    config = completed({"plugins": list(plugins), "studies": {"pilot": entry}}, ROOT)
    assert config["targets"] == ["pilot"]
    thesis = Simulation("a", "a", "sparsemeta.studies.martin2020.generator", [], 1, 1, ["DL"])
    return own_studies.design_of("pilot", config, [thesis], ROOT)


@pytest.mark.slow
def test_a_bad_study_is_refused_with_the_place_and_a_hint(write):
    write("a.py", BOTH)
    for text, message in {
        "generator: flta": "unknown generator 'flta'; did you mean 'flat'",
        "design: {k: [3]}": "flat (a.py, line 9) needs the levels of theta",
        "design: {k: [3], theta: [0], shap: [1]}": "no factor 'shap'; did you mean 'shape'",
        "design: {k: [2.5], theta: [0]}": "design.k: the numbers of studies must be whole",
        "design: {k: [3], theta: [0], shape: [1, wide]}": "all numbers or all text",
        "design: {k: [3], theta: [0], n: [1]}": "design.n: the results or the generator use",
        "methods: [MIEN]": "studies.pilot.methods: unknown method 'MIEN'",
        "methods: [Peto]": "Peto is defined for OR only",
        "replicats: 5": "studies.pilot: unknown key 'replicats'",
        "{generator: martin2020, design: {risk: [odd]}}": "design.risk: 'odd' is not one of",
    }.items():
        with pytest.raises(ConfigError) as refusal:
            design(yaml.safe_load(text), ["a.py"])
        assert message in str(refusal.value)
    with pytest.raises(ConfigError, match=r"plugins: a\.py, line 3: NameError"):
        design({}, [write("a.py", "oops")])


def test_a_built_in_generator_keeps_its_default_levels_and_gets_the_standard_convention():
    found = design({"generator": "martin2020", "design": {"k": [3], "tau2": ["1e-2"]}})
    (grid,) = found["grids"]
    assert (grid["k"], grid["tau2"], grid["event_dist"]) == ([3], [0.01], ["binomial"])
    assert found["options"] == {"convention": "standard", "measure": "RR"}


@pytest.mark.parametrize(
    "options",
    [
        Options("RR", convention="thesis", correction="reciprocal"),
        Options("OR", correction="empirical"),
        Options("RD", convention="revman"),
        Options("RR", variances="berkey", drop_double_zero=True),
    ],
)
def test_absent_trials_change_no_fit_and_no_metric(options):
    rng = np.random.default_rng(2)
    counts, (ai, ci) = np.array([5, 2, 1, 4, 2, 3]), rng.binomial(60, 0.03, (2, 6, 5))
    drawn = {"ai": ai, "n1i": 60, "ci": ci, "n2i": 70, "k": counts}
    sparsemeta.generator("uneven")(lambda rng, replicates, theta, tau2: drawn)
    sample = draw("uneven", {"theta": 0.1, "tau2": 0.2}, 1, 6, {})
    whole = Batch(sample.tables, options)
    each = [Batch(Tables.of(ai[r, :k], 60, ci[r, :k], 70), options) for r, k in enumerate(counts)]
    for method in map(lookup, ["DL", "MH", "HO", "CO1", "Peto"]):
        together, alone = fit_batch(method, whole), [fit_batch(method, batch) for batch in each]
        assert together.note.tolist() == [fit.note[0] for fit in alone]
        for field in ("estimate", "se", "se_hksj", "tau2", "k"):
            np.testing.assert_allclose(together[field], [fit[field][0] for fit in alone])

    def relative_width(batch):
        fits = {lookup("FE"): fit_batch(lookup("FE"), batch)}
        found = score(fits, batch, sample.truth, ["wald"])
        return next(one.summary.value[0] for one in found if one.metric == "error_mean")

    assert relative_width(whole) == pytest.approx(np.nanmean([*map(relative_width, each)]))
