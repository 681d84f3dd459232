"""Answers that planning keeps between runs, each until a file that it rests on changes.

Snakemake plans again for every command, and for every job on a cluster.
"""

import json
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from sparsemeta.support.files import checksum, write_text
from sparsemeta.support.fingerprint import closure, digest, fingerprint, source_of

FOLDER = Path(".snakemake/planning")
folder: Path | None = None  # nothing is kept until a run or a job sets this


def remembered(question: Any, answer: Callable[[], tuple[Any, Iterable[Any]]]) -> Any:
    """`answer` returns something fit for JSON, and its files. With no files it is not kept."""
    if folder is None:
        return answer()[0]
    kept = folder / digest(repr([question, __file__, sys.version]))
    with suppress(OSError, ValueError):
        value, files = json.loads(kept.read_bytes())
        if all(checksum(file) == then for file, then in files.items()):
            return value
    value, paths = answer()
    with suppress(OSError):
        if files := {str(path): checksum(path) for path in paths}:
            write_text(kept, json.dumps([value, files]))
    return value


@cache
def code(*modules: str, ignoring: tuple[str, ...] = ()) -> tuple[str, list[str]]:
    """The fingerprint of some modules, and the names of all that it covers."""

    def answer() -> tuple[Any, Iterable[Any]]:
        names = sorted(closure(modules, ignoring))
        files = map(source_of, [*names, fingerprint.__module__])
        return (fingerprint(*modules, ignoring=ignoring), names), files

    return remembered(["code", modules, ignoring], answer)
