"""The cluster profiles, against stand-ins for the schedulers' commands."""

import os
import re
import signal
import subprocess
import sys
import time

import pytest

# Records its arguments, and leaves the job to `on_submit`, which may call `run`.
SUBMIT = """
echo "$*" >>submitted
for script; do :; done
number=$(($(wc -l <submitted)))
cp "$script" "job$number"
script=$PWD/job$number
run() {{ ({start} && sh "$script") >>job.log 2>&1; }}
{on_submit}
echo "{identifier}"
"""
SCHEDULERS = {
    "pbs": {
        "commands": ("qsub", "qstat"),
        "start": 'export PBS_O_WORKDIR="$PWD" PBS_JOBID=$number.server && cd /',
        "identifier": "$number.server",
        "gone": "qstat: Unknown Job Id 1.server",
        "request": r"ncpus=1:mem=(\d+)mb -l walltime=(\d+) -q long ",
    },
    "sge": {
        "commands": ("qsub", "qstat"),
        "start": "export JOB_ID=$number",
        "identifier": "$number",
        "gone": "Following jobs do not exist or permissions are not sufficient:",
        "request": r"mem_free=(\d+)M -l h_rt=(\d+) -q long ",
    },
    "sbatch": {
        "commands": ("sbatch", "squeue"),
        "start": "export SLURM_JOB_ID=$number",
        "identifier": "$number",
        "gone": "slurm_load_jobs error: Invalid job id specified",
        "request": r"--mem=(\d+)M --time=(\d+) -q long ",
    },
}
SCHEDULERS["sbatch at a site with several clusters"] = SCHEDULERS["sbatch"] | {
    "identifier": "$number;north",
    "gone": "CLUSTER: north",
}
ONE_JOB = """
rule one:
    output: "it's done"
    shell: "echo ran >>runs; until [ -e finish ]; do sleep 0.05; done; touch {output:q}"
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)

    def command(name, body):
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)

    for name in ("qdel", "scancel"):
        command(name, 'echo "$*" >>deleted')
    return command


@pytest.fixture
def one_job(tmp_path, project):
    """The command that runs a workflow of one job, under a profile and the project's defaults."""
    pytest.importorskip("snakemake_executor_plugin_cluster_generic")
    (tmp_path / "Snakefile").write_text(ONE_JOB)
    defaults = project / "profiles/default"
    return lambda profile: [
        *(sys.executable, "-m", "snakemake", "--nolock", "--seconds-between-status-checks=1"),
        *("--profile", project / "workflow/profiles" / profile, "--workflow-profile", defaults),
    ]


def wait_for(path):
    deadline = time.monotonic() + 120
    while not path.exists():
        assert time.monotonic() < deadline, f"no {path.name}"
        time.sleep(0.05)


@pytest.mark.parametrize("profile", SCHEDULERS)
def test_a_killed_job_is_tried_again_with_a_larger_request(
    profile, one_job, install, tmp_path, monkeypatch
):
    scheduler = SCHEDULERS[profile]
    submit, query = scheduler["commands"]
    # The first job starts, and then vanishes.
    vanish = f'echo "{scheduler["identifier"].partition(";")[0]}" >"$SPARSEMETA_STARTED"'
    on_submit = f"if [ $number = 1 ]; then {vanish}; else run; fi"
    install(submit, SUBMIT.format(**scheduler, on_submit=on_submit))
    install(query, f"echo '{scheduler['gone']}' >&2; exit 1")
    monkeypatch.setenv(f"{submit.upper()}_OPTIONS", "-q long")
    monkeypatch.setenv("SPARSEMETA_RECORD_WAIT", "0")
    (tmp_path / "finish").touch()
    (tmp_path / "it's done").write_text("an old output, which must not pass for the killed job's")

    subprocess.run([*one_job(profile.split()[0]), "--force"], cwd=tmp_path, check=True, timeout=300)

    assert (tmp_path / "it's done").read_text() == ""
    first, second = re.findall(scheduler["request"], (tmp_path / "submitted").read_text())
    assert [2 * int(amount) for amount in first] == [int(amount) for amount in second]


@pytest.mark.parametrize("state", ["queued", "running"])
def test_a_restart_submits_no_live_job_again(state, one_job, install, tmp_path):
    start = "(until [ -e start ]; do sleep 0.05; done; run) >/dev/null 2>&1 &"
    install("qsub", SUBMIT.format(**SCHEDULERS["pbs"], on_submit=start))
    install("qstat", "touch asked; echo 'job_state = Q'")
    killed = subprocess.Popen(one_job("pbs"), cwd=tmp_path)
    try:
        wait_for(tmp_path / "asked")
        if state == "running":
            (tmp_path / "start").touch()
            wait_for(tmp_path / "runs")
        killed.send_signal(signal.SIGKILL)
        killed.wait()
        install("qstat", "touch start finish; echo 'job_state = R'")
        subprocess.run(one_job("pbs"), cwd=tmp_path, check=True, timeout=300)
    finally:
        killed.kill()
        for name in ("start", "finish"):
            (tmp_path / name).touch()

    assert len((tmp_path / "submitted").read_text().splitlines()) == 1
    assert (tmp_path / "runs").read_text() == "ran\n"


@pytest.fixture
def status(project, tmp_path):
    """Asks a profile about job 7, and returns its answer and what it told the user."""
    (tmp_path / ".snakemake/qsub").mkdir(parents=True)

    def ask(profile):
        script = project / f"workflow/profiles/{profile}/status.sh"
        done = subprocess.run(
            [script, "7"], cwd=tmp_path, text=True, capture_output=True, check=True
        )
        return done.stdout.strip(), done.stderr

    return ask


def grid_engine(holds, state="hqw"):
    line = f"      7 0.50000 sm.3       me           {state}   01/02/2026 10:00:00     1"
    return f"case \"$*\" in '-s h' | '-s {holds}') echo '{line}' ;; -j*) echo job_number: 7 ;; esac"


@pytest.mark.parametrize(
    ("profile", "answer", "place"),
    [
        ("pbs", "    job_state = Q\n    Hold_Types = n", "live"),
        ("pbs", "    job_state = E", "live"),
        ("pbs", "qstat: cannot connect to server", "live"),
        ("pbs", "    job_state = H\n    Hold_Types = u", "held"),
        ("pbs", "    job_state = H\n    Hold_Types = o", "held"),
        ("pbs", "    job_state = H\n    depend = afterok:6\n    Hold_Types = s", "held"),
        ("pbs", "    job_state = H\n    Hold_Types = s", "stuck"),
        ("pbs", "    job_state = H\n    Hold_Types = up", "stuck"),
        ("pbs", "    job_state = C", "gone"),
        ("pbs", "qstat: 7 Job has finished, use -x or -H", "gone"),
        ("sge", "job_number: 7", "live"),
        ("sge", "error: unable to contact qmaster", "live"),
        ("sge", grid_engine("hs", "hr"), "live"),
        ("sge", grid_engine("hu"), "held"),
        ("sge", grid_engine("ho"), "held"),
        ("sge", grid_engine("hs"), "stuck"),
        ("sge", "error reason    1: cannot open output file", "stuck"),
        ("sbatch", "PENDING Resources", "live"),
        ("sbatch", "slurm_load_jobs error: Unable to contact slurm controller", "live"),
        ("sbatch", "PENDING JobHeldAdmin", "held"),
        ("sbatch", "PREEMPTED None", "gone"),
        ("sbatch", "CANCELLED None", "gone"),
    ],
)
def test_status(profile, answer, place, status, install, tmp_path, monkeypatch):
    monkeypatch.setenv("SPARSEMETA_RECORD_WAIT", "0")
    script = answer if answer.startswith("case") else f"echo '{answer}'"
    install(SCHEDULERS[profile]["commands"][1], script)

    first, said = status(profile)
    assert first == ("failed" if place == "stuck" else "running")
    assert ("on hold" in said) == (place == "held")
    assert (tmp_path / "deleted").exists() == (place == "stuck")
    if place != "stuck":
        second, said = status(profile)
        assert second == ("failed" if place == "gone" else "running")
        assert bool(said) == (place == "gone")


@pytest.mark.parametrize("record", ["success", "failed", None])
def test_a_record_may_come_a_minute_after_the_job_has_gone(record, status, install, tmp_path):
    install("qstat", "echo 'qstat: Unknown Job Id 7'")
    for second in (1000, 1010, 1065):
        install("date", f"echo {second}")
        assert status("pbs")[0] == "running"

    if record:
        (tmp_path / f".snakemake/qsub/7.{record}").touch()
    install("date", "echo 1090")
    assert status("pbs")[0] == (record or "failed")
    assert not list((tmp_path / ".snakemake/qsub").iterdir())


@pytest.mark.parametrize(
    ("sacct", "expected"),
    [("true", "sacct"), ("echo 'Slurm accounting storage is disabled' >&2; exit 1", "squeue")],
)
def test_slurm_uses_accounting_where_there_is_one(sacct, expected, install, project):
    yte = pytest.importorskip("yte")
    install("sacct", sacct)
    with (project / "workflow/profiles/slurm/config.yaml").open() as profile:
        assert yte.process_yaml(profile, require_use_yte=True)["slurm-status-command"] == expected
