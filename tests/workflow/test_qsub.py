"""The PBS and Grid Engine profiles, against stand-ins for qsub, qstat and qdel."""

import os
import re
import subprocess

import pytest

# Records its arguments. The first job vanishes, as if killed; later ones run at once.
QSUB = """
echo "$*" >>submitted
for script; do :; done
number=$(($(wc -l <submitted)))
if [ "$number" -gt 1 ]; then
    ({start} && sh "$script") >>job.log 2>&1
fi
echo "{identifier}"
"""
SCHEDULERS = {
    "pbs": {
        "start": 'export PBS_O_WORKDIR="$PWD" PBS_JOBID=$number.server && cd /',
        "identifier": "$number.server",
        "gone": "qstat: Unknown Job Id 1.server",
        "request": r"ncpus=1:mem=(\d+)mb -l walltime=(\d+) -q long ",
    },
    "sge": {
        "start": "export JOB_ID=$number",
        "identifier": "$number",
        "gone": "Following jobs do not exist or permissions are not sufficient:",
        "request": r"mem_free=(\d+)M -l h_rt=(\d+) -q long ",
    },
}


@pytest.fixture
def install(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)

    def command(name, body):
        (folder / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / name).chmod(0o755)

    command("qdel", 'echo "$*" >>deleted')
    return command


@pytest.mark.parametrize("profile", SCHEDULERS)
def test_a_killed_job_is_tried_again_with_a_larger_request(
    profile, finished, smoke, install, monkeypatch
):
    pytest.importorskip("snakemake_executor_plugin_cluster_generic")
    scheduler = SCHEDULERS[profile]
    install("qsub", QSUB.format(**scheduler))
    install("qstat", f"echo '{scheduler['gone']}' >&2; exit 1")
    monkeypatch.setenv("QSUB_OPTIONS", "-q long")
    (counts,) = (path for path in finished.stored() if path.parent.name == "counts")
    (finished / counts).write_bytes(b"an old output, which must not pass for the killed job's")

    eager = ["--seconds-between-status-checks", "1"]
    finished.snakemake("--profile", f"workflow/profiles/{profile}", *eager, "--force", counts)

    assert finished.stored() == smoke.stored()
    first, second = re.findall(scheduler["request"], (finished / "submitted").read_text())
    assert [2 * int(amount) for amount in first] == [int(amount) for amount in second]


@pytest.mark.parametrize(
    ("profile", "answer", "record", "expected"),
    [
        ("pbs", "    job_state = Q", None, "running"),
        ("pbs", "qstat: cannot connect to server", None, "running"),
        ("pbs", "    job_state = H\n    Hold_Types = u", None, "running"),
        ("pbs", "    job_state = H\n    Hold_Types = s", None, "failed"),
        ("pbs", "    job_state = C", None, "failed"),
        ("pbs", "qstat: 7 Job has finished, use -x or -H", None, "failed"),
        ("pbs", "    job_state = E", "failed", "failed"),
        ("pbs", "qstat: Unknown Job Id 7", "success", "success"),
        ("sge", "job_number: 7", None, "running"),
        ("sge", "error: unable to contact qmaster", None, "running"),
        ("sge", "error reason    1: cannot open output file", None, "failed"),
    ],
)
def test_status(profile, answer, record, expected, install, project, tmp_path):
    """A job's record may come late, so one look that finds the job gone decides nothing."""
    install("qstat", f"echo '{answer}'")
    records = tmp_path / ".snakemake/qsub"
    records.mkdir(parents=True)

    def status():
        script = project / f"workflow/profiles/{profile}/status.sh"
        return subprocess.check_output([script, "7"], cwd=tmp_path, text=True).strip()

    assert status() == "running"
    if record:
        (records / f"7.{record}").touch()
    assert status() == expected
    assert not list(records.iterdir())
    assert (tmp_path / "deleted").exists() == bool(re.search("error reason|Types = s", answer))
