"""Each stage as a target and as a command, and runs in unusual places."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest
from pandas.testing import assert_frame_equal

from sparsemeta.simulation import results

STAGES = ["simulate", "fit", "score", "aggregate"]


def test_a_stage_is_a_target_and_planning_it_writes_no_result(fresh):
    for count, stage in enumerate(STAGES, start=1):
        assert sorted(fresh.plan(stage)) == sorted(STAGES[:count])
    assert not (fresh / "results").exists()
    assert not (fresh / "reports").exists()


def test_every_rule_names_its_files_and_its_module(project):
    texts = [path.read_text(encoding="utf-8") for path in project.glob("workflow/*/*.smk")]
    commands = re.findall(r'\n +shell:\n((?: +".*\n)+)', "".join(texts))
    assert len(commands) > 30
    for command in commands:
        (module,) = re.findall(r"python3 -m (sparsemeta[\w.]+)", command)
        assert (project / "src" / module.replace(".", "/")).with_suffix(".py").is_file()
        assert not re.search(r"\{(input|output)[^.]", command), command


def test_a_job_that_is_run_by_hand_makes_the_same_file(finished):
    (fits,) = (path for path in finished.stored() if path.parent.name == "MH+MHc")
    before = (finished / fits).read_bytes()
    (finished / fits).unlink()
    printed = finished.snakemake(str(fits), "--dry-run", "--printshellcmds")
    words = shlex.split(re.search(r"python3 (-m sparsemeta.stages.fit [^>]*)", printed)[1])
    environment = {**os.environ, "PYTHONPATH": "src"}
    subprocess.run([sys.executable, *words], cwd=finished.root, env=environment, check=True)
    assert (finished / fits).read_bytes() == before

    finished.append("src/sparsemeta/estimators/two_stage/common_effect.py", "\nEDITED = True\n")
    refused = subprocess.run(
        [sys.executable, *words], cwd=finished.root, env=environment, capture_output=True, text=True
    )
    assert refused.returncode == 1
    assert "was edited after this run was planned" in refused.stderr


def test_a_truncated_file_is_named_and_made_again_once_deleted(finished, smoke):
    (fits,) = (path for path in finished.stored() if path.parent.name == "MH+MHc")
    os.truncate(finished / fits, 500)
    printed = finished.snakemake("aggregate", "--cores", "1", succeeds=False)
    assert f"{fits} is damaged" in printed
    assert "Traceback" not in printed

    (finished / fits).unlink()
    finished.snakemake("aggregate", "--cores", "1")
    assert_frame_equal(finished.numbers(), smoke.numbers(), check_exact=True)


def test_the_smoke_study_runs_through_a_storage_provider(fresh, smoke, tmp_path):
    pytest.importorskip("snakemake_storage_plugin_fs")
    if os.environ.get("CI") != "true" and not shutil.which("rsync"):
        pytest.skip("rsync is not installed")
    storage = [
        "--default-storage-provider",
        "fs",
        "--default-storage-prefix",
        str(tmp_path / "far"),
    ]
    storage += [
        "--shared-fs-usage",
        "persistence",
        "software-deployment",
        "sources",
        "source-cache",
    ]
    fresh.snakemake("--cores", "2", *storage)

    assert not (fresh / "results").exists()
    assert (tmp_path / "far/reports/smoke/index.html").is_file()
    numbers = results.read(tmp_path / "far/reports/smoke/performance.parquet")
    assert_frame_equal(numbers, smoke.numbers(), check_exact=True)
    assert fresh.plan(*storage) == {}


def test_a_home_that_cannot_be_written_is_done_without(fresh, tmp_path):
    (tmp_path / "home").write_text("a file, in which not even root can make a folder")
    environment = {name: value for name, value in os.environ.items() if "XDG" not in name}
    printed = fresh.snakemake("--dry-run", env=environment | {"HOME": str(tmp_path / "home")})
    assert "home/.cache can't be written" in printed
    assert "Traceback" not in printed


@pytest.mark.slow
def test_a_workflow_without_the_package_says_how_to_install_it(project, tmp_path):
    shutil.copytree(project / "workflow", tmp_path / "deployed/workflow")
    venv.create(tmp_path / "bare", symlinks=True)
    # A folder on the path, unlike a site folder, doesn't bring in an editable install.
    (site,) = tmp_path.glob("bare/lib/*/site-packages")
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    done = subprocess.run(
        [tmp_path / "bare/bin/python", "-m", "snakemake", "--cores", "1"],
        cwd=tmp_path / "deployed",
        env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
        capture_output=True,
        text=True,
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "needs the Python package sparsemeta" in line
    assert "pip install" in line


def test_a_study_may_keep_a_name_that_a_rule_has_since_taken(fresh):
    study = "{generator: martin2020, design: {k: [3]}, methods: [DL]}"
    plan = fresh.plan("--config", f"studies={{score: {study}, code: {study}}}")
    assert sorted(plan["page"]) == [f"reports/smoke/{n}/index.html" for n in ("code", "score")]
