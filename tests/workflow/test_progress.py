"""What a run shows, forecasts and leaves to resume from, on a workflow of a few trivial jobs."""

import io
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from logging import INFO
from pathlib import Path
from types import SimpleNamespace

import pytest

from sparsemeta.planning import resuming
from sparsemeta.planning.costs import Work
from sparsemeta.planning.forecast import Forecast, duration_text, size_text
from sparsemeta.planning.progress import Display, time_left

SNAKEFILE = """
from snakemake.exceptions import WorkflowError
from sparsemeta.planning.costs import Work

config["name"] = "small"
RESULTS = REPORTS = "."
include: "%s/workflow/rules/progress.smk"
FORECAST.jobs = {"a.part": Work(7200, float(config.get("size", 1))), "b.part": Work(3, 0)}

rule page:
    input: "a.part", "b.part"
    output: "index.html"
    log: "page.log"
    shell: "sh page.sh >{log} 2>&1; touch {output}"

rule part:
    output: "{name}.part"
    shell: "echo {wildcards.name} >>ran; touch {output}"
"""
RESUME = [sys.executable, "-c", "from sparsemeta.cli.main import main; main()", "study", "--resume"]


@pytest.fixture
def command(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("Snakefile").write_text(SNAKEFILE % project)
    Path("page.sh").touch()
    profile = f"--workflow-profile={project / 'profiles/default'}"
    return [sys.executable, "-m", "snakemake", profile, "--cores=1"]


def said(command, succeeds=True):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode == 0) == succeeds, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr


def test_a_run_shows_its_cost_progress_and_report_and_logs_the_rest(command, tmp_path):
    printed = said(command)

    assert "3 jobs to run. Expect roughly 2.0 h of CPU time and 20 MB of disk." in printed
    assert re.search(r"% +\d of 3 jobs, about .* left", printed)
    assert f"Report: {tmp_path.resolve() / 'index.html'}" in printed
    assert len(printed.splitlines()) < 20
    assert "rule part" not in printed
    assert "rule part" in next(tmp_path.glob(".snakemake/log/*")).read_text()
    assert not resuming.noted()


def test_a_failure_shows_its_cause(command):
    Path("page.sh").write_text("seq 1000 1100; echo the real cause; exit 3")
    printed = said(command, succeeds=False)

    assert "Error in rule page: index.html" in printed
    assert "    the real cause\nIts log is page.log" in printed
    assert "    1000\n" not in printed
    assert "Report:" not in printed
    assert not resuming.noted()


def test_it_stops_before_any_job_if_the_disk_is_too_small(command):
    printed = said([*command, "--quiet", "rules", "--config", "size=1e18"], succeeds=False)

    assert "needs about 1,000,000 TB of disk" in printed
    assert not Path("ran").exists()


def test_a_killed_run_is_resumed_by_the_command_that_it_names(command, tmp_path, monkeypatch):
    Path("page.sh").write_text("touch waiting; sleep 300")
    run = subprocess.Popen(command, start_new_session=True)
    try:
        while not Path("waiting").exists():
            assert run.poll() is None
            time.sleep(0.05)
        assert f"still going on here, as process {run.pid}" in said(RESUME, succeeds=False)
    finally:
        os.killpg(run.pid, signal.SIGKILL)
        run.wait()
    Path("page.sh").write_text("")
    # As if it had left jobs in Slurm's queue.
    Path(resuming.noted()[0].logs[0]).write_text("SLURM run ID: 12-ab\n")
    Path("scancel").write_text('#!/bin/sh\necho "$*" >cancelled')
    Path("scancel").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)

    advised = re.search(r"To resume it:\s+(.*)", said(command, succeeds=False))[1]
    program, *arguments = shlex.split(advised)
    assert (Path(program).name, arguments) == ("sparsemeta", RESUME[-2:])
    assert "Report: " in said(RESUME)
    assert sorted(Path("ran").read_text().split()) == ["a", "b"]
    assert Path("cancelled").read_text() == "--name=12-ab\n"
    assert "No run was killed" in said(RESUME, succeeds=False)


@pytest.mark.slow
def test_a_dry_run_of_the_thesis_gives_its_cost(project, tmp_path):
    where = [f"--snakefile={project / 'Snakefile'}", f"--directory={tmp_path}"]
    thesis = f"--configfile={project / 'config/thesis.yaml'}"
    printed = said([sys.executable, "-m", "snakemake", *where, thesis, "-n", "--quiet", "rules"])

    assert re.search(r"Expect roughly [\d.]+ (min|h) of CPU time and [\d.]+ GB of disk", printed)


def test_the_forecast_counts_only_the_disk_that_is_added(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("replaced").write_bytes(bytes(100))
    forecast = Forecast(lambda: {"replaced": Work(2, 1e6), "missing": Work(4, 1e6)})

    assert forecast.growth() == 2e6 - 100 + 20e6
    assert Forecast(lambda: {"figure": Work(3, 0)}).growth() == 0


def test_the_time_left_follows_the_pace_of_the_machine():
    assert time_left(1000, 0, 0, cores=4) == 250
    assert time_left(1000, 500, 1000, cores=1) == pytest.approx(1000, rel=0.05)
    assert time_left(1000, 500, 20, cores=None) == 20


def test_a_terminal_gets_one_line_that_is_redrawn():
    screen = io.StringIO()
    screen.isatty = lambda: True
    display = Display(
        Forecast(lambda: {str(job): Work(1, 0) for job in range(50)}), screen, has_screen=True
    )
    events = [{"event": "run_info", "stats": {"total": 50}}]
    for done in range(1, 50):
        events += [{"event": "job_info", "jobid": done, "output": [str(done)]}]
        events += [{"event": "job_finished", "job_id": done}]
        events += [{"event": "progress", "done": done, "total": 50}]
    for event in events:
        display.show(SimpleNamespace(levelno=INFO, **event), str)

    _, progress = screen.getvalue().split("\n")
    assert progress.split("\r")[-1].startswith(" 98%  49 of 50 jobs")


def test_amounts_are_rounded_for_reading():
    assert [duration_text(s) for s in (0, 89, 150.1, 9000)] == ["1 s", "89 s", "3 min", "2.5 h"]
    assert [size_text(b) for b in (0, 254e6, 5.74e9)] == ["0 MB", "250 MB", "5.7 GB"]
