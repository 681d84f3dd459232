import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import sparsemeta
from sparsemeta.estimators.registry import METHODS
from sparsemeta.reporting.references import REFERENCES

COLUMNS = "method measure k tau2 i2 estimate se interval ci_low ci_high status note"


def test_a_frame_in_and_a_frame_out():
    result = sparsemeta.fit(sparsemeta.load_case("crbsi"), method="he, ee", interval=["Wald", "t"])
    frame = result.to_frame()
    assert " ".join(frame.columns[:12]) == COLUMNS
    assert list(frame["method"] + frame["interval"]) == ["HOwald", "HOt", "FEwald", "FEt"]
    assert frame.equals(pd.DataFrame(result))
    assert result["FE", "t"].ci_low == frame["ci_low"].iloc[3]
    assert (result.estimate, result.se) == tuple(frame.loc[0, ["estimate", "se"]])
    assert f"{np.exp(result.estimate):.2f}" in repr(result)
    with pytest.raises(KeyError, match="was not fitted"):
        result["DL"]


def test_groups_are_fitted_apart():
    parts = {name: sparsemeta.load_case(name) for name in ("crbsi", "albumin")}
    frame = pd.concat([part.assign(method=name) for name, part in parts.items()])
    result = sparsemeta.fit(frame, "SJ", by="method")
    assert list(result.to_frame()["by_method"]) == list(parts)
    for name in parts:
        assert result.groups[name].tau2 == sparsemeta.fit(name, "SJ").tau2
    with pytest.raises(sparsemeta.InputError, match="several groups"):
        result["SJ"]


def test_all_bad_options_are_reported_together():
    with pytest.raises(sparsemeta.InputError) as caught:
        sparsemeta.fit("crbsi", "DL,XY", interval="z", measure="HR", level=95)
    assert len(caught.value.problems) == 4
    with pytest.raises(TypeError, match="'corection'"):
        sparsemeta.fit("crbsi", corection="half")


@pytest.mark.parametrize(
    ("case", "zeros", "sizes"),
    [
        ("rosiglitazone_mi", (42, 26, 4), (292.3, 566.6, 370.4, 456.4)),
        ("rosiglitazone_death", (42, 17, 19), (292.3, 566.6, 370.4, 456.4)),
        ("albumin", (24, 8, 0), (25.3, 23.3, 24.8, 23.2)),
    ],
)
def test_sparsity_matches_table_3_12(case, zeros, sizes):
    found = sparsemeta.fit(case, "DL").sparsity().iloc[0]
    assert tuple(found[["k", "single_zero", "double_zero"]]) == zeros
    names = [f"{arm}_size_{part}" for arm in ("control", "treatment") for part in ("mean", "sd")]
    assert tuple(found[names]) == pytest.approx(sizes, abs=0.051)


@pytest.mark.parametrize(
    ("case", "method", "words"),
    [
        ("rosiglitazone_mi", "PMRM", "rare"),
        ("rosiglitazone_death", "PMRM", "very rare"),
        ("crbsi", "CLMRM", "k = 18"),
        ("albumin", "SJ", "arms are small"),
        ({"ai": [1, 5], "n1i": 600, "ci": [4, 2], "n2i": 600}, None, "more than 5 trials"),
    ],
)
@pytest.mark.slow
def test_table_9_1(case, method, words):
    result = sparsemeta.fit(case)
    assert result.recommendation.method == method
    assert words in result.recommendation.reason
    assert method in [None, *result.to_frame()["method"]]


def test_table_9_1_moves_on_from_a_method_that_cannot_be_fitted():
    data = {"ai": [0] * 21, "n1i": 200, "ci": np.arange(21) % 4, "n2i": 200}
    found = sparsemeta.fit(data).recommendation
    assert found.method == "SJ"
    assert found.reason.count("is passed over") == 2


def test_the_recommended_method_joins_the_comparison():
    data = {"ai": [60, 80, 50], "n1i": 200, "ci": [30, 25, 40], "n2i": 200}
    assert sparsemeta.fit(data).to_frame()["method"].iloc[-1] == "CO1"


def test_every_method_has_a_full_reference():
    assert {method.reference for method in METHODS} - {"sparsemeta"} <= REFERENCES.keys()


def test_every_export_resolves():
    assert {"fit", "load_case", "Result", "InputError"} <= set(sparsemeta.__all__)
    assert all(callable(getattr(sparsemeta, name)) for name in sparsemeta.__all__)


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["fit", "--help"], ["numpy", "pandas", "numba", "matplotlib", "snakemake"]),
        (
            ["fit", "crbsi"],
            ["pandas", "matplotlib", "scipy.stats", "statsmodels", "docx", "jinja2"],
        ),
    ],
)
@pytest.mark.slow
def test_the_command_imports_only_what_it_needs(arguments, unwanted):
    script = (
        "import sys; from sparsemeta.cli.main import app;"
        f"app({arguments}, standalone_mode=False);"
        f"sys.exit(', '.join(set({unwanted}) & set(sys.modules)) or None)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_default_leads_with_rib_for_rare_and_common_events():
    trials = {"ai": [12, 30, 21], "ci": [9, 14, 20]}
    rare, common = (sparsemeta.fit(trials | {"n1i": [n] * 3, "n2i": [n] * 3}) for n in (2000, 60))
    for result in (rare, common):
        assert [row["method"] for row in result][:2] == ["RIB", "BGLMM"]
    assert common.recommendation.method == "CO1"
    assert "does not support" in common.recommendation.reason
