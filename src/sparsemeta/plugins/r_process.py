"""An R file's `fit` and `generate` as Python functions. One R process serves every call.

Requests and replies have pipes of their own, so nothing that the user's code prints or reads can
touch them. A request is four doubles (k or the replicates, the level, the seed and the number of
keywords), the function's name, each keyword's name, kind and value, and for `fit` the measure and
the six columns. A reply is a line of fields between tabs, the first of which says what kind it is.
"""

import os
import re
import shutil
import subprocess
import weakref
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from sparsemeta.core.errors import InputError
from sparsemeta.plugins.arguments import Argument
from sparsemeta.plugins.methods import Failure, Malformed, Trials
from sparsemeta.plugins.r_versions import Statement

_BRIDGE = Path(__file__).with_name("bridge.R")


class RProcess:
    """Raises InputError if R is missing or can't load the file."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._description = self._start()
        self.statements = [Statement(*fields) for fields in self._said("statement")]
        self.lines = {name: int(line) for name, line in self._said("function")}
        self.declared = {name: tuple(values) for name, *values in self._said("declared")}

    def arguments(self, function: str) -> list[Argument]:
        """Those after its first."""
        return [_argument(*rest) for name, *rest in self._said("argument") if name == function]

    def fit(self, trials: Trials, /, **parameters: Any) -> dict[str, Any]:
        columns = trials.ai, trials.n1i, trials.ci, trials.n2i, trials.yi, trials.vi
        head = _request("fit", len(trials.ai), trials.level, trials.seed, parameters)
        request = head + _text(trials.measure) + np.concatenate(columns).tobytes()
        return self._ask(request, "fitting these trials", "list(tau2 = 0.1)")

    def generate(
        self, rng: np.random.Generator, replicates: int, /, **levels: Any
    ) -> dict[str, Any]:
        request = _request("generate", replicates, 0, int(rng.integers(2**31)), levels)
        return self._ask(request, "drawing", "list(ai = ai, n1i = n1i, ci = ci, n2i = n2i)")

    def _ask(self, request: bytes, doing: str, example: str) -> dict[str, Any]:
        if not self._stop.alive:
            self._restart()
        try:
            with suppress(BrokenPipeError):
                self._requests.write(request)
                self._requests.flush()
            kind, *fields = self._reply()
        except BaseException:  # such as an interrupt, after which the next reply would be this one
            self._stop()
            raise
        match kind:
            case "values":
                starts = range(0, len(fields), 4)
                return {fields[at]: _decoded(*fields[at + 1 : at + 4]) for at in starts}
            case "unnamed":
                raise Malformed(f"returned no named list, such as {example}")
            case "error":
                raise Failure(f"{self._file}: {fields[0]}")
        self._stop()
        raise Failure(f"{self._file}: R ended while {doing}")

    def _said(self, kind: str) -> list[list[str]]:
        return [fields for first, *fields in self._description if first == kind]

    def _restart(self) -> None:
        now = [Statement(*fields) for kind, *fields in self._start() if kind == "statement"]
        if now != self.statements:
            raise InputError(f"{self._file} was edited while it was in use. Run this again.")

    def _start(self) -> list[list[str]]:
        """All that R says of the file."""
        if not (rscript := shutil.which("Rscript")):
            raise InputError(
                f"{self._file}: an R method needs R, and there is no Rscript on the PATH. "
                "Install R, or leave this plug-in out."
            )
        (from_us, requests), (replies, to_us) = os.pipe(), os.pipe()
        theirs = from_us, to_us
        process = subprocess.Popen(
            [rscript, _BRIDGE, self._file.absolute(), *(f"/dev/fd/{end}" for end in theirs)],
            stdin=subprocess.DEVNULL,
            stdout=2,
            pass_fds=theirs,
        )
        for end in theirs:
            os.close(end)
        self._requests, self._replies = os.fdopen(requests, "wb"), os.fdopen(replies, "rb")
        self._stop = weakref.finalize(self, _end, process, self._requests, self._replies)
        said = [self._reply()]
        while said[-1][0] not in ("ready", "error", ""):
            said.append(self._reply())
        kind, *fields = said.pop()
        if kind == "ready":
            return said
        self._stop()
        if kind != "error":
            raise InputError(f"{self._file}: R ended while loading the file.")
        line, message = fields
        if line == "0" and (syntax := re.search(r":(\d+):\d+: (.*?)(?: \d+: |$)", message)):
            line, message = syntax.groups()
        raise InputError(f"{self._file}, line {max(int(line), 1)}: {message}")

    def _reply(self) -> list[str]:
        return self._replies.readline().decode(errors="replace").removesuffix("\n").split("\t")


def _request(
    function: str, size: int, level: float, seed: int, keywords: Mapping[str, Any]
) -> bytes:
    request = np.array([size, level, seed, len(keywords)], np.float64).tobytes() + _text(function)
    for name, value in keywords.items():
        if isinstance(value, str | bool):
            request += _text(name) + _text(type(value).__name__) + _text(str(value))
        else:  # as bits, since R may read a decimal differently
            request += _text(name) + _text("float") + _text("") + np.float64(value).tobytes()
    return request


def _text(text: str) -> bytes:
    return text.encode() + b"\0"


def _decoded(form: str, sizes: str, numbers: str) -> Any:
    if form == "other":
        return "no number"
    values = np.array(numbers.replace("NA", "nan").split(), dtype=np.float64)
    lengths = [int(size) for size in sizes.split()]
    return np.split(values, np.cumsum(lengths)[:-1]) if form == "list" else values.reshape(lengths)


def _argument(name: str, kind: str, text: str | None = None) -> Argument:
    if name == "...":
        return Argument(name, "any")
    if kind == "required" or text is None:
        return Argument(name, kind)
    if kind == "str":
        return Argument(name, kind, text)
    return Argument(name, kind, text == "1" if kind == "bool" else float(text))


def _end(process: subprocess.Popen, *pipes: IO[bytes]) -> None:
    """R leaves when its requests end, unless it is in the middle of a fit."""
    for pipe in pipes:
        with suppress(BrokenPipeError):
            pipe.close()
    try:
        process.wait(2)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
