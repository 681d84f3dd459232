"""Jobs find an installed sparsemeta, whichever way their software is deployed."""

import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

PLAN = """
import sys
from snakemake.settings.types import DeploymentMethod
from sparsemeta.planning.deployment import shell_prefix
print(shell_prefix(DeploymentMethod.parse_choices_set(sys.argv[1:])))
"""
JOB = """
import importlib.util, os, sparsemeta
print(os.path.realpath(sparsemeta.__path__[0]), bool(importlib.util.find_spec("neighbour")))
"""


@pytest.mark.parametrize(("method", "shares_libraries"), [("env-modules", True), ("conda", False)])
@pytest.mark.slow
def test_a_job_imports_the_installed_package(method, shares_libraries, project, tmp_path):
    for name in ("installed", "other"):
        venv.create(tmp_path / name, symlinks=True)
    site = tmp_path / f"installed/lib/python3.{sys.version_info.minor}/site-packages"
    shutil.copytree(project / "src/sparsemeta", site / "sparsemeta")
    (site / "neighbour.py").touch()
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    # As on a node, the first Python on the path is another one.
    node = {"cwd": tmp_path, "env": {"PATH": f"{tmp_path}/other/bin:/usr/bin:/bin"}, "text": True}

    planner = [tmp_path / "installed/bin/python", "-c", PLAN, method]
    prefix = subprocess.check_output(planner, **node).strip()
    found = subprocess.check_output(["bash", "-c", f"{prefix} python3 -c '{JOB}'"], **node)

    assert found.split() == [str((site / "sparsemeta").resolve()), str(shares_libraries)]
