"""The modules that a plug-in file imports from beside it, kept apart from every other plug-in's.

Each file is read once. Its version is computed from that text and its code is compiled from it, so
neither a later edit nor stale bytecode can make the two differ.
"""

import os
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from pkgutil import iter_modules
from types import CodeType, ModuleType


class OwnModules:
    def __init__(self, file: Path) -> None:
        self.imported: set[Path] = set()
        self.absent: set[Path] = set()  # where a module was looked for in vain
        self._beside = list(dict.fromkeys([file.resolve().parent, file.parent.resolve()]))
        self._added: list[str] = []  # what the plug-in has put on sys.path
        self._outer_path: list[str] = []
        self._sources: dict[Path, bytes] = {}
        self._packages: set[str] = set()
        self._modules: dict[str, ModuleType] = {}
        self._names = {found.name for found in iter_modules(map(str, self._beside))}

    def source(self, file: Path) -> bytes:
        if (key := file.absolute()) not in self._sources:
            self._sources[key] = file.read_bytes()
        return self._sources[key]

    @contextmanager
    def visible(self) -> Iterator[None]:
        """Within this, `import helpers` gives this plug-in's own."""
        if self in sys.meta_path:  # one of the file's methods fits another
            yield
            return
        hidden = {name: sys.modules.pop(name) for name in self._namesakes()}
        sys.modules.update(self._modules)
        beside = [str(folder) for folder in self._beside]
        self._outer_path = [*sys.path, *beside]
        before = sys.path.copy()
        sys.path[:] = [*self._added, *self._outer_path]
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._added = self._newly_on_path()
            sys.path[:] = before
            own = _within(self._packages) if self._packages else []
            self._modules = {name: sys.modules.pop(name) for name in own}
            sys.modules.update(hidden)

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """What Python asks of a finder on `sys.meta_path`."""
        package = name.partition(".")[0]
        if path is None and not is_installed(name):
            spec = PathFinder.find_spec(name, [str(f) for f in self._roots(self._newly_on_path())])
        elif path is not None and package in self._packages:
            spec = PathFinder.find_spec(name, path)
        else:
            return None
        if spec:
            self._packages.add(package)
            if isinstance(spec.loader, SourceFileLoader):
                file = Path(spec.loader.path)
                spec.loader = _Loader(name, file, self.source(file))
                self.imported.add(file)
        return spec

    def files_of(self, module: str, within: Path | None = None) -> list[Path]:
        """The user's files that importing a module would run. A relative import has `within`."""
        parts = module.split(".")
        if within is None and is_installed(parts[0]):
            return []
        files = []
        folders = [within] if within else [*self._roots(self._added), Path.cwd()]
        for part in parts:
            places = [p for f in folders for p in (f / part / "__init__.py", f / f"{part}.py")]
            for place in places:
                if place.is_file():
                    files.append(place)
                    break
                self.absent.add(place)
            folders = [folder / part for folder in folders if (folder / part).is_dir()]
        return files

    def all_beside(self) -> list[Path]:
        return sorted(file for folder in self._beside for file in folder.glob("*.py"))

    def _roots(self, added: Sequence[str]) -> list[Path]:
        given = os.environ.get("PYTHONPATH", "").split(os.pathsep)
        first = [Path(entry).absolute() for entry in added if not _is_library(str(entry))]
        last = [Path(entry).absolute() for entry in given if entry and not _is_library(entry)]
        return [*first, *self._beside, *last]

    def _newly_on_path(self) -> list[str]:
        return [entry for entry in sys.path if entry not in self._outer_path]

    def _namesakes(self) -> list[str]:
        """Modules that were imported from elsewhere, under the name of one of this plug-in's."""
        clashes = set(self._packages)
        for name in self._names & sys.modules.keys() - {"__main__"}:
            file = getattr(sys.modules[name], "__file__", None)
            if file and any(own.resolve() != Path(file).resolve() for own in self.files_of(name)):
                clashes.add(name)
        return _within(clashes) if clashes & sys.modules.keys() else []


class _Loader(SourceFileLoader):
    def __init__(self, name: str, file: Path, source: bytes) -> None:
        super().__init__(name, str(file))
        self._source = source

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._source, self.path, "exec", dont_inherit=True)


def is_installed(package: str) -> bool:
    """A file beside a plug-in never takes the place of such a package."""
    if package in sys.stdlib_module_names or package == "sparsemeta":
        return True
    spec = PathFinder.find_spec(package, [entry for entry in sys.path if _is_library(str(entry))])
    return bool(spec and spec.origin)


@cache
def _is_library(folder: str) -> bool:
    path = Path(folder).absolute()
    return (
        path.is_relative_to(sysconfig.get_path("stdlib"))
        or not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
        or any(path.glob("*.dist-info"))
    )


def _within(packages: set[str]) -> list[str]:
    return [name for name in sys.modules if name.partition(".")[0] in packages]
