"""The decorators, and running plug-in files so that what they define can be named."""

import inspect
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from sparsemeta.core.errors import InputError
from sparsemeta.core.measures import RISK_MEASURES
from sparsemeta.estimators import registry
from sparsemeta.plugins.arguments import arguments_of
from sparsemeta.plugins.generators import PluginGenerator
from sparsemeta.plugins.methods import PluginMethod
from sparsemeta.plugins.own_metrics import PluginMetric
from sparsemeta.plugins.own_modules import OwnModules
from sparsemeta.plugins.plugin import Plugin, explained
from sparsemeta.plugins.r_process import RProcess
from sparsemeta.plugins.seeding import contained
from sparsemeta.simulation import sampling
from sparsemeta.support.fingerprint import digest

Function = TypeVar("Function", bound=Callable[..., Any])

# While a file runs, what it defines waits here, since its helpers may be defined further down.
_waiting: ContextVar[list[Plugin]] = ContextVar("waiting")


@dataclass(frozen=True)
class PluginFile:
    """A file that has been run."""

    path: Path
    plugins: Sequence[Plugin]
    runner: OwnModules | RProcess


def method(
    name: str,
    *,
    batch: bool = False,
    title: str = "",
    measures: Sequence[str] = RISK_MEASURES,
    needs_events: bool = True,
    returns: Sequence[str] = (),
) -> Callable[[Function], Function]:
    """Make a function a method, which `fit`, `advise` and every study can then name.

    The function takes one meta-analysis, with the arrays `ai`, `n1i`, `ci`, `n2i`, `yi` and `vi`.
    It returns a dictionary with any of `tau2`, `estimate`, `se`, `ci_low`, `ci_high`, `tau2_low`
    and `tau2_high`. With `tau2` alone, the effect is pooled by inverse variance. Its further
    arguments, each with a default, are parameters that a study can vary.

    With `batch`, the arrays are replicates x studies and each value has one number a replicate.
    `measures` are those that it is defined for. Without `needs_events` it is also asked about
    trials in which nobody had the event. `returns` names further numbers that it returns, such
    as a p-value, for metrics to read.
    """
    return _decorator(
        PluginMethod,
        name,
        batch=batch,
        title=title,
        measures=measures,
        needs_events=needs_events,
        returns=returns,
    )


def generator(name: str) -> Callable[[Function], Function]:
    """Make a function a generator, which a study in the config can then name.

    The function takes a NumPy generator, the number of replicates, and a keyword for each factor
    of the design. It returns a dictionary of `ai`, `n1i`, `ci` and `n2i`, each replicates x k. It
    may add the true `theta` and `tau2`, as one number or one for each replicate.

    If the number of trials varies, each count is a list with an array for each replicate, or `k`
    says how many of each row's trials there are. Person-time is `x1i`, `t1i`, `x2i` and `t2i`.
    """
    return _decorator(PluginGenerator, name)


def metric(
    name: str, *, title: str = "", by_interval: bool = False
) -> Callable[[Function], Function]:
    """Make a function a metric, which a study in the config can then name.

    The function takes `fits` and `truth` for one method in one cell, and returns a value for each
    replicate. A study reports their mean and its Monte Carlo error, without failed fits and NaN.
    `fits` has the arrays `estimate`, `se`, `ci_low`, `ci_high`, `k` and `tau2`, and the method's
    further numbers. `truth` has `theta` and `tau2`. A method that lacks a number which the
    function reads is not scored.

    `se` and the limits are the method's own. With `by_interval` they are each interval's in turn.
    """
    return _decorator(PluginMetric, name, title=title, by_interval=by_interval)


def load(paths: Iterable[str | Path]) -> None:
    """Run Python and R files, and register what they define. Raises InputError for a bad one."""
    register([plugin for path in _distinct(paths) for plugin in read(path).plugins])


def read(path: Path) -> PluginFile:
    if path.suffix.lower() not in (".py", ".r"):
        raise InputError(f"{path}: a plug-in's name must end in .py or .R.")
    if not path.is_file():
        raise InputError(f"{path}: there is no such plug-in file in {Path.cwd()}.")
    return _read_r(path) if path.suffix.lower() == ".r" else _read_python(path)


def _read_python(path: Path) -> PluginFile:
    module = ModuleType(f"sparsemeta_plugin_{digest(str(path.resolve()))}")
    module.__file__, sys.modules[module.__name__] = str(path.absolute()), module
    modules = OwnModules(path)
    found: list[Plugin] = []
    token = _waiting.set(found)
    try:
        with modules.visible(), contained() as seed:
            seed(1)
            exec(compile(modules.source(path), str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        if isinstance(error, SyntaxError) and error.lineno:
            raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}") from None
        raise InputError(explained(error, path)) from None
    finally:
        _waiting.reset(token)
    if not found:
        raise InputError(
            f'{path}: it defines no plug-in. Put @sparsemeta.method("NAME"), '
            '@sparsemeta.generator("name") or @sparsemeta.metric("name") above a function.'
        )
    return PluginFile(path, [replace(plugin, modules=modules) for plugin in found], modules)


def _read_r(path: Path) -> PluginFile:
    r = RProcess(path)
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines()
    found: list[Plugin] = []
    for name, line in r.lines.items():
        above = takewhile(lambda text: text.startswith("#"), reversed(lines[: line - 1]))
        doc = "\n".join(text.lstrip("#' ") for text in reversed([*above]))
        plugin: Plugin
        if name == "fit":
            measures, returns = (
                r.declared.get("measures", RISK_MEASURES),
                r.declared.get("returns", ()),
            )
            plugin = PluginMethod(path.stem, r.fit, path, line, measures=measures, returns=returns)
        else:
            plugin = PluginGenerator(path.stem, r.generate, path, line)
        found.append(replace(plugin, arguments=r.arguments(name), doc=doc))
    return PluginFile(path, found, r)


def register(plugins: Sequence[Plugin], facts: Mapping[str, Any] | None = None) -> None:
    """A method is tried first, unless its facts are given by its name."""
    seen: dict[tuple[str, str], Plugin] = {}
    for plugin in plugins:
        first = seen.setdefault((plugin.kind, plugin.name.upper()), plugin)
        # Two files may import a third that defines a plug-in.
        if first.modules is not plugin.modules and _place(first) == _place(plugin):
            continue
        try:
            if first is not plugin:
                raise ValueError(f"{plugin.name!r} is already in {first.place}")
            if isinstance(plugin, PluginMethod):
                registry.register(plugin.entry((facts or {}).get(plugin.name) or plugin.facts()))
            elif isinstance(plugin, PluginGenerator):
                sampling.register(plugin.name, plugin)
            elif not re.fullmatch(r"[A-Za-z][\w-]*", plugin.name, re.ASCII):
                raise ValueError(
                    f"{plugin.name!r} cannot name a metric: use letters, digits, '-' and '_'"
                )
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{plugin.place}: {error}.") from None


def _decorator(kind: type[Plugin], name: str, **options: Any) -> Callable[[Function], Function]:
    if not isinstance(name, str):
        raise TypeError(f'the decorator needs a name, as in @sparsemeta.{kind.kind[:-1]}("MINE")')

    def decorate(function: Function) -> Function:
        caller = sys._getframe(1)
        plugin = kind(
            name,
            function,
            Path(caller.f_code.co_filename),
            caller.f_lineno,
            arguments=arguments_of(function, kind.given),
            doc=inspect.getdoc(getattr(function, "func", function)) or "",
            **options,
        )
        if (waiting := _waiting.get(None)) is None:
            register([plugin])
        else:
            waiting.append(plugin)
        return function

    return decorate


def _place(plugin: Plugin) -> tuple[Path, int]:
    return plugin.file.resolve(), plugin.line


def _distinct(paths: Iterable[str | Path]) -> list[Path]:
    return list({Path(path).resolve(): Path(path) for path in paths}.values())
