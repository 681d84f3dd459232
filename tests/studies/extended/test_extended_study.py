from itertools import product
from pathlib import Path

import pandas as pd
import pytest
import yaml

from sparsemeta.estimators.registry import THESIS_METHODS
from sparsemeta.simulation import results
from sparsemeta.simulation.grid import cells
from sparsemeta.studies.extended import findings
from sparsemeta.studies.extended.aims import judge
from sparsemeta.studies.extended.design import TABLES, plans
from sparsemeta.studies.extended.outcomes import Outcomes

DEFAULTS = Path(__file__).parents[3] / "config/studies/extended.yaml"
KS = list(range(2, 12))
PART = {"replicates": 100, "design": {"k": KS, "tau2": [0.4]}, "methods": ["BGLMM", "SJ"]}
CONFIG = {"aims": PART, "unfavourable": {**PART, "variants": [{"variant": "odd"}]}, "wishes": PART}
FIGURES = {  # BGLMM's, then SJ's
    "failed": (0, 0),
    "coverage": (0.95, 0.93),
    "width": (1, 2),
    "tau2_mse": (0.1, 0.2),
    "tau2_coverage": (0.95, 0.95),
    "theta_bias": (0, 0.1),
    "theta_mse": (0.1, 0.2),
}


def write_results(folder, part, changes=()):
    """Made-up results. A change is (method, metric, values of k, new value)."""
    plan, rows = plans(CONFIG)[part], []
    for cell, (place, method), metric in product(
        cells(plan["grids"]), enumerate(plan["methods"]), FIGURES
    ):
        value = FIGURES[metric][place]
        for *key, ks, new in changes:
            value = new if key == [method, metric] and cell["k"] in ks else value
        interval = "model" if metric in ("coverage", "width") else None
        measured = {"interval": interval, "metric": metric, "value": float(value), "mcse": 0.01}
        rows.append({**cell, "method": method, **measured, "n": 100})
    path = folder / part / "performance.parquet"
    results.write(pd.DataFrame(rows), path, run={**plan, "seed": 5})
    return path


@pytest.mark.parametrize(
    ("changes", "missed"),
    [
        ([], []),
        ([("BGLMM", "failed", [2], 0.01)], [0]),
        ([("BGLMM", "coverage", [2], 0.5), ("BGLMM", "coverage", [3], 0.92)], []),
        ([("BGLMM", "coverage", [2, 3], 0.91)], [1]),
        ([("SJ", "tau2_mse", KS, 0.09)], [2]),
        # A rival with fits in only some cells is compared on those cells.
        ([("SJ", "tau2_mse", KS[1:], "nan"), ("BGLMM", "tau2_mse", [2], 0.3)], [2]),
        ([("SJ", "width", KS, 0.9)], [3, 4]),
        ([("SJ", "width", KS, 0.9), ("SJ", "coverage", [2, 3], 0.5)], [4]),
    ],
)
def test_each_aim_is_missed_just_when_its_figure_falls_short(tmp_path, changes, missed):
    verdicts = judge(Outcomes.read(write_results(tmp_path, "aims", changes)))["verdict"]
    assert list(verdicts.index[verdicts == "missed"]) == missed


@pytest.fixture
def reports(tmp_path):
    folder = tmp_path / "reports/extended"
    losing = [("BGLMM", "coverage", [11], 0.4), ("SJ", "tau2_mse", [2], 0.05)]
    inputs = [write_results(folder, part, losing if part == "aims" else []) for part in CONFIG]
    outputs = [folder / "findings.md", *(folder / f"tables/{name}.csv" for name in TABLES)]
    findings.write(*inputs, outputs[0], outputs[1:], captions={})
    return (*inputs, *outputs)


def test_the_findings_say_where_bglmm_loses(reports):
    text = reports[3].read_text(encoding="utf-8")
    assert [line for line in text.splitlines() if line.startswith("- ")] == [
        "- At k = 11, coverage reaches 92% in 0% of 1 cells and falls as low as 40%. "
        "The best rival (SJ, model) reaches it in 100%.",
        "- At k = 2, SJ estimates tau2 better: its mean squared error is 0.050 against 0.100.",
    ]


def test_the_aims_are_judged_against_every_thesis_method():
    aims = plans(yaml.safe_load(DEFAULTS.read_text())["extended"])["aims"]
    assert set(THESIS_METHODS) < set(aims["methods"])


def test_an_unknown_method_is_named_with_its_place():
    with pytest.raises(ValueError, match=r"extended\.wishes\.methods: unknown method 'HNG'"):
        plans({**CONFIG, "wishes": {**PART, "methods": ["BGLMM", "HNG"]}})
