"""Having a job run the same sparsemeta that planned it."""

import gc
import os
import shlex
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sparsemeta.support import memory
from sparsemeta.support.fingerprint import digest

_PACKAGE = Path(__file__).resolve().parents[1]
# Or glibc hands NumPy's temporary arrays back to the system, and faults them in again.
_ALLOCATOR = (("MALLOC_TRIM_THRESHOLD_", 2**28), ("MALLOC_MMAP_THRESHOLD_", 2**25))


def workflow_root() -> Path:
    """A wheel carries its own copy of the workflow; an editable install uses the checkout's."""
    packaged = _PACKAGE / "_workflow"
    return packaged if packaged.is_dir() else _PACKAGE.parents[1]


def prepare_planning() -> None:
    """Keep its answers between runs, and spare the garbage collector all that is imported."""
    memory.folder = memory.FOLDER.absolute()
    gc.freeze()


def shell_prefix(deployment_methods: Iterable[object]) -> str:
    """What each job's shell runs first, given `--software-deployment-method`."""
    commands = ["set -euo pipefail"]
    commands += [f"export {name}={size}" for name, size in _ALLOCATOR if name not in os.environ]
    brings_python = any(str(method).lower().endswith("conda") for method in deployment_methods)
    if not brings_python:
        commands.append(f"export PATH={shlex.quote(str(Path(sys.executable).parent))}:$PATH")
    if _PACKAGE.parent.name == "src":
        commands.append(f"export PYTHONPATH={shlex.quote(str(_PACKAGE.parent))}")
    elif brings_python:
        commands.append(f"export PYTHONPATH={shlex.quote(str(_package_alone()))}")
    return "; ".join([*commands, ""])


def _package_alone() -> Path:
    """A folder that holds only this package: its neighbours were built for another Python."""
    folder = Path.cwd() / ".snakemake/package" / digest(str(_PACKAGE))
    folder.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        (folder / _PACKAGE.name).symlink_to(_PACKAGE)
    return folder
