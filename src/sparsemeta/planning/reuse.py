"""Setting aside the files that a run will replace, so that its jobs can take finished cells."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sparsemeta.support.files import set_aside_in


def set_aside(due_jobs: Iterable[Any]) -> None:
    """Link the files beside the outputs of Snakemake's simulate and fit jobs, at no cost in disk.

    Nothing is offered to a job that was forced, or whose code has changed.
    """
    may_reuse: dict[Path, bool] = {}
    for job in due_jobs:
        if output := job.output.get("counts") or job.output.get("fits"):
            reason, folder = job.dag.reason(job), Path(output).parent
            is_fresh_start = reason.forced or job.input.code in reason.updated_input_run
            may_reuse[folder] = may_reuse.get(folder, True) and not is_fresh_start
    for folder, is_offered in may_reuse.items():
        if is_offered:
            _link_all(folder)
        else:
            shutil.rmtree(set_aside_in(folder), ignore_errors=True)


def discard(results: str) -> None:
    for pattern in ("*/counts", "*/fits/*"):
        for folder in Path(results).glob(pattern):
            shutil.rmtree(set_aside_in(folder), ignore_errors=True)


def _link_all(folder: Path) -> None:
    for path in folder.glob("*.zip"):
        link = set_aside_in(folder) / f"{path.stat().st_mtime_ns}.{path.name}"
        link.parent.mkdir(exist_ok=True)
        if not link.exists():
            try:
                os.link(path, link)
            except OSError:  # a file system without hard links
                shutil.copyfile(path, link)
