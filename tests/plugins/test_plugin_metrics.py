"""A user's metric: its numbers, the methods that it passes over, and what is refused."""

import numpy as np
import pytest
from scipy.stats import sem

import sparsemeta
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.planning import plugins
from sparsemeta.plugins.describe import describe
from sparsemeta.plugins.running import as_planned
from sparsemeta.simulation.metrics import differences, score

EVENTS = np.random.default_rng(1).binomial(30, 0.01, (2, 100, 3))
BATCH, TRUTH = Batch(Tables.of(EVENTS[0], 30, EVENTS[1], 30), Options()), {"theta": 0.2}
METHODS = ["DL", "MH", "TEST"]


@pytest.fixture
def declared(write, monkeypatch):
    """The problems of a metric whose body is on line 7."""
    monkeypatch.setattr(plugins, "_described", describe)

    def declare(body, options="", name="mine"):
        text = f"""
            @sparsemeta.method("TEST", returns=["p_value"])
            def test(trials): return {{"tau2": 0, "p_value": trials.ai.sum() / 10}}
            @sparsemeta.metric("{name}"{options})
            def mine(fits, truth):
                {body}
        """
        return plugins.declare([write("a.py", text)]) + plugins.metric_problems([name], METHODS)

    return declare


def scored():
    with as_planned(plugins.planned(methods=METHODS, metrics=["mine"])) as own:
        fits = {lookup(name): fit_batch(lookup(name), BATCH) for name in METHODS}
        found = score(fits, BATCH, TRUTH, ["wald", "hksj"], own)
        found += differences(fits, next(iter(fits.items())), BATCH, TRUTH, ["wald"], own)
    return {(each.metric, each.interval): each for each in found}, list(fits.values())


def test_a_metric_is_the_mean_over_the_fits_with_its_error(declared):
    assert not declared("fits.estimate *= truth.theta; return fits.estimate < 0")
    found, fits = scored()
    for row, fit in enumerate(fits):
        wrong = fit.estimate[~fit.failed] < 0
        assert len(wrong) < 100
        summary = np.array(found["mine", None].summary)[:, row]
        assert summary == pytest.approx([wrong.mean(), sem(wrong), len(wrong)])
    assert found["mine_difference", None].methods == ["MH", "TEST"]


@pytest.mark.parametrize(
    ("body", "methods"),
    [("return fits.p_value < 0.05", ["TEST"]), ("return fits.tau2 > 0", ["DL", "TEST"])],
)
def test_a_method_without_the_number_is_not_scored(declared, body, methods):
    assert not declared(body)
    assert scored()[0]["mine", None].methods == methods


def test_a_metric_by_interval_sees_each_intervals_limits(declared):
    assert not declared("return fits.ci_high - fits.ci_low", ", by_interval=True")
    found, _ = scored()
    for interval in ("wald", "hksj"):
        np.testing.assert_allclose(
            found["mine", interval].summary, found["width", interval].summary
        )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", "a.py, line 7: ZeroDivisionError"),
        ("return fits.estimate.mean()", "a.py, line 5: the metric mine returned one number"),
        ("return fits.se[1:]", "a.py, line 5: the metric mine returned an array of the shape"),
        ("pass", "a.py, line 5: the metric mine returned NoneType"),
        ("return fits.estimat", "a.py, line 5: the metric mine reads fits.estimat, which none"),
        ("return truth.thet", "a.py, line 7: AttributeError: truth has no 'thet'"),
    ],
)
def test_a_broken_metric_is_refused_before_any_work(declared, body, message):
    (problem,) = declared(body)
    assert message in problem


def test_a_metric_that_fails_only_on_real_fits_gives_its_line(declared):
    assert not declared("return truth.tau2")
    with pytest.raises(sparsemeta.InputError, match=r"a\.py, line 7: .* truth has no 'tau2'"):
        scored()


def test_a_built_in_or_an_unknown_name_is_refused(declared):
    assert "line 5: 'width' is a built-in name" in declared("return fits.se", name="width")[0]
    assert "did you mean 'rejection'" in plugins.metric_problems(["rejecton"], [])[0]
