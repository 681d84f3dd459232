"""The command line of a module that a rule runs, as in `python -m sparsemeta.stages.fit --help`.

The module ends with `run(function)`. The function's ordinary parameters are the flags, which name
its files. Its keyword-only parameters come from the JSON file that `--settings` names.
"""

import argparse
import errno
import gc
import inspect
import json
import logging
import platform
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_origin, get_type_hints

from sparsemeta.core.errors import InputError
from sparsemeta.support import memory
from sparsemeta.support.files import StoredFileError
from sparsemeta.support.fingerprint import digest
from sparsemeta.support.startup import collect_garbage_seldom

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_READ_ONLY = (errno.EROFS, errno.EACCES)


def run(stage: Callable[..., None]) -> None:
    """Call the stage with this process's arguments.

    It may also take the keywords `code`, the content of that file; `version`, the hashes of its
    code and its settings; and `plugin_metrics`.
    """
    flags = vars(_parser(stage).parse_args())
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("sparsemeta").setLevel(logging.INFO)
    collect_garbage_seldom()
    gc.freeze()  # what is imported by now need never be searched for garbage
    try:
        texts = [_text(flags.pop("code")), _text(flags.pop("settings"))]
        code, settings = map(json.loads, texts)
        _check_package(code)
        with _plugins_of(code) as metrics:
            offered = {"code": code, "version": list(map(digest, texts)), "plugin_metrics": metrics}
            for name in offered.keys() & inspect.signature(stage).parameters.keys():
                settings[name] = offered[name]
            stage(**flags, **settings)
    except (StoredFileError, InputError) as error:
        raise SystemExit(str(error)) from None
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise SystemExit(
                f"There is no room to write in {Path.cwd()} ({error.strerror}). Make room, and "
                "repeat the command: finished jobs are kept."
            ) from None
        if error.errno in _READ_ONLY:
            raise SystemExit(f"{error.filename}: {error.strerror}.") from None
        raise


def _parser(stage: Callable[..., None]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=inspect.getdoc(stage), allow_abbrev=False)
    parser.add_argument("--settings", type=Path, help="the JSON file of the job's settings")
    parser.add_argument("--code", type=Path, help="refuse to run any other code than this names")
    kinds = get_type_hints(stage)
    for name, parameter in inspect.signature(stage).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            continue
        flag, is_required = f"--{name.replace('_', '-')}", parameter.default is parameter.empty
        default = None if is_required else parameter.default
        if kinds[name] in (int, str, Path):
            parser.add_argument(flag, type=kinds[name], required=is_required, default=default)
        else:
            # A rule passes a flag even when it has no file for it.
            count = "?" if get_origin(kinds[name]) is get_origin(Path | None) else "*"
            parser.add_argument(flag, type=Path, nargs=count, required=is_required, default=default)
    return parser


def _text(path: Path | None) -> str:
    return path.read_text(encoding="utf-8") if path else "{}"


def _check_package(code: Mapping[str, Any]) -> None:
    # Another Python, as under conda, makes other syntax trees of the same text.
    if code.get("python") != ".".join(platform.python_version_tuple()[:2]):
        return
    if memory.FOLDER.is_dir():
        memory.folder = memory.FOLDER
    for module, planned in code["modules"].items():
        if memory.code(module, ignoring=tuple(code["ignoring"]))[0] != planned:
            raise SystemExit(
                f"{module}, or a module that it imports, was edited after this run was planned. "
                "Repeat the command, which plans with the new code."
            )


@contextmanager
def _plugins_of(code: Mapping[str, Any]) -> Iterator[Sequence[Any]]:
    """Load the job's plug-ins, if they are those that were planned, and give their metrics."""
    if not code.get("plugins"):
        yield ()
        return
    from sparsemeta.plugins.running import as_planned

    with as_planned(code["plugins"]) as metrics:
        yield metrics
