"""A hash of each file behind an R plug-in. Its own file counts as R parsed it, without comments."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from sparsemeta.support.files import checksum
from sparsemeta.support.fingerprint import digest

_SCRIPT = re.compile(r"""["']([^"'\n]+\.[Rr])["']""")
_SOURCED = re.compile(r"""\bsource\(\s*(?:file\s*=\s*)?["']([^"'\n]+)["']""")


class Statement(NamedTuple):
    defines: str  # the name of a function or a constant; empty if it does anything else
    text: str

    @property
    def words(self) -> set[str]:
        return set(re.findall(r"[\w.]+", self.text))


class RCode:
    def __init__(self, file: Path, statements: Sequence[Statement]) -> None:
        self.absent: set[Path] = set()  # where a script was looked for in vain
        self._file, self._statements = file, statements

    def hashes(self, own: Iterable[str], others: Iterable[str]) -> dict[Path, str]:
        """Every statement counts for the `own` names, but for those that only `others` reach."""
        theirs = self._reached(others) - self._reached(own)
        rest = {word for s in self._statements if s.defines not in theirs for word in s.words}
        needed = self._reached(rest)
        kept = [s.text for s in self._statements if s.defines not in theirs - needed]
        scripts = sorted(self._scripts("\n".join(kept)))
        return {self._file: digest(repr(kept))} | {file: checksum(file) for file in scripts}

    def _reached(self, names: Iterable[str]) -> set[str]:
        found, pending = set(), list(names)
        defined = {statement.defines for statement in self._statements}
        while pending:
            if (name := pending.pop()) in defined and name not in found:
                found.add(name)
                pending += [w for s in self._statements if s.defines == name for w in s.words]
        return found

    def _scripts(self, text: str) -> set[Path]:
        """Those that it names, and that they name. R looks in the working folder."""
        found: set[Path] = set()
        pending = [(text, self._file.parent)]
        while pending:
            text, folder = pending.pop()
            for name in {*_SCRIPT.findall(text), *_SOURCED.findall(text)}:
                for file in {Path(name).expanduser(), folder / name} - found - {self._file}:
                    if not file.is_file():
                        self.absent.add(file)
                    elif file.resolve() not in map(Path.resolve, found):
                        found.add(file)
                        pending.append((file.read_text(errors="replace"), file.parent))
        return found
