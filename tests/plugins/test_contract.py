import shutil
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

import sparsemeta
from sparsemeta.cli.main import app
from sparsemeta.estimators.registry import METHODS
from sparsemeta.planning import own_studies
from sparsemeta.planning.configuration import completed

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", [method.name for method in METHODS])
@pytest.mark.slow
def test_every_built_in_method_meets_the_contract(name):
    assert sparsemeta.check(name) == {name: []}


@pytest.mark.parametrize(
    ("answer", "batch", "problem"),
    [
        ("{'estimate': -t.yi.mean()}", False, "the effect is plainly"),
        ("{'estimate': np.exp(t.yi.mean())}", False, "log scale"),
        ("{'tau2': 1 // 0}", False, "ZeroDivisionError"),
        ("{'estimate': t.yi[0]}", False, "order of the trials"),
        ("{'tau2': next(calls) / 10}", False, "run again"),
        ("{'estimate': np.full(len(t.yi), t.yi.mean())}", True, "others in the batch"),
        ("{'tau2': 0, 'ci_low': 8, 'ci_high': 9}", False, "does not hold its estimate"),
    ],
)
def test_the_contract_catches_a_slip(write, answer, batch, problem):
    text = f"calls = iter(range(9999))\nsparsemeta.method('A', batch={batch})(lambda t: {answer})"
    assert problem in " ".join(sparsemeta.check(write("a.py", text))["A"])


@pytest.mark.slow
def test_the_scaffold_passes_and_overwrites_nothing(tmp_path, write):
    def run(*arguments):
        return CliRunner().invoke(app, arguments)

    assert run("new", "here").exit_code == 0
    assert {p.name for p in (tmp_path / "here").iterdir()} == {"mine.py", "RMETHOD.R", "mine.yaml"}
    assert run("check", "here/mine.py").stdout == "MINE: passes\nwrong_sign: passes\n"
    (tmp_path / "here/mine.py").write_text("edited")
    assert run("new", "here").exit_code == 2
    assert (tmp_path / "here/mine.py").read_text() == "edited"
    assert run("check", "here/mine.py").exit_code == 2
    wrong = write("a.py", "sparsemeta.method('A')(lambda t: {'estimate': 0})")
    assert run("check", wrong).exit_code == 1
    write("needs.R", "")
    assert run("check", "here/RMETHOD.R").stdout == "RMETHOD: passes\n"


@pytest.mark.slow
def test_the_scaffolds_config_is_a_valid_study(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)  # which leaves R out
    assert CliRunner().invoke(app, ["new", "."]).exit_code == 0
    config = completed(yaml.safe_load(Path("mine.yaml").read_bytes()), ROOT)
    design = own_studies.design_of("pilot", config, [], ROOT)
    assert [variant.method for variant in design["methods"]] == ["REML", "MINE", "MINE"]
