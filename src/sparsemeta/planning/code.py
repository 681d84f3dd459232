"""What a job's code is, in a form that changes just when its results could.

Snakemake doesn't see edits to imported modules. So each job has a file with a hash of the syntax
trees of its modules, and of all that they import from this package.
"""

import platform
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sparsemeta.core.options import SOLVERS
from sparsemeta.estimators import as_run, registry
from sparsemeta.support import memory
from sparsemeta.support.files import checksum

_RUNNER = "sparsemeta.jobs"  # it passes files and settings on, and decides no result
# A new entry in the registry changes nothing for the methods that were there.
_NOT_IN_STAGES = (_RUNNER, registry.__name__, as_run.__name__)


def of_stage(*modules: str) -> dict[str, Any]:
    """For a job that is told its methods, and records their code itself."""
    return _described(modules, _NOT_IN_STAGES)


def stage_hash(module: str) -> str:
    return memory.code(module, ignoring=_NOT_IN_STAGES)[0]


def of_module(module: str, reads: Iterable[Path] = ()) -> dict[str, Any]:
    """For any other job. `reads` are files of the package that it opens, such as printed tables."""
    found = _described([module], (_RUNNER,))
    if "sparsemeta.estimators.fitting" in memory.code(module, ignoring=(_RUNNER,))[1]:
        # Estimators are loaded by name, which no import statement reveals.
        methods = [as_run.with_solver(m, s) for m in registry.METHODS for s in SOLVERS]
        found["estimators"] = memory.code(*sorted({method.module for method in methods}))[0]
    return found | {"files": {path.name: checksum(path) for path in reads}}


def _described(modules: Iterable[str], ignoring: tuple[str, ...]) -> dict[str, Any]:
    return {
        "python": ".".join(platform.python_version_tuple()[:2]),
        "modules": {module: memory.code(module, ignoring=ignoring)[0] for module in modules},
        "ignoring": ignoring,
    }
