"""A hash of each file behind a Python plug-in, so that an edit reruns no more than it must.

Of the plug-in's own file, only the statements count that it can reach. A module that those import
counts whole. Comments, docstrings, layout and the version of Python don't count.
"""

import ast
import symtable
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from sparsemeta.plugins.own_modules import OwnModules
from sparsemeta.support.fingerprint import digest

_BY_TEXT = {"globals", "eval", "exec", "vars", "locals"}  # reach names that no syntax reveals
_IMPORTERS = {"import_module", "__import__"}
# Calls to these change nothing else, unless they draw random numbers.
_PURE_PACKAGES = {"math", "numpy", "scipy"}
_PURE_BUILTINS = {"abs", "dict", "float", "int", "len", "list", "max", "min", "range", "tuple"}
_IMPURE = {"random", "rvs", "seterr"}


class PythonCode:
    """A plug-in file that has been run. `lines` are where it defines each of its plug-ins."""

    def __init__(self, file: Path, modules: OwnModules, lines: Collection[int]) -> None:
        self._file, self._modules, self._lines = file, modules, lines
        self._statements = list(_separated(_parsed(modules.source(file)).body))
        self._libraries = {
            _bound(statement.names[0]): _module(statement).partition(".")[0]
            for statement in self._statements
            if isinstance(statement, ast.Import | ast.ImportFrom)
            and not modules.files_of(_module(statement))
        }
        self._mentions = {statement: _globals_in(statement) for statement in self._statements}
        self._defines = {statement: self._defined(statement) for statement in self._statements}
        self._explained = self._helpers(self._statements)

    def hashes(self, defined_in: Path, line: int) -> dict[Path, str]:
        """For the plug-in that is defined at this place, which may be in a helper."""
        is_here = defined_in == self._file
        kept = self._reached([s for s in self._statements if is_here and _spans(s, line)])
        # What was imported in a way that the syntax doesn't show counts for every plug-in.
        unexplained = self._modules.imported - self._explained
        helpers = self._helpers(kept, unexplained if is_here else {*unexplained, defined_in})
        own = {self._file: digest(_dump(kept))}
        return own | {file: self.whole(file) for file in sorted(helpers)}

    def whole(self, file: Path) -> str:
        source = self._modules.source(file)
        try:
            return digest(_dump(_parsed(source)))
        except (SyntaxError, ValueError):
            return digest(repr(source))

    def _reached(self, start: Sequence[ast.stmt]) -> list[ast.stmt]:
        kept = {*start, *(s for s in self._statements if self._defines[s] is None)}
        while True:
            used = set().union(*(self._mentions[statement] for statement in kept))
            if used & _BY_TEXT:
                return self._statements
            more = {s for s in self._statements if used & (self._defines[s] or set())}
            if more <= kept:
                return [statement for statement in self._statements if statement in kept]
            kept |= more

    def _defined(self, statement: ast.stmt) -> set[str] | None:
        """The names that a statement defines, or None if it may do more than that."""
        match statement:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                # A decorator or a base class of the user's own may keep a list of what it is given.
                given_to = [*statement.decorator_list, *getattr(statement, "bases", [])]
                if all(_dotted(each)[0] in self._libraries for each in given_to):
                    return {name}
            case ast.Import(names=[alias]) | ast.ImportFrom(names=[alias]) if alias.name != "*":
                name = _bound(alias)
                users = [s for s in self._statements if name in self._mentions[s]]
                if name in self._libraries or users != [statement]:
                    return {name}
            case ast.Assign(targets=targets) if self._is_pure(statement):
                return _assigned(targets)
            case ast.AnnAssign(target=target) if self._is_pure(statement):
                return _assigned([target])
            case ast.Expr() if any(_spans(statement, line) for line in self._lines):
                return set()
            case ast.If(test=test, orelse=[]) if ast.unparse(test) == "__name__ == '__main__'":
                return set()
        return None

    def _is_pure(self, statement: ast.stmt) -> bool:
        calls = [_dotted(node) for node in ast.walk(statement) if isinstance(node, ast.Call)]
        return all(
            (name[0] in _PURE_BUILTINS or self._libraries.get(name[0]) in _PURE_PACKAGES)
            and _IMPURE.isdisjoint(name)
            for name in calls
        )

    def _helpers(self, statements: Sequence[ast.stmt], known: Iterable[Path] = ()) -> set[Path]:
        found: set[Path] = set()
        pending = [*known, *self._imported_by(statements, self._file)]
        while pending:
            file = pending.pop()
            if file not in found and file.resolve() != self._file.resolve():
                found.add(file)
                try:
                    pending += self._imported_by(_parsed(self._modules.source(file)).body, file)
                except (SyntaxError, ValueError):
                    continue  # the user hears of it when it is imported
        return found

    def _imported_by(self, statements: Sequence[ast.stmt], file: Path) -> Iterator[Path]:
        for node in (node for statement in statements for node in ast.walk(statement)):
            match node:
                case ast.Import(names=aliases):
                    for alias in aliases:
                        yield from self._modules.files_of(alias.name)
                case ast.ImportFrom(module=module, names=aliases, level=level):
                    within = file.absolute().parents[level - 1] if level else None
                    for alias in aliases:
                        name = f"{module}.{alias.name}" if module else alias.name
                        yield from self._modules.files_of(name, within)
                case ast.Call(args=[first, *_]) if _called(node) in _IMPORTERS:
                    if isinstance(first, ast.Constant):
                        yield from self._modules.files_of(str(first.value))
                    else:
                        yield from self._modules.all_beside()


def _parsed(source: bytes) -> ast.Module:
    tree = ast.parse(source)
    for node in ast.walk(tree):
        has_body = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if has_body and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            node.body = node.body[1:] or [ast.Pass(lineno=1, end_lineno=1)]  # type: ignore
    return tree


def _dump(node: Any) -> str:
    """Like `ast.dump`, without the empty fields, which differ between versions of Python."""
    if isinstance(node, list):
        return f"[{','.join(map(_dump, node))}]"
    if isinstance(node, ast.JoinedStr):
        return "f" + _dump([part for part in node.values if getattr(part, "value", None) != ""])
    if not isinstance(node, ast.AST):
        return ascii(node)
    fields = [f"{name}={_dump(x)}" for name, x in ast.iter_fields(node) if x not in (None, [])]
    return f"{type(node).__name__}({','.join(fields)})"


def _separated(statements: Iterable[ast.stmt]) -> Iterator[ast.stmt]:
    """An import of several names, as one import for each."""
    for statement in statements:
        match statement:
            case ast.Import(names=aliases):
                yield from (ast.copy_location(ast.Import([each]), statement) for each in aliases)
            case ast.ImportFrom(module=module, names=aliases, level=level):
                for each in aliases:
                    yield ast.copy_location(ast.ImportFrom(module, [each], level), statement)
            case _:
                yield statement


def _globals_in(statement: ast.stmt) -> set[str]:
    names: set[str] = set()
    scopes = [symtable.symtable(ast.unparse(statement), "<plug-in>", "exec")]
    while scopes:
        scope = scopes.pop()
        scopes += scope.get_children()
        is_function = isinstance(scope, symtable.Function)
        names.update(s.get_name() for s in scope.get_symbols() if s.is_global() or not is_function)
    return names


def _assigned(targets: Sequence[ast.expr]) -> set[str] | None:
    nodes = [node for target in targets for node in ast.walk(target)]
    if any(isinstance(node, ast.Attribute | ast.Subscript) for node in nodes):
        return None
    return {node.id for node in nodes if isinstance(node, ast.Name)}


def _dotted(node: ast.expr) -> list[str]:
    """The names in an expression such as `np.random.default_rng(1).normal()`."""
    match node:
        case ast.Call(func=function):
            return _dotted(function)
        case ast.Attribute(value=owner, attr=name):
            return [*_dotted(owner), name]
    return [node.id if isinstance(node, ast.Name) else ""]


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")


def _module(statement: ast.Import | ast.ImportFrom) -> str:
    name = statement.names[0].name
    return name if isinstance(statement, ast.Import) else f"{statement.module}.{name}"


def _bound(alias: ast.alias) -> str:
    return (alias.asname or alias.name).partition(".")[0]


def _spans(statement: ast.stmt, line: int) -> bool:
    first = min(node.lineno for node in [statement, *getattr(statement, "decorator_list", [])])
    return first <= line <= (statement.end_lineno or first)
