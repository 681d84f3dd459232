"""A user's method, in Python or R, when it behaves and when it doesn't."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sparsemeta
from sparsemeta.core.batch import Batch
from sparsemeta.core.counts import Tables
from sparsemeta.core.errors import OptionError
from sparsemeta.core.options import Options
from sparsemeta.estimators.fitting import fit_batch
from sparsemeta.estimators.registry import lookup
from sparsemeta.plugins.loading import load

# The first count tells the meta-analyses apart.
THREE = Tables.of([[1, 6, 2], [2, 6, 9], [4, 0, 3]], 50, [3, 2, 0], 50)


def python(body, options=""):
    return f'@sparsemeta.method("MINE"{options})\ndef mine(trials):\n    {body}\n'


def test_a_method_decorated_in_a_notebook_is_pooled_as_ours_are():
    @sparsemeta.method("NONE")
    def no_heterogeneity(trials):
        return {"tau2": 0.0}

    own, ours = (sparsemeta.fit("crbsi", method=name) for name in ("none", "FE"))
    assert own.estimate == pytest.approx(ours.estimate, abs=1e-12)


def test_a_batch_method_equals_the_same_one_for_each_data_set(fit):
    for name, batch in (("EACH", False), ("WHOLE", True)):
        sparsemeta.method(name, batch=batch)(lambda trials: {"tau2": trials.yi.var(axis=-1)})
    assert_allclose(fit("EACH", THREE).estimate, fit("WHOLE", THREE).estimate, rtol=1e-12)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ("1 // 0", "mine.py, line 5: ZeroDivisionError"),
        ("__import__('sys').exit(3)", "SystemExit: 3"),
        ("{'tau2': np.nan}", "returned tau2 = NaN"),
        ("{'tau2': np.inf}", "returned tau2 = inf"),
        ("{'tau2': -1}", "negative tau2"),
        ("{'tau2': [1, 2]}", "not one number"),
        ("{'tau2': 1, 'se': 0}", "not positive"),
        ("{'tau2': 1, 'ci_low': 1, 'ci_high': 0}", "ci_low above ci_high"),
        ("{'tau': 1}", "unknown key 'tau'"),
        ("None", "returned NoneType"),
    ],
)
def test_one_bad_answer_is_one_failed_fit_with_its_reason(write, fit, bad, reason):
    load([write("mine.py", python(f"return {bad} if trials.ai[0] == 2 else {{'tau2': 0.1}}"))])
    found = fit("MINE", THREE)
    assert found.failed.tolist() == np.isnan(found.estimate).tolist() == [False, True, False]
    assert reason in found.note[1]


def test_what_only_some_answers_hold_is_pooled_for_the_others(fit):
    whole = {"tau2": 0, "estimate": 5, "se": 1, "ci_low": 3, "ci_high": 7}
    sparsemeta.method("MINE")(lambda trials: whole if trials.ai[0] == 2 else {"tau2": 0})
    found, common = fit("MINE", THREE), fit("FE", THREE)
    assert_allclose(found.estimate, [common.estimate[0], 5, common.estimate[2]])
    assert found["ci_high"][0] == pytest.approx(common.estimate[0] + 1.959964 * common.se[0])


def test_a_method_without_tau2_assumes_a_common_effect(fit):
    sparsemeta.method("MINE")(lambda trials: {"estimate": trials.yi.mean(), "se": 0.5})
    found = fit("MINE", THREE, convention="thesis")
    assert found.se.tolist() == [0.5] * 3
    assert np.isfinite(found["se_hksj"]).all()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.py", "def broken(:\n", "a.py, line 3: invalid syntax"),
        ("a.py", "\n1\nimport absent\n", "a.py, line 4: ModuleNotFoundError"),
        ("a.py", "x = 1\n", "a.py: it defines no plug-in"),
        ("a.py", "@sparsemeta.method\ndef f(t): pass\n", "a.py, line 3: TypeError: the decorator"),
        (
            "a.py",
            python("return {'tua2': 0}"),
            "a.py, line 3: MINE returned the unknown key 'tua2'",
        ),
        ("a.py", python("return 0.1"), "a.py, line 3: MINE returned float"),
        ("a.py", python("return {'se': 1}"), "neither tau2 nor estimate"),
        ("a.py", python("return {'tau2': 0}", ", batch=True"), "not one number a meta-analysis"),
        ("a.py", python("pass", ", measures=['HR']"), "a.py, line 3: MINE: `measures`"),
        ("a.py", python("return {'tau2': 0}").replace("MINE", "reml"), "line 3: 'reml' is a built"),
        ("a.py", python("return {'tau2': 0}") * 2, "line 6: 'MINE' is already in a.py, line 3"),
        ("a.py", python("pass", ", returns=['i2']"), "`returns` has 'i2', for which"),
        ("a.py", python("pass").replace("trials", "trials, lam"), "parameter lam needs a default"),
        ("a.txt", "", "a.txt: a plug-in's name must end in .py or .R"),
        ("A.R", "x <- 1\nfit <- function(t) )\n", "A.R, line 2: unexpected ')'"),
        ("A.R", "x <- 1\nlibrary(absent)\n", "A.R, line 2: there is no package called"),
        ("A.R", "x <- 1\n", "A.R, line 1: the file must define fit"),
        ("A.R", "x <- 1\nfit <- function(t) list(b = 1)\n", "A.R, line 2: A returned the unknown"),
        ("DL.R", "fit <- function(t) list(tau2 = 1)\n", "DL.R, line 1: 'DL' is a built-in name"),
    ],
)
@pytest.mark.slow
def test_a_bad_file_is_refused_with_its_line(write, name, text, message):
    with pytest.raises(sparsemeta.InputError) as refusal:
        load([write(name, text)])
    assert message in str(refusal.value)


def test_a_missing_file_or_a_missing_r_is_named(monkeypatch):
    with pytest.raises(sparsemeta.InputError, match=r"absent\.py: there is no such"):
        load(["absent.py"])
    Path("A.R").touch()
    monkeypatch.setenv("PATH", "")
    with pytest.raises(sparsemeta.InputError, match=r"A\.R: an R method needs R"):
        load(["A.R"])


@pytest.mark.parametrize("batch", [False, True])
def test_a_method_cannot_alter_the_data_or_write_to_standard_output(fit, capsys, batch):
    @sparsemeta.method("MINE", batch=batch)
    def vandal(trials):
        print("noise")
        for column in (trials.ai, trials.yi, trials.vi):
            column *= 0
        return {"tau2": trials.yi.sum(axis=-1)}

    assert_allclose(fit("MINE", THREE).estimate, fit("FE", THREE).estimate)
    assert THREE.ai[0, 0] == 1
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    "draw",
    ["np.random.rand()", "np.random.default_rng().random()", "__import__('random').random()"],
)
def test_random_numbers_follow_from_the_data(write, fit, draw):
    load([write("mine.py", python(f"return {{'tau2': {draw}}}"))])
    first = fit("MINE", THREE).tau2
    assert len(set(first)) == 3
    assert_array_equal(fit("MINE", THREE.map(lambda column: column[::-1])).tau2, first[::-1])
    # Outside the method, nothing stays seeded.
    outside = {np.random.default_rng().random() for _ in range(2) if fit("MINE", THREE)}
    assert len(outside) == 2


@pytest.mark.slow
def test_one_r_serves_every_data_set_whatever_it_prints(write, fit, capfd):
    text = """
        cat("started\\n", file = "starts", append = TRUE)
        fit <- function(trials) {
          cat("values\\ttau2\\t99\\n"); print(trials); system("echo more"); readLines(file("stdin"))
          if (trials$ai[1] == 2) stop("two\\nlines")
          if (attr(trials, "measure") == "OR") return(list(tau2 = NA))
          list(tau2 = runif(1), estimate = sum(trials$yi) + attr(trials, "level"))
        }
    """
    load([write("MINE.R", text)])
    sparsemeta.method("SUM")(lambda trials: {"estimate": trials.yi.sum() + 0.95})
    first, again = fit("MINE", THREE), fit("MINE", THREE)
    assert first.note.tolist() == ["", "MINE.R: two lines", ""]
    assert_array_equal(first.tau2, again.tau2)
    assert_allclose(first.estimate[::2], fit("SUM", THREE).estimate[::2], rtol=1e-14)
    assert fit("MINE", THREE, "OR").note[0] == "returned tau2 = NaN"
    assert Path("starts").read_text() == "started\n"
    assert capfd.readouterr().out == ""


@pytest.mark.slow
def test_if_r_ends_that_fit_fails_and_the_next_goes_on(write, fit):
    load([write("MINE.R", "fit <- function(t) if (t$ai[1] == 2) quit() else list(tau2 = 1)")])
    found = fit("MINE", THREE)
    assert found.failed.tolist() == [False, True, False]
    assert "R ended" in found.note[1]


PENALISED = {
    "pen.py": """
        @sparsemeta.method("PEN", measures=["OR"], returns=["p"])
        def pen(trials, lam=0.5, form="plain", twice=False, shift=None):
            scale = (2 if twice else 1) * (10 if form == "gr\xfc\xdf" else 1)
            return {"tau2": lam * scale + (shift or 0), "p": np.nan if trials.ai[0] == 2 else 0.25}
    """,
    "PEN.R": """
        measures <- "OR"
        returns <- "p"
        fit <- function(trials, lam = 1/2, form = "plain", twice = FALSE, shift = 0 * pi) {
          scale <- (if (twice) 2 else 1) * (if (nchar(form) == 4) 10 else 1)
          list(tau2 = lam * scale + shift, p = if (trials$ai[1] == 2) NA else 0.25)
        }
    """,
}


@pytest.mark.parametrize("file", PENALISED)
def test_a_method_has_parameters_measures_and_further_numbers(write, file):
    load([write(file, PENALISED[file])])
    method, batch = lookup("PEN"), Batch(THREE, Options("OR"))
    assert method.measures == ("OR",)
    assert method.values({}) == {"lam": 0.5, "form": "plain", "twice": False, "shift": None}
    usual = fit_batch(method, batch)
    assert usual.tau2.tolist() == [0.5] * 3
    assert_array_equal(usual["p"], [0.25, np.nan, 0.25])
    given = {"lam": 0.1, "form": "gr\xfc\xdf", "twice": True, "shift": 3}
    assert fit_batch(method.at(given), batch).tau2.tolist() == [0.1 * 20 + 3] * 3
    with pytest.raises(OptionError, match="PEN has no parameter 'lambda'; its parameters are lam,"):
        method.at({"lambda": 1})


@pytest.mark.slow
def test_a_method_takes_person_time_only_if_it_says_so(write, fit):
    rates = Tables.of([3, 9], [0.5, 2], [1, 4], [1.5, 1])
    crude = "t = trials; return {'estimate': np.log(sum(t.x1i / t.t1i) / sum(t.x2i / t.t2i))}"
    load([write("a.py", python(crude))])
    assert fit("MINE", rates, "IRR").failed.all()
    in_r = """
        measures <- "IRR"
        fit <- function(trials) with(trials, list(estimate = log(sum(x1i / t1i) / sum(x2i / t2i))))
    """
    load([write("a.py", python(crude, ", measures=['IRR']")), write("INR.R", in_r)])
    for name in ("MINE", "INR"):
        assert fit(name, rates, "IRR").estimate[0] == pytest.approx(np.log(10.5 / (4 + 2 / 3)))


def test_a_plug_ins_parameter_is_a_keyword_of_fit(write):
    file = write("pen.py", PENALISED["pen.py"])
    assert sparsemeta.fit("crbsi", "PEN", measure="OR", plugin=file, lam=0.125).tau2 == 0.125
