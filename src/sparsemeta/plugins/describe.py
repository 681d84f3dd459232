"""`python -m sparsemeta.plugins.describe FILE OUTPUT`: check a plug-in, and say what it defines.

Planning asks this of another process, so that it runs neither the user's code nor NumPy itself.
An earlier description of the file may come on standard input.
"""

import json
import sys
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

from sparsemeta.core.errors import InputError
from sparsemeta.plugins import loading
from sparsemeta.plugins.generators import PluginGenerator
from sparsemeta.plugins.methods import PluginMethod
from sparsemeta.plugins.own_metrics import PluginMetric
from sparsemeta.plugins.own_modules import OwnModules
from sparsemeta.plugins.plugin import Plugin
from sparsemeta.plugins.provenance import Provenance, shown
from sparsemeta.support.files import checksum, write_text
from sparsemeta.support.fingerprint import digest


def describe(path: Path, earlier: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """Each plug-in by kind and name, the checksums of the `files` read, and those found `absent`.

    A method that is as it was in `earlier` is not called.
    """
    # R reads the file itself. If it is edited meanwhile, the next look must see a change.
    at_first = {shown(path): checksum(path)} if path.is_file() else {}
    file = loading.read(path)
    provenance = Provenance(file)
    described: dict[str, Any] = {"methods": {}, "generators": {}, "metrics": {}}
    for plugin in file.plugins:
        then = (earlier or {}).get(plugin.kind, {}).get(plugin.name, {})
        has_answered = then.get("facts", {}).get("has_answered")
        if has_answered and not provenance.changed(plugin, then["code"]):
            about = dict(then)
        else:
            about = _about(plugin) | {"code": provenance.code(plugin)}
        about["version"] = digest(repr(sorted(about["code"].values())))
        about |= {"defined_in": shown(plugin.file), "line": plugin.line, "doc": plugin.doc}
        described[plugin.kind][plugin.name] = about
    loading.register(file.plugins, {n: about["facts"] for n, about in described["methods"].items()})
    read = {name for kind in described.values() for each in kind.values() for name in each["code"]}
    files = {name: _checksum(file, Path(name)) for name in sorted(read)}
    return described | {"files": files | at_first, "absent": sorted(map(shown, provenance.absent))}


def _about(plugin: Plugin) -> dict[str, Any]:
    if isinstance(plugin, PluginMethod):
        facts = plugin.facts()
        return {"facts": facts, "seconds": plugin.seconds_a_fit()}
    if isinstance(plugin, PluginMetric):
        return {"title": plugin.title, "by_interval": plugin.by_interval} | plugin.tried()
    assert isinstance(plugin, PluginGenerator)
    return plugin.factors()


def _checksum(file: loading.PluginFile, part: Path) -> str:
    if isinstance(file.runner, OwnModules):
        return sha256(file.runner.source(part)).hexdigest()
    return checksum(part)


if __name__ == "__main__":
    try:
        answer = describe(Path(sys.argv[1]), json.loads(sys.stdin.read() or "{}"))
    except InputError as error:
        answer = {"problem": str(error)}
    write_text(sys.argv[2], json.dumps(answer))
