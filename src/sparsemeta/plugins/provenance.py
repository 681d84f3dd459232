"""Which code each plug-in of a loaded file rests on, and whether that is some earlier code."""

from collections.abc import Mapping
from pathlib import Path

from sparsemeta.plugins.loading import PluginFile
from sparsemeta.plugins.own_modules import OwnModules
from sparsemeta.plugins.plugin import Plugin
from sparsemeta.plugins.r_versions import RCode
from sparsemeta.plugins.versions import PythonCode

_R_NAMES = {"methods": ["fit", "measures", "returns"], "generators": ["generate"]}


class Provenance:
    def __init__(self, file: PluginFile) -> None:
        self._code: PythonCode | RCode
        if isinstance(file.runner, OwnModules):
            lines = [plugin.line for plugin in file.plugins if plugin.file == file.path]
            self._code = PythonCode(file.path, file.runner, lines)
            self.absent = file.runner.absent
        else:
            self._code = RCode(file.path, file.runner.statements)
            self.absent = self._code.absent

    def code(self, plugin: Plugin) -> dict[str, str]:
        """A hash for each of the user's files."""
        if isinstance(self._code, PythonCode):
            hashes = self._code.hashes(plugin.file, plugin.line)
        else:
            others = [n for kind, names in _R_NAMES.items() if kind != plugin.kind for n in names]
            hashes = self._code.hashes(_R_NAMES[plugin.kind], others)
        return {shown(file): version for file, version in hashes.items()}

    def changed(self, plugin: Plugin, then: Mapping[str, str]) -> list[str]:
        """The files that differ from an earlier `code`."""
        now = self.code(plugin)
        for file in then.keys() - now.keys():
            # Only a call of the method shows that it imports this one.
            if isinstance(self._code, PythonCode) and Path(file).is_file():
                now[file] = self._code.whole(Path(file))
        return [file for file in {**then, **now} if then.get(file) != now.get(file)]


def shown(file: Path) -> str:
    """From the working folder where that can be, so that a project can be moved."""
    is_within = file.is_relative_to(Path.cwd())
    return (file.relative_to(Path.cwd()) if is_within else file).as_posix()
