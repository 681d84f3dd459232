"""Edit a copy of a finished run, and read what Snakemake plans."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from sparsemeta.estimators import as_run
from sparsemeta.estimators.registry import THESIS_METHODS

SOURCE = "src/sparsemeta"
NEW_CODE = "\nEDITED = True\n"
FIGURES = 6  # those of Chapter 8 that have a cell in the smoke run
NUMERICAL = {"simulate", "fit", "score", "aggregate"}


def refitted(plan):
    return [Path(output).parent.name for output in plan.get("fit", [])]


def test_comments_layout_and_time_stamps_rerun_nothing(finished):
    for module in (finished / SOURCE).rglob("*.py"):
        text = module.read_text(encoding="utf-8").replace('"""', '"""Reworded. ', 1)
        module.write_text(f"# A remark.\n\n{text}", encoding="utf-8")
    finished.append("config/figures/martin2020.yaml", "# A remark.\n")
    for pattern in ("Snakefile", "workflow/**/*", "config/**/*", f"{SOURCE}/**/*"):
        for path in finished.root.glob(pattern):
            path.touch()
    assert finished.plan() == {}


def test_editing_the_mixture_refits_it_alone_then_aggregates_and_redraws(finished):
    finished.append(f"{SOURCE}/estimators/one_stage/mixture.py", NEW_CODE)
    plan = finished.plan()
    assert refitted(plan) == ["MM"]
    assert plan.keys() & NUMERICAL == NUMERICAL - {"simulate"}
    assert len(plan["figure"]) == FIGURES


def test_losing_snakemakes_records_reruns_nothing_and_hides_no_edit(finished):
    shutil.rmtree(finished / ".snakemake")
    assert finished.plan() == {}
    finished.append(f"{SOURCE}/estimators/one_stage/mixture.py", NEW_CODE)
    assert refitted(finished.plan()) == ["MM"]


def test_editing_what_all_estimators_import_refits_them_all(finished):
    finished.append(f"{SOURCE}/estimators/fitting.py", NEW_CODE)
    plan = finished.plan()
    assert sorted("+".join(refitted(plan)).split("+")) == sorted(THESIS_METHODS)
    assert "simulate" not in plan


def test_editing_a_metric_scores_again_and_fits_nothing(finished):
    for module in ("metric_table", "metrics", "summaries", "answers"):
        finished.append(f"{SOURCE}/simulation/{module}.py", NEW_CODE)
    assert finished.plan().keys() & NUMERICAL == {"score", "aggregate"}


def test_a_reruns_reason_says_whether_code_or_settings_changed(finished):
    def reason_to_fit(*arguments):
        printed = finished.snakemake("fit", "--dry-run", *arguments)
        (reason,) = re.findall(r"rule fit:\n(?: .*\n)*? +reason: (.*)", printed)
        return reason.rpartition(": results/smoke/")[2]

    changed = reason_to_fit("--config", "options={mm_components: lrt}")
    assert changed == "settings/martin2020/fit/MM.json"
    finished.append(f"{SOURCE}/estimators/one_stage/mixture.py", NEW_CODE)
    assert reason_to_fit() == "code/martin2020/fit/MM.json"


def test_editing_plot_code_only_redraws(finished):
    finished.append(f"{SOURCE}/reporting/figures/panels.py", NEW_CODE)
    plan = finished.plan()
    assert len(plan.pop("figure")) == FIGURES
    assert plan.keys() == {"page"}


def test_editing_one_catalogue_entry_redraws_that_figure_which_can_be_asked_for(finished):
    path, figure = finished / "config/figures/martin2020.yaml", "figures/figure_8_4.png"
    catalogue = yaml.safe_load(path.read_text(encoding="utf-8"))
    catalogue["figures"]["8.4"]["title"] = "Another title"
    path.write_text(yaml.safe_dump(catalogue, sort_keys=False), encoding="utf-8")
    assert finished.plan() == {
        "figure": [f"reports/smoke/{figure}"],
        "page": ["reports/smoke/index.html"],
    }

    before = (finished / f"reports/smoke/{figure}").read_bytes()
    page = (finished / "reports/smoke/index.html").stat().st_mtime_ns
    finished.snakemake("--cores", "1", f"reports/smoke/{figure}")
    assert (finished / "reports/smoke/index.html").stat().st_mtime_ns == page
    assert (finished / f"reports/smoke/{figure}").read_bytes() != before


def test_adding_a_method_fits_that_method_alone(finished):
    """DL2 shares its module, and so would share its job, with methods already fitted."""
    plan = finished.plan("--config", f"methods=[DL2,{','.join(THESIS_METHODS)}]")
    assert refitted(plan) == ["DL2"]
    assert "simulate" not in plan


def test_both_versions_refit_only_the_methods_that_differ(finished):
    plan = finished.plan("--config", "solvers=both")
    names = "+".join(refitted(plan)).replace("@as-run", "").split("+")
    assert sorted(names) == sorted(as_run.LOCATIONS)
    assert plan.keys() & NUMERICAL == {"fit", "score"}
    assert plan["aggregate_as_run"] == ["reports/smoke/performance_as_run.parquet"]


def test_an_edit_to_an_as_run_solver_leaves_the_converged_results_alone(finished):
    for module in (finished / SOURCE).glob("estimators/as_run/*.py"):
        finished.append(module, NEW_CODE)
    assert not finished.plan().keys() & NUMERICAL


def test_dropping_methods_and_intervals_fits_nothing(finished):
    plan = finished.plan("--config", "methods=[DL,MM]", "intervals=[wald]")
    assert plan.keys() & NUMERICAL == {"score", "aggregate"}


def test_a_new_risk_leaves_the_other_shards_alone(finished):
    plan = finished.plan("--config", "design={risk: [rare_up, rare_null]}")
    shards = {Path(output).name.partition(".")[0] for output in plan["simulate"] + plan["fit"]}
    assert shards == {"rare_null"}


def test_a_new_seed_reruns_all_but_a_dry_run_of_it_spoils_nothing(finished):
    assert finished.plan("--config", "seed=1").keys() >= NUMERICAL
    assert finished.plan() == {}


def test_an_old_fit_with_a_new_time_stamp_is_refused(finished):
    (old,) = (path for path in finished.stored() if path.parent.name == "MH+MHc")
    before = (finished / old).read_bytes()
    finished.append(f"{SOURCE}/estimators/two_stage/common_effect.py", NEW_CODE)
    finished.snakemake(str(old), "--cores", "1")
    (finished / old).write_bytes(before)
    printed = finished.snakemake("aggregate", "--cores", "1", succeeds=False)
    assert str(old) in printed
    assert "made by other code or settings" in printed


def test_stale_compiled_code_never_runs(fresh):
    """Numba's own cache would go on printing 2, since the kernel's file is unchanged."""
    callee = fresh / f"{SOURCE}/core/callee.py"
    callee.write_text(
        "from sparsemeta.numerics.compiled import routine\n"
        "STEP = 1\n"
        "@routine\n"
        "def step(x): return x + STEP\n"
    )
    (fresh / f"{SOURCE}/core/caller.py").write_text(
        "from sparsemeta.core.callee import step\n"
        "from sparsemeta.numerics.compiled import kernel\n"
        "@kernel\n"
        "def walk(x): return step(x)\n"
    )

    def walk():
        """The kernel's answer, and whether it had to be compiled."""
        done = subprocess.run(
            [sys.executable, "-B", "-c", "from sparsemeta.core.caller import walk; print(walk(1))"],
            env={**os.environ, "PYTHONPATH": fresh / "src", "NUMBA_CACHE_DIR": fresh / "cache"},
            capture_output=True,
            text=True,
            check=True,
        )
        return int(done.stdout), "compiling" in done.stderr

    assert walk() == (2, True)
    assert walk() == (2, False)
    callee.write_text(callee.read_text().replace("STEP = 1", "STEP = 2"))
    assert walk() == (3, True)
