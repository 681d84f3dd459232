"""bootstrap.py, the lock and the conda environment."""

import hashlib
import http.server
import itertools
import os
import runpy
import shutil
import subprocess
import sys
import threading
import tomllib
import zipfile
from functools import partial
from pathlib import Path

import pytest
import yaml
from packaging import tags
from packaging.markers import Marker
from packaging.utils import parse_wheel_filename

PROJECT = Path(__file__).resolve().parents[1]
BOOTSTRAP = runpy.run_path(str(PROJECT / "bootstrap.py"))
Machine, obstacle = BOOTSTRAP["Machine"], BOOTSTRAP["obstacle"]
LOCK = tomllib.loads((PROJECT / "uv.lock").read_text())["package"]
PURE_PYTHON_WITHOUT_WHEELS = {"connection-pool", "odfpy", "sparsemeta"}
SYSTEMS = [
    *itertools.product(["linux"], ["x86_64", "aarch64", "ppc64le"], [(), (2, 27), (2, 28)]),
    *itertools.product(["darwin"], ["x86_64", "arm64"], [(11, 0), (12, 0), (15, 0)]),
]


def platform_tags(machine):
    if machine.system == "darwin":
        return list(tags.mac_platforms(machine.release, machine.processor))
    if not machine.release:
        return [f"musllinux_1_{minor}_{machine.processor}" for minor in (1, 2)]
    versions = ["1", "2010", "2014", *(f"_2_{minor}" for minor in range(5, machine.release[1] + 1))]
    return [f"manylinux{version}_{machine.processor}" for version in versions]


@pytest.fixture(scope="module")
def wheel_tags():
    def tags_of(wheel):
        return parse_wheel_filename(wheel["url"].rpartition("/")[2])[3]

    return [set().union(*map(tags_of, package.get("wheels", []))) for package in LOCK]


def without_wheels(machine, wheel_tags):
    interpreter, platforms = "cp{}{}".format(*machine.python), platform_tags(machine)
    usable = {
        *tags.cpython_tags(machine.python, [interpreter], platforms),
        *tags.compatible_tags(machine.python, interpreter, platforms),
    }
    facts = {
        "sys_platform": machine.system,
        "platform_machine": machine.processor,
        "python_full_version": "{}.{}.7".format(*machine.python),
    }

    def chosen(package):
        markers = package.get("resolution-markers")
        return not markers or any(Marker(marker).evaluate(facts) for marker in markers)

    unusable = (p for p, offered in zip(LOCK, wheel_tags, strict=True) if not offered & usable)
    return {package["name"] for package in unusable if chosen(package)} - PURE_PYTHON_WITHOUT_WHEELS


@pytest.mark.parametrize("minor", range(11, 17))
@pytest.mark.slow
def test_bootstrap_refuses_just_where_the_lock_lacks_a_wheel(minor, wheel_tags):
    for system in SYSTEMS:
        machine = Machine(*system, (3, minor), has_compiler=False)
        missing = without_wheels(machine, wheel_tags)
        assert bool(obstacle(machine)) == bool(missing), (machine, missing)
        with_compiler = machine._replace(has_compiler=True)
        assert bool(obstacle(with_compiler)) == bool(missing - {"immutables"}), (machine, missing)


def test_an_intel_mac_is_covered():
    assert obstacle(Machine("darwin", "x86_64", (13, 0), (3, 12))) is None


def test_the_lock_names_no_mirror():
    assert {p["source"].get("registry") for p in LOCK} == {"https://pypi.org/simple", None}
    files = [file["url"] for package in LOCK for file in package.get("wheels", [])]
    assert all(url.startswith("https://files.pythonhosted.org/") for url in files)


def test_the_conda_environment_has_every_dependency():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    needed = {name for name in project["dependencies"] if ";" not in name}
    listed = yaml.safe_load((PROJECT / "envs/sparsemeta.yaml").read_text())["dependencies"]
    absent = needed - {name.replace("-base", "") for name in listed}
    assert all(name.startswith("snakemake") for name in absent), absent


@pytest.fixture
def mirror(tmp_path):
    """An index on loopback with one wheel: its address, and the wheel's path."""
    wheel = tmp_path / "index/tiny/tiny-1-py3-none-any.whl"
    wheel.parent.mkdir(parents=True)
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("tiny.py", "print('from the mirror')")
        archive.writestr(
            "tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1"
        )
        archive.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        archive.writestr("tiny-1.dist-info/RECORD", "")
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "index")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", wheel
        server.shutdown()


def small_project(folder, address, wheel):
    """A project whose lock gives an address at which there is nothing."""
    tools = Path(shutil.which("uv") or PROJECT / ".tools/bin/uv").parents[1]
    if not (tools / "bin/pip").exists() or not (tools / "bin/uv").exists():
        pytest.skip("needs the uv that bootstrap.py installs")
    folder.mkdir()
    (folder / ".tools").symlink_to(tools)
    shutil.copy(PROJECT / "bootstrap.py", folder)
    (folder / "pyproject.toml").write_text(
        '[project]\nname = "small"\nversion = "1"\ndependencies = ["tiny"]'
    )
    digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
    (folder / "uv.lock").write_text(f"""
version = 1
requires-python = ">=3.11"
[[package]]
name = "small"
version = "1"
source = {{ virtual = "." }}
dependencies = [{{ name = "tiny" }}]
[[package]]
name = "tiny"
version = "1"
source = {{ registry = "{address}/absent" }}
wheels = [{{ url = "{address}/absent/{wheel.name}", hash = "sha256:{digest}" }}]
""")
    return folder


def bootstrap(project, **settings):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("UV_", "PIP_"))}
    return subprocess.run(
        [sys.executable, project / "bootstrap.py", "python", "-m", "tiny"],
        env={**inherited, "UV_NO_CACHE": "1", "NO_PROXY": "127.0.0.1", **settings},
        capture_output=True,
        text=True,
    )


def test_it_installs_from_the_mirror_in_pips_settings_and_only_once(mirror, tmp_path):
    address, wheel = mirror
    project = small_project(tmp_path / "project", address, wheel)
    settings = tmp_path / "pip.conf"
    settings.write_text(f"[install]\nindex-url = {address}")

    first = bootstrap(project, PIP_CONFIG_FILE=str(settings))
    assert first.stdout == "from the mirror\n", first.stderr
    again = bootstrap(project, PIP_CONFIG_FILE=str(settings))
    assert (again.stdout, again.stderr) == (first.stdout, "")


def test_a_mirrors_file_must_have_the_locks_hash(mirror, tmp_path):
    address, wheel = mirror
    project = small_project(tmp_path / "project", address, wheel)
    with zipfile.ZipFile(wheel, "a") as archive:
        archive.writestr("other.py", "")

    refused = bootstrap(project, UV_DEFAULT_INDEX=address)
    assert refused.returncode
    assert "hash mismatch" in refused.stderr.lower()
