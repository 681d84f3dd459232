import json

import pytest

import sparsemeta
from sparsemeta.estimators.registry import METHODS, unregister


def test_the_default_output(run):
    result = run("fit", "crbsi")
    assert result.exit_code == 0
    for words in ("In these trials:", "On average across settings:", "PMRM", "REML", "Q = "):
        assert words in result.stdout
    detailed = run("fit", "crbsi", "--details").stdout
    assert detailed.startswith(result.stdout)
    for words in ("Q-profile", "Prediction", "5 (28%)", "1 (6%)", "recommends CLMRM"):
        assert words in detailed
        assert words not in result.stdout


def test_csv_and_json_hold_the_librarys_numbers(run):
    arguments = ("fit", "crbsi", "--method", "dl", "--method", "Peto", "--level", "0.9")
    expected = sparsemeta.fit("crbsi", "DL", level=0.9)
    first, second = run(*arguments, "--format", "csv").rows
    assert float(first["ci_low"]) == expected.ci_low
    assert (second["estimate"], second["status"]) == ("", "not_estimable")
    first, second = json.loads(run(*arguments, "--format", "JSON").stdout)
    assert (first["ci_low"], first["format_version"]) == (expected.ci_low, 1)
    assert second["estimate"] is None


def test_groups_from_standard_input_and_warnings_off_the_data(run):
    text = "set;ai;n1i;ci;n2i\n=A1;1;60;4;60\n=A1;5;80;2;80\nb;1;10;2;10\n"
    result = run("fit", "-", "--by", "set", "--method", "MH", "--format", "csv", stdin=text)
    assert [(row["set"], row["k"]) for row in result.rows] == [("'=A1", "2"), ("b", "1")]
    assert result.stdout.startswith("set,method,measure,k,tau2,i2,estimate,se,interval,")
    assert "Warning: =A1: With only 2 trials" in result.stderr


def test_leave_one_out_keeps_names_as_text(run, trials):
    path = trials("B; 2/70 3/70", ["=1+1", "@SUM(A1)", "-cmd"])
    result = run("fit", path, "--method", "DL", "--leave-one-out", "--format", "csv")
    assert [row["omitted"] for row in result.rows] == ["", "'=1+1", "'@SUM(A1)", "'-cmd"]
    assert "leaving out one trial" in run("fit", path, "--method", "DL", "--leave-one-out").stdout


def test_beta_binomial_methods_show_rho_and_take_a_pooling(run):
    arguments = ("fit", "diuretics", "--measure", "OR", "--method", "BB-M")
    (usual,), (pooled,) = (
        run(*arguments, "--pooling", pooling, "--format", "csv").rows for pooling in ("iv", "mh")
    )
    assert float(usual["rho_low"]) < float(usual["rho"]) < float(usual["rho_high"])
    assert usual["rho"] == pooled["rho"]
    assert usual["estimate"] != pooled["estimate"]
    assert f"{float(usual['rho']):.3f}" in run(*arguments).stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.csv"], "absent.csv: no such file"),
        (["crbsi", "--method", "DLL"], "unknown method 'DLL'"),
        (["crbsi", "--correction", "quarter"], "treatment-arm"),
        (["crbsi", "--level", "95"], "such as 0.95"),
        (["crbsi", "--tau-prior-scale", "0"], "above 0"),
        (["crbsi", "--by", "country"], "no column 'country'"),
        (["crbsi", "--plot", "trials.csv"], "must end in .png"),
        (["crbsi", "--report", "trials.csv"], "must end in .html"),
        (["crbsi", "--advise"], "--report"),
        (["crbsi", "--subgroup", "country"], "no column 'country'"),
        (["crbsi", "--moderator", "dose"], "no column 'dose'"),
        (["crbsi", "--baseline-risk", "20"], "such as 0.02"),
        (["crbsi", "--event", "nice"], "bad, good"),
        (["crbsi", "--table", "weight"], "the tables are weights"),
        (["crbsi", "--table", "all", "--format", "csv"], "one table"),
        (["crbsi", "--plot-kind", "funnel"], "give --plot too"),
        (["crbsi", "--diamonds", "DLL"], "unknown method 'DLL'"),
        (["crbsi", "--outcome-type", "mortality"], "drug-placebo"),
        (["crbsi", "--plugin", "absent.py"], "no such plug-in"),
    ],
)
def test_bad_arguments_exit_2(run, arguments, words):
    result = run("fit", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_a_file_that_cannot_be_written(run, tmp_path):
    (tmp_path / "taken.html").mkdir()
    result = run("fit", "transplant", "--method", "DL", "--report", tmp_path / "taken.html")
    assert result.exit_code == 2
    assert "taken.html" in result.stderr


def test_listings(run):
    assert len(run("methods").stdout.splitlines()) == 2 + len(METHODS)
    assert "Nissen and Wolski" in run("cases").stdout
    assert len(run("cases", "crbsi").rows) == 18
    assert run("cases", "nothing").exit_code == 2


def test_an_unbounded_interval_in_every_output(run, trials, tmp_path):
    path = trials("599818/2000000 599214/2000000; 0/2 0/10; 0/2 1/1; 4/300 0/2000000")
    arguments = ("fit", path, "--measure", "OR", "--method", "HGN")
    assert run(*arguments, "--format", "csv").rows[0]["tau2_high"] == "inf"
    assert json.loads(run(*arguments, "--format", "json").stdout)[0]["tau2_high"] is None
    result = run(*arguments, "--report", tmp_path / "report.html")
    assert result.exit_code == 0
    assert ", inf]" in result.stdout


def test_as_run_solvers_are_warned_of_in_every_format(run):
    for output in ("table", "csv"):
        result = run(
            "fit", "transplant", "--method", "PM", "--solvers", "as-run", "--format", output
        )
        assert result.stderr.count("not for a real review") == 1


def test_a_plugin_is_listed_fitted_and_reported(run, tmp_path):
    plugin = tmp_path / "mine.py"
    plugin.write_text(
        "import sparsemeta\n@sparsemeta.method('MINE')\ndef mine(trials):\n    return {'tau2': 0.1}"
    )
    try:
        assert "From mine.py" in run("methods", "--plugin", plugin).stdout
        unregister("MINE")
        arguments = ("--plugin", plugin, "--method", "all", "--measure", "RD", "--format", "csv")
        last = run("fit", "crbsi", *arguments).rows[-1]
        assert (last["method"], last["tau2"], last["p_kind"]) == ("MINE", "0.1", "two-sided")
        unregister("MINE")
        result = sparsemeta.fit("transplant", "MINE", plugin=plugin)
        assert "Weights are those of MINE" in result.summary(table="all")
    finally:
        unregister("MINE")
