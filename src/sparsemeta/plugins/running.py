"""A job's plug-ins: loading them, and making sure that they are those which were planned."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from sparsemeta.core.errors import InputError
from sparsemeta.estimators import registry
from sparsemeta.plugins import loading
from sparsemeta.plugins.data_files import data_version
from sparsemeta.plugins.entries import entry
from sparsemeta.plugins.own_metrics import PluginMetric
from sparsemeta.plugins.provenance import Provenance


@contextmanager
def as_planned(plan: Mapping[str, Any]) -> Iterator[list[PluginMetric]]:
    """Register the methods and the generator of `planning.plugins.planned`, and yield its metrics.

    Raises InputError, before the block or after it, if a file is no longer as it was planned.
    """
    methods, wanted = plan.get("methods", {}), plan.get("run", [])
    for name, about in methods.items():
        registry.register(entry(name, about["facts"], about["file"]))
    files = {name: loading.read(Path(name)) for name in dict.fromkeys(w["file"] for w in wanted)}
    provenances = {name: Provenance(file) for name, file in files.items()}
    plugins = []
    for each in wanted:
        defined = {(plugin.kind, plugin.name): plugin for plugin in files[each["file"]].plugins}
        if (each["kind"], each["name"]) not in defined:
            raise _edited([each["file"]])
        plugins.append(defined[each["kind"], each["name"]])

    def check() -> None:
        edited = [f for f, then in plan.get("depends_on", {}).items() if data_version(f) != then]
        for plugin, each in zip(plugins, wanted, strict=True):
            edited += provenances[each["file"]].changed(plugin, each["code"])
        if edited:
            raise _edited(edited)

    check()
    loading.register(plugins, {name: about["facts"] for name, about in methods.items()})
    further = [name for about in methods.values() for name in about["facts"]["returns"]]
    yield [replace(each, further=further) for each in plugins if isinstance(each, PluginMetric)]
    check()  # data, and the scripts that R sources, can be read at any time


def _edited(files: Sequence[str]) -> InputError:
    return InputError(
        f"{', '.join(dict.fromkeys(files))} changed after this run began, so this job's results "
        "are not kept. Run the same command again, and it will use the new version."
    )
