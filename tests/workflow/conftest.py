"""One real smoke run in a copy of the project, which each test then copies and edits."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from sparsemeta.simulation import results

PROJECT = Path(__file__).resolve().parents[2]
PARTS = ("config", "envs", "profiles", "src", "workflow")


@dataclass(frozen=True)
class Checkout:
    root: Path

    def __truediv__(self, path):
        return self.root / path

    def command(self, *arguments):
        snakemake = [sys.executable, "-m", "snakemake"]
        return [*snakemake, "--configfile", "config/smoke.yaml", "--nocolor", *arguments]

    def snakemake(self, *arguments, succeeds=True, **options):
        """Run the smoke config, and return all that Snakemake printed."""
        done = subprocess.run(
            self.command(*arguments),
            cwd=self.root,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=1800,
            **options,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-5000:]
        return done.stdout

    def plan(self, *arguments):
        """The first output of each job that would run, by rule."""
        printed = self.snakemake("--dry-run", *arguments)
        jobs = {}
        for rule, output in re.findall(r"rule (\w+):\n(?: .*\n)*? +output: ([^,\n]+)", printed):
            jobs.setdefault(rule, []).append(output)
        assert jobs or "Nothing to be done" in printed, printed
        return {rule: outputs for rule, outputs in jobs.items() if rule not in ("code", "settings")}

    def append(self, path, text):
        (self / path).write_text((self / path).read_text(encoding="utf-8") + text, encoding="utf-8")

    def numbers(self):
        return results.read(self / "reports/smoke/performance.parquet")

    def stored(self):
        """The bytes of every replicate's counts and fits."""
        return {
            path.relative_to(self.root): path.read_bytes()
            for pattern in ("counts/*.zip", "fits/*/*.zip")
            for path in self.root.glob(f"results/*/*/{pattern}")
        }


def copy_project(destination):
    for part in PARTS:
        shutil.copytree(PROJECT / part, destination / part)
    shutil.copy(PROJECT / "Snakefile", destination)
    return Checkout(destination)


def pytest_collection_modifyitems(items):
    for item in items:
        starts_snakemake = {"smoke", "fresh", "one_job", "command"} & set(item.fixturenames)
        if starts_snakemake and item.path.parent == Path(__file__).parent:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="package", autouse=True)
def _no_scheduler():
    """Keep the user's cluster out of it. Snakemake's Slurm plugin calls scontrol on every start."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("SNAKEMAKE_PROFILE", raising=False)
        patch.setenv("SLURM_CONF", os.devnull)
        yield


@pytest.fixture(scope="package")
def smoke(tmp_path_factory):
    """The finished smoke run, on two cores. Read it, and leave it as it is."""
    checkout = copy_project(tmp_path_factory.mktemp("smoke"))
    checkout.snakemake("--cores", "2")
    return checkout


@pytest.fixture
def finished(smoke, tmp_path):
    """A copy of the finished run, with its time stamps."""
    return Checkout(shutil.copytree(smoke.root, tmp_path / "finished", symlinks=True))


@pytest.fixture
def fresh(tmp_path):
    """A copy of the project in which nothing has run."""
    return copy_project(tmp_path / "fresh")


@pytest.fixture
def project():
    return PROJECT
