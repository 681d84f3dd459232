"""What an edit to a user's files makes stale, and that a job runs just what was planned."""

import sys
import textwrap
from pathlib import Path

import pytest

import sparsemeta
from sparsemeta.core.counts import Tables
from sparsemeta.planning import plugins
from sparsemeta.plugins.describe import describe
from sparsemeta.plugins.loading import load
from sparsemeta.plugins.running import as_planned

TRIALS = Tables.of([1, 6, 2], 50, [3, 2, 0], 50)
KINDS = ("methods", "generators", "metrics")
ALL_THREE = """
    from math import sqrt
    RISK, SIZE = 0.1, 50
    CUT = np.log(2)
    TABLE = {}
    TABLE["a"] = 1
    def risk(): return RISK
    def shrunk(x): return x / 2
    @sparsemeta.method("MINE")
    def mine(trials):
        "Shrinks."
        large = sqrt(0.3)
        return {"tau2": shrunk(large)}
    @sparsemeta.generator("flat")
    def flat(rng, replicates, k, theta):
        ai, ci = rng.binomial(SIZE, risk(), (2, replicates, k))
        return {"ai": ai, "n1i": SIZE, "ci": ci, "n2i": SIZE}
    @sparsemeta.metric("large")
    def large(fits, truth): return fits.estimate > CUT
    if __name__ == "__main__":
        print(large, flat, mine)
"""


def method(name, tau2, before="pass"):
    return f'@sparsemeta.method("{name}")\ndef f(t):\n    {before}\n    return {{"tau2": {tau2}}}\n'


def versions(file):
    found = describe(Path(file))
    return {kind: [about["version"] for about in found[kind].values()] for kind in KINDS}


def edit(file, old, new):
    text = Path(file).read_text()
    assert old in text
    Path(file).write_text(text.replace(old, new))


def stale_after(file, *change):
    before = versions(file)
    edit(*change)
    return [kind for kind, now in versions(file).items() if now != before[kind]]


@pytest.fixture
def declare(monkeypatch):
    """Planning's own, but in this process."""
    monkeypatch.setattr(plugins, "_described", describe)
    return lambda *files: plugins.declare(files)


@pytest.mark.parametrize(
    ("old", "new", "stale"),
    [
        ("= 0.1, 50", "= 0.1, 50  # a remark\n", []),
        ("Shrinks.", "Halves.", []),
        ("import sqrt", "import exp, sqrt", []),
        ("0.3", "0.4", ["methods"]),
        ("x / 2", "x / 3", ["methods"]),
        ("return RISK", "return RISK / 2", ["generators"]),
        ("0.1, 50", "0.1, 60", ["generators"]),
        ("> CUT", "< CUT", ["metrics"]),
        ("log(2)", "log(3)", ["metrics"]),
        ('["a"] = 1', '["a"] = 2', list(KINDS)),
        ("np.log(2)", "np.random.rand()", list(KINDS)),
    ],
)
def test_an_edit_makes_stale_only_what_can_reach_it(write, old, new, stale):
    assert stale_after(write("a.py", ALL_THREE), "a.py", old, new) == stale


@pytest.mark.parametrize(
    "importing",
    [
        "import helpers",
        "if t.ai[0] > 1000: import helpers",
        "from helpers import T",
        "from package import part",
        "import importlib; importlib.import_module('helpers')",
        "__import__('help' + 'ers')",
        "import linked",
        "import sys; sys.path.insert(0, 'lib'); import deep",
    ],
)
def test_a_helper_counts_however_it_is_imported(write, importing):
    write("helpers.py", "T = 1")
    write("package/__init__.py", "")
    write("package/part.py", "def later():\n    from . import inner")
    write("package/inner.py", "def later():\n    import helpers")
    write("lib/deep.py", "import helpers")
    Path("linked.py").symlink_to(Path(write("elsewhere/real.py", "import helpers")).absolute())
    write("a.py", method("MINE", 0, importing))
    assert stale_after("a.py", "helpers.py", "T = 1", "T = 2") == ["methods"]


def test_a_metrics_helper_is_no_part_of_a_method_beside_it(write):
    write("cuts.py", "CUT = 1")
    write("a.py", "import cuts\n" + textwrap.dedent(ALL_THREE).replace("> CUT", "> cuts.CUT"))
    assert stale_after("a.py", "cuts.py", "= 1", "= 2") == ["metrics"]


@pytest.mark.parametrize("at_top", [True, False])
def test_each_plug_in_has_its_own_helpers(write, fit, at_top):
    for folder, value in (("a", 0.1), ("b", 2.0)):
        write(f"{folder}/helpers.py", f"T = {value}")
        text = method(f"M{folder}", "helpers.T", "pass" if at_top else "import helpers")
        write(f"{folder}/m.py", f"import helpers\n{text}" if at_top else text)
    load(["a/m.py", "b/m.py"])
    assert [fit(name, TRIALS).tau2[0] for name in ("Ma", "Mb", "Ma")] == [0.1, 2.0, 0.1]
    assert "helpers" not in sys.modules


def test_a_file_beside_a_plug_in_hides_no_installed_package(write, fit):
    write("yaml.py", "raise SystemExit")
    load([write("a.py", method("MINE", "yaml.safe_load('3')", "import yaml"))])
    assert fit("MINE", TRIALS).tau2[0] == 3


def test_planning_notices_a_helper_that_appears_or_is_linked_anew(write, declare):
    write("a.py", method("MINE", 0, "if t.ai[0] > 1000: import helpers"))
    plans = []
    for target in (None, write("x/one.py", "T = 1"), write("x/two.py", "T = 2")):
        if target:
            Path("helpers.py").unlink(missing_ok=True)
            Path("helpers.py").symlink_to(target)
        declare("a.py")
        plans.append(repr(plugins.planned(methods=["MINE"])))
    assert len(set(plans)) == 3


def test_an_edit_to_a_metric_calls_no_method(write, declare):
    write("a.py", ALL_THREE.replace('"Shrinks."', "print(file=open('calls', 'a'), flush=True)"))
    declare("a.py")
    calls, before = Path("calls").read_text(), plugins.planned("flat", ["MINE"])
    edit("a.py", "> CUT", "< CUT")
    declare("a.py")
    with as_planned(plugins.planned(metrics=["large"], known=["MINE"])) as metrics:
        assert [metric.name for metric in metrics] == ["large"]
    assert plugins.planned("flat", ["MINE"]) == before
    assert Path("calls").read_text() == calls != ""


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("a.py", "helpers.T", "5"), ("a.py", "MINE", "OTHER"), ("helpers.py", "= 1", "= 2")],
)
def test_a_job_refuses_code_that_was_edited_after_planning(write, declare, file, old, new):
    write("helpers.py", "T = 1")
    declare(write("a.py", method("MINE", "helpers.T", "import helpers")))
    plan = plugins.planned(methods=["MINE", "DL"])
    edit(file, old, new)
    with pytest.raises(sparsemeta.InputError, match=f"{file}.* changed after"), as_planned(plan):
        pass


def test_a_job_runs_the_planned_helper_even_if_it_is_edited_meanwhile(write, declare, fit):
    write("helpers.py", "T = 1")
    declare(write("a.py", method("MINE", "helpers.T", "import helpers")))
    with as_planned(plugins.planned(methods=["MINE"])):
        edit("helpers.py", "= 1", "= 2")
        assert fit("MINE", TRIALS).tau2[0] == 1


def test_declared_data_are_part_of_the_plan_and_checked_after_the_job(write, declare):
    write("data/risks.csv", "0.1")
    declare(write("a.py", method("MINE", 0)))
    plan = plugins.planned(methods=["MINE"], depends_on=["data"])
    with pytest.raises(sparsemeta.InputError, match="data changed after"), as_planned(plan):
        edit("data/risks.csv", "0.1", "0.2")
    assert plugins.planned(methods=["MINE"], depends_on=["data"]) != plan
    assert plugins.planned(methods=["DL"], depends_on=["data"]) == {}


@pytest.mark.slow
def test_in_r_an_edit_makes_stale_only_what_can_reach_it(write):
    write("inner.R", "half <- function(x) x / 2")
    write("outer.R", 'source("inner.R")')
    text = """
        source("outer.R")
        SIZE <- 50
        fit <- function(trials) list(tau2 = half(0.3))  # a remark
        generate <- function(replicates, k) list(n1i = SIZE)
    """
    before = versions(write("BOTH.R", text))
    for file, old, new, stale in [
        ("BOTH.R", "a remark", "another", []),
        ("BOTH.R", "0.3", "0.4", ["methods"]),
        ("BOTH.R", "50", "60", ["generators"]),
        ("inner.R", "/ 2", "/ 3", ["methods", "generators"]),
    ]:
        edit(file, old, new)
        now = versions("BOTH.R")
        assert [kind for kind in KINDS if now[kind] != before[kind]] == stale
        before = now
