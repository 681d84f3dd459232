"""What the config's plug-in files define, found by running each in another process."""

import json
import os
import subprocess
import sys
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sparsemeta.estimators import as_run, registry
from sparsemeta.plugins.data_files import data_version
from sparsemeta.plugins.entries import entry
from sparsemeta.simulation import metric_table
from sparsemeta.support import memory
from sparsemeta.support.files import checksum, write_text
from sparsemeta.support.fingerprint import digest

# By name, each with its `file`, `line`, `version` and `doc`. plugins/describe.py says what else.
METHODS: dict[str, dict[str, Any]] = {}
GENERATORS: dict[str, dict[str, Any]] = {}
METRICS: dict[str, dict[str, Any]] = {}

_KINDS = {"methods": METHODS, "generators": GENERATORS, "metrics": METRICS}
_DESCRIBE = "sparsemeta.plugins.describe"
_PACKAGE = Path(__file__).resolve().parents[1]


def declare(paths: Iterable[str]) -> list[str]:
    """Let planning name what the files define. Returns their problems."""
    problems = []
    seen: dict[tuple[str, str], dict[str, Any]] = {}
    for path in {Path(path).resolve(): Path(path) for path in paths}.values():
        found = _description(path)
        problems += [found["problem"]] if "problem" in found else []
        for kind, declared in _KINDS.items():
            for name, about in found.get(kind, {}).items():
                about["file"] = path.as_posix()
                first = seen.setdefault((kind, name.upper()), about)
                if first is not about and place(first) != place(about):
                    problems.append(f"{place(about)}: {name!r} is already in {place(first)}.")
                declared[name] = about
        for name, about in found.get("methods", {}).items():
            registry.register(entry(name, about["facts"], path))
        for name, about in found.get("metrics", {}).items():
            if name in metric_table.BY_NAME or name.endswith(metric_table.DIFFERENCE):
                problems.append(
                    f"{place(about)}: {name!r} is a built-in name; give your metric another."
                )
    return problems


def planned(
    generator: str | None = None,
    methods: Collection[str] = (),
    metrics: Collection[str] = (),
    known: Collection[str] = (),
    depends_on: Collection[str] = (),
) -> dict[str, Any]:
    """What a job hands to `plugins.running.as_planned`. It changes just when the job must rerun.

    The job runs the generator, `methods` and `metrics`, and only reads the fits of the `known`
    methods. Built-in names are passed over, and with no others the plan is empty.
    """
    wanted = {
        "generators": [generator] if generator else [],
        "methods": methods,
        "metrics": metrics,
    }
    run = [
        {"kind": kind, "name": name, "file": about["file"], "code": about["code"]}
        for kind, names in wanted.items()
        for name in dict.fromkeys(names)
        if (about := _KINDS[kind].get(name))
    ]
    entries = {
        name: {"file": about["file"], "facts": about["facts"]}
        for name in (*methods, *known)
        if (about := METHODS.get(name))
    }
    if not (run or entries):
        return {}
    data = {str(path): data_version(path) for path in depends_on} if run else {}
    return {"run": run, "methods": entries, "depends_on": data, "machinery": machinery()}


def missing_files(depends_on: Iterable[str]) -> list[str]:
    """The problems of a study's `depends_on`."""
    absent = [path for path in depends_on if not Path(path).exists()]
    return [f"there is no file or folder {path} in {Path.cwd()}" for path in absent]


def metric_problems(names: Iterable[str], methods: Iterable[str]) -> list[str]:
    """Why a study of these methods can't have these metrics."""
    returned = {n for name in methods if name in METHODS for n in METHODS[name]["facts"]["returns"]}
    problems = []
    for name in names:
        if name in METRICS:
            about = METRICS[name]
            problems += [about["problem"]] if "problem" in about else []
            problems += [
                f"{place(about)}: the metric {name} reads fits.{number}, which none of the study's "
                "methods declares in `returns`. The others are estimate, se, ci_low, ci_high, k, "
                "tau2, tau2_low and tau2_high."
                for number in about["reads"]
                if number not in returned
            ]
        elif name not in metric_table.BY_NAME:
            close = get_close_matches(name, [*METRICS, *metric_table.BY_NAME], 1)
            hint = f"did you mean {close[0]!r}?" if close else "no plug-in defines it"
            problems.append(f"unknown metric {name!r}; {hint}")
    return problems


def machinery() -> str:
    """A hash of our own code that stands between a plug-in and its results."""
    code, _ = memory.code(_DESCRIBE, ignoring=(registry.__name__, as_run.__name__))
    return digest(code + checksum(_PACKAGE / "plugins/bridge.R"))


def place(about: Mapping[str, Any]) -> str:
    return f"{about['defined_in']}, line {about['line']}"


def _description(path: Path) -> dict[str, Any]:
    """The last one, if it still holds. If not, it still spares unchanged methods a call."""
    if memory.folder is None:
        return _described(path, {})
    kept = memory.folder / digest(repr([path, path.resolve(), machinery(), sys.version]))
    earlier: dict[str, Any] = {}
    with suppress(OSError, ValueError):
        earlier = json.loads(kept.read_bytes())
        is_same = all(checksum(file) == then for file, then in earlier["files"].items())
        if is_same and not any(Path(file).is_file() for file in earlier["absent"]):
            return earlier
    found = _described(path, earlier)
    if "problem" not in found:
        with suppress(OSError):
            write_text(kept, json.dumps(found))
    return found


def _described(path: Path, earlier: Mapping[str, Any]) -> dict[str, Any]:
    environment = dict(os.environ)
    if _PACKAGE.parent.name == "src":  # a checkout, which need not be installed
        paths = [str(_PACKAGE.parent), os.environ.get("PYTHONPATH")]
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    with TemporaryDirectory() as scratch:
        answer = Path(scratch, "answer.json")
        command = [sys.executable, "-P", "-m", _DESCRIBE, str(path), str(answer)]
        given = json.dumps(earlier).encode()
        done = subprocess.run(command, env=environment, capture_output=True, input=given)
        if not answer.is_file():
            last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            return {"problem": f"{path}: Python ended while loading the file. {last_words}"}
        return json.loads(answer.read_bytes())
