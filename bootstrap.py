"""Install sparsemeta from uv.lock into .venv, then run a command there. Needs only Python 3.11+.

    python3 bootstrap.py snakemake --cores all    run the default study
    python3 bootstrap.py pytest -n auto           run the tests
    python3 bootstrap.py                          install only

The installer, uv, goes into .tools. Later calls reuse both folders. A mirror named in pip's or
uv's settings is used. docs/index.md lists the platforms.
"""

# Annotations are quoted so that an old Python gets as far as being told that it is too old.

import ast
import hashlib
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent
TOOLS = ROOT / ".tools"
UV = TOOLS / "bin" / "uv"
UV_RELEASE = "uv>=0.13,<0.14"
ENVIRONMENT = ROOT / os.environ.get("UV_PROJECT_ENVIRONMENT", ".venv")
OVERRIDE = "SPARSEMETA_ANY_PLATFORM"
PIP_TO_UV = {
    "index-url": "UV_DEFAULT_INDEX",
    "cert": "SSL_CERT_FILE",
    "trusted-host": "UV_INSECURE_HOST",
}


class Machine(NamedTuple):
    system: str
    processor: str
    release: "tuple[int, ...]"  # of glibc or macOS; empty on a Linux without glibc
    python: "tuple[int, int]"
    has_compiler: bool = True
    plain_cpython: bool = True


def this_machine() -> Machine:
    library, release = platform.libc_ver()
    if sys.platform == "darwin":
        # A Python built for macOS 10 is told that every later release is 10.16.
        release = platform.mac_ver()[0].replace("10.16", "12")
    elif library != "glibc":
        release = ""
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    return Machine(
        sys.platform,
        platform.machine(),
        tuple(int(part) for part in release.split(".")[:2] if part),
        sys.version_info[:2],
        shutil.which(compiler) is not None,
        sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED"),
    )


def obstacle(machine: Machine) -> "str | None":
    """Why the locked packages can't be installed there. The tests hold this to uv.lock."""
    linux, mac = machine.system == "linux", machine.system == "darwin"
    older_python = "Run this with Python 3.11, 3.12 or 3.13"
    older_packages = 'In an environment of your own, try: pip install --prefer-binary ".[cluster]"'
    if not (linux or mac):
        return "The workflow needs Linux or macOS. On Windows, use WSL."
    if machine.processor not in ("x86_64", "aarch64", "arm64"):
        return f"Numba has no wheel for {machine.processor} processors, only for x86-64 and ARM64."
    if linux and not machine.release:
        return (
            "Numba has no wheel for a Linux without glibc, such as Alpine. Use Debian or the like."
        )
    if linux and machine.release < (2, 28):
        return f"The locked Numba and PyArrow need glibc 2.28 or later. {older_packages}"
    if mac and machine.release < (12,):
        return f"The locked packages need macOS 12 or later. {older_packages}"
    if machine.python > (3, 15) or not machine.plain_cpython:
        return f"The locked packages don't all have wheels for this Python. {older_python}."
    if machine.python >= (3, 14) and mac and machine.processor == "x86_64":
        return f"Numba has no wheel for this Python on an Intel Mac. {older_python}."
    if machine.python >= (3, 14) and not machine.has_compiler:
        return (
            "Snakemake needs immutables, which has no wheel for this Python. "
            f"{older_python}, or install a C compiler."
        )
    return None


def install_uv() -> None:
    print(f"Installing uv into {TOOLS}", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(TOOLS)]):
        sys.exit("Python could not make an environment. On Debian or Ubuntu, install python3-venv.")
    settings = {"PIP_INDEX_URL": uv_index()} if uv_index() else {}
    pip = [TOOLS / "bin" / "python", "-m", "pip", "install", "-q", UV_RELEASE]
    if subprocess.call(pip, env={**os.environ, **settings}):
        sys.exit("pip could not install uv. Check the network and pip's settings.")


def uv_index() -> str:
    return os.environ.get("UV_DEFAULT_INDEX") or os.environ.get("UV_INDEX_URL", "")


def uv_settings() -> "dict[str, str]":
    """The environment for uv, which doesn't read pip's settings, where a site names its mirror."""
    listing = [TOOLS / "bin" / "python", "-m", "pip", "config", "list"]
    lines = subprocess.run(listing, capture_output=True, text=True).stdout.splitlines()
    pip = dict(line.split("=", 1) for line in lines if "=" in line)
    settings = {
        variable: " ".join(ast.literal_eval(pip[f"{section}.{name}"]).strip().splitlines())
        for section in ("global", "install", ":env:")
        for name, variable in PIP_TO_UV.items()
        if f"{section}.{name}" in pip
    }
    if uv_index():
        settings.pop("UV_DEFAULT_INDEX", None)
    return {**settings, **os.environ}


def install(groups: "list[str]") -> None:
    """`uv sync` would fetch from the lock's own addresses. This takes its versions and hashes."""
    problem = obstacle(this_machine())
    if problem and not os.environ.get(OVERRIDE):
        sys.exit(f"{problem}\nTo go on anyway, and build from source, set {OVERRIDE}=1.")
    if not UV.exists():
        install_uv()
    settings = uv_settings()

    def uv(*arguments: "str | Path") -> None:
        if subprocess.call([UV, *arguments], cwd=ROOT, env=settings, stdout=subprocess.DEVNULL):
            sys.exit("The install failed. docs/index.md says how to name a mirror.")

    if python_of_environment() != platform.python_version():
        replace = ["--clear"] if (ENVIRONMENT / "pyvenv.cfg").exists() else []
        uv("venv", "--quiet", *replace, "--python", sys.executable, ENVIRONMENT)
    pinned = ENVIRONMENT / "requirements.txt"
    uv("export", "--frozen", "--all-extras", *groups, "--python", ENVIRONMENT, "-o", pinned)
    uv("pip", "install", "--python", ENVIRONMENT, "--no-deps", "--requirements", pinned)


def python_of_environment() -> "str | None":
    python = ENVIRONMENT / "bin" / "python"
    if not python.exists():
        return None
    answer = subprocess.run([python, "--version"], capture_output=True, text=True)
    return answer.stdout.removeprefix("Python ").strip()


def main(command: "list[str]") -> None:
    if command[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return
    if sys.version_info < (3, 11):  # noqa: UP036 (this script runs before any check by pip)
        sys.exit(f"sparsemeta needs Python 3.11 or later; this is {sys.version.split()[0]}.")

    groups = ["--group=docs"] if command[:1] == ["mkdocs"] else []
    sources = [(ROOT / name).read_bytes() for name in ("uv.lock", "pyproject.toml")]
    state = hashlib.sha256(repr([sources, ROOT, sys.version]).encode()).hexdigest()
    stamp = ENVIRONMENT / ("installed-docs" if groups else "installed")
    if not command or not stamp.exists() or stamp.read_text() != state:
        install(groups)
        stamp.write_text(state)

    if command:
        os.environ["VIRTUAL_ENV"] = str(ENVIRONMENT)
        os.environ["PATH"] = os.pathsep.join([str(ENVIRONMENT / "bin"), *os.get_exec_path()])
        try:
            os.execvp(command[0], command)
        except OSError as error:
            sys.exit(f"Could not run {command[0]}: {error.strerror}.")


if __name__ == "__main__":
    main(sys.argv[1:])
